import math

import numpy as np
import pytest

import roofwidgets as rw
from roofwidgets import as_state, states
from roofwidgets.density.qobj import load_qutip
from roofwidgets.measures import renyi
from roofwidgets.references import recognise

qutip = load_qutip()


def entropy(*weights):
    return -sum(weight * math.log2(weight) for weight in weights if weight > 0)


def formation(concurrence):
    root = math.sqrt(1 - concurrence**2)
    return entropy((1 + root) / 2, (1 - root) / 2)


@pytest.mark.parametrize(
    ("measure", "value"),
    [
        ("formation", entropy(0.5, 0.3, 0.2)),
        ("assistance", entropy(0.5, 0.3, 0.2)),
        ("tangle", 1.24),
        ("concurrence", math.sqrt(1.24)),
        ("negativity", math.sqrt(0.15) + math.sqrt(0.1) + math.sqrt(0.06)),
        ("geometric", 0.5),
        (renyi(2), -math.log2(0.38)),
        (lambda ket: ket.ptrace(1).purity(), 0.38),
    ],
)
def test_a_pure_state_has_a_reference_for_every_measure(measure, value, turned):
    ket = qutip.Qobj(np.diag(np.sqrt([0.5, 0.3, 0.2])).reshape(9, 1), dims=[[3, 3], [1, 1]])
    found = recognise(turned(ket.proj()), measure=measure)
    assert (found.name, found.value) == ("pure state", pytest.approx(value, abs=1e-13))


def test_pure_states_of_three_qubits():
    assert recognise(qutip.ghz_state(3), measure="three-tangle").value == pytest.approx(1)
    assert recognise(qutip.w_state(3), measure="three-tangle").value == pytest.approx(0)
    assert recognise(qutip.w_state(3), measure="meyer-wallach").value == pytest.approx(8 / 9)


@pytest.mark.parametrize(
    ("measure", "value"),
    [
        ("formation", entropy(0.9, 0.1)),
        ("concurrence", 0.6),
        ("tangle", 0.36),
        ("meyer-wallach", 0.36),
        ("negativity", 0.3),
        ("geometric", 0.1),
        (renyi(3), -math.log2(0.73) / 2),
    ],
)
def test_two_qubits(measure, value):
    found = recognise(states.decohered_bell(0.4, 0.3), measure=measure)
    assert (found.name, found.value) == ("Wootters' formula", pytest.approx(value, abs=1e-14))


def test_block_gibbs_is_the_weighted_sum_over_its_blocks_in_any_local_basis(turned):
    state = states.block_gibbs(1, 1, 0.5)
    expected = 0
    for m in range(3):
        block = state.full().real.reshape(2, 3, 2, 2, 3, 2)[:, m, :, :, m, :].reshape(4, 4)
        excess = abs(block[0, 3]) - math.sqrt(block[1, 1] * block[2, 2])
        expected += block.trace() * formation(max(0, 2 * excess / block.trace()))
    for given in (state, turned(state)):
        found = recognise(given)
        assert (found.name, found.value) == ("sum over blocks", pytest.approx(expected, abs=1e-13))


def test_blocks_may_be_pure_or_products():
    kets = np.zeros((3, 3, 4))
    kets[0, :, :3] = np.eye(3) / math.sqrt(3)
    kets[1, 0, 3] = kets[2, 1, 3] = 1
    state = rw.State.from_ensemble([0.5, 0.3, 0.2], kets.reshape(3, 12), dims=[3, 4])
    assert recognise(state).value == pytest.approx(0.5 * math.log2(3))


@pytest.mark.parametrize(
    ("state", "name", "value"),
    [
        (states.werner(0.7, 3), "Werner formula", formation(0.6)),
        (states.werner(0.2, 3), "Werner formula", 0),
        (states.isotropic(0.95, 3), "isotropic formula", math.log2(3) - 0.15),
        (states.isotropic(0.05, 3), "isotropic formula", 0),
    ],
)
def test_symmetric_states_in_any_local_basis(state, name, value, turned):
    for given in (state, turned(state)):
        found = recognise(given)
        assert (found.name, found.value) == (name, pytest.approx(value, abs=1e-13))


def test_ghz_w():
    value = 0.68**2 - 8 * math.sqrt(6) / 9 * math.sqrt(0.68 * 0.32**3)
    assert recognise(states.ghz_w(0.68), measure="three-tangle").value == pytest.approx(
        value, abs=1e-14
    )


def test_the_cut_is_respected():
    state = states.werner(1) & qutip.maximally_mixed_dm(2)
    assert recognise(as_state(state, part=[0])).value == pytest.approx(1)
    assert recognise(as_state(state, part=[0, 1])).value == pytest.approx(0)


def slightly_off(state):
    return (1 - 1e-9) * state + 1e-9 * states.random(state.dims[0])


@pytest.mark.parametrize(
    ("state", "measure"),
    [
        (states.tiles(), "formation"),
        (states.random([2, 3]), "formation"),
        (states.ghz_w(0.9), "formation"),
        (states.ghz_w(0.9), "meyer-wallach"),
        (slightly_off(states.ghz_w(0.9)), "three-tangle"),
        (slightly_off(states.isotropic(0.9)), "formation"),
        (slightly_off(states.werner(0.9, 3)), "formation"),
        (slightly_off(states.block_gibbs(1, 1, 0.5)), "formation"),
        # It has an isotropic state's spectrum, but its odd eigenvector is not maximally entangled.
        (0.8 * states.random([3, 3], rank=1) + 0.2 * states.werner(0, 3), "formation"),
        (states.werner(0.9), "assistance"),
        (states.werner(0.1), "assistance"),
        (states.isotropic(0.2), "assistance"),
        (states.block_gibbs(1, 1, 3), "assistance"),
        (states.block_gibbs(1, 1, 0.5), renyi(3)),
        (states.isotropic(0.9), renyi(2)),
        (states.werner(0.9), renyi(0.8)),
        (states.werner(0.1), lambda ket: 1.0),
    ],
)
def test_no_formula_is_offered_where_none_holds(state, measure):
    assert recognise(state, measure=measure) is None
