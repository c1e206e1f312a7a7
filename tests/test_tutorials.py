import ast
import re
import textwrap
from pathlib import Path

import nbformat
import pytest
from nbclient.exceptions import CellExecutionError

import roofwidgets as rw

from .notebooks import LESSONS, run_lesson

# What the prose says of a panel or of the solver, checked in the lesson's own kernel. `shown`
# lists the panels that were the value of a cell, or that a prediction hid.
CLAIMS = {
    "00a": """
        import math
        pair = toys.pair()
        for pair.slider.value in (0, 20, 45, 90):
            angle = math.radians(pair.slider.value)
            ket = [math.cos(angle), 0, 0, math.sin(angle)]
            assert abs(pair.numbers["Entanglement in ebits"] - rw.eof(ket)) < 1e-9
        coin = toys.coin()
        coin.slider.value = 0.5
        assert all(abs(chance - 0.5) < 1e-12 for chance in coin.numbers.values())
        shown[-1].controls["answer"].value = "0.469"
        assert shown[-1].check()
    """,
    "01": """
        assert shown[1].wait() and abs(shown[1].result.value - best.average) < 1e-9
        mixing = shown[0]
        mixing.controls["angle"].value = 45
        assert mixing.ensemble.average < 1e-12
        mixing.controls["phase"].value = 90
        for angle in (10, 45, 70):
            mixing.controls["angle"].value = angle
            assert abs(mixing.ensemble.average - 1) < 1e-12
        assert np.allclose(shown[1]._traced.curves[0].eigen_averages, 1)
        assert not shown[-1].check()
        shown[-1].controls["angle"].value = 45
        assert shown[-1].check()
    """,
    "02": """
        assert abs(rw.eof(state, settings=rw.Settings(k=2)) - rw.references.wootters(state)) < 1e-9
        assert probabilities.argmax() == 0
        shown[1].controls["best"].click()
        assert np.allclose(shown[1].ensemble.entanglements, rw.eof(state), atol=1e-4)
        exercise = shown[2]
        assert not exercise.check()
        first, second = exercise.controls["members"].children
        for pair, angle in [((1, 2), -45), ((1, 3), -45), ((1, 2), 6)]:
            first.value, second.value = pair
            exercise.controls["angle"].value = angle
        assert exercise.check()
    """,
    "03": """
        assert not shown[0].check()
        shown[0]._task._panel._disc_view.move = {
            "count": 1, "rho": {"x": 0, "y": 0}, "direction": np.pi / 2
        }
        assert shown[0].check()
        assert np.isclose(abs(shown[1]._disc.centre[0] - shown[1]._disc.line), 2 / 3)
        members = zip(result.ensemble.probabilities, result.ensemble.kets)
        found = [concurrence(ket) for p, ket in members if p > 1e-4]
        assert np.allclose(found, concurrence(generic), atol=1e-4)
        for weight.value, verdict in [(0.51, "entangled"), (0.49, "separable")]:
            assert picture.wait() and picture.result.verdict == verdict
        shown[-1].controls["answer"].value = f"{from_concurrence(2 * (0.7 + 0.3 / 4) - 1):.3f}"
        assert shown[-1].check()
    """,
    "04": """
        alone = {"method": "de", "generations": 512}
        small, half = (errors(example, 1, weight=f, **alone) for f in (0.1, 0.5))
        assert small > 1e-10 > half
        weights = [0.1, 0.5, 1.0, 2.0]
        assert all(10 * np.median(study[0.9, f]) < np.median(study[0.3, f]) for f in weights)
        assert max(weights, key=lambda f: study[0.9, f].max()) == 0.1
        assert min(weights, key=lambda f: np.median(study[0.9, f])) == 2
        qr, svd = comparison[0.1, "qr"], comparison[0.1, "svd"]
        assert svd.min() < np.median(qr) < np.median(svd) < qr.max()
        assert 100 * np.median(comparison[0.5, "svd"]) < np.median(comparison[0.5, "qr"])
        assert min(medians.pop("tiles state")) > 0.01
        assert all(alone > 1e-12 > max(bfgs, both) for alone, bfgs, both in medians.values())
        assert len(shown[0]._population.figure.data[1].x) == 30
        import re
        exercise, mixing = shown[-1], shown[-1]._task._panel
        for _ in range(25):
            if exercise.check():
                break
            hint = exercise._feedback.value
            if "Add one" in hint:
                mixing.controls["add"].click()
            if "press Random" in hint:
                mixing.controls["random"].click()
            elif "near" in hint:
                first, second, *turn = re.findall(r"(?:member|near) (-?\\d+)", hint)
                mixing._first.value, mixing._second.value = int(first), int(second)
                mixing._angle.value, mixing._phase.value = map(float, turn)
        assert exercise.solved and len(mixing.ensemble) > 3, hint
    """,
    "05": """
        shown[1].controls["parameter"].value = death
        assert shown[1].check()
        assert recipe.average < 1e-9 < rw.decompose(dead).average
    """,
    "06": """
        assert abs(curve.values - curve.references).max() < 1e-9
        menu, listed = shown[0].controls["compare"].children
        menu.value = "n"
        listed.value = "2, 4, 8"
        assert shown[0].wait()
        at_one = [each.values[32] for each in shown[0]._traced.curves]
        assert at_one[0] < 1e-9 < 0.4 < min(at_one[1:])
        shown[-1].controls["answer"].value = "0.355"
        assert shown[-1].check()
    """,
    "07": """
        eigen = shown[0]._traced.curves[0].eigen_averages[20:]
        assert eigen.min() > 0.3 and (np.diff(eigen) < 0).all()
        assert min(table[t][0] for t in (1, 1.5, 3)) > max(table[t][0] for t in (0.2, 0.42))
        assert max(table[t][1] for t in (1, 1.5, 3)) < 1e-6
        assert max(row[2] for row in table.values()) < 1e-9
        cool, hot = ([block_formula(thermal(t, omega)) for omega in (5, 10, 20)] for t in (1, 2.7))
        assert cool == sorted(cool, reverse=True) and hot == sorted(hot)
        diagram = shown[-2]._plot.figure.data[0]
        last_alive = (np.array(diagram.z) > 1e-10).sum(axis=0)
        assert np.argmax(diagram.z) == 0 and last_alive[0] < last_alive[-1] == last_alive.max()
        shown[-1].controls["parameter"].value = 1 / np.log(3)
        assert shown[-1].check()
    """,
    "08": """
        assert len(np.unique(levels[best.probabilities > 1e-6])) == 2
        assert too_few > result.value + 1e-4
        assert abs(own - copied) < 1e-7
        assert pair.lower_bound < 0.7 * proof.lower_bound
        assert shown[3].ensemble.average < 1e-5
        shown[-1].controls["answer"].value = str(0.72 * 1.252 + 0.28 * 1.585)
        assert shown[-1].check()
    """,
    "09": """
        cavity = shown[0]._timeline.plot.figure.data[0].y
        assert 1 > max(cavity[:13]) > max(cavity[13:]) > 5 * max(cavity[13], cavity[25])
        pairs = shown[2]._cut.plot.figure.data[0].z
        assert pairs[0][1] > 0.75 > 0.05 > pairs[1][2] >= 0 and pairs[0][2] + pairs[0][3] < 1e-9
        assert rw.eof(ground, part=[0, 1]) < 0.6 and abs(rw.eof(ground) - 1) < 1e-9
        assert 100 * from_wootters < from_dynamics < 1e-5
        assert measured.eigenenergies()[0] < -0.01
        assert means[100][0] < means[100][1] < truth
        assert shown[-1].result.value > 0.8 and shown[-1].result.verdict == "undecided"
        shown[-2].controls["parameter"].value = -np.log(1 - 1 / 3)
        assert shown[-2].check()
    """,
    "10": """
        builder.controls["p"].value = 0.2
        assert builder.wait() and "separable" in label.value and picture.state is builder.state
        questions[2].text = "The noise holds some singlet."
        table = subprocess.check_output(command, encoding="utf-8").splitlines()
        assert len(table) == 5 and "The noise holds some singlet." in table[3]
        exercise = shown[-2]
        assert not exercise.check()
        for angle in range(-90, 90):
            exercise.controls["angle"].value = angle
            if exercise.check():
                break
        assert exercise.solved
    """,
    "11": """
        shown[0].controls["angle"].value = 45
        assert abs(shown[0].ensemble.average - shown[0].result.value) < 1e-9
        heights = [2 * abs(ket[0, 0]) ** 2 - 1 for ket in shown[0].ensemble.kets]
        assert np.allclose(sorted(heights), [-0.8, 0.8])
        assert shown[1].result.value < 1e-9
        assert (shown[2].ensemble.probabilities > 1e-6).sum() == 3
        chord = rw.eof(shown[2].state, measure="magic", settings=rw.Settings(k=2, starts=8))
        assert chord > shown[2].ensemble.average + 1e-3
        assert abs(rw.eof(noisy_t(0), measure="magic") - 1 / 4) < 1e-12
        shown[3].controls["parameter"].value = 1 - 1 / np.sqrt(2)
        assert shown[3].check()
    """,
    "12": """
        mixture, mixed_up = shown[:2]
        mixture.repeat(20)
        for mixture.shots in (100, 100_000):
            assert mixture.wait() and sum(each.value > 1e-8 for each in mixture.estimates) >= 19
            assert sum(each.verdict == "undecided" for each in mixture.estimates) >= 18
        assert 8 < widths[100] / widths[10_000] < 12 and 0.25 < widths[100] < 0.35
        assert table[10][0] >= 9 and table[1000][2] < 9 <= table[10_000][2]
        (wrong,) = mixed_up.estimates
        mixed_up._mend.click()
        assert mixed_up.wait() and wrong.fit < 1e-3 < mixed_up.estimates[0].fit
        assert mixed_up.estimates[0].value > wrong.interval[1] + 0.1
        shown[2].controls["answer"].value = str(9 * 100 * 10**2)
        assert shown[2].check()
    """,
}
IN_WORDS = ("task", "conclusion")
SHOWN = """
shown = [
    part
    for each in Out.values()
    for part in (each.children[-1].children if isinstance(each, rw.Predict) else [each])
    if isinstance(part, _Panel)
]
"""
DECIMAL = r"(?<![\d.])\d+\.\d+(?!\d)"

every_lesson = pytest.mark.parametrize("path", LESSONS, ids=lambda path: path.stem)


def prose_of(cells):
    text = (cell.source for cell in cells if cell.cell_type == "markdown")
    return "\n".join(part for part in text if not part.startswith("## Sources"))


def questions_of(cells):
    """The source of each question that a lesson imports, by its name."""
    imported = re.search(r"course import (\w+) as ask", "\n".join(cell.source for cell in cells))
    if not imported:
        return {}
    module = Path(rw.__file__).parent / "course" / f"{imported[1]}.py"
    statements = ast.parse(module.read_text("utf-8")).body
    assigned = (each for each in statements if isinstance(each, ast.Assign))
    return {each.targets[0].id: ast.unparse(each.value) for each in assigned}


def numbers_computed_in(cells):
    for cell in cells:
        if cell.cell_type == "code":
            # A task's summary only repeats its question.
            outputs = [] if cell.source.removeprefix("ask.").startswith(IN_WORDS) else cell.outputs
            printed = (o.get("text") or o.get("data", {}).get("text/plain") for o in outputs)
            yield from re.findall(DECIMAL, "\n".join([cell.source, *filter(None, printed)]))


@every_lesson
def test_a_lesson_runs_cleanly_and_bears_out_its_text(path, tmp_path):
    claims = SHOWN + textwrap.dedent(CLAIMS.get(path.name.partition("-")[0], ""))
    *cells, last = run_lesson(path, tmp_path, claims)
    outputs = [output for cell in [*cells, last] for output in cell.get("outputs", [])]
    assert [output.text for output in outputs if output.get("name") == "stderr"] == []

    questions = questions_of(cells)
    tasks = [questions.pop(name) for name in list(questions) if name.startswith(IN_WORDS)]
    given = re.findall(DECIMAL, "\n".join(questions.values()))
    computed = [float(number) for number in [*given, *numbers_computed_in(cells)]]
    for quoted in re.findall(DECIMAL, "\n".join([prose_of(cells), *tasks])):
        digits = len(quoted.partition(".")[2])
        assert any(f"{number:.{digits}f}" == quoted for number in computed), quoted


@pytest.mark.parametrize(
    "path", [each for each in LESSONS[1:] if "instructors" not in each.name], ids=lambda p: p.stem
)
def test_a_lesson_holds_no_answer_and_keeps_the_students_on_a_sheet(path):
    cells = nbformat.read(path, as_version=4).cells
    code = [cell.source for cell in cells if cell.cell_type == "code"]
    nodes = ast.walk(ast.parse("\n".join(code)))
    calls = [ast.unparse(node) for node in nodes if isinstance(node, ast.Call)]
    asked = [call for call in calls if call.startswith(("ask.", "rw.Exercise"))]
    assert all("sheet=sheet" in call for call in asked) and code[-1] == "sheet"
    assert sorted(re.findall(r"ask\.(\w+)", " ".join(asked))) == sorted(questions_of(cells))
    for kind in ("prediction", "task", "exercise"):
        assert kind in " ".join(asked).lower()
    whole = "\n".join(cell.source for cell in cells)
    assert not re.search(r"rw\.Predict|answer=|<details>|\*\*Predict", whole)


@every_lesson
def test_a_lesson_is_stored_without_outputs_and_its_links_lead_somewhere(path):
    notebook = nbformat.read(path, as_version=4)
    nbformat.validate(notebook)
    assert notebook.metadata.kernelspec.name == "python3"
    assert "widgets" not in notebook.metadata
    assert not any(cell.get("outputs") or cell.get("execution_count") for cell in notebook.cells)
    links = re.findall(r"\]\(([^)]+\.ipynb)\)", "\n".join(cell.source for cell in notebook.cells))
    assert links and all((path.parent / link).exists() for link in links)


def test_the_index_lists_every_lesson():
    index, *lessons = LESSONS
    assert re.findall(r"\d\da?-[\w-]+\.ipynb", index.read_text("utf-8")) == [
        p.name for p in lessons
    ]


@pytest.mark.parametrize(
    ("code", "message"),
    [
        ("import warnings; warnings.warn('Mind the gap.')", "warning: Mind the gap"),
        (
            "import roofwidgets as rw; panel = rw.StatePanel(measure='three-tangle')",
            "defined for three qubits",
        ),
    ],
)
def test_the_runner_notices_trouble_that_raises_no_exception(code, message, tmp_path):
    path = tmp_path / "faulty.ipynb"
    nbformat.write(nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(code)]), path)
    with pytest.raises(CellExecutionError, match=message) as failure:
        run_lesson(path, tmp_path)
    assert failure.value.ename == "AssertionError"
