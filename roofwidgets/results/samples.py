"""A sweep's numbers without its states and ensembles, which can take megabytes each."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..measures import is_built_in
from .grid import Grid
from .result import Result

#: What a draft works out only when it is asked. Together they cost about as much as the draft.
EVIDENCE = ("bounds", "reference", "verdict")


@dataclass(frozen=True)
class SweepPoint:
    """One finished point: its `result`, or else the `error` that it raised."""

    index: Any
    parameter: Any
    result: Result | None = None
    error: str | None = None


class Samples:
    """One flat array for each quantity on a grid, with nan where it is not known."""

    def __init__(self, grid: Grid, label: str = "") -> None:
        count = len(grid)
        self.grid = grid
        self.label = label
        self.values = np.full(count, np.nan)
        self.references = np.full(count, np.nan)
        self.lower_bounds = np.full(count, np.nan)
        self.upper_bounds = np.full(count, np.nan)
        self.gaps = np.full(count, np.nan)
        #: Whether a point was solved in full, and yet its gap is wide or was not checked.
        self.open_gaps = np.zeros(count, dtype=bool)
        #: "" where there is no result, or the measure has no verdict.
        self.verdicts = np.full(count, "", dtype=object)
        self.drafts = np.zeros(count, dtype=bool)
        #: Whether the value is zero, as far as a finished solve can tell.
        self.vanished = np.zeros(count, dtype=bool)
        #: Whether a witness proves the lower bound.
        self.witnessed = np.zeros(count, dtype=bool)
        #: The largest negative eigenvalue that was mended in any of the states.
        self.noise = 0.0
        self.errors: dict[int, str] = {}

    @property
    def failed(self) -> np.ndarray:
        """Whether each point has raised an error."""
        failed = np.zeros(len(self.grid), dtype=bool)
        failed[list(self.errors)] = True
        return failed

    @property
    def reached(self) -> np.ndarray:
        """Whether each point has a value, if only a draft's, or has failed."""
        return np.isfinite(self.values) | self.failed

    @property
    def finished(self) -> np.ndarray:
        """Whether each point has been solved in full, or has failed."""
        return self.reached & ~self.drafts

    @property
    def noise_note(self) -> str:
        """One sentence on the mending of all the states, or nothing."""
        return f"Negative eigenvalues down to −{self.noise:.1e} were mended." if self.noise else ""

    def record(self, point: SweepPoint, evidence: Collection[str] = EVIDENCE) -> None:
        """Take a point's numbers. Of a draft's `EVIDENCE`, take only what is listed."""
        index, result = point.index, point.result
        if result is None:
            self.errors[index] = point.error or ""
            self.values[index], self.verdicts[index], self.drafts[index] = np.nan, "", False
            return
        wanted = evidence if result.draft else EVIDENCE
        if "bounds" in wanted:
            self.lower_bounds[index] = result.lower_bound
            self.upper_bounds[index] = result.upper_bound
        if "reference" in wanted:
            self.references[index] = result.reference.value if result.reference else np.nan
        if "verdict" in wanted:
            self.verdicts[index] = result.verdict or ""
        self.gaps[index] = np.nan if result.gap is None else result.gap
        self.open_gaps[index] = not (result.draft or result.gap_is_closed)
        self.vanished[index] = not result.draft and _has_vanished(result)
        self.witnessed[index] = not result.draft and result.plane is not None
        self.noise = max(self.noise, result.state.noise)
        self.drafts[index] = result.draft
        self.values[index] = result.value


def _has_vanished(result: Result) -> bool:
    measure = result.ensemble.measure
    if measure.bipartite and result.verdict != "undecided":
        return result.verdict == "separable" and abs(result.value) < 1e-6
    # A kink at zero is smoothed during the search, which leaves more of a remainder.
    is_rough = measure.kinked or not is_built_in(measure)
    return abs(result.value) < (1e-7 if is_rough else 1e-10)
