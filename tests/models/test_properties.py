import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import rfcoverage as rf
from rfcoverage.models.catalogue import catalogue
from rfcoverage.models.clutter import CLUTTER_CLASSES

DISTANCES_KM = np.append(0, np.geomspace(1e-4, 1000, 400))


@pytest.mark.parametrize("model", sorted(catalogue()))
@given(
    st.floats(0.009, 300_000),
    st.floats(0, 20_000),
    st.floats(0, 20_000),
    st.sampled_from(CLUTTER_CLASSES),
)
def test_loss_is_finite_never_a_gain_and_grows_with_distance(model, mhz, tx_m, rx_m, clutter):
    loss = rf.path_loss(model, DISTANCES_KM, mhz, tx_m, rx_m, clutter)
    assert np.isfinite(loss).all()
    assert (loss >= 0).all()
    assert (np.diff(loss) >= -1e-9).all()
