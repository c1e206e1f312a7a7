"""`roofwidgets lab` and `roofwidgets app`: Jupyter servers on loopback."""

import importlib.metadata
import importlib.util
import io
import json
import math
import os
import shlex
import socket
import subprocess
import sys
import tempfile
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any
from urllib.parse import quote, urlsplit
from urllib.request import url2pathname

import numpy as np

from ..density import ReadOptions, State, state_of
from ..io.counts import counts_of
from ..results.ensemble import measure_for
from ..tomography.counts import Counts
from . import lessons
from .arguments import BASES, READING_OPTIONS
from .solving import read_input, side_a

_LOOPBACK = "127.0.0.1"
# The page's code never varies. What the user chose reaches it as data, in files beside it.
_PAGE_CODE = "from roofwidgets.cli.servers import explorer_page\n\nexplorer_page()"
_CHOICES, _DATA = ".choices.json", ".data"


def run_lab(options: Namespace) -> None:
    _require("jupyterlab", "JupyterLab", extra="lab")
    source, folder = lessons.packaged_lessons(), options.folder.expanduser().resolve()
    lesson = lessons.find_lesson(source, options.lesson)
    arguments = _server_arguments("ServerApp", options)
    try:
        lessons.copy_lessons(source, folder)
    except OSError as error:
        raise OSError(
            f"Cannot copy the lessons to {folder}: {error.strerror}. Choose another --folder."
        ) from error
    print(f"Your copies of the lessons are in {folder}", flush=True)
    with _own_kernel() as private:
        _decline_news(private)
        from jupyterlab.labapp import LabApp

        LabApp.launch_instance(
            [
                *arguments,
                "--allow-root",
                f"--ServerApp.root_dir={folder}",
                f"--LabApp.default_url=/lab/tree/{quote(lesson)}",
                f"--LabApp.open_browser={not options.no_browser}",
            ]
        )


def run_app(options: Namespace) -> None:
    _require("voila", "Voilà", extra="app")
    if importlib.metadata.version("jupyter-server").startswith("1.") and not options.without_token:
        raise OSError("The app's token needs jupyter-server 2. Upgrade that package with pip.")
    choices, data = _starting_point(options)
    choices |= {"measure": options.measure, "base": BASES[options.unit]}
    arguments = _server_arguments("Voila", options)
    with _own_kernel() as folder:
        from .guarded_voila import GuardedVoila

        notebook = _write_page(folder, choices, data)
        GuardedVoila.launch_instance(
            [
                str(notebook),
                *arguments,
                "--Voila.token=" if options.without_token else "--Voila.auto_token=True",
                *(f"--GuardedVoila.allowed_hosts={host}" for host in options.allow_host),
                "--VoilaConfiguration.show_tracebacks=True",
                # Voilà would hand out the files beside the page without asking for the token.
                "--VoilaConfiguration.file_denylist=.*",
            ]
        )


def explorer_page(folder: Path = Path()) -> Any:
    """The Explorer that `app` was asked for. Voilà runs this in the page's own folder."""
    from ..panels import Explorer

    choices = json.loads((folder / _CHOICES).read_text())
    start: State | Counts | None = None
    if fields := choices.pop("state", None):
        start = State(np.load(folder / _DATA), **fields)
    elif fields := choices.pop("counts", None):
        start = counts_of((folder / _DATA).read_bytes(), **fields)
    return Explorer(start, **choices)


def _starting_point(options: Namespace) -> tuple[dict[str, Any], bytes]:
    """What the page needs to know of FILE, and its numbers."""
    if options.file is None:
        for name in READING_OPTIONS:
            if getattr(options, name) is not None:
                raise ValueError(f"--{name} describes a FILE. Name one.")
        return {}, b""
    found, data = read_input(options, will_solve=False)
    # A cut or a measure that does not fit is an error here, not on the page.
    if isinstance(found, Counts):
        reading = ReadOptions(part=side_a(options), measure=options.measure)
        # Only the dimensions matter here, so the fit is left to the page.
        any_state = State(np.eye(math.prod(found.dims), 1, dtype=complex), found.dims, ())
        measure_for(state_of(any_state, reading), options.measure)
        source = {"name": Path(options.file).name, "variable": options.variable}
        return {"counts": source, "part": reading.part}, data
    measure_for(found, options.measure)
    np.save(factor := io.BytesIO(), found.factor)
    fields = ("dims", "part", "notes", "noise", "uncertainty", "uncertainty_source")
    return {"state": {name: getattr(found, name) for name in fields}}, factor.getvalue()


def _write_page(folder: Path, choices: dict[str, Any], data: bytes) -> Path:
    import nbformat.v4

    (folder / _CHOICES).write_text(json.dumps(choices))
    (folder / _DATA).write_bytes(data)
    notebook = nbformat.v4.new_notebook(
        cells=[nbformat.v4.new_code_cell(_PAGE_CODE)],
        metadata={"kernelspec": {"name": "python3", "display_name": "Python 3"}},
    )
    path = folder / "roofwidgets.ipynb"
    nbformat.write(notebook, path)
    return path


def _server_arguments(application: str, options: Namespace) -> list[str]:
    values = {"ip": _LOOPBACK, "open_browser": not options.no_browser}
    if options.port is not None:
        _check_port(options.port)
        values |= {"port": options.port, "port_retries": 0}
    return [f"--{application}.{name}={value}" for name, value in values.items()]


def _check_port(port: int) -> None:
    try:
        socket.create_server((_LOOPBACK, port)).close()
    except OSError as error:
        raise OSError(
            f"Cannot listen on port {port}: {os.strerror(error.errno or 0)}. Choose another --port."
        ) from error


@contextmanager
def _own_kernel() -> Iterator[Path]:
    """A private folder, whose "python3" kernel is this Python whatever others are installed."""
    with tempfile.TemporaryDirectory(prefix="roofwidgets-", ignore_cleanup_errors=True) as name:
        jupyter = Path(name, ".jupyter")
        kernel = jupyter / "kernels" / "python3"
        kernel.mkdir(parents=True)
        specification = {
            "argv": [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"],
            "display_name": "Python 3 (roofwidgets)",
            "language": "python",
        }
        (kernel / "kernel.json").write_text(json.dumps(specification))
        _put_first("JUPYTER_PATH", jupyter)
        yield Path(name)


def _decline_news(private: Path) -> None:
    """Turn off JupyterLab's question about news, which would cover the lesson."""
    defaults = {"@jupyterlab/apputils-extension:notification": {"fetchNews": "false"}}
    folder = private / ".config" / "labconfig"
    folder.mkdir(parents=True)
    (folder / "default_setting_overrides.json").write_text(json.dumps(defaults))
    _put_first("JUPYTER_CONFIG_PATH", folder.parent)


def _put_first(variable: str, folder: Path) -> None:
    os.environ[variable] = os.pathsep.join(filter(None, [str(folder), os.environ.get(variable)]))


def _require(module: str, title: str, extra: str) -> None:
    if not all(map(importlib.util.find_spec, (module, "ipykernel"))):
        words = [sys.executable, "-m", "pip", "install", *_requirement(module, extra)]
        line = subprocess.list2cmdline(words) if os.name == "nt" else shlex.join(words)
        raise OSError(f"{title} is not installed. Install it with: {line}")


def _requirement(module: str, extra: str) -> list[str]:
    """pip's arguments for an extra: by this copy's path if known, or else its packages."""
    try:
        record = importlib.metadata.distribution("roofwidgets").read_text("direct_url.json")
    except importlib.metadata.PackageNotFoundError:
        record = None
    origin = json.loads(record or "{}")
    address = urlsplit(origin.get("url", ""))
    path = Path(url2pathname(address.path))
    if address.scheme == "file" and path.exists() and "vcs_info" not in origin:
        flags = ["-e"] if origin.get("dir_info", {}).get("editable") else []
        return [*flags, f"{path}[{extra}]"]
    return [module, "ipykernel!=7.0.*", "ipywidgets>=8.1"]
