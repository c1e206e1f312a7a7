import subprocess
import sys
import threading

import joblib
import pytest
from joblib.parallel import ThreadingBackend, get_active_backend

from roofwidgets.widgets.runner import Runner

PATIENCE = 30


@pytest.fixture
def errors():
    return []


@pytest.fixture
def runner(errors):
    runner = Runner(errors.append, lambda busy: None)
    yield runner
    runner.close()
    assert runner.wait(PATIENCE)


def hold(runner, done=None):
    """Keep the runner's thread in a request until the returned event is set."""
    started, release = threading.Event(), threading.Event()

    def work(request):
        started.set()
        release.wait(PATIENCE)
        if done:
            request.publish(done, "streamed")
        return "stopped" if request.stopped else "finished"

    runner.submit(work, done)
    assert started.wait(PATIENCE)
    return release


def test_only_the_newest_request_runs_and_shows(runner):
    shown, ran = [], []
    release = hold(runner, shown.append)
    for number in range(5):
        runner.submit(lambda request, number=number: ran.append(number) or number, shown.append)
    release.set()
    assert runner.wait(PATIENCE)
    assert ran == shown == [4]


def test_a_cancelled_request_still_shows_what_it_found(runner):
    shown = []
    release = hold(runner, shown.append)
    runner.cancel()
    release.set()
    assert runner.wait(PATIENCE)
    assert shown == ["streamed", "stopped"]


def test_a_closed_runner_shows_nothing_and_takes_nothing(runner):
    shown = []
    release = hold(runner, shown.append)
    runner.close()
    runner.submit(lambda request: "late", shown.append)
    release.set()
    assert runner.wait(PATIENCE)
    assert shown == []


def test_waiting_can_time_out(runner):
    release = hold(runner)
    assert not runner.wait(0.01)
    release.set()


@pytest.mark.parametrize("error", [ZeroDivisionError("no"), SystemExit(3)])
def test_an_error_is_reported_and_the_next_request_runs(runner, errors, error):
    def fail(request):
        raise error

    shown = []
    runner.submit(fail, shown.append)
    assert runner.wait(PATIENCE)
    runner.submit(lambda request: threading.current_thread().daemon, shown.append)
    assert runner.wait(PATIENCE)
    assert (errors, shown) == ([error], [True])


def test_streaming_drops_frames_but_publishing_does_not(runner):
    streamed, published = [], []

    def work(request):
        for frame in range(1000):
            request.stream(streamed.append, frame)
            request.publish(published.append, frame)

    runner.submit(work)
    assert runner.wait(PATIENCE)
    assert published == list(range(1000))
    assert streamed[0] == 0
    assert len(streamed) < 500


def test_joblib_configuration_outlives_its_block_and_reaches_the_thread(errors):
    with joblib.parallel_config(backend="threading", n_jobs=3):
        runner = Runner(errors.append, lambda busy: None)
    seen = []
    runner.submit(lambda request: get_active_backend(), seen.extend)
    assert runner.wait(PATIENCE)
    assert isinstance(seen[0], ThreadingBackend)
    assert seen[1] == 3


def test_synchronous_work_runs_in_the_caller(errors):
    events = []
    Runner(errors.append, events.append, synchronous=True).submit(
        lambda request: threading.current_thread(), events.append
    )
    assert events == [True, threading.current_thread(), False]


AT_EXIT = """
import threading, numpy as np
from roofwidgets.widgets import runner

runner._SECONDS_TO_END = {seconds}
started = threading.Event()
def work(request):
    while not request.stopped or {hangs}:
        started.set()
        {step}
    print("ended")
runner.Runner(print, bool).submit(work)
started.wait()
"""


@pytest.mark.parametrize(
    ("seconds", "hangs", "step", "printed"),
    [(30, False, "np.unique(np.arange(10**5))", "ended\n"), (0.1, True, "started.wait()", "")],
)
def test_at_exit_work_is_stopped_and_awaited_but_not_for_ever(seconds, hangs, step, printed):
    code = AT_EXIT.format(seconds=seconds, hangs=hangs, step=step)
    run = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, timeout=120)
    assert (run.returncode, run.stdout, run.stderr) == (0, printed, "")
