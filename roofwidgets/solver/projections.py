"""Maps from any k × r matrix to a mixer (U†U = 1)."""

import numpy as np


def random_mixers(rng: np.random.Generator, shape: tuple[int, ...]) -> np.ndarray:
    """Haar-random mixers with shape (..., k, r)."""
    return project(gaussian(rng, shape))


def gaussian(rng: np.random.Generator, shape: tuple[int, ...]) -> np.ndarray:
    """Complex normal entries."""
    return rng.standard_normal((*shape, 2)).view(complex)[..., 0]


def project(matrices: np.ndarray, projection: str = "qr") -> np.ndarray:
    """The mixer of each matrix in a stack. A matrix that is a mixer already stays as it is."""
    if projection == "svd":
        left, _, right = np.linalg.svd(matrices, full_matrices=False)
        return left @ right
    mixers, triangles = np.linalg.qr(matrices)
    # R's diagonal is made positive. With LAPACK's own signs the map would jump.
    return mixers * np.copysign(1.0, triangles.diagonal(0, -2, -1).real)[..., None, :]


def normalised(rows: np.ndarray) -> np.ndarray:
    """Each row with length one."""
    return rows / np.linalg.norm(rows, axis=1, keepdims=True)
