import numpy as np
import pytest
import scipy.stats

import roofwidgets as rw
from roofwidgets.density.qobj import load_qutip

qutip = load_qutip()
piqs = qutip.piqs
TIGHT = {"atol": 1e-12, "rtol": 1e-10}


def twisted(x, y, z):
    return x * x + 0.4 * y + 0.3 * z


def in_the_dicke_basis(spins):
    model = piqs.Dicke(spins, hamiltonian=twisted(*piqs.jspin(spins)), emission=0.25)
    run = qutip.mesolve(model.liouvillian(), piqs.excited(spins), [0, 0.6], options=TIGHT)
    return run.states[-1]


def on_separate_qubits(spins):
    def on_each(operator):
        return [qutip.expand_operator(operator, [2] * spins, site) for site in range(spins)]

    hamiltonian = twisted(*(sum(on_each(j)) for j in qutip.jmat(0.5)))
    start, decay = qutip.basis([2] * spins).proj(), on_each(0.5 * qutip.sigmam())
    return qutip.mesolve(hamiltonian, start, [0, 0.6], decay, options=TIGHT).states[-1]


@pytest.mark.parametrize(("spins", "side"), [(2, 1), (3, 1), (3, 2), (4, 1), (4, 2), (5, 2)])
def test_it_agrees_with_separate_qubits_under_local_decay(spins, side):
    found = rw.solve(rw.states.from_dicke(in_the_dicke_basis(spins), spins=spins, side=side))
    expected = rw.eof(on_separate_qubits(spins), part=range(side))
    assert found.value == pytest.approx(expected, abs=1e-6)
    assert expected > 0.05
    assert "cutoff" not in found.summary()


def test_the_triplet_and_the_singlet_of_two_spins():
    for j in (0, 1):
        assert rw.eof(rw.states.from_dicke(piqs.dicke(2, j, 0), spins=2, side=1)) == pytest.approx(
            1
        )


@pytest.mark.parametrize(("spins", "side"), [(20, 10), (21, 4), (40, 20)])
def test_a_dicke_state_has_hypergeometric_schmidt_weights(spins, side):
    weights = scipy.stats.hypergeom.pmf(range(side + 1), spins, side, 9)
    state = rw.states.from_dicke(qutip.basis(spins + 1, 9), spins=spins, side=side)
    assert rw.eof(state) == pytest.approx(scipy.stats.entropy(weights, base=2), abs=1e-10)


def test_many_turned_spins_are_a_product():
    state = rw.states.from_dicke(qutip.spin_coherent(15, 1.2, 0.7), spins=30, side=13)
    assert rw.eof(state) < 1e-10


def test_a_dicke_state_that_comes_unsplit_is_sent_here():
    with pytest.warns(rw.StateWarning, match="from_dicke"):
        rw.as_state(piqs.dicke(2, 1, 0))
    for state in (piqs.dicke(3, 1.5, 0.5), qutip.spin_state(2, 0)):
        with pytest.raises(rw.StateError, match="from_dicke"):
            rw.solve(state)


@pytest.mark.parametrize(
    ("state", "spins", "side", "words"),
    [
        (piqs.dicke(3, 1.5, 0.5), 4, 2, "dimension 9, or 5"),
        (piqs.dicke(3, 1.5, 0.5), 3, 3, "side must be from 1 to 2"),
        (qutip.bell_state(), 2, 1, "subsystems"),
        ([0.6, 0, 0, 0.8], 2, 1, "coherences between total spins"),
        ([0, 0, 0], 2, 1, "zero"),
        (np.eye(256) / 256, 30, 15, "fewer spins"),
    ],
)
def test_what_does_not_fit_is_refused(state, spins, side, words):
    with pytest.raises(rw.StateError, match=words):
        rw.states.from_dicke(state, spins=spins, side=side)
