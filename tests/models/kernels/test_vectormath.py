import numpy as np
import pytest

from rfcoverage.jit import numba
from rfcoverage.models.kernels import vectormath

POSITIVE = np.geomspace(1e-200, 1e200, 5001)
EITHER = np.concatenate([np.linspace(-5, 5, 5001), [-1e9, 1e9, 0]])


@pytest.mark.parametrize(
    ("ours", "numpys", "x"),
    [
        (vectormath.log, np.log, np.append(POSITIVE, np.linspace(0.5, 2, 999))),
        (vectormath.log10, np.log10, POSITIVE),
        (vectormath.exp, np.exp, np.linspace(-690, 690, 9001)),
        (vectormath.atan, np.arctan, EITHER),
    ],
)
def test_agrees_with_numpy(ours, numpys, x):
    compiled = numba.njit(lambda value: ours(value))
    np.testing.assert_allclose([compiled(value) for value in x], numpys(x), rtol=3e-11)
