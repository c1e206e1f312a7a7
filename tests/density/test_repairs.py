import numpy as np
import pytest

from roofwidgets import StateError, StateWarning, as_state, parse_state

pytestmark = pytest.mark.filterwarnings("error")

QUBITS = [2, 2]


def rotated(spectrum):
    basis = np.linalg.qr(np.random.default_rng(1).normal(size=(4, 4)))[0]
    return (basis * spectrum) @ basis.T


def test_noise_up_to_the_tolerance_is_mended_and_noted(distance):
    rho = rotated([0.7, 0.3, 0, 0])
    for defective, word in [
        (rotated([0.7, 0.3 + 9e-5, 0, -9e-5]), "negative"),
        (rho * (1 + 9e-5), "trace"),
        (rho + 4e-5 * (np.eye(4, k=3) - np.eye(4, k=-3)), "Hermitian"),
    ]:
        state = as_state(defective, QUBITS)
        (note,) = state.notes
        assert word in note
        assert distance(state, rho) < 1e-4


def test_a_mesolve_run_is_taken_as_it_comes(qutip, distance):
    lower = qutip.tensor(qutip.sigmam(), qutip.qeye(2))
    hamiltonian = qutip.tensor(qutip.sigmax(), qutip.sigmay()) + lower.dag() * lower
    run = qutip.mesolve(hamiltonian, qutip.bell_state(), np.linspace(0, 9, 9), c_ops=[1e-4 * lower])
    assert max(distance(as_state(rho), rho.full()) for rho in run.states) < 1e-4


def test_a_larger_defect_of_full_precision_is_refused():
    with pytest.raises(StateError, match=r'-0\.0002.*repair="nearest".*repair="clip"'):
        as_state(rotated([0.7, 0.3002, 0, -0.0002]))


@pytest.mark.parametrize("spelling", [".3f", ".3g", ".2e"])
def test_rounded_digits_are_mended(random_matrix, distance, spelling):
    for seed in range(30):
        rho = random_matrix(4, 1, seed)
        rounded = [[complex(format(entry, spelling)) for entry in row] for row in rho]
        assert distance(as_state(rounded), rho) < 3e-3


def test_rounding_cannot_excuse_more_than_it_can_cause():
    for diagonal in ([0.5, 0.3, 0.202, -0.002], [0.6, 0.41, 0, -0.01]):
        with pytest.raises(StateError, match="negative eigenvalue"):
            as_state(np.diag(diagonal))


def test_trailing_zeros_of_a_text_count_as_digits():
    rho = np.array([[0.48, 0, 0, 0.5], [0] * 4, [0] * 4, [0.5, 0, 0, 0.52]])

    def text(decimals):
        return "\n".join(" ".join(f"{entry:.{decimals}f}" for entry in row) for row in rho)

    assert parse_state(text(2)).rank == 1
    with pytest.raises(StateError, match="negative eigenvalue"):
        parse_state(text(6))


@pytest.mark.parametrize(
    ("repair", "spectrum"), [("nearest", [0.675, 0.325]), ("clip", np.array([75, 40, 5]) / 120)]
)
def test_the_two_repairs(distance, repair, spectrum):
    state = as_state(rotated([0.75, 0.4, 0.05, -0.2]), QUBITS, repair=repair)
    assert distance(state, rotated(np.pad(spectrum, (0, 4 - len(spectrum))))) < 1e-15
    assert "-0.2" in state.notes[0]
    assert repair in state.notes[0]


def test_an_unknown_repair():
    with pytest.raises(StateError, match="nearest"):
        as_state(np.eye(4) / 4, repair="yes")


@pytest.mark.parametrize("scale", [1.01, 2, 1e-200, 1e200])
@pytest.mark.parametrize(("state", "word"), [(np.eye(4) / 4, "trace"), (np.ones(4) / 2, "norm")])
def test_a_wrong_scale_is_divided_out_with_a_warning(distance, scale, state, word):
    with pytest.warns(StateWarning, match=word) as caught:
        mended = as_state(state * scale, QUBITS)
    assert caught[0].filename == __file__
    assert mended.notes == (str(caught[0].message),)
    assert distance(mended, state) < 1e-15
