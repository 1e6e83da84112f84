import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import reference
from rfcoverage.antenna.sector import Sector


@pytest.mark.parametrize(
    ("bearing", "elevation", "expected"),
    [(10, 4, 0), (42.5, 4, 3), (337.5, 4, 3), (10, 9, 3), (42.5, -1, 6), (190, 4, 30)],
)
def test_pattern_is_3_db_down_at_half_a_beamwidth(bearing, elevation, expected):
    sector = Sector(10, 65, 10, tilt_deg=4)
    assert sector.attenuation_db(bearing, elevation) == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize(("bearing", "peak_elevation"), [(0, 8), (90, 0), (180, -8), (270, 0)])
def test_mechanical_tilt_lifts_the_back_lobe_and_leaves_the_sides(bearing, peak_elevation):
    elevations = np.arange(-20, 21)
    sector = Sector(0, 360, 10, mechanical_tilt_deg=8)
    assert elevations[sector.attenuation_db(bearing, elevations).argmin()] == peak_elevation


@given(st.floats(0, 360), st.floats(-60, 60), st.floats(0, 360), st.floats(-20, 20))
def test_rotation_is_that_of_tr_38_901(bearing, elevation, azimuth, lean):
    keys = {"azimuth_deg": azimuth, "beamwidth_deg": 120, "vertical_beamwidth_deg": 60}
    keys |= {"tilt_deg": 3, "mechanical_tilt_deg": lean}
    expected = reference.attenuation(keys, bearing, elevation)
    assert Sector(**keys).attenuation_db(bearing, elevation) == pytest.approx(expected, abs=1e-6)
