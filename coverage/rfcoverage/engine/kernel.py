"""The kernel: the strongest cell at each pixel of a tile.

It takes one block of pixels at a time, small enough to stay in the first-level cache, and passes
every cell that reaches the block over it in short loops that LLVM vectorises. A stray float64 or
a call to libm in those loops costs most of the speed: see benchmarks/.
"""

import math
from typing import Any

import numpy as np

from rfcoverage.antenna.sector import parabolic_db, tilt_down
from rfcoverage.arrays import Array
from rfcoverage.engine.fastmath import atan2_deg, f32
from rfcoverage.geo.blocks import PIXELS, SIDE, WEIGHTS
from rfcoverage.jit import inline, kernel, stack_allocator

CELL = np.dtype(
    [
        ("position", "f8", 3),  # Earth-centred, like the two unit vectors.
        ("east", "f4", 3),
        ("north", "f4", 3),
        ("reach_m", "f4"),  # The radius as a chord.
        ("drop_m", "f4"),  # From the antenna down to the receiver.
        ("level_dbm", "f4"),  # What would be received on the beam's peak with no path loss.
        ("azimuth_deg", "f4"),  # From -180 to 180.
        ("tilt_deg", "f4"),
        ("across_weight", "f4"),
        ("below_weight", "f4"),
        ("front_to_back_db", "f4"),
        ("cos_tilt", "f4"),  # Of the mechanical tilt.
        ("sin_tilt", "f4"),
        ("cos_azimuth", "f4"),
        ("sin_azimuth", "f4"),
        ("group", "i4"),  # Cells of one group differ only in power and antenna.
    ],
    align=True,
)

CURVE = np.dtype([("recent", "u4")])
"""Any one of a curve's `curves.PIECE`s. The next block's are a step or two from the last's."""

GROUP = np.dtype(
    [
        ("loss", CURVE),
        ("elevation", CURVE),  # Degrees below the horizontal.
        ("flags", "u1"),  # The causes of extrapolation that hold at every distance.
        ("valid_from", "f4"),  # The model's valid distances, as squared chords.
        ("valid_to", "f4"),
    ],
    align=True,
)

NO_LEVEL_DBM = f32(-10_000)
_OUT_OF_REACH_DB = f32(20_000)

# Up to this many radians, the series for a bearing is within 0.001 degrees.
_SMALL_ANGLE = f32(0.08)
_DEGREES = f32(math.degrees(1))
_THIRD_PER_DEGREE2 = f32(math.radians(1) ** 2 / 3)

_block = stack_allocator(PIXELS)
_parabolic_db = inline(parabolic_db)
_tilt_down = inline(tilt_down)


@kernel
def strongest(
    nodes: Array,
    cells: Array,
    groups: Array,
    pieces: Array,
    level_dbm: Array,
    loss_db: Array,
    server: Array,
    squared_m2: Array,
) -> None:
    """Fill the last four arrays for the strongest cell, or with a server of -1 where none reaches.

    `nodes` are the earth-centred nodes of the tile's blocks. Ties go to the first cell.
    """
    pixel = _block(f32), _block(f32), _block(f32)
    squared = _block(f32)
    loss, bearing, elevation, level = _block(f32), _block(f32), _block(f32), _block(f32)
    best_level, best_loss, best_squared = _block(f32), _block(f32), _block(f32)
    best = _block(np.int32)

    for block in range((nodes.shape[0] // 2) * (nodes.shape[1] // 2)):
        row, col = divmod(block, nodes.shape[1] // 2)
        centre, spread_m = _place_pixels(nodes, row, col, pixel)
        for i in range(PIXELS):
            best_level[i], best_loss[i], best_squared[i], best[i] = NO_LEVEL_DBM, 0, 0, -1

        group, has_bearing, reaches = -1, False, False
        for index in range(len(cells)):
            cell = cells[index]
            if cell.group != group:
                group, has_bearing = cell.group, False
                mast = _from_centre(cell.position, centre)
                away_m = math.sqrt(mast[0] ** 2 + mast[1] ** 2 + mast[2] ** 2)
                nearest_m, farthest_m = max(away_m - spread_m, f32(0)), away_m + spread_m
                reaches = nearest_m <= cell.reach_m
                if reaches:
                    _square(mast, pixel, squared)
                    span = nearest_m * nearest_m, farthest_m * farthest_m
                    _follow(pieces, groups[group].loss, span, squared, loss)
                    _follow(pieces, groups[group].elevation, span, squared, elevation)
                    if farthest_m > cell.reach_m:
                        _cut_off(cell.reach_m * cell.reach_m, squared, loss)
            if not reaches:
                continue

            if cell.sin_tilt != 0:
                _leaning_levels(cell, mast, pixel, loss, level)
            elif cell.across_weight == 0 and cell.below_weight == 0:
                _isotropic_levels(cell, loss, level)
            else:
                if not has_bearing:
                    has_bearing = True
                    if away_m * _SMALL_ANGLE > spread_m:
                        _far_bearings(cell, mast, pixel, bearing)
                    else:
                        _near_bearings(cell, mast, pixel, bearing)
                _upright_levels(cell, bearing, elevation, loss, level)

            if not _any_above(level, best_level):
                continue
            for i in range(PIXELS):
                better = level[i] > best_level[i]
                best_level[i] = level[i] if better else best_level[i]
                best_loss[i] = loss[i] if better else best_loss[i]
                best_squared[i] = squared[i] if better else best_squared[i]
                best[i] = np.int32(index) if better else best[i]

        _store(best_level, row, col, level_dbm)
        _store(best_loss, row, col, loss_db)
        _store(best_squared, row, col, squared_m2)
        _store(best, row, col, server)


@inline
def _place_pixels(nodes: Array, row: int, col: int, pixel: Any) -> tuple[Any, np.float32]:
    """Interpolate a block's pixels, from its centre so that float32 holds them to a millimetre.

    Returns that centre, and how far from it a pixel may lie.
    """
    r, c = 2 * row, 2 * col
    centre = nodes[r + 1, c + 1, 0], nodes[r + 1, c + 1, 1], nodes[r + 1, c + 1, 2]
    x, y, z = pixel
    for i in range(PIXELS):
        x[i], y[i], z[i] = 0, 0, 0
    spread_m2 = f32(0)
    for a in range(3):
        for b in range(3):
            node_x = f32(nodes[r + a, c + b, 0] - centre[0])
            node_y = f32(nodes[r + a, c + b, 1] - centre[1])
            node_z = f32(nodes[r + a, c + b, 2] - centre[2])
            spread_m2 = max(spread_m2, node_x * node_x + node_y * node_y + node_z * node_z)
            for i in range(PIXELS):
                x[i] += WEIGHTS[a, b, i] * node_x
                y[i] += WEIGHTS[a, b, i] * node_y
                z[i] += WEIGHTS[a, b, i] * node_z
    return centre, np.sqrt(spread_m2)


@inline
def _from_centre(position: Any, centre: Any) -> tuple[np.float32, np.float32, np.float32]:
    return f32(position[0] - centre[0]), f32(position[1] - centre[1]), f32(position[2] - centre[2])


@inline
def _dot(vector: Any, x: Any, y: Any, z: Any) -> Any:
    return vector[0] * x + vector[1] * y + vector[2] * z


@inline
def _blend(a: Any, a_weight: Any, b: Any, b_weight: Any) -> Any:
    return (
        a[0] * a_weight + b[0] * b_weight,
        a[1] * a_weight + b[1] * b_weight,
        a[2] * a_weight + b[2] * b_weight,
    )


@inline
def _square(mast: Any, pixel: Any, squared: Any) -> None:
    for i in range(PIXELS):
        x, y, z = pixel[0][i] - mast[0], pixel[1][i] - mast[1], pixel[2][i] - mast[2]
        squared[i] = x * x + y * y + z * z


@inline
def _near_bearings(cell: Any, mast: Any, pixel: Any, bearing: Any) -> None:
    east, north = cell.east, cell.north
    for i in range(PIXELS):
        x, y, z = pixel[0][i] - mast[0], pixel[1][i] - mast[1], pixel[2][i] - mast[2]
        bearing[i] = atan2_deg(_dot(east, x, y, z), _dot(north, x, y, z))


@inline
def _far_bearings(cell: Any, mast: Any, pixel: Any, bearing: Any) -> None:
    """The bearing of the block's centre, plus the series for arg(1 + along + i aside)."""
    east, north = -_dot(cell.east, *mast), -_dot(cell.north, *mast)
    centre_deg = atan2_deg(east, north)
    scale = f32(1) / (east * east + north * north)
    outwards = _blend(cell.east, east * scale, cell.north, north * scale)
    sideways = _blend(cell.east, north * scale * _DEGREES, cell.north, -east * scale * _DEGREES)
    for i in range(PIXELS):
        x, y, z = pixel[0][i], pixel[1][i], pixel[2][i]
        along, aside_deg = _dot(outwards, x, y, z), _dot(sideways, x, y, z)
        series = f32(1) + along * (along - f32(1)) - aside_deg * aside_deg * _THIRD_PER_DEGREE2
        bearing[i] = centre_deg + aside_deg * series


@inline
def _follow(pieces: Array, curve: Any, span: Any, squared: Any, out: Any) -> None:
    """Evaluate a curve at each pixel, with those of its pieces that lie within `span`."""
    piece = curve.recent
    while pieces[piece].start > span[0]:
        piece -= np.uint32(1)
    while pieces[piece + np.uint32(1)].start <= span[0]:
        piece += np.uint32(1)
    curve.recent = piece
    start, value, slope = pieces[piece].start, pieces[piece].value, pieces[piece].slope
    for i in range(PIXELS):
        out[i] = value + slope * (squared[i] - start)
    while pieces[piece + np.uint32(1)].start <= span[1]:
        piece += np.uint32(1)
        start, value, slope = pieces[piece].start, pieces[piece].value, pieces[piece].slope
        for i in range(PIXELS):
            out[i] = value + slope * (squared[i] - start) if squared[i] >= start else out[i]


@inline
def _cut_off(reach_m2: np.float32, squared: Any, loss: Any) -> None:
    for i in range(PIXELS):
        loss[i] = _OUT_OF_REACH_DB if squared[i] > reach_m2 else loss[i]


@inline
def _isotropic_levels(cell: Any, loss: Any, level: Any) -> None:
    peak_dbm = cell.level_dbm
    for i in range(PIXELS):
        level[i] = peak_dbm - loss[i]


@inline
def _upright_levels(cell: Any, bearing: Any, elevation: Any, loss: Any, level: Any) -> None:
    """With no mechanical tilt, a mast's sectors share their bearings and elevations."""
    peak_dbm, azimuth, tilt = cell.level_dbm, cell.azimuth_deg, cell.tilt_deg
    pattern = cell.across_weight, cell.below_weight, cell.front_to_back_db
    for i in range(PIXELS):
        across = abs(bearing[i] - azimuth)
        across = min(across, f32(360) - across)
        attenuation = _parabolic_db(across, elevation[i] - tilt, pattern[0], pattern[1], pattern[2])
        level[i] = peak_dbm - attenuation - loss[i]


@inline
def _leaning_levels(cell: Any, mast: Any, pixel: Any, loss: Any, level: Any) -> None:
    peak_dbm, drop_m, tilt = cell.level_dbm, cell.drop_m, cell.tilt_deg
    pattern = cell.across_weight, cell.below_weight, cell.front_to_back_db
    rightwards = _blend(cell.east, cell.cos_azimuth, cell.north, -cell.sin_azimuth)
    forwards = _blend(cell.east, cell.sin_azimuth, cell.north, cell.cos_azimuth)
    cos_tilt, sin_tilt = cell.cos_tilt, cell.sin_tilt
    for i in range(PIXELS):
        x, y, z = pixel[0][i] - mast[0], pixel[1][i] - mast[1], pixel[2][i] - mast[2]
        right, ahead = _dot(rightwards, x, y, z), _dot(forwards, x, y, z)
        ahead, down = _tilt_down(ahead, drop_m, cos_tilt, sin_tilt)
        across = atan2_deg(right, ahead)
        below = atan2_deg(down, np.sqrt(right * right + ahead * ahead)) - tilt
        attenuation = _parabolic_db(across, below, pattern[0], pattern[1], pattern[2])
        level[i] = peak_dbm - attenuation - loss[i]


@inline
def _any_above(level: Any, best_level: Any) -> bool:
    """Most cells win nowhere in a block, and finding that out is cheaper than updating it."""
    above = False
    for i in range(PIXELS):
        above |= level[i] > best_level[i]
    return above


@inline
def _store(values: Any, row: int, col: int, tile: Array) -> None:
    for r in range(SIDE):
        for c in range(SIDE):
            tile[np.uint64(row * SIDE + r), np.uint64(col * SIDE + c)] = values[r * SIDE + c]
