"""One description for channels and designs, applied draw by draw."""

import io
import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from comp_core.files import load_beamformers, load_designs, load_problem, load_problems
from tests.files.test_channels import npy

RNG = np.random.default_rng(0)
H, W = RNG.normal(size=(2, 5, 2, 4, 3)) + 1j * RNG.normal(size=(2, 5, 2, 4, 3))
AXES = "draw,station,user,antenna"
LIMITS = {"power": 1, "noise": 1}


def npz(**arrays):
    stream = io.BytesIO()
    np.savez(stream, **arrays)
    return stream


@given(order=st.permutations(range(5)), merged=st.integers(0, 3))
def test_parts_and_shared_axes_may_lie_anywhere(order, merged):
    names = [(*AXES.split(","), "reim")[axis] for axis in order]
    stored = [np.stack([each.real, each.imag], axis=-1).transpose(order) for each in (H, W)]
    if "draw" not in (pair := names[merged : merged + 2]) and set(pair) != {"user", "antenna"}:
        names[merged : merged + 2] = ["*".join(pair)]
        stored = [each.reshape(*each.shape[:merged], -1, *each.shape[merged + 2 :]) for each in stored]
    problems = load_problems(npy(stored[0]), axes=names, stations=2, **LIMITS)
    assert np.array_equal([problem.channels for problem in problems], H)
    assert np.array_equal(list(load_designs(npy(stored[1]), problems, axes=names)), W)


@pytest.mark.parametrize(
    "names", [("Hre", "Him"), ("real", "imag"), ("H_R", "H_I"), ("ReH", "ImH"), ("I", "Q")]
)
def test_parts_with_matching_names_are_joined(names):
    source = npz(**dict(zip(names, (H[0].real, H[0].imag), strict=True)))
    assert np.array_equal(load_problem(source, axes="station,user,antenna", **LIMITS).channels, H[0])


def test_parts_with_other_names_are_joined_only_when_told():
    source, options = npz(A=H[0].real, B=H[0].imag), {"axes": "station,user,antenna", **LIMITS}
    with pytest.raises(ValueError, match=r"name it as `imag`.*variable=<A\|B>"):
        load_problem(source, **options)
    assert np.array_equal(load_problem(source, variable="A", imag="B", **options).channels, H[0])


def test_a_range_of_draws_keeps_its_numbers_and_its_own_designs():
    source = npz(H=H, W=W)
    problems = load_problems(source, variable="H", axes=AXES, pick={"draw": slice(1, 5)}, **LIMITS)[1:3]
    problems = pickle.loads(pickle.dumps(problems))
    assert list(problems.draws) == [2, 3] and np.array_equal(problems[-1].channels, H[3])
    assert np.array_equal(list(load_designs(source, problems, variable="W", axes=AXES)), W[2:4])


def test_a_design_follows_the_channels_subcarrier():
    axes = "subcarrier,station,user,antenna"
    problems = load_problems(npy(H), axes=axes, pick={"subcarrier": 3}, **LIMITS)
    assert np.array_equal(list(load_designs(npy(W), problems, axes=axes)), W[3:4])


@pytest.mark.parametrize(
    ("designs", "axes", "message"),
    [
        (W[:3], AXES, "3 entries along 'draw', which the channels have not"),
        (W[0], None, "1 design for 5 draws"),
    ],
)
def test_designs_for_other_draws_are_refused(designs, axes, message):
    with pytest.raises(ValueError, match=message):
        load_designs(npy(designs), load_problems(npy(H), axes=AXES, **LIMITS), axes=axes)


def test_one_problem_does_not_know_its_draw_so_none_is_suggested():
    problem = load_problem(npy(H), axes=AXES, pick={"draw": 2}, **LIMITS)
    with pytest.raises(ValueError, match="'draw': <the channels' own>"):
        load_beamformers(npy(W), problem, axes=AXES)


def test_a_bad_draw_spoils_no_other():
    spoilt = H.copy()
    spoilt[0, 1, 2, 0] = np.nan
    problems = load_problems(npy(spoilt), axes=AXES, **LIMITS)
    assert len(problems) == 5 and np.array_equal(problems[1].channels, H[1])
    with pytest.raises(ValueError, match=r"first at array\[0, 1, 2, 0\]"):
        problems[0]


def test_a_design_for_uneven_stations_lists_only_their_real_antennas():
    channels, beams = (np.hstack([each[0, 0], each[0, 1, :, :1]]) for each in (H, W))
    problem = load_problem(npy(channels), axes="matrix", antennas=(3, 1), **LIMITS)
    padding = np.array([[1, 1, 1], [1, 0, 0]])[:, None]
    assert np.array_equal(problem.channels, H[0] * padding)
    assert np.array_equal(
        load_beamformers(npy(beams.T), problem, axes="station*antenna,user"), W[0] * padding
    )


def test_a_design_may_hold_only_the_beams_of_each_users_own_cell():
    problem = load_problem(
        npy(H[0].reshape(2, 2, 2, 3)), axes="station,cell,user,antenna", paired=True, **LIMITS
    )
    assert problem.allowed_links.tolist() == [[1, 1, 0, 0], [0, 0, 1, 1]]
    own = np.stack([W[0, 0, :2], W[0, 1, 2:]])
    beams = load_beamformers(npy(own), problem, axes="cell,user,antenna")
    assert np.array_equal(beams, W[0] * problem.allowed_links[:, :, None])


@pytest.mark.parametrize(
    ("unit", "stored"), [("watts", lambda watts: watts), ("dbm", lambda w: 10 * np.log10(w) + 30)]
)
def test_powers_are_a_design_for_paired_stations(unit, stored):
    watts = RNG.random((5, 3))
    problems = load_problems(
        npy(RNG.random((5, 3, 3))), axes="draw,station,user", unit="power", paired=True, **LIMITS
    )
    designs = load_designs(npy(stored(watts)), problems, axes="draw,user", unit=unit)
    assert np.allclose([abs(beams[:, :, 0]) ** 2 for beams in designs], [np.diag(each) for each in watts])


def test_powers_are_no_design_where_phases_matter():
    problem = load_problem(npy(H[0]), axes="station,user,antenna", **LIMITS)
    with pytest.raises(ValueError, match="Powers have no phase"):
        load_beamformers(npy(abs(W[0]) ** 2), problem, unit="watts")
