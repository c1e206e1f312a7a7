"""The controls for the solver's settings."""

from dataclasses import replace
from typing import Any

import ipywidgets as w

from ...figures.search import METHOD_NAMES
from ...solver.settings import PROJECTIONS, Settings
from ...widgets.controls import dropdown, slider

_GENERATIONS = (0, *(2**power for power in range(1, 14)))
_SPARE_MEMBERS = 12
# To a dropdown, None means that nothing is selected.
_AUTOMATIC = "automatic"


class SettingsForm:
    """A widget for each setting that the lessons vary. The others keep their starting values."""

    def __init__(self, settings: Settings, seed: int, rank: int) -> None:
        self._start = settings
        methods = [(label, name) for name, label in METHOD_NAMES.items()]
        projections = [(name.upper(), name) for name in PROJECTIONS]
        self.widgets: dict[str, Any] = {
            "method": dropdown("Method", methods, value=settings.method),
            "generations": dropdown("Generations", []),
            "k": dropdown("Members k", []),
            "weight": slider("Weight F", settings.weight, 0, 2, 0.05),
            "crossover": slider("Crossover CR", settings.crossover, 0, 1, 0.05),
            "population": _count("Population", settings.population, 4, 1000),
            "projection": dropdown("Projection", projections, value=settings.projection),
            "seed": _count("Seed", seed, 0, 2**31),
        }
        _offer(self.widgets["generations"], _GENERATIONS, settings.generations)
        self._offer_sizes(rank, settings.k)
        self.widgets["method"].observe(self._dim_unused, "value")
        self._dim_unused()

    @property
    def seed(self) -> int:
        return self.widgets["seed"].value

    @property
    def settings(self) -> Settings:
        values: dict[str, Any] = {
            name: None if each.value == _AUTOMATIC else each.value
            for name, each in self.widgets.items()
            if name != "seed"
        }
        return replace(self._start, **values)

    def fit(self, rank: int) -> None:
        """Offer the values of k that a state of this rank allows."""
        k = self.settings.k
        self._offer_sizes(rank, k if k and k >= rank else None)

    def _offer_sizes(self, rank: int, k: int | None) -> None:
        _offer(self.widgets["k"], (*range(rank, rank + _SPARE_MEMBERS + 1), 2 * rank), k)

    def _dim_unused(self, _change: object = None) -> None:
        for name in ("generations", "weight", "crossover", "population"):
            self.widgets[name].disabled = not self.widgets["method"].value.startswith("de")


def _count(label: str, value: int, low: int, high: int) -> w.BoundedIntText:
    return w.BoundedIntText(value, min=low, max=max(high, value), description=label)


def _offer(menu: w.Dropdown, usual: tuple[int, ...], chosen: int | None) -> None:
    numbers = sorted({*usual} if chosen is None else {*usual, chosen})
    menu.options = [(str(each), each) for each in (_AUTOMATIC, *numbers)]
    menu.value = _AUTOMATIC if chosen is None else chosen
