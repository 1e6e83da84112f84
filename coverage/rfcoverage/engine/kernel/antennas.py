"""A cell's level at each pixel of a block, from the loss and its antenna."""

from typing import Any

import numpy as np

from rfcoverage.antenna.sector import parabolic_db, tilt_down
from rfcoverage.engine.kernel.fastmath import atan2_deg, f32
from rfcoverage.engine.kernel.geometry import blend, dot
from rfcoverage.geo.blocks import PIXELS
from rfcoverage.jit import inline

_parabolic_db = inline(parabolic_db)
_tilt_down = inline(tilt_down)


@inline
def isotropic_levels(cell: Any, loss: Any, level: Any) -> None:
    peak_dbm = cell.level_dbm
    for i in range(PIXELS):
        level[i] = peak_dbm - loss[i]


@inline
def upright_levels(cell: Any, bearing: Any, elevation: Any, loss: Any, level: Any) -> None:
    """With no mechanical tilt, a mast's sectors share their bearings and elevations."""
    peak_dbm, azimuth, tilt = cell.level_dbm, cell.azimuth_deg, cell.tilt_deg
    pattern = cell.across_weight, cell.below_weight, cell.front_to_back_db
    for i in range(PIXELS):
        across = abs(bearing[i] - azimuth)
        across = min(across, f32(360) - across)
        attenuation = _parabolic_db(across, elevation[i] - tilt, pattern[0], pattern[1], pattern[2])
        level[i] = peak_dbm - attenuation - loss[i]


@inline
def leaning_levels(cell: Any, mast: Any, pixel: Any, drop: Any, loss: Any, level: Any) -> None:
    peak_dbm, tilt = cell.level_dbm, cell.tilt_deg
    pattern = cell.across_weight, cell.below_weight, cell.front_to_back_db
    rightwards = blend(cell.east, cell.cos_azimuth, cell.north, -cell.sin_azimuth)
    forwards = blend(cell.east, cell.sin_azimuth, cell.north, cell.cos_azimuth)
    cos_tilt, sin_tilt = cell.cos_tilt, cell.sin_tilt
    for i in range(PIXELS):
        x, y, z = pixel[0][i] - mast[0], pixel[1][i] - mast[1], pixel[2][i] - mast[2]
        right, ahead = dot(rightwards, x, y, z), dot(forwards, x, y, z)
        ahead, down = _tilt_down(ahead, drop[i], cos_tilt, sin_tilt)
        across = atan2_deg(right, ahead)
        below = atan2_deg(down, np.sqrt(right * right + ahead * ahead)) - tilt
        attenuation = _parabolic_db(across, below, pattern[0], pattern[1], pattern[2])
        level[i] = peak_dbm - attenuation - loss[i]
