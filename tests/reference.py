"""A slow, plain float64 map on pyproj's geodesics. It shares no code with the product."""

import numpy as np
import rasterio
from pyproj import Geod, Transformer

GEOD = Geod(ellps="WGS84")


def pixel_degrees(path):
    """The longitude and latitude of each pixel's centre, from the GeoTIFF alone."""
    with rasterio.open(path) as raster:
        rows, cols = np.indices(raster.shape) + 0.5
        x = raster.transform.c + cols * raster.transform.a
        y = raster.transform.f + rows * raster.transform.e
        return Transformer.from_crs(raster.crs.to_wkt(), 4326, always_xy=True).transform(x, y)


def bearing_and_metres(site, lon, lat):
    start = np.full_like(lon, site["lon"]), np.full_like(lon, site["lat"])
    bearing, _, metres = GEOD.inv(*start, lon, lat)
    return bearing, metres


def urban_hata(site, metres, hm=1.5):
    f, hb = np.log10(site["frequency_mhz"]), site["height_m"]
    a = (1.1 * f - 0.7) * hm - (1.56 * f - 0.8)
    loss = 69.55 + 26.16 * f - 13.82 * np.log10(hb) - a
    loss = loss + (44.9 - 6.55 * np.log10(hb)) * np.log10(np.maximum(metres, 1) / 1000)
    return np.maximum(loss, 32.448 + 20 * f + 20 * np.log10(np.hypot(metres, hb - hm) / 1000))


def attenuation(site, bearing, elevation):
    """With the rotation of 3GPP TR 38.901, equations 7.1-18 and 7.1-19."""
    phi = np.radians(bearing - site.get("azimuth_deg", 0))
    theta, beta = np.radians(90 + elevation), np.radians(site.get("mechanical_tilt_deg", 0))
    cos_theta = np.cos(phi) * np.sin(theta) * np.sin(beta) + np.cos(theta) * np.cos(beta)
    real = np.cos(phi) * np.sin(theta) * np.cos(beta) - np.cos(theta) * np.sin(beta)
    across = np.angle(real + 1j * np.sin(phi) * np.sin(theta), deg=True)
    below = np.degrees(np.arccos(cos_theta)) - 90 - site.get("tilt_deg", 0)
    total = 12 * (below / site.get("vertical_beamwidth_deg", np.inf)) ** 2
    if "azimuth_deg" in site:
        total = total + 12 * (across / site.get("beamwidth_deg", 65)) ** 2
    return np.minimum(total, site.get("front_to_back_db", 30))


def each_cell(sites, lon, lat, loss_of=urban_hata, hm=1.5):
    """Levels, losses and distances, a site to a row. The level is -inf beyond the radius."""
    levels, losses, distances = [], [], []
    for site in sites:
        bearing, metres = bearing_and_metres(site, lon, lat)
        elevation = np.degrees(np.arctan2(site["height_m"] - hm, metres))
        loss = loss_of(site, metres, hm)
        level = site["eirp_dbm"] - attenuation(site, bearing, elevation) - loss
        levels.append(np.where(metres <= site["radius_km"] * 1000, level, -np.inf))
        losses.append(loss)
        distances.append(metres)
    return np.array(levels), np.array(losses), np.array(distances)


def clear_of_edges(sites, distances):
    """Pixels over 100 m from every mast, and not within rounding of the end of a radius."""
    radii = np.array([site["radius_km"] * 1000 for site in sites])
    from_rim = np.abs(distances.T - radii).T
    return (distances > 100).all(axis=0) & (from_rim > 2).all(axis=0)


def sample(path, lon, lat):
    """The values of a raster's pixels at these points; NaN outside it and for no data."""
    with rasterio.open(path) as file:
        values = np.pad(
            file.read(1, masked=True).astype(float).filled(np.nan), 1, constant_values=np.nan
        )
        x, y = Transformer.from_crs(4326, file.crs.to_wkt(), always_xy=True).transform(lon, lat)
        cols = np.floor((x - file.transform.c) / file.transform.a)
        rows = np.floor((y - file.transform.f) / file.transform.e)
        return values[
            rows.clip(-1, file.height).astype(int) + 1, cols.clip(-1, file.width).astype(int) + 1
        ]
