"""An eigen-ensemble that rounding has no say in."""

import numpy as np

from ..density import State

# As a share of the largest eigenvalue, which sets the rounding error of them all.
_SAME = 1e-12


def plainest_eigenmixer(state: State) -> np.ndarray:
    """The mixer of the eigenvectors that keep closest to the basis kets where eigenvalues repeat.

    There any basis of the eigenspace would do, and the one that a solver happens to return jumps
    from state to state. This one also diagonalises a fixed operator that tells the kets apart.
    """
    spectrum, mixer = state.eigenvalues, np.eye(state.rank, dtype=complex)
    breaks = np.flatnonzero(-np.diff(spectrum) > _SAME * spectrum[0]) + 1
    if len(breaks) + 1 == state.rank:
        return mixer
    factor = state.factor
    # Unevenly spaced, so that no symmetry of the state makes its eigenvalues repeat too.
    marks = np.sqrt(np.arange(len(factor)))[:, None]
    for group in np.split(np.arange(state.rank), breaks):
        if len(group) > 1:
            vectors = factor[:, group]
            mixer[np.ix_(group, group)] = np.linalg.eigh(vectors.conj().T @ (marks * vectors))[1].T
    return mixer
