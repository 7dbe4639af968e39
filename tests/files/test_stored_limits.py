"""Nothing in an array file is dropped unsaid: its limits, its paths, its units and its axes' names."""

import io
import warnings

import h5py
import numpy as np
import pytest
from scipy.io import netcdf_file, savemat

from comp_core import Problem
from comp_core.files import list_variables, load_problem, load_problems
from tests.files.test_channels import AXES, WRITERS, H, channels, npy

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

LIMITS = {
    **{
        "power": [1, 2],
        "noise": [0.1, 0.2, 0.3],
        "backhaul": [3, np.inf],
        "min_sinr": 0.5,
        "weights": [1, 2, 3],
    },
    **{
        "allowed_links": [[1, 1, 0], [0, 1, 1]],
        "required_links": [[1, 0, 0], [0, 0, 0]],
        "objective": "max_min",
    },
    **{"channel_error": [[0.1, 0.2, 0.3], [0.4, 0.5, 0.6]], "transport": "compression", "total_power": 2.5},
    **{"antenna_power": [0.5, 0.75], "max_links": [1, 2, 1]},
}
WHOLE = Problem(H, **LIMITS)


def npz(**content):
    np.savez(stream := io.BytesIO(), **content)
    return stream


@pytest.mark.parametrize("name", WRITERS)
def test_every_argument_of_problem_is_taken_whatever_the_channels_are_called(tmp_path, name):
    arrays = {
        key: value if isinstance(value, str) else np.array(value, float) for key, value in LIMITS.items()
    }
    WRITERS[name](tmp_path / name, G=H, **arrays)
    with pytest.warns(UserWarning, match=r"From the file: power = 1, 2 W .*max_links = 1, 2, 1"):
        assert load_problem(tmp_path / name, axes=AXES) == WHOLE
    overridden = load_problem(tmp_path / name, axes=AXES, backhaul=None, max_links=2)
    assert overridden == Problem(H, **LIMITS | {"backhaul": None, "max_links": 2})


def test_a_limit_in_the_channels_own_struct_comes_first_and_one_in_another_is_named():
    content = {"run": {"H": H, "power": 2}, "power": 5, "noise": 3, "old": {"backhaul": 1}, "Pmax": 4}
    savemat(stream := io.BytesIO(), content)
    with pytest.warns(UserWarning, match=r"Not used for the network: .*old\.backhaul, Pmax"):
        assert load_problem(stream, axes=AXES) == Problem(H, 2, 3)


def test_limits_follow_the_stations_and_users_that_are_picked():
    problem = load_problem(npz(H=H, **LIMITS), axes=AXES, pick={"user": [2, 0], "station": 1})
    assert np.array_equal(problem.channels, H[1:, [2, 0]])
    assert (problem.power.tolist(), problem.noise.tolist()) == ([2], [0.3, 0.1])
    assert problem.channel_error.tolist() == [[0.6, 0.4]] and problem.allowed_links.tolist() == [
        [True, False]
    ]


@pytest.mark.parametrize(
    ("name", "value"),
    [
        *[("weights", H), ("weights", [1, 2]), ("noise", -104), ("allowed_links", np.ones((3, 2)))],
        *[("objective", "fastest"), ("objective", 1), ("transport", "fibre"), ("max_links", 1.5)],
        *[("consumption", [1, 2]), ("total_power", [1, 2]), ("backhaul", "10 Gbit/s"), ("min_sinr", np.nan)],
    ],
)
def test_a_limit_that_does_not_fit_is_named_and_can_be_overridden(name, value):
    source = npz(**{"H": H, "power": 1, "noise": 1, name: value})
    with pytest.raises(ValueError, match=f"Variable '{name}'.* does not fit"):
        load_problem(source, variable="H", axes=AXES)
    plain = Problem(H, 1, 1)
    assert load_problem(source, variable="H", axes=AXES, **{name: getattr(plain, name)}) == plain


def test_a_square_mask_beside_channels_with_users_first_says_how_it_was_read():
    with pytest.warns(UserWarning, match=r"allowed_links was read as \[station, user\]"):
        channels(npz(H=H[:, :2], allowed_links=[[1, 1], [0, 1]]), axes="user,station,antenna")


def test_a_text_of_axes_is_used_for_a_lone_array_and_never_contradicted():
    stored = {"H": H.transpose(1, 0, 2), "axes": "user,station,antenna"}
    assert np.array_equal(channels(npz(**stored)), H)
    with pytest.raises(ValueError, match=r"dimensions user,station,antenna.*axes=<3 names>"):
        channels(npz(**stored, G=H), variable="H")


def test_channels_that_are_called_power_are_not_their_own_limit():
    gains = abs(H[:, :, 0]) ** 2
    with pytest.raises(ValueError, match="The power, in watts, must be stated"):
        load_problem(npz(power=gains, noise=1), axes="station,user", unit="power")


def test_paths_are_summed_unless_they_are_picked_from():
    paths = np.stack([H / 4, -H / 4, H], axis=-1)
    for name in ("path", "taps", "Rays"):
        assert channels(npy(paths), axes=(*AXES, name)) == pytest.approx(H)
    assert channels(npy(paths), axes=(*AXES, "path"), pick={"path": 1}) == pytest.approx(-H / 4)
    assert channels(npy(paths), axes=(*AXES, "path"), pick={"path": [0, 2]}) == pytest.approx(1.25 * H)
    powers = channels(npy(10 * np.log10(abs(paths) ** 2)), axes=(*AXES, "path"), unit="gain_db")
    assert powers == pytest.approx(abs(H) * np.sqrt(1.125))


@pytest.mark.parametrize("name", ["gainOverNoisedB", "PL_dB", "pathloss_db", "rsrp_dBm", "snr", "pathLoss"])
def test_an_array_named_for_decibels_is_not_read_as_amplitudes(name):
    with pytest.raises(ValueError, match=r"seems to be in dB.*at 1 W.*at 1 mW"):
        channels(npz(**{name: H.real}), axes=AXES)


def test_an_snr_keeps_its_value_at_any_noise_and_the_usual_name_warns_of_its_reference():
    source, options = npz(gainOverNoisedB=[[90.0]]), {"axes": "station,user", "power": 1, "noise": 1e-13}
    assert load_problem(source, unit="gain_over_noise_db_mw", **options).link_snr == pytest.approx(1e12)
    with pytest.warns(UserWarning, match="read as the SNR at 1 W.*gain_over_noise_db_mw"):
        assert load_problem(source, unit="gain_over_noise_db", **options).link_snr == pytest.approx(1e9)


def classic(path, dimensions, packed, attributes, noise_unit):
    with netcdf_file(path, "w") as file:
        for name, size in zip(dimensions, packed.shape, strict=True):
            file.createDimension(name, size)
            file.createVariable(name, "i", (name,))[:] = np.arange(size)
        (gains := file.createVariable("H", "h", dimensions))[:] = packed
        (noise := file.createVariable("noise", "d", dimensions[1:2]))[:] = [1, 2, 3]
        file.power, file.objective, noise.units = 2.0, "max_min", noise_unit
        for key, value in attributes.items():
            setattr(gains, key, value)


def version_4(path, dimensions, packed, attributes, noise_unit):
    with h5py.File(path, "w") as file:
        file["H"], file["noise"] = packed, [1.0, 2, 3]
        for axis, name in enumerate(dimensions):
            file[name] = np.arange(packed.shape[axis])
            file[name].make_scale(name)
            file["H"].dims[axis].attach_scale(file[name])
        file["H"].attrs.update(attributes)
        file["noise"].attrs["units"] = noise_unit
        file.attrs.update(power=2.0, objective="max_min")


@pytest.mark.parametrize("write", [classic, version_4])
def test_netcdf_gives_its_own_axes_scale_gaps_units_and_limits(tmp_path, write):
    path, dimensions = tmp_path / "H.nc", ("draw", "user", "station", "complex")
    packed = np.arange(24, dtype="i2").reshape(2, 3, 2, 2)
    attributes = {"scale_factor": 0.5, "add_offset": -3.0, "_FillValue": np.int16(23)}
    write(path, dimensions, packed, attributes, "W")
    assert list_variables(path).keys() == {"H", "noise", "power"}
    problems, parts = load_problems(path), packed[0].transpose(1, 0, 2) / 2 - 3
    assert problems[0] == Problem(parts[..., :1] + 1j * parts[..., 1:], 2, [1, 2, 3], objective="max_min")
    with pytest.raises(ValueError, match="holds NaN"):
        problems[1]

    write(path, dimensions, packed, attributes, "dBm")
    with pytest.raises(ValueError, match=r"'noise'.*does not fit: it is in 'dBm'"):
        load_problems(path)
    write(path, ("snapshot", "rx", "tx", "part"), packed, {"units": "dB"}, "W")
    with pytest.raises(
        ValueError, match=r"dimensions snapshot, rx, tx, part.*seems to be in dB.*axes=<4 names>"
    ):
        load_problems(path)
    path.write_bytes(path.read_bytes()[:-30])
    with pytest.raises(ValueError, match="truncated or damaged"):
        list_variables(path)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"CDF\x05" + bytes(40), "CDF-5.*nccopy"),
        (b"PAR1" + np.random.default_rng(0).bytes(400), "not text, nor in a format that can be read"),
        (H.tobytes(), "not text, nor in a format that can be read"),
    ],
    ids=["CDF-5", "Parquet", "raw"],
)
def test_another_binary_format_is_not_taken_for_text_in_a_code_page(content, message):
    with pytest.raises(ValueError, match=message):
        list_variables(io.BytesIO(content))


def test_a_file_with_nothing_doubtful_gives_no_warning():
    with warnings.catch_warnings(action="error"):
        load_problem(npz(channels=H, W=H, **LIMITS))
