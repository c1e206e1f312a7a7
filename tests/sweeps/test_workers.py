import contextlib
import importlib
import os
import re
import subprocess
import sys
import threading
import time
import types

import joblib
import numpy as np
import psutil
import pytest
import threadpoolctl

import roofwidgets as rw
from roofwidgets.sweeps import schedule
from roofwidgets.sweeps.chains import chains
from roofwidgets.sweeps.problem import SweepProblem
from roofwidgets.sweeps.workers import pool

WEIGHTS = np.linspace(0.2, 1, 12)
LOOPBACK = {"n_workers": 1, "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}


def noisy_bell():
    """A closure, as a notebook would define. It spares the workers the import of qutip."""
    bell = np.outer([1, 0, 0, 1], [1, 0, 0, 1]) / 2
    return lambda p: p * bell + (1 - p) * np.eye(4) / 4


def logging(build, folder):
    """Leave a file named for the process and its BLAS threads, for each state that is built."""

    def logged(p):
        pools = [each for each in threadpoolctl.threadpool_info() if each["user_api"] == "blas"]
        (folder / f"{os.getpid()} {max(each['num_threads'] for each in pools)} {p}").touch()
        return build(p)

    return logged


def log(folder):
    entries = [path.name.split() for path in folder.iterdir()]
    return {int(entry[0]) for entry in entries}, {int(entry[1]) for entry in entries}


@pytest.fixture(scope="module")
def alone():
    return rw.sweep(noisy_bell(), WEIGHTS, progress=False)


def test_workers_give_the_same_bits(alone, eager_workers, assert_identical, tmp_path):
    with joblib.parallel_config(n_jobs=2):
        shared = rw.sweep(logging(noisy_bell(), tmp_path), WEIGHTS, progress=False)
    assert_identical(shared, alone)
    processes, blas_threads = log(tmp_path)
    assert os.getpid() not in processes
    assert blas_threads == {1}
    assert pool.are_warm()
    listed = [noisy_bell()(p) for p in WEIGHTS]
    assert_identical(rw.sweep(listed, WEIGHTS, n_jobs=2, progress=False), alone)


@pytest.mark.parametrize("draft", [False, True])
@pytest.mark.parametrize("backend", ["loky", "dask"])
def test_a_map_does_not_depend_on_its_workers(backend, draft, cluster, eager_workers):
    build = noisy_bell()

    def model(p, shift):
        return build(p - shift)

    grid = {"p": np.linspace(0.3, 1, 7), "shift": [0, 0.05, 0.1]}
    here = rw.sweep(model, grid, draft=draft, progress=False)
    with joblib.parallel_config(backend, n_jobs=2):
        there = rw.sweep(model, grid, draft=draft, progress=False)
        refined = there.refine()
    np.testing.assert_allclose(there.values, here.values, rtol=0, atol=1e-12)
    np.testing.assert_allclose(refined.values, here.refine().values, rtol=0, atol=1e-12)
    assert there.verdicts.tolist() == here.verdicts.tolist()


def test_a_sweep_runs_where_no_process_can_be_started(tmp_path):
    script = f"""
import sys
sys.modules["_multiprocessing"] = sys.modules["joblib.externals.loky"] = sys.modules["fcntl"] = None
import roofwidgets as rw
rw.SweepPanel
states = [[1, 0, 0, 0], [0.6, 0, 0, 0.8]]
options = dict(measure="concurrence", n_jobs=-1, checkpoint={str(tmp_path / "sweep")!r})
print(rw.sweep(states, **options).values.round(9).tolist())
import threading
print(threading.active_count())
"""
    ran = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert ran.stdout.splitlines() == ["[0.0, 0.96]", "1"], ran.stderr


def test_moving_to_workers_in_mid_solve_changes_nothing(
    alone, assert_identical, monkeypatch, tmp_path
):
    asked = []

    def is_slow(pace):
        asked.append(pace.done)
        return asked.count(4) > 2

    monkeypatch.setattr(schedule._Pace, "is_slow", is_slow)
    curve = rw.sweep(logging(noisy_bell(), tmp_path), WEIGHTS, n_jobs=2, progress=False)
    assert_identical(curve, alone)
    assert log(tmp_path)[0] > {os.getpid()}


@pytest.mark.parametrize(
    ("seconds_each", "points", "uses_workers"),
    [(0.005, 96, False), (0.005, 5000, True), (1, 24, True)],
)
def test_only_a_long_job_waits_for_workers(seconds_each, points, uses_workers, monkeypatch):
    now = [0.0]
    monkeypatch.setattr(schedule, "time", type("Clock", (), {"perf_counter": lambda: now[0]}))
    pace, verdicts = schedule._Pace(points, schedule._SECONDS_WORTH_STARTING), []
    for _ in range(points):
        now[0] += seconds_each
        verdicts.append(pace.is_slow())
        pace.count_point()
    assert any(verdicts) == uses_workers
    assert not uses_workers or verdicts.index(True) * seconds_each < 0.2


def test_a_failure_on_a_worker_keeps_the_rest(eager_workers):
    with pytest.warns(RuntimeWarning, match="At 3: StateError"):
        curve = rw.sweep(noisy_bell(), [0.5, 3, 0.7, 1], n_jobs=2, progress=False)
    assert np.isnan(curve.values).tolist() == [False, True, False, False]


@pytest.mark.parametrize("backend", ["loky", "multiprocessing"])
def test_a_worker_that_dies_costs_only_its_own_chain(backend, eager_workers):
    build, parent = noisy_bell(), os.getpid()

    def fatal(p):
        if p == 0.5 and os.getpid() != parent:
            os._exit(1)
        return build(p)

    with (
        joblib.parallel_config(backend),
        pytest.warns(RuntimeWarning, match="At 0.5: TerminatedWorkerError"),
    ):
        curve = rw.sweep(fatal, [0.5, 1], n_jobs=2, progress=False)
    np.testing.assert_allclose(curve.values, [np.nan, 1])


@pytest.mark.parametrize("backend", ["loky", "multiprocessing"])
def test_cancelling_does_not_wait_for_a_busy_worker(backend, eager_workers, tmp_path):
    def endless(p):
        (tmp_path / str(p)).touch()
        time.sleep(3600)

    delivered, problem = [], SweepProblem.checked(endless, [1, 2])
    with joblib.parallel_config(backend):
        schedule.solve_chains(
            problem, chains([2], {}), delivered.append, lambda: any(tmp_path.iterdir()), 2
        )
    assert delivered == []
    assert not pool.are_warm()
    assert "roofwidgets-sweep" not in [thread.name for thread in threading.enumerate()]


def test_a_function_that_cannot_be_pickled_runs_here(alone, eager_workers, assert_identical):
    lock, build = threading.Lock(), noisy_bell()

    def guarded(p):
        with lock:
            return build(p)

    with pytest.warns(RuntimeWarning, match="runs in this process"):
        assert_identical(rw.sweep(guarded, WEIGHTS, n_jobs=2, progress=False), alone)


def assert_same_on_threads(values, alone):
    """With NumPy 1.26, threads change the last digit now and then."""
    np.testing.assert_allclose(values, alone.values, rtol=0, atol=1e-12)


def test_threads_give_the_same_values(alone):
    with joblib.parallel_config(backend="threading", n_jobs=2):
        assert_same_on_threads(rw.sweep(noisy_bell(), WEIGHTS, progress=False).values, alone)


@pytest.fixture(scope="module")
def cluster():
    distributed = pytest.importorskip("distributed", reason="pip install '.[dask]'")
    with distributed.Client(threads_per_worker=2, **LOOPBACK) as client:
        yield client


def test_even_a_small_sweep_runs_on_the_dask_cluster(cluster, alone, tmp_path):
    with joblib.parallel_config(backend="dask"):
        stopped = rw.sweep(noisy_bell(), WEIGHTS, callback=lambda _: True, progress=False)
        curve = rw.sweep(logging(noisy_bell(), tmp_path), WEIGHTS, progress=False)
    assert 0 < np.isfinite(stopped.values).sum() < len(WEIGHTS)
    assert_same_on_threads(curve.values, alone)
    assert log(tmp_path) == (set(cluster.run(os.getpid).values()), {1})


def test_a_panel_keeps_using_the_cluster_after_the_block(cluster, alone, tmp_path):
    with joblib.parallel_config(backend="dask"):
        panel = rw.SweepPanel(logging(noisy_bell(), tmp_path), WEIGHTS)
    assert panel.wait(60)
    for path in tmp_path.iterdir():
        path.unlink()
    panel.controls["run"].children[0].click()
    assert panel.wait(60)
    [points] = [trace for trace in panel._plot.figure.data if trace.name == "solver"]
    assert_same_on_threads(points.y, alone)
    assert not panel.error
    assert log(tmp_path)[0] >= set(cluster.run(os.getpid).values())
    panel.close()


@pytest.fixture
def private_module(monkeypatch):
    """A module that this process has, and that no other can import."""
    module = types.ModuleType("private_model")
    module.state = lambda p: noisy_bell()(p)
    module.state.__module__, module.state.__qualname__ = module.__name__, "state"
    monkeypatch.setitem(sys.modules, module.__name__, module)
    return module


@pytest.mark.parametrize("backend", ["loky", "dask"])
@pytest.mark.parametrize("imported", ["on arrival", "when called"])
def test_a_module_that_workers_lack_is_named_once(
    backend, imported, private_module, cluster, alone, eager_workers, assert_identical
):
    def importing(p):
        return importlib.import_module("private_model").state(p)

    before = cluster.run(os.getpid)
    build = private_module.state if imported == "on arrival" else importing
    with joblib.parallel_config(backend), pytest.warns(RuntimeWarning) as caught:
        curve = rw.sweep(build, WEIGHTS, n_jobs=2, progress=False)
    (warning,) = caught
    assert re.search("cannot import.*private_model.*give them", str(warning.message))
    assert warning.filename == __file__
    assert_identical(curve, alone)
    assert cluster.run(os.getpid) == before


def test_a_module_that_nobody_has_is_not_blamed_on_workers(cluster):
    with joblib.parallel_config("dask"), pytest.warns(RuntimeWarning) as caught:
        rw.sweep(lambda _: importlib.import_module("misspelt"), [0, 1], progress=False)
    (warning,) = caught
    assert "2 of 2 points failed" in str(warning.message)


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_running_workers_learn_of_a_folder_added_to_the_path(eager_workers, monkeypatch, tmp_path):
    rw.sweep(noisy_bell(), WEIGHTS, n_jobs=2, progress=False)
    (tmp_path / "late_model.py").write_text("def state(p): return [p, 0, 0, (1 - p * p) ** 0.5]")
    monkeypatch.syspath_prepend(tmp_path)
    state = importlib.import_module("late_model").state
    curve = rw.sweep(state, [0.0, 0.5**0.5], n_jobs=2, progress=False)
    assert curve.values == pytest.approx([0, 1])


def gated(folder, first_held):
    """States from `first_held` up wait for the file "go", and fail if it does not come."""
    build = noisy_bell()

    def state(p):
        (folder / f"began {p}").touch()
        deadline = time.monotonic() + 20
        while p >= first_held and not (folder / "go").exists():
            assert time.monotonic() < deadline, "Nothing opened the gate."
            time.sleep(0.01)
        return build(p)

    return state


def wait_for(condition):
    deadline = time.monotonic() + 20
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


class AllAtOnce(joblib.parallel.ThreadingBackend):
    supports_return_generator = False


@pytest.mark.parametrize("backend", ["multiprocessing", AllAtOnce()], ids=["processes", "other"])
def test_every_backend_delivers_points_before_the_last_is_done(backend, alone, tmp_path):
    with joblib.parallel_config(backend, n_jobs=2):
        curve = rw.sweep(
            gated(tmp_path, 1),
            WEIGHTS,
            callback=lambda _: (tmp_path / "go").touch(),
            progress=False,
        )
    assert_same_on_threads(curve.values, alone)


@pytest.mark.parametrize("backend", ["loky", "multiprocessing"])
def test_a_killed_sweep_leaves_its_points_and_no_workers(backend, tmp_path):
    path = tmp_path / "sweep.jsonl"
    script = f"""
import time, joblib, roofwidgets as rw, roofwidgets.sweeps.schedule as schedule
def build(p):
    time.sleep(3600 * (p == 1))
    return [1, 0, 0, 0]
schedule._Pace.is_slow = lambda _: True
# The third worker is never given a task.
with joblib.parallel_config({backend!r}, n_jobs=3):
    rw.sweep(build, [0, 1], checkpoint={str(path)!r}, callback=lambda _: print(flush=True))
"""
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE) as process:
        process.stdout.readline()
        children = psutil.Process(process.pid).children(recursive=True)
        process.kill()

    def survivors():
        alive = []
        for child in children:
            with contextlib.suppress(psutil.NoSuchProcess):
                if child.is_running() and child.status() != psutil.STATUS_ZOMBIE:
                    alive.append(child)
        return alive

    try:
        assert len(children) >= 3
        wait_for(lambda: not survivors())
    finally:
        for child in survivors():
            child.kill()
    solved = []
    rw.sweep([[1, 0, 0, 0]] * 2, checkpoint=path, callback=solved.append, progress=False)
    assert [point.index for point in solved] == [1]


def test_an_initializer_of_the_user_still_runs(eager_workers, tmp_path):
    with joblib.parallel_config(
        "loky", initializer=os.makedirs, initargs=(tmp_path / "ran", 0o700, True)
    ):
        rw.sweep(noisy_bell(), [0.5, 1], n_jobs=2, progress=False)
    assert (tmp_path / "ran").exists()


def test_stopping_clears_the_cluster_and_ends_the_chains_that_run(cluster, tmp_path):
    def stop(_point):
        wait_for((tmp_path / f"began {WEIGHTS[2]}").exists)
        return True

    def states_on_workers():
        found = cluster.run(lambda dask_worker: [t.state for t in dask_worker.state.tasks.values()])
        return {state for states in found.values() for state in states}

    try:
        with joblib.parallel_config("dask"):
            rw.sweep(gated(tmp_path, WEIGHTS[2]), WEIGHTS, callback=stop, progress=False)
            wait_for(lambda: states_on_workers() == {"cancelled"})
    finally:
        (tmp_path / "go").touch()
    wait_for(lambda: not states_on_workers())
    assert not (tmp_path / f"began {WEIGHTS[3]}").exists()


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_a_restart_of_the_cluster_costs_no_point(cluster, alone, tmp_path):
    def restart(_point):
        if not (tmp_path / "go").exists():
            cluster.restart()
            (tmp_path / "go").touch()

    with joblib.parallel_config("dask"):
        curve = rw.sweep(gated(tmp_path, WEIGHTS[2]), WEIGHTS, callback=restart, progress=False)
    assert_same_on_threads(curve.values, alone)


def test_a_task_that_kills_its_dask_worker_costs_only_its_own_chain():
    distributed = pytest.importorskip("distributed", reason="pip install '.[dask]'")
    build = noisy_bell()
    with (
        distributed.Client(
            threads_per_worker=1, scheduler_kwargs={"allowed_failures": 0}, **LOOPBACK
        ),
        joblib.parallel_config("dask"),
        pytest.warns(RuntimeWarning, match="At 0.5: KilledWorker"),
    ):
        curve = rw.sweep(lambda p: os._exit(1) if p == 0.5 else build(p), [0.5, 1], progress=False)
    np.testing.assert_allclose(curve.values, [np.nan, 1])


@pytest.fixture
def four_threads():
    distributed = pytest.importorskip("distributed", reason="pip install '.[dask]'")
    options = {"processes": False, "threads_per_worker": 4, "protocol": "tcp"}
    with distributed.Client(**options, **LOOPBACK) as client:
        yield client


@pytest.mark.parametrize(("n_jobs", "expected"), [(2, 2), (-2, 3), (None, 4)])
def test_n_jobs_limits_the_chains_that_run_at_once_on_dask(
    four_threads, n_jobs, expected, tmp_path
):
    def build(p):
        (mark := tmp_path / f"running {p}").touch()
        time.sleep(0.1)
        (tmp_path / f"saw {len(list(tmp_path.glob('running *')))}").touch()
        mark.unlink()
        return [1, 0, 0, 0]

    with joblib.parallel_config("dask"):
        rw.sweep(build, range(10), n_jobs=n_jobs, progress=False)
    assert 1 < max(int(path.name[4:]) for path in tmp_path.glob("saw *")) <= expected


def test_a_cluster_that_closes_leaves_the_finished_points(four_threads, alone, tmp_path):
    def close(_point):
        (tmp_path / "go").touch()
        four_threads.close()

    with joblib.parallel_config("dask"), pytest.warns(RuntimeWarning, match="cluster was lost"):
        curve = rw.sweep(gated(tmp_path, WEIGHTS[2]), WEIGHTS, callback=close, progress=False)
    assert curve.values[:2] == pytest.approx(alone.values[:2], abs=1e-12)
    assert [point.index for point in curve.failures] == list(range(2, 12))
