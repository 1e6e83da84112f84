import csv
import gzip
import re
import zipfile
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest

from rfcoverage import InputError
from rfcoverage.readers.tables.positions import read_positions
from rfcoverage.readers.tables.table import read_table


def read(source, columns=None, crs=None):
    if isinstance(source, str):
        Path("t.csv").write_text(source, encoding="utf-8")
        source = Path("t.csv")
    warnings = []
    table = read_table(source, None, warnings)
    found = read_positions(table, columns or {}, crs, warnings, setting="[site_table] columns")
    return found, "\n".join(warnings)


@pytest.mark.parametrize(
    "text",
    [
        "Site Latitude,SiteLongitude\n36.3,-84.245",
        "LATITUDE_WGS84,LONG_WGS84,long name,lat error\n36.3,-84.245,a,1",
        "Breite;Länge\n36,3;-84,245",
        "Latitude (N),Longitude (W)\n36.3,84.245",
        "Latitude (N/S),Longitude (E/W)\n36.3,-84.245",
        "lat,lon (west negative)\n36.3,-84.245",
        "lat,lon (positive west)\n36.3,84.245",
        "lat,N/S,lon,E/W\n36.3,N,84.245,W",
        "lat,lon,direction\n36.3,-84.245,S",
        "lat_d,lat_m,lat_s,lon_d,lon_m,lon_s\n36,18,0,-84,14,42",
        "LatDeg,LatMin,LatDir,LonDeg,LonMin,LonDir\n36,18,N,84,14.7,W",
        'id,Coordinates\na,"36.3, -84.245"',
        'id,"lon, lat"\na,"-84.245,36.3"',
        "id;GPS\na;84°14'42\"W 36°18'N",
        "id,location,WKT\na,Mill Hill,POINT Z (-84.245 36.3 10)",
        "lat,lon,x,y\n36.3,-84.245,1,2",
    ],
)
def test_position_in_any_columns(text):
    found, _ = read(text)
    assert found.problems == {}
    assert (*found.lon, *found.lat) == pytest.approx((-84.245, 36.3), abs=1e-12)


@pytest.mark.parametrize(
    ("text", "columns", "crs"),
    [
        ("Easting,Northing\n500000,0", {}, "EPSG:32616"),
        ("x;y\n500.000,0;0,0", {}, "EPSG:32616"),
        ("Title\na,b\n500000,0", {"x": "A", "y": "b"}, "EPSG:32616"),
        ("Location,Quito\n,id,a,b,c\n0,s,500000,0,1", {"x": "a", "y": "b"}, "EPSG:32616"),
        ("lat,lat deg,lat min,lon\n0.000000000001,5,30,-87", {"lat": "lat"}, None),
        ("WKT\nPOINT (500000 0)", {}, "EPSG:32616"),
        ("x,y\n-87,0", {}, "EPSG:4326"),
        ("lat,lat2,lon\n5,0,-87", {"lat": "lat2"}, None),
    ],
)
def test_settings_settle_the_position(text, columns, crs):
    found, _ = read(text, columns, crs)
    assert (*found.lon, *found.lat) == pytest.approx((-87, 0), abs=1e-9)


@pytest.mark.parametrize(
    ("text", "columns", "crs", "words"),
    [
        ("lat,rx_lat,lon\n1,2,3", {}, None, r"could each be lat.*\[site_table\] columns"),
        ("x,y\n1,2", {}, None, "need a CRS; set crs"),
        ("x,y\n1,2", {}, "UTM", "no known map CRS"),
        ("x (km),y (km)\n1,2", {}, "EPSG:32616", "not in the unit"),
        ("lat,lon\n1,2", {}, "EPSG:32616", "projected"),
        ("a,b\n1,2", {}, None, r"no column is headed lat.*\[site_table\] columns"),
        ("lat,lon\n1,2", {"lat": "latt"}, None, "did you mean 'lat'"),
        ("lat (rad),lon (rad)\n1,2", {}, None, "radians"),
        ("Latitude,,,Longitude,,\n36,18,0,84,14,42", {}, None, "minutes cannot be told"),
    ],
)
def test_doubtful_columns_are_refused(text, columns, crs, words):
    with pytest.raises(InputError, match=words):
        read(text, columns, crs)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("lat,lon (W)\n36.3,-84", "says west"),
        ("lat,lon,E/W\n36.3,84,\n36.3,84,W", "lon is '84 \\?'"),
        ("lat deg,lat min,lat sec,lon\n36,,5,-84", "lat is '36 \\? 5'"),
        ("lat deg,lat min,lon\n36.5,30,-84\n36,30,-84", "only the last"),
        ("lat (DD.MMSS),lon\n36.1442,-84", "could be minutes and seconds"),
        ("id,lat,lon\na,NA,3", "lat is missing"),
        ("id,WKT\na,SRID=27700;POINT (5 6)", "set crs to EPSG:27700"),
    ],
)
def test_doubtful_row_has_a_problem_and_no_position(text, words):
    found, _ = read(text)
    assert re.search(words, found.problems[0])
    assert np.isnan([found.lon[0], found.lat[0]]).all()


@pytest.mark.parametrize(
    ("text", "crs", "words"),
    [
        ("lat,lon,Datum\n36,-84,NAD 27", None, "NAD27"),
        ("lat,lon\n0,0", None, "unknown position"),
        ("x,y\n5400000,500000", "EPSG:25832", "x and y swapped"),
    ],
)
def test_suspect_position_is_warned_of(text, crs, words):
    assert words in read(text, crs=crs)[1]


def assert_positions(path, lon_and_lat, rows):
    found, warnings = read(path)
    assert len(lon_and_lat) == rows
    np.testing.assert_allclose(np.c_[found.lon, found.lat], lon_and_lat, rtol=0, atol=1e-12)
    return warnings


def angle(degrees, minutes, seconds, side):
    size = float(degrees) + float(minutes) / 60 + float(seconds) / 3600
    return size if side in "NE" else -size


@pytest.mark.parametrize(
    ("file", "opener", "lon", "rows"),
    [
        ("ttn_zurich_gateways.csv", open, "lng", 134),
        ("opencellid_cell_towers.csv.gz", gzip.open, "lon", 999),
    ],
)
def test_public_decimal_lists(reference_data, file, opener, lon, rows):
    path = reference_data / "sites" / file
    with opener(path, "rt", encoding="utf-8") as text:
        expected = [(float(row[lon]), float(row["lat"])) for row in csv.DictReader(text)]
    assert assert_positions(path, expected, rows) == ""


def test_fcc_list_with_titles_and_a_footnote(reference_data):
    path = reference_data / "sites/fcc_3650_fss.csv"
    parts = re.findall(r"(\d+)°(\d+)'([\d.]+)\"\"([NSEW])", path.read_text("cp1252"))
    angles = np.reshape([angle(*one) for one in parts], (-1, 2))
    warnings = assert_positions(path, angles[:, ::-1], 86)
    assert all(words in warnings for words in ("Windows-1252", "row 93", "NAD27"))


def test_fcc_workbook_with_angles_in_four_columns(reference_data):
    path = reference_data / "sites/fcc_fss_earth_stations.xlsx"
    with zipfile.ZipFile(path) as book:
        shared = ElementTree.fromstring(book.read("xl/sharedStrings.xml"))
        sheet = ElementTree.fromstring(book.read("xl/worksheets/sheet1.xml"))
    fields = {
        c.get("r"): "".join((shared[int(c[0].text)] if c.get("t") == "s" else c).itertext())
        for c in sheet.iterfind(".//{*}c")
    }
    expected = [
        [angle(*(fields[f"{letter}{row}"] for letter in letters)) for letters in ("RSTU", "NOPQ")]
        for row in range(3, 111)
    ]
    assert assert_positions(path, expected, 108) == ""


def test_fcc_kml_with_zones_beside_its_points(reference_data):
    path = reference_data / "sites/fcc_3650_radar_sites.kml"
    points = re.findall(r"<Point>\s*<coordinates>([^,]+),([^,]+)", path.read_text())
    assert "left out 3 features" in assert_positions(path, np.array(points, float), 3)
