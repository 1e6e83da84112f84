import base64
import io
import re
from pathlib import Path

import folium
import numpy as np
import pytest
from PIL import Image

import reference
import rfcoverage as rf
from networks import project, site

NO_BASEMAP = {"basemap": "none"}
AWKWARD = "{{7*7}} {% x %} {# </script><img src=x onerror=alert(1)> ${x} `A&B` \\ \"' 東京"


@pytest.mark.parametrize(
    ("lon", "lat", "crs"),
    [(-84.02, 36.3, None), (23.9, 70, None), (179.99, -16.8, None), (-179.99, 65, "EPSG:3857")],
)
def test_overlay_lies_on_the_ground_that_it_describes(lon, lat, crs):
    sites = [site(lon=lon, lat=lat, radius_km=40), site(id="b", lon=lon, lat=lat + 0.6)]
    grid = {"crs": crs, "resolution_m": 150}
    page = rf.run(project(*sites, model="free-space", grid=grid), "out", layers="rx_power").map()
    (overlay,) = (
        c for c in page._children.values() if isinstance(c, folium.raster_layers.ImageOverlay)
    )
    image = Image.open(io.BytesIO(base64.b64decode(overlay.url.partition(",")[2])))
    painted = np.array(image.convert("RGBA"))[..., 3] > 0
    (south, west), (north, east) = overlay.bounds
    rows, cols = np.indices(painted.shape) + 0.5
    top, bottom = np.log(np.tan(np.radians(45 + np.array([north, south]) / 2)))
    lats = np.degrees(2 * np.arctan(np.exp(top + (bottom - top) * rows / image.height))) - 90
    lons = west + (east - west) * cols / image.width
    past_rim_m = np.min(
        [reference.bearing_and_metres(s, lons, lats)[1] - s["radius_km"] * 1000 for s in sites], 0
    )
    assert painted[past_rim_m < -150].all()
    assert not painted[past_rim_m > 150].any()


def test_page_needs_no_network_and_switches_layers_with_their_legends(open_page):
    rf.run(project(site(azimuth_deg=[0, 180]), map=NO_BASEMAP), "out")
    page = open_page("out/map.html")
    assert "-100 to -90 dBm" in page.inner_text(".rf-legend")
    first_image = page.get_attribute(".leaflet-image-layer", "src")
    page.locator(".leaflet-control-layers").get_by_text("Best server").click()
    assert page.inner_text(".rf-legend").split("\n") == ["Best server", "ridge/1", "ridge/2"]
    assert page.get_attribute(".leaflet-image-layer", "src") != first_image
    assert page.requested == []


def test_names_show_as_typed_and_the_site_is_amid_its_coverage(open_page):
    tiles = {"basemap": "https://tiles.example/{z}/{x}/{y}.png", "basemap_credit": AWKWARD}
    mast = site(id=AWKWARD, lon=-179.99, lat=65)
    rf.run(project(mast, name=f"</title>{AWKWARD}", map=tiles), "out", layers="best_server")
    page = open_page("out/map.html")
    assert page.title() == page.inner_text(".rf-panel h1") == f"</title>{AWKWARD}"
    assert AWKWARD in page.inner_text(".rf-legend")
    assert AWKWARD in page.inner_text(".leaflet-control-attribution")
    page.mouse.click(500, 400)
    assert page.inner_text(".leaflet-tooltip") == AWKWARD
    assert page.inner_text(".rf-site").count(AWKWARD) == 2
    assert all(url.startswith("https://tiles.example/") for url in page.requested)


def test_run_that_covers_nothing_still_has_a_map_and_says_so(open_page):
    result = rf.run(project(site(eirp_dbm=-90), map=NO_BASEMAP), "out")
    assert "nowhere does the level reach" in str(result.summary["warnings"])
    assert "0 km" in open_page("out/map.html").inner_text(".rf-panel")


def test_saved_page_links_no_script_or_style():
    rf.run(project(), "out")
    assert not re.search(
        r"<(script|link)[^>]+(src|href)=\"http", Path("out/map.html").read_text("utf-8")
    )


def test_large_grid_is_reduced_and_says_so():
    rf.run(project(grid={"resolution_m": 4}), "out", layers="best_server")
    assert "Shown at 1/2" in Path("out/map.html").read_text("utf-8")
