"""States from real models: long tails, the stop rule, time limits and neighbours."""

import itertools
import time
from functools import cache

import joblib
import numpy as np
import pytest
import qutip

import roofwidgets as rw
from roofwidgets.density import repairs
from roofwidgets.solver import tuning
from roofwidgets.solver.projections import gaussian, random_mixers


@cache
def damped(t, levels=10):
    """An excited atom in a warm, leaking cavity, with mesolve's default tolerances."""
    cavity, atom = qutip.destroy(levels) & qutip.qeye(2), qutip.qeye(levels) & qutip.destroy(2)
    coupling = 0.5 * (cavity.dag() * atom + cavity * atom.dag())
    start = qutip.thermal_dm(levels, 0.3) & qutip.fock_dm(2, 1)
    losses = [0.25 * cavity, 0.12 * cavity.dag(), 0.14 * atom]
    return qutip.mesolve(coupling, start, [0, t], losses).states[-1]


@cache
def long_tail():
    """No symmetry, and 24 eigenvalues that fall over 13 decades."""
    columns = random_mixers(np.random.default_rng(0), (24, 24)) * np.geomspace(1, 3e-7, 24)
    return rw.as_state(columns @ columns.conj().T / np.linalg.norm(columns) ** 2, [4, 6])


@pytest.fixture
def clock(monkeypatch):
    """Each reading takes a millisecond, so a limit cuts at the same place each time."""
    ticks = itertools.count()
    monkeypatch.setattr(time, "perf_counter", lambda: next(ticks) / 1000)


def test_a_hard_state_stops_at_a_gap_that_covers_the_digits_it_leaves():
    quick = rw.solve(damped(6))
    finer = rw.solve(damped(6), settings=rw.Settings(tolerance=1e-10))
    assert quick.stop_reason is finer.stop_reason is rw.StopReason.CONVERGED
    assert quick.reduction == "by one conserved charge (11 sectors) and a real ρ"
    assert 0 < quick.value - finer.value < min(quick.gap, 1e-6)
    assert finer.gap < quick.gap <= 1e-5
    assert abs(quick.ensemble.rebuild() - damped(6).full()).max() < 1e-12


def test_the_stop_rule_does_not_read_the_clock(request):
    unhurried = rw.solve(damped(6), seed=1)
    request.getfixturevalue("clock")
    assert np.array_equal(rw.solve(damped(6), seed=1).ensemble.mixer, unhurried.ensemble.mixer)


def test_a_hard_separable_state_is_followed_down_to_its_verdict():
    assert rw.solve(damped(25)).verdict == "separable"


def test_the_tail_joins_in_stages_and_is_in_every_ensemble():
    seen, rho = [], long_tail().to_qobj().full()
    result = rw.solve(long_tail(), callback=seen.append)
    # While the head is solved, the faintest eigenvector is a member by itself.
    assert abs(seen[5].ensemble.mixer[:, -1]).max() == pytest.approx(1)
    for progress in seen[::40]:
        assert progress.ensemble.average == pytest.approx(progress.value, abs=1e-12)
        assert abs(progress.ensemble.rebuild() - rho).max() < 1e-14
    assert abs(result.ensemble.rebuild() - rho).max() < 1e-14
    assert result.gap <= 1e-5
    at_once = rw.solve(long_tail(), start=rw.decompose(long_tail()))
    assert result.value == pytest.approx(at_once.value, abs=1e-6)


def test_the_preconditioner_for_high_ranks_reaches_the_same_minimum(monkeypatch):
    rho = rw.states.random([3, 4], rank=10)
    expected = rw.eof(rho)
    monkeypatch.setattr(tuning, "MOST_ENTRIES", 0)
    assert rw.eof(rho) == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize("limit", [0.25, 0.5])
@pytest.mark.parametrize("state", [lambda: damped(6), long_tail], ids=["damped", "long tail"])
def test_a_search_that_is_cut_short_is_still_checked(state, limit, request):
    best = rw.eof(state())
    request.getfixturevalue("clock")
    result = rw.solve(state(), settings=rw.Settings(max_time=limit))
    assert result.stop_reason is rw.StopReason.MAX_TIME
    assert result.seconds < limit + 0.01
    assert result.value - best < result.gap < 0.9 * (result.value - result.lower_bound)


def test_with_no_time_for_a_check_the_proven_bound_gives_the_gap(clock):
    result = rw.solve(damped(6), settings=rw.Settings(max_time=0.004))
    assert result.gap == result.value - result.lower_bound


def test_the_clock_is_read_between_large_members(clock):
    kets = gaussian(np.random.default_rng(1), (6, 2**14))
    kets /= np.linalg.norm(kets, axis=1, keepdims=True)
    state = rw.State.from_ensemble([1 / 6] * 6, list(kets), [128, 128])
    result = rw.solve(state, settings=rw.Settings(max_time=0.012))
    assert "evolution" not in {step.stage for step in result.history}
    assert result.gap is not None


def test_neighbours_spare_work_under_a_symmetry():
    states = [damped(t) for t in (5, 5.03, 5.06, 5.09, 5.12)]
    cold, warm = [rw.solve(state) for state in states], []
    for state in states[1:]:
        warm.append(rw.solve(state, start=(warm or cold[:1])[-1].ensemble))
    assert [one.value for one in warm] == pytest.approx([one.value for one in cold[1:]], abs=1e-6)
    work = [sum(one.history[-1].evaluations for one in runs) for runs in (warm, cold[1:])]
    assert work[0] < 0.7 * work[1]


def test_a_sweep_of_hard_states_does_not_depend_on_its_workers():
    states = [damped(t) for t in (5, 5.03, 5.06, 5.09, 5.12)]
    alone = rw.sweep(states, n_jobs=1, progress=False)
    # With NumPy 1, only workers that are processes are promised to agree bit for bit.
    with joblib.parallel_config("loky" if np.__version__ < "2" else "threading"):
        shared = rw.sweep(states, n_jobs=2, progress=False)
    assert np.array_equal(alone.values, shared.values)
    assert alone.results[1].history[0].stage == "bfgs"


def test_a_distant_states_ensemble_is_not_used():
    far = rw.solve(damped(6), start=rw.solve(damped(3)).ensemble)
    assert np.array_equal(far.ensemble.mixer, rw.solve(damped(6)).ensemble.mixer)


def test_a_high_rank_is_refused_before_the_matrix_is_diagonalised(monkeypatch):
    columns = gaussian(np.random.default_rng(2), (540, 540))
    rho = columns @ columns.conj().T / np.linalg.norm(columns) ** 2
    assert rw.as_state(rho, [20, 27]).rank == 540
    monkeypatch.delattr(repairs, "_spectrum")
    with pytest.raises(rw.StateError, match="rank 512 or more, above the limit of 256"):
        rw.solve(rho, [20, 27])


@pytest.mark.parametrize("rotated", [False, True])
def test_a_high_rank_in_small_blocks_is_not_refused(rotated):
    rho = rw.states.block_gibbs(65, 1, 40)
    if rotated:
        side = rho.dims[0][1]
        turn = np.kron(np.eye(2), random_mixers(np.random.default_rng(3), (side, side)))
        rho = qutip.Qobj(turn @ rho.full() @ turn.conj().T, dims=rho.dims)
    result = rw.solve(rho, settings=rw.Settings(max_time=0))
    assert result.state.rank > 512
    assert "blocks" in result.reduction
