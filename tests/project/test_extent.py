from pathlib import Path

import geopandas as gpd
import numpy as np
import pytest
import shapely

import reference
import rfcoverage as rf
from networks import config, project, site

TRIANGLE = shapely.Polygon([(-84.27, 36.29), (-84.22, 36.29), (-84.245, 36.33)])


@pytest.mark.parametrize(
    ("lon", "lat", "crs"),
    [([-84.2], 36, "EPSG:32616"), ([151], -34, "EPSG:32756"), ([179.9, -179.7], 5, "EPSG:32601")],
)
def test_default_crs_is_the_utm_zone_of_the_centre(lon, lat, crs):
    assert project(*(site(id=str(x), lon=x, lat=lat) for x in lon)).grid.crs == crs


def test_wide_area_gets_an_equal_area_projection():
    assert "laea" in project(site(), site(id="far", lon=-120), grid={}).grid.crs


def test_default_resolution_is_round_and_gives_about_2000_pixels():
    grid = project(site(radius_km=20), grid={}).grid
    assert grid.resolution_m == 20
    assert 2000 <= max(grid.shape) <= 2003


def test_resolution_is_in_metres_in_a_crs_of_feet():
    grid = project(grid={"crs": 2274, "resolution_m": 100}).grid
    assert grid.step == pytest.approx(100 * 3937 / 1200)
    assert grid.left / grid.step == pytest.approx(round(grid.left / grid.step))


def test_bounds_across_the_date_line():
    bounds = [179.9, -17, -179.9, -16.9]
    grid = project(site(lon=-179.95, lat=-16.95), grid={"bounds": bounds, "resolution_m": 100}).grid
    assert grid.shape == pytest.approx((111, 213), abs=6)


def test_cell_that_misses_the_bounds_is_reported():
    network = project(site(), site(id="far", lat=37), grid={"bounds": list(TRIANGLE.bounds)})
    assert "cannot be reached by 1 cell (far)" in network.warnings[0]


@pytest.mark.parametrize(("name", "crs"), [("a.geojson", 4326), ("a.gpkg", 2274), ("a.shp", 3857)])
def test_map_is_cut_to_an_area_given_relative_to_the_config(name, crs):
    Path("plan").mkdir()
    gpd.GeoSeries([TRIANGLE], crs=4326).to_crs(crs).to_file(f"plan/{name}")
    path = config(file="plan/network.toml", grid={"area": name, "resolution_m": 7.5})
    result = rf.run(path, "out", rasters_only=True)
    inside = shapely.contains_xy(TRIANGLE, *reference.pixel_degrees(result.path("rx_power")))
    assert (np.isfinite(result.read("rx_power")) != inside).mean() < 0.0005
    true_km2 = abs(reference.GEOD.geometry_area_perimeter(TRIANGLE)[0]) / 1e6
    assert result.summary["mapped_area_km2"] == pytest.approx(true_km2, rel=0.002)


def test_area_split_at_the_date_line_is_mapped_as_one():
    halves = [shapely.box(179.98, -17, 180, -16.98), shapely.box(-180, -17, -179.98, -16.98)]
    gpd.GeoSeries(halves, crs=4326).to_file("a.geojson")
    network = project(site(lon=180, lat=-16.99), grid={"area": "a.geojson", "resolution_m": 20})
    true_km2 = 2 * abs(reference.GEOD.geometry_area_perimeter(halves[0])[0]) / 1e6
    assert rf.run(network, "out").summary["reached_area_km2"] == pytest.approx(true_km2, rel=0.01)


def test_invalid_area_is_repaired_and_reported():
    bow_tie = shapely.Polygon([(-84.3, 36.3), (-84.2, 36.4), (-84.2, 36.3), (-84.3, 36.4)])
    gpd.GeoSeries([bow_tie], crs=4326).to_file("a.geojson")
    assert "repaired 1 invalid polygon" in project(grid={"area": "a.geojson"}).warnings[0]


def test_file_of_several_layers_needs_one_named():
    for layer in ("county", "town"):
        gpd.GeoSeries([TRIANGLE], crs=4326).to_file("a.gpkg", layer=layer)
    with pytest.raises(rf.InputError, match=r"county, town; name one in grid\.area_layer"):
        project(grid={"area": "a.gpkg"})
    assert project(grid={"area": "a.gpkg", "area_layer": "town"}).area.area > 0


@pytest.mark.filterwarnings("ignore:'crs' was not provided")
@pytest.mark.parametrize(
    ("shape", "crs", "words"),
    [
        (TRIANGLE, None, "has no CRS"),
        (TRIANGLE.centroid, 4326, "holds no polygon"),
        (shapely.box(7e5, 4e6, 8e5, 4.1e6), 4326, "do not fit its CRS"),
        (shapely.box(10, 50, 11, 51), 4326, "no cell reaches the area"),
    ],
)
def test_unusable_area(shape, crs, words):
    gpd.GeoSeries([shape], crs=crs).to_file("a.shp")
    with pytest.raises(rf.InputError, match=words):
        project(grid={"area": "a.shp"})
