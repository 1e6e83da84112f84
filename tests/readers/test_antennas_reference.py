"""Makers' files, against their own text."""

import numpy as np
import pytest

from rfcoverage.readers.antennas.any_format import read_pattern
from rfcoverage.readers.splat_site import read_qth

TQJ = "TQJ-8010-9011DT0_826.5_CO_P45_00T.msi"
ACROSS = np.arange(360)


@pytest.fixture
def folder(reference_data):
    return reference_data / "antennas"


def table(lines, delimiter=None):
    return np.loadtxt(lines, delimiter=delimiter).T


def msi_cuts(path):
    cuts = path.read_text().split("HORIZONTAL")[1].split("VERTICAL")
    return [table(cut.splitlines()[1:]) for cut in cuts]


def assert_cuts(pattern, across, horizontal_db, below, vertical_db):
    below = (below + 180) % 360 - 180
    below, vertical_db = below[abs(below) <= 90], vertical_db[abs(below) <= 90]
    read_db = pattern.attenuation_db(across, pattern.tilt_deg)
    assert read_db == pytest.approx(horizontal_db - horizontal_db.min(), abs=1e-6)
    read_db = pattern.attenuation_db(pattern.peak_azimuth_deg, below)
    assert read_db == pytest.approx(vertical_db - vertical_db.min(), abs=1e-6)


@pytest.mark.parametrize(
    ("name", "gain_dbi", "mhz"),
    [
        ("80010465_0791_x_co.msi", 3.10 + 2.15, 791),
        ("AMB4520R8v06_05T.msi", 16.95 + 2.15, 1845),
        ("B800A065-18-0E.pln", 13.6 + 2.15, 851),
        ("LTE-L_1960MHz_P1.txt", 3.43, 1960),
        ("RI_763.msi", 18.5, 763),
        (TQJ, 10, 826.5),
    ],
)
def test_msi_files(folder, name, gain_dbi, mhz):
    warnings = []
    pattern = read_pattern(folder / name, warnings)
    horizontal, vertical = msi_cuts(folder / name)
    assert_cuts(pattern, *horizontal, *vertical)
    assert (pattern.gain_dbi, pattern.frequency_mhz) == pytest.approx((gain_dbi, mhz))
    assert ["points at the sky" in warning for warning in warnings] == [True] * (name == TQJ)


def test_nsma_file(folder):
    path, warnings = folder / f"{TQJ}.adf", []
    pattern = read_pattern(path, warnings)
    (across, h), (up, v) = (
        table(cut.splitlines()[4:364], ",") for cut in path.read_text().split("PATCUT")[1:]
    )
    assert_cuts(pattern, across, -h, -up, -v)
    assert ["read as gains" in warning for warning in warnings] == [True]


@pytest.mark.parametrize("name", ["DB413-B.ant", "generic_antenna.ant", "yagi.ant"])
def test_radio_mobile_files(folder, name):
    db = -np.loadtxt(folder / name)
    assert_cuts(read_pattern(folder / name, []), ACROSS, db[:360], np.arange(-90, 91), db[360:541])


@pytest.mark.parametrize("name", ["DB413-B.az", "DB413-B.el", "wnju-dt.az", "wnju-dt.el"])
def test_splat_files(folder, name):
    (across, h), (below, v) = (
        table((folder / name).with_suffix(suffix).read_text().splitlines()[1:])
        for suffix in (".az", ".el")
    )
    h_db, v_db = -20 * np.log10(h), -20 * np.log10(np.maximum(v, 1e-4))
    assert_cuts(read_pattern(folder / name, []), across, h_db, below, v_db)


def test_the_two_tqj_files_hold_the_same_gains_at_shifted_angles(folder):
    msi, nsma = read_pattern(folder / TQJ, []), read_pattern(folder / f"{TQJ}.adf", [])
    assert (msi.gain_dbi, msi.frequency_mhz) == (nsma.gain_dbi, nsma.frequency_mhz)
    msi_db = msi.attenuation_db(ACROSS, msi.tilt_deg)
    assert nsma.attenuation_db(ACROSS, nsma.tilt_deg) == pytest.approx(msi_db, abs=0.16)
    # The conversion moved every value by a degree, and the beam from the zenith to the horizon.
    assert nsma.attenuation_db(ACROSS + 1, nsma.tilt_deg) == pytest.approx(msi_db, abs=1e-9)
    up = np.arange(1, 91)
    assert nsma.attenuation_db(nsma.peak_azimuth_deg, -up) == pytest.approx(
        msi.attenuation_db(msi.peak_azimuth_deg, up - 91), abs=1e-9
    )


def test_the_db413_files_agree_but_for_powers_written_in_place_of_fields(folder):
    ant, splat = (read_pattern(folder / f"DB413-B.{suffix}", []) for suffix in ("ant", "az"))
    below = np.arange(-10, 91)
    for across, down, rounding_db in ((ACROSS, 0, 0.003), (0, below, 0.72)):
        halved_db = splat.attenuation_db(across, down) / 2
        assert halved_db == pytest.approx(ant.attenuation_db(across, down), abs=rounding_db)


def test_splat_site(folder):
    keys, itm = read_qth(folder / "wnju-dt.qth", [])
    assert keys == {
        "id": "wnju-dt",
        "name": "WNJU-DT",
        "lat": pytest.approx(40 + 48 / 60 + 8 / 3600),
        "lon": pytest.approx(-74 - 14 / 60 - 47 / 3600),
        "height_m": 98.5,
        "frequency_mhz": 605,
        "erp_w": 650_000,
        "antenna": str((folder / "wnju-dt.az").absolute()),
    }
    assert list(itm.values()) == [15, 0.005, 301, 5, "horizontal", 50, 90]
