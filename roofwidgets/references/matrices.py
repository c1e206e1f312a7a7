"""Dense matrices of a state that is held as a tensor of shape (rank, dA, dB)."""

import numpy as np

from ..blocks import density_matrix

# Past this side, a decomposition of the dense matrix takes many seconds.
_LARGEST_SIDE = 1024


def is_small(tensor: np.ndarray) -> bool:
    """Whether the dense matrix can be afforded."""
    return tensor[0].size <= _LARGEST_SIDE


def partial_transpose(tensor: np.ndarray) -> np.ndarray:
    """ρ with side B transposed."""
    return _four_indices(tensor).transpose(0, 3, 2, 1).reshape(tensor[0].size, -1)


def realignment(tensor: np.ndarray) -> np.ndarray:
    """ρ with both indices of side A as the row, and both of side B as the column."""
    return _four_indices(tensor).transpose(0, 2, 1, 3).reshape(tensor.shape[1] ** 2, -1)


def _four_indices(tensor: np.ndarray) -> np.ndarray:
    return density_matrix(tensor).reshape(tensor.shape[1:] * 2)
