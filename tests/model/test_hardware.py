"""The fields of a problem that go beyond the paper's: their checks, their signal model and their audit."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from comp_core import Consumption, Problem, audit
from comp_core.model import signal
from comp_core.model.problem import EXTRAS, nearly_equal

PLAIN = Problem(np.arange(1, 13).reshape(2, 3, 2), 2, 0.5, 3)
CHANGES = {
    "channel_error": 0.1,
    "transport": "compression",
    "total_power": 3,
    "antenna_power": [1, None],
    "max_links": 1,
    "required_links": [[1, 0, 0], [0, 0, 0]],
}


def drawn(seed):
    random = np.random.default_rng(seed)
    channels, beams = random.normal(size=(2, 2, 3, 2, 2)) @ [1, 1j]
    channels[1, :, 1] = beams[1, :, 1] = 0
    hardware = {
        "channel_error": random.uniform(size=(2, 3)),
        "transport": ["data_sharing", "compression"][seed % 2],
        "total_power": 3.0,
        "antenna_power": [0.7, 2.0],
    }
    return Problem(channels, [2, 5], [0.5, 1, 3], [3, 1], **hardware), beams


@given(st.integers(0, 1000))
def test_the_audit_follows_the_formula(seed):
    problem, w = drawn(seed)
    h, error = problem.channels, problem.channel_error
    antennas = [(0, 0), (0, 1), (1, 0)]
    p = {(b, m): sum(abs(w[b, :, m]) ** 2) for b, m in antennas}
    q = {(b, m): problem.compresses * p[b, m] / (np.exp([3 / 2, 1][b]) - 1) for b, m in antennas}
    design = audit(problem, w).design
    for k in range(3):
        heard = [abs((h[:, k] * w[:, j]).sum()) ** 2 for j in range(3)]
        added = sum(abs(h[b, k, m]) ** 2 * q[b, m] + error[b, k] * (p[b, m] + q[b, m]) for b, m in antennas)
        assert design.sinr[k] == pytest.approx(heard[k] / (problem.noise[k] + sum(heard) - heard[k] + added))
    assert design.powers[1] == pytest.approx(p[1, 0] + q[1, 0])
    assert design.loads == pytest.approx([3, 1] if problem.compresses else [design.rates.sum()] * 2)


@given(st.integers(0, 1000))
def test_the_tariff_agrees_with_the_signal_model(seed):
    problem, scaled = drawn(seed)
    tariff, beams = signal.tariff(problem), signal.in_watts(problem, scaled)
    data, sent = (abs(scaled) ** 2).sum(axis=1), signal.antenna_powers(problem, beams)
    assert 1 + (tariff.noise * data).sum(axis=(1, 2)) == pytest.approx(
        signal.noise(problem, beams) / problem.noise
    )
    assert tariff.station * data.sum(axis=1) == pytest.approx(sent.sum(axis=1) / problem.power)
    assert tariff.total @ data.sum(axis=1) == pytest.approx(sent.sum() / problem.total_power)
    assert tariff.antenna[:, None] * data == pytest.approx(sent / problem.antenna_power[:, None])


@pytest.mark.parametrize("name", ["total_power", "antenna_power", "max_links"])
def test_the_audit_names_each_limit(name):
    roomy, beams = replace(PLAIN, backhaul=None), np.full((2, 3, 2), 0.57)
    assert audit(roomy, beams).ok
    limit = {"total_power": 3, "antenna_power": 0.9, "max_links": 1}[name]
    violations = audit(replace(roomy, **{name: limit}), beams).violations
    assert {(each.constraint, each.limit) for each in violations} == {(name, limit)}


def test_a_required_link_is_charged_even_if_silent():
    problem, beams = replace(PLAIN, required_links=CHANGES["required_links"]), np.zeros((2, 3, 2))
    beams[1, 0] = 0.01
    design = audit(problem, beams).design
    assert design.loads[0] == design.rates[0] > 0
    assert "required" in str(audit(problem, beams, beams.any(axis=2)).violations[0])


def test_a_station_with_no_backhaul_cannot_compress():
    problem, beams = replace(PLAIN, backhaul=[0, np.inf], transport="compression"), np.zeros((2, 3, 2))
    beams[1, 0] = 0.5
    assert audit(problem, beams).ok
    beams[0, 0] = 1e-9
    assert audit(problem, beams).violations[0].constraint == "power"


@pytest.mark.parametrize("name", EXTRAS)
def test_each_field_makes_another_problem(name):
    changed = replace(PLAIN, **{name: CHANGES[name]})
    assert list(changed.extras) == [name]
    assert changed != PLAIN and not nearly_equal(changed, PLAIN)
    assert replace(changed) == changed and nearly_equal(replace(changed), changed)


def test_defaults_add_nothing_and_fit_any_size():
    spelt_out = replace(PLAIN, channel_error=np.zeros((2, 3)), total_power=np.inf, antenna_power=[None, None])
    assert spelt_out == PLAIN and not spelt_out.extras
    smaller = {"power": 1, "backhaul": 1, "allowed_links": None}
    assert replace(spelt_out, channels=PLAIN.channels[:1], **smaller).n_stations == 1


@pytest.mark.parametrize(
    ("name", "value"),
    [
        *(("channel_error", bad) for bad in (-1, np.nan, np.inf, [1, 2], 1j, "x", 1e40)),
        *(("transport", bad) for bad in ("cpri", None, 1)),
        *(("total_power", bad) for bad in (0, -1, np.nan, [1, 2], "x")),
        *(("antenna_power", bad) for bad in (0, np.nan, [1, 2, 3])),
        *(("max_links", bad) for bad in (0, 1.5, -1, np.nan, True, [1, 2])),
        *(("required_links", bad) for bad in ([1, 0], np.full((2, 3), 2))),
    ],
)
def test_a_bad_value_is_named(name, value):
    with pytest.raises(ValueError, match=name):
        replace(PLAIN, **{name: value})


def test_pairs_that_make_no_sense_are_refused_with_the_reason():
    with pytest.raises(ValueError, match="max_links is 1"):
        replace(PLAIN, max_links=1, required_links=np.ones((2, 3)))
    with pytest.raises(ValueError, match="allowed_links forbids"):
        replace(PLAIN, allowed_links=np.eye(2, 3), required_links=np.ones((2, 3)))
    watts = {"objective": "energy_efficiency", "consumption": Consumption(active=1, per_rate=1)}
    with pytest.raises(ValueError, match="unlimited watts"):
        replace(PLAIN, backhaul=None, transport="compression", **watts)
