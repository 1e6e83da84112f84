import csv
import json
import os
import shutil
import tomllib
from pathlib import Path

import pytest
from jsonschema import Draft7Validator

import rfcoverage as rf
from networks import ROOT

HEADER = ["Site ID", "Latitude", "Longitude", "Height (ft)", "Freq (MHz)", "EIRP (dBm)"]
ROWS = [["0172", 36.30, -84.24, 100, 800, 55], ["090e", 36.32, -84.19, 80, 800, 52]]


def table(path="sites.csv", header=HEADER, rows=ROWS):
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    with Path(path).open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows([header, *(row[: len(header)] for row in rows)])
    return path


def cells(path, overrides=None):
    return rf.load(path, overrides).describe()["cells"]


def settings(values):
    return [word for key, value in values.items() for word in ("--set", f"{key}={value}")]


def written(path="network.toml"):
    """The config's keys, once they have passed the schema that it points to."""
    text = Path(path).read_text("utf-8")
    schema = Path(path).parent / text.splitlines()[0].removeprefix("#:schema ")
    keys = tomllib.loads(text)
    validator = Draft7Validator(json.loads(schema.read_text("utf-8")))
    assert [error.message for error in validator.iter_errors(keys)] == []
    return keys


def uncomment(start, value=""):
    config = Path("network.toml")
    text = config.read_text("utf-8")
    assert f"\n# {start}" in text
    config.write_text(text.replace(f"\n# {start}", f"\n{start}{value}", 1), "utf-8")


def test_a_complete_table_gives_a_config_that_is_ready(cli):
    done = cli("init", table())
    assert done.out.endswith("Nothing is left to fill in.\nNext: rfcoverage check network.toml\n")
    assert written()["site_table"] == {"path": "sites.csv"}
    assert cells("network.toml") == cells("sites.csv")
    text = Path("network.toml").read_text("utf-8")
    assert '"Height (ft)"  height_m, read in ft' in text
    assert "TO DO" not in text


def test_gaps_are_left_for_the_user_to_fill(cli, refused):
    done = cli("init", table(header=HEADER[:4]))
    assert "give frequency_mhz" in done.out
    assert "give eirp_dbm or erp_w or power_dbm or power_w" in done.out
    assert written()["defaults"] == {}
    assert "frequency_mhz is missing" in refused("check", "network.toml")
    uncomment("frequency_mhz = ", 900)
    uncomment("erp_w = ", 100)
    filled = {"defaults.frequency_mhz": 900, "defaults.erp_w": 100}
    assert cells("network.toml") == cells("sites.csv", filled)


def test_each_ambiguous_column_is_settled_by_uncommenting_a_line(cli):
    header = ["id", "lat", "lon", "altitude", "Frequency", "Power"]
    done = cli("init", table(header=header), "--set", "site_table.columns.frequency_mhz=Frequency")
    assert 'choose what "altitude" means' in done.out
    assert 'choose what "Power" means' in done.out
    uncomment('columns.height_m = "altitude"')
    uncomment('columns.eirp_dbm = { column = "Power", unit = "dBm" }')
    assert len(written()["site_table"]["columns"]) == 3
    found = [(cell["height_m"], cell["eirp_dbm"]) for cell in cells("network.toml")]
    assert found == [(100, 55), (80, 52)]


def test_positions_that_are_not_found_are_asked_for(cli):
    done = cli("init", table(header=["id", "first", "second", *HEADER[3:]]))
    assert "where the positions are" in done.out
    uncomment("columns.lat = ", '"first"')
    uncomment("columns.lon = ", '"second"')
    assert [cell["lat"] for cell in cells("network.toml")] == [36.30, 36.32]


def test_offered_values_are_those_that_hold_anyway(cli):
    cli("init", table())
    before = rf.load("network.toml").describe()
    for start in ("losses_db", "radius_km", "clutter", "name", "height_m", "gain_dbi = 0", "thre"):
        uncomment(start)
    assert rf.load("network.toml").describe() == before
    for start in ("[terrain]", 'source = "cop', "[clutter]", 'source = "world'):
        uncomment(start)
    assert written()["terrain"] == {"source": "copernicus-30"}


def test_settings_are_written_in_and_their_paths_lead_from_the_config(cli):
    shutil.copy(ROOT / "configs/jacksboro.tif", "dem.tif")
    values = {"name": "Mine", "model": "itm", "terrain.dem": "dem.tif", "defaults.radius_km": 2}
    done = cli("init", table("lists/sites.csv"), "-o", "new plan/a.toml", *settings(values))
    assert done.out.endswith("check 'new plan/a.toml'\n")
    keys = written("new plan/a.toml")
    assert keys["site_table"] == {"path": "../lists/sites.csv"}
    assert (keys["name"], keys["terrain"]) == ("Mine", {"dem": "../dem.tif"})
    assert cells("new plan/a.toml") == cells("lists/sites.csv", values)


@pytest.mark.skipif(os.name == "nt", reason="links need a privilege on Windows")
def test_the_path_holds_from_a_linked_folder(cli):
    Path("deep/down").mkdir(parents=True)
    Path("link").symlink_to("deep/down")
    cli("init", table(), "-o", "link/a.toml")
    assert cells("link/a.toml") == cells("sites.csv")


@pytest.mark.skipif(os.name == "nt", reason="Windows forbids these names")
@pytest.mark.parametrize("name", ['a "b".csv', "a\\n.csv", "a\nb = 1.csv", "站点 📡.csv"])
def test_any_file_name_or_heading_stays_valid_toml(cli, name):
    path = table(name, [*HEADER, name], [[*row, "x"] for row in ROWS])
    assert cli("init", path).status == 0
    assert written()["site_table"] == {"path": name}
    assert cells("network.toml") == cells(name)


def test_a_path_that_is_not_utf8_is_refused(refused):
    assert "not UTF-8" in refused("init", table("sites.csv"), "--set", "grid.area=\udce9.json")
    assert not Path("network.toml").exists()


def test_no_file_is_overwritten(cli, refused):
    Path("rfcoverage.schema.json").write_text("older")
    Path("mine.toml").write_text("mine")
    assert "left alone" in refused("init", table(), "-o", "mine.toml")
    for config in ("a.toml", "b.toml"):
        cli("init", "sites.csv", "-o", config)
        assert written(config)
    assert Path("mine.toml").read_text() == "mine"
    assert Path("rfcoverage.schema.json").read_text() == "older"
    assert len(list(Path().glob("*.json"))) == 2


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["absent.csv"], "absent.csv"),
        ([ROOT / "configs/demo.toml"], "is a config already"),
        (["sites.csv", "-o", "plans"], "ends in .toml"),
        (["sites.csv", "-o", "sites.csv/a.toml"], "cannot be written"),
        (["sites.csv", "--set", "defaults.tilt=3"], "tilt_deg"),
        (["sites.csv", "--set", "sites.0172.tilt_deg=3"], "edit the row"),
    ],
)
def test_bad_input_writes_nothing(refused, arguments, cause):
    table()
    assert cause in refused("init", *arguments)
    assert [path.name for path in Path().iterdir()] == ["sites.csv"]


@pytest.mark.parametrize(
    "name",
    [
        "fcc_3650_fss.csv",
        "fcc_3650_radar_sites.kml",
        "fcc_fss_earth_stations.xlsx",
        "opencellid_cell_towers.csv.gz",
        "ttn_zurich_gateways.csv",
    ],
)
def test_a_real_list_gives_the_same_cells_once_its_gaps_are_filled(cli, reference_data, name):
    path = reference_data / "sites" / name
    # Some lists span a continent.
    given = {"grid.crs": 6933, "grid.resolution_m": 10_000, "site_table.skip_bad_rows": "true"}
    assert cli("init", path, *settings(given)).status == 0
    text = Path("network.toml").read_text("utf-8")
    if "\n# ignore = " in text:
        uncomment("ignore = ")
        given["site_table.ignore"] = written()["site_table"]["ignore"]
    for key, value in {"frequency_mhz": 900, "height_m": 30, "eirp_dbm": 40}.items():
        if f"\n# {key} =  " in text:
            uncomment(f"{key} =  ", value)
            given[f"defaults.{key}"] = value
    assert cells("network.toml") == cells(path, given) != []
