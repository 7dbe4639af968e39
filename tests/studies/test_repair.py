import numpy as np
import pytest

from comp_core import Problem, audit
from comp_core.studies.repair import repair
from tests.support import random_problem
from tests.textbook import textbook_beams

APART = np.eye(2)[None] * 10
"""One station whose two users do not hear each other."""


def test_a_design_that_fits_is_left_alone():
    mended = repair(Problem(APART, 1, 1), APART / 20)
    assert mended.ok and not mended.changed and mended.cost == 0 and str(mended) == "Its powers fit."


def test_too_much_power_is_scaled_to_the_budget():
    mended = repair(Problem(APART, 1, 1), APART / 10)
    assert mended.design.powers == pytest.approx([1])
    assert mended.cost == pytest.approx(1 - np.log(51) / np.log(101))
    assert str(mended) == "Turning its powers down costs 14.8% of the design's value."


def test_a_full_backhaul_takes_what_is_above_the_floors_first():
    mended = repair(Problem(APART, 2, 1, 4.5, [np.expm1(4), 0]), APART / 10)
    assert mended.ok and mended.design.loads == pytest.approx([4.5]) and mended.design.rates[0] > 4


def test_floors_that_do_not_fit_are_counted():
    mended = repair(Problem(APART, 2, 1, 1, 3), APART / 10)
    assert mended.under_floor == (0, 1) and not mended.ok and not mended.unmended
    assert str(mended).endswith("2 users are left under their floor.")


def test_a_user_whose_backhaul_has_room_keeps_its_rate():
    channels = [[[10], [1]], [[1], [10]]]
    mended = repair(Problem(channels, 1, 1, [1, 9]), np.eye(2)[..., None])
    assert mended.design.rates == pytest.approx([1, mended.given.rates[1]])


@pytest.mark.parametrize("limit", [{"allowed_links": np.eye(2)}, {"max_links": 1}])
def test_wrong_links_are_not_mended(limit):
    problem = random_problem(0, **limit)
    mended = repair(problem, textbook_beams(problem, 0))
    assert mended.unmended and not mended.ok and "cannot be repaired" in str(mended)


def test_every_limit_holds_with_the_same_directions_and_no_more_power():
    for seed in range(300):
        rng = np.random.default_rng(seed)
        hardware = {
            "channel_error": 0.1,
            "transport": "compression",
            "total_power": 0.7,
            "antenna_power": 0.2,
        }
        problem = random_problem(
            seed,
            3,
            4,
            backhaul=rng.choice([0, 0.3, 3, 20, np.inf], 3, p=[0.04, 0.24, 0.24, 0.24, 0.24]),
            noise=10 ** rng.uniform(-14, 3),
            **{name: value for name, value in hardware.items() if rng.random() < 0.3},
        )
        beams = textbook_beams(problem, rng.choice([0, 1, np.inf])) * (rng.random((3, 4, 1)) < 0.8)
        mended = repair(problem, beams)
        report = audit(problem, mended.design.beamformers)
        assert [(each.constraint, each.user) for each in report.violations] == [
            ("min_sinr", user) for user in mended.under_floor
        ]
        factors = np.linalg.norm(report.design.beamformers, axis=(0, 2)) / np.maximum(
            np.linalg.norm(beams, axis=(0, 2)), 1e-300
        )
        assert (factors <= 1 + 1e-12).all()
        assert np.allclose(report.design.beamformers, beams * factors[:, None], rtol=1e-9, atol=0)
        if problem.backhaul.all():
            assert np.array_equal(mended.design.links, mended.given.links)
