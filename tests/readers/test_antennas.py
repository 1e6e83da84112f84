import re
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from antenna_files import (
    all_files,
    ant,
    az,
    el,
    field,
    horizontal_db,
    msi,
    nsma,
    nsma_cut,
    nsma_cuts,
    vertical_db,
)
from rfcoverage.readers.antennas.any_format import read_pattern, read_pattern_and_format

FILES = all_files()
ACROSS, BELOW = np.arange(360), np.arange(-10, 90)


def read(name, text, encoding="utf-8"):
    Path(name).write_bytes(text.encode(encoding))
    warnings = []
    return read_pattern(Path(name), warnings), "\n".join(warnings)


def assert_is_the_panel(pattern):
    assert pattern.attenuation_db(ACROSS, 6) == pytest.approx(horizontal_db(ACROSS), abs=0.01)
    assert pattern.attenuation_db(20, BELOW) == pytest.approx(vertical_db(BELOW), abs=0.01)


def decimal_commas(text):
    return text.replace(",", ";").replace(".", ",")


FORMS = {
    "clean": (str, "utf-8"),
    "byte-order mark": (str, "utf-8-sig"),
    "UTF-16": (str, "utf-16"),
    "UTF-16 with no mark": (str, "utf-16-le"),
    "Windows lines": (lambda text: text.replace("\n", " \t\r\n"), "utf-8"),
    "blank lines": (lambda text: "\n" + text.replace("\n", "\n\n"), "utf-8"),
    "no last newline": (str.rstrip, "utf-8"),
    "lower case": (str.lower, "utf-8"),
    "decimal commas": (decimal_commas, "utf-8"),
    "semicolons": (lambda text: re.sub("[ \t,]", ";", text), "utf-8"),
    "commas": (lambda text: re.sub("[ \t,]", ",", text), "utf-8"),
    "commas and spaces": (lambda text: re.sub("[ \t,]", ", ", text), "utf-8"),
    "empty cells": (lambda text: text.replace("\n", ",,\n"), "utf-8"),
    "typeset minus": (lambda text: text.replace("-", "\N{MINUS SIGN}"), "utf-8"),
    "comment lines": (lambda text: f"# 1\n; 2\n// 3\n! 4\n{text}# end\n", "utf-8"),
    "comments on rows": (lambda text: text.replace("\n", " ; checked\n"), "utf-8"),
}


@pytest.mark.parametrize("name", ["a.msi", "a.adf", "a.ant", "a.az"])
@pytest.mark.parametrize("form", FORMS)
def test_every_format_gives_the_same_antenna_however_it_was_saved(name, form):
    change, encoding = FORMS[form]
    Path("a.el").write_bytes(change(FILES["a.el"]).encode(encoding))
    pattern, warnings = read(name, change(FILES[name]), encoding)
    assert_is_the_panel(pattern)
    stated = (15, 900) if name in ("a.msi", "a.adf") else (None, None)
    assert (pattern.gain_dbi, pattern.frequency_mhz, warnings) == (*stated, "")


@settings(max_examples=10)
@given(st.integers(0, 2**32), st.integers(-60, 60), st.integers(0, 15))
def test_any_pattern_survives_every_format(seed, peak, tilt):
    h, v = np.random.default_rng(seed).uniform(0.5, 45, (2, 360)).round(2)
    h[peak] = v[tilt] = 0
    files = all_files(lambda angle: h[angle % 360], lambda angle: v[angle % 360])
    for name, text in files.items():
        Path(name).write_text(text)
    for name in files:
        pattern = read_pattern(Path(name), [])
        assert pattern.attenuation_db(ACROSS, tilt) == pytest.approx(h, abs=1e-3)
        assert pattern.attenuation_db(peak, BELOW) == pytest.approx(v[BELOW], abs=1e-3)


@pytest.mark.parametrize("suffix", [".txt", ".prn", ".dat", ".ANT", ".msi", ""])
@pytest.mark.parametrize(
    ("name", "expected"),
    [("a.msi", "MSI/Planet"), ("a.adf", "NSMA/TIA-804"), ("a.ant", "Radio Mobile")],
)
def test_the_format_is_told_by_content(name, expected, suffix):
    path = Path(f"b{suffix}")
    path.write_text(FILES[name])
    assert read_pattern_and_format(path, [])[1] == expected


@pytest.mark.parametrize(
    ("line", "gain_dbi", "warned"),
    [
        ("GAIN 15 dBi", 15, False),
        ("GAIN 15 dBd", 17.15, False),
        ("gain\t15,5DBI", 15.5, False),
        ("GAIN (dBi) 15", 15, False),
        ("GAIN_dBi 15", 15, False),
        ("GAIN; 15; dBi", 15, False),
        ("GAIN -3 (dBd)", -0.85, False),
        ("GAIN 15", 17.15, True),
        ("GAIN 15 dB", 17.15, True),
        ("GAIN 15\nGAIN_UNIT dBi", 15, False),
        ("GAIN", None, False),
        ("COMMENT no gain", None, False),
    ],
)
def test_msi_gain_is_dbd_unless_marked(line, gain_dbi, warned):
    pattern, warnings = read("a.msi", msi(line))
    assert pattern.gain_dbi == gain_dbi
    assert ("line 3: the gain has no unit" in warnings) == warned


@pytest.mark.parametrize(
    ("text", "mhz"),
    [("1.8 GHz", 1800), ("1710-1880 MHz", 1795), ("826,5", 826.5), ("1,800", None), ("L", None)],
)
def test_msi_frequency_is_read_or_left_out_with_a_warning(text, mhz):
    pattern, warnings = read("a.msi", FILES["a.msi"].replace("FREQUENCY 900", f"FREQUENCY {text}"))
    assert pattern.frequency_mhz == mhz
    assert ("is unclear" in warnings) == (mhz is None)


def test_msi_tilt_is_already_in_the_pattern():
    pattern, _ = read("a.msi", FILES["a.msi"].replace("ELECTRICAL", "6"))
    assert (pattern.tilt_deg, pattern.mechanical_tilt_deg) == (6, 0)


@pytest.mark.parametrize(
    "text",
    [
        msi(across=range(361), below=range(361)),
        msi(across=range(361)).replace("HORIZONTAL 361", "HORIZONTAL 360"),
        msi(across=range(-180, 180), below=range(-90, 91)),
        msi(across=range(359, -1, -1)),
        msi(below=[*np.arange(0, 12, 0.5), *range(12, 90), *range(90, 350, 10), *range(350, 360)]),
        re.sub(r"AL 360", "AL", FILES["a.msi"]),
        FILES["a.msi"] + "COMMENT measured in 2020\n",
    ],
    ids=["closed", "closed but not counted", "signed", "reversed", "uneven", "no count", "remark"],
)
def test_msi_angles_may_be_laid_out_in_any_way(text):
    pattern, warnings = read("a.msi", text)
    assert_is_the_panel(pattern)
    assert warnings == ""


def test_msi_cuts_need_not_touch_zero():
    pattern, warnings = read("a.msi", msi(h=lambda angle: horizontal_db(angle) + 4.32))
    assert_is_the_panel(pattern)
    assert (pattern.gain_dbi, warnings) == (15, "")


def test_msi_cuts_that_are_both_far_below_the_gain_are_warned_of():
    _, warnings = read("a.msi", msi(h=lambda _: 5, v=lambda angle: vertical_db(angle + 6) + 5))
    assert "boresight 5.0 dB above the file's value" in warnings


def test_msi_values_that_are_all_negative_are_gains():
    text = msi(h=lambda angle: -horizontal_db(angle), v=lambda angle: -vertical_db(angle))
    pattern, warnings = read("a.msi", text)
    assert_is_the_panel(pattern)
    assert "the values are negative" in warnings


@pytest.mark.parametrize(
    ("turn", "expected"),
    [(12, "sky, 6 degrees above"), (96, "sky, 90 degrees above"), (-84, "ground, 90 degrees")],
)
def test_a_beam_that_misses_the_horizon_is_warned_of(turn, expected):
    assert expected in read("a.msi", msi(v=lambda angle: vertical_db(angle + turn)))[1]


def test_a_wide_beam_a_little_above_the_horizon_is_not_warned_of():
    pattern, warnings = read("a.msi", msi(v=lambda a: abs((a + 185) % 360 - 180) / 20))
    assert (pattern.tilt_deg, warnings) == (-5, "")


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.msi", msi(below=[])),
        ("a.adf", nsma(nsma_cuts()[:1])),
        ("a.ant", ant(360)),
        ("a.az", az()),
    ],
    ids=["msi", "nsma", "ant", "az"],
)
def test_a_missing_vertical_cut_is_warned_of(name, text):
    pattern, warnings = read(name, text)
    assert pattern.attenuation_db(20, 45) == 0
    assert "has no vertical pattern" in warnings


@pytest.mark.parametrize(
    ("units", "level", "gain_dbi"),
    [
        ("DBD/DBR", lambda db: -db, 17.15),
        ("DBI/DBI", lambda db: 15 - db, 15),
        ("DBD/DBD", lambda db: 15 - db, 17.15),
        ("DBI/DBD", lambda db: 12.85 - db, 15),
        ("DBI/LIN", field, 15),
    ],
)
def test_nsma_units_are_those_of_gain_and_pattern(units, level, gain_dbi):
    pattern, warnings = read("a.adf", nsma(nsma_cuts(level, places=6), units))
    assert_is_the_panel(pattern)
    assert (pattern.gain_dbi, warnings) == (gain_dbi, "")


@pytest.mark.parametrize(
    ("units", "peak", "gain_dbi", "expected"),
    [
        ("DBI/DBR", 15, 15, "read as gains"),
        ("DBI/DBI", 12, 12, "though MDGAIN says 15"),
        ("DBR/DBR", 0, None, "a gain in DBR was left out"),
    ],
)
def test_nsma_units_at_odds_with_the_values_are_warned_of(units, peak, gain_dbi, expected):
    pattern, warnings = read("a.adf", nsma(nsma_cuts(lambda db: peak - db), units))
    assert_is_the_panel(pattern)
    assert pattern.gain_dbi == gain_dbi
    assert expected in warnings


def test_nsma_cross_polar_cuts_are_skipped():
    pattern, warnings = read("a.adf", nsma(nsma_cuts(lambda _: -30, "V/H") + nsma_cuts()))
    assert_is_the_panel(pattern)
    assert warnings == ""


def test_nsma_says_which_polarization_was_taken():
    pattern, warnings = read("a.adf", nsma(nsma_cuts() + nsma_cuts(lambda _: 0, "H/H")))
    assert_is_the_panel(pattern)
    assert "polarizations V, H, V was taken" in warnings


def test_nsma_says_which_frequency_was_taken():
    flat = nsma_cuts(lambda _: 0)
    pattern, warnings = read("a.adf", nsma(by_mhz={800: flat, 890: nsma_cuts(), 1000: flat}))
    assert_is_the_panel(pattern)
    assert pattern.frequency_mhz == 890
    assert "800, 890, 1000 MHz, that at 890 MHz was taken" in warnings


def test_nsma_envelopes_have_few_points_and_may_stop_near_the_beam():
    cuts = [
        nsma_cut("AZ", lambda angle: -abs(angle) / 3, angles=[-180, -120, -60, 0, 30, 180]),
        nsma_cut("EL", lambda angle: -abs(angle), angles=[-5, 0, 5]),
    ]
    pattern, warnings = read("a.adf", nsma(cuts))
    assert pattern.attenuation_db([90, 0], [0, 40]) == pytest.approx([30, 5])
    assert "reaches only 5 degrees below" in warnings


@pytest.mark.parametrize("ending", [",", ",45.0"])
def test_nsma_phases_are_ignored(ending):
    assert_is_the_panel(read("a.adf", re.sub(r"(\.\d\d)\n", rf"\1{ending}\n", FILES["a.adf"]))[0])


@pytest.mark.parametrize("lines", [540, 541, 720])
def test_radio_mobile_vertical_cuts_have_three_lengths(lines):
    assert_is_the_panel(read("a.ant", ant(lines))[0])


def test_radio_mobile_line_451_is_the_front_horizon():
    values = ["0"] * 360 + ["-20"] * 360
    values[450] = "0"
    assert read("a.ant", "\n".join(values))[0].attenuation_db(0, [-1, 0, 1]).tolist() == [20, 0, 20]


def test_radio_mobile_level_cut_does_not_count_tilt_twice():
    pattern, _ = read("a.ant", ant(h=lambda angle: horizontal_db(angle) + vertical_db(0)))
    assert pattern.attenuation_db(20, [0, 6]) == pytest.approx([4.32, 0])


def test_radio_mobile_positive_peak_is_not_a_gain():
    text = ant(h=lambda angle: horizontal_db(angle) - 9, v=lambda angle: vertical_db(angle) - 9)
    pattern, warnings = read("a.ant", text)
    assert_is_the_panel(pattern)
    assert pattern.gain_dbi is None
    assert "not as a gain" in warnings


@pytest.mark.parametrize("named", ["A.AZ", "A.EL"])
def test_either_splat_file_brings_the_other_and_the_mounting(named):
    Path("A.AZ").write_text(az("183.5"))
    Path("A.EL").write_text(el("1.1 130"))
    pattern = read_pattern(Path(named), [])
    assert_is_the_panel(pattern)
    mounting = (pattern.rotation_deg, pattern.mechanical_tilt_deg, pattern.tilt_azimuth_deg)
    assert mounting == (183.5, 1.1, 130)


def test_splat_elevations_alone_hold_in_all_azimuths():
    pattern, warnings = read("a.el", el())
    assert pattern.attenuation_db(ACROSS, 0) == pytest.approx(4.32, abs=0.01)
    assert "has no .az file" in warnings


def test_splat_values_are_fields_and_zero_is_a_deep_null():
    pattern, _ = read("a.az", "0\n0 1\n90 0.5\n180 0\n270 0.1\n")
    assert pattern.attenuation_db([90, 180, 270], 0) == pytest.approx([6.02, 80, 20], abs=0.01)
