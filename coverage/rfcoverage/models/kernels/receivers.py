"""The receivers of a set of radials as one flat list, row after row.

Formulas in closed form then run as single long loops, which is what LLVM vectorises.
"""

from typing import NamedTuple

import numpy as np

from rfcoverage.arrays import Array, FloatArray
from rfcoverage.models.radials import Radials


class Receivers(NamedTuple):
    """The radials as kernels take them. Heights are above sea level."""

    distance_m: FloatArray
    ground_m: FloatArray
    present: Array
    """These three have a value for each sample of each row."""
    first: Array
    last: Array
    offset: Array
    """Of each row. Its receiver at sample i is number `offset + i` of the list."""
    length_m: FloatArray
    tx_m: FloatArray
    rx_m: FloatArray
    """Of each receiver: its path and the antennas at the ends."""
    tx_height_m: float
    rx_height_m: float
    """Above the ground."""

    def per_receiver(self, of_rows: Array) -> Array:
        """Each row's value, once for each of its receivers."""
        return np.repeat(of_rows, np.maximum(self.last - self.first + 1, 0))

    def per_sample(self, of_receivers: FloatArray) -> FloatArray:
        """The receivers' values at their samples, with 0 at the others."""
        values = np.zeros(self.present.shape)
        values[self.present] = of_receivers
        return values


def list_receivers(radials: Radials) -> Receivers:
    distance_m = np.ascontiguousarray(radials.distance_m, float)
    ground_m = np.ascontiguousarray(radials.ground_m, float)
    first, last = np.array(radials.first, np.int64), np.array(radials.last, np.int64)
    counts = np.maximum(last - first + 1, 0)
    present = np.zeros(ground_m.shape, bool)
    for row, start, end in zip(present, first.tolist(), last.tolist(), strict=True):
        row[start : end + 1] = True
    return Receivers(
        distance_m,
        ground_m,
        present,
        first,
        last,
        offset=np.cumsum(counts) - counts - first,
        length_m=distance_m[present],
        tx_m=np.repeat(ground_m[:, 0] + radials.tx_height_m, counts),
        rx_m=ground_m[present] + radials.rx_height_m,
        tx_height_m=float(radials.tx_height_m),
        rx_height_m=float(radials.rx_height_m),
    )
