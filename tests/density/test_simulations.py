"""What comes out of qutip's solvers: noise, many subsystems, and other kinds of space."""

import json
import tracemalloc

import numpy as np
import pytest
import qutip

import roofwidgets as rw
from roofwidgets.cli import main
from roofwidgets.density.series import is_series
from roofwidgets.solver.projections import gaussian

pytestmark = pytest.mark.filterwarnings("error::roofwidgets.StateWarning")
QUIET = {"progress_bar": ""}


def wootters(rho):
    concurrence = qutip.concurrence(rho)
    p = (1 + np.sqrt(max(0, 1 - concurrence**2))) / 2
    return qutip.entropy_vn(qutip.qdiags([p, 1 - p], 0), 2)


def closed_run(solver):
    cavity, atom = qutip.destroy(15) & qutip.qeye(2), qutip.qeye(15) & qutip.destroy(2)
    coupling = 0.5 * (cavity.dag() * atom + cavity * atom.dag())
    hamiltonian = cavity.dag() * cavity + atom.dag() * atom + coupling
    ket, times = qutip.coherent(15, 2) & qutip.basis(2, 1), np.linspace(0, 150, 51)
    if solver is qutip.sesolve:
        return solver(hamiltonian, ket, times, options={"atol": 1e-12, "rtol": 1e-10})
    return solver(hamiltonian, ket.proj(), times)


def test_default_mesolve_output_keeps_its_rank_and_its_noise_is_named_once():
    run = closed_run(qutip.mesolve)
    lowest = min(rho.eigenenergies()[0] for rho in run.states)
    assert lowest < -1.5e-4
    curve = rw.sweep(run, progress=False)
    assert {result.state.rank for result in curve.results} == {1}
    entropies = [qutip.entropy_vn(ket.ptrace(1), 2) for ket in closed_run(qutip.sesolve).states]
    assert curve.values == pytest.approx(entropies, abs=1e-3)
    assert repr(curve).count(f"−{-lowest:.1e} were mended") == 1
    assert rw.as_state(run.states[-1].full(), [15, 2]).rank == 1


def test_default_smesolve_output_is_taken_at_every_time():
    run = qutip.smesolve(
        2 * (qutip.sigmax() & qutip.sigmax()),
        qutip.basis([2, 2]).proj(),
        np.linspace(0, 10, 51),
        sc_ops=[qutip.sigmaz() & qutip.qeye(2)],
        ntraj=1,
        seeds=1,
        options=QUIET,
    )
    states = [rw.as_state(rho) for rho in run.states]
    assert max(state.noise for state in states) > 1e-4
    assert {state.rank for state in states if state.noise > 1e-4} == {1}


def test_a_large_negative_eigenvalue_names_its_causes():
    rho = qutip.Qobj(np.diag([0.6, 0.4071, 0.0012345678, -0.0083345678]), dims=[[2, 2]] * 2)
    with pytest.raises(rw.StateError, match=r"tolerances.*Bloch-Redfield.*tomography.*repair="):
        rw.as_state(rho)


def test_a_checkpoint_whose_noise_was_mended_by_the_nearest_state_resumes(tmp_path):
    states, path = closed_run(qutip.mesolve).states[1:4], tmp_path / "sweep.jsonl"
    old = rw.sweep(states, repair="nearest", checkpoint=path, progress=False)
    assert max(result.state.rank for result in old.results) > 1
    solved = []
    new = rw.sweep(states, checkpoint=path, callback=solved.append, progress=False)
    assert (solved, new.values.tolist()) == ([], old.values.tolist())


def test_trajectories_that_were_kept_apart_are_averaged():
    losses = [qutip.destroy(2) & qutip.qeye(2)]
    options = QUIET | {"keep_runs_results": True}
    run = qutip.mcsolve(
        qutip.qzero([2, 2]),
        qutip.bell_state(),
        [0, 0.5, 1],
        losses,
        ntraj=9,
        seeds=1,
        options=options,
    )
    expected = pytest.approx([wootters(rho) for rho in run.average_states], abs=1e-6)
    assert rw.sweep(run, progress=False).values == expected
    with pytest.warns(rw.StateWarning, match="taken for trajectories"):
        assert rw.sweep(run.states, progress=False).values == expected


@pytest.mark.parametrize("keep", [[0, 2], [3, 1], (2, 0)])
@pytest.mark.parametrize("form", ["ket", "matrix", "state", "large matrix"])
def test_keep_agrees_with_qutips_partial_trace(keep, form):
    dims = [2] * (9 if form == "large matrix" else 4)
    ket = qutip.rand_ket([2] * 4, seed=5)
    ket = ket & qutip.rand_ket(dims[4:], seed=1) if dims[4:] else ket
    given = {"ket": ket, "state": rw.as_state(ket, part=[1, 2])}.get(form, ket.proj())
    state, reduced = rw.as_state(given, keep=keep), ket.ptrace(sorted(keep))
    assert abs(state.to_qobj().full() - reduced.full()).max() < 1e-14
    assert state.part == (sorted(keep).index(keep[0]),)
    assert rw.eof(given, keep=keep) == pytest.approx(wootters(reduced), abs=1e-7)
    assert "Traced out" in state.notes[-1]


def test_part_counts_among_all_the_subsystems():
    ket = qutip.rand_ket([2, 3, 4, 2], seed=1)
    state = rw.as_state(ket, keep=[3, 1, 2], part=[3, 1])
    assert (state.dims, state.sides) == ((3, 4, 2), (6, 4))
    assert rw.as_state(ket, keep=[2, 0, 1, 3]).part == (2,)


def test_keep_is_taken_wherever_part_is(tmp_path, capsys):
    w = qutip.w_state(3)
    expected = pytest.approx(wootters(w.ptrace([0, 2])), abs=1e-7)
    np.save(path := tmp_path / "w.npy", w.full())
    for state in (
        rw.read_state(path, [2, 2, 2], keep=[0, 2]),
        rw.parse_state("(|001> + |010> + |100>)/sqrt(3)", keep=[0, 2]),
        rw.State.from_ensemble([1], [w], keep=[0, 2]),
        rw.decompose(w, keep=[0, 2]).state,
    ):
        assert rw.eof(state) == expected
    assert rw.sweep([w, w], keep=iter([0, 2]), progress=False).values[1] == expected
    main(["solve", str(path), "--dims", "2", "2", "2", "--keep", "0", "2", "--json"])
    assert json.loads(capsys.readouterr().out)["value"] == expected


def test_keep_forms_no_large_matrix():
    ket = gaussian(np.random.default_rng(0), (2**16,))
    ket /= np.linalg.norm(ket)
    tracemalloc.start()
    state = rw.as_state(ket, [2] * 16, keep=[3, 12])
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert (state.dims, state.rank) == ((2, 2), 4)
    assert peak < 12 * ket.nbytes


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"keep": [1]}, "two or more"),
        ({"keep": [0, 3]}, "subsystems 0 to 2"),
        ({"keep": [0, 0, 1]}, "each once"),
        ({"keep": [0, 2], "part": [1]}, "kept subsystems 0, 2"),
        ({"keep": "01"}, "whole numbers"),
    ],
)
def test_a_bad_keep_is_named(options, words):
    with pytest.raises(rw.StateError, match=words):
        rw.as_state(qutip.w_state(3), **options)


@pytest.mark.parametrize("mixed", [False, True])
@pytest.mark.parametrize("beside", [None, "before", "after"])
def test_restricted_excitations_are_expanded(mixed, beside):
    terms = {(2, 0, 0): 0.6, (0, 1, 1): 0.8j}
    restricted = sum(c * qutip.enr_fock([3, 2, 4], 2, levels) for levels, c in terms.items())
    full = sum(c * qutip.basis([3, 2, 4], list(levels)) for levels, c in terms.items())
    spin = qutip.rand_ket(2, seed=0)
    restricted, full = (
        {None: ket, "before": spin & ket, "after": ket & spin}[beside] for ket in (restricted, full)
    )
    state = rw.as_state(restricted.proj() if mixed else restricted)
    assert list(state.dims) == full.dims[0]
    assert abs(state.to_qobj().full() - full.proj().full()).max() < 1e-15


def test_one_system_that_is_split_by_a_guess_warns():
    with pytest.warns(rw.StateWarning, match="one system of dimension 9"):
        rw.as_state(qutip.coherent(9, 1))
    assert rw.as_state(qutip.coherent(9, 1), [3, 3]).dims == (3, 3)


def test_a_whole_number_as_dims_is_side_a():
    ket = [0.6, 0, 0, 0.8, 0, 0]
    assert [rw.as_state(ket, side).dims for side in (2, 3)] == [(2, 3), (3, 2)]
    assert rw.sweep([ket], dims=3, progress=False).values[0] == rw.eof(ket, [3, 2])
    with pytest.raises(rw.StateError, match="do not multiply"):
        rw.as_state(ket, 4)


@pytest.mark.parametrize("name", ["part", "dims", "core"])
def test_a_state_cannot_be_changed(name):
    state = rw.as_state(qutip.w_state(3))
    with pytest.raises(AttributeError, match=r"as_state\(state, part="):
        setattr(state, name, (1,))


def test_what_counts_as_a_list_of_states():
    rho, ket = np.eye(4) / 4, np.eye(4)[0]
    for series in ([], [rho, rho], [rho.tolist()], np.array([rho, rho]), [ket] * 3, iter([ket])):
        assert is_series(series)
    for single in (
        rho,
        rho.tolist(),
        list(rho),
        ket,
        [ket],
        [[1], [0], [0], [0]],
        qutip.w_state(2),
    ):
        assert not is_series(single)


def test_long_kets_are_mixed_and_traced_without_copies():
    kets = [*gaussian(np.random.default_rng(0), (8, 2**20))]
    kets = [ket / np.linalg.norm(ket) for ket in kets]
    tracemalloc.start()
    state = rw.State.from_ensemble([1 / 8] * 8, kets, [2] * 20)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 1.6 * 8 * kets[0].nbytes
    halves = np.reshape(kets, (8, 4, -1))
    reduced = np.einsum("kar,kbr->ab", halves, halves.conj()) / 8
    assert abs(rw.as_state(state, keep=[0, 1]).to_qobj().full() - reduced).max() < 1e-12


def test_a_lack_of_memory_is_refused_with_the_cure(monkeypatch):
    def fail(*_):
        raise MemoryError

    monkeypatch.setattr(np.linalg, "eigh", fail)
    with pytest.raises(rw.StateError, match=r"memory.*fewer kets"):
        rw.State.from_ensemble([1], [[1, 0, 0, 0]])
