"""The same three sites, as registers, map programs and people write them."""

import io
import json
import warnings
import zipfile
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from comp_core.cli.main import main
from comp_core.files import load_layout, load_scenario
from comp_core.files.layouts.angles import parse_angle, split_pair
from comp_core.network.scenario import positions

SAMPLES = Path(__file__).parent / "samples"
SITES = [("North", 47.003, 8.0), ("West", 46.998, 7.995), ("East", 46.998, 8.005)]
GRID = [("North", 5206300, 424000), ("West", 5205750, 423600), ("East", 5205750, 424400)]
# From North. At 47° north, a degree of latitude is 111.17 km and one of longitude 76.06 km.
METRES = np.array([[0, 0], [-380.3, -555.8], [380.3, -555.8]])
GRID_METRES = [[0, 0], [-400, -550], [400, -550]]


def read(content, **options):
    """The scenario round North, and the notes."""
    if isinstance(content, str):
        content = content.encode()
    with warnings.catch_warnings(record=True, action="always") as notes:
        source = io.BytesIO(content) if isinstance(content, bytes) else content
        scenario = load_layout(source, **{"centre": "North", "users": 2} | options)
    return scenario, " ".join(str(note.message) for note in notes)


def table(header, row, sites=SITES):
    return "\n".join(
        [header, *(row.format(name=name, north=north, east=east) for name, north, east in sites)]
    )


def dms(pattern):
    def written(degrees):
        minutes, seconds = divmod(round(degrees * 3600, 1), 60)
        return pattern.format(d=int(minutes // 60), m=int(minutes % 60), s=round(seconds, 1))

    return [(name, written(north), written(east)) for name, north, east in SITES]


def feature(name, north, east, **properties):
    geometry = {"type": "Point", "coordinates": [east, north, 512.0]}
    return {"type": "Feature", "properties": {"name": name, **properties}, "geometry": geometry}


def geojson(features, **members):
    return json.dumps({"type": "FeatureCollection", **members, "features": features})


def placemark(name, north, east, more=""):
    point = f"<Point><coordinates>\n {east},{north},0\n</coordinates></Point>"
    return f"<Placemark><name>{name}</name>{more}{point}</Placemark>"


def kml(body, encoding="UTF-8", doctype=""):
    opening = (
        f'<?xml version="1.0" encoding="{encoding}"?>{doctype}<kml xmlns="http://www.opengis.net/kml/2.2">'
    )
    return f"{opening}<Document>{body}</Document></kml>"


def kmz(text):
    saved = io.BytesIO()
    with zipfile.ZipFile(saved, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("files/legend.kml", kml(""))
        archive.writestr("doc.kml", text)
    return saved.getvalue()


def mercator(north, east):
    return 6378137 * np.log(np.tan(np.radians(45 + north / 2))), 6378137 * np.radians(east)


FEATURES = [feature(*site) for site in SITES]
PLACEMARKS = "".join(placemark(*site) for site in SITES)
MERCATOR = [(name, *map(float, mercator(north, east))) for name, north, east in SITES]
IN_DEGREES = {
    **{name: SAMPLES / name for name in ("sites.geojson", "sites_dms.csv", "sites_onecol.csv")},
    "a prefix": table("Operator,Sitename,Sitelat,Sitelng,Antennaht", "O2,{name},{north},{east},15"),
    "a suffix": table("name,LON_WGS84,LAT_WGS84,flat,along", "{name},{east},{north},1,2"),
    "units in the names": table("name,Latitude (°N),Longitude (deg E)", "{name},{north},{east}"),
    "Spanish": table("name;Latitud;Longitud", "{name};{north};{east}").replace(".", ","),
    "a type that is no kind": table("name,type,lat,lon", "{name},rooftop,{north},{east}"),
    "a direction that is no hemisphere": table("name,lat,lon,direction", "{name},{north},{east},W"),
    "a second pair": table("name,city_lat,city_lon,lat,lon", "{name},1,2,{north},{east}"),
    "degrees under X and Y": table("X,Y,name", "{east},{north},{name}"),
    "degrees beside a grid": table("name,x,y,lat,lon", "{name},424000,5206300,{north},{east}"),
    "Web Mercator": table("name,x_3857,y_3857", "{name},{east},{north}", MERCATOR),
    "letters first": table("name,lat,lon", "{name},N{north},E {east}"),
    "minutes and seconds with spaces": table("name,lat,lon", "{name},{north},{east}", dms("{d} {m} {s}")),
    "typographic marks": table("name,lat,lon", "{name},{north} N,{east} E", dms("{d}º {m}′ {s}″")),
    "in columns": table(
        "name,lat_deg,lat_min,lat_sec,lat_dir,lon_deg,lon_min,lon_sec,lon_dir",
        "{name},{north},N,{east},E",
        dms("{d},{m},{s}"),
    ),
    "in columns, axis last": table(
        "name;dg_lat;mn_lat;sc_lat;dg_lon;mn_lon;sc_lon", "{name};{north};{east}", dms("{d};{m};{s}")
    ),
    "one quoted column": table("name,Location", '{name},"({north}, {east})"'),
    "one column, longitude first": table("name\tlon,lat", "{name}\t{east} {north}"),
    "one column of decimal commas": table("name;GPS", "{name};{north} {east}").replace(".", ","),
    "one column of seconds": table("name;coords", "{name};{east}E {north}N", dms("{d}°{m}'{s}\"")),
    "WKT": table("WKT,name", "POINT Z ({east} {north} 0),{name}"),
    "GeoJSON in UTF-16": geojson(FEATURES).encode("utf-16"),
    "GeoJSON with other things": geojson(
        [
            {"type": "Feature", "properties": None, "geometry": None},
            {"type": "Feature", "geometry": {"type": "LineString", "coordinates": [[0, 0], [1, 1]]}},
            *(feature(*site, lat=1, lon=2, tags={"a": [1]}, type="mast") for site in SITES),
        ]
    ),
    "GeoJSON in Web Mercator": geojson(
        [feature(*site) for site in MERCATOR], crs={"properties": {"name": "urn:ogc:def:crs:EPSG::3857"}}
    ),
    "KML": kml(f"<Folder>{PLACEMARKS}<Placemark><Polygon/></Placemark></Folder>"),
    "KML in UTF-16": kml(PLACEMARKS, "UTF-16").encode("utf-16"),
    "KML in a code page": kml(f"<name>北京</name>{PLACEMARKS}", "GBK").encode("gbk"),
    "KMZ": kmz(kml(PLACEMARKS)),
}
IN_A_GRID = {
    "sites_utm.csv": SAMPLES / "sites_utm.csv",
    **{
        names: table(f"name,{names}", "{name},{east},{north}", GRID)
        for names in (
            "x,y",
            "x_m,y_m",
            "POINT_X,POINT_Y",
            "E_LV95,N_LV95",
            "Rechtswert,Hochwert",
        )
    },
    "north first": table("name,Northing (m),Easting (m)", "{name},{north},{east}", GRID),
    "zones of a planner": table("name,zone,x,y", "{name},{name},{east},{north}", GRID),
    "one zone": table("name,zone,x,y", "{name},32T,{east},{north}", GRID),
    "a row of units": table("name,x,y,gain,height\n,-,-,,m", "{name},{east},{north},3,30", GRID),
    "thousands": table("name;Ost;Nord", "{name};{east:,};{north:,}", GRID).replace(",", "."),
    "one column": table("name;position", "{name};{east} {north}", GRID),
    "GeoJSON": geojson([feature(*site) for site in GRID]),
}


@pytest.mark.parametrize("form", IN_DEGREES)
def test_degrees_in_any_form_give_the_same_layout(form):
    scenario, _ = read(IN_DEGREES[form])
    assert positions(scenario.stations) == pytest.approx(METRES, abs=0.1)
    assert scenario == read(table("name,lat,lon", "{name},{north},{east}"))[0]


@pytest.mark.parametrize("form", IN_A_GRID)
def test_a_national_grid_is_read_as_metres_and_centred(form):
    scenario, notes = read(IN_A_GRID[form])
    assert positions(scenario.stations).tolist() == GRID_METRES
    assert "in metres from 424000, 5206300" in notes


def test_users_in_a_grid_move_with_their_sites():
    scenario, _ = read(SAMPLES / "sites_utm.csv", user_file=io.BytesIO(b"x,y\n424010,5206280\n"))
    assert positions(scenario.users).tolist() == [[10, -20]]


def test_what_was_assumed_or_left_out_is_said():
    for forms, form, note in (
        (IN_DEGREES, "sites_onecol.csv", "'coordinates' was read as latitude, then longitude"),
        (IN_DEGREES, "degrees under X and Y", "lon=X,lat=Y, in degrees"),
        (IN_DEGREES, "GeoJSON with other things", "Left out 2 of 5 features"),
        (IN_DEGREES, "a prefix", "columns were not used: Operator, Antennaht"),
        (IN_A_GRID, "GeoJSON", "too large for degrees"),
        (IN_A_GRID, "one zone", "EPSG:32632 (WGS 84 / UTM zone 32N)"),
    ):
        assert note in read(forms[form])[1]


@pytest.mark.parametrize(
    ("text", "reason", "coordinates"),
    [
        (table("name,p,q", "{name},{north},{east}"), "Which of p, q are the positions", "lat=p,lon=q"),
        (
            table("name,rx_lat,rx_lon,tx_lat,tx_lon", "{name},1,2,{north},{east}"),
            "several pairs of positions: lon=rx_lon,lat=rx_lat or lon=tx_lon,lat=tx_lat",
            "lon=tx_lon,lat=tx_lat",
        ),
        (
            table("name,x,y", "{name},{east},{north}", [*SITES, ("Far", 52.1, 3)]),
            "degrees or metres",
            "lon=x,lat=y",
        ),
    ],
)
def test_columns_that_could_be_read_two_ways_are_asked_about(text, reason, coordinates):
    with pytest.raises(ValueError, match=f"{reason}.*coordinates=<"):
        read(text)
    scenario, _ = read(text, coordinates=coordinates, stations=3)
    assert positions(scenario.stations) == pytest.approx(METRES, abs=0.1)


def test_the_order_within_one_column_can_be_stated():
    text = table("name;coordinates", "{name};{east},{north}")
    scenario, _ = read(text, coordinates="lon=coordinates,lat=coordinates")
    assert positions(scenario.stations) == pytest.approx(METRES, abs=0.1)
    with pytest.raises(ValueError, match="no such columns"):
        read(text, coordinates="lon=a,lat=b")


@given(
    st.integers(-179 * 36000, 179 * 36000),
    st.sampled_from(
        [
            "{d}°{m:02}'{s:04.1f}\"{h}",
            "{h} {d}° {m}’ {s}”",
            "{sign}{d}:{m:02}:{s:04.1f}",
            "{d}-{m}-{s}{h}",
            "{d}d{m}m{s}s {h}",
            "{sign}{d}d {m}m {s}s",
            "{d}{h}{m:02}'{s}''",
            "{d:03}{m:02}{s:04.1f}{h}",
            "{sign}{d}° {minutes:.7f}'",
            "{degrees:.8f}°{h}",
        ]
    ),
)
def test_any_angle_is_read_alone_and_in_a_pair(tenths, form):
    (d, m), s = divmod(abs(tenths) // 600, 60), abs(tenths) % 600 / 10
    sign, h = ("-", "W") if tenths < 0 else ("", "E")
    text = form.format(d=d, m=m, s=s, sign=sign, h=h, minutes=m + s / 60, degrees=abs(tenths) / 36000)
    for written in (text, text.replace(".", ","), split_pair(f"12.5, {text}", east_first=False)[0]):
        assert parse_angle(written, "longitude", "") == pytest.approx(tenths / 36000, abs=1e-7)


def test_a_number_with_an_exponent_is_not_taken_for_east():
    text = table("name,lat,lon", "{name},{north:.6e},{east:.6E}")
    assert positions(read(text)[0].stations) == pytest.approx(METRES, abs=0.1)
    assert [parse_angle(text, "longitude", "") for text in ("8e0", "8.5e1", "8e-3")] == [None] * 3


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("lat,lon\n47°61'N,8°E\n", "Row 2: latitude .* not degrees, minutes and seconds"),
        ("lat,lon\n8°E,47°N\n", "Row 2: latitude .* swapped"),
        ("lat,lon\n-47°N,8°E\n", "sign and letter disagree"),
        ("lat,lon\n47°N,8°O\n", "Row 2: longitude must be a number"),
        ("name;coordinates\nA;47.0,8.0\nB;47.1\n", "Row 3: the position must be two coordinates, not '47.1'"),
        ("name,coordinates\nA,47.0,8.0\n", "Row 2 has 3 cells.*quotation marks"),
        ("name,x_px,y_px\nA,500,100\n", "are in px. Give both in metres or degrees"),
        ("lat,lon,lat\n1,2,3\n", "two columns for latitude"),
        (geojson([FEATURES[0], feature("B", 144.9, -37.8)]), "Feature 2: latitude .* swapped"),
        (geojson([feature("A", float("nan"), 8)]), "Feature 1: latitude must be from"),
        (geojson([feature("A", 10**400, 8), FEATURES[0]]), "Feature 1: latitude must be from"),
        (geojson([{"geometry": {"type": "Point", "coordinates": 8}}]), "Feature 1: a point must be"),
        (geojson([3]), "Feature 1 must be an object"),
        (geojson([]), "holds no points"),
        (geojson(FEATURES)[:-20], "truncated"),
        (kml(PLACEMARKS)[:-20], "truncated"),
        (kml(placemark("A", "north", 8)), "Placemark 1: latitude must be a number"),
        (kml("<NetworkLink><Link><href>other.kml</href></Link></NetworkLink>"), "never fetched"),
        ('<?xml version="1.0"?><gpx/>', "<gpx> is not KML"),
        (kmz(" " * 21_000_000), "would expand past the limit"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 50 and "\n" not in value else "",
)
def test_a_fault_is_named_with_its_place(content, message):
    with pytest.raises(ValueError, match=message):
        read(content)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_no_xml_entity_is_expanded_or_fetched(tmp_path, encoding):
    (tmp_path / "name.txt").write_text("North", encoding="utf-8")
    for entity in ('"North"', f'SYSTEM "{(tmp_path / "name.txt").as_uri()}"'):
        text = kml(PLACEMARKS.replace("North", "&e;"), encoding, f"<!DOCTYPE kml [<!ENTITY e {entity}>]>")
        for content in (text.encode(encoding), kmz(text.encode(encoding))):
            with pytest.raises(ValueError, match="entities, which are never expanded or fetched"):
                read(content)


def test_a_map_can_hold_a_whole_layout():
    limits = '<ExtendedData><Data name="antennas"><value>2</value></Data></ExtendedData>'
    folders = kml(placemark(*SITES[0], limits) + f"<Folder><name>Users</name>{placemark(*SITES[1])}</Folder>")
    properties = geojson([feature(*SITES[0], kind="station", antennas=2), feature(*SITES[1], kind="user")])
    for text in (folders, properties):
        scenario = load_scenario(io.BytesIO(text.encode()))
        assert [(each.name, each.antennas) for each in scenario.stations] == [("North", 2)]
        assert positions(scenario.users) == pytest.approx(METRES[1:2], abs=0.1)


@pytest.mark.parametrize("header", ["", "radio,mcc,net,area,cell,unit,lon,lat,range\n"])
def test_the_cells_of_one_lte_base_station_are_one_site(header):
    cells = [
        ("LTE", 91, 7 * 256 + 1, 60.0),
        ("LTE", 91, 7 * 256 + 255, 60.002),
        ("LTE", 91, 8 * 256, 60.003),
        ("LTE", 5, 7 * 256 + 2, 60.004),
        ("UMTS", 91, 7 * 256 + 3, 60.005),
        ("UMTS", 91, 7 * 256 + 4, 60.006),
    ]
    rows = (f"{radio},244,{net},1,{cell},-1,25,{north},500\n" for radio, net, cell, north in cells)
    scenario, notes = read(header + "".join(rows), centre="2047")
    assert [each.name for each in scenario.stations] == ["1793", "2048", "1794", "1795", "1796"]
    assert [round(each.y_m) for each in scenario.stations] == [0, 223, 334, 446, 557]
    assert "one LTE base station count as one site, at their mean position: 6 rows gave 5" in notes


def test_cell_numbers_with_thousands_marks_still_share_their_base_station():
    text = "LTE;244;91;1;68 445 885;-1;25;60;500\nLTE;244;91;1;68.445.886;-1;25;60,002;500\n"
    assert len(read(text, centre=(60, 25))[0].stations) == 1


def test_a_base_station_on_the_date_line_stays_there():
    text = "LTE,542,1,1,257,-1,179.999,-16.8,500\nLTE,542,1,1,258,-1,-179.997,-16.8,500\n"
    [station] = read(text, centre=(-16.8, -179.999))[0].stations
    assert (station.x_m, station.y_m) == (0, 0)


def test_sites_too_far_apart_for_random_users_are_pointed_out():
    assert (
        "over 20 km apart, which leaves users between them out of reach"
        in read(SAMPLES / "sites_far.csv", centre="A")[1]
    )
    assert "apart" not in read(SAMPLES / "sites.geojson")[1]


def test_the_command_line_takes_geojson_for_sites_and_not_for_a_scenario(tmp_path):
    source, saved = tmp_path / "sites.json", tmp_path / "scenario.json"
    source.write_text(geojson(FEATURES), encoding="utf-8")
    flags = ["--users", "2", "--centre", "North", "--method", "mrt", "--save-scenario", str(saved)]
    main(["solve", str(source), *flags])
    assert load_scenario(saved) == read(source)[0]
