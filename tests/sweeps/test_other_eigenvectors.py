"""A checkpoint on another machine, where each state comes with other eigenvectors."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest
from scipy.stats import unitary_group

import roofwidgets as rw

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

DATA = Path(__file__).parent / "data"


def stored_states():
    """The states in the stored files. Their largest groups of equal eigenvalues are 3 to 9."""
    return [
        rw.states.werner(0.8),
        rw.states.random([2, 3], 3, 1),
        rw.states.werner(0.9, 3),
        rw.states.isotropic(0.95, 3),
        rw.states.werner(0, 3),
    ]


def turned(given):
    state, random = rw.as_state(given), np.random.default_rng(1)
    factor, breaks = state.factor, np.flatnonzero(-np.diff(state.eigenvalues) > 1e-14) + 1
    for group in np.split(np.arange(state.rank), breaks):
        size = len(group)
        turn = unitary_group.rvs(size, random_state=random) if size > 1 else np.eye(1)
        factor[:, group] = factor[:, group] @ turn * np.exp(6j * random.random())
    return rw.State(factor, state.dims)


def resume(path, states, **options):
    """The sweep, and the indices that it had to solve."""
    solved = []
    found = rw.sweep(states, checkpoint=path, callback=solved.append, progress=False, **options)
    return found, [point.index for point in solved]


def assert_whole(result, state, measure="formation"):
    """The ensemble makes the state, and its members have the entanglement that it says."""
    rho = rw.as_state(state).to_qobj().full()
    np.testing.assert_allclose(result.ensemble.rebuild(), rho, rtol=0, atol=1e-12)
    again = rw.decompose(result.state, result.ensemble.mixer, measure=measure)
    assert again.average == pytest.approx(result.value, abs=1e-9)


@pytest.mark.parametrize("version", [1, 2])
def test_a_stored_file_comes_back_whole(version, tmp_path):
    path = Path(shutil.copy(DATA / f"equal-eigenvalues-{version}.jsonl", tmp_path))
    before, states = path.read_bytes(), stored_states()
    assert json.loads(before.splitlines()[0])["version"] == version
    found, solved = resume(path, [turned(state) for state in states])
    assert solved == []
    for result, state in zip(found.results, states, strict=True):
        assert_whole(result, state)
    assert np.nanmax(abs(found.values - found.references)) < 1e-9
    assert path.read_bytes() == before


def test_a_file_of_version_1_becomes_version_2_when_it_gains_a_point(tmp_path):
    header, *points = (DATA / "equal-eigenvalues-1.jsonl").read_bytes().splitlines()
    path = tmp_path / "sweep.jsonl"
    path.write_bytes(b"\n".join([header, *points[1:]]))
    assert resume(path, stored_states())[1] == [0]
    header, *now = path.read_bytes().splitlines()
    assert (json.loads(header)["version"], now[:-1]) == (2, points[1:])
    assert resume(path, stored_states())[1] == []


def test_what_cannot_be_restored_is_counted(tmp_path, monkeypatch):
    monkeypatch.setattr("roofwidgets.sweeps.checkpoint.sketch._FIT_STARTS", 0)
    path = shutil.copy(DATA / "equal-eigenvalues-1.jsonl", tmp_path)
    with pytest.warns(RuntimeWarning, match="2 of the points .* could not be restored.* at 2"):
        assert resume(path, [turned(state) for state in stored_states()])[1] == [2, 3]
    assert resume(path, [turned(state) for state in stored_states()])[1] == []


def test_a_witness_turns_with_its_state(tmp_path):
    state = rw.states.random([2, 2], 2, 1)
    [first] = resume(tmp_path / "band", [state], certify=True)[0].results
    found, solved = resume(tmp_path / "band", [turned(state)], certify=True)
    assert solved == []
    np.testing.assert_allclose(found.results[0].witness.full(), first.witness.full(), atol=1e-9)


def test_a_users_measure_is_still_recognised(tmp_path):
    def population(index):
        return lambda ket: abs(ket.full()[index, 0]) ** 2

    state = rw.states.werner(0.6)
    resume(tmp_path / "own", [state], measure=population(0))
    found, solved = resume(tmp_path / "own", [turned(state)], measure=population(0))
    assert solved == []
    assert_whole(found.results[0], state, population(0))
    with pytest.raises(ValueError, match="another measure"):
        resume(tmp_path / "own", [turned(state)], measure=population(1))


@pytest.mark.parametrize("ranks", [(3, 2), (2, 3)])
def test_an_eigenvalue_at_the_level_of_rounding_may_come_or_go(ranks, tmp_path):
    vectors = unitary_group.rvs(4, random_state=3)[:, :3] * np.sqrt([0.8, 0.2, 1e-15])
    then, now = (rw.State(vectors[:, :rank], [2, 2]) for rank in ranks)
    resume(tmp_path / "sweep", [then])
    found, solved = resume(tmp_path / "sweep", [turned(now)])
    assert solved == []
    assert_whole(found.results[0], now)
