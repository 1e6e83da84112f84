"""The ground around one mast, from which profiles are drawn along true geodesics."""

from typing import Any

import numpy as np

from rfcoverage.arrays import Array, FloatArray
from rfcoverage.engine.landcover import Covered, cover_of_window
from rfcoverage.engine.terrain.sampling import (
    mark_visible,
    sample_classes,
    sample_ground,
    state_to_sample,
)
from rfcoverage.geo.geodesy import WGS84
from rfcoverage.geo.grid import Box, Grid
from rfcoverage.models.clutter import CLUTTER_CLASSES, COVER_HEIGHTS_M, SITE_CLASS
from rfcoverage.models.path import LOWEST_M
from rfcoverage.models.radials import INLAND, SEA, Radials
from rfcoverage.project.cell import Cell
from rfcoverage.project.project import Project

# Between this many exact nodes a side, a profile strays by 0.1 m at a radius of 30 km.
_NODES = 49
COARSEST_STEP_M = 30.0
MOST_SAMPLES = 4000


def profile_step_m(project: Project, cell: Cell) -> tuple[float, float]:
    """The spacing of a cell's profile samples, and the spacing that its DEM would merit."""
    assert project.terrain
    if project.terrain_step_m:
        return project.terrain_step_m, project.terrain_step_m
    wanted_m = min(round(project.terrain.resolution_m(cell.lon, cell.lat), 1), COARSEST_STEP_M)
    return max(wanted_m, cell.radius_km * 1000 / MOST_SAMPLES, 0.1), wanted_m


def box_around(east_m: FloatArray, north_m: FloatArray, radius_m: float, margin_m: float) -> Box:
    """The part of a circle's square that holds the paths from its centre to these places."""
    low = [max(min(values.min(), 0), -radius_m) - margin_m for values in (east_m, north_m)]
    high = [min(max(values.max(), 0), radius_m) + margin_m for values in (east_m, north_m)]
    return low[0], low[1], high[0], high[1]


def box_degrees(cell: Cell, box: Box) -> tuple[FloatArray, FloatArray]:
    """A lattice over a box whose metres are distances along bearings from the mast."""
    east, north = np.meshgrid(*(np.linspace(box[i], box[i + 2], _NODES) for i in (0, 1)))
    start = np.full(east.shape, cell.lon), np.full(east.shape, cell.lat)
    bearing_deg = np.degrees(np.arctan2(east, north))
    lon, lat, _ = WGS84.fwd(start[0], start[1], bearing_deg, np.hypot(east, north))
    return lon, lat


class Surroundings:
    """The DEM, and with `cover` the land cover, within a box of metres east and north of a mast."""

    def __init__(
        self, project: Project, cell: Cell, box: Box, step_m: float, *, cover: bool
    ) -> None:
        assert project.terrain
        self._cell, self._rx_height_m = cell, project.receiver.height_m
        lon, lat = box_degrees(cell, box)
        self.patch = project.terrain.patch(lon, lat, step_m)
        self._state = state_to_sample(self.patch.state)
        self._per_metre = (_NODES - 1) / np.array([box[3] - box[1], box[2] - box[0]])
        self._mast = -box[1] * self._per_metre[0], -box[0] * self._per_metre[1]
        self._in_dem = self._lattice(*self.patch.place(lon, lat))
        self._cover: Covered | None = None
        if cover and project.landcover:
            x, y = project.grid.projection.forward(lon, lat)
            grid = Grid.covering(
                project.grid.projection, (x.min(), y.min(), x.max(), y.max()), step_m
            )
            self._cover = cover_of_window(project.landcover, grid, grid.window)
            self._in_cover = self._lattice(*(place - 0.5 for place in grid.from_degrees(lon, lat)))

    def radials(
        self, bearing_deg: FloatArray, step_m: FloatArray, first: Array, last: Array
    ) -> tuple[Radials, Array]:
        """Profiles along these bearings, and the `marks` of each of their samples."""
        cell, shape = self._cell, (len(last), int(last.max()) + 1)
        turn = np.radians(bearing_deg)
        directions = (
            np.column_stack([np.cos(turn), np.sin(turn)]) * step_m[:, None] * self._per_metre
        )
        ground_m, marks = np.zeros(shape), np.zeros(shape, np.uint8)
        sample_ground(
            self._in_dem, directions, last, self.patch.heights_m, self._state, ground_m, marks
        )
        heights_m = max(cell.height_m, LOWEST_M), max(self._rx_height_m, LOWEST_M)
        mark_visible(step_m, last, ground_m, *heights_m, marks)
        cover_m, sea = np.zeros(shape), ground_m == 0
        if self._cover:
            kinds = np.zeros(shape, np.uint8)
            sample_classes(self._in_cover, directions, last, self._cover.kind, kinds)
            clutter, height_m = self._cover.kinds.clutter, self._cover.kinds.height_m
            sea &= np.isin(clutter, [CLUTTER_CLASSES.index("water"), SITE_CLASS]).take(kinds)
            cover_m = np.where(clutter == SITE_CLASS, COVER_HEIGHTS_M[cell.clutter], height_m).take(
                kinds
            )
            cover_m[sea] = 0
        radials = Radials(
            np.arange(shape[1]) * step_m[:, None],
            ground_m,
            cover_m,
            np.where(sea, np.uint8(SEA), np.uint8(INLAND)),
            first,
            last,
            cell.frequency_mhz,
            *heights_m,
            cell.lat,
            bearing_deg,
        )
        return radials, marks

    def _lattice(self, rows: FloatArray, cols: FloatArray) -> Any:
        return np.ascontiguousarray(rows), np.ascontiguousarray(cols), *self._mast
