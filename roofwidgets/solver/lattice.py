"""Whole-number algebra for the phases that leave a state as it is.

A relation n·θ = 0 (mod 2π), with whole numbers n, ties some phases θ together. The solutions of a
set of relations form a group: a product of circles, which are conserved charges, and of finite
cycles, of which a parity is the shortest.
"""

from itertools import count

import numpy as np


def symmetry_group(
    levels: np.ndarray, relations: np.ndarray, angles: np.ndarray, populated: np.ndarray
) -> tuple[np.ndarray, ...]:
    """Each basis state's labels, the order of each label's cycle, and each basis state's angle.

    A row of `levels` says which phases a basis state takes. Order 0 stands for a circle. A label
    is kept only if it tells more of the `populated` states apart. The angles come from phases with
    n·θ = angle (mod π) for each relation, if there are any.
    """
    change, orders, solution = _diagonalise(relations, angles)
    labels = levels @ change
    labels[:, orders > 0] %= orders[orders > 0]
    inside = labels[populated]
    varied = np.flatnonzero((inside != inside[0]).any(axis=0)).tolist()
    kept: list[int] = []
    for column in sorted(varied, key=orders.__getitem__):
        if kinds(inside[:, [*kept, column]]) > kinds(inside[:, kept]):
            kept.append(column)
    return labels[:, kept], orders[kept], levels @ solution


def separating_phases(labels: np.ndarray, orders: np.ndarray) -> np.ndarray:
    """A few elements of the group, over which the terms between any two sectors cancel.

    `labels` has a row for each sector. Each row of the answer is one element's phase factors.
    """
    # All the charges are packed into one, whose circle is sampled at just enough points.
    charge = np.zeros(len(labels), dtype=int)
    for other in labels[:, orders == 0].T:
        wanted = kinds(np.c_[charge, other])
        charge += other * next(t for t in count() if len(set(charge + t * other)) == wanted)
    wanted = len(set(charge))
    cycles = [(charge, next(n for n in count(wanted) if len(set(charge % n)) == wanted))]
    phases = np.ones((1, len(labels)), dtype=complex)
    for values, order in [*cycles, *zip(labels.T[orders > 0], orders[orders > 0], strict=True)]:
        turns = np.exp(2j * np.pi / order * (np.outer(np.arange(order), values) % order))
        phases = (turns[:, None] * phases).reshape(-1, len(labels))
    return phases


def kinds(rows: np.ndarray) -> int:
    """The number of different rows."""
    return len(set(map(tuple, rows.tolist())))


def _diagonalise(relations: np.ndarray, angles: np.ndarray) -> tuple[np.ndarray, ...]:
    """New phases θ′ = V⁻¹θ in which the relations read dⱼθ′ⱼ = 0. Returns V, d and a θ.

    This is Smith's normal form. Earlier relations are met first, so the most precise should lead.
    """
    size = relations.shape[1]
    # Column operations act on V as well, so it rides below the relations.
    table = np.concatenate([relations, np.eye(size, dtype=int)])
    relations, change, angles = table[:-size], table[-size:], angles.copy()
    orders, solution = np.zeros(size, dtype=int), np.zeros(size)
    while relations.any():
        row, column = divmod(int(np.where(relations, abs(relations), 2**62).argmin()), size)
        pivot = relations[row, column]
        multiples = relations[:, column] // pivot
        multiples[row] = 0
        relations -= np.outer(multiples, relations[row])
        angles -= multiples * angles[row]
        multiples = relations[row] // pivot
        multiples[column] = 0
        table -= np.outer(table[:, column], multiples)
        # Otherwise a remainder is left, which is a smaller pivot, as in Euclid's algorithm.
        if np.count_nonzero(relations[row]) == np.count_nonzero(relations[:, column]) == 1:
            orders[column], solution[column] = abs(pivot), angles[row] / pivot
            relations[row] = 0
    return change, orders, change @ solution
