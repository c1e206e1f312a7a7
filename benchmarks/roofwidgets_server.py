"""Times the roofwidgets in the folder that is named, on each request, a line of JSON."""

import importlib
import json
import sys
import time
from pathlib import Path

import numpy as np

folder = Path(sys.argv[1]).resolve()
sys.path.insert(0, str(folder))
rw = importlib.import_module("roofwidgets")
if Path(rw.__file__).parent.parent != folder:
    sys.exit(f"There is no roofwidgets in {folder}.")
rw.eof(np.eye(4) / 4)


def _one_state(rho: np.ndarray, request: dict) -> list:
    settings = rw.Settings(max_time=request["max_time"])
    started = time.perf_counter()
    result = rw.solve(rho, request["dims"], seed=request["seed"], settings=settings)
    seconds = time.perf_counter() - started
    return [result.value, seconds, result.gap, result.stop_reason.value, result.reduction]


def _curve(stack: np.ndarray, request: dict) -> list:
    qutip = importlib.import_module("qutip")
    states = [qutip.Qobj(rho, dims=[request["dims"]] * 2) for rho in stack]
    options = {"n_jobs": 1, "progress": False} | request["sweep"]
    rw.sweep(states[:1], **options)
    started = time.perf_counter()
    values = rw.sweep(states, **options).values
    return [values.tolist(), time.perf_counter() - started]


for line in sys.stdin:
    request = json.loads(line)
    numbers = np.array(request["real"]) + 1j * np.array(request["imag"])
    answer = _curve(numbers, request) if "sweep" in request else _one_state(numbers, request)
    print(json.dumps(answer), flush=True)
