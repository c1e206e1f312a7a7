"""`Estimate`: what some counts say about their source."""

import html
import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..density import State
from ..results import Result
from .counts import Counts

POOR_FIT = 1e-3
#: Values that differ by less are taken to be the same.
ZERO = 1e-8
_NO_EVENTS = (
    "The data do not say how many events there were, so there is no interval. Give whole counts, "
    "as they were measured, or a standard error for each Pauli value."
)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Estimate:
    """What `estimate` found. Print it for a summary.

    Attributes
    ----------
    result
        The solver's `Result` for the most likely state. Its bounds are about that matrix, and not
        about the source.
    interval
        The values that the data allow at the confidence `level`: a statistical estimate, not a
        proof. None if the data do not say how many events there were.
    verdict
        "entangled" if the interval leaves out zero, "separable" if it holds nothing else, and
        otherwise "undecided". None for a measure that does not tell.
    fit
        The p-value of the fit, or None with no interval. Below 0.001 the data do not fit.
    deviance, fitted
        How badly the state misses the rows, and what it expects for each.
    doubts
        What the call warned of: a poor fit, and any convention that fits far better.
    better_counts
        The counts in that convention, or None.
    """

    counts: Counts
    result: Result
    interval: tuple[float, float] | None
    level: float
    verdict: str | None
    fit: float | None
    deviance: float
    fitted: np.ndarray
    doubts: tuple[str, ...]
    better_counts: Counts | None

    @property
    def state(self) -> State:
        """The most likely state."""
        return self.result.state

    @property
    def value(self) -> float:
        """The measure of the most likely state."""
        return self.result.value

    @property
    def unit(self) -> str:
        """The unit of `value` and `interval`; empty for a pure number."""
        return self.result.unit

    @property
    def notes(self) -> tuple[str, ...]:
        """The `doubts`, and each convention that was taken."""
        return *self.doubts, *self.counts.notes, *([] if self.interval else [_NO_EVENTS])

    def allows(self, value: float) -> bool:
        """Whether the interval holds this value."""
        return not self.interval or self.interval[0] - ZERO <= value <= self.interval[1] + ZERO

    @property
    def decimals(self) -> int:
        """How many are worth showing."""
        width = self.interval[1] - self.interval[0] if self.interval else 0.0
        return max(3, 1 - math.floor(math.log10(width))) if width > ZERO else 3

    @property
    def facts(self) -> dict[str, str]:
        """The findings in words, by name."""
        digits = self.decimals
        facts = {"Most likely": f"{self.value:z.{digits}f} {self.unit}".rstrip()}
        if self.interval and self.fit is not None:
            # Rounded outwards, and so that a lower end above zero does not read as zero.
            low = math.floor(self.interval[0] * 10**digits + 1e-4) / 10**digits
            high = math.ceil(self.interval[1] * 10**digits - 1e-4) / 10**digits
            is_tiny = low == 0 and self.verdict == "entangled"
            start = f"{self.interval[0]:.0e}" if is_tiny else f"{low:z.{digits}f}"
            facts[f"{100 * self.level:g}% interval"] = f"{start} to {high:z.{digits}f}"
            facts["Fit"] = f"p = {self.fit:.2g}" if self.fit >= POOR_FIT else "poor, p < 0.001"
        if self.verdict:
            facts["Verdict"] = self.verdict
        return facts

    def summary(self) -> str:
        """The findings and the notes, as text."""
        measure = self.result.ensemble.measure
        layout = self.state.layout_for(measure)
        lines = [f"Statistical estimate of the {measure.label} ({layout}), from {self.counts.size}"]
        lines += [f"  {name:<14}{text}" for name, text in self.facts.items()]
        return "\n".join([*lines, *(f"  Note: {note}" for note in self.notes)])

    def to_dict(self) -> dict[str, Any]:
        """The facts of `result` for JSON, with this verdict and these notes, and the statistics."""
        return self.result.to_dict() | {
            "verdict": self.verdict,
            "doubt": "",
            "notes": list(self.notes),
            "interval": self.interval and list(self.interval),
            "level": self.level,
            "fit": self.fit,
            "deviance": self.deviance,
        }

    def __repr__(self) -> str:
        return self.summary()

    def _repr_html_(self) -> str:
        text = html.escape(self.summary())
        return f'<pre style="white-space: pre-wrap">{text}</pre>'
