import gzip
import io
import math
import zipfile
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from openpyxl import Workbook

from comp_core import Scenario, Station, User
from comp_core.files import load_layout
from comp_core.files.layouts.earth import east_and_north
from comp_core.network.settings import MAX_CANDIDATES

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

SAMPLES = Path(__file__).parent / "samples"
CLEAN = """\
kind,name,x_m,y_m,power_dbm,backhaul_mnats,min_sinr_db,weight
station,Töölö,0,0,43.5,150,,
station,East,1200.5,-30.25,,inf,,
user,José,200.75,90,,,3.5,2
user,B 2,1450,-60.5,,,,
"""
EXPECTED = Scenario(
    (Station("Töölö", 0, 0, 43.5, 150), Station("East", 1200.5, -30.25, backhaul_mnats=math.inf)),
    (User("José", 200.75, 90, 3.5, 2), User("B 2", 1450, -60.5)),
)
HEADER, *ROWS = CLEAN.splitlines()
SEMICOLONS = CLEAN.replace(",", ";").replace(".", ",")
SITES = "Site ID,Latitude,Longitude\n" + "".join(f"S{n},{60 + n / 200},25\n" for n in range(100))


def layout(content, **options):
    return load_layout(stream(content), **options)


def stream(content):
    return io.BytesIO(content.encode() if isinstance(content, str) else content)


def workbook(**sheets):
    book = Workbook()
    for title, text in sheets.items():
        sheet = book.create_sheet(title)
        for line in text.splitlines():
            sheet.append(
                [float(cell) if cell[-1:].isdigit() and " " not in cell else cell for cell in line.split(",")]
            )
    saved = io.BytesIO()
    book.save(saved)
    return saved.getvalue()


SAVED_AS = {
    "clean": CLEAN,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.encode("utf-16"),
    "UTF-16 with no mark": CLEAN.encode("utf-16-be"),
    "Excel's Unicode text": CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "Windows-1252": CLEAN.encode("cp1252"),
    "old Mac line ends": CLEAN.replace("\n", "\r"),
    "semicolons and decimal commas": SEMICOLONS,
    "declared separator": "sep=;\n" + SEMICOLONS,
    "quoted decimal commas": CLEAN.replace("43.5", '"43,5"'),
    "thousands": SEMICOLONS.replace("1200,5", "1.200,5").replace("1450", "1.450"),
    "letter case": "\n".join([HEADER.upper(), *ROWS]).replace("user", "User"),
    "spaces": CLEAN.replace(",", " , ").replace("x_m", "X (m)"),
    "blank rows": "\n\n" + CLEAN.replace("\n", "\n,,,\n\n"),
    "title": "Campus trial, May\nDrawn to scale\n\n" + CLEAN,
    "row of units": "\n".join([HEADER, ",,[m],[m],dBm,Mnats/s,dB,", *ROWS]),
    "typographic minus": CLEAN.replace("-", "−"),
    "columns in another order": "\n".join(",".join(line.split(",")[::-1]) for line in CLEAN.splitlines()),
    "gzip": gzip.compress(CLEAN.encode()),
    "xlsx": workbook(Notes="Nothing here", Places="Campus trial\n\n" + CLEAN),
}


@pytest.mark.parametrize("form", SAVED_AS)
def test_a_file_as_people_save_it_gives_the_clean_result(form):
    assert layout(SAVED_AS[form]) == EXPECTED


@given(x=st.floats(-1e6, 1e6), separator=st.sampled_from(",;\t"), comma=st.booleans())
def test_any_coordinate_is_read_exactly(x, separator, comma):
    rows = [("kind", "name", "x_m", "y_m"), ("station", "A", repr(x), "0.5"), ("user", "B", "0", "0")]
    text = "\n".join(separator.join(f'"{cell}"' for cell in row) for row in rows)
    assert layout(text.replace(".", ",") if comma else text).stations[0].x_m == x


def test_stations_may_differ_in_their_antennas():
    text = "kind,name,x_m,y_m,antennas\nstation,A,0,0,8\nstation,B,300,0,2.0\nstation,C,0,9,\nuser,D,90,9,"
    assert layout(text, antennas=3).problem().antennas.tolist() == [8, 2, 3]
    for wrong, message in (("2.5", "a whole number"), ("0", "from 1 to"), ("two", "a number")):
        with pytest.raises(ValueError, match=f"Row 3: antennas must be {message}"):
            layout(text.replace("2.0", wrong))


def test_every_station_can_be_a_candidate():
    options = {"stations": 12, "users": 2}
    assert layout(SITES, **options).problem().allowed_links.sum() == 2 * 3
    assert layout(SITES, candidates=MAX_CANDIDATES, **options).problem().allowed_links.all()


def with_formula(stored, recalculated=False):
    """The sample, whose cell E2 is =40-10, with what a program stored as that cell's value."""
    saved = io.BytesIO()
    with zipfile.ZipFile(SAMPLES / "formula.xlsx") as old, zipfile.ZipFile(saved, "w") as new:
        for name in old.namelist():
            part = old.read(name).replace(b'<c r="E2"><f>40-10</f><v />', stored)
            new.writestr(name, part.replace(b'fullCalcOnLoad="1"', b"") if recalculated else part)
    return saved.getvalue()


def test_a_formula_with_no_stored_value_is_named():
    for content in ((SAMPLES / "formula.xlsx").read_bytes(), with_formula(b'<c r="E2"><f>40-10</f><v>0</v>')):
        with pytest.raises(ValueError, match="Cell E2 has a formula but no stored value"):
            layout(content)


@pytest.mark.parametrize(
    ("stored", "power"),
    [
        (b'<c r="E2"><f>40-10</f><v>30</v>', 30),
        (b'<c r="E2"><f>40-40</f><v>0</v>', 0),
        (b'<c r="E2" t="str"><f>""</f><v></v>', None),
    ],
)
def test_a_calculated_formula_gives_its_value(stored, power):
    assert layout(with_formula(stored, recalculated=True)).stations[0].power_dbm == power


def test_a_formula_in_an_unused_column_does_no_harm():
    assert (
        layout(workbook(Places=CLEAN.replace("weight", "weight,note").replace("3.5,2", "3.5,2,=A1+A")))
        == EXPECTED
    )


def test_a_workbook_expands_no_entities():
    saved = io.BytesIO()
    with zipfile.ZipFile(SAMPLES / "formula.xlsx") as old, zipfile.ZipFile(saved, "w") as new:
        for name in old.namelist():
            part = old.read(name).replace(b"<worksheet", b'<!DOCTYPE w [<!ENTITY e "West">]><worksheet')
            new.writestr(name, part.replace(b"<t>West", b"<t>&e;").replace(b"<f>40-10</f>", b""))
    with pytest.raises(ValueError, match="damaged"):
        layout(saved.getvalue())


def test_an_ambiguous_number_is_asked_about():
    text = "kind;name;x_m;y_m\nstation;A;1.250;0\nuser;B;0;0\n"
    with pytest.raises(ValueError, match=r"Row 2: x_m is '1\.250'.*decimals or thousands.*decimal="):
        layout(text)
    assert [layout(text, decimal=mark).stations[0].x_m for mark in ".,"] == [1.25, 1250]


def test_an_assumed_code_page_is_reported_and_can_be_stated():
    data = CLEAN.replace("Töölö", "Łódź").encode("cp1250")
    with pytest.warns(UserWarning, match="Line 2 is not UTF-8 text, so it was read as Windows-1252"):
        layout(data)
    assert layout(data, encoding="cp1250").stations[0].name == "Łódź"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "It is empty"),
        (HEADER, "a header but no rows"),
        (CLEAN.replace("y_m", "height"), "no header with the columns kind,name,x_m,y_m.*Row 1 has only"),
        (CLEAN.replace("200.75", "NaN"), "Row 4: x_m must be a number, not 'NaN'"),
        (CLEAN.replace("200.75", "0.2 km"), "Row 4: x_m must be a number"),
        (CLEAN[: CLEAN.index(",-60.5")], "Row 5: y_m is empty"),
        (CLEAN.encode("utf-16")[:-21], "truncated"),
        (CLEAN.encode().replace(b"East", b"E\xe4st"), "Line 3 is not UTF-8 text, though other parts are"),
        (CLEAN.replace("user,B", "relay,B"), "Row 5: kind must be station or user, not 'relay'"),
        (CLEAN.replace("B 2", "East"), "Rows 3 and 5 are both called 'East'"),
        (CLEAN.replace("90,,", "90,40,"), "Row 4 is a user, which has no power_dbm"),
        (CLEAN.replace("power_dbm", "power_w"), "'power_w' is not a known limit"),
        (CLEAN.replace("43.5", "4350"), "Row 2: power_dbm must be from -50 to 100"),
        ("kind,name,x_m,y_m\nstation,A,1,5,2,5\n", "Row 2 has 6 cells, but the table has 4 columns"),
        ('lat,lon,name\n60,25,"A\n60.1,25,B\n', "Row 2 cannot be read.*quotation mark"),
        ("lat,lon\n144.9,-37.8\n", "Row 2: latitude .* swapped"),
        ("\n".join([HEADER, *ROWS[2:]]), "lists no stations"),
        (workbook(One=CLEAN, Two=CLEAN), "'One', 'Two' all hold positions"),
        (workbook(One=CLEAN)[:-100], "truncated or damaged"),
        (b"\xd0\xcf\x11\xe0" + bytes(100), r"old \.xls"),
    ],
    ids=lambda value: value if isinstance(value, str) and "\n" not in value else "",
)
def test_a_fault_is_named_with_its_row(content, message):
    with pytest.raises(ValueError, match=message):
        layout(content)


def test_hundreds_of_sites_need_a_choice():
    with pytest.raises(ValueError, match=r"200 stations, and the limit is 128.*stations=3 and centre="):
        layout(SITES + "".join(f"T{n},{60 + n / 200},26\n" for n in range(100)))


@pytest.mark.parametrize("centre", ["S40", (60.2, 25)])
def test_the_nearest_few_to_the_centre_are_taken(centre):
    people = stream("lat,lon\n61,25\n60.2,25.001\n59,25\n60.201,25\n")
    scenario = layout(SITES, user_file=people, centre=centre, stations=3, users=2, antennas=2)
    assert [station.name for station in scenario.stations] == ["S39", "S40", "S41"]
    # At 60.2° north, a degree of latitude is 111.42 km and one of longitude 55.46 km.
    assert [station.y_m for station in scenario.stations] == pytest.approx([-557.1, 0, 557.1], abs=0.1)
    assert [(user.x_m, user.y_m) for user in scenario.users] == [
        pytest.approx((55.5, 0), abs=0.1),
        pytest.approx((0, 111.4), abs=0.1),
    ]
    assert scenario.antennas == 2


def test_the_date_line_is_no_gap():
    [(x, y)] = east_and_north(np.array([[0, -179.995]]), np.array([0, 179.995]))
    assert (x, y) == pytest.approx((1113.2, 0), abs=0.1)


@pytest.mark.parametrize("header", ["", "radio,mcc,net,area,cell,unit,lon,lat,range,a,b,c,d,e\n"])
def test_opencellid_has_longitude_first_and_several_cells_on_a_site(header):
    cells = [(1, 25, 60), (300, 25, 60), (600, 25, 60.01)]
    text = header + "".join(f"LTE,244,91,1,{cell},-1,{lon},{lat},500,4,1,0,0,0\n" for cell, lon, lat in cells)
    with pytest.warns(UserWarning, match="3 rows gave 2"):
        scenario = layout(text, centre="1", users=4)
    assert [(each.name, each.x_m, round(each.y_m)) for each in scenario.stations] == [
        ("1", 0, 0),
        ("600", 0, 1114),
    ]
    assert len({(user.x_m, user.y_m) for user in scenario.users}) == 4


def test_an_unknown_radio_in_the_first_row_is_not_taken_for_a_title():
    text = "My cells\nWIMAX,244,91,1,7,-1,25,60,500\nLTE,244,91,1,8,-1,25,60.01,500\n"
    assert [station.name for station in layout(text, users=1).stations] == ["7", "8"]


def test_degrees_and_metres_are_not_mixed():
    with pytest.raises(ValueError, match="One file gives metres"):
        layout(SITES, user_file=stream("x_m,y_m\n1,2\n"), stations=3)


def test_users_far_from_every_station_give_a_warning():
    with pytest.warns(UserWarning, match="Check that positions are in metres"):
        layout("kind,name,x_m,y_m\nstation,A,0,0\nuser,B,500000,0\n")
