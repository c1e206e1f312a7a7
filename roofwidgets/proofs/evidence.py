"""The bounds, the closed form and the verdict that stand beside a value."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from .. import references
from ..density import State
from ..measures import BlackBox, Measure
from ..references import Reference
from ..results import Ensemble, Result
from ..solver.threads import single_thread
from .verdict import with_verdict

# Where a bound is tight, rounding alone must not put it on the wrong side of the value.
_ROUNDING = 1e-13


@dataclass(frozen=True)
class Evidence:
    """What theorems say of a state, before any search.

    `bound` lies across the true value from every ensemble's average.
    """

    bound: float
    reference: Reference | None
    verdict: str | None

    @classmethod
    def of(cls, state: State, measure: Measure, base: float) -> "Evidence":
        if isinstance(measure, BlackBox):
            bound = -math.inf
        elif measure.maximise:
            bound = references.assistance_bound(state, base=base)
        else:
            bound = references.lower_bound(state, measure=measure, base=base)
        verdict = None
        if measure.has_verdict and state.part:
            verdict = "entangled" if references.proven_entangled(state) else "undecided"
        return cls(bound, references.recognise(state, measure=measure, base=base), verdict)

    def bound_beside(self, value: float) -> float:
        return value if abs(self.bound - value) < _ROUNDING else self.bound

    def result(self, ensemble: Ensemble, **search: Any) -> Result:
        """The result of a search that found this ensemble. `search` has its other fields."""
        value = ensemble.average
        bound = self.bound_beside(value)
        lower, upper = (value, bound) if ensemble.measure.maximise else (bound, value)
        return with_verdict(
            Result(
                ensemble=ensemble,
                lower_bound=lower,
                upper_bound=upper,
                reference=self.reference,
                verdict=self.verdict,
                **search,
            )
        )


def _when_read(name: str) -> Any:
    return cached_property(lambda result: getattr(result.complete, name))


class DeferredResult(Result):
    """A result that works out its evidence when that is first read. It costs as much as a draft."""

    lower_bound = _when_read("lower_bound")
    upper_bound = _when_read("upper_bound")
    reference = _when_read("reference")
    verdict = _when_read("verdict")
    doubt = _when_read("doubt")

    def __init__(self, **fields: Any) -> None:
        vars(self).update(fields)

    @cached_property
    def complete(self) -> Result:
        names = ("gap", "history", "stop_reason", "seconds", "reduction", "settings", "seed")
        with single_thread():
            evidence = Evidence.of(self.state, self.ensemble.measure, self.base)
            return evidence.result(self.ensemble, **{name: getattr(self, name) for name in names})
