"""One tile of a map, as a pure function of the scene."""

import threading
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from rfcoverage.arrays import Array, FloatArray
from rfcoverage.engine.kernel import strongest
from rfcoverage.engine.layers import LAYERS, rounded
from rfcoverage.engine.reception import Reception
from rfcoverage.engine.scene import Scene
from rfcoverage.engine.statistics import Areas, measure
from rfcoverage.geo import blocks
from rfcoverage.geo.geodesy import earth_centred
from rfcoverage.geo.grid import Grid, Window
from rfcoverage.models.ranges import Extrapolation

# rasterio changes the process's warning filters while it rasterises.
_RASTERISING = threading.Lock()


@dataclass(frozen=True)
class Tile:
    """A window's part of the layers, and of the statistics."""

    window: Window
    layers: dict[str, Array]
    """Empty if no cell reaches the tile."""
    areas: Areas


def compute_tile(scene: Scene, window: Window, layers: Sequence[str]) -> Tile:
    """The named layers in a window that starts on a block's corner."""
    project = scene.project
    nodes = earth_centred(*blocks.node_degrees(project.grid, window))
    inside = _inside(project.area, project.grid, window)
    indices = scene.reaching(nodes)
    reception = _receive(scene, indices, nodes, inside) if len(indices) and inside.any() else None
    values = {}
    if reception is not None and reception.reached.any():
        values = {name: LAYERS[name].values(reception) for name in layers}
    areas = measure(reception, inside, blocks.pixel_area_km2(nodes), project.receiver)
    return Tile(window, values, areas)


def run_kernel(nodes: FloatArray, cells: Array, groups: Array, pieces: Array) -> list[Array]:
    """The kernel's outputs for whole blocks."""
    shape = nodes.shape[0] // 2 * blocks.SIDE, nodes.shape[1] // 2 * blocks.SIDE
    outputs = [np.empty(shape, dtype) for dtype in ("f4", "f4", "i4", "f4")]
    strongest(nodes, cells, groups, pieces, *outputs)
    return outputs


def _receive(scene: Scene, indices: Array, nodes: FloatArray, inside: Array) -> Reception:
    cells, groups, pieces = scene.pack(indices)
    height, width = inside.shape
    outputs = run_kernel(nodes, cells, groups, pieces)
    level_dbm, loss_db, server, squared_m2 = (output[:height, :width] for output in outputs)
    validity = groups[cells["group"]]
    out_of_range = (squared_m2 < validity["valid_from"].take(server)) | (
        squared_m2 > validity["valid_to"].take(server)
    )
    return Reception(
        reached=inside & (server >= 0),
        cell=indices.astype("i4").take(server),
        rx_power_dbm=rounded(level_dbm),
        path_loss_db=loss_db,
        flags=validity["flags"].take(server) | out_of_range * np.uint8(Extrapolation.DISTANCE),
    )


def _inside(area: Any, grid: Grid, window: Window) -> Array:
    """Whether each pixel's centre is in the area, if there is one."""
    shape = window.height, window.width
    if area is None:
        return np.ones(shape, bool)
    import shapely
    from rasterio.features import geometry_mask
    from rasterio.transform import Affine

    transform = Affine(*grid.transform(window))
    left, top = transform.c - grid.step, transform.f + grid.step
    size = grid.step * (max(shape) + 2)
    part = shapely.clip_by_rect(area, left, top - size, left + size, top)
    if part.is_empty:
        return np.zeros(shape, bool)
    with _RASTERISING:
        return geometry_mask([part], shape, transform, invert=True)
