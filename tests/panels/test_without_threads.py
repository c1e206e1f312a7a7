"""Panels in a Python that, like Pyodide, can start neither a thread nor a process."""

import subprocess
import sys

CODE = """
import sys, threading, warnings

def refuse(thread):
    raise RuntimeError("can't start new thread")

threading.Thread.start = refuse
sys.modules["_multiprocessing"] = None
with warnings.catch_warnings(action="ignore"):  # joblib says that it will work serially.
    import joblib
warnings.simplefilter("error", RuntimeWarning)  # tqdm's complaint is one.

import roofwidgets as rw
from roofwidgets import progress

bell = [[0.5, 0, 0, 0.4], [0, 0, 0, 0], [0, 0, 0, 0], [0.4, 0, 0, 0.5]]
explorer = rw.Explorer(bell, synchronous=True)
for tab in ("hjw", "roof", "solver", "sweep"):
    explorer.tab = tab
panel = rw.StatePanel([bell, bell], controls=["index"], synchronous=True)
panel.to_html("page.html")
assert [each.error for each in (panel, explorer, *explorer.panels.values()) if each.error] == []
progress._SECONDS_BEFORE_LINE = 0
rw.solve(bell, progress=True)
values = panel.result.value, explorer.result.value, *rw.sweep([bell]).values
print(*(f"{value:.6f}" for value in values), "joblib.externals.loky" in sys.modules)
"""


def test_the_state_panel_and_the_explorer_need_no_thread_and_no_process(tmp_path):
    run = subprocess.run([sys.executable, "-c", CODE], capture_output=True, text=True, cwd=tmp_path)
    assert run.stdout.split() == ["0.721928"] * 3 + ["False"], run.stderr
