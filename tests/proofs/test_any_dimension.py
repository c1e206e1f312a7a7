"""`certify` where no cover applies."""

import math
from dataclasses import replace

import numpy as np
import pytest
import qutip
from scipy.optimize import minimize
from scipy.stats import unitary_group

import roofwidgets as rw
from benchmarks import workloads
from roofwidgets.measures.schmidt import Formation
from roofwidgets.proofs.certificate import prove, reason_against
from roofwidgets.solver.landscape import Landscape
from roofwidgets.solver.search import Search


def rotated(rho):
    turn = qutip.tensor([qutip.Qobj(unitary_group.rvs(d, random_state=d)) for d in rho.dims[0]])
    return turn * rho * turn.dag()


def squares_alone(result, work=3e5):
    """The proof with no help from the bounds that a solve gives."""
    return prove(
        replace(getattr(result, "complete", result), lower_bound=0.0), 1e-6, most_work=work
    )


def deepest_dent(proof):
    """The least of entropy minus witness that descent finds, from members and from random kets."""
    state, rng = proof.state, np.random.default_rng(0)
    landscape = Landscape(state.tensor, proof.ensemble.measure)
    roots = np.sqrt(state.eigenvalues)
    plane = math.log(proof.base) * proof.plane / np.outer(roots, roots)

    def height(parts):
        ket = parts.view(complex)
        (value,), (slope,) = landscape.gradient((ket / roots)[None])
        above = (value - (ket @ plane @ ket.conj()).real) / (parts @ parts)
        return above, (slope / roots - 2 * ket @ plane - 2 * above * ket).view(float) / (
            parts @ parts
        )

    members = rng.permutation(proof.ensemble.mixer)[:6] * roots
    starts = np.r_[members, rng.normal(size=(6, 2 * state.rank)).view(complex)]
    starts /= np.linalg.norm(starts, axis=1, keepdims=True)
    return min(minimize(height, start.view(float), jac=True).fun for start in starts)


@pytest.mark.parametrize(
    ("make", "part", "share"),
    [
        (rw.states.tiles, [0], 0.98),
        (lambda: rw.states.random([3, 3], rank=3), [0], 0.98),
        (lambda: rw.states.random([5, 3], rank=4), [1], 0.95),
        (lambda: rw.states.horodecki(0.3), [0], 0.5),
        (lambda: rotated(rw.states.horodecki(0.3)), [0], 0.5),
        (lambda: workloads.xxz_chain(4, 0.7, 1), [0, 1], 0.8),
        (lambda: workloads.dicke(5, 1, 0.6, 0.15), [0], 0.7),
    ],
    ids=["tiles", "3 × 3", "5 × 3", "charge", "hidden charge", "chain", "parity and tail"],
)
def test_no_descent_finds_a_ket_below_the_witness(make, part, share, assert_witnessed):
    proof = squares_alone(rw.solve(make(), part=part), 5e5)
    assert share * proof.value < proof.lower_bound < proof.value
    assert_witnessed(proof)
    # Some member is no higher than the mean, so the descent has come down to the plane.
    assert 0 <= deepest_dent(proof) <= proof.value - proof.lower_bound


@pytest.mark.parametrize(
    "rho",
    [
        *(rw.states.isotropic(fidelity, d=3) for fidelity in (0.34, 0.5, 0.95)),
        rw.states.isotropic(0.7, d=4),
        rw.states.werner(0.9, d=3),
    ],
)
def test_no_bound_passes_a_closed_form(rho):
    result = rw.solve(rho)
    assert 0 <= squares_alone(result).lower_bound <= result.reference.value


@pytest.mark.parametrize("rank", [3, 4])
def test_two_qubits_hidden_in_larger_spaces_keep_wootters_value(rank, monkeypatch):
    pair = rw.states.random([2, 2], rank=rank, seed=1)
    # With a mixed qubit on each side, the state is truly 4 × 4 unless it is split into blocks.
    spare = qutip.Qobj(np.diag([0.9, 0.1]))
    rho = rotated(qutip.Qobj(qutip.tensor(spare, pair, spare).full(), dims=[[4, 4]] * 2))
    monkeypatch.setattr("roofwidgets.blocks._split_once", lambda *_: [])
    proof, truth = squares_alone(rw.solve(rho, draft=True), 1e6), rw.references.wootters(pair)
    assert [block.tensor.shape for block in proof.state.blocks] == [(4 * rank, 4, 4)]
    assert 0.3 * truth < proof.lower_bound <= truth


def test_a_state_too_large_for_the_memory_is_proven_on_its_heads(monkeypatch, assert_witnessed):
    result = rw.solve(workloads.lossy_squeezing(5, 0.4, 0.2), draft=True)
    monkeypatch.setattr("roofwidgets.proofs.ladder.MOST_NUMBERS", 2000)
    proof = squares_alone(result, math.inf)
    assert proof.stop_reason is rw.StopReason.ITERATIONS
    assert 0.5 * proof.value < proof.lower_bound < 0.97 * proof.value
    assert_witnessed(proof)
    assert deepest_dent(proof) >= 0


def test_a_state_that_no_head_helps_keeps_its_bound_and_says_so(monkeypatch):
    result = rw.solve(rw.states.random([6, 6], rank=3))
    monkeypatch.setattr("roofwidgets.proofs.ladder.MOST_NUMBERS", 2000)
    with pytest.warns(RuntimeWarning, match="1 GB"):
        proof = rw.certify(result)
    assert proof.lower_bound == result.lower_bound and proof.witness is None


def test_a_measure_made_from_the_entropy_does_not_inherit_its_proof():
    class Halved(Formation):
        concave_up_to = math.inf

        def of_weights(self, schmidt, smoothing):
            return tuple(part / 2 for part in super().of_weights(schmidt, smoothing))

    assert "3 × 3" in reason_against(rw.as_state(rw.states.tiles()), Halved())


def test_the_bound_only_rises_and_an_interruption_keeps_it(assert_witnessed):
    result, seen = rw.solve(rw.states.tiles()), []

    def interrupt(lower, upper):
        seen.append(lower)
        if lower > 0.9 * upper:
            raise KeyboardInterrupt

    proof = prove(result, 1e-9, watcher=interrupt)
    assert proof.stop_reason is rw.StopReason.INTERRUPTED
    assert seen == sorted(seen) and proof.lower_bound == pytest.approx(seen[-1], abs=1e-11)
    assert_witnessed(proof)


@pytest.mark.parametrize("seconds", [0, 0.3])
def test_the_time_limit_ends_it_and_the_line_shows_the_bounds(seconds, monkeypatch, capsys):
    monkeypatch.setattr("roofwidgets.progress._SECONDS_BEFORE_LINE", 0)
    result = rw.solve(rw.states.random([3, 3], rank=6))
    proof = rw.certify(result, max_time=seconds, progress=True)
    assert proof.stop_reason is rw.StopReason.MAX_TIME
    assert result.lower_bound <= proof.lower_bound < proof.value
    assert f"to {result.value:.6f} ebits" in capsys.readouterr().err or not seconds


def test_a_long_refinement_leaves_time_for_the_proof(monkeypatch):
    tangent = Search.tangent

    def endless(*arguments):
        while True:
            tangent(*arguments)

    monkeypatch.setattr(Search, "tangent", endless)
    proof = squares_alone(rw.solve(rw.states.tiles(), draft=True))
    assert proof.lower_bound > 0.9 * proof.value


def test_a_poor_ensemble_is_refined_first():
    rho = rw.states.random([3, 3], rank=3)
    poor = rw.solve(rho, settings=rw.Settings(method="de", generations=1, check=False))
    proof = rw.certify(poor, width=1e-2)
    assert proof.stop_reason is rw.StopReason.CONVERGED
    assert proof.lower_bound < rw.eof(rho) < poor.value - 1e-2
