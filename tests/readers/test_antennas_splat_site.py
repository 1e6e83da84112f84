from pathlib import Path

import pytest

from rfcoverage.errors import InputError
from rfcoverage.readers.splat_site import read_qth

LRP = ["25.000", "0.020", "320.000", "145.500", "6", "1", "0.70", "0.90", "50"]


def site(lat="40.5", lon="74.25", height="100", warnings=None, more=""):
    Path("hill.qth").write_text(f"#1 Hill; west\n{lat}\n{lon}\n{height}\n{more}", "utf-8")
    return read_qth(Path("hill.qth"), [] if warnings is None else warnings)


def write_lrp(name="hill.lrp", **changed):
    values = [changed.get(f"line{n}", value) for n, value in enumerate(LRP, 1)]
    lines = [f"{value}\t; 20 to 30 (a remark)\n" for value in values if value]
    Path(name).write_text("".join(lines) + "\nSee the manual.\n")


def test_a_site_alone_is_west_positive_and_in_feet():
    keys = {"id": "hill", "name": "#1 Hill; west", "lat": 40.5, "lon": -74.25, "height_m": 30.48}
    assert site() == (keys, {})


@pytest.mark.parametrize(
    ("text", "lon"),
    [
        ("74 15 0.0", -74.25),
        ("74 15", -74.25),
        ("74,25", -74.25),
        ("74°15'00\" W", -74.25),
        ("351.5", 8.5),
        ("351 30 0", 8.5),
        ("8.5 E", 8.5),
        ("360", 0),
    ],
)
def test_longitudes(text, lon):
    warnings = []
    assert (site(lon=text, warnings=warnings).keys["lon"], warnings) == (lon, [])


def test_a_negative_longitude_is_east_and_is_warned_of():
    warnings = []
    assert site(lon="-74 15 0", warnings=warnings).keys["lon"] == 74.25
    assert "read as 74.25 degrees east" in warnings[0]


@pytest.mark.parametrize(
    ("text", "lat"), [("-33 30 0", -33.5), ("-0 30 0", -0.5), ("33.5S", -33.5)]
)
def test_a_southern_sign_holds_for_minutes_too(text, lat):
    assert site(lat=text).keys["lat"] == lat


@pytest.mark.parametrize(
    ("text", "height_m"), [("30m", 30), ("30,5 Meters", 30.5), ("100 ft.", 30.48), ("100'", 30.48)]
)
def test_heights(text, height_m):
    assert site(height=text).keys["height_m"] == height_m


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ({"lat": "91"}, "line 2: '91' is not a latitude"),
        ({"lat": "40 75 0"}, "line 2"),
        ({"lat": "40.5 30"}, "line 2"),
        ({"lat": "-40 S"}, "line 2"),
        ({"lat": "74 W"}, "line 2"),
        ({"lon": "361"}, "line 3: '361' is not a longitude"),
        ({"lon": "74 -15 0"}, "line 3"),
        ({"height": "30 miles"}, "line 4: '30 miles' is not a height"),
        ({"height": "-5"}, "line 4"),
        ({"height": "1,200"}, "line 4: the comma"),
        ({"height": ""}, "line 3: the file ends early"),
        ({"more": "12\n"}, "line 5: a number follows"),
        ({"more": "Vale\n41\n75\n30\n"}, "line 6: a number follows"),
    ],
)
def test_a_bad_site_is_refused(given, expected):
    with pytest.raises(InputError, match=f"hill.qth, {expected}"):
        site(**given)


def test_the_lrp_gives_the_radio_and_the_model():
    write_lrp()
    keys, itm = site()
    assert (keys["frequency_mhz"], keys["erp_w"]) == (145.5, 50)
    assert itm == {
        "permittivity": 25,
        "conductivity": 0.02,
        "n0": 320,
        "climate": 6,
        "polarization": "vertical",
        "situation_pct": 70,
        "time_pct": 90,
    }


def test_the_folders_lrp_serves_a_site_without_its_own():
    write_lrp("splat.lrp", line4="440")
    assert site().keys["frequency_mhz"] == 440
    write_lrp()
    assert site().keys["frequency_mhz"] == 145.5


@pytest.mark.parametrize(("text", "erp_w"), [("0", None), ("", None), ("1.5 kW", 1500)])
def test_the_power_is_optional(text, erp_w):
    write_lrp(line9=text)
    assert site().keys.get("erp_w") == erp_w


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ({"line4": "1,800"}, "line 4: the frequency is 1.8"),
        ({"line5": "8"}, "line 5: the climate is 8"),
        ({"line6": "2"}, "line 6: the polarization is 2"),
        ({"line8": "90"}, "line 8: the fraction of time is 90; it should be less than 1"),
        ({"line1": "wet"}, "line 1: the permittivity 'wet' is not a number"),
        ({"line9": "47 dBm"}, "line 9: '47 dBm' is not an ERP"),
        ({"line9": "650,000"}, "line 9: the comma"),
        ({"line7": "", "line8": "", "line9": ""}, "line 8: the file ends before"),
    ],
)
def test_a_bad_lrp_is_refused(given, expected):
    write_lrp(**given)
    with pytest.raises(InputError, match=f"hill.lrp, {expected}"):
        site()


def test_the_antenna_is_the_az_or_else_the_el():
    for name in ("hill.el", "hill.az"):
        Path(name).touch()
        assert site().keys["antenna"] == str(Path.cwd() / name)
