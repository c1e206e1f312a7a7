"""The uncertainty covers the distance from the state that was meant, and is 0 for exact input."""

import pickle

import numpy as np
import pytest

import roofwidgets as rw
from roofwidgets.density.series import states_of

pytestmark = pytest.mark.filterwarnings("ignore::roofwidgets.StateWarning")


def trace_distance(state, true):
    true = np.outer(true, true.conj()) if true.ndim == 1 else true
    return abs(np.linalg.eigvalsh(state.factor @ state.factor.conj().T - true)).sum()


def product_states(count):
    """Kets, and pure and mixed matrices, real and complex, with their dims."""
    rng = np.random.default_rng(0)
    for case in range(count):
        dims, rank = [(2, 2), (2, 2), (2, 3)][rng.integers(3)], case % 4
        sides = [rng.normal(size=(dim, rank or 1, 2)) @ [1, 1j * (case % 8 > 3)] for dim in dims]
        factor = np.kron(*sides) / np.linalg.norm(np.kron(*sides))
        yield factor @ factor.conj().T if rank else factor[:, 0], dims


def printed(array, spelling):
    return "\n".join(" ".join(format(z, spelling) for z in np.atleast_1d(row)) for row in array)


@pytest.mark.parametrize("digits", [2, 3, 4, 6, 8])
def test_rounded_product_states_are_covered(digits):
    for true, dims in product_states(120):
        for state in (
            rw.as_state(true.round(digits), dims),
            rw.parse_state(printed(true, f".{digits}f"), dims),
            rw.parse_state(printed(true, f".{digits}g"), dims),
        ):
            assert trace_distance(state, true) <= state.uncertainty < 400 * 10.0**-digits
            assert state.uncertainty_source


def test_rounding_shows_through_a_later_normalisation_or_formula(qutip):
    true = np.kron([np.cos(0.4), np.sin(0.4)], [np.cos(1), np.sin(1)])
    for state in (
        rw.as_state(qutip.Qobj(true.round(3)).unit(), [2, 2]),
        rw.as_state(np.outer(true.round(3), true.round(3))),
        rw.parse_state(f"{(true * 2**0.5).round(3).tolist()}/sqrt(2)"),
        rw.State.from_ensemble([1], [true.round(3)]),
    ):
        assert trace_distance(state, true) <= state.uncertainty < 0.03


def test_single_precision_is_covered():
    for true, dims in product_states(40):
        single = true.astype(np.complex64)
        for state in (rw.as_state(single, dims), rw.parse_state(str(single), dims)):
            assert trace_distance(state, true) <= state.uncertainty < 1e-4
    assert rw.as_state(single, dims).uncertainty_source == "its single precision"


def test_exact_states_have_none(qutip):
    weak = [qutip.Qobj([1, 0, 0, small]).unit().full() for small in (1e-3, 1e-6, 1e-9)]
    werner = [rw.states.werner(p) for p in (0, 0.3334, 0.34, 0.5, 0.6, 1 / 3 + 1e-9)]
    typed = [[1, 0, 0, 1], [0.6, 0, 0, 0.8], [1, 0, 0, 1e-4], [1, 2, 3, 4], np.eye(4) / 4]
    typed.append([[0.45, 0, 0, 0.4], [0, 0.05, 0, 0], [0, 0, 0.05, 0], [0.4, 0, 0, 0.45]])
    states = [*map(rw.as_state, [*weak, *(ket @ ket.T for ket in weak), *werner, *typed])]
    states += [rw.as_state(*product) for product in product_states(40)]
    states += map(
        rw.parse_state, ["(|00> + i|11>)/sqrt(2)", "0.8|Ψ-><Ψ-| + 0.2 I/4", "1/3 2/3 0 2/3"]
    )
    assert [(state.uncertainty, state.uncertainty_source) for state in states] == [(0, "")] * len(
        states
    )


def test_a_repair_counts(random_matrix):
    true = random_matrix(4, 1)
    noisy = true + 0.05 * (random_matrix(4, 4, 1) - random_matrix(4, 4, 2))
    for repair in ("nearest", "clip"):
        state = rw.as_state(noisy, repair=repair)
        assert trace_distance(state, true) <= state.uncertainty
        assert state.uncertainty_source == "the repair of its negative eigenvalues"


def test_the_states_of_a_run_carry_the_integrators_error(qutip):
    one = qutip.qeye(2)
    hamiltonian = (qutip.sigmax() & one) + 0.7 * (one & (qutip.sigmay() + qutip.sigmaz()))
    start, times = qutip.basis([2, 2]), np.linspace(0, 50, 11)
    run = qutip.sesolve(hamiltonian, start, times)
    first, *later = map(rw.as_state, pickle.loads(pickle.dumps(states_of(run))))
    assert first.uncertainty == 0
    for time, state in zip(times[1:], later, strict=True):
        true = ((-1j * time * hamiltonian).expm() * start).full().ravel()
        assert trace_distance(state, true) <= state.uncertainty < 1e-3
        assert state.uncertainty_source == "the integrator's error"


def test_it_survives_another_cut_and_cannot_be_changed():
    state = rw.as_state([0, 0.577, 0.577, 0, 0.577, 0, 0, 0], [2, 2, 2])
    assert state.uncertainty_source == "the rounding of its entries to 3 decimals"
    for other in (rw.as_state(state, part=[1]), rw.as_state(state, keep=[0, 2])):
        assert other.uncertainty == state.uncertainty > 0
        assert other.uncertainty_source == state.uncertainty_source
    with pytest.raises(AttributeError):
        state.uncertainty = 0


def test_the_uncertainty_is_that_of_the_numbers_as_they_were_given():
    matrix = rw.states.random([2, 2]).full().round(4)
    expected = rw.as_state(matrix).uncertainty
    state = rw.as_state(matrix)
    matrix[:] = np.eye(4) / 4
    others = pickle.loads(pickle.dumps(state)), rw.as_state(state, part=[1])
    assert [each.uncertainty for each in (state, *others)] == [expected] * 3
    assert expected > 1e-4
