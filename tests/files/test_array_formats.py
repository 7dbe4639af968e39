"""Octave's formats, text matrices, nested and uneven cells, and files that are only partly readable."""

import io
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.io import savemat

from comp_core.files import list_variables, load_problem
from comp_core.files.arrays import variables
from comp_core.files.arrays.reader import read_variables
from comp_core.files.source import InputFile
from comp_core.files.tables import content_of
from tests.files.matlab73 import save_v73
from tests.files.test_channels import AXES, H, cells, channels

SAMPLES = Path(__file__).parent / "samples" / "arrays"
MIXED = ["mixed-v6.mat", "mixed-v7.mat", "mixed-text.mat", "mixed-binary.mat", "mixed-hdf5.mat.gz"]
"""The same workspace as Octave 7.3 saves it, with sparse arrays, char matrices and a function handle."""
MATRIX = np.array([[1 + 2j, -0.5 - 1e-7j, 3], [4j, 5.25 + 1j, -6 + 0.5j]])


def mat(**content):
    stream = io.BytesIO()
    savemat(stream, content)
    return stream


@pytest.mark.parametrize("name", MIXED)
def test_each_of_octaves_formats_gives_the_same_variables(name):
    counted = np.arange(1, 25).reshape((2, 3, 4), order="F")
    stored, matrix = counted + 1j * (25 - counted) / 4, np.array([[1, 2, 3], [4, 5, 6]]) - 0.5j
    expected = {
        **{
            "H": stored,
            "D.user.channel": stored[:, :, None],
            "M": matrix,
            "run.H": matrix,
            "run.after": [[7]],
        },
        **{"power": [[2.5]], "z": [[1 - 2j]], "on": [[1, 0, 1]], "counts": [[1, 2], [3, 4]]},
        **{
            "C": np.arange(1, 19).reshape(3, 2, 1, 3),
            "users.h": [[[1, 2]], [[3, 4]]],
            "last": [[-np.inf, 1]],
        },
    }
    found = read_variables(SAMPLES / name)
    assert [key for key, array in expected.items() if not np.array_equal(found.arrays[key], array)] == []
    assert found.texts == {"names": "ab,cd", "run.names": "ab,cd", "note": "two words"}
    assert {"mask", "S", "nothing"} <= found.unusable.keys() and not found.failed


@pytest.mark.parametrize("name", ["compact-text.mat", "compact-binary.mat", "compact-hdf5.mat.gz"])
def test_what_octave_saves_in_short_is_read_in_full(name):
    expected = {
        **{"H": np.diag([1.5, 2, 3]), "Z": np.diag([1 + 2j, 3 - 1j]), "F": 2 * np.eye(2, 3)},
        **{"weights": [[1, 2, 3]], "down": [[1, 0.75, 0.5, 0.25]], "tenths": [[0, 0.1, 0.2, 0.3]]},
        **{"P": np.eye(3)[:, [1, 2, 0]], "found": [[2, 3]], "s.r": [[2, 4, 6]], "s.after": [[7]]},
    }
    found = read_variables(SAMPLES / name).arrays
    assert found.keys() == expected.keys()
    for key, array in expected.items():
        assert found[key] == pytest.approx(np.array(array)), key


@pytest.mark.parametrize("name", MIXED[:4])
def test_a_cut_file_never_gives_other_numbers(name):
    data, whole = (SAMPLES / name).read_bytes(), read_variables(SAMPLES / name).arrays
    compared = 0
    for length in range(len(data) // 3, len(data), 37):
        for key, array in read_variables(io.BytesIO(data[:length])).arrays.items():
            assert np.array_equal(array, whole[key]), (length, key)
            compared += 1
    assert compared


@pytest.mark.parametrize(
    "text",
    [
        "1+2i,-0.5-1e-07i,3+0i\r\n0+4i,5.25+1i,-6+0.5i\r\n",
        "# H\n (1+2j) (-0.5-1e-07j)  (3+0j)\n (0+4j) (5.25+1j)  (-6+0.5j)\n",
        "1+2i;-0,5-1E-07i;3\n4i;5,25+i;-6+0,5i",
        "(1,2) (-0.5,-1e-07) (3,0)\n(0,4) (5.25,1) (-6,0.5)",
        "H =\n\n1 + 2i   -0.5 - 1e-07i   3 + 0i\n0 + 4i   5.25 + 1i   -6 + 0.5i\n",
        "a\tb\tc\n1.0 + 2.0im\t-0.5 - 1.0e-7im\t3.0\n4.0im\t5.25 + 1.0im\t-6.0 + 0.5im\n",
        pd.DataFrame(MATRIX).to_csv(),
        pd.DataFrame(MATRIX).to_csv(index=False),
        pd.DataFrame(MATRIX, columns=list("abc")).to_csv(),
        pd.DataFrame(MATRIX, ["near", "far"], list("abc")).to_csv(index_label="user"),
        f"```csv\n{pd.DataFrame(MATRIX).to_csv(index=False, header=False)}```",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_complex_matrix_is_read_as_programs_write_it(text, encoding):
    file = InputFile("H.txt", text.encode(encoding))
    assert content_of(file) in ("channels", "either") and np.array_equal(
        read_variables(file).arrays["array"], MATRIX
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1+2i,3\n4", "Line 2 has 1 numbers, but line 1 has 2"),
        ("1+2i,3\n\n4,x", "Line 3: 'x' is not a number"),
        ("#DIV/0!,3\n4,5\n6,7", "Line 1: '#DIV/0!' is not a number"),
        ("1,(2.5)\n4,5", "may be a negative number"),
    ],
)
def test_a_fault_in_a_text_matrix_is_placed(text, message):
    with pytest.raises(ValueError, match=message):
        list_variables(io.BytesIO(text.encode()))


@pytest.mark.parametrize("text", ["x,y\n0,0\n800,0\n", "LTE,310,260,1,2,0,-123.1,38.4,1000\n"])
def test_a_list_of_sites_is_not_taken_for_a_matrix(text):
    assert content_of(InputFile("sites.csv", text.encode())) == "places"


def test_one_nested_cell_can_still_be_named():
    stored = cells([{"user": cells([{"h": link} for link in station], (1, 3))} for station in H], (1, 2))
    assert list_variables(mat(D=stored)) == {"D.user.h": (2, 3, 1, 4)}
    assert np.array_equal(channels(mat(D=stored), variable="D{2}.user{3}.h", axes="antenna"), H[1:, 2:])
    assert np.array_equal(channels(mat(D=stored), variable="D{2}.user.h", axes="user,antenna"), H[1:])


@pytest.mark.parametrize("write", [lambda path, **content: savemat(path, content), save_v73])
def test_cells_with_different_antennas_make_one_network(tmp_path, write):
    write(path := tmp_path / "C.mat", C=cells([H[0], H[1, :, :2]], (1, 2)))
    problem = load_problem(path, variable="C", axes=AXES, power=1, noise=1)
    assert problem.antennas.tolist() == [4, 2] and np.array_equal(problem.channels[:, :, :2], H[:, :, :2])
    with pytest.raises(ValueError, match="number of antennas only"):
        channels(path, variable="C", axes="station,antenna,user")


@pytest.mark.slow
def test_a_hundred_thousand_small_cells_are_an_ordinary_data_set():
    one = mat(C=cells([H[0]], (1, 1))).getvalue()
    head, cell, count = bytearray(one[:176]), one[176:], 100_001
    np.frombuffer(head, "<i4")[[33, 41]] = 40 + count * len(cell), count  # The length, and the second axis.
    source = io.BytesIO(bytes(head) + cell * count)
    assert np.array_equal(channels(source, axes="draw,user,antenna", pick={"draw": count - 1}), H[:1])


@pytest.mark.parametrize("write", [lambda path, **content: savemat(path, content), save_v73, np.savez])
def test_a_variable_past_the_limit_spoils_no_other(tmp_path, monkeypatch, write):
    check = variables.check_expanded_size
    monkeypatch.setattr(variables, "check_expanded_size", lambda size, what: check(size, what, 10_000))
    write(path := tmp_path / ("H.npz" if write is np.savez else "H.mat"), big=np.ones((40, 40)), H=H)
    assert np.array_equal(channels(path, axes=AXES), H)
    with pytest.raises(ValueError, match="'big' would expand past the limit"):
        channels(path, variable="big", axes="user,antenna")


def test_a_damaged_variable_is_neither_hidden_nor_replaced_by_another():
    data = mat(other=H, H=H).getvalue()[:-20]
    assert np.array_equal(channels(io.BytesIO(data), variable="other", axes=AXES), H)
    with pytest.raises(ValueError, match="'H' is truncated"):
        channels(io.BytesIO(data), axes=AXES)
    with pytest.raises(ValueError, match=r"'backhaul' is truncated.*may need it"):
        load_problem(io.BytesIO(mat(channels=H, power=1, noise=1, backhaul=[1, 2]).getvalue()[:-4]))
