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

for line in sys.stdin:
    request = json.loads(line)
    rho = np.array(request["real"]) + 1j * np.array(request["imag"])
    settings = rw.Settings(max_time=request["max_time"])
    started = time.perf_counter()
    result = rw.solve(rho, request["dims"], seed=request["seed"], settings=settings)
    seconds = time.perf_counter() - started
    answer = [result.value, seconds, result.gap, result.stop_reason.value, result.reduction]
    print(json.dumps(answer), flush=True)
