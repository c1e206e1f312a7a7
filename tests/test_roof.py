import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import roofwidgets as rw
from roofwidgets import references, states
from roofwidgets.solver.projections import gaussian, random_mixers

seeded = settings(derandomize=True, deadline=None, database=None, max_examples=12)
seeds = st.integers(0, 10**6)
shapes = st.sampled_from([(2, 2), (2, 3), (3, 2), (3, 3), (2, 4)])
ranks = st.integers(1, 4)


def mixture(columns):
    rho = columns @ columns.conj().T
    return rho / rho.trace()


def separable(rng, dims, terms):
    kets = [np.kron(*(gaussian(rng, (d,)) for d in dims)) for _ in range(terms)]
    return mixture(np.array(kets).T)


def rebuilt(ensemble):
    kets = np.array([ket.full().ravel() for ket in ensemble.kets])
    return (kets.T * ensemble.probabilities) @ kets.conj()


def test_200_two_qubit_states_match_wootters():
    rng = np.random.default_rng(0)
    verdicts = set()
    for index in range(200):
        rank = 1 + index % 4
        rho = mixture(gaussian(rng, (4, rank))) if index % 5 else separable(rng, (2, 2), rank)
        result = rw.solve(rho, seed=index)
        assert abs(result.value - references.wootters(rho)) < 1e-11
        assert abs(rebuilt(result.ensemble) - rho).max() < 1e-12
        verdicts.add(result.verdict)
    assert verdicts == {"entangled", "separable"}


def test_two_qubit_states_with_tiny_eigenvalues_match_wootters():
    rng = np.random.default_rng(1)
    for _ in range(30):
        rho = mixture(random_mixers(rng, (4, 4)) * 10 ** rng.uniform(-7, 0, 4))
        assert abs(rw.eof(rho) - references.wootters(rho)) < 1e-10


@pytest.mark.parametrize("b", [0.1, 1 / 3, 0.5])
def test_the_decohered_bell_state(b):
    for x in np.linspace(0, math.sqrt(b * (1 - b)), 5):
        assert abs(rw.eof(states.decohered_bell(b, x)) - references.decohered_bell(b, x)) < 1e-9


@pytest.mark.parametrize("c", [1, 0.9, 0.8, 0.7, 0.6, 0.5, 0.4])
def test_sudden_death_and_rebirth(c):
    for t in np.linspace(0, 2 * np.pi, 13):
        assert abs(rw.eof(states.dephased_qubits(c, t)) - references.dephased_qubits(c, t)) < 1e-9


@pytest.mark.parametrize("d", [0, 0.4, 1])
def test_sixteen_environment_qubits(d):
    for t in (0, 0.05, 0.25, 1):
        expected = references.qubit_environment(16, d, t)
        assert abs(rw.eof(states.qubit_environment(16, d, t)) - expected) < 1e-9


@pytest.mark.parametrize("reduce", [True, False])
def test_the_gibbs_curve(reduce):
    for temperature in (0, 0.05, 0.2, 0.42, 1, 1.6, 1.7, 3, 5):
        result = rw.solve(
            states.block_gibbs(1, 1, temperature), settings=rw.Settings(reduce=reduce)
        )
        assert abs(result.value - result.reference.value) < 1e-9


@pytest.mark.parametrize(
    ("rho", "measure"),
    [
        *((states.isotropic(f), "formation") for f in (0.3, 0.6, 0.95)),
        (states.isotropic(0.9, d=4), "formation"),
        (states.werner(0.7, d=3), "formation"),
        *((states.ghz_w(p), "three-tangle") for p in (0.3, 0.62, 0.64, 0.68, 0.9)),
        *(
            (states.dephased_qubits(0.8, t), measure)
            for t in (0.2, 2)
            for measure in ("concurrence", "tangle", "negativity", "geometric", "meyer-wallach")
        ),
    ],
)
def test_other_closed_forms(rho, measure):
    result = rw.solve(rho, measure=measure)
    assert abs(result.value - result.reference.value) < 1e-9
    assert result.stop_reason is rw.StopReason.CONVERGED


def test_no_closed_form_feeds_the_value(monkeypatch):
    rho = states.werner(0.8)
    honest = rw.eof(rho)
    monkeypatch.setattr(
        references, "recognise", lambda *_, **__: references.Reference("wrong", 0.1)
    )
    monkeypatch.setattr(references, "lower_bound", lambda *_, **__: 0.99)
    assert rw.eof(rho) == honest


@seeded
@given(shapes, ranks, seeds)
def test_local_unitaries_and_swapping_sides_change_nothing(dims, rank, seed):
    rho = states.random(dims, rank, seed)
    rng = np.random.default_rng(seed)
    local = np.kron(*(random_mixers(rng, (d, d)) for d in dims))
    same = pytest.approx(rw.eof(rho), abs=1e-9)
    assert rw.eof(local @ rho.full() @ local.conj().T, dims) == same
    assert rw.eof(rho.permute([1, 0])) == same
    assert rw.eof(rho, part=[1]) == same


@seeded
@given(shapes, ranks, seeds, st.sampled_from(["formation", "tangle", "geometric", "concurrence"]))
def test_the_value_lies_between_its_bounds_and_rebuilds_the_state(dims, rank, seed, measure):
    rho = states.random(dims, rank, seed)
    result = rw.solve(rho, measure=measure)
    assert result.lower_bound <= result.value <= rw.decompose(rho, measure=measure).average + 1e-14
    assert abs(rebuilt(result.ensemble) - rho.full()).max() < 1e-12
    members = [rw.eof(ket, measure=measure) for ket in result.ensemble.kets]
    assert result.value == pytest.approx(result.ensemble.probabilities @ members, abs=1e-12)


@seeded
@given(shapes, seeds, st.floats(0.05, 0.95))
def test_convexity(dims, seed, weight):
    first, second = states.random(dims, 2, seed), states.random(dims, 2, seed + 1)
    mixed = rw.eof(weight * first + (1 - weight) * second)
    assert mixed <= weight * rw.eof(first) + (1 - weight) * rw.eof(second) + 1e-10


def test_kets_come_back_in_the_callers_order():
    rho = states.random([2, 3, 2], rank=2)
    result = rw.solve(rho, part=[2, 0])
    assert result.value == pytest.approx(rw.eof(rho.permute([1, 0, 2])), abs=1e-10)
    assert abs(rebuilt(result.ensemble) - rho.full()).max() < 1e-12


def test_assistance_swaps_the_bounds():
    result = rw.solve(states.werner(0.2), measure="assistance")
    assert result.lower_bound == result.value == pytest.approx(1, abs=1e-11)
    assert result.value <= result.upper_bound
    assert "upper bound" in result.summary()


def test_verdicts():
    tiles = rw.solve(states.tiles())
    assert (tiles.verdict, tiles.reference) == ("entangled", None)
    products = rw.solve(separable(np.random.default_rng(2), (3, 3), 12))
    assert products.verdict == "separable"
    assert products.ensemble.probabilities @ products.ensemble.schmidt[:, 0] > 1 - 1e-11


def test_zero_negativity_is_not_called_separable():
    # Enough noise hides the tiles state's entanglement from every cheap test, but does not end it.
    noisy = 0.885 * states.tiles().full() + 0.115 * np.eye(9) / 9
    result = rw.solve(noisy, measure="tangle")
    assert references.negativity(noisy) == 0
    assert result.verdict == "undecided"
    assert result.value > 1e-5
    # The entropy has a proof in any dimension, and a solve spends a moment on it.
    proven = rw.solve(noisy)
    assert proven.verdict == "entangled" and 0 < proven.lower_bound < proven.value


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"settings": {"k": 4}}, "must be a Settings"),
        ({"settings": rw.Settings(k=3)}, "k of at least 4"),
        ({"settings": rw.Settings(k=10**9)}, "k = 16 is always enough"),
        ({"seed": -1}, "seed must be"),
        ({"seed": None}, "seed must be"),
        ({"n_jobs": 0}, "n_jobs must be"),
        ({"callback": 3}, "callback must be"),
        ({"start": np.eye(4)}, "start must be"),
    ],
)
def test_a_bad_option_is_named(options, words):
    with pytest.raises(ValueError, match=words):
        rw.solve(states.werner(0.5), **options)
