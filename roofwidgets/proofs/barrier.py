"""The search for K. Nothing rests on it: `squares.holds` checks whatever it finds.

M = C + K has a corner M₀₀, on 1 ⊗ c, and a body. While the body is positive, the best plane is its
Schur complement P. L-BFGS raises tr P + μ ln det(body), so every step is a proof, and μ falls as
tr P nears its goal. The search goes in legs, each in coordinates that suit the M of its start.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.linalg import get_blas_funcs, get_lapack_funcs, solve_triangular

from . import newton
from .layout import Layout, Sectors
from .quadrature import Rule
from .squares import Certificate, entropy_form, magnitudes, margin

_MEMORY = 20
# A change of μ makes the memory of L-BFGS a little wrong, so a long leg has few.
_LEAST_STEPS_FOR_EACH_WEIGHT, _WEIGHTS_IN_A_LEG = 10, 12


class _Point(NamedTuple):
    """tr P and ln det(body) at one M, and the gradient of their weighted sum by M, packed."""

    height: float
    volume: float
    gradient: np.ndarray


class Barrier:
    """Raises `height`, the trace of a plane, towards `goal`, which it cannot pass."""

    def __init__(self, sectors: Sectors, rule: Rule, goal: float) -> None:
        self._tensor, self._rule, self.goal = sectors.tensor, rule, goal
        self.layout = Layout(sectors, len(rule.nodes))
        form = entropy_form(sectors.tensor, rule)
        self._form = [form[block][:, block].toarray() for block in self.layout.blocks]
        self._matrix = [block.copy() for block in self._form]
        self._eigenvalues = np.linalg.norm(sectors.tensor, axis=(1, 2)) ** 2
        #: μ, over what is left to gain for each row of M.
        self.caution = 2.5
        #: Whether a leg starts from the whole second derivative, and not only from its diagonal.
        self.uses_newton = False
        point = self._evaluate(self.layout.pack(self._matrix), 0.0)
        self.height = point.height if point else -np.inf

    def leg(self, steps: int, has_time: Callable[[], bool] = lambda: True) -> Iterator[None]:
        """Take up to so many steps, and pause after each evaluation."""
        layout = self.layout
        try:
            frame = self._frame()
            yield
            blocks = self._turned(self._matrix, frame)
            yield
            if self.uses_newton:
                scales = yield from newton.axes(layout, *self._parts(blocks), self._weight)
            else:
                scales = self._scales(blocks)
        except np.linalg.LinAlgError:
            return  # M is as near to singular as rounding lets it be.
        start, moves = layout.pack(blocks), layout.moves
        del blocks
        # An entry off the diagonal stands for its mirror image too.
        counts = layout.pack(2 - np.eye(size) for size in layout.sizes)
        counts = counts[moves.indices[moves.indptr[:-1]] // (1 if layout.is_real else 2)]

        def at(position: np.ndarray, weight: float) -> _Point | None:
            return self._evaluate(start + (moves @ (scales @ position)).view(start.dtype), weight)

        def slope_at(point: _Point) -> np.ndarray:
            return (counts * (moves.T @ point.gradient.view(float))) @ scales

        position, memory = np.zeros(len(counts)), _Memory()
        period = max(_LEAST_STEPS_FOR_EACH_WEIGHT, steps // _WEIGHTS_IN_A_LEG)
        for step in range(steps):
            if step % period == 0:
                weight = self._weight
                if (trial := at(position, weight)) is None:
                    return
                point = trial
                slope = slope_at(point)
            way, level = memory.direction(slope), point.height + weight * point.volume
            for _ in range(20):
                yield
                trial = at(position + way, weight)
                if trial and trial.height + weight * trial.volume >= level:
                    break
                way *= 0.3
            else:
                break
            point, before, slope = trial, slope, slope_at(trial)
            position += way
            memory.add(way, before - slope)
            self.height = point.height
            if not has_time():
                break
        lower = layout.split((moves @ (scales @ position)).view(start.dtype))
        changes = self._turned([_mirrored(part) for part in lower], np.linalg.inv(frame))
        self._matrix = [old + new for old, new in zip(self._matrix, changes, strict=True)]

    def certificate(self) -> Certificate | None:
        """K as the last whole leg left it, with a plane that leaves twice the check's margin."""
        layout, tensor = self.layout, self._tensor
        share, sizes = 2 * margin(tensor, self._rule), magnitudes(tensor, self._rule)
        plane = np.zeros((layout.rank,) * 2, tensor.dtype)
        for matrix, block, corner in zip(self._matrix, layout.blocks, layout.corners, strict=True):
            lowered = matrix - np.diag(share * (abs(matrix.diagonal()) + sizes[block]))
            try:
                factor = np.linalg.cholesky(lowered[corner:, corner:])
            except np.linalg.LinAlgError:
                return None
            edge = solve_triangular(factor, lowered[corner:, :corner], lower=True)
            taken = edge.conj().T @ edge
            taken += share * np.diag(taken.diagonal())
            plane[np.ix_(block[:corner], block[:corner])] = lowered[:corner, :corner] - taken
        free = layout.whole([m - c for m, c in zip(self._matrix, self._form, strict=True)])
        return Certificate((plane + plane.conj().T) / 2, free, self._rule)

    @property
    def _weight(self) -> float:
        return self.caution * max(self.goal - self.height, 1e-9) / self.layout.size

    def _evaluate(self, packed: np.ndarray, weight: float) -> _Point | None:
        """None if the body is not positive. It reads lower triangles, and overwrites `packed`."""
        factorise, solve, invert = get_lapack_funcs(("potrf", "potrs", "potri"), [packed])
        add_square = get_blas_funcs("syrk" if self.layout.is_real else "herk", [packed])
        height = volume = 0.0
        for matrix, corner in zip(self.layout.split(packed), self.layout.corners, strict=True):
            factor, failed = factorise(matrix[corner:, corner:], lower=1, clean=0)
            if failed:
                return None
            volume += 2 * np.log(factor.diagonal().real).sum()
            if corner:
                best = -solve(factor, matrix[corner:, :corner], lower=1)[0]
                height += (
                    matrix.diagonal()[:corner].sum() + np.vdot(best, matrix[corner:, :corner])
                ).real
                matrix[corner:, :corner], matrix[:corner, :corner] = best, np.eye(corner)
            inverse = invert(factor, lower=1, overwrite_c=1)[0]
            if corner:
                matrix[corner:, corner:] = add_square(
                    1, best, weight, inverse, lower=1, overwrite_c=1
                )
            else:
                matrix[:] = weight * inverse
        return _Point(height, volume, packed)

    def _turned(self, blocks: list[np.ndarray], frame: np.ndarray) -> list[np.ndarray]:
        """The same form in z′ ⊗ c, where z = frame·z′."""
        turned = []
        for matrix, block in zip(blocks, self.layout.blocks, strict=True):
            entry, row = np.divmod(block, self.layout.rank)
            change = frame[np.ix_(entry, entry)] * (row[:, None] == row)
            turned.append(change.conj().T @ matrix @ change)
        return turned

    def _parts(self, blocks: list[np.ndarray]) -> tuple[list[np.ndarray], list[np.ndarray]]:
        """The gradients of tr P and of ln det(body)."""
        moments, inverses = [], []
        for matrix, corner in zip(blocks, self.layout.corners, strict=True):
            inverse = np.zeros_like(matrix)
            inverse[corner:, corner:] = np.linalg.inv(matrix[corner:, corner:])
            best = np.eye(len(matrix), corner) - inverse @ matrix[:, :corner]
            moments.append(best @ best.conj().T)
            inverses.append(inverse)
        return moments, inverses

    def _traced(self, blocks: list[np.ndarray], weights: np.ndarray) -> np.ndarray:
        """The weighted trace over c, which leaves a matrix for z."""
        traced = np.zeros_like(self.layout.basis)
        for matrix, block in zip(blocks, self.layout.blocks, strict=True):
            entry, row = np.divmod(block, self.layout.rank)
            first, second = np.nonzero(row[:, None] == row)
            np.add.at(
                traced, (entry[first], entry[second]), weights[row[first]] * matrix[first, second]
            )
        layout = self.layout
        traced = layout.basis.conj().T @ traced @ layout.basis
        mirror = np.outer(layout.signs, layout.signs) * traced[np.ix_(layout.mates, layout.mates)]
        return (traced + mirror.conj()) / 2

    def _frame(self) -> np.ndarray:
        """Coordinates that centre z, and in which the body and its inverse are nearly diagonal."""
        layout, shares = self.layout, np.sqrt(self._eigenvalues)
        moments, inverses = self._parts(self._matrix)
        means = self._traced(moments, shares)[:, 0].real / shares.sum()
        stiffness = self._traced(self._matrix, shares / self._eigenvalues)
        spread = self._traced(inverses, shares * self._eigenvalues)
        frame = np.zeros_like(layout.basis)
        frame[:, 0] = means * (layout.kinds == layout.kinds[0])
        for kind in np.unique(layout.kinds[1:]):
            entries = 1 + np.flatnonzero(layout.kinds[1:] == kind)
            here, mates = np.ix_(entries, entries), np.ix_(*[layout.mates[entries]] * 2)
            first, second = stiffness[here], spread[here]
            if layout.mates[entries[0]] == entries[0]:
                first, second = first.real, second.real
            root = np.linalg.cholesky(first).conj().T
            axes = np.linalg.solve(root, np.linalg.eigh(root @ second @ root.conj().T)[1])
            frame[here], frame[mates] = axes, axes.conj()
        return layout.basis @ frame

    def _scales(self, blocks: list[np.ndarray]) -> sparse.dia_array:
        """For each number in K, about one over the root of the second derivative by it."""
        curvatures = []
        for moment, inverse in zip(*self._parts(blocks), strict=True):
            soft = inverse.diagonal().real
            product = np.outer(moment.diagonal().real + self._weight * soft / 2, soft)
            curvatures.append(product + product.T)
        packed = self.layout.pack(curvatures).repeat(1 if self.layout.is_real else 2)
        return sparse.diags_array((abs(self.layout.moves).T @ packed) ** -0.5)


class _Memory:
    """The latest steps of L-BFGS, and the changes of the slope. Single precision is enough."""

    def __init__(self) -> None:
        self._pairs: list[tuple[np.ndarray, np.ndarray, float]] = []
        self._length = 0.1

    def add(self, step: np.ndarray, change: np.ndarray) -> None:
        if (bend := float(step @ change)) > 0:
            self._pairs = [
                *self._pairs[1 - _MEMORY :],
                (step.astype(np.float32), change.astype(np.float32), bend),
            ]
            self._length = bend / float(change @ change)

    def direction(self, slope: np.ndarray) -> np.ndarray:
        way, shares = slope.astype(np.float32), []
        add = get_blas_funcs("axpy", [way])
        for step, change, bend in reversed(self._pairs):
            shares.append(float(step @ way) / bend)
            way = add(change, way, a=-shares[-1])
        way *= self._length
        for step, change, bend in self._pairs:
            way = add(step, way, a=shares.pop() - float(change @ way) / bend)
        return way.astype(float)


def _mirrored(lower: np.ndarray) -> np.ndarray:
    return lower + np.tril(lower, -1).conj().T
