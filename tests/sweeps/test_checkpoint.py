import errno
import json
import math
import shutil
import subprocess
import sys
import warnings
from pathlib import Path

import numpy as np
import pytest

import roofwidgets as rw
from roofwidgets.measures.schmidt import Tangle

pytestmark = pytest.mark.filterwarnings("error")

WEIGHTS = [0.3, 0.4, 0.5, 0.6, 0.7, 0.8]
BELL = np.outer([1, 0, 0, 1], [1, 0, 0, 1]) / 2


def noisy_bell(p):
    return p * BELL + (1 - p) * np.diag([0.1, 0.2, 0.3, 0.4])


def run(path, states=noisy_bell, parameters=WEIGHTS, stop_after=None, **options):
    """The sweep, and the indices that it had to solve."""
    solved = []

    def note(point):
        solved.append(point.index)
        return len(solved) == stop_after

    options = {"checkpoint": path, "callback": note, "progress": False} | options
    return rw.sweep(states, parameters, **options), solved


@pytest.fixture
def path(tmp_path):
    return tmp_path / "sweep.jsonl"


@pytest.fixture(scope="module")
def unbroken():
    return rw.sweep(noisy_bell, WEIGHTS, progress=False)


@pytest.mark.parametrize("stop_after", [1, 2, 3, 6])
def test_a_resumed_sweep_equals_an_unbroken_one(path, stop_after, unbroken, assert_identical):
    first, _ = run(path, stop_after=stop_after)
    resumed, solved = run(path)
    assert solved == list(range(stop_after, 6))
    assert_identical(resumed, unbroken)
    assert resumed.results[0].summary() == first.results[0].summary()


def test_a_process_holds_the_file_until_it_is_killed(path, unbroken, assert_identical):
    script = f"""
import time, numpy as np, roofwidgets as rw
def build(p):
    if p == 0.6:
        print(flush=True)
        time.sleep(3600)
    return p * np.array({BELL.tolist()}) + (1 - p) * np.diag([0.1, 0.2, 0.3, 0.4])
rw.sweep(build, {WEIGHTS}, checkpoint={str(path)!r}, progress=False)
"""
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE) as process:
        try:
            process.stdout.readline()
            with pytest.raises(ValueError, match="in use by another sweep"):
                run(path)
        finally:
            process.kill()
    resumed, solved = run(path)
    assert solved == [3, 4, 5]
    assert_identical(resumed, unbroken)


def test_a_second_sweep_in_this_process_is_refused_under_any_name(path, tmp_path):
    link = tmp_path / "link.jsonl"
    link.symlink_to(path)

    def intrude(_point):
        before = path.read_bytes()
        with pytest.raises(ValueError, match="in use by another sweep"):
            run(link)
        assert path.read_bytes() == before
        raise ZeroDivisionError

    with pytest.raises(ZeroDivisionError):
        run(path, callback=intrude)
    assert run(link)[1] == [1, 2, 3, 4, 5]


def test_a_checkpoint_that_cannot_be_locked_is_still_kept(path, monkeypatch):
    def refuse(*_):
        raise OSError(errno.ENOLCK, "No locks available")

    monkeypatch.setattr("filelock.FileLock.acquire", refuse)
    with pytest.warns(RuntimeWarning, match="cannot be locked"):
        run(path)
    assert run(path)[1] == []


def test_a_file_system_with_no_locks_is_left_with_none_that_outlasts_a_kill(path, monkeypatch):
    def refuse(*_):
        raise OSError(errno.ENOSYS, "Function not implemented")

    def look(_point):
        assert list(path.parent.iterdir()) == [path]

    monkeypatch.setattr("fcntl.flock", refuse)
    with pytest.warns(RuntimeWarning, match="cannot be locked"):
        run(path, callback=look)
    # What an earlier release left behind, when it was killed on another host.
    path.with_name(f".{path.name}.lock").write_text("1\nanother-host\n")
    assert run(path)[1] == []


@pytest.mark.parametrize("kept", [0, 3, 40, -2, -1])
def test_a_line_that_a_kill_cut_short_is_solved_again_in_silence(path, kept):
    run(path)
    earlier, line_break, last = path.read_bytes().rpartition(b"\n")
    path.write_bytes(earlier + line_break + last[:kept])
    with warnings.catch_warnings(action="error"):
        assert run(path)[1] == [5]


def test_damaged_lines_are_counted_and_solved_again(path, unbroken, assert_identical):
    run(path)
    lines = path.read_bytes().split(b"\n")
    lines[1] = lines[1].replace(b'"index":0', b'"index":1')
    lines[3] = bytes(range(128, 256))
    path.write_bytes(b"\n".join(lines)[:-40])
    with pytest.warns(RuntimeWarning, match="2 of the lines .* could not be read"):
        resumed, solved = run(path)
    assert solved == [0, 2, 5]
    assert_identical(resumed, unbroken)
    assert run(path)[1] == []


def test_a_failed_point_is_tried_again(path):
    with pytest.warns(RuntimeWarning, match="failed"):
        run(path, lambda p: noisy_bell(p) if p != 0.5 else 1 / 0)
    assert run(path)[1] == [2]


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"states": lambda p: noisy_bell(p + 1e-9)}, "other states"),
        ({"states": lambda p: noisy_bell(p if p < 0.4 else 1)}, r"parameter 0\.4"),
        ({"parameters": WEIGHTS[::-1]}, "other states"),
        ({"parameters": WEIGHTS[:4]}, "points=6, not 4"),
        ({"part": [1]}, "other states"),
        ({"measure": "tangle"}, "measure='formation', not 'tangle'"),
        ({"base": math.e}, "base=2"),
        ({"seed": 1}, "seed=0, not 1"),
        ({"settings": rw.Settings(k=6)}, "k=None, not 6"),
    ],
)
def test_another_sweep_is_refused_and_the_file_is_kept(path, change, reason):
    run(path, stop_after=2)
    before = path.read_bytes()
    with pytest.raises(ValueError, match=reason):
        run(path, **change)
    assert path.read_bytes() == before


def test_a_complex_conjugate_is_another_state(path):
    run(path, [[1, 0, 0, 1j] / np.sqrt(2)], [0])
    with pytest.raises(ValueError, match="other states"):
        run(path, [[1, 0, 0, -1j] / np.sqrt(2)], [0])


def test_functions_and_renyi_orders_are_told_apart(path, tmp_path):
    def population(index):
        return lambda ket: abs(ket.full()[index, 0]) ** 2

    run(path, parameters=[0.5], measure=population(0))
    assert run(path, parameters=[0.5], measure=population(0))[1] == []
    with pytest.raises(ValueError, match="another measure"):
        run(path, parameters=[0.5], measure=population(1))
    run(tmp_path / "renyi", parameters=[0.5], measure=rw.measures.renyi(2))
    with pytest.raises(ValueError, match="alpha"):
        run(tmp_path / "renyi", parameters=[0.5], measure=rw.measures.renyi(3))


@pytest.mark.parametrize(
    ("contents", "reason"),
    [
        (b"t,value\n0,1\n", "not a sweep checkpoint"),
        (b"\x80\x04pickled", "not a sweep checkpoint"),
        (b"[1, 2]", "not a sweep checkpoint"),
        (b'{"format": "other", "version": 1}', "not a sweep checkpoint"),
        (b'{"format": "roofwidgets-sweep", "version": 1}', "damaged"),
        (b'{"format": "roofwidgets-sweep", "version": 3}', "Upgrade"),
    ],
)
def test_any_other_file_is_left_alone(path, contents, reason):
    path.write_bytes(contents)
    with pytest.raises(ValueError, match=reason):
        run(path)
    assert path.read_bytes() == contents


def test_a_bad_place_is_refused_before_any_work(tmp_path):
    with pytest.raises(FileNotFoundError, match="no folder"):
        run(tmp_path / "missing" / "sweep.jsonl")
    with pytest.raises(ValueError, match="not a file"):
        run(tmp_path)


def test_losing_the_file_midway_loses_no_point(path, unbroken, assert_identical):
    with pytest.warns(RuntimeWarning, match="without its checkpoint"):
        curve, _ = run(path, callback=lambda _: path.unlink(missing_ok=True))
    assert_identical(curve, unbroken)
    assert not path.exists()


def test_version_1_is_still_read(path):
    shutil.copy(Path(__file__).parent / "data" / "version-1.jsonl", path)
    assert json.loads(path.read_text().splitlines()[0])["version"] == 1

    # Given as factors, so that no LAPACK gets to choose the eigenvectors' signs.
    def two_bell_states(p):
        return rw.State(
            np.array([[1, 1], [0, 0], [0, 0], [1, -1]]) * np.sqrt([p, 1 - p]) / 2**0.5, [2, 2]
        )

    curve, solved = run(path, two_bell_states, [0.6, 0.8, 0.9])
    assert solved == [2]
    np.testing.assert_allclose(curve.values, [0.0814689150, 0.4689955936, 0.7219280949], atol=1e-9)


def test_a_subclass_is_known_by_its_values_and_not_by_its_name(path):
    class Same(Tangle):
        pass

    class Halved(Tangle):
        def of_weights(self, schmidt, smoothing):
            return tuple(part / 2 for part in super().of_weights(schmidt, smoothing))

    run(path, parameters=[0.5], measure="tangle")
    assert run(path, parameters=[0.5], measure=Same())[1] == []
    with pytest.raises(ValueError, match="another measure"):
        run(path, parameters=[0.5], measure=Halved())
