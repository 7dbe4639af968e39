"""Files shaped as people publish them, each with its known value; and the rule that advice never misleads."""

import json
import re
import shlex
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from comp_core.cli.main import main

SAMPLES = Path(__file__).parents[1] / "files" / "samples" / "arrays"
LIMITS = "--power-w 1 --noise-w 0.1"
AXES = "--axes station,user,antenna"
DRAW = "draws.npz --variable H --axes draw,station,user,antenna --design draws.npz --pick draw="
OWN_DRAW = "--design-variable W --design-axes draw,station,user,antenna"
CELL_FREE = "--variable H --axes station,user --design-variable W"
PAIRS = "pairs3.npy --axes station,user --power-gains --design pairs3_powers.npy"
LOSSES = "loss_db.npz --axes station,user --power-w 1"
FAINT = f"faint.npz --variable H {AXES} --power-w 1 --noise-w 1e-8 --design faint.npz --design-variable W"
FAINT += " --design-axes station,user,antenna"
TWO_PICKS = "two_picks.npy --axes draw,subcarrier,station,user,antenna --pick draw=1 --pick subcarrier=2"
BASE = 6.721


@pytest.fixture
def solve(capsys, monkeypatch):
    """Gives the JSON answer and the notes, or None and the error."""
    monkeypatch.chdir(SAMPLES)

    def run(line):
        limits = "" if "--power-w" in line else LIMITS
        status = main(["solve", "--json", *shlex.split(f"{line} {limits}")])
        output, errors = capsys.readouterr()
        return None if status == 2 else json.loads(output), errors

    return run


def check(answer, optimum, design=None):
    assert answer["status"] == "optimal" and answer["value"] == pytest.approx(optimum, rel=1.1e-3)
    if design:
        own = answer["your_design"]
        assert own["ok"] and own["objective"] == pytest.approx(design, rel=1e-3)
        assert own["share"] == pytest.approx(design / optimum, rel=2e-3)


@pytest.mark.parametrize(
    ("line", "optimum", "design"),
    [
        ("reim_axis.npy --axes station,user,antenna,reim", BASE, None),
        (f"reim_apart.npz {AXES}", BASE, None),
        (f"reim_apart.npz {AXES} --variable H_imag", BASE, None),
        (f"base.npy {AXES} --design base_w_reim.npy --design-axes station,user,antenna,reim", BASE, 6.001),
        (f"{DRAW}0 {OWN_DRAW}", 6.161, 5.840),
        (f"{DRAW}1 {OWN_DRAW}", 8.973, 8.641),
        (f"{DRAW}2 {OWN_DRAW}", 9.318, 8.660),
        (f"octave_hdf5.mat {AXES}", 14.415, None),
        (f"octave_v7.mat {AXES}", 14.415, None),
        (f"octave_text.mat {AXES}", 14.415, None),
        (f"cellfree.npz --design cellfree.npz {CELL_FREE}", 14.543, 13.166),
        ("v4.mat --axes matrix --stations 2", BASE, None),
        ("matrix.csv --axes matrix --antennas 2", BASE, None),
        (f"nested.mat --variable D.user.channel {AXES}", BASE, None),
        (f"nested.mat --variable D{{:}}.user{{:}}.channel {AXES}", BASE, None),
        ("rt6.npy --axes sionna_rt --pick subcarrier=0", BASE, None),
        ("cell_user.npy --axes station,cell,user,antenna", 8.073, None),
        ("cell_user.npy --axes station,cell,user,antenna --own-cell", 5.323, None),
        ("uneven.mat --axes matrix --antennas 4,2 --power-w 10,1 --noise-w 0.1", 13.201, None),
        (f"{LOSSES} --variable loss --unit loss-db --noise-dbm -95", 12.154, None),
        (f"{LOSSES} --variable gain --unit gain_db --noise-dbm -95", 12.154, None),
        (f"{LOSSES} --variable over_noise --unit gain_over_noise_db --noise-dbm -95", 12.154, None),
        (f"{LOSSES} --variable over_noise --unit gain_over_noise_db", 12.154, None),
        (f"{PAIRS} --paired --design-unit watts", 2.126, 0.523),
        (f"own_limits.npz {AXES}", 5.978, None),
        ("per_milliwatt.npz --axes station,user --power-w 0.2 --unit gain_over_noise_db_mw", 11.696, None),
        ("paths.npz --axes user,rx_antenna,station,antenna,path,time", 7.321, None),
        ("paths.npz --axes sionna_rt_cir --pick path=0", 4.087, None),
        (TWO_PICKS, 7.047, None),
        (f"{TWO_PICKS} --pick user=0,2", 4.699, None),
        ("numbered_rows.csv --axes user,station", 2.847, None),
        ("octave_diagonal.mat --axes station,user", 19.414, None),
        (f"eight_stations.npy {AXES} --min-sinr-db 10", 17.294, None),
    ],
)
def test_a_file_gives_its_known_value(solve, line, optimum, design):
    answer, errors = solve(line)
    assert answer, errors
    check(answer, optimum, design)


def test_a_design_on_twelve_stations_is_scored_against_all_of_them(solve):
    answer, _ = solve(f"cellfree12.npz --design cellfree12.npz {CELL_FREE}")
    assert answer["status"] == "optimal" and answer["value"] >= 16.980 * (1 - 1e-3)
    assert answer["your_design"]["objective"] == pytest.approx(15.128, rel=1e-3)


def test_switching_off_faint_links_says_what_it_costs(solve):
    given, cut = (solve(f"{FAINT} {flag}")[0]["your_design"] for flag in ("", "--off-below-db -50"))
    assert given["objective"] == cut["objective_as_given"] == pytest.approx(36.667, rel=1e-4)
    assert cut["objective"] == pytest.approx(30.760, rel=1e-4)
    assert not given["hints"] and "costs 16.1%" in cut["hints"][0]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        (f"dead.npy {AXES} --min-sinr-db 0", "U2"),
        ("../sites_far.csv --users 4 --power-w 40", "over 20 km apart"),
    ],
)
def test_infeasible_comes_with_its_cause(solve, capsys, line, cause):
    diagnosis = solve(line)[0]["diagnosis"]
    assert diagnosis["cause"] == "radio" and cause in diagnosis["explanation"]
    main(["solve", *line.split(), *LIMITS.split() * ("--power-w" not in line)])
    assert diagnosis["explanation"] in capsys.readouterr().out


def test_the_output_lists_what_came_from_the_file_and_what_did_not(solve):
    _, notes = solve(f"own_limits.npz {AXES} --weights 1")
    assert (
        "From the file: backhaul = 3, 4 nats/s/Hz; min_sinr = 0.5 (-3.01 dB); allowed_links = 4 of 6."
        in notes
    )
    assert "In the file, but overridden: weights." in notes
    assert "Not used for the network: W." in solve("cellfree.npz --variable H --axes station,user")[1]


def test_a_pytorch_archive_says_how_to_save_it(solve):
    answer, errors = solve("tensor.pt")
    assert answer is None and "never unpickled" in errors and "numpy.save('H.npy'" in errors


def followed(solve, line):
    """Adds or changes the flags that each error gives, to the letter. None if it ends at a blank."""
    for _ in range(6):
        answer, errors = solve(line)
        if answer:
            return answer
        advice = errors.partition("with your own values:")[2]
        if "<" in advice:
            assert solve(f"{line} {advice}".replace("'", ""))[0] is None
            return None
        assert advice, errors
        for flag in (word for word in advice.split() if word.startswith("--")):
            line = re.sub(rf"{flag} [^-\s]\S*", "", line)
        line += advice
    raise AssertionError(f"The advice goes round in circles: {line}")


@pytest.mark.parametrize(
    ("line", "optimum", "design"),
    [
        ("base.npy", BASE, None),
        ("reim_axis.npy", BASE, None),
        ("reim_axis.npy --axes draw,station,user,antenna", BASE, None),
        ("reim_axis.npy --axes station,user,antenna,part", BASE, None),
        ("reim_apart.npz", BASE, None),
        ("base.npy --design base_w_reim.npy", BASE, 6.001),
        ("draws.npz --design draws.npz", 6.161, 5.840),
        ("draws.npz --design draws.npz --pick draw=2", 9.318, 8.660),
        ("octave_hdf5.mat", 14.415, None),
        ("nested.mat", BASE, None),
        ("rt6.npy", BASE, None),
        ("cellfree.npz --axes station,user --design cellfree.npz", 14.543, 13.166),
        (PAIRS, 2.126, 0.523),
    ],
)
def test_advice_followed_to_the_letter_gives_the_right_answer(solve, line, optimum, design):
    check(followed(solve, line), optimum, design)


@pytest.mark.parametrize(
    "line",
    [
        *("cellfree.npz", "cellfree.npz --axes ap,ue", "v4.mat", "matrix.csv", "uneven.mat --axes matrix"),
        *("cell_user.npy", "loss_db.npz", "loss_db.npz --variable loss", "pairs3.npy"),
        *("paths.npz", "paths.npz --axes sionna_rt", "paths.npz --axes user,rx,station,antenna,delay,time"),
        *("per_milliwatt.npz", "per_milliwatt.npz --axes station,user"),
        "cell_user.npy --axes station,group,user,antenna",
        "loss_db.npz --variable loss --axes station,user --power-w 1",
        f"base.npy {AXES} --design draws.npz",
    ],
)
def test_advice_leaves_a_blank_where_it_would_have_to_guess(solve, line):
    assert followed(solve, line) is None


@pytest.mark.parametrize(
    "stored",
    [
        lambda channels: {"H_abs": abs(channels), "H_phase": np.angle(channels)},
        lambda channels: {"H": channels.transpose(2, 1, 0)[None]},
        lambda channels: {"H": np.stack([channels.real, channels.imag])},
        lambda channels: {"snr": 20 * np.log10(abs(channels[:1, :, :1]) * 2)},
    ],
)
def test_advice_does_not_guess_at_phases_parts_a_lone_draw_or_decibels(solve, tmp_path, stored):
    np.savez(tmp_path / "mine.npz", **stored(np.load("base.npy")))
    assert followed(solve, str(tmp_path / "mine.npz")) is None


@pytest.mark.parametrize(
    "stored",
    [
        lambda channels: {"H": channels.real, "H_imag": channels.imag},
        lambda channels: {"H": channels.view([("re", float), ("im", float)])},
    ],
)
def test_other_ways_to_store_the_parts_are_joined(solve, tmp_path, stored):
    np.savez(tmp_path / "mine.npz", **stored(np.load("base.npy")))
    check(followed(solve, str(tmp_path / "mine.npz")), BASE)


def test_a_real_table_with_headings_is_a_matrix_once_its_axes_are_named(solve, tmp_path):
    pd.DataFrame(np.load("pairs3.npy"), columns=list("abc")).to_csv(path := tmp_path / "gains.csv")
    check(solve(f"{path} --axes station,user --power-gains --paired")[0], 2.126)


@pytest.mark.parametrize("seed", range(12))
def test_advice_never_drops_imaginary_parts_or_mixes_draws(solve, tmp_path, seed):
    rng = np.random.default_rng(seed)
    shape = (5, *rng.permutation([1, 3, 4]))
    channels, beams = rng.normal(size=(2, *shape)) + 1j * rng.normal(size=(2, *shape))
    forms = [
        lambda name, array: {name: array},
        lambda name, array: {name: np.stack([array.real, array.imag], axis=-1)},
        lambda name, array: {name: np.stack([array.real, array.imag], axis=1)},
        lambda name, array: {f"{name}_re": array.real, f"{name}_im": array.imag},
    ]
    np.savez(tmp_path / "set.npz", **forms[seed // 3]("W", beams / 20), **forms[seed % 4]("H", channels))
    np.savez(tmp_path / "one.npz", channels=channels[3], beamformers=beams[3] / 20, power=1, noise=0.1)
    axes = ["draw,station,user,antenna", "draw,station,user,antenna,part", "draw,part,station,user,antenna"]
    line = "{0} --design {0} --method mrt"
    answer = followed(
        solve, line.format(tmp_path / "set.npz") + f" --axes {axes[seed % 4 % 3]} --pick draw=3"
    )
    right = solve(line.format(tmp_path / "one.npz"))[0]
    assert answer["value"] == pytest.approx(right["value"])
    assert answer["your_design"]["objective"] == pytest.approx(right["your_design"]["objective"])
