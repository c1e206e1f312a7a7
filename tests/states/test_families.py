import math

import numpy as np
import pytest
from scipy.linalg import expm

import roofwidgets as rw
from roofwidgets import states
from roofwidgets.density.qobj import load_qutip

qutip = load_qutip()


def assert_close(state, expected, tolerance=1e-15):
    np.testing.assert_allclose(state.full(), expected, rtol=0, atol=tolerance)


def projector(amplitudes):
    ket = np.array(amplitudes) / np.linalg.norm(amplitudes)
    return np.outer(ket, ket.conj())


@pytest.mark.parametrize(
    ("place", "ket"), list(enumerate([[1, 0, 0, 1], [1, 0, 0, -1], [0, 1, 1, 0], [0, 1, -1, 0]]))
)
def test_bell_weights_are_in_the_documented_order(place, ket):
    assert_close(states.bell_mixture(np.eye(4)[place]), projector(ket))


def test_bell_weights_are_normalised_with_a_warning():
    with pytest.warns(rw.StateWarning, match="add up to 2"):
        state = states.bell_mixture([1, 1, 0, 0])
    assert_close(state, np.diag([0.5, 0, 0, 0.5]))


def test_decohered_bell_takes_a_complex_coherence():
    expected = np.zeros((4, 4), dtype=complex)
    expected[1:3, 1:3] = [[0.3, 0.2j], [-0.2j, 0.7]]
    assert_close(states.decohered_bell(0.3, 0.2j), expected)


def test_dephased_qubits_have_the_published_matrix():
    c, turn = 0.7, np.exp(1j * 1.5 * 0.8)
    column = np.array([c**2, c, c]) * turn
    expected = np.eye(4, dtype=complex)
    expected[:3, :3] = [[1, c, c], [c, 1, c**2], [c, c**2, 1]]
    expected[:3, 3], expected[3, :3] = column, column.conj()
    assert_close(states.dephased_qubits(c, t=0.8, omega=1.5), expected / 4)


@pytest.mark.parametrize("d", [0, 0.6, 1])
def test_qubit_environment_follows_its_hamiltonian(d):
    n, t = 3, 0.37
    dims = [2] * (n + 1)
    coupling = qutip.tensor(qutip.basis(2, 1).proj(), qutip.sigmax())
    hamiltonian = sum(
        -2 * math.pi / k * qutip.expand_operator(coupling, dims, [0, k]) for k in range(1, n + 1)
    )
    evolution = expm(-1j * t * hamiltonian.full())
    start = np.kron([[0.5, d / 2], [d / 2, 0.5]], projector(np.eye(2**n)[0]))
    state = states.qubit_environment(n, d, t)
    assert_close(state.to_qobj(), evolution @ start @ evolution.conj().T, 1e-14)
    assert list(state.dims) == dims
    np.testing.assert_allclose(state.eigenvalues, [(1 + d) / 2, (1 - d) / 2][: 1 if d == 1 else 2])


def test_twenty_environment_qubits_reduce_to_one():
    state = states.qubit_environment(20, 0.5, 0.1)
    assert (state.sides, state.core.shape) == ((2, 2**20), (2, 2, 2))


def test_gibbs_is_the_normalised_exponential():
    hamiltonian = qutip.rand_herm([2, 3], density=1, seed=1)
    expected = expm(-hamiltonian.full() / 0.7)
    state = states.gibbs(hamiltonian, 0.7)
    assert_close(state, expected / expected.trace(), 1e-14)
    assert state.dims == [[2, 3], [2, 3]]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("temperature", [0, -0.0, 5e-324, 1e-30, 1e-3])
@pytest.mark.parametrize("offset", [0, -1e3])
def test_cold_gibbs_mixes_all_degenerate_ground_states(temperature, offset):
    basis = qutip.rand_unitary(4, seed=2).full()
    hamiltonian = basis @ np.diag(np.array([0, 0, 0, 1]) + offset) @ basis.conj().T
    expected = basis[:, :3] @ basis[:, :3].conj().T / 3
    assert_close(states.gibbs(hamiltonian, temperature, dims=[2, 2]), expected, 1e-11)


def test_gibbs_at_infinite_temperature_or_without_energies_is_white_noise():
    assert_close(states.gibbs(qutip.sigmax(), math.inf), np.eye(2) / 2)
    assert_close(states.gibbs(np.zeros((2, 2)), 0), np.eye(2) / 2)


def test_block_gibbs_has_the_published_blocks_and_exact_zeros_between_them():
    root = math.sqrt(2)
    # Each row is E₁, E₂ and M for m = −1, 0, 1, with K = 1 and Ω = 3.
    blocks = [(0.5, -1.5, root), (1.5, -2.5, root), (2.5, -3.5, 0)]
    hamiltonian = np.zeros((2, 3, 2, 2, 3, 2))
    for m, (first, last, coupling) in enumerate(blocks):
        block = [[first, 0, 0, coupling], [0, -0.5, 0, 0], [0, 0, -0.5, 0], [coupling, 0, 0, last]]
        hamiltonian[:, m, :, :, m, :] = np.reshape(block, (2, 2, 2, 2))
    hamiltonian = hamiltonian.reshape(12, 12)
    expected = expm(-0.5 * hamiltonian / 0.9)
    state = states.block_gibbs(1, 3, 0.9, alpha=0.5)
    assert_close(state, expected / expected.trace(), 1e-14)
    assert not state.full()[hamiltonian == 0].any()


def test_block_gibbs_takes_half_integer_spins():
    assert states.block_gibbs(1.5, 1, 1).dims == [[2, 8], [2, 8]]


@pytest.mark.parametrize("d", [2, 3, 4])
def test_werner_and_isotropic_states_have_their_symmetry_and_their_parameter(d):
    turn = qutip.rand_unitary(d, seed=d)
    werner, isotropic = states.werner(0.4, d), states.isotropic(0.7, d)
    for state, other in [(werner, turn), (isotropic, turn.conj())]:
        both = qutip.tensor(turn, other)
        assert_close(both @ state @ both.dag(), state.full(), 1e-14)
    assert np.einsum("abba", werner.full().reshape([d] * 4)) == pytest.approx(-0.4 + 0.6 / d)
    assert np.einsum("aabb", isotropic.full().reshape([d] * 4)) / d == pytest.approx(0.7)


def test_horodecki_has_the_published_matrix():
    a = 0.3
    expected = a * np.eye(9)
    expected[np.ix_([0, 4, 8], [0, 4, 8])] = a
    expected[6, 6] = expected[8, 8] = (1 + a) / 2
    expected[6, 8] = expected[8, 6] = math.sqrt(1 - a**2) / 2
    assert_close(states.horodecki(a), expected / (8 * a + 1))


def test_tiles_is_a_rank_four_projector_with_a_positive_partial_transpose():
    state = states.tiles()
    assert_close(4 * state @ state, state.full())
    assert_close(qutip.partial_transpose(state, [0, 1]), state.full())
    assert abs(state.full() @ np.ones(9)).max() < 1e-15


def test_ghz_w():
    ghz, w = projector([1, 0, 0, 0, 0, 0, 0, 1]), projector([0, 1, 1, 0, 1, 0, 0, 0])
    assert_close(states.ghz_w(0.3), 0.3 * ghz + 0.7 * w)


def test_random_follows_its_seed_and_rank():
    state = states.random([2, 3], rank=2, seed=5)
    assert state == states.random([2, 3], rank=2, seed=5) != states.random([2, 3], rank=2, seed=6)
    assert np.linalg.matrix_rank(state.full()) == 2
    assert np.linalg.matrix_rank(states.random([2, 2, 2]).full()) == 8


@pytest.mark.parametrize(
    ("build", "arguments", "message"),
    [
        (states.bell_mixture, ([0.5, 0.5],), "four numbers"),
        (states.bell_mixture, (0.5,), "four numbers"),
        (states.bell_mixture, ([1.1, -0.1, 0, 0],), "Φ⁻ must be at least 0, but is -0.1"),
        (states.bell_mixture, ([0, 0, 0, 0],), "at least one positive"),
        (states.decohered_bell, (0.1, 0.4), "at most .* 0.3 for b = 0.1"),
        (states.decohered_bell, (0.5, "0.1"), "x must be a finite number"),
        (states.dephased_qubits, (1.2, 0), "c must be from 0 to 1, but is 1.2"),
        (states.dephased_qubits, (0.5, math.nan), "t must be a finite real number"),
        (states.dephased_qubits, (0.5, np.arange(3)), "t must be a finite real number"),
        (states.qubit_environment, (21, 1, 0), "n must be from 1 to 20"),
        (states.qubit_environment, (2.5, 1, 0), "n must be a whole number"),
        (states.gibbs, (np.eye(4), -1), "temperature must be at least 0"),
        (states.gibbs, ([[0, 1], [0, 0]], 1), "Hermitian"),
        (states.gibbs, ([[0, 0], [0, math.inf]], 1), "finite"),
        (states.gibbs, (qutip.basis(2, 0), 1), "square operator"),
        (states.gibbs, ("energy", 1), "square matrix of numbers"),
        (states.gibbs, (np.eye(4), 1, [2, 3]), "dims must multiply"),
        (states.gibbs, (qutip.qeye([2] * 16), 1), "limit"),
        (states.block_gibbs, (0.7, 1, 1), "multiple of 1/2"),
        (states.block_gibbs, (1e6, 1, 1), "smaller spin"),
        (states.werner, (-0.5,), "p must be from -0.33"),
        (states.isotropic, (0.5, 1), "d must be at least 2"),
        (states.isotropic, (0.5, 1000), "smaller d"),
        (states.horodecki, (2,), "a must be from 0 to 1"),
        (states.ghz_w, (None,), "p must be a finite real number"),
        (states.random, (4,), "two or more subsystems"),
        (states.random, ([2, 2], 5), "rank must be from 1 to 4"),
        (states.random, ([2] * 30,), "smaller dims"),
    ],
)
def test_a_bad_parameter_is_named(build, arguments, message):
    with pytest.raises(rw.StateError, match=message):
        build(*arguments)
