"""Bipartite measures: functions of the Schmidt weights q of a pure state."""

import math
from abc import abstractmethod
from numbers import Real

import numpy as np

from .base import TINY, Measure
from .hessians import spectral_hessians
from .reduced import reduced_spectra, schmidt_weights, spectral_gradient


class SchmidtMeasure(Measure):
    """A measure of entanglement with an exact gradient: subclass it, and write `of_weights`.

    The measure must be symmetric in the Schmidt weights q, and never negative. Pass an instance as
    `measure=`, after `check_gradient` has passed it.

    Attributes
    ----------
    label
        What summaries and axes call it.
    entropic
        Set it if the value is in nats and `base` should convert it.
    kinked
        Set it if the slope by √q is not zero at q = 0, and replace q by q + ``smoothing**2`` there.
    concave_up_to
        Set it to `math.inf` if the measure is concave in q, or to the most weights for which it
        is. Nothing checks that. Without it there is no proof, and blocks are not solved apart.

    Examples
    --------
    >>> import roofwidgets as rw
    >>> class Linear(rw.measures.SchmidtMeasure):
    ...     def of_weights(self, schmidt, smoothing):
    ...         return 1 - (schmidt**2).sum(axis=0), -2 * schmidt
    >>> round(rw.eof(rw.states.werner(0.8), measure=Linear()), 9)
    0.245
    """

    quantity = "entanglement"
    symbol = "E"
    bipartite = True
    phase_order = 0
    #: The most that rounding can move a value of `of_weights`.
    rounding = 1e-13

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        if "splits" not in vars(cls):
            cls.splits = cls.concave_up_to == math.inf

    @abstractmethod
    def of_weights(self, schmidt: np.ndarray, smoothing: float) -> tuple[np.ndarray, np.ndarray]:
        """m and ∂m/∂q. Each column of `schmidt` is one member's weights, smallest first."""

    def weighted(self, members: np.ndarray) -> np.ndarray:
        return self._weighted(schmidt_weights(members))

    def quick(self, members: np.ndarray) -> np.ndarray:
        return self.weighted(members) if self.kinked else self._weighted(reduced_spectra(members))

    def gradient(self, members: np.ndarray, smoothing: float) -> tuple[np.ndarray, np.ndarray]:
        return spectral_gradient(
            members, lambda spectra: self.of_spectra(spectra, smoothing), precise=self.kinked
        )

    def hessian(self, members: np.ndarray, directions: np.ndarray, smoothing: float) -> np.ndarray:
        return spectral_hessians(
            members, directions, lambda spectra: self.of_spectra(spectra, smoothing)[1]
        )

    def cusps(self, starts: np.ndarray, ways: np.ndarray) -> np.ndarray:
        """Where a Schmidt weight vanishes: the roots of a determinant, which are eigenvalues."""
        if starts.shape[1] > starts.shape[2]:
            starts, ways = starts.swapaxes(1, 2), ways.swapaxes(1, 2)
        return np.linalg.eigvals(-starts @ np.linalg.pinv(ways, 1e-12))

    def of_spectra(self, spectra: np.ndarray, smoothing: float) -> tuple[np.ndarray, np.ndarray]:
        """p·m(s/p), and its derivative by each eigenvalue s of the unnormalised reduced state."""
        probabilities = spectra.sum(axis=0) + TINY
        schmidt = spectra / probabilities
        value, derivative = self.of_weights(schmidt, smoothing)
        return probabilities * value, derivative + (value - (schmidt * derivative).sum(axis=0))

    def _weighted(self, spectra: np.ndarray) -> np.ndarray:
        probabilities = spectra.sum(axis=0)
        schmidt = spectra / (probabilities + TINY)
        return probabilities * np.maximum(self.of_weights(schmidt, 0.0)[0], 0.0)


class Formation(SchmidtMeasure):
    """The entropy −Σ q log q."""

    name = "formation"
    latex_formula = r"-\sum_n q_n \log q_n"
    label = "entanglement of formation"
    concave_up_to = math.inf
    is_side_entropy = True
    entropic = True

    def of_weights(self, schmidt: np.ndarray, smoothing: float) -> tuple[np.ndarray, np.ndarray]:
        # The derivative's constant −1 is left out: the weights always sum to one.
        surprise = -np.log(schmidt + 1e-30)
        return (schmidt * surprise).sum(axis=0), surprise

    def of_spectra(self, spectra: np.ndarray, smoothing: float) -> tuple[np.ndarray, np.ndarray]:
        # The general formula's last term vanishes here, and this is the solver's innermost step.
        surprise = -np.log(spectra / (np.add.reduce(spectra) + TINY) + 1e-30)
        return np.add.reduce(spectra * surprise), surprise


class Assistance(Formation):
    """The largest average entropy."""

    name = "assistance"
    latex_formula = Formation.latex_formula
    label = "entanglement of assistance"
    maximise = True


class Tangle(SchmidtMeasure):
    """2(1 − Σq²)."""

    name = "tangle"
    latex_formula = r"2\,(1 - \sum_n q_n^2)"
    label = "tangle"
    concave_up_to = math.inf

    def of_weights(self, schmidt: np.ndarray, smoothing: float) -> tuple[np.ndarray, np.ndarray]:
        others = _sum_of_others(schmidt)
        return 2 * (schmidt * others).sum(axis=0), 4 * others


class Concurrence(Tangle):
    """√(2(1 − Σq²))."""

    name = "concurrence"
    latex_formula = r"\sqrt{2\,(1 - \sum_n q_n^2)}"
    label = "concurrence"
    concave_up_to = math.inf
    kinked = True

    def of_weights(self, schmidt: np.ndarray, smoothing: float) -> tuple[np.ndarray, np.ndarray]:
        tangle, derivative = super().of_weights(schmidt, smoothing)
        root = np.sqrt(tangle + smoothing**2)
        return root - smoothing, derivative / (2 * root + TINY)


class Negativity(SchmidtMeasure):
    """((Σ√q)² − 1) / 2, which is the sum of √(q q′) over pairs."""

    name = "negativity"
    latex_formula = r"\tfrac12 \big[(\sum_n \sqrt{q_n})^2 - 1\big]"
    label = "convex-roof negativity"
    concave_up_to = math.inf
    kinked = True

    def of_weights(self, schmidt: np.ndarray, smoothing: float) -> tuple[np.ndarray, np.ndarray]:
        roots = np.sqrt(schmidt + smoothing**2)
        amplitudes = roots - smoothing
        others = _sum_of_others(amplitudes)
        return (amplitudes * others).sum(axis=0) / 2, others / (2 * roots + TINY)


class Geometric(SchmidtMeasure):
    """1 − max q."""

    name = "geometric"
    latex_formula = r"1 - \max_n q_n"
    label = "geometric entanglement"
    concave_up_to = math.inf

    def of_weights(self, schmidt: np.ndarray, smoothing: float) -> tuple[np.ndarray, np.ndarray]:
        derivative = np.ones_like(schmidt)
        derivative[-1] = 0
        return schmidt[:-1].sum(axis=0), derivative


class Renyi(SchmidtMeasure):
    """log(Σ qᵅ) / (1 − α)."""

    name = "renyi"
    latex_formula = r"\tfrac{1}{1-\alpha} \log \sum_n q_n^\alpha"
    entropic = True

    def __init__(self, alpha: float) -> None:
        if not isinstance(alpha, Real) or not 0 < alpha < math.inf:
            raise ValueError(f"alpha={alpha!r} is no order of a Rényi entropy. Give a number > 0.")
        self.alpha: float = float(alpha)
        self.label = f"Rényi-{self.alpha:g} entanglement"
        self.kinked = self.alpha < 1
        # Above order 1 the entropy is not concave, and a local measurement can raise it.
        self.splits = self.alpha < 1
        self.concave_up_to = math.inf if self.alpha < 1 else 2 * (self.alpha <= 2)

    def of_weights(self, schmidt: np.ndarray, smoothing: float) -> tuple[np.ndarray, np.ndarray]:
        alpha, floor = self.alpha, smoothing**2
        if abs(alpha - 1) < 0.05:
            return self._near_order_one(schmidt, floor + 1e-30)
        # Powers are taken relative to the largest weight, so that high orders do not underflow.
        largest = np.maximum(schmidt[-1], 1 / len(schmidt))
        relative = (schmidt + floor) / largest
        powers = relative**alpha
        total = (powers - (floor / largest) ** alpha).sum(axis=0) + TINY
        value = (np.log(total) + alpha * np.log(largest)) / (1 - alpha)
        return value, alpha / (1 - alpha) * powers / ((relative + TINY) * (largest * total) + TINY)

    def _near_order_one(self, schmidt: np.ndarray, floor: float) -> tuple[np.ndarray, np.ndarray]:
        """Works with Σqᵅ − 1, since dividing by 1 − α would magnify the rounding of the sum."""
        offset, weights = self.alpha - 1, schmidt + floor
        change = np.expm1(offset * np.log(weights))
        excess = (weights * change - floor * math.expm1(offset * math.log(floor))).sum(axis=0)
        # As for the entropy, the derivative's constant is left out.
        return -np.log1p(excess) / offset, -self.alpha * change / (offset * (1 + excess))


def _sum_of_others(values: np.ndarray) -> np.ndarray:
    """Each column's sum without each entry in turn. Subtracting from the sum would lose digits."""
    return (1 - np.eye(len(values))) @ values
