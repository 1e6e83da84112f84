import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rfcoverage.antenna.pattern import Cut, Pattern
from rfcoverage.antenna.sector import Sector

ANGLES = np.arange(-180, 180.0)


def parabola(peak_deg, width_deg, floor_db=0):
    apart = (ANGLES - peak_deg + 180) % 360 - 180
    return Cut(ANGLES, np.minimum(12 * (apart / width_deg) ** 2, 30) + floor_db)


@given(st.integers(-80, 80), st.integers(20, 100), st.integers(-10, 15), st.floats(0, 9))
def test_parabolic_cuts_give_the_parametric_pattern_even_if_one_was_taken_level(
    peak, width, tilt, floor
):
    pattern = Pattern.of("p", parabola(peak, width, floor), parabola(tilt, 10))
    across, below = np.meshgrid(ANGLES, np.arange(-60, 61))
    expected = Sector(peak, width, 10, tilt).attenuation_db(across, below)
    np.testing.assert_allclose(pattern.attenuation_db(across, below), expected, atol=1e-6)
    assert (pattern.peak_azimuth_deg, pattern.tilt_deg) == (peak, tilt)
    assert (pattern.beamwidth_deg, pattern.vertical_beamwidth_deg) == pytest.approx(
        (width, 10), abs=0.05
    )


def test_beam_at_the_back_takes_the_back_of_the_vertical_cut():
    assert Pattern.of("p", parabola(180, 60), parabola(176, 10)).tilt_deg == 4


def test_uneven_and_partial_cuts_keep_their_own_points():
    vertical = Cut(np.array([-10, 0.3, 0.4, 90]), np.array([9, 0, 1, 20]))
    pattern = Pattern.of("p", Cut(np.array([0, 90, 352.5]), np.array([0, 6, 3])), vertical)
    assert pattern.attenuation_db([-7.5, 45, 0, 0], [0.3, 0.3, 0.4, -50]) == pytest.approx(
        [3, 3, 1, 9]
    )


def test_mounting_in_the_file_turns_the_pattern_and_leans_it_its_own_way():
    mounting = {"rotation_deg": 40, "mechanical_tilt_deg": 6, "tilt_azimuth_deg": 130}
    sector = Sector.with_pattern(
        Pattern.of("p", parabola(0, 300), parabola(0, 10), **mounting), None, 0, 0
    )
    elevations = np.arange(-10, 11)
    peaks = [elevations[sector.attenuation_db(way, elevations).argmin()] for way in (130, 40, 310)]
    assert peaks == [6, 0, -6]
    assert sector.attenuation_db(40, 0) == pytest.approx(0, abs=1e-6)
