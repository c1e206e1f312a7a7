"""States on which the solver has something to show, and the paper's two studies."""

from dataclasses import replace

from ...density import State
from ...solver.settings import Settings
from ...states.catalogue import FAMILIES
from ..base.sourced import SourcedState

EXAMPLES: dict[str, tuple[str, dict[str, float]]] = {
    "The paper's example 1": ("decohered_bell", {"b": 1 / 3, "x": 1 / 3}),
    "Three Bell states": (
        "bell_mixture",
        {"phi_plus": 1, "phi_minus": 1, "psi_plus": 1, "psi_minus": 0},
    ),
    "Isotropic qutrits": ("isotropic", {"fidelity": 0.95, "d": 3}),
    "Horodecki: no formula": ("horodecki", {"a": 0.225}),
    "Thermal, in three blocks": ("block_gibbs", {"spin": 1, "omega": 1, "temperature": 1}),
}

CROSSOVERS = (0.3, 0.5, 0.7, 0.9)
WEIGHTS = (0.1, 0.5, 1.0, 2.0)
_STUDY_GENERATIONS = 512
_SPARE_MEMBERS = 8


def name_of(loaded: SourcedState) -> str:
    """The example that a panel is showing, or "" if it has moved on to another state."""
    family = loaded.family
    for name, (listed, values) in EXAMPLES.items():
        if family is FAMILIES[listed] and loaded.values == FAMILIES[listed].clamp(values):
            return name
    return ""


def study_settings(settings: Settings) -> list[Settings]:
    """Evolution alone for each F and CR, with k = r unless another k was chosen."""
    alone = replace(settings, method="de", check=False, starts=1, generations=_STUDY_GENERATIONS)
    return [replace(alone, weight=f, crossover=rate) for rate in CROSSOVERS for f in WEIGHTS]


def scan_sizes(state: State) -> range:
    return range(state.rank, state.rank + _SPARE_MEMBERS + 1)
