"""Tables of channels: labels are not data, and numbers take the forms that they take in lists of sites."""

import io

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from comp_core.files import load_problem
from comp_core.files.arrays.reader import read_variables
from tests.files.test_layouts import workbook

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

GAINS = [[0.5, 0.1], [0.2, 0.7], [0.3, 0.4]]
BARE = "0.5,0.1\n0.2,0.7\n0.3,0.4\n"
NUMBERED = "1,0.5,0.1\n2,0.2,0.7\n3,0.3,0.4\n"
NAMED = "U1,0.5,0.1\nU2,0.2,0.7\nU3,0.3,0.4\n"
FRAME = pd.DataFrame(GAINS)


def matrix(content, **options):
    source = io.BytesIO(content.encode() if isinstance(content, str) else content)
    problem = load_problem(source, axes="user,station", power=1, noise=1, **options)
    return problem.channels[:, :, 0].T.real.tolist()


RECOGNISED = {
    **{
        heading: f"{heading},BS1,BS2\n{NUMBERED}" for heading in ("user", "UE ID", "", "#", "No.", "user\\BS")
    },
    "serial numbers": "id,a,b\n307,0.5,0.1\n101,0.2,0.7\n205,0.3,0.4",
    "a name with a number first": "name,a,b\n2nd floor,0.5,0.1\nHall,0.2,0.7\nYard,0.3,0.4",
    "numbers last": "a,b,user\n0.5,0.1,1\n0.2,0.7,2\n0.3,0.4,3",
    "names last": "0.5,0.1,near\n0.2,0.7,far\n0.3,0.4,edge",
    "two columns of labels": "user,name,a,b\n1,Al,0.5,0.1\n2,Bo,0.2,0.7\n3,Cy,0.3,0.4",
    "a numbered heading": f"user,1,2\n{NUMBERED}",
    "a numbered heading with no corner": f",1,2\n{NUMBERED}",
    "a numbered heading over names": f",1,2\n{NAMED}",
    "pandas": FRAME.to_csv(),
    "pandas, saved twice": pd.read_csv(io.StringIO(FRAME.to_csv())).to_csv(),
    "R": '"V1" "V2"\n"1" 0.5 0.1\n"2" 0.2 0.7\n"3" 0.3 0.4\n',
    "Markdown": "| user | a | b |\n|---|---|---|\n| 1 | 0.5 | 0.1 |\n| 2 | 0.2 | 0.7 |\n| 3 | 0.3 | 0.4 |",
    "a total": f"user,BS1,BS2\n{NUMBERED}Total,1.0,1.2\n",
    "a mean on top": f"user,BS1,BS2\nMean,0.33,0.4\n{NAMED}",
    "a column of totals": "BS1,BS2,Sum\n0.5,0.1,0.6\n0.2,0.7,0.9\n0.3,0.4,0.7",
    "a title and a footnote": f"Run 5, in May\n\nBS1,BS2\n{BARE}\nSource: a drive test\n",
    "a row of units": f"user,BS1,BS2\n,-,-\n{NUMBERED}",
    "an empty first column": "".join(f",{line}\n" for line in BARE.split()),
    "quoted decimal commas": '"0,5","0,1"\n"0,2","0,7"\n"0,3","0,4"',
    "decimal commas between spaces": "0,500 0,100\n0,200 0,700\n0,300 0,400",
    "a code page": f"Łódź,Żary\n{BARE}".encode("cp1250"),
    "xlsx": workbook(Notes="Nothing here", Gains=f"user,a,b\n{NUMBERED}"),
}


@pytest.mark.parametrize("form", RECOGNISED)
def test_what_is_marked_as_a_label_is_left_out(form):
    assert matrix(RECOGNISED[form]) == GAINS


def test_what_was_left_out_is_said():
    with pytest.warns(
        UserWarning, match=r"Left out as labels: line 1 .*line 5 \(Total\); column 1 \(1, 2, 3\)"
    ):
        matrix(RECOGNISED["a total"])


@pytest.mark.parametrize(
    ("text", "doubt"),
    [
        (NUMBERED, "column 1 counts up from 1"),
        (f"Nutzer,a,b\n{NUMBERED}", "column 1 counts up"),
        ("10,0.5,0.1\n20,0.2,0.7\n40,0.3,0.4", "column 1 counts up from 10"),
        ("1.0e+00 0.5 0.1\n2.0e+00 0.2 0.7\n3.0e+00 0.3 0.4", "column 1 counts up"),
        (f"1,2\n{BARE}", "Line 1 counts up"),
        (f"0,1,2\n{NUMBERED}", "column 1 counts up"),
        (f"Nutzer,1,2\n{NAMED}", "Line 1"),
        (f"{BARE}1.0,1.2", "Line 4 holds the sums"),
        (f"{BARE}0.3333,0.4", "Line 4 holds the means"),
        (f"user,a,b\n{NUMBERED},1.0,1.2", "Line 5 holds the sums"),
        ("near,far,weight\n0.5,0.1,2\n0.2,0.7,1\n0.3,0.4,1", "column 3 is called 'weight'"),
        (f"{NAMED}Razem,7,8", "Line 4 is called 'Razem'"),
        ("0.5,0.1,0.6\n0.2,0.7,0.9\n0.3,0.4,0.7", "column 3 holds the sums"),
        ("BS1,BS2,distance\n0.5,0.1,80.5\n0.2,0.7,71.2\n0.3,0.4,95.1", "column 3 is called 'distance'"),
    ],
)
def test_what_only_looks_like_a_label_is_asked_about(text, doubt):
    with pytest.raises(ValueError, match=f"{doubt}.*variable=<array.unlabelled>"):
        matrix(text)
    assert matrix(text, variable="unlabelled") == GAINS
    assert np.size(matrix(text, variable="array")) > np.size(GAINS)


@pytest.mark.parametrize(
    "text",
    [
        '"1,250.5",2\n7,0.5',
        "1.250,5;2\n7;0,5",
        "1 250,5;2\n7;0,5",
        "1\u00a0250.5 2\n7 0.5",
        "1'250.5\t2\n7\t+.5",
    ],
)
def test_thousands_are_read_as_in_a_list_of_sites(text):
    assert matrix(text) == [[1250.5, 2], [7, 0.5]]


def test_columns_of_real_and_imaginary_parts_are_not_taken_for_stations():
    text = "re1,im1,re2,im2\n0.5,-1,0.1,2\n0.2,3,0.7,-4\n0.3,1,0.4,1"
    with pytest.raises(ValueError, match=r"real and imaginary parts.*station\*reim"):
        matrix(text)
    problem = load_problem(io.BytesIO(text.encode()), axes="user,station*reim", power=1, noise=1)
    assert problem.channels[:, 0, 0].tolist() == [0.5 - 1j, 0.1 + 2j]


def test_the_other_cells_tell_the_decimal_mark_or_else_it_is_asked_for():
    assert matrix("1.250;0,5\n3;2") == [[1250, 0.5], [3, 2]]
    assert matrix("1.250 9.500\n3.125 2.000") == [[1.25, 9.5], [3.125, 2]]
    with pytest.raises(ValueError, match=r"decimals or thousands.*decimal=<"):
        matrix("1.250;9\n3;2")
    assert [matrix("1.250;9\n3;2", decimal=mark)[0][0] for mark in ".,"] == [1.25, 1250]


@pytest.mark.parametrize("text", ["-20 dB,-40 dB\n-60 dB,-20 dB", "a (dB),b (dB)\n-20,-40\n-60,-20"])
def test_a_table_that_says_decibels_is_not_read_as_amplitudes(text):
    with pytest.raises(ValueError, match="seems to be in dB"):
        matrix(text)
    assert matrix(text, unit="gain_db") == pytest.approx(np.array([[0.1, 0.01], [0.001, 0.1]]))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("user,station,gain\n1,1,0.5\n1,2,0.1\n2,1,0.2\n2,2,0.7", "one link a row, by user and station"),
        ("   1.0e-03 *\n\n 0.5 0.1\n 0.2 0.7", "scales a rounded display"),
        (f"#N/A,#N/A\n{BARE}", "Line 1: '#N/A' is not a number"),
        (f"{BARE}NA,NA", "Line 4: 'NA' is not a number"),
        (f"{BARE}x,0.5", "Line 4: 'x' is not a number"),
        (f"{BARE}0.5", "Line 4 has 1 numbers"),
        ("0.5,,0.1\n0.2,0.3,0.7", "Line 1: '' is not a number"),
        ("a,b,c\n0.5,0.1,\n0.2,0.7,", "Line 2"),
        ("name,lat,lon\nMill,52.1,18.0", "no channels: its labels are lat, lon"),
        (",0.1\n2,7\n1,4", "Line 1"),
    ],
)
def test_a_gap_or_another_kind_of_table_is_refused(text, message):
    with pytest.raises(ValueError, match=message):
        matrix(text)


@given(
    st.integers(0, 10**6), st.integers(1, 5), st.integers(1, 5), st.sampled_from(",;\t "), st.integers(0, 6)
)
def test_a_bare_matrix_never_loses_a_number_unasked(seed, rows, columns, separator, digits):
    stored = np.random.default_rng(seed).uniform(-3, 9, (rows, columns)).round(digits)
    text = "\n".join(separator.join(f"{each:g}" for each in row) for row in stored)
    assert read_variables(io.BytesIO(text.encode()), ".").arrays["array"] == pytest.approx(stored, rel=1e-5)
