import contextlib
import io
import json
import math
import os
import subprocess
import sys

import numpy as np
import pytest

import roofwidgets as rw
from roofwidgets.cli import main


@pytest.fixture
def run(tmp_path, capsys, monkeypatch):
    """Runs `solve` on a file with this text, and gives the status, the output and the errors."""
    monkeypatch.chdir(tmp_path)

    def solve(text, *options):
        (tmp_path / "state.txt").write_text(text, encoding="utf-8")
        try:
            status = main(["solve", "state.txt", *options])
        except SystemExit as stop:
            status = stop.code
        return status, *capsys.readouterr()

    return solve


def test_the_summary_has_the_value_the_unit_and_the_cut(run):
    status, output, errors = run("(|01⟩ − |10⟩)/√2")
    assert (status, errors) == (0, "")
    assert "1 ebits" in output
    assert "2 × 2, subsystems 0 | 1" in output


def test_a_draft_says_so_in_the_summary_and_in_json(run):
    werner = "0.45 0 0 0.4\n0 0.05 0 0\n0 0 0.05 0\n0.4 0 0 0.45"
    assert "0.592 ebits (draft)" in run(werner, "--draft")[1]
    fields = json.loads(run(werner, "--draft", "--json")[1])
    assert (fields["draft"], fields["gap"]) == (True, None)


@pytest.mark.parametrize(
    ("text", "options", "value"),
    [
        ("1 0 0 1 0 0", "--dims 3 2", 1),
        ("1 0 0 1 0 0", "--dims 2x3", 0),
        ("|000> + |011>", "--part 0", 0),
        ("|000> + |011>", "--part 2,0", 1),
        ("|00> + |11>", "--unit nats", math.log(2)),
        ("3|00> + 4|11>", "--measure concurrence --seed 3 --method bfgs -k 2", 0.96),
        ("3|00> + 4|11>", "--renyi 2 --max-time 60", -math.log2(0.36**2 + 0.64**2)),
        ("1.1|Φ+><Φ+| - 0.1|01><01|", "--repair clip", 1),
        ("a = [1 0 0 0]\nb = [1 0 0 1]", "--variable b", 1),
        ("1 0 0 0\n0 0.6 0.8 0", "--index 1 --measure concurrence", 0.96),
    ],
)
def test_options_reach_the_solver(run, text, options, value):
    status, output, _ = run(text, "--json", *options.split())
    assert status == 0
    assert json.loads(output)["value"] == pytest.approx(value, abs=1e-9)


def test_the_imaginary_part_may_be_in_a_second_file(run, tmp_path):
    (tmp_path / "other.txt").write_text("0 0 0 0.8")
    options = ["--imaginary", "other.txt", "--measure", "concurrence", "--json"]
    assert json.loads(run("0.6 0 0 0", *options)[1])["value"] == pytest.approx(0.96)
    assert "overwrite" in run("0.6 0 0 0", *options, "--save", "other.txt")[2]


def test_a_warning_is_one_line_and_leaves_the_json_whole(run):
    _, output, errors = run("|00> + |11>", "--json")
    (note,) = json.loads(output)["notes"]
    assert errors == f"roofwidgets: warning: {note}\n"


def test_save_and_a_pipe(tmp_path, monkeypatch):
    pipe = io.BytesIO()
    np.save(pipe, np.array([0.6, 0, 0, 0.8]))
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(pipe.getvalue())))
    saved = tmp_path / "result.npz"
    assert main(["solve", "-", "--measure", "tangle", "--seed", "5", "--save", str(saved)]) == 0
    result = rw.load_result(saved)
    assert (result.value, result.seed) == (pytest.approx(0.96**2), 5)


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        ("1 0 0 0 0 0", "", "--dims 2 3 or --dims 3 2"),
        ("diag(0.6, 0.5, 0, -0.1)", "", "--repair nearest"),
        ("a = [1 0 0 0]\nb = [0 1 0 0]", "", "--variable 'a'"),
        ("1,0,0,x\x1b", "", "row 1, column 4"),
        ("|00>", "--dims two", "not a whole number"),
        ("|00>", "--measure three-tangle", "three qubits"),
        ("|00>", "--measure tangle --renyi 2", "not both"),
        ("|00>", "-k 0", "-k 0"),
        ("1 0 0 0\n0 0.6 0.8 0", "", "--index 0 to 1"),
        ("Imag\n0 0.6 0.8 0", "", "with --imaginary."),
        ("|00>", "--seed -1", "seed"),
        ("|00>", "--save missing/result.npz", "folder"),
        ("|00>", "--save state.txt", "overwrite"),
    ],
)
def test_an_error_is_one_line(run, text, options, words):
    status, output, errors = run(text, *options.split())
    assert status != 0
    assert output == ""
    assert words in errors
    assert errors.removesuffix("\n").isprintable()


def test_as_a_program_on_a_console_without_unicode(tmp_path):
    (tmp_path / "state.csv").write_text("0.6,0,0,0.8")
    command = [sys.executable, "-m", "roofwidgets", "solve", str(tmp_path / "state.csv")]
    environment = os.environ | {"PYTHONIOENCODING": "ascii"}
    done = subprocess.run(command, capture_output=True, text=True, env=environment, check=True)
    assert "0.942683189" in done.stdout
    assert "2 x 2" in done.stdout
    assert done.stderr == ""


@pytest.mark.parametrize(
    ("arguments", "words"),
    [("solve --help", "Renyi"), ("app --help", "--dims"), ("solve ρ²−é.txt", "rho^2-e.txt")],
)
def test_help_and_errors_are_spelt_out_in_ascii(arguments, words, monkeypatch):
    screen = io.TextIOWrapper(io.BytesIO(), encoding="ascii", write_through=True)
    monkeypatch.setattr(sys, "stdout", screen)
    monkeypatch.setattr(sys, "stderr", screen)
    with contextlib.suppress(SystemExit):
        main(arguments.split())
    assert words in screen.buffer.getvalue().decode()


RANK_THREE = "0.5|Φ+><Φ+| + 0.3|01><01| + 0.2|00><00|"


@pytest.mark.parametrize(("options", "width"), [("--certify", 1e-4), ("--width 1e-6", 1e-6)])
def test_certify_proves_the_value_and_saves_the_witness(run, options, width):
    status, output, errors = run(RANK_THREE, *options.split(), "--json", "--save", "proof.npz")
    facts = json.loads(output)
    assert (status, errors) == (0, "")
    assert facts["value"] - width <= facts["lower_bound"] <= facts["reference"]["value"]
    assert rw.load_result("proof.npz").witness.isherm


def test_a_proof_that_falls_short_says_so(run):
    status, output, errors = run(RANK_THREE, "--width", "1e-14", "--max-time", "0.2")
    assert status == 0 and "lower bound" in output
    assert "The proof ended at a width of" in errors


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        (
            str(rw.states.tiles().full().real.tolist()),
            "--certify --measure tangle",
            "--part or --keep",
        ),
        (RANK_THREE, "--certify --measure assistance", "Quote the value"),
        (RANK_THREE, "--width 0", "--width=0.0"),
    ],
)
def test_a_proof_that_cannot_be_had_is_refused(run, text, options, words):
    status, output, errors = run(text, *options.split())
    assert (status, output) == (1, "")
    assert words in errors
