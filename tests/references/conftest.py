import numpy as np
import pytest
from scipy.stats import unitary_group

from roofwidgets import as_state


@pytest.fixture
def turned():
    """Gives a two-part Qobj in a random basis of each side."""

    def turn(state, seed=0):
        dims = state.dims[0]
        rng = np.random.default_rng(seed)
        local = np.kron(*(unitary_group.rvs(size, random_state=rng) for size in dims))
        return as_state(local @ state.full() @ local.conj().T, dims)

    return turn
