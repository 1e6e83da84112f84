import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pyproj import Geod, Transformer

from rfcoverage.geo.geodesy import arc_m, centre, earth_centred
from rfcoverage.geo.grid import Grid, Window
from rfcoverage.geo.projection import Projection

LON, LAT = st.floats(-180, 180), st.floats(-89, 89)


@given(LON, LAT)
def test_earth_centred_agrees_with_proj(lon, lat):
    expected = Transformer.from_crs(4979, 4978, always_xy=True).transform(lon, lat, 0)
    np.testing.assert_allclose(earth_centred(lon, lat), expected, atol=1e-3)


@given(LON, LAT, st.floats(0, 360), st.floats(1, 500_000))
def test_chord_gives_the_geodesic_within_two_metres(lon, lat, bearing, metres):
    far_lon, far_lat, _ = Geod(ellps="WGS84").fwd(lon, lat, bearing, metres)
    chord = np.linalg.norm(earth_centred(lon, lat) - earth_centred(far_lon, far_lat))
    assert arc_m(chord) == pytest.approx(metres, abs=2)


@pytest.mark.parametrize(("lon", "middle"), [([179, -177], -179), ([-1, 3], 1), ([20], 20)])
def test_centre_takes_the_short_way_round(lon, middle):
    assert centre(np.array(lon), np.zeros(len(lon)))[0] == pytest.approx(middle)


@given(st.floats(-1e6, 1e6), st.floats(1, 1e5), st.sampled_from([0.5, 7.5, 30, 1000]))
def test_grid_is_the_smallest_aligned_one_around_its_box(left, size, resolution_m):
    box = left, left, left + size, left + size
    grid = Grid.covering(Projection("EPSG:32616", -87), box, resolution_m)
    assert grid.left % resolution_m == grid.top % resolution_m == 0
    assert -1e-9 <= left - grid.left <= resolution_m
    assert -1e-9 <= grid.left + grid.width * resolution_m - box[2] <= resolution_m


@given(st.integers(1, 99), st.integers(1, 99), st.integers(1, 40))
def test_tiles_cover_each_pixel_once(height, width, size):
    visits = np.zeros((height + 50, width + 50), int)
    for tile in Window(0, 0, height, width).tiles(size):
        visits[tile.row : tile.row + tile.height, tile.col : tile.col + tile.width] += 1
    assert (visits[:height, :width] == 1).all()
    assert visits.sum() == height * width
