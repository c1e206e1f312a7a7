import math

import numpy as np
import pytest
import qutip
from scipy.optimize import linprog
from scipy.special import entr

import roofwidgets as rw
from benchmarks import workloads
from benchmarks.other_states import FOUR_QUBITS, dephased, dephased_roof, random_matrix
from roofwidgets.measures import MEASURES
from roofwidgets.solver.projections import gaussian

PLAIN = rw.Settings(reduce=False)
PAULIS = np.array([each.full() for each in (qutip.sigmax(), qutip.sigmay(), qutip.sigmaz())])
T = np.array([1, np.exp(0.25j * np.pi)]) / math.sqrt(2)


def qubit(bloch):
    return (np.eye(2) + np.tensordot(bloch, PAULIS, 1)) / 2


@pytest.mark.parametrize("seed", range(8))
def test_the_coherence_of_a_qubit(seed):
    rho = random_matrix(2, 2, seed)
    least = (1 - math.sqrt(1 - 4 * abs(rho[0, 1]) ** 2)) / 2
    entropy = entr([least, 1 - least]).sum() / math.log(2)
    for measure, expected in (("coherence", entropy), ("geometric-coherence", least)):
        result = rw.solve(rho, dims=[2], measure=measure)
        assert result.value == pytest.approx(expected, abs=1e-11)
        assert result.reference.value == pytest.approx(expected, abs=1e-12)
        assert 0 < result.lower_bound <= expected


@pytest.mark.parametrize(("size", "rank"), [(3, 2), (3, 3), (4, 4), (5, 3)])
@pytest.mark.parametrize(
    ("measure", "across"), [("coherence", "formation"), ("geometric-coherence", "geometric")]
)
def test_coherence_is_the_entanglement_of_a_copy(size, rank, measure, across):
    rho, copier = random_matrix(size, rank), np.eye(size**2)[:, :: size + 1]
    result = rw.solve(rho, dims=[size], measure=measure)
    copied = rw.eof(copier @ rho @ copier.T, [size, size], measure=across)
    assert result.value == pytest.approx(copied, abs=1e-9)
    assert 0 < result.lower_bound < result.value


@pytest.mark.parametrize("measure", ["coherence", "geometric-coherence"])
@pytest.mark.parametrize("size", [3, 6])
@pytest.mark.parametrize("p", [0.1, 0.6, 0.97])
def test_an_even_superposition_in_white_noise(measure, size, p):
    ket = np.exp(1j * np.arange(size) ** 2)
    result = rw.solve(
        (p * np.outer(ket, ket.conj()) + (1 - p) * np.eye(size)) / size, measure=measure
    )
    assert result.reference.name == "isotropic formula"
    assert result.value == pytest.approx(result.reference.value, abs=1e-9)


def test_a_conserved_charge_splits_coherence_into_qubits():
    rho = workloads.WORKLOADS["Jaynes-Cummings, warm"][0]()
    result = rw.solve(rho, measure="coherence")
    assert result.reduction == "to 11 blocks of dimension 2 at most"
    assert result.value == pytest.approx(result.reference.value, abs=1e-10)
    assert abs(result.ensemble.rebuild() - rho.full()).max() < 1e-10


@pytest.mark.parametrize(
    ("measure", "reduction"),
    [
        ("coherence", "to 2 blocks of dimension 4 at most"),
        ("magic", "by one parity (2 sectors) and a real ρ"),
        ("multipartite-geometric", "by one parity (2 sectors) and a real ρ"),
        ("meyer-wallach", "by one parity (2 sectors) and a real ρ"),
    ],
)
def test_reductions_leave_the_value_as_it_is(measure, reduction):
    rho = workloads.xyz_chain(3, 0.5, (4, 1, 2), 0.6)
    reduced, plain = (rw.solve(rho, measure=measure, settings=each) for each in (None, PLAIN))
    assert (reduced.reduction, plain.reduction) == (reduction, "")
    assert reduced.value == pytest.approx(plain.value, abs=1e-8)
    assert abs(reduced.ensemble.rebuild() - rho.full()).max() < 1e-12


def turned_chain():
    turn = qutip.gates.phasegate(0.4) & qutip.qeye(2) & qutip.gates.phasegate(1.1)
    return turn * workloads.xxz_chain(3, 0.5, 1.5) * turn.dag()


def test_a_search_does_not_stall_at_a_minimum_that_faint_members_hold():
    rho = turned_chain()
    results = [rw.solve(rho, measure="magic", settings=PLAIN, seed=seed) for seed in range(10)]
    assert max(result.gap for result in results) < 1e-5


def test_magic_does_not_take_a_symmetry_that_changes_it():
    # The state keeps its charge and is real but for local phases. Neither holds for magic.
    rho = turned_chain()
    reduced, plain = (rw.solve(rho, measure="magic", settings=each) for each in (None, PLAIN))
    assert reduced.reduction == "by one 4-fold symmetry (4 sectors)"
    assert reduced.value == pytest.approx(plain.value, abs=1e-7)


@pytest.mark.parametrize(("qubits", "count"), [(1, 6), (2, 60), (3, 1080)])
def test_the_landmarks_of_magic_are_all_the_stabiliser_states(qubits, count):
    kets = MEASURES["magic"].landmarks((2,) * qubits)
    assert abs(kets @ kets.conj().T - np.eye(count)).max() < 0.71
    assert MEASURES["magic"].weighted(kets).max() < 1e-14


def test_seeds_agree_among_the_many_wells_of_magic():
    values = [rw.eof(random_matrix(8, 8), measure="magic", seed=seed) for seed in range(2)]
    assert np.ptp(values) < 1e-8


def test_magic_is_the_sum_over_pauli_strings():
    ket = qutip.rand_ket([2, 2, 2], seed=1)
    letters = [qutip.qeye(2), qutip.sigmax(), qutip.sigmay(), qutip.sigmaz()]
    means = [qutip.expect(a & b & c, ket) for a in letters for b in letters for c in letters]
    assert rw.eof(ket, measure="magic") == pytest.approx(1 - np.sum(np.power(means, 4)) / 8)
    assert rw.eof(T, measure="magic") == pytest.approx(0.25, abs=1e-14)
    assert rw.eof(np.kron(T, T), measure="magic") == pytest.approx(1 - 0.75**2, abs=1e-14)


@pytest.mark.parametrize("seed", range(6))
def test_magic_vanishes_on_the_octahedron_and_nowhere_else(seed):
    way = np.random.default_rng(seed).normal(size=3)
    way /= abs(way).sum()
    for length in (0.5, 1):
        result = rw.solve(qubit(length * way), measure="magic")
        assert result.value < 1e-9
        assert result.reference.value == 0
    outside = rw.solve(qubit(1.02 * way), measure="magic")
    assert outside.value > 1e-4
    assert outside.reference is None


@pytest.mark.parametrize("bloch", [(0.6, 0.6, 0), (0.5, 0.5, 0.5), (0.2, -0.7, 0.6)])
def test_the_magic_of_a_qubit_meets_a_linear_program(bloch):
    rng = np.random.default_rng(0)
    points = rng.normal(size=(2000, 3))
    for spread in (0.05, 0.01, 2e-3, 4e-4, 0):
        points /= np.linalg.norm(points, axis=1, keepdims=True)
        rows = [*points.T, np.ones(len(points))]
        found = linprog((1 - (points**4).sum(axis=1)) / 2, A_eq=rows, b_eq=[*bloch, 1])
        used = points[found.x > 0]
        points = np.r_[used, used.repeat(99, 0) + spread * rng.normal(size=(99 * len(used), 3))]
    assert rw.eof(qubit(bloch), measure="magic") == pytest.approx(found.fun, abs=3e-7)


@pytest.mark.parametrize("name", FOUR_QUBITS)
@pytest.mark.parametrize("x", [0.05, 0.5, 0.75, 0.9, 0.99, 1])
def test_dephased_states_of_four_qubits(name, x):
    result = rw.solve(dephased(name, x), [2] * 4, measure="multipartite-geometric")
    assert result.value == pytest.approx(dephased_roof(name, x), abs=1e-10)
    assert result.lower_bound <= result.value
    assert result.gap < 1e-7


@pytest.mark.parametrize(("p", "expected"), [(1, 1 / 2), (0, 5 / 9)])
def test_the_geometric_measure_of_ghz_and_w(p, expected):
    result = rw.solve(rw.states.ghz_w(p), measure="multipartite-geometric")
    assert result.value == pytest.approx(expected, abs=1e-12)
    assert result.reference is None


@pytest.mark.parametrize(("dims", "rank"), [([2, 2], 3), ([2, 3], 4), ([3, 3], 3)])
def test_with_two_parties_it_is_the_geometric_measure(dims, rank):
    rho = rw.states.random(dims, rank)
    many, two = (rw.eof(rho, measure=name) for name in ("multipartite-geometric", "geometric"))
    assert many == pytest.approx(two, abs=1e-9)


def test_the_nearest_product_of_three_qubits_is_not_missed():
    # With the first qubit fixed, the best overlap is a singular value.
    kets = gaussian(np.random.default_rng(0), (40, 2, 2, 2))
    firsts = gaussian(np.random.default_rng(1), (2000, 2))
    firsts /= np.linalg.norm(firsts, axis=1, keepdims=True)
    overlaps = np.linalg.svd(np.einsum("sa,kabc->ksbc", firsts, kets), compute_uv=False)
    sampled = (abs(kets) ** 2).sum(axis=(1, 2, 3)) - overlaps.max(axis=(1, 2)) ** 2
    found = MEASURES["multipartite-geometric"].weighted(kets)
    assert (found <= sampled).all()
    assert found == pytest.approx(sampled, rel=0.03)


@pytest.mark.parametrize("p", [0.1, 0.5, 0.62, 0.63, 0.8, 0.99, 1])
def test_the_root_three_tangle_of_ghz_and_w(p):
    threshold = 4 * math.cbrt(2) / (3 + 4 * math.cbrt(2))
    expected = max(0, (p - threshold) / (1 - threshold))
    result = rw.solve(rw.states.ghz_w(p), measure="root-three-tangle")
    assert result.value == pytest.approx(expected, abs=2e-7)
    assert result.reference.value == pytest.approx(expected, abs=1e-14)
    assert result.gap < 1e-5


@pytest.mark.parametrize(
    ("measure", "dims", "words"),
    [
        ("magic", [2, 3], "1 to 10 qubits"),
        ("magic", [3], "1 to 10 qubits"),
        ("root-three-tangle", [2, 4], r"root three-tangle .* Give dims=\[2, 2, 2\]"),
        ("multipartite-geometric", [2] * 15, "Keep fewer"),
    ],
)
def test_a_state_that_a_measure_does_not_take_is_refused(measure, dims, words):
    with pytest.raises(ValueError, match=words):
        rw.solve(np.eye(1, math.prod(dims))[0], dims, measure=measure)
