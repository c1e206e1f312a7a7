"""The whole second derivative by K, for a small real problem.

Near a separable state its diagonal is a poor guide, and the search crawls. With all of it, a few
legs reach the best K.
"""

from collections.abc import Generator

import numpy as np
from scipy import sparse
from scipy.linalg import cholesky, lapack

from .layout import Layout

STEPS = 25
# The pairs of entries in a block, and the pairs of numbers in K, are each a dense matrix.
_LARGEST_BLOCK, _MOST_NUMBERS = 90, 4000


def work(layout: Layout) -> float:
    """About the microseconds that a leg takes. It is infinite if the problem does not suit."""
    if not layout.is_real or layout.sizes.max() > _LARGEST_BLOCK:
        return np.inf
    if (count := layout.moves.shape[1]) > _MOST_NUMBERS:
        return np.inf
    return float((layout.sizes**4).sum() / 70 + count**3 / 5e4 + STEPS * count**2 / 400)


def axes(
    layout: Layout, moments: list[np.ndarray], inverses: list[np.ndarray], weight: float
) -> Generator[None, None, np.ndarray]:
    """Columns of numbers in K, along which the second derivative is minus the identity.

    `moments` and `inverses` are the gradients of tr P and of ln det(body), which has this `weight`.
    """
    moves, start = layout.moves.tocsr(), 0
    hessian = np.zeros((moves.shape[1],) * 2)
    for moment, inverse in zip(moments, inverses, strict=True):
        # Along a change D of a block, the second derivative is −tr(D·inverse·D·partner).
        partner = 2 * moment + weight * inverse
        i, j = np.tril_indices(len(moment))
        entries = inverse[j][:, i] * partner[i][:, j]
        entries += entries.T.copy()
        entries += inverse[i][:, i] * partner[j][:, j]
        entries += inverse[j][:, j] * partner[i][:, i]
        own = sparse.diags_array(1 - (i == j) / 2) @ moves[start + i + j * len(moment)]
        hessian += own.T @ (own.T @ entries).T
        start += moment.size
        yield
    hessian[np.diag_indices_from(hessian)] *= 1 + 1e-10
    return lapack.dtrtri(cholesky(hessian, overwrite_a=True, check_finite=False), overwrite_c=1)[0]
