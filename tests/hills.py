"""Ground of known shape under the usual site, and profiles that owe nothing to the product."""

import numpy as np

import reference
from networks import ROOT, raster

JACKSBORO = str(ROOT / "configs/jacksboro.tif")
EARTH_M = 6_371_000 * 4 / 3
STEP_DEG = 0.0005


def dem(height, path="dem.tif", lon=-84.245, lat=36.303, reach_deg=0.08, **profile):
    """Writes height(metres east, metres north of a place) as a DEM, and returns its path."""
    offsets = np.arange(-reach_deg, reach_deg, STEP_DEG) + STEP_DEG / 2
    lons, lats = np.meshgrid(lon + offsets, lat - offsets)
    bearing, metres = reference.bearing_and_metres({"lon": lon, "lat": lat}, lons, lats)
    heights = height(metres * np.sin(np.radians(bearing)), metres * np.cos(np.radians(bearing)))
    heights = np.broadcast_to(heights, lons.shape).astype("f4")
    return raster(path, heights, lon - reach_deg, lat + reach_deg, STEP_DEG, **profile)


def rolling(east, north):
    return 300 + 60 * np.sin(east / 700) * np.cos(north / 900) + east / 100


def ridge(east, north):
    """80 m high, from north to south, 2 km east of the site."""
    return 100 + 80 * np.exp(-(((east - 2000) / 300) ** 2))


def profile(height, bearing_deg, metres, step_m=30):
    """The heights along a bearing, and the even step between them."""
    along = np.linspace(0, metres, int(np.ceil(metres / step_m)) + 1)
    turn = np.radians(bearing_deg)
    return height(along * np.sin(turn), along * np.cos(turn)), along[1]


def east_and_north(site, path):
    """Of each pixel of a layer, in metres from the site."""
    bearing, metres = reference.bearing_and_metres(site, *reference.pixel_degrees(path))
    return metres * np.sin(np.radians(bearing)), metres * np.cos(np.radians(bearing))
