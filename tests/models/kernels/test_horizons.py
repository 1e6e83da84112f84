import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from rfcoverage.jit import numba
from rfcoverage.models.kernels.horizons import find_horizons

RADIUS_M = 8.5e6
compiled = numba.njit(lambda *arguments: find_horizons(*arguments))


@given(st.integers(0, 1000), st.sampled_from([0.001, 1, 30]), st.floats(0.5, 200))
def test_horizons_are_those_of_a_search_from_each_end(seed, roughness_m, rx_height_m):
    random = np.random.default_rng(seed)
    x = np.append(0, random.uniform(50, 400, 150).cumsum())
    z = random.normal(0, roughness_m, 151).cumsum()
    tx, rx = np.zeros((2, 151), int)
    compiled(x, z, z[0] + 20, z + rx_height_m, RADIUS_M, 1, 150, tx, rx)
    for i in range(2, 151):
        out, back = x[1:i], x[i] - x[1:i]
        assert tx[i] == 1 + np.argmax((z[1:i] - z[0] - 20) / out - out / 2 / RADIUS_M)
        assert rx[i] == 1 + np.argmax((z[1:i] - z[i] - rx_height_m) / back - back / 2 / RADIUS_M)
