"""What lab and app hand to Jupyter. The browser tests open the pages themselves."""

import importlib.metadata
import importlib.util
import json
import socket
import subprocess
import sys
import tomllib
from pathlib import Path

import nbformat
import pytest
from jupyter_client.kernelspec import KernelSpecManager
from jupyterlab.commands import get_app_dir
from jupyterlab.labapp import LabApp
from jupyterlab_server.settings_utils import get_settings
from packaging.requirements import Requirement
from voila.app import Voila

import roofwidgets as rw
from roofwidgets.cli import lessons, main, servers

ROOT = Path(__file__).parents[2]


def news_setting():
    """JupyterLab's default answer on fetching news. With "none", it asks."""
    notification = "@jupyterlab/apputils-extension:notification"
    app = Path(get_app_dir())
    found, _ = get_settings(str(app / "settings"), str(app / "schemas"), "", notification)
    return found["schema"]["properties"]["fetchNews"]["default"]


@pytest.fixture
def course(tmp_path, monkeypatch):
    source = tmp_path / "source"
    (source / ".ipynb_checkpoints").mkdir(parents=True)
    for name in ("00-index", "01-bell", "10-teaching", ".ipynb_checkpoints/old"):
        (source / f"{name}.ipynb").write_text(name)
    monkeypatch.setattr(lessons, "packaged_lessons", lambda: source)
    monkeypatch.chdir(tmp_path)
    return tmp_path / "roofwidgets-lessons"


@pytest.fixture
def launches(tmp_path, monkeypatch):
    """In place of starting a server, keeps what it would have been given."""
    seen = []
    # Another "python3" kernel, which must lose.
    other = tmp_path / "jupyter" / "kernels" / "python3"
    other.mkdir(parents=True)
    (other / "kernel.json").write_text('{"argv": ["other"], "display_name": "", "language": ""}')
    monkeypatch.setenv("JUPYTER_PATH", str(tmp_path / "jupyter"))
    monkeypatch.setenv("JUPYTER_CONFIG_PATH", "")

    def launch(arguments):
        python = KernelSpecManager().get_kernel_spec("python3").argv[0]
        seen.append({"arguments": arguments, "python": python, "news": news_setting()})
        if arguments[0].endswith(".ipynb"):
            (cell,) = nbformat.read(arguments[0], as_version=4).cells
            explorer = servers.explorer_page(Path(arguments[0]).parent)
            seen[-1] |= {"code": cell.source, "state": explorer.state, "base": explorer.base}
            explorer.close()

    monkeypatch.setattr(LabApp, "launch_instance", launch)
    monkeypatch.setattr(Voila, "launch_instance", launch)
    return seen


def test_lab_copies_the_lessons_and_keeps_edits(course, launches):
    assert main(["lab"]) == 0
    (course / "01-bell.ipynb").write_text("my answers")
    (course / "00-index.ipynb").unlink()
    assert main(["lab"]) == 0
    assert {path.name: path.read_text() for path in course.iterdir()} == {
        "00-index.ipynb": "00-index",
        "01-bell.ipynb": "my answers",
        "10-teaching.ipynb": "10-teaching",
    }


@pytest.mark.parametrize(
    ("choice", "name"), [([], "00-index"), (["1"], "01-bell"), (["teach"], "10-teaching")]
)
def test_lab_opens_a_lesson_on_loopback_with_this_python(course, launches, choice, name):
    assert main(["lab", *choice]) == 0
    (launch,) = launches
    assert f"--LabApp.default_url=/lab/tree/{name}.ipynb" in launch["arguments"]
    assert {"--ServerApp.ip=127.0.0.1", "--allow-root"} <= set(launch["arguments"])
    assert not any("token" in argument for argument in launch["arguments"])
    assert launch["python"] == sys.executable


def test_the_real_lessons_start_with_an_index():
    assert lessons.find_lesson(lessons.packaged_lessons(), "0") == "00-index.ipynb"


def test_make_run_opens_the_index(course, launches):
    (line,) = [line for line in (ROOT / "Makefile").read_text().splitlines() if " lab " in line]
    assert main(line.partition("-m roofwidgets")[2].replace("$(ARGS)", "").split()) == 0
    assert "--LabApp.default_url=/lab/tree/00-index.ipynb" in launches[0]["arguments"]


def test_lab_does_not_ask_about_news(course, launches):
    assert main(["lab"]) == 0
    assert launches[0]["news"] == "false"


def test_binder_does_not_ask_about_news(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.delenv("JUPYTER_CONFIG_DIR", raising=False)
    assert news_setting() == "none"
    subprocess.run([ROOT / "binder" / "postBuild"], check=True)
    assert news_setting() == "false"


@pytest.mark.parametrize("extra", ["lab", "app"])
def test_no_extra_admits_the_kernel_that_drops_updates_from_threads(extra):
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    needs = map(Requirement, project["optional-dependencies"][extra])
    (kernel,) = [need.specifier for need in needs if need.name == "ipykernel"]
    assert list(kernel.filter(["6.29.5", "7.0.0", "7.0.1", "7.1.0"])) == ["6.29.5", "7.1.0"]


def test_the_name_of_a_file_never_becomes_code(tmp_path, launches):
    path = tmp_path / "x'); print('run') #.txt"
    path.write_text("0.6 0 0 0 0 0.8")
    assert main(["app", str(path), "--dims", "3", "2", "--part", "1", "--unit", "nats"]) == 0
    assert main(["app"]) == 0
    with_file, without = launches
    assert with_file["code"] == without["code"]
    assert with_file["state"].factor[:, 0] == pytest.approx([0.6, 0, 0, 0, 0, 0.8])
    assert (with_file["state"].sides, with_file["base"]) == ((2, 3), pytest.approx(2.718281828))
    assert "--Voila.ip=127.0.0.1" in with_file["arguments"]
    assert with_file["python"] == sys.executable


def test_the_app_starts_from_the_fit_to_counts(tmp_path, launches, capsys):
    counts = rw.Counts.simulate(rw.states.random([2, 2], 2), 500)
    bases = {}
    for label, count in zip(counts.labels, counts.values, strict=True):
        basis, bits = label.split()
        bases.setdefault(basis, {})[bits] = int(count)
    path = tmp_path / "run.json"
    path.write_text(json.dumps(bases))
    assert main(["app", str(path), "--part", "1"]) == 0
    fit = rw.estimate(rw.read_counts(path)).state
    assert launches[0]["state"].to_qobj().full() == pytest.approx(fit.to_qobj().full())
    assert launches[0]["state"].part == (1,)
    for flags, words in [
        (["--keep", "0"], "--keep is for a state"),
        (["--part", "2"], "part must list"),
    ]:
        assert main(["app", str(path), *flags]) == 1
        assert words in capsys.readouterr().err
    assert len(launches) == 1


def test_errors_come_before_any_server(course, launches, capsys):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = str(taken.getsockname()[1])
        for arguments, words in [
            (["app", "missing.npy"], "Cannot open"),
            (["app", "--dims", "2", "2"], "FILE"),
            (["app", "--port", port], "another --port"),
            (["lab", "7"], "01-bell"),
            (["lab", "--folder", "source/00-index.ipynb"], "another --folder"),
        ]:
            assert main(arguments) == 1
            (line,) = capsys.readouterr().err.splitlines()
            assert words in line
    assert launches == []


@pytest.mark.parametrize("command", ["lab", "app"])
def test_a_missing_extra_gives_the_line_that_installs_it(tmp_path, monkeypatch, capsys, command):
    monkeypatch.setattr(importlib.util, "find_spec", lambda name: None)
    distribution = importlib.metadata.PathDistribution(tmp_path)
    monkeypatch.setattr(importlib.metadata, "distribution", lambda name: distribution)
    packages = {"lab": "jupyterlab", "app": "voila"}[
        command
    ] + " 'ipykernel!=7.0.*' 'ipywidgets>=8.1'"
    git = {"url": tmp_path.as_uri(), "vcs_info": {"vcs": "git", "commit_id": "abc"}}
    for origin, words in [
        ({"url": tmp_path.as_uri(), "dir_info": {"editable": True}}, f"-e '{tmp_path}[{command}]'"),
        (git, packages),
        ({"url": (tmp_path / "gone.whl").as_uri()}, packages),
    ]:
        (tmp_path / "direct_url.json").write_text(json.dumps(origin))
        assert main([command]) == 1
        errors = capsys.readouterr().err
        assert "-m pip install" in errors
        assert errors.endswith(f"{words}\n")
