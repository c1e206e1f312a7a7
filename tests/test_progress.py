import sys
import threading
from types import SimpleNamespace

import pytest

import roofwidgets as rw
from roofwidgets import progress

RHO = rw.states.horodecki(0.3)


@pytest.fixture
def impatient(monkeypatch):
    monkeypatch.setattr(progress, "_SECONDS_BEFORE_LINE", 0)
    monkeypatch.setattr(progress, "_SECONDS_BETWEEN_LINES", 0)


@pytest.fixture
def terminal(capsys, monkeypatch):
    """Call it to make the error stream a terminal. pytest swaps the stream as a test begins."""
    return lambda: monkeypatch.setattr(sys.stderr, "isatty", lambda: True)


def test_a_terminal_sees_the_value_and_the_gap_and_then_a_clean_line(impatient, terminal, capsys):
    terminal()
    result = rw.solve(RHO)
    out, err = capsys.readouterr()
    assert f"{result.value:.8f} ebits, gap about" in err
    assert (out, err.split("\r")[-2].strip()) == ("", "")


def test_a_notebook_sees_it_as_plain_output(impatient, capsys, monkeypatch):
    shell = SimpleNamespace(kernel=object())
    monkeypatch.setitem(sys.modules, "IPython", SimpleNamespace(get_ipython=lambda: shell))
    rw.solve(RHO)
    out, err = capsys.readouterr()
    assert ("Solving" in out, err) == (True, "")


def test_a_pipe_sees_it_only_if_asked(impatient, capsys):
    rw.solve(RHO)
    assert capsys.readouterr().err == ""
    rw.solve(RHO, progress=True)
    assert "Solving" in capsys.readouterr().err


def in_a_thread():
    thread = threading.Thread(target=rw.solve, args=(RHO,))
    thread.start()
    thread.join()


@pytest.mark.parametrize(
    "call",
    [
        lambda: rw.solve(RHO, progress=False),
        lambda: rw.solve(RHO, callback=lambda _: False),
        lambda: rw.sweep([RHO], progress=False),
        in_a_thread,
    ],
)
def test_whoever_reports_by_other_means_stays_silent(call, impatient, terminal, capsys):
    terminal()
    call()
    assert capsys.readouterr() == ("", "")
