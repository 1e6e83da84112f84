"""A project in the form that the kernel reads."""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from rfcoverage.arrays import Array, FloatArray
from rfcoverage.engine import curves
from rfcoverage.engine.kernel import CELL, GROUP
from rfcoverage.geo.geodesy import chord_m, earth_centred, east_and_north
from rfcoverage.models.clutter import Clutter
from rfcoverage.models.declaration import Model
from rfcoverage.models.path import RadioPath
from rfcoverage.models.ranges import Extrapolation
from rfcoverage.project.cell import Cell
from rfcoverage.project.project import Project

LOSS_TOLERANCE_DB = 0.02
# At its steepest, 30 dB down, a pattern changes by 38 dB a beamwidth: this keeps within 0.02 dB.
_ELEVATION_TOLERANCE_BEAMWIDTHS = 0.0005
_CURVES_KEPT = 20_000


@dataclass(frozen=True)
class Scene:
    """All that a tile is computed from. It is picklable, and no tile changes it."""

    project: Project
    cells: Array
    """A `kernel.CELL` for each of the project's cells."""
    leaders: tuple[Cell, ...]
    """For each group, its cell with the narrowest vertical beam, which needs the finest angles."""

    @classmethod
    def of(cls, project: Project) -> "Scene":
        leaders: list[Cell] = []
        groups = []
        for cell in project.cells:
            if not leaders or _group_key(cell) != _group_key(leaders[-1]):
                leaders.append(cell)
            elif cell.antenna.weights[1] > leaders[-1].antenna.weights[1]:
                leaders[-1] = cell
            groups.append(len(leaders) - 1)
        cells = _kernel_cells(project)
        cells["group"] = groups
        return cls(project, cells, tuple(leaders))

    def reaching(self, nodes: FloatArray) -> Array:
        """The indices of the cells that may reach the tile with these earth-centred nodes."""
        middle = nodes[nodes.shape[0] // 2, nodes.shape[1] // 2]
        spread_m = np.linalg.norm(nodes - middle, axis=-1).max()
        away_m = np.linalg.norm(self.cells["position"] - middle, axis=-1)
        return np.flatnonzero(away_m <= (spread_m + self.cells["reach_m"]) * 1.0001)

    def pack(self, indices: Array) -> tuple[Array, Array, Array]:
        """The kernel's cells, groups and pieces for these cells alone."""
        cells = self.cells[indices]
        present, cells["group"] = np.unique(cells["group"], return_inverse=True)
        rx_height_m = self.project.receiver.height_m
        shelf = _Shelf()
        groups = []
        for group in present:
            cell = self.leaders[group]
            radius_m = cell.radius_km * 1000
            loss, *validity = _loss_curve(
                cell.model, cell.frequency_mhz, cell.height_m, rx_height_m, cell.clutter, radius_m
            )
            beamwidth_deg = cell.antenna.vertical_beamwidth_deg
            elevation = _elevation_curve(cell.height_m - rx_height_m, radius_m, beamwidth_deg)
            groups.append((shelf.place(loss), shelf.place(elevation), *validity))
        return cells, np.array(groups, GROUP), np.frombuffer(b"".join(shelf.curves), curves.PIECE)


class _Shelf:
    """Curves laid end to end, each once."""

    def __init__(self) -> None:
        self.curves: list[Any] = []
        self._places: dict[int, tuple[int]] = {}
        self._length = 0

    def place(self, curve: Array) -> tuple[int]:
        if id(curve) not in self._places:
            self._places[id(curve)] = (self._length,)
            self._length += len(curve)
            self.curves.append(curve)
        return self._places[id(curve)]


def _group_key(cell: Cell) -> tuple[Any, ...]:
    return (
        *(cell.lat, cell.lon, cell.height_m, cell.radius_km),
        *(cell.model, cell.frequency_mhz, cell.clutter),
    )


def _kernel_cells(project: Project) -> Array:
    cells, receiver = project.cells, project.receiver
    antennas = [cell.antenna for cell in cells]
    lon, lat = np.array([(cell.lon, cell.lat) for cell in cells]).T
    azimuth_deg = np.array([antenna.azimuth_deg or 0.0 for antenna in antennas])
    lean = np.radians([antenna.mechanical_tilt_deg for antenna in antennas])
    packed = np.zeros(len(cells), CELL)
    packed["position"] = earth_centred(lon, lat)
    packed["east"], packed["north"] = east_and_north(lon, lat)
    packed["reach_m"] = chord_m([cell.radius_km * 1000 for cell in cells])
    packed["drop_m"] = [cell.height_m - receiver.height_m for cell in cells]
    packed["level_dbm"] = [cell.eirp_dbm + receiver.gain_dbi for cell in cells]
    packed["azimuth_deg"] = (azimuth_deg + 180) % 360 - 180
    packed["cos_azimuth"] = np.cos(np.radians(azimuth_deg))
    packed["sin_azimuth"] = np.sin(np.radians(azimuth_deg))
    packed["tilt_deg"] = [antenna.tilt_deg for antenna in antennas]
    packed["cos_tilt"], packed["sin_tilt"] = np.cos(lean), np.sin(lean)
    packed["across_weight"], packed["below_weight"] = np.transpose([a.weights for a in antennas])
    packed["front_to_back_db"] = [antenna.front_to_back_db for antenna in antennas]
    return packed


@lru_cache(_CURVES_KEPT)
def _loss_curve(
    model: Model,
    frequency_mhz: float,
    tx_height_m: float,
    rx_height_m: float,
    clutter: Clutter,
    radius_m: float,
) -> tuple[Array, int, float, float]:
    """The loss's pieces, the flags that hold at any distance, and the valid squared chords."""

    def path(distance_m: Any) -> RadioPath:
        return RadioPath.of(distance_m / 1000, frequency_mhz, tx_height_m, rx_height_m, clutter)

    pieces = curves.fit(lambda d: model.loss_db(path(d)), radius_m, LOSS_TOLERANCE_DB)
    valid = model.valid(path(radius_m))
    flags = int(valid.flags(path(radius_m))) & ~Extrapolation.DISTANCE
    nearest, farthest = (
        float(chord_m(km * 1000)) ** 2 if km * 1000 < radius_m else math.inf
        for km in valid.distance_km
    )
    return pieces, flags, nearest, farthest


@lru_cache(_CURVES_KEPT)
def _elevation_curve(drop_m: float, radius_m: float, beamwidth_deg: float | None) -> Array:
    if beamwidth_deg is None:
        return curves.ZERO
    tolerance_deg = beamwidth_deg * _ELEVATION_TOLERANCE_BEAMWIDTHS
    return curves.fit(lambda d: np.degrees(np.arctan2(drop_m, d)), radius_m, tolerance_deg)
