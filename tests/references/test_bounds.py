import math

import numpy as np
import pytest

import roofwidgets as rw
from roofwidgets import states
from roofwidgets.density.qobj import load_qutip
from roofwidgets.measures import renyi
from roofwidgets.references import (
    assistance_bound,
    isotropic,
    lower_bound,
    negativity,
    proven_entangled,
    recognise,
)

qutip = load_qutip()

SPLITTING = ["formation", "concurrence", "tangle", "negativity", "geometric"]
BIPARTITE = [*SPLITTING, "assistance", renyi(0.5), renyi(1.5), renyi(2), renyi(7)]


def separable(dims, terms, seed):
    rng = np.random.default_rng(seed)
    kets = [qutip.tensor([qutip.rand_ket(size, seed=rng) for size in dims]) for _ in range(terms)]
    return sum(p * ket.proj() for p, ket in zip(rng.dirichlet([1] * terms), kets, strict=True))


@pytest.mark.parametrize("dims", [[2, 2], [2, 3], [3, 3], [4, 2]])
@pytest.mark.parametrize("terms", [1, 2, 3, 12])
def test_a_separable_state_gets_no_bound_and_no_proof(dims, terms):
    for seed in range(5):
        state = rw.as_state(separable(dims, terms, seed))
        assert not proven_entangled(state)
        assert negativity(state) == 0
        assert [lower_bound(state, measure=measure) for measure in BIPARTITE] == [0] * len(
            BIPARTITE
        )


@pytest.mark.parametrize("measure", [*BIPARTITE, "meyer-wallach"], ids=str)
@pytest.mark.parametrize("noise", [1e-6, 0.02, 0.2])
def test_a_bound_is_positive_and_below_the_average_of_a_known_ensemble(measure, noise):
    """States that are nearly pure leave the least room between the two."""
    dims = [2, 2, 2] if measure == "meyer-wallach" else [3, 4]
    for seed in range(5):
        kets = [qutip.rand_ket(dims, seed=10 * seed + index) for index in range(2)]
        state = (1 - noise) * kets[0].proj() + noise * kets[1].proj()
        values = [recognise(ket, measure=measure).value for ket in kets]
        assert (
            0 < lower_bound(state, measure=measure) <= (1 - noise) * values[0] + noise * values[1]
        )


@pytest.mark.parametrize("measure", [*SPLITTING, renyi(0.9), renyi(2), renyi(7)], ids=str)
def test_a_bound_never_passes_an_exact_value(measure):
    exact = [states.random([2, 2], 1 + seed % 4, seed) for seed in range(20)]
    exact += [states.werner(p, d) for p in (0.4, 0.8, 1 - 1e-15, 1) for d in (2, 3)]
    for state in exact:
        assert lower_bound(state, measure=measure) <= recognise(state, measure=measure).value


@pytest.mark.parametrize("measure", SPLITTING)
@pytest.mark.parametrize("fidelity", [0.5, 0.85, 0.95])
def test_the_trace_norm_bound_is_tight_on_isotropic_states(measure, fidelity):
    shortfall = isotropic(fidelity, measure=measure)
    shortfall -= lower_bound(states.isotropic(fidelity), measure=measure)
    assert 0 < shortfall < 1e-10


def test_the_coherent_information_is_used_where_it_is_higher():
    state = 0.99 * states.random([3, 3], rank=1) + 0.01 * states.random([3, 3], rank=1, seed=1)
    coherent = max(qutip.entropy_vn(state.ptrace(side)) for side in (0, 1))
    assert lower_bound(state, base=math.e) == pytest.approx(coherent - qutip.entropy_vn(state))


def test_bounds_are_summed_over_blocks():
    state = states.block_gibbs(1, 1, 1)
    assert lower_bound(state) == pytest.approx(recognise(state).value, abs=1e-10)


@pytest.mark.parametrize("state", [states.tiles(), states.horodecki(0.225), states.horodecki(0.9)])
def test_realignment_proves_bound_entanglement(state):
    assert negativity(state) == 0
    assert proven_entangled(state)
    assert lower_bound(state) > 0


def test_the_proof_turns_at_the_threshold():
    assert not proven_entangled(states.werner(1 / 3))
    assert proven_entangled(states.werner(1 / 3 + 1e-8))


@pytest.mark.parametrize("state", [states.random([2, 3], 2), states.block_gibbs(1, 1, 0.5)])
def test_negativity_agrees_with_qutip(state):
    spectrum = qutip.partial_transpose(state, [0, 1]).eigenenergies()
    assert negativity(state) == pytest.approx(-spectrum[spectrum < 0].sum(), abs=1e-13)


def test_the_assistance_bound_is_the_smaller_local_entropy():
    state = states.random([3, 2], 3)
    assert assistance_bound(state) == pytest.approx(qutip.entropy_vn(state.ptrace(1), base=2))


def test_a_large_state_is_bounded_without_its_matrix():
    kets = np.random.default_rng(0).normal(size=(2, 128 * 128))
    kets /= np.linalg.norm(kets, axis=1, keepdims=True)
    state = rw.State.from_ensemble([0.5, 0.5], kets, dims=[128, 128])
    assert 5 < lower_bound(state) < 7
    assert proven_entangled(state)
    assert math.isnan(negativity(state))
    assert recognise(state) is None


def test_a_bare_array_takes_its_dims():
    ket = [0.5**0.5, 0, 0, 0.5**0.5, 0, 0]
    for dims, ebits in (([2, 3], 0), ([3, 2], 1)):
        assert lower_bound(ket, dims) == pytest.approx(ebits, abs=1e-11)
        assert assistance_bound(ket, dims) == pytest.approx(ebits, abs=1e-11)
        assert recognise(ket, dims).value == pytest.approx(ebits)
        assert negativity(ket, dims) == pytest.approx(ebits / 2)
        assert proven_entangled(ket, dims) == bool(ebits)
