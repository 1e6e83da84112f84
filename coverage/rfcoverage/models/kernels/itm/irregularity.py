"""Delta h: the range between the deciles of the ground's height about a straight line."""

from typing import Any

import numpy as np

from rfcoverage.arrays import FloatArray
from rfcoverage.jit import inline, stack_allocator
from rfcoverage.models.kernels.itm.terminals import irregularity_seen

# Room for the 245 heights that are the most it takes, in whole vectors.
_ROOM, _WIDTH = 256, 16
_heights, _partial_sums = stack_allocator(_ROOM), stack_allocator(_WIDTH)
_NOWHERE = np.float32(-1e30)
# Enough to tell apart any two float32 heights that matter.
_MOST_HALVINGS = 26


@inline
def line_slope(moment: float, gaps: float) -> float:
    """The model's least-squares slope, from heights' moment about the middle of their stretch.

    The two end heights count half, in the moment and in the mean.
    """
    return 12 * moment / (gaps * (gaps * gaps + 2))


@inline
def delta_h_m(ground_m: FloatArray, step_m: float, start_m: float, end_m: float) -> float:
    """Of the ground between two distances, scaled to what a very long path would show."""
    start = start_m / step_m
    samples = end_m / step_m - start
    if samples < 2:
        return 0.0
    decile = min(max(int(0.1 * (samples + 8)), 4), 25)
    gaps = 10 * decile - 6
    spacing, base_m, final = samples / gaps, ground_m[int(start)], len(ground_m) - 2

    above, below = _heights(np.float32), _heights(np.float32)
    for j in range(_ROOM):
        above[j] = 0
    for j in range(gaps + 1):
        place = start + j * spacing
        before = min(int(place), final)
        left_m, right_m = ground_m[np.uint64(before)], ground_m[np.uint64(before + 1)]
        above[j] = left_m - base_m + (place - before) * (right_m - left_m)

    slope = np.float32(line_slope(_moment(above, gaps), gaps))
    for j in range(_ROOM):
        residual_m = above[j] - slope * np.float32(np.int32(j))
        above[j] = residual_m if j <= gaps else _NOWHERE
        below[j] = -residual_m if j <= gaps else _NOWHERE
    range_m = _interdecile_m(above, below, decile)
    return max(range_m, 0.0) / irregularity_seen(end_m - start_m)


@inline
def _moment(heights_m: Any, gaps: int) -> float:
    """Several sums side by side, because LLVM may not reorder a single one."""
    sums = _partial_sums(np.float64)
    for lane in range(_WIDTH):
        sums[lane] = 0
    for j in range(0, _ROOM, _WIDTH):
        for lane in range(_WIDTH):
            sums[lane] += heights_m[j + lane] * (j + lane - gaps / 2)
    moment = (heights_m[0] - heights_m[gaps]) * (gaps / 4)
    for lane in range(_WIDTH):
        moment += sums[lane]
    return moment


@inline
def _interdecile_m(above: Any, below: Any, rank: int) -> float:
    """The sum of the values of one rank, from the top, in two lists that mirror each other.

    It halves its way to a level that just `rank` values reach. Counting is done a vector at a
    time with no branches, which beats a selection that moves values about.
    """
    top, bottom = _NOWHERE, _NOWHERE
    for j in range(_ROOM):
        top, bottom = max(top, above[j]), max(bottom, below[j])
    above_low, above_high, below_low, below_high = -bottom, top, -top, bottom
    for _ in range(_MOST_HALVINGS):
        above_level = np.float32(0.5) * (above_low + above_high)
        below_level = np.float32(0.5) * (below_low + below_high)
        above_count, below_count = np.int32(0), np.int32(0)
        for j in range(_ROOM):
            above_count = np.int32(above_count + (above[j] >= above_level))
            below_count = np.int32(below_count + (below[j] >= below_level))
        above_low = above_level if above_count >= rank else above_low
        above_high = above_level if above_count <= rank else above_high
        below_low = below_level if below_count >= rank else below_low
        below_high = below_level if below_count <= rank else below_high
        if (above_count == rank) & (below_count == rank):
            break
    upper, lower = top, bottom
    for j in range(_ROOM):
        upper = min(upper, above[j] if above[j] >= above_low else top)
        lower = min(lower, below[j] if below[j] >= below_low else bottom)
    return float(upper) + float(lower)
