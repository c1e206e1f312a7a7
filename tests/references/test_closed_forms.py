import math

import numpy as np
import pytest
from scipy.spatial import ConvexHull

import roofwidgets as rw
from roofwidgets import references, states
from roofwidgets.density.qobj import load_qutip

qutip = load_qutip()

# Each measure of a pure state, from its Schmidt weights along the last axis.
OF_SCHMIDT = {
    "formation": lambda q: -(q * np.log2(q + 1e-300)).sum(-1),
    "concurrence": lambda q: np.sqrt(abs(2 - 2 * (q**2).sum(-1))),
    "tangle": lambda q: 2 - 2 * (q**2).sum(-1),
    "negativity": lambda q: (np.sqrt(q).sum(-1) ** 2 - 1) / 2,
    "geometric": lambda q: 1 - q.max(-1),
}


@pytest.mark.parametrize("angle", [0, 1e-11, 1e-8, 1e-4, 0.3, math.pi / 4 - 1e-9, math.pi / 4])
def test_wootters_keeps_its_digits_on_pure_states(angle, turned):
    ket = qutip.Qobj([[math.cos(angle)], [0], [0], [math.sin(angle)]], dims=[[2, 2], [1, 1]])
    entropy = OF_SCHMIDT["formation"](np.array([math.cos(angle), math.sin(angle)]) ** 2)
    for seed in range(10):
        state = turned(ket.proj(), seed)
        assert references.wootters(state) == pytest.approx(entropy, abs=1e-14)
        assert references.concurrence(state) == pytest.approx(math.sin(2 * angle), abs=1e-14)


@pytest.mark.parametrize("rank", [1, 2, 3, 4])
def test_concurrence_agrees_with_qutip(rank):
    for seed in range(10):
        state = states.random([2, 2], rank, seed)
        assert references.concurrence(state) == pytest.approx(qutip.concurrence(state), abs=1e-7)


def test_the_papers_first_example_in_nats():
    value = references.wootters(states.decohered_bell(1 / 3, 1 / 3).full(), [2, 2], base=math.e)
    assert value == pytest.approx(0.381264053728103, abs=1e-14)


def test_wootters_refuses_what_is_not_two_qubits():
    with pytest.raises(rw.StateError, match="3 × 3"):
        references.wootters(states.tiles())


@pytest.mark.parametrize("measure", OF_SCHMIDT)
@pytest.mark.parametrize(
    ("name", "arguments"),
    [
        ("decohered_bell", (0.3, 0.2 + 0.1j)),
        ("dephased_qubits", (0.7, 1.1, 2)),
        ("dephased_qubits", (0.7, 0.2)),
        ("qubit_environment", (10, 0.6, 0.1)),
        ("werner", (0.6, 2)),
        ("werner", (1, 4)),
        ("werner", (-0.5, 3)),
        ("isotropic", (0.8, 2)),
        ("isotropic", (0, 3)),
        ("isotropic", (0.6, 3)),
        ("isotropic", (0.9, 4)),
    ],
)
def test_a_formula_by_parameter_agrees_with_the_one_found_from_the_matrix(name, arguments, measure):
    by_parameter = getattr(references, name)(*arguments, measure=measure, base=3)
    found = references.recognise(getattr(states, name)(*arguments), measure=measure, base=3)
    assert found.value == pytest.approx(by_parameter, abs=1e-13)


@pytest.mark.parametrize("measure", OF_SCHMIDT)
@pytest.mark.parametrize(("d", "steps"), [(3, 240), (4, 60)])
def test_the_isotropic_roof_is_the_lower_hull_of_all_pure_states(measure, d, steps):
    grid = np.indices([steps + 1] * (d - 1)).reshape(d - 1, -1).T
    grid = grid[grid.sum(axis=1) <= steps]
    schmidt = np.column_stack([grid, steps - grid.sum(axis=1)]) / steps
    points = np.column_stack([np.sqrt(schmidt).sum(axis=1) ** 2 / d, OF_SCHMIDT[measure](schmidt)])
    # A point high above gives the hull an inside when all the others lie on one line.
    faces = ConvexHull(np.vstack([points, [0.7, 10]])).equations
    along, up, offset = faces[faces[:, 1] < -1e-9].T
    for fidelity in np.linspace(0.5, 1, 26):
        excess = (-(along * fidelity + offset) / up).max()
        excess -= references.isotropic(fidelity, d, measure=measure)
        # The hull of a grid lies a little above the true one, and never below it.
        assert -1e-7 < excess < 1e-2


def test_the_three_tangle_formula_is_the_lower_hull_of_the_superpositions():
    p = np.linspace(0, 1, 2001)
    pure = abs(p**2 - 8 * math.sqrt(6) / 9 * np.sqrt(p * (1 - p) ** 3))
    along, up, offset = ConvexHull(np.column_stack([p, pure])).equations.T
    for weight in [0.3, 0.6, 0.65, 0.7, 0.72, 0.9]:
        hull = (-(along * weight + offset) / up)[up < 0].max()
        assert references.ghz_w(weight) == pytest.approx(hull, abs=1e-3)


@pytest.mark.parametrize("measure", ["assistance", rw.measures.renyi(0.5), lambda ket: 0.0])
def test_a_measure_without_a_formula_is_refused(measure):
    with pytest.raises(ValueError, match="No formula"):
        references.werner(0.9, measure=measure)
