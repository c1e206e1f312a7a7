"""Sweeps that are one click away. The figures are those of Adriazola and Roszak."""

import math
from functools import cache
from typing import Any

from .plan import Plan, grid

_TWO_PERIODS = grid(0, 4 * math.pi, 97)

PRESETS: dict[str, dict[str, Any]] = {
    "Sudden death": {"source": "dephased_qubits"},
    "Figure 2": {
        "source": "dephased_qubits",
        "parameters": _TWO_PERIODS,
        "compare": ("c", [1, 0.9, 0.8, 0.7, 0.6, 0.5, 0.4]),
    },
    **{
        f"Figure 3, {qubits} qubits": {
            "source": "qubit_environment",
            "parameters": grid(0, 3, 96),
            "values": {"n": qubits},
            "compare": ("d", [1, 0.8, 0.6, 0.4, 0.2, 0]),
        }
        for qubits in (2, 4, 8, 16)
    },
    "Figure 4, top": {
        "source": "block_gibbs",
        "parameters": grid(0, 5),
        "values": {"omega": 5, "temperature": 1.25},
        "compare": ("omega", [5, 10, 15, 20]),
    },
    "Figure 4, bottom": {"source": "block_gibbs", "parameters": grid(0, 3, 61)},
    "Phase diagram of two spins": {"source": "gibbs", "vary": ["field", "temperature"]},
    "Bound entanglement": {"source": "horodecki", "parameters": grid(0, 1, 21)},
}


def name_of(plan: Plan) -> str:
    """The preset that draws the same curves, if there is one."""
    related = (name for name, preset in PRESETS.items() if plan.is_of(preset["source"]))
    return next((name for name in related if plan.draws_the_same(preset_plan(name))), "")


@cache
def preset_plan(name: str) -> Plan:
    return Plan.asked(**PRESETS[name])


def first_plan(preset: str, intake: dict[str, Any], **asked: Any) -> Plan:
    """The plan that a panel's arguments describe. They override those of a preset."""
    if preset and preset not in PRESETS:
        raise ValueError(f"There is no preset {preset!r}. Choose from: {'; '.join(PRESETS)}.")
    start = PRESETS[preset or next(iter(PRESETS))]
    asked["vary"] = asked["vary"] or None
    values = start.get("values", {}) | dict(asked.pop("values") or {})
    given = {name: value for name, value in asked.items() if value is not None}
    return Plan.asked(**start | given | {"values": values, "intake": intake})
