import io
import pickle
import warnings

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.io import savemat
from scipy.sparse import eye

from comp_core.files import list_variables, load_problem
from tests.files.matlab73 import save_v73
from tests.support import random_problem

H = random_problem(0, stations=2, users=3, antennas=4).channels
AXES = ("station", "user", "antenna")
WRITERS = {
    "v5.mat": lambda path, **variables: savemat(path, variables),
    "v7.mat": lambda path, **variables: savemat(path, variables, do_compression=True),
    "v73.mat": save_v73,
    "plain.npz": np.savez,
    "compressed.npz": np.savez_compressed,
}
MATLAB = [name for name in WRITERS if name.endswith(".mat")]


def channels(source, **options):
    return load_problem(source, **{"power": 1, "noise": 1} | options).channels


def npy(array):
    stream = io.BytesIO()
    np.save(stream, array)
    return stream


def cells(parts, shape):
    holder = np.empty(len(parts), dtype=object)
    for index, part in enumerate(parts):
        holder[index] = part
    return holder.reshape(shape)


@pytest.fixture
def written(tmp_path):
    def write(name, **variables):
        WRITERS[name](tmp_path / name, **variables)
        return tmp_path / name

    return write


@pytest.mark.parametrize("name", WRITERS)
def test_every_format_gives_the_same_channels(written, name):
    path = written(name, H=H, snr=3.0)
    assert list_variables(path)["H"] == H.shape
    assert np.array_equal(channels(path, axes=AXES), H)


@given(order=st.permutations(range(4)), draw=st.integers(0, 4), fortran=st.booleans())
def test_any_order_of_axes_can_be_named(order, draw, fortran):
    stored = np.stack([H * (1 + each) for each in range(5)]).transpose(order)
    names = [("draw", *AXES)[axis] for axis in order]
    source = npy(np.asfortranarray(stored) if fortran else stored)
    assert np.array_equal(channels(source, axes=names, pick={"draw": draw}), H * (1 + draw))


def test_the_sionna_preset_picks_a_batch_and_a_subcarrier():
    stored = np.zeros((2, 3, 1, 2, 4, 1, 5), dtype=complex)
    stored[1, :, 0, :, :, 0, 3] = H.transpose(1, 0, 2)
    assert np.array_equal(channels(npy(stored), axes="sionna", pick={"batch": 1, "subcarrier": 3}), H)
    with pytest.raises(ValueError, match="2 entries along 'draw' and 5 entries along 'subcarrier'"):
        channels(npy(stored), axes="sionna")


def test_the_matrix_preset_lists_one_station_after_another():
    source = npy(np.hstack(list(H)))
    assert np.array_equal(channels(source, axes="matrix", stations=2), H)
    with pytest.raises(ValueError, match="unknown number of stations"):
        channels(source, axes="matrix")
    with pytest.raises(ValueError, match="8 antennas in all, which 3 stations cannot share"):
        channels(source, axes="matrix", stations=3)


def test_a_merged_axis_may_list_antenna_by_antenna():
    source = npy(H.transpose(1, 2, 0).reshape(3, 8))
    assert np.array_equal(channels(source, axes="user,antenna*station", stations=2), H)


def test_the_hermitian_convention_conjugates():
    assert np.array_equal(channels(npy(H), axes=AXES, conjugate=True), H.conj())


def test_power_gains_become_amplitudes():
    assert np.allclose(channels(npy(abs(H) ** 2), axes=AXES, power_gains=True), abs(H))
    with pytest.raises(ValueError, match="not linear power gains"):
        channels(npy(H), axes=AXES, power_gains=True)


@pytest.mark.parametrize("name", MATLAB)
def test_cells_of_one_size_are_stacked_behind_the_cell_axes(written, name):
    per_station = cells([station.T for station in H], (1, 2))
    per_link = cells([link[:, None] for station in H for link in station], (2, 3))
    path = written(name, per_station=per_station, per_link=per_link)
    assert np.array_equal(channels(path, variable="per_station", axes="station,antenna,user"), H)
    assert np.array_equal(channels(path, variable="per_link", axes=AXES), H)


@pytest.mark.parametrize("name", MATLAB)
def test_uneven_cells_and_struct_fields_are_named_as_matlab_names_them(written, name):
    path = written(name, C=cells([H[0], H[1, :, :2]], (1, 2)), run={"H": H, "note": "text"})
    assert list_variables(path) == {"C{1}": (3, 4), "C{2}": (3, 2), "run.H": (2, 3, 4)}
    assert np.array_equal(channels(path, variable="C{2}", axes="user,antenna"), H[1:, :, :2])


def test_a_last_axis_that_matlab_dropped_can_still_be_named(written):
    assert np.array_equal(channels(written("v5.mat", H=H[:, :, 0]), axes=AXES), H[:, :, :1])


def test_a_file_in_the_words_of_problem_needs_no_options(written):
    problem = random_problem(1, backhaul=[2, np.inf], weights=[1, 3], allowed_links=[[1, 0], [1, 1]])
    names = ("channels", "power", "noise", "backhaul", "min_sinr", "weights", "allowed_links")
    for name in ("v5.mat", "v73.mat", "plain.npz"):
        path = written(name, **{each: getattr(problem, each) * 1 for each in names})
        assert load_problem(path) == problem
    assert list(load_problem(path, power=7).power) == [7, 7]


def test_nothing_is_guessed_and_every_open_choice_is_named_at_once(written):
    with pytest.raises(ValueError, match=r"several arrays.*must be named.*power and noise"):
        load_problem(written("plain.npz", H=H, G=H))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"axes": "user,antenna"}, r"'H' \(2×3×4\) has 3 axes, but 2 are named"),
        ({"axes": "user,user,antenna"}, "both called 'user'"),
        ({"axes": AXES, "variable": "G"}, r"no array called 'G'. It holds H \(2×3×4\)"),
        ({"axes": "draw,user,antenna", "pick": {"draw": 2}}, "from 0 to 1, not 2"),
        ({"axes": AXES, "pick": {"draw": 0}}, "no axis 'draw'"),
        ({"axes": AXES, "stations": 3}, "has 2 stations, not 3"),
        ({"axes": AXES, "power": [1, 2, 3]}, r"one value per station \(2\)"),
    ],
)
def test_a_wrong_choice_is_named_with_the_file(written, options, message):
    with pytest.raises(ValueError, match=f"^plain.npz: .*{message}"):
        channels(written("plain.npz", H=H), **options)


@pytest.mark.parametrize(("name", "place"), [("v7.mat", r"H\(2,3,1\)"), ("plain.npz", r"H\[1, 2, 0\]")])
def test_a_nan_is_located_in_the_files_own_indexing(written, name, place):
    spoilt = H.copy()
    spoilt[1, 2, 0] = np.nan
    with pytest.raises(ValueError, match=f"NaN or infinity, first at {place}"):
        channels(written(name, H=spoilt), axes="antenna,station,user")


@pytest.mark.parametrize("name", WRITERS)
@pytest.mark.parametrize("kept", [0.1, 0.5, 0.95])
def test_a_truncated_file_says_so(written, name, kept):
    path = written(name, H=H)
    path.write_bytes(path.read_bytes()[: int(kept * path.stat().st_size)])
    with pytest.raises(ValueError, match=f"^{name}: .*truncated"):
        list_variables(path)


@pytest.mark.parametrize("name", ["v5.mat", "v7.mat", "plain.npz"])
def test_damage_anywhere_gives_a_message_or_the_variables(written, name):
    extra = {"C": cells([H[0], "text"], (1, 2)), "s": {"a": 1.0}} if name in MATLAB else {}
    whole = written(name, H=H, **extra).read_bytes()
    rng = np.random.default_rng(0)
    refused = 0
    for _ in range(300):
        data = bytearray(whole)
        data[rng.integers(len(data))] = rng.integers(256)
        try:
            list_variables(io.BytesIO(data))
        except ValueError:
            refused += 1
    assert refused


class Trap:
    """Unpickling it creates a file."""

    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return open, (str(self.path), "w")


def test_nothing_is_unpickled(tmp_path, written):
    trap = cells([Trap(tmp_path / "sprung")], (1,))
    for source in (npy(trap), written("plain.npz", H=trap), io.BytesIO(pickle.dumps(trap))):
        with pytest.raises(ValueError, match="pickle"):
            list_variables(source)
    assert list_variables(written("plain.npz", H=H, notes=trap)) == {"H": H.shape}
    assert not (tmp_path / "sprung").exists()


def test_a_sparse_array_is_named_and_does_not_hide_the_others(written):
    path = written("v5.mat", S=eye(3), H=H)
    assert np.array_equal(channels(path, axes=AXES), H)
    with pytest.raises(ValueError, match="'S' is not a full array"):
        channels(path, variable="S", axes="user,antenna")


@pytest.mark.parametrize(
    ("array", "noise", "message"),
    [(H * 1e-6, 1, "oddly low"), (H, 4e-14, "oddly high"), (-80 - abs(H), 1, "gains in dB")],
)
def test_snrs_that_suggest_wrong_units_give_a_warning(array, noise, message):
    with pytest.warns(UserWarning, match=message):
        channels(npy(array), axes=AXES, noise=noise)


def test_plausible_snrs_give_no_warning():
    with warnings.catch_warnings(record=True, action="always") as caught:
        channels(npy(H * 1e-6), axes=AXES, power=40, noise=4e-14)
    assert not caught
