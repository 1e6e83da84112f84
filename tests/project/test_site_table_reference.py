"""Published site lists, with the values taken from each file by other means."""

import csv
import gzip
import re

import openpyxl
import pytest

import rfcoverage as rf

DEFAULTS = {"defaults.height_m": 30, "defaults.frequency_mhz": 900, "defaults.eirp_dbm": 50}


def degrees(whole, minutes, seconds, side):
    return (float(whole) + float(minutes) / 60 + float(seconds) / 3600) * (
        -1 if side in "SW" else 1
    )


def assert_places(cells, expected):
    found = [value for cell in cells for value in (cell.lat, cell.lon)]
    assert found == pytest.approx([float(value) for pair in expected for value in pair], abs=1e-9)


def test_things_network(reference_data):
    path = reference_data / "sites/ttn_zurich_gateways.csv"
    rows = list(csv.DictReader(path.read_text("utf-8").splitlines()))
    cells = rf.load(path, DEFAULTS).cells
    assert_places(cells, [(row["lat"], row["lng"]) for row in rows])
    assert [cell.id for cell in cells] == [row["eui_id"] for row in rows]
    assert (cells[0].height_m, dict(cells[0].properties)["altitude"]) == (30, "451")
    with pytest.raises(rf.InputError, match="'altitude' may be"):
        rf.load(path)


def test_opencellid(reference_data):
    path = reference_data / "sites/opencellid_cell_towers.csv.gz"
    rows = list(csv.DictReader(gzip.decompress(path.read_bytes()).decode().splitlines()))
    cells = rf.load(path, DEFAULTS).cells
    assert_places(cells, [(row["lat"], row["lon"]) for row in rows])
    assert cells[0].id == "UMTS-262-2-801-86355"
    assert {cell.radius_km for cell in cells} == {20}
    picked = rf.load(path, DEFAULTS | {"site_table.where": {"mcc": 262, "net": 2}}).cells
    assert len(picked) == sum((row["mcc"], row["net"]) == ("262", "2") for row in rows)


def test_fcc_list_with_titles_and_a_footnote(reference_data):
    path = reference_data / "sites/fcc_3650_fss.csv"
    rows = [row for row in csv.reader(path.read_text("cp1252").splitlines()[5:]) if row[2]]
    cells = rf.load(path, DEFAULTS).cells
    parts = [[re.findall(r"[\d.]+|[NSEW]", text) for text in row[2:4]] for row in rows]
    assert_places(cells, [(degrees(*lat), degrees(*lon)) for lat, lon in parts])
    assert [dict(cell.properties)["Licensee"] for cell in cells] == [r[7].strip() for r in rows]


def test_fcc_workbook(reference_data):
    path = reference_data / "sites/fcc_fss_earth_stations.xlsx"
    rows = [row for row in list(openpyxl.load_workbook(path)["Sheet1"].values)[2:] if row[13]]
    cells = rf.load(path, DEFAULTS).cells
    assert_places(cells, [(degrees(*row[13:17]), degrees(*row[17:21])) for row in rows])
    assert [cell.frequency_mhz for cell in cells] == [(row[21] + row[22]) / 2 for row in rows]


def test_fcc_kml_whose_polygons_are_not_sites(reference_data):
    path = reference_data / "sites/fcc_3650_radar_sites.kml"
    points = re.findall(r"<Point>\s*<coordinates>(.*?),(.*?),", path.read_text("utf-8"))
    cells = rf.load(path, DEFAULTS).cells
    assert_places(cells, [(lat, lon) for lon, lat in points])
    assert cells[0].name == "St. Inigoes MD"
