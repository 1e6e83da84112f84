"""Layers resampled to Web Mercator, the only projection in which Leaflet lines an image up."""

import math
from pathlib import Path

import numpy as np
import rasterio

from rfcoverage.arrays import Array, FloatArray
from rfcoverage.geo.grid import Grid

MOST_SIDE_PIXELS = 2400
_FEWEST_SIDE_PIXELS = 1400
_LATITUDE_LIMIT = 85.05
_LATTICE = 8


def _northing(lat: FloatArray | float) -> FloatArray:
    """Web Mercator's y, in the unit that makes its x the longitude."""
    return np.degrees(np.arcsinh(np.tan(np.radians(lat))))


def _latitude(northing: FloatArray) -> FloatArray:
    return np.degrees(np.arctan(np.sinh(np.radians(northing))))


class MercatorView:
    """An image that covers a grid. Its longitudes run on across the date line."""

    def __init__(self, grid: Grid) -> None:
        west, south, east, north = _extent(grid)
        self.bounds = [[south, west], [north, east]]
        bottom, top = _northing(south), _northing(north)
        # A small grid gets a finer image, so that its turned pixels keep their shape.
        longer = np.clip(max(grid.shape), _FEWEST_SIDE_PIXELS, MOST_SIDE_PIXELS)
        pixel = max(east - west, top - bottom) / longer
        height, width = math.ceil((top - bottom) / pixel), math.ceil((east - west) / pixel)
        self.reduction = math.ceil(max(grid.shape) / MOST_SIDE_PIXELS)
        self._shape = tuple(-(-side // self.reduction) for side in grid.shape)

        down, across = (np.arange(0, side + _LATTICE, _LATTICE) + 0.5 for side in (height, width))
        lat = _latitude(top - down * (top - bottom) / height)
        lon = west + across * (east - west) / width
        lattices = grid.from_degrees(*np.meshgrid(lon, lat))
        # Row and column 0 of what `read` samples are a border of no data.
        row, col = (
            np.clip(_upsample(lattice * small / full, height, width) + 1, 0, small + 1).astype(
                np.intp
            )
            for lattice, small, full in zip(lattices, self._shape, grid.shape, strict=True)
        )
        self._source = row * (self._shape[1] + 2) + col

    def read(self, path: Path) -> Array:
        """A layer at the size that `warp` takes."""
        with rasterio.open(path) as raster:
            return raster.read(1, out_shape=self._shape)

    def warp(self, values: Array) -> Array:
        """The image of values from `read`, with 0 outside the grid."""
        return np.pad(values, 1).take(self._source)


def _extent(grid: Grid) -> tuple[float, float, float, float]:
    lon, lat = grid.outline()
    west, south, east, north = lon.min(), lat.min(), lon.max(), lat.max()
    for pole in (-90, 90):
        row, col = grid.from_degrees(grid.projection.centre_lon, pole)
        if 0 <= row <= grid.height and 0 <= col <= grid.width:
            south, north = min(south, pole), max(north, pole)
    south = np.clip(south, -_LATITUDE_LIMIT, _LATITUDE_LIMIT - 0.1)
    north = np.clip(north, -_LATITUDE_LIMIT + 0.1, _LATITUDE_LIMIT)
    return float(west), float(south), float(east), float(north)


def _upsample(lattice: FloatArray, height: int, width: int) -> FloatArray:
    values = np.nan_to_num(lattice, nan=-1e9, posinf=-1e9, neginf=-1e9).astype("f4")
    steps = np.arange(_LATTICE, dtype="f4") / _LATTICE
    values = values[:, :-1, None] + np.diff(values, axis=1)[:, :, None] * steps
    values = values.reshape(len(values), -1)[:, :width]
    values = values[:-1, None] + np.diff(values, axis=0)[:, None] * steps[:, None]
    return values.reshape(-1, width)[:height]
