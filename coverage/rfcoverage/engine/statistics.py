"""Areas in true square kilometres, summed over tiles."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from rfcoverage.arrays import Array, FloatArray
from rfcoverage.engine.reception import Reception
from rfcoverage.geo.blocks import SIDE
from rfcoverage.project.schema import Receiver


@dataclass(frozen=True)
class Areas:
    """How much ground is mapped, within a cell's radius, covered, and covered by extrapolation."""

    mapped: float = 0.0
    reached: float = 0.0
    covered: float = 0.0
    extrapolated: float = 0.0

    def __add__(self, other: "Areas") -> "Areas":
        return Areas(*(value + getattr(other, key) for key, value in vars(self).items()))

    def describe(self) -> dict[str, Any]:
        """The figures as summary.json gives them."""
        return {f"{key}_area_km2": round(value, 6) for key, value in vars(self).items()}


def measure(
    reception: Reception | None, inside: Array, pixel_km2: FloatArray, receiver: Receiver
) -> Areas:
    """The areas within one tile, whose blocks have pixels of these sizes."""
    weights = pixel_km2.repeat(SIDE, 0).repeat(SIDE, 1)[: inside.shape[0], : inside.shape[1]]
    masks = [inside]
    if reception is not None:
        covered = reception.reached & (reception.rx_power_dbm >= receiver.threshold_dbm)
        masks += [reception.reached, covered, covered & (reception.flags != 0)]
    return Areas(*(float(np.sum(weights, where=mask)) for mask in masks))
