"""A state together with all that it was made from."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from ...density import ReadOptions, State, StateError, state_of
from ...density.dimensions import plain_keep, plain_part
from ...states.family import Family
from ...states.sources import named_family
from ...sweeps.problem import INTAKE_OPTIONS
from ...tomography.counts import Counts
from ...tomography.estimation import most_likely_state

_CUT = ("keep", "part")


@dataclass(frozen=True, eq=False)
class SourcedState:
    """A state, and `whole`, which is the same before any subsystem is traced out.

    `family` is None for a single state. `reading` holds the dims, part, keep and repair.
    `counts` are those whose most likely state it is, if any.
    """

    state: State
    whole: State
    family: Family | None = None
    values: dict[str, Any] = field(default_factory=dict)
    reading: dict[str, Any] = field(default_factory=dict)
    counts: Counts | None = None

    @classmethod
    def of(cls, given: Any, measure: Any = None, **reading: Any) -> "SourcedState":
        """One state, or the fit to some counts, read with these options and for this measure."""
        reading = {name: value for name, value in reading.items() if value is not None}
        uncut = ReadOptions(reading.get("dims"), repair=reading.get("repair"), measure=measure)
        counts = given if isinstance(given, Counts) else None
        whole = state_of(most_likely_state(counts) if counts else given, uncut)
        return cls(whole, whole, reading=reading, counts=counts).cut(
            reading.get("keep"), reading.get("part"), measure
        )

    def cut(self, keep: Any, part: Any, measure: Any = None) -> "SourcedState":
        """The same with another cut."""
        keep = None if keep is None else list(plain_keep(keep))
        part = None if part is None else list(plain_part(part))
        asked = self.reading | {"keep": keep, "part": part}
        reading = {name: value for name, value in asked.items() if value is not None}
        state = state_of(self.whole, ReadOptions(keep=keep, part=part, measure=measure))
        return replace(self, state=state, reading=reading)

    def at(self, family: Family, values: Mapping[str, Any], measure: Any) -> "SourcedState":
        """A family's state at these values. Within one family the cut stays while it fits."""
        if family is not self.family:
            return family_state(family, values, measure, repair=self.reading.get("repair"))
        uncut = family_state(
            family, values, measure, **{k: v for k, v in self.reading.items() if k not in _CUT}
        )
        try:
            return uncut.cut(self.reading.get("keep"), self.reading.get("part"), measure)
        except StateError:
            return uncut

    @property
    def counts_of_state(self) -> Counts | None:
        """The counts, unless a subsystem is traced out or the dims are not theirs."""
        return self.counts if self.counts and self.counts.dims == self.state.dims else None

    @property
    def sides(self) -> tuple[list[int], list[int]]:
        """The subsystems of `whole` on sides A and B."""
        kept = sorted(self.reading.get("keep", range(len(self.whole.dims))))
        side_a = [kept[index] for index in self.state.part]
        return side_a, [index for index in kept if index not in side_a]


def take_reading(options: dict[str, Any]) -> dict[str, Any]:
    """Remove from a panel's options those that say how to read a state, and return them."""
    return {name: options.pop(name) for name in INTAKE_OPTIONS if name in options}


def family_state(
    family: Any, values: Mapping[str, Any], measure: Any = None, **reading: Any
) -> SourcedState:
    """A family's state, with the values completed and within their coupled limits."""
    family = named_family(family)
    complete = family.clamp(values)
    return replace(
        SourcedState.of(family.build(**complete), measure, **reading),
        family=family,
        values=complete,
    )
