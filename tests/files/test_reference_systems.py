"""Positions use their stated reference system, and one bad row does not cost a list."""

import io
import json
from itertools import combinations

import numpy as np
import pytest
from pyproj import Geod, Transformer

from comp_core.cli.main import main
from comp_core.files import load_layout, load_scenario
from comp_core.network.scenario import positions
from tests.files.test_site_lists import SAMPLES, feature, geojson, read, table

SITES = [("Mill", 52.0983, 17.9937), ("School", 52.1048, 18.001), ("Tower", 52.0995, 18.0071)]
APART, GRID_APART = [879, 928, 723], [543, 168, 390]
CLEAN = table("name,lat,lon", "{name},{north},{east}", SITES)


def apart(content, **options):
    scenario, _ = read(content, **{"centre": None} | options)
    return [
        float(np.linalg.norm(one - other)) for one, other in combinations(positions(scenario.stations), 2)
    ]


def projected(code, sites=SITES, unit=1):
    project = Transformer.from_crs(4326, code, always_xy=True).transform
    return [
        (name, *(round(each / unit, 5) for each in project(east, north)[::-1])) for name, north, east in sites
    ]


def zoned(row, header="name,zone,x,y", south=False):
    sites = [(name, -north if south else north, east) for name, north, east in SITES]
    base = 32700 if south else 32600
    lines = (
        row.format(name=site[0], zone=zone, code=base + zone, north=north, east=east)
        for site, zone in zip(sites, (33, 34, 34), strict=True)
        for _, north, east in projected(base + zone, [site])
    )
    return "\n".join([header, *lines])


def packed(form):
    def text(degrees, width):
        minutes = degrees % 1 * 60
        return form.format(
            d=f"{int(degrees):0{width}}", n=int(degrees), m=minutes, w=int(minutes), s=minutes % 1 * 60
        )

    return [(name, text(north, 2), text(east, 3)) for name, north, east in SITES]


def with_crs(code, crs):
    return geojson([feature(*site) for site in projected(code)], crs=crs)


ROW = "{name},{east},{north}"
SAME_SITES = {
    **{
        name: SAMPLES / f"sites{name}.csv"
        for name in ("", "_two_zones", "_nmea", "_letter_inside", "_one_bad_row", "_weight_column")
    },
    "zones with N": zoned("{name},{zone}N,{east},{north}"),
    "zones with a southern band": zoned("{name},{zone}F,{east},{north}", south=True),
    "a hemisphere column": zoned("{name},{zone},South,{east},{north}", "name,UTM zone,hemisphere,x,y", True),
    "zones in Polish": zoned("{name},{zone}U,{east},{north}", "name,Strefa,x,y"),
    "a row of means": f"{CLEAN}\nAverage,52.1009,18.0006",
    "a column of units": table("name,x,y,unit", ROW + ",US survey feet", projected(2180, unit=0.3048)),
    "a crs in each feature": geojson([feature(*site) | {"crs": "EPSG:3395"} for site in projected(3395)]),
    "a code in each row": zoned("{name},{code},{east},{north}", "name,EPSG,x,y"),
    "a code in each point": zoned("{name},SRID={code};POINT({east} {north})", "name,geom"),
    "a code in the header": table("name,x_epsg3034,y_epsg3034", ROW, projected(3034)),
    "a code in a comment": table("# CRS: EPSG:3395\nname,x,y", ROW, projected(3395)),
    "a code in a title": table("Masts (EPSG 3857)\nname,x,y", ROW, projected(3857)),
    "kilometres": table("name,x_km,y_km", ROW, projected(2180, unit=1000)),
    "feet": table("name,Easting (ft),Northing (ft)", ROW, projected(2180, unit=0.3048)),
    "kilometres in a row of units": table("name,x,y\nname,km,km", ROW, projected(2180, unit=1000)),
    "degrees in a row of units": table("name,x,y\n,[deg],[deg]", ROW, SITES),
    "dashes in a row of units": table("name,lon,lat,kind,height\n,-,-,,m", ROW + ",mast,30", SITES),
    "an older crs": with_crs(3395, {"type": "EPSG", "properties": {"code": 3395}}),
    "a crs with a version": with_crs(3034, {"properties": {"name": "urn:ogc:def:crs:EPSG:6.6:3034"}}),
    "a crs as an address": with_crs(3034, "http://www.opengis.net/def/crs/EPSG/0/3034"),
    "a crs of degrees": with_crs(4326, {"properties": {"name": "urn:ogc:def:crs:OGC:1.3:CRS84"}}),
    "a logger's letters": table("name,lat,ns,lon,ew", "{name},{north},N,{east},E", packed("{d}{m:07.4f}")),
    "letters with no header": table("", "7,{name},N{north},E{east}", SITES),
    "a make of antenna": table("name,lat,lon,antennas", "{name},{north},{east},Panel 742", SITES),
}
ASKED = {
    "zones with no letter": (zoned("{name},{zone},{east},{north}", "name,fuseau,x,y"), {"crs": "utm-north"}),
    "zones in front": (zoned("{name},{zone}{east},{north}", "name,x,y"), {"crs": "utm-north"}),
    "band S or south": (zoned("{name},{zone}S,{east},{north}", south=True), {"crs": "utm-south"}),
    "metres under lat": (table("name,lon,lat", ROW, projected(2180)), {"crs": "metres"}),
    "a grid under lat": (table("name,lon,lat", ROW, projected(3857)), {"crs": "EPSG:3857"}),
    "a logger's, with no zeros": (table("name,lon,lat", ROW, packed("{n}{m:07.4f}")), {"crs": "ddmm"}),
    "packed seconds": (table("name,lon,lat", ROW, packed("{n}{w:02}{s:05.2f}")), {"crs": "ddmmss"}),
    "an unknown crs": (with_crs(2180, {"properties": {"name": "Local grid"}}), {"crs": "2180"}),
    "an unknown code": (with_crs(2180, {"properties": {"name": "EPSG:99999"}}), {"crs": "epsg:2180"}),
    "names that say nothing": (table("name,A,B", ROW, projected(2180)), {"coordinates": "x=A,y=B"}),
    "serial numbers": (
        table("permit,mast,name,p,q", "510687,684984," + ROW, SITES),
        {"coordinates": "lon=p,lat=q"},
    ),
    "no header": (table("", ROW, SITES), {"coordinates": "lon=2,lat=3"}),
    "no header, and spaces": (
        table("# x y", " {east}  {north}", projected(2180)),
        {"coordinates": "x=1,y=2"},
    ),
    "no header, and decimal commas": (
        table("", "{north};{east}", SITES).replace(".", ","),
        {"coordinates": "lat=1,lon=2"},
    ),
    "degrees under x_m": (table("name,x_m,y_m", ROW, SITES), {"coordinates": "lon=x_m,lat=y_m"}),
    "latitude under x": (
        table("name,y,x", ROW, [(name, north, east + 120) for name, north, east in SITES]),
        {"coordinates": "lon=y,lat=x"},
    ),
}


@pytest.mark.parametrize("form", SAME_SITES)
def test_what_a_list_states_gives_the_true_distances(form):
    assert apart(SAME_SITES[form]) == pytest.approx(APART, abs=1.2)


@pytest.mark.parametrize("form", ASKED)
def test_what_a_list_leaves_open_is_asked_and_the_answer_gives_the_true_distances(form):
    content, answer = ASKED[form]
    with pytest.raises(ValueError, match=f"{next(iter(answer))}=<"):
        apart(content)
    assert apart(content, **answer) == pytest.approx(APART, abs=1.2)


def test_degrees_to_two_places_under_x_and_y_are_not_taken_for_metres():
    with pytest.raises(ValueError, match="could be degrees or metres"):
        apart("name,x,y\nA,18.01,52.10\nB,18.02,52.11\n")
    with pytest.raises(ValueError, match="could be degrees or metres"):
        apart(SAMPLES / "sites_national.csv", user_file=io.BytesIO(b"x,y\n18.0012,52.1003\n"))
    assert apart("name,x,y\nA,0,0\nB,30,40\n") == [50]


def test_feet_become_metres():
    for name in ("sites_metres.csv", "sites_feet.geojson"):
        assert apart(SAMPLES / name) == pytest.approx(GRID_APART, abs=0.5)


def test_a_centre_in_degrees_needs_a_grid_with_a_name():
    source, options = SAMPLES / "sites_national.csv", {"centre": (52.1048, 18.001), "stations": 1}
    with pytest.raises(ValueError, match="looks like latitude and longitude, but the list is in metres"):
        read(source, **options)
    [station] = read(source, crs="EPSG:2180", **options)[0].stations
    assert (station.name, station.x_m, station.y_m) == (
        "School",
        pytest.approx(0, abs=1),
        pytest.approx(0, abs=1),
    )


@pytest.mark.parametrize(("name", "centre"), [("sites", (18.0, 52.1)), ("sites_national", (470716, 431089))])
def test_a_centre_with_its_numbers_swapped_is_refused(name, centre):
    with pytest.raises(ValueError, match="near one if its two numbers are swapped"):
        read(SAMPLES / f"{name}.csv", centre=centre)


def test_users_in_another_system_or_unit_stand_where_they_are():
    metres, kilometres = (
        table(f"name,x_{u},y_{u}", ROW, projected(2180, unit=s)) for u, s in (("m", 1), ("km", 1e3))
    )
    for sites, people, crs in (
        (metres, CLEAN, "EPSG:2180"),
        (CLEAN, metres, "EPSG:2180"),
        (metres, kilometres, None),
    ):
        scenario, _ = read(sites, user_file=io.BytesIO(people.encode()), crs=crs, centre="Mill", users=3)
        assert positions(scenario.users) == pytest.approx(positions(scenario.stations), abs=0.05)


@pytest.mark.parametrize("centre", [(52.1, 18), (-89.9, 40), (0, 179.999)])
def test_a_place_keeps_its_bearing_and_its_distance_from_the_centre(centre):
    bearings, lengths = np.array([10.0, 100, 250]), np.array([50.0, 3e3, 6e4])
    east, north, _ = Geod(ellps="WGS84").fwd([centre[1]] * 3, [centre[0]] * 3, bearings, lengths)
    scenario, _ = read(table("name,lon,lat", ROW, zip("ABC", north, east, strict=True)), centre=centre)
    expected = lengths[:, None] * np.stack([np.sin(np.radians(bearings)), np.cos(np.radians(bearings))], 1)
    assert positions(scenario.stations) == pytest.approx(expected, abs=0.3)


@pytest.mark.parametrize(
    "row", ["D,,", "D,n/a,n/a", "D,52.1", "D,521,18", "D,52.1,18,0,5", "D,0,0", "name,lat,lon", "3 sites"]
)
def test_a_bad_row_is_left_out_of_a_list_and_named(row):
    header, *rows = CLEAN.splitlines()
    for at in (0, 3):
        text = "\n".join([header, *rows[:at], row, *rows[at:]])
        assert apart(text) == pytest.approx(APART, abs=0.5)
        assert f"Left out 1 of 4 rows: row {at + 2}." in read(text, centre=None)[1]


def test_a_bad_first_row_is_not_taken_for_a_header():
    for row in ("D,n/a,18", "D,#N/A,#N/A", "D,,52"):
        scenario, notes = read(table(row, ROW, SITES), centre="Mill", coordinates="lon=2,lat=3")
        assert len(scenario.stations) == 3 and "Left out 1 of 4 rows: row 1." in notes


def test_radians_are_not_taken_for_degrees():
    with pytest.raises(ValueError, match="are in rad"):
        apart("lat_rad,lon_rad\n0.9093,0.3140\n0.9094,0.3142\n")


def test_a_bad_point_is_left_out_of_a_map():
    bad = {"type": "Feature", "geometry": {"type": "Point", "coordinates": None}}
    assert (
        "Left out 1 of 4 features: feature 1"
        in read(geojson([bad, *(feature(*s) for s in SITES)]), centre=None)[1]
    )


def test_bad_rows_stay_an_error_in_a_layout_and_where_they_are_the_rule():
    with pytest.raises(ValueError, match="Row 4: latitude must be a number"):
        load_layout(
            io.BytesIO(b"kind,lat,lon\nstation,52,18\nuser,52.001,18\nuser,#N/A,#N/A\nuser,52.002,18\n")
        )
    with pytest.raises(ValueError, match=r"Row 5: latitude .* swapped"):
        apart("lat,lon\n-74,40\n-80,35\n-87,41\n-97,32\n-118,34\n")


def test_the_command_line_takes_a_reference_system_and_shows_the_spacing(tmp_path, capsys):
    flags = ["solve", str(SAMPLES / "sites_national.csv"), "--users", "2", "--centre", "52.1,18.0", "--json"]
    assert main(flags) == 2 and "--crs <EPSG:code>" in capsys.readouterr().err
    assert main([*flags, "--crs", "EPSG:2180", "--save-scenario", str(tmp_path / "s.json")]) == 0
    output, notes = capsys.readouterr()
    assert json.loads(output)["status"] and "The stations are 722 to 927 m apart" in notes
    assert abs(positions(load_scenario(tmp_path / "s.json").stations)).max() < 600
