"""Every family, with its parameters, their ranges, and presets either side of its thresholds."""

import math

from .family import Family, Parameter, Values
from .qubits import bell_mixture, decohered_bell, dephased_qubits, ghz_w, qubit_environment
from .qudits import horodecki, isotropic, random, tiles, werner
from .thermal import block_gibbs, gibbs


def _count(name: str, label: str, low: int, high: int, default: int) -> Parameter:
    return Parameter(name, label, low, high, default, step=1, integer=True)


def _bell_weights(*weights: float) -> Values:
    return dict(zip(("phi_plus", "phi_minus", "psi_plus", "psi_minus"), weights, strict=True))


def _some_weight(values: Values) -> Values:
    return values if any(values.values()) else dict.fromkeys(values, 0.25)


def _normalised_weights(values: Values) -> Values:
    # A total that is not positive is passed on, so that the error names the weight at fault.
    total = math.fsum(values.values())
    return {"weights": [weight / total if total > 0 else weight for weight in values.values()]}


def _possible_coherence(values: Values) -> Values:
    largest = math.sqrt(max(0, values["b"] * (1 - values["b"])))
    return values | {"x": math.copysign(min(abs(values["x"]), largest), values["x"])}


def _heisenberg_model(values: Values) -> Values:
    quarter, field = values["coupling"] / 4, values["field"]
    hamiltonian = [
        [quarter + field, 0, 0, 0],
        [0, -quarter, 2 * quarter, 0],
        [0, 2 * quarter, -quarter, 0],
        [0, 0, 0, quarter - field],
    ]
    return {"hamiltonian": hamiltonian, "temperature": values["temperature"], "dims": [2, 2]}


def _possible_rank(values: Values) -> Values:
    return values | {"rank": min(values["rank"], values["dim_a"] * values["dim_b"])}


def _joined_dims(values: Values) -> Values:
    dims = [values["dim_a"], values["dim_b"]]
    return {"dims": dims, "rank": values["rank"], "seed": values["seed"]}


_ENTRIES = (
    Family(
        bell_mixture,
        "Mixture of Bell states",
        "The four Bell states, mixed in these proportions.",
        (
            Parameter("phi_plus", "share of Φ⁺", 0, 1, 0.8),
            Parameter("phi_minus", "share of Φ⁻", 0, 1, 0.2),
            Parameter("psi_plus", "share of Ψ⁺", 0, 1, 0),
            Parameter("psi_minus", "share of Ψ⁻", 0, 1, 0),
        ),
        {
            "One Bell state": _bell_weights(1, 0, 0, 0),
            "Two, unequal: entangled": _bell_weights(0.8, 0.2, 0, 0),
            "Two, equal: separable": _bell_weights(0, 0, 0.5, 0.5),
            "Just over half: entangled": _bell_weights(0.55, 0.15, 0.15, 0.15),
            "Just under half: separable": _bell_weights(0.46, 0.18, 0.18, 0.18),
            "Three, equal: separable with four members": _bell_weights(1 / 3, 1 / 3, 1 / 3, 0),
        },
        sweep="phi_plus",
        couple=_some_weight,
        arguments=_normalised_weights,
    ),
    Family(
        decohered_bell,
        "Decohered Bell-like state",
        "|01⟩ and |10⟩ with a coherence x, at most √(b(1 − b)). Entangled unless x = 0.",
        (
            Parameter("b", "population b", 0, 1, 1 / 3),
            Parameter("x", "coherence x", 0, 0.5, 1 / 3),
        ),
        {
            "The paper's first example": {"b": 1 / 3, "x": 1 / 3},
            "Full coherence: a Bell state": {"b": 0.5, "x": 0.5},
            "A little coherence: entangled": {"b": 0.5, "x": 0.05},
            "No coherence: separable": {"b": 0.5, "x": 0},
        },
        sweep="x",
        couple=_possible_coherence,
    ),
    Family(
        dephased_qubits,
        "Dephased qubits",
        "Two qubits, dephased to the coherence c, interact by H = ω|11⟩⟨11|.",
        (
            Parameter("c", "coherence c", 0, 1, 0.7),
            Parameter("t", "time t", 0, 4 * math.pi, 2.5),
            Parameter("omega", "coupling ω", 0, 2, 1),
        ),
        {
            "Alive": {"c": 0.7, "t": 2.5, "omega": 1},
            "Just before sudden death": {"c": 0.7, "t": 5.4, "omega": 1},
            "Just after sudden death": {"c": 0.7, "t": 5.7, "omega": 1},
            "No noise: maximally entangled": {"c": 1, "t": math.pi, "omega": 1},
            "Barely entangled at its peak": {"c": 0.42, "t": math.pi, "omega": 1},
            "Never entangled": {"c": 0.4, "t": math.pi, "omega": 1},
        },
        sweep="t",
    ),
    Family(
        qubit_environment,
        "Qubit and environment",
        "A qubit leaves a record in n others. The clearer the record, the more entanglement.",
        (
            _count("n", "qubits n", 1, 20, 4),
            Parameter("d", "coherence d", 0, 1, 0.8),
            Parameter("t", "time t", 0, 6, 0.15),
        ),
        {
            "A partial record": {"n": 4, "d": 0.8, "t": 0.15},
            "A perfect record": {"n": 4, "d": 0.8, "t": 0.25},
            "The record erased: separable": {"n": 2, "d": 0.8, "t": 1},
            "A fully mixed qubit: separable": {"n": 4, "d": 0, "t": 0.25},
            "Sixteen qubits": {"n": 16, "d": 0.8, "t": 0.15},
        },
        sweep="t",
    ),
    Family(
        gibbs,
        "Thermal pair of spins",
        "The Gibbs state of H = J S₁·S₂ + B(S₁ᶻ + S₂ᶻ). Entangled below T = J/ln 3.",
        (
            Parameter("temperature", "temperature T", 0, 2, 0.4),
            Parameter("coupling", "coupling J", -2, 2, 1),
            Parameter("field", "field B", 0, 2, 0),
        ),
        {
            "Ground state: the singlet": {"temperature": 0, "coupling": 1, "field": 0},
            "Warm: still entangled": {"temperature": 0.8, "coupling": 1, "field": 0},
            "Too hot: separable": {"temperature": 1, "coupling": 1, "field": 0},
            "Strong field, cold: separable": {"temperature": 0, "coupling": 1, "field": 1.2},
            "Strong field, warm: entangled": {"temperature": 0.3, "coupling": 1, "field": 1.2},
            "Ferromagnet: separable": {"temperature": 0, "coupling": -1, "field": 0},
        },
        sweep="temperature",
        arguments=_heisenberg_model,
    ),
    Family(
        block_gibbs,
        "Thermal qubit and environment",
        "The Gibbs state of 2K + 1 two-qubit blocks. Heat first raises its entanglement.",
        (
            _count("spin", "spin K", 1, 5, 1),
            Parameter("omega", "splitting Ω", 0, 20, 1, step=0.1),
            Parameter("temperature", "temperature T", 0, 5, 0.5),
            Parameter("alpha", "energy scale α", 0.1, 2, 1),
        ),
        {
            "Cold": {"spin": 1, "omega": 1, "temperature": 0.05, "alpha": 1},
            "At the peak": {"spin": 1, "omega": 1, "temperature": 0.42, "alpha": 1},
            "Warm: still entangled": {"spin": 1, "omega": 1, "temperature": 1.5, "alpha": 1},
            "Too hot: separable": {"spin": 1, "omega": 1, "temperature": 1.8, "alpha": 1},
            "Strong field": {"spin": 1, "omega": 10, "temperature": 1.5, "alpha": 1},
        },
        sweep="temperature",
    ),
    Family(
        werner,
        "Werner state",
        "The antisymmetric state with weight p, in white noise. For qubits it is the singlet.",
        (Parameter("p", "weight p", 0, 1, 0.7), _count("d", "dimension d", 2, 4, 2)),
        {
            "Qubits, just entangled": {"p": 0.38, "d": 2},
            "Qubits, just separable": {"p": 0.3, "d": 2},
            "The singlet": {"p": 1, "d": 2},
            "Qutrits, entangled": {"p": 0.7, "d": 3},
            "Qutrits, separable": {"p": 0.2, "d": 3},
        },
        sweep="p",
    ),
    Family(
        isotropic,
        "Isotropic state",
        "A maximally entangled state with weight F, in uniform noise.",
        (Parameter("fidelity", "fidelity F", 0, 1, 0.6), _count("d", "dimension d", 2, 4, 3)),
        {
            "Just separable": {"fidelity": 0.3, "d": 3},
            "Just entangled": {"fidelity": 0.38, "d": 3},
            "On the curved part of the roof": {"fidelity": 0.85, "d": 3},
            "On the straight part of the roof": {"fidelity": 0.95, "d": 3},
        },
        sweep="fidelity",
    ),
    Family(
        horodecki,
        "Horodecki's state",
        "Two qutrits that are entangled for 0 < a < 1, although the negativity is zero.",
        (Parameter("a", "parameter a", 0, 1, 0.225, step=0.005),),
        {
            "Bound entangled": {"a": 0.225},
            "Lower end: separable": {"a": 0},
            "Upper end: separable": {"a": 1},
        },
        sweep="a",
    ),
    Family(
        tiles,
        "Tiles state",
        "Two qutrits with no product state in their range: entangled, with zero negativity.",
        (),
        {"Bound entangled": {}},
        sweep="",
    ),
    Family(
        ghz_w,
        "GHZ and W mixture",
        "Three qubits. With the three-tangle as the measure, the roof is zero up to p = 0.627.",
        (Parameter("p", "GHZ weight p", 0, 1, 0.8),),
        {
            "No three-tangle": {"p": 0.6},
            "On the curved part of the roof": {"p": 0.68},
            "On the straight part of the roof": {"p": 0.9},
        },
        sweep="p",
    ),
    Family(
        random,
        "Random state",
        "A random state of a chosen rank. Past two qubits, no formula knows its entanglement.",
        (
            _count("dim_a", "dimension of A", 2, 4, 2),
            _count("dim_b", "dimension of B", 2, 4, 3),
            _count("rank", "rank", 1, 16, 2),
            _count("seed", "seed", 0, 99, 0),
        ),
        {
            "Two qubits, rank 2": {"dim_a": 2, "dim_b": 2, "rank": 2, "seed": 0},
            "Qubit and qutrit, full rank": {"dim_a": 2, "dim_b": 3, "rank": 6, "seed": 0},
            "Two qutrits, rank 3": {"dim_a": 3, "dim_b": 3, "rank": 3, "seed": 0},
        },
        sweep="rank",
        couple=_possible_rank,
        arguments=_joined_dims,
    ),
)

FAMILIES: dict[str, Family] = {family.name: family for family in _ENTRIES}
