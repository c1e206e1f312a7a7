import math
from dataclasses import replace

import numpy as np
import pytest
import qutip
from scipy.stats import unitary_group

import roofwidgets as rw
from benchmarks import workloads
from roofwidgets.measures.schmidt import Formation
from roofwidgets.proofs.certificate import prove
from roofwidgets.proofs.lowering import Lowering
from roofwidgets.solver.reductions import plain_block
from roofwidgets.solver.symmetry import plain_span

POOR = rw.Settings(method="de", generations=1, check=False)
CONCAVE = ["formation", "concurrence", "tangle", "negativity", "geometric", rw.measures.renyi(0.7)]


def two_qubits(seed):
    return rw.states.random([2, 2], rank=2 + seed % 3, seed=seed)


def cavity():
    run = workloads.jaynes_cummings_run(4, 0.3, [0, 1.5], qutip.thermal_dm(4, 0.2), {})
    return run.states[-1]


def rotated(rho, seed):
    turns = [qutip.Qobj(unitary_group.rvs(d, random_state=seed)) for d in rho.dims[0]]
    return qutip.tensor(turns) * rho * qutip.tensor(turns).dag()


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("settings", [None, POOR], ids=["solved", "poor"])
def test_the_bounds_hold_wootters_value_between_them(seed, settings):
    rho = two_qubits(seed)
    proof = rw.certify(rw.solve(rho, settings=settings), width=2e-3)
    assert proof.lower_bound <= rw.references.wootters(rho) <= proof.value + 1e-12
    assert proof.value - proof.lower_bound <= 2e-3
    assert (proof.upper_bound, proof.stop_reason) == (proof.value, rw.StopReason.CONVERGED)
    assert abs(proof.ensemble.rebuild() - rho.full()).max() < 1e-12


@pytest.mark.parametrize("seed", range(6))
def test_a_proof_that_is_cut_short_anywhere_still_holds(seed, assert_witnessed):
    rho = two_qubits(seed)
    result, seen = rw.solve(rho, settings=POOR if seed % 2 else None), []
    proof = prove(result, 1e-9, watcher=lambda *bounds: seen.append(bounds), most_work=1e5)
    lowers, uppers = np.transpose(seen)
    assert (np.diff(lowers) >= 0).all() and (np.diff(uppers) <= 1e-13).all()
    assert lowers[-1] <= proof.lower_bound + 1e-11 <= rw.references.wootters(rho) + 1e-11
    if proof.witness is not None:
        assert_witnessed(proof)


@pytest.mark.parametrize("seconds", [0, 0.02, 0.1])
def test_running_out_of_time_keeps_what_was_proven(seconds):
    rho = rw.states.random([2, 2], rank=3, seed=1)
    result = rw.solve(rho)
    proof = rw.certify(result, width=1e-12, max_time=seconds)
    assert proof.stop_reason is rw.StopReason.MAX_TIME
    assert result.lower_bound - 1e-12 <= proof.lower_bound <= rw.references.wootters(rho)


def test_an_interruption_returns_the_bounds_so_far():
    result = rw.solve(rw.states.random([2, 3], rank=3))

    def interrupt(lower, upper):
        if upper - lower < 1e-2:
            raise KeyboardInterrupt

    proof = prove(result, 1e-9, watcher=interrupt)
    assert proof.stop_reason is rw.StopReason.INTERRUPTED
    assert 0 < proof.value - proof.lower_bound < 1e-2


@pytest.mark.parametrize("measure", CONCAVE, ids=str)
@pytest.mark.parametrize(("dims", "rank"), [([3, 3], 2), ([3, 5], 2), ([4, 2], 3)])
def test_the_witness_lies_below_every_concave_measure(measure, dims, rank, assert_witnessed):
    width = 1e-6 if rank == 2 else 1e-3
    proof = rw.certify(rw.solve(rw.states.random(dims, rank=rank), measure=measure), width=width)
    assert 0 < proof.value - proof.lower_bound <= width
    assert_witnessed(proof)


@pytest.mark.parametrize("rank", [2, 3])
def test_renyi_two_is_concave_for_a_qubit(rank, assert_witnessed):
    rho = rw.states.random([2, 2], rank=rank)
    proof = rw.certify(rw.solve(rho, measure=rw.measures.renyi(2), base=math.e), width=1e-3)
    assert 0 <= proof.reference.value - proof.lower_bound <= 1e-3
    assert_witnessed(proof)


@pytest.mark.parametrize(
    "make",
    [
        cavity,
        lambda: rotated(cavity(), 3),
        lambda: workloads.dicke(5, 0.5, 0.7, 0.3),
        lambda: workloads.driven_cavity(5, 0.3),
        lambda: workloads.xxz_chain(3, 0.7, 1),
        lambda: workloads.jaynes_cummings(9, 0.02, 2, qutip.thermal_dm(9, 0.02)),
    ],
    ids=["charge", "hidden charge", "parity", "real", "chain", "long tail"],
)
def test_states_from_models_are_proven_under_their_symmetry(make, assert_witnessed):
    proof = rw.certify(rw.solve(make()), width=1e-3)
    assert 0 < proof.value - proof.lower_bound <= 1e-3
    assert_witnessed(proof)


def test_a_charge_spares_most_of_the_cells(monkeypatch):
    result = rw.solve(cavity())
    assert prove(result, 1e-5, most_work=3e5).stop_reason is rw.StopReason.CONVERGED
    monkeypatch.setattr("roofwidgets.proofs.lowering._wedge", lambda *_: 2 * math.pi)
    assert prove(result, 1e-5, most_work=3e5).stop_reason is rw.StopReason.ITERATIONS


def test_blocks_are_proven_apart_and_joined(assert_witnessed):
    tensor = np.zeros((6, 3, 6), dtype=complex)
    tensor[:2, :, :3] = 0.8 * rw.as_state(rw.states.random([3, 3], rank=2)).tensor
    tensor[2:5, :2, 3:5] = 0.5 * rw.as_state(rw.states.random([2, 2], rank=3)).tensor
    tensor[5, 0, 5] = math.sqrt(0.11)
    rows = (tensor @ unitary_group.rvs(6, random_state=0)).reshape(6, -1)
    proof = rw.certify(rw.solve(rows.T @ rows.conj(), [3, 6]), width=1e-3)
    assert 0 < proof.value - proof.lower_bound <= 1e-3
    assert_witnessed(proof)


def test_the_witness_is_in_the_callers_order_of_subsystems(assert_witnessed):
    result = rw.solve(rw.states.random([3, 2, 2], rank=2), part=[2, 0])
    assert_witnessed(rw.certify(result))


def test_a_pure_or_separable_state_needs_no_cover(assert_witnessed):
    pure = rw.certify(rw.solve(rw.states.random([3, 4], rank=1)))
    assert pure.value - pure.lower_bound < 1e-11
    assert_witnessed(pure)
    assert not rw.certify(rw.solve(rw.states.werner(0.2))).witness.full().any()


def test_a_better_bound_from_a_formula_is_kept():
    result = rw.solve(rw.states.werner(0.8))
    proof = rw.certify(result, width=1e-2)
    assert (proof.lower_bound, proof.witness) == (result.lower_bound, None)


@pytest.mark.parametrize("seed", range(9))
def test_a_spoiled_multiplier_gives_a_weaker_bound_never_a_false_one(seed):
    rho, rng = two_qubits(seed), np.random.default_rng(seed)
    truth = rw.references.wootters(rho, base=math.e)
    proof = rw.certify(rw.solve(rho, base=math.e), width=2e-3)
    span = plain_span(plain_block(proof.state.blocks[0]))
    noise = rng.normal(size=(proof.state.rank, 2 * proof.state.rank)).view(complex)
    noise = noise + noise.conj().T
    good = proof.plane if proof.plane is not None else 0 * noise
    bounds = []
    for spoiled in (good + 0.05 * noise, good + 0.1 * np.eye(len(good)), 3 * good + noise):
        lowering = Lowering(span, spoiled, proof.ensemble.measure, truth, 2e-3)
        while not lowering.covering.done:
            lowering.covering.advance()
        bounds.append(lowering.bound)
        assert lowering.bound == pytest.approx(lowering.plane.trace().real)
    assert max(bounds) < truth and min(bounds) < proof.lower_bound


class Doubled(Formation):
    def of_weights(self, schmidt, smoothing):
        value, derivative = super().of_weights(schmidt, smoothing)
        return 2 * value, 2 * derivative


@pytest.mark.parametrize(
    ("dims", "rank", "measure"),
    [
        ([3, 3], 3, "tangle"),
        ([2, 2], 2, "assistance"),
        ([2, 2, 2], 2, "three-tangle"),
        ([3, 3], 2, rw.measures.renyi(2)),
        ([2, 2], 2, rw.measures.renyi(3)),
        ([2, 2], 1, Doubled()),
        ([2, 2], 1, lambda ket: 1.0),
    ],
)
def test_what_has_no_proof_is_refused_with_what_has_one(dims, rank, measure):
    result = rw.solve(rw.states.random(dims, rank=rank), measure=measure)
    with pytest.raises(ValueError, match=r"No proof.*formation.*qubit on one side.*rank 2"):
        rw.certify(result)


def test_another_cut_is_suggested_only_where_one_could_help():
    state = rw.states.random([3, 3], rank=3)
    with pytest.raises(ValueError, match="another cut"):
        rw.certify(rw.solve(state, measure="tangle"))
    with pytest.raises(ValueError, match=r"blocks\. Quote the value"):
        rw.certify(rw.solve(state, measure="coherence"))


def test_bad_arguments_are_named():
    result = rw.solve(two_qubits(0))
    for name, value in [("width", 0), ("width", math.nan), ("width", "1"), ("max_time", -1)]:
        with pytest.raises(ValueError, match=name):
            rw.certify(result, **{name: value})
    with pytest.raises(ValueError, match="progress"):
        rw.certify(result, progress="yes")
    with pytest.raises(TypeError, match=r"certify\(solve"):
        rw.certify(two_qubits(0))


def test_a_low_renyi_order_is_proven_as_far_as_rounding_allows(assert_witnessed):
    proof = rw.certify(rw.solve(rw.states.random([2, 2], 2), measure=rw.measures.renyi(0.4)))
    assert proof.value - proof.lower_bound <= 1e-4
    assert_witnessed(proof)


@pytest.mark.parametrize("faint", [1e-14, 1e-13, 1e-12])
def test_a_faint_eigenvalue_of_a_block_stays_in_the_proof(faint):
    # The faint ket lies mostly in a second block, and leaves a weight of 9e-18 in the first.
    main, across, apart = np.zeros((3, 8))
    main[[0, 5]] = apart[[2, 7]] = np.sqrt([0.9, 0.1])
    across[[0, 5]] = np.sqrt(0.1), -np.sqrt(0.9)
    share = 3e-9 / np.sqrt(faint)
    other = np.sqrt(1 - share**2) * apart + share * across
    state = rw.State.from_ensemble([1 - faint, faint], [main, other], [2, 4])
    ranks = [len(block.tensor) for block in state.blocks_to_prove(Formation())]
    assert (len(state.blocks[0].tensor), ranks[0]) == (1, 2)
    # With no cheap bound to fall back on, the proof must give a witness of its own.
    proof = rw.certify(replace(rw.solve(state), lower_bound=0.0))
    for angle in np.linspace(0, np.pi, 41):
        ket = qutip.Qobj(np.cos(angle) * main + np.sin(angle) * other, dims=[[2, 4], [1]])
        assert qutip.expect(proof.witness, ket) <= qutip.entropy_vn(ket.ptrace(0), 2)
