"""Any function of distance as a few straight pieces, which is how the kernel evaluates it.

The pieces are straight in the squared chord from the mast, so a pixel needs no square root and
no logarithm. Each is as long as the tolerance allows. A block of pixels then meets only one or
two of them, and applies each to all its pixels at once with no table look-up.
"""

import math
from collections.abc import Callable

import numpy as np

from rfcoverage.arrays import Array, FloatArray
from rfcoverage.geo.geodesy import arc_m, chord_m
from rfcoverage.jit import kernel

PIECE = np.dtype([("start", "f4"), ("value", "f4"), ("slope", "f4")])
"""From the squared chord `start` on, the function is value + slope * (squared chord - start)."""

_FIRST_SAMPLE_M2 = 2.0**-6
_SAMPLES_PER_OCTAVE = 32
_REFINEMENTS, _SPLIT = 3, 8


def fit(function: Callable[[FloatArray], FloatArray], radius_m: float, tolerance: float) -> Array:
    """Pieces within `tolerance` of a function of ground distance in metres, out to the radius.

    Steps, and ripples finer than a hundred-thousandth of the distance, are smoothed over that.
    """

    def sample(squares: FloatArray) -> FloatArray:
        return function(arc_m(np.sqrt(squares)))

    octaves = math.ceil(math.log2(chord_m(radius_m) ** 2 / _FIRST_SAMPLE_M2))
    steps = np.arange(octaves * _SAMPLES_PER_OCTAVE + 1) / _SAMPLES_PER_OCTAVE
    squares = _FIRST_SAMPLE_M2 * np.exp2(steps)
    squares = squares * (chord_m(radius_m) ** 2 / squares[-1])
    squares[0] = 0
    values = sample(squares)
    for _ in range(_REFINEMENTS):
        rough = _rough_gaps(squares, values, tolerance / 2)
        if not len(rough):
            break
        fractions = np.arange(1, _SPLIT) / _SPLIT
        added = (squares[rough, None] + np.diff(squares)[rough, None] * fractions).ravel()
        places = np.repeat(rough + 1, _SPLIT - 1)
        squares, values = np.insert(squares, places, added), np.insert(values, places, sample(added))
    pieces = np.empty(len(squares), PIECE)
    return pieces[: _straighten(squares, values, tolerance / 2, pieces)].copy()


def _rough_gaps(x: FloatArray, y: FloatArray, tolerance: float) -> Array:
    """The gaps between samples over which a straight line may miss a bend at either end."""
    gaps = np.diff(x)
    bends = np.abs(np.diff(np.diff(y) / gaps))
    worst = np.maximum(np.append(bends, 0), np.append(0, bends))
    return np.flatnonzero(worst * gaps > 2 * tolerance)


@kernel
def _straighten(x: FloatArray, y: FloatArray, tolerance: float, pieces: Array) -> int:
    """Fill `pieces` with the longest lines between samples that pass near all those between."""
    used, first = 0, 0
    while first < len(x) - 1:
        last, lowest, highest = first + 1, -1e30, 1e30
        for ahead in range(first + 1, len(x)):
            run, rise = x[ahead] - x[first], y[ahead] - y[first]
            if not lowest <= rise / run <= highest:
                break
            last = ahead
            lowest = max(lowest, (rise - tolerance) / run)
            highest = min(highest, (rise + tolerance) / run)
        pieces[used]["start"] = x[first]
        pieces[used]["value"] = y[first]
        pieces[used]["slope"] = (y[last] - y[first]) / (x[last] - x[first])
        used, first = used + 1, last
    return used
