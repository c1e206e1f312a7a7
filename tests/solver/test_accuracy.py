"""Drafts, looser tolerances, and how a time limit is shared among blocks."""

import itertools
import pickle
import time
from functools import cache

import numpy as np
import pytest
import qutip
from scipy.linalg import block_diag

import roofwidgets as rw


@cache
def rabi(coupling, temperature=0.4, levels=10):
    light, atom = qutip.destroy(levels) & qutip.qeye(2), qutip.qeye(levels) & qutip.destroy(2)
    energy = light.dag() * light + atom.dag() * atom
    energy += coupling * (light + light.dag()) * (atom + atom.dag())
    rho = (-energy / temperature).expm()
    return rho / rho.tr()


def work(result):
    return result.history[-1].evaluations


def test_a_draft_is_a_real_ensemble_with_three_decimals_and_no_check():
    draft, full = rw.solve(rabi(0.7), draft=True), rw.solve(rabi(0.7))
    assert 0 < draft.value - full.value < 1e-3
    assert work(draft) < work(full) / 2
    assert (draft.draft, draft.gap, draft.stop_reason) == (True, None, rw.StopReason.DRAFT)
    assert not full.draft
    assert abs(draft.ensemble.rebuild() - rabi(0.7).full()).max() < 1e-13
    entropies = [qutip.entropy_vn(ket.ptrace(1), 2) for ket in draft.ensemble.kets]
    assert draft.ensemble.probabilities @ entropies == pytest.approx(draft.value, abs=1e-12)
    assert (draft.lower_bound, draft.upper_bound) == (full.lower_bound, draft.value)


@pytest.mark.parametrize("measure", [*rw.measures.MEASURES, rw.measures.renyi(0.7)], ids=str)
def test_every_measure_has_a_draft(measure):
    rho = rw.states.random([2, 2, 2], rank=2, seed=1)
    draft = rw.eof(rho, measure=measure, draft=True)
    assert draft == pytest.approx(rw.eof(rho, measure=measure), abs=1e-3)


def test_a_draft_of_the_geometric_coherence_misses_no_basis_state():
    rho, measure = rw.states.random([3, 3], rank=9, seed=9), "geometric-coherence"
    for seed in range(4):
        draft = rw.eof(rho, measure=measure, draft=True, seed=seed)
        assert draft == pytest.approx(rw.eof(rho, measure=measure), abs=1e-3)


def test_a_function_with_a_cusp_has_a_draft():
    draft = rw.eof(rw.states.werner(0.8), measure=qutip.concurrence, draft=True)
    assert draft == pytest.approx(0.7, abs=1e-3)


def test_a_draft_says_so_and_shows_three_decimals(tmp_path):
    draft = rw.solve(rw.states.werner(0.8), draft=True)
    assert draft.summary().startswith("Entanglement of formation: 0.592 ebits (draft)\n")
    assert "0.592 ebits (draft)" in draft._repr_html_()
    draft.save(tmp_path / "draft.npz")
    for again in (rw.load_result(tmp_path / "draft.npz"), pickle.loads(pickle.dumps(draft))):
        assert again.draft
        assert again.to_dict() == draft.to_dict()


def test_a_draft_near_zero_has_not_earned_a_verdict():
    draft = rw.solve(rw.states.werner(0.3), draft=True)
    assert (round(draft.value, 3), draft.verdict) == (0, "undecided")
    assert rw.solve(draft.state, start=draft).verdict == "separable"
    assert rw.solve(rw.states.werner(0.34), draft=True).verdict == "entangled"


def test_a_proof_leaves_no_draft():
    proof = rw.certify(rw.solve(rw.states.werner(0.8), draft=True), width=1e-6)
    assert not proof.draft
    assert proof.lower_bound <= proof.reference.value <= proof.value + 1e-14
    assert proof.value < proof.lower_bound + 1e-6


@pytest.mark.parametrize("way", [1, -1])
def test_drafts_follow_a_threshold_from_either_side(way):
    draft = None
    for fidelity in np.linspace(0.2, 1, 17)[::way]:
        draft = rw.solve(rw.states.isotropic(fidelity), draft=True, start=draft)
        assert -1e-12 < draft.value - draft.reference.value < 1e-3


def test_a_neighbour_spares_a_draft_work():
    near = rw.solve(rabi(0.7), draft=True, start=rw.solve(rabi(0.69), draft=True))
    assert work(near) < 0.7 * work(rw.solve(rabi(0.7), draft=True))


def test_a_draft_keeps_a_fixed_k():
    assert len(rw.solve(rabi(0.7), draft=True, settings=rw.Settings(k=25)).ensemble) == 25


@pytest.mark.parametrize("measure", ["formation", "negativity"])
@pytest.mark.parametrize(
    "rho", [rabi(0.7, levels=5), rw.states.random([3, 3], 5)], ids=["Rabi", "random"]
)
def test_a_looser_tolerance_does_less_work_and_is_met(rho, measure):
    default = rw.solve(rho, measure=measure)
    for tolerance in (1e-2, 1e-3):
        loose = rw.solve(rho, measure=measure, settings=rw.Settings(tolerance=tolerance))
        assert loose.stop_reason is rw.StopReason.CONVERGED
        assert loose.value - default.value <= loose.gap <= tolerance
        assert work(loose) < work(default)


def test_a_gap_above_the_tolerance_is_not_converged():
    # So low an order magnifies what rounding leaves of a Schmidt weight.
    result = rw.solve(rw.states.werner(0.6), measure=rw.measures.renyi(0.1))
    assert result.gap > 1e-5
    assert result.stop_reason is rw.StopReason.ITERATIONS


def test_under_a_time_limit_every_block_gets_a_draft_first(monkeypatch):
    blocks = [rw.states.random([3, 4], 12, seed).permute([1, 0]).full() for seed in range(4)]
    state = rw.as_state(block_diag(*blocks) / 4, [16, 3])
    draft = rw.eof(state, draft=True)
    ticks = itertools.count()
    monkeypatch.setattr(time, "perf_counter", lambda: next(ticks) / 1000)
    result = rw.solve(state, settings=rw.Settings(max_time=2.5))
    assert result.reduction.startswith("to 4 blocks")
    assert result.stop_reason is rw.StopReason.MAX_TIME
    assert result.value <= draft + 1e-12
    assert result.gap < result.value / 3
