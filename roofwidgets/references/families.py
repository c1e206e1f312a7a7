"""The exact roof of a family of `states`, from the family's own parameters."""

import math

from ..measures import Measure, resolve
from ..states import parameters as checks
from .roofs import concurrence_roof, ghz_w_roof, isotropic_roof


def decohered_bell(
    b: float, x: complex, *, measure: object = "formation", base: float = 2
) -> float:
    """The roof of `states.decohered_bell`, whose concurrence is 2|x|.

    Examples
    --------
    >>> round(decohered_bell(1 / 3, 1 / 3, base=math.e), 12)
    0.381264053728
    """
    b = checks.real("b", b, 0, 1)
    return _from_concurrence(2 * abs(checks.coherence(x, b)), measure, base)


def dephased_qubits(
    c: float, t: float, omega: float = 1, *, measure: object = "formation", base: float = 2
) -> float:
    """The roof of `states.dephased_qubits`, whose concurrence is c|sin(ωt/2)| − (1 − c²)/2 or 0.

    Examples
    --------
    >>> round(dephased_qubits(0.7, math.pi, measure="concurrence"), 12)
    0.445
    """
    c = checks.real("c", c, 0, 1)
    phase = checks.real("omega", omega) * checks.real("t", t)
    return _from_concurrence(c * abs(math.sin(phase / 2)) - (1 - c**2) / 2, measure, base)


def qubit_environment(
    n: int, d: float, t: float, *, measure: object = "formation", base: float = 2
) -> float:
    """The roof of `states.qubit_environment`, whose concurrence is d·√(1 − Πₖ cos²(2πt/k)).

    Examples
    --------
    >>> round(qubit_environment(16, d=1, t=0.25), 12)
    1.0
    """
    n, d, t = checks.whole("n", n, 1), checks.real("d", d, 0, 1), checks.real("t", t)
    # 1 − Π cos², one qubit at a time, so that no digits cancel while it is small.
    recorded = 0.0
    for k in range(1, n + 1):
        recorded += (1 - recorded) * math.sin(2 * math.pi * t / k) ** 2
    return _from_concurrence(d * math.sqrt(recorded), measure, base)


def werner(p: float, d: int = 2, *, measure: object = "formation", base: float = 2) -> float:
    """The roof of `states.werner`: that of two qubits with the concurrence ((d + 1)p − 1)/d.

    Examples
    --------
    >>> werner(0.2, d=3), round(werner(1, d=3), 12)
    (0.0, 1.0)
    """
    d = checks.whole("d", d, 2)
    p = checks.real("p", p, -(d - 1) / (d + 1), 1)
    return _from_concurrence(((d + 1) * p - 1) / d, measure, base)


def isotropic(
    fidelity: float, d: int = 3, *, measure: object = "formation", base: float = 2
) -> float:
    """The roof of `states.isotropic`.

    Examples
    --------
    >>> round(isotropic(0.95), 9)
    1.434962501
    """
    fidelity, d = checks.real("fidelity", fidelity, 0, 1), checks.whole("d", d, 2)
    resolved = resolve(measure)
    return _reported(isotropic_roof(fidelity, d, resolved), resolved, base)


def ghz_w(p: float) -> float:
    """The three-tangle of `states.ghz_w`.

    Examples
    --------
    >>> ghz_w(0.6), round(ghz_w(0.9), 9)
    (0.0, 0.730200785)
    """
    return ghz_w_roof(checks.real("p", p, 0, 1))


def _from_concurrence(concurrence: float, measure: object, base: float) -> float:
    resolved = resolve(measure)
    return _reported(concurrence_roof(concurrence, resolved), resolved, base)


def _reported(value: float | None, measure: Measure, base: float) -> float:
    if value is None:
        raise ValueError(f"No formula is known for the {measure.label} of this state. Use solve.")
    return value * measure.scale(base)
