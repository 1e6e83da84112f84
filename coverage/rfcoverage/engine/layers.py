"""The layers that a run can write, and how each follows from the strongest cell's signal."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from rfcoverage.arrays import Array
from rfcoverage.errors import InputError, unknown

if TYPE_CHECKING:
    from rfcoverage.engine.reception import Reception


@dataclass(frozen=True)
class Layer:
    """One output raster."""

    name: str
    title: str
    unit: str
    compute: Callable[["Reception"], Array]
    """The values for a tile. Those at pixels that no cell reaches are discarded."""
    dtype: str = "float32"
    nodata: float = math.nan
    default: bool = False

    def values(self, reception: "Reception") -> Array:
        nodata = np.dtype(self.dtype).type(self.nodata)
        values = self.compute(reception).astype(self.dtype, copy=False)
        return np.where(reception.reached, values, nodata)


def rounded(decibels: Array) -> Array:
    """To 1/64 dB: far finer than any model is right, and a GeoTIFF of a quarter the size."""
    return np.rint(decibels * 64) / 64


LAYERS = {
    layer.name: layer
    for layer in (
        Layer("rx_power", "Received level", "dBm", lambda r: r.rx_power_dbm, default=True),
        Layer("path_loss", "Path loss", "dB", lambda r: rounded(r.path_loss_db), default=True),
        Layer("best_server", "Best server", "cell", lambda r: r.cell + 1, "int32", 0, True),
        Layer("extrapolated", "Extrapolated", "flags", lambda r: r.flags, "uint8", 255, True),
    )
}


def choose_layers(names: str | Iterable[str] | None) -> tuple[Layer, ...]:
    """The layers with these names, from a list or comma-separated text; None for the usual ones."""
    if names is None:
        names = ["default"]
    chosen = []
    for given in names.split(",") if isinstance(names, str) else names:
        name = given.strip().lower().replace("-", "_")
        if name in ("default", "all"):
            chosen += [layer for layer in LAYERS.values() if layer.default or name == "all"]
        elif name in LAYERS:
            chosen.append(LAYERS[name])
        elif name:
            raise InputError(f"layers: {unknown('layer', given, [*LAYERS, 'default', 'all'])}")
    if not chosen:
        raise InputError(f"layers: none is named; choose from {', '.join(LAYERS)}")
    return tuple(layer for layer in LAYERS.values() if layer in chosen)
