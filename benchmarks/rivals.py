"""Other solvers, each in a process of its own that answers one line of JSON with another."""

import json
import os
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path

import numpy as np

MAX_TIME = 60
#: Takes a matrix, its two sides and options. Gives the value, the seconds, and any more it knows.
Rival = Callable[..., list]


def numqi() -> AbstractContextManager[Rival]:
    """numqi, which the Python named by NUMQI_PYTHON must be able to import."""
    return _served(_setting("NUMQI_PYTHON"), "numqi_server.py")


def roofwidgets(released: bool) -> AbstractContextManager[Rival]:
    """This checkout, or the release that is installed in the folder RELEASE_PATH."""
    folder = _setting("RELEASE_PATH") if released else str(Path(__file__).parent.parent)
    return _served(sys.executable, "roofwidgets_server.py", folder)


def _setting(name: str) -> str:
    return os.environ.get(name) or sys.exit(f"{name} is not set. Run `make bench`, which sets it.")


@contextmanager
def _served(python: str, script: str, *arguments: str) -> Iterator[Rival]:
    command = [python, "-P", str(Path(__file__).with_name(script)), *arguments]
    with subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
    ) as server:

        def ask(rho: np.ndarray, dims: list[int], **options: object) -> list:
            problem = {"real": rho.real.tolist(), "imag": rho.imag.tolist(), "dims": dims}
            request = problem | {"max_time": MAX_TIME} | options
            print(json.dumps(request), file=server.stdin, flush=True)
            return json.loads(server.stdout.readline())

        yield ask
