import numpy as np
import pytest

from rfcoverage.jit import numba
from rfcoverage.models.kernels.sines import asin, sin


def test_the_sine_and_its_inverse_match_numpy_up_to_a_right_angle():
    both = numba.njit(lambda angle, sine: (sin(angle), asin(sine)))
    for share in np.linspace(-1, 1, 201):
        angle = share * np.pi / 2
        assert both(angle, share) == pytest.approx((np.sin(angle), np.arcsin(share)), abs=2e-11)
    assert both(0.0, 1 + 1e-15)[1] == pytest.approx(np.pi / 2)
