"""States of two systems of any size."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import TYPE_CHECKING

from ..density import StateError
from ..density.qobj import load_qutip
from . import parameters as checks

if TYPE_CHECKING:
    from qutip import Qobj


def werner(p: float, d: int = 2) -> Qobj:
    """The antisymmetric state with weight p, and white noise. Entangled for p > 1/(d + 1).

    Parameters
    ----------
    p
        From −(d − 1)/(d + 1), which gives the symmetric state, to 1.
    d
        The dimension of each side. For d = 2 the antisymmetric state is the singlet.

    Examples
    --------
    >>> werner(0.6).eigenenergies().round(3).tolist()
    [0.1, 0.1, 0.1, 0.7]
    """
    d = _side(d)
    p = checks.real("p", p, -(d - 1) / (d + 1), 1)
    qutip = load_qutip()
    identity = qutip.qeye([d, d], dtype="dense")
    antisymmetric = (identity - qutip.swap(d, d)) / (d * (d - 1))
    return p * antisymmetric + (1 - p) * identity / d**2


def isotropic(fidelity: float, d: int = 3) -> Qobj:
    """A maximally entangled state in uniform noise. Entangled for a fidelity above 1/d.

    Parameters
    ----------
    fidelity
        The overlap with Σᵢ|ii⟩/√d, from 0 to 1.
    d
        The dimension of each side.

    Examples
    --------
    >>> round(float(isotropic(0.6).eigenenergies()[-1]), 9)
    0.6
    """
    d = _side(d)
    fidelity = checks.real("fidelity", fidelity, 0, 1)
    entangled = _maximally_entangled(d)
    rest = load_qutip().qeye([d, d], dtype="dense") - entangled
    return fidelity * entangled + (1 - fidelity) * rest / (d**2 - 1)


def horodecki(a: float) -> Qobj:
    """Horodecki's 3×3 state: entangled for 0 < a < 1, although its negativity is zero.

    Examples
    --------
    >>> int((horodecki(0.225).eigenenergies() > 1e-12).sum())
    7
    """
    a = checks.real("a", a, 0, 1)
    qutip = load_qutip()

    def ket(first: int, second: int) -> Qobj:
        return qutip.basis([3, 3], [first, second], dtype="dense")

    noise = sum(ket(*pair).proj() for pair in [(0, 1), (0, 2), (1, 0), (1, 2), (2, 1)])
    product = math.sqrt((1 + a) / 2) * ket(2, 0) + math.sqrt((1 - a) / 2) * ket(2, 2)
    return (a * (3 * _maximally_entangled(3) + noise) + product.proj()) / (8 * a + 1)


def tiles() -> Qobj:
    """The 3×3 state orthogonal to the five "tiles" product states: entangled, of zero negativity.

    Examples
    --------
    >>> round(tiles().purity(), 9)
    0.25
    """
    qutip = load_qutip()
    zero, one, two = (qutip.basis(3, level, dtype="dense") for level in range(3))
    uniform = zero + one + two
    pairs = [(zero, zero - one), (two, one - two), (zero - one, two), (one - two, zero)]
    covered = sum(qutip.tensor(*pair).unit().proj() for pair in [*pairs, (uniform, uniform)])
    return (qutip.qeye([3, 3], dtype="dense") - covered) / 4


def random(dims: Iterable[int], rank: int | None = None, seed: int = 0) -> Qobj:
    """A random state GG†/tr GG†, where G has independent complex Gaussian entries.

    Parameters
    ----------
    dims
        The dimension of each subsystem, such as ``[2, 3]``.
    rank
        The number of columns of G. By default the state has full rank.
    seed
        The same seed gives the same state.

    Examples
    --------
    >>> int((random([2, 3], rank=4).eigenenergies() > 1e-12).sum())
    4
    """
    sizes = list(dims) if isinstance(dims, Iterable) else [dims]
    if len(sizes) < 2:
        raise StateError(f"dims must list two or more subsystems, such as [2, 3], but is {dims!r}.")
    sizes = [checks.whole("Each entry of dims", size, 2) for size in sizes]
    side = math.prod(sizes)
    checks.fits_in_memory(side, "Choose smaller dims.")
    rank = side if rank is None else checks.whole("rank", rank, 1, side)
    seed = checks.whole("seed", seed, 0)
    return load_qutip().rand_dm(sizes, distribution="ginibre", rank=rank, seed=seed, dtype="dense")


def _side(d: object) -> int:
    side = checks.whole("d", d, 2)
    checks.fits_in_memory(side**2, "Choose a smaller d.")
    return side


def _maximally_entangled(d: int) -> Qobj:
    qutip = load_qutip()
    pairs: Qobj = sum(qutip.basis([d, d], [level, level], dtype="dense") for level in range(d))
    return pairs.proj() / d
