"""The solver's settings."""

import math
from dataclasses import dataclass, replace
from numbers import Integral, Real
from typing import Any

from . import tuning

METHODS = ("de-bfgs", "de", "bfgs", "adam")
PROJECTIONS = ("qr", "svd")


class SettingsError(TypeError, ValueError):
    """`settings=` was given something else. Callers catch it as either kind."""


def checked_seed(seed: Any) -> int:
    """The whole number that a `seed=` argument stands for."""
    is_whole = isinstance(seed, Integral) or (isinstance(seed, Real) and float(seed).is_integer())
    if not is_whole or seed < 0:
        raise ValueError(f"seed={seed!r:.60}: seed must be a whole number from 0 up.")
    return int(seed)


@dataclass(frozen=True, kw_only=True)
class Settings:
    """How to search. The defaults are meant to be right without tuning.

    Attributes
    ----------
    method
        "de-bfgs" is differential evolution and then BFGS. "de", "bfgs" and "adam" run one
        optimiser alone; "de" and "adam" never add members.
    k
        The number of members. None lets it grow as needed; a number is kept.
    population, weight, crossover
        The size of a generation, the weight F and the crossover rate CR.
    generations
        None means 2 before BFGS, and 2048 for evolution alone.
    projection
        "qr" or "svd": how a matrix is returned to U†U = 1.
    reduce
        Cut each side to its support, solve blocks apart, and use the state's symmetry.
    tolerance
        The gap that the search must reach, in the unit of the result. A looser one takes less
        work. At 10⁻⁵ and below, the search also takes further digits while they come cheaply.
    max_time
        Seconds from the call, after which the best ensemble so far is returned.
    starts
        Independent searches, of which the best is kept. None means 4 for "bfgs", and otherwise
        one, with more only if it leaves a gap.
    check
        Run the optimality check. Without it there is no `gap`, and k defaults to the rank.
    precondition
        Give BFGS the curvature of the problem.

    Examples
    --------
    >>> Settings(k=6).k
    6
    """

    method: str = "de-bfgs"
    k: int | None = None
    population: int = 30
    weight: float = 0.1
    crossover: float = 0.9
    generations: int | None = None
    projection: str = "qr"
    reduce: bool = True
    tolerance: float = tuning.OPEN_GAP
    max_time: float | None = None
    starts: int | None = None
    check: bool = True
    precondition: bool = True

    def __post_init__(self) -> None:
        for name, choices in (("method", METHODS), ("projection", PROJECTIONS)):
            self._require(name, getattr(self, name) in choices, f"one of {choices}")
        for name in ("reduce", "check", "precondition"):
            self._require(name, getattr(self, name) in (True, False), "True or False")
            object.__setattr__(self, name, bool(getattr(self, name)))
        for name, least in (("k", 1), ("population", 4), ("generations", 0), ("starts", 1)):
            self._number(name, int, least, math.inf, f"a whole number of at least {least}")
        self._number("weight", float, 0, 2, "a number from 0 to 2")
        self._number("crossover", float, 0, 1, "a number from 0 to 1")
        self._number("tolerance", float, 1e-300, 1, "a number above 0 and at most 1")
        self._number("max_time", float, 0, 1e300, "a finite number of seconds, or None")

    @classmethod
    def paper(cls, **changes: Any) -> "Settings":
        """The algorithm of Adriazola and Roszak: k = r, 2¹⁰ generations, BFGS, nothing added.

        >>> Settings.paper(projection="svd").generations
        1024
        """
        published = cls(
            generations=2**10, reduce=False, tolerance=1e-12, check=False, precondition=False
        )
        return replace(published, **changes)

    def _number(self, name: str, kind: type, low: float, high: float, rule: str) -> None:
        value = getattr(self, name)
        if value is None and getattr(Settings, name) is None:
            return
        numeric = isinstance(value, Integral if kind is int else Real) and type(value) is not bool
        self._require(name, numeric and low <= value <= high, rule)
        object.__setattr__(self, name, kind(value))

    def _require(self, name: str, holds: bool, rule: str) -> None:
        if not holds:
            raise ValueError(f"Settings({name}={getattr(self, name)!r}): {name} must be {rule}.")


def checked_settings(settings: Any) -> Settings:
    """The settings that a `settings=` argument stands for."""
    if not isinstance(settings, Settings | None):
        raise SettingsError(
            f"settings={settings!r:.60}: settings must be a Settings, such as Settings(k=4)."
        )
    return settings or Settings()
