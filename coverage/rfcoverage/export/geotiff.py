"""Layers as Cloud Optimized GeoTIFFs, written a tile at a time.

GDAL writes that layout only as a copy, so tiles go into an uncompressed, sparse scratch file first.
"""

import errno
import json
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import rasterio
import rasterio.shutil
import rasterio.windows
from rasterio._err import CPLE_BaseError
from rasterio.errors import RasterioError
from rasterio.transform import Affine

from rfcoverage.arrays import Array
from rfcoverage.engine.layers import Layer
from rfcoverage.geo.grid import Grid, Window
from rfcoverage.version import __version__

BLOCK = 512
_GDAL_CACHE_BYTES = 128 * 2**20
_MOST_CELLS_IN_TAGS = 200


def gdal_settings() -> Any:
    """A context in which GDAL's memory is bounded and it leaves no files of its own."""
    return rasterio.Env(
        GDAL_CACHEMAX=_GDAL_CACHE_BYTES, GDAL_PAM_ENABLED="NO", COG_TMP_COMPRESSION="NONE"
    )


def run_tags(project: dict[str, Any]) -> dict[str, str]:
    """The run's parameters, so that a raster still explains itself away from its folder."""
    cells = project["cells"]
    tags = {
        "TIFFTAG_SOFTWARE": f"rfcoverage {__version__}",
        "name": project["name"],
        "model": ", ".join(project["models"]),
        "resolution_m": f"{project['grid']['resolution_m']:g}",
        "cell_count": str(len(cells)),
        "cells": json.dumps(cells) if len(cells) <= _MOST_CELLS_IN_TAGS else "see summary.json",
    }
    for key in ("frequency_mhz", "radius_km"):
        low, high = min(cell[key] for cell in cells), max(cell[key] for cell in cells)
        tags[key] = f"{low:g}" if low == high else f"{low:g} to {high:g}"
    if project["credits"]:
        tags["TIFFTAG_COPYRIGHT"] = "; ".join(project["credits"])
    if project["terrain"]:
        tags["terrain"] = project["terrain"]["name"]
    if project["clutter"]:
        tags["landcover"] = ", ".join(project["clutter"]["landcover"])
        tags["landcover_scheme"] = project["clutter"]["scheme"]
    receiver = project["receiver"].items()
    return tags | {f"receiver_{key}": str(value) for key, value in receiver if value is not None}


@contextmanager
def _as_os_errors() -> Iterator[None]:
    try:
        yield
    except (RasterioError, CPLE_BaseError) as error:
        raise OSError(errno.EIO, f"{error.__cause__ or error}; is the disk full?") from error


class LayerWriter:
    """Collects one layer's tiles. Those that are never written hold no data."""

    def __init__(self, path: Path, layer: Layer, grid: Grid, tags: dict[str, str]) -> None:
        self._path, self._layer = path, layer
        self._scratch_path = path.with_suffix(".scratch")
        self._written: set[tuple[int, int]] = set()
        with _as_os_errors():
            self._scratch = rasterio.open(
                self._scratch_path,
                "w",
                driver="GTiff",
                width=grid.width,
                height=grid.height,
                count=1,
                dtype=layer.dtype,
                nodata=layer.nodata,
                crs=rasterio.CRS.from_user_input(grid.crs),
                transform=Affine(*grid.transform()),
                tiled=True,
                blockxsize=BLOCK,
                blockysize=BLOCK,
                sparse_ok=True,
                bigtiff="YES",
            )
        self._scratch.set_band_description(1, layer.name)
        self._scratch.set_band_unit(1, layer.unit)
        self._scratch.update_tags(**tags, layer=layer.name, unit=layer.unit)

    def write(self, window: Window, values: Array) -> None:
        place = rasterio.windows.Window(window.col, window.row, window.width, window.height)
        with _as_os_errors():
            self._scratch.write(values[None], window=place)
        if (~np.isnan(values) if self._continuous else values != self._layer.nodata).any():
            self._written.add((window.row // BLOCK, window.col // BLOCK))

    def finish(self, threads: int) -> None:
        """Compress the layer into its file, with overviews."""
        with gdal_settings(), _as_os_errors():
            self._scratch.close()
            with rasterio.open(self._scratch_path) as scratch:
                # Closing reports no failure, and a block lost in it would pass for no coverage.
                for row, col in self._written:
                    scratch.block_size(1, row, col)
                rasterio.shutil.copy(
                    scratch,
                    self._path,
                    driver="COG",
                    blocksize=BLOCK,
                    compress="DEFLATE",
                    level=1,
                    predictor="FLOATING_POINT" if self._continuous else "NO",
                    resampling="AVERAGE" if self._continuous else "NEAREST",
                    bigtiff="IF_SAFER",
                    num_threads=threads,
                )
            with rasterio.open(self._path) as finished:
                # The last block is the last thing in the file, so a short file fails here.
                finished.read(1, window=((finished.height - 1, None), (finished.width - 1, None)))
        self._scratch_path.unlink()

    def close(self) -> None:
        self._scratch.close()

    @property
    def _continuous(self) -> bool:
        return self._layer.dtype == "float32"
