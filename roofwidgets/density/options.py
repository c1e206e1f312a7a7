"""The options with which a state is read."""

from dataclasses import dataclass
from typing import Any

from ..measures import resolve
from .errors import StateError

REPAIRS = ("nearest", "clip")


@dataclass(frozen=True)
class ReadOptions:
    """The arguments of `as_state` and `read_state`, and what the state is wanted for."""

    dims: Any = None
    part: Any = None
    keep: Any = None
    repair: str | None = None
    variable: str | None = None
    index: int | None = None
    #: The measure, if it is known. It decides whether one system alone is a state.
    measure: Any = None
    #: A state that is to be solved is refused early if its rank is too high.
    will_solve: bool = False

    def __post_init__(self) -> None:
        if not (self.repair is None or (isinstance(self.repair, str) and self.repair in REPAIRS)):
            raise StateError(
                f'repair must be "nearest", "clip" or None, but it is {self.repair!r}.'
            )
        if self.measure is not None:
            object.__setattr__(self, "measure", resolve(self.measure))
