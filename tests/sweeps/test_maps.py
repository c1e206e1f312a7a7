import csv
import itertools
import pickle
import subprocess
import sys

import numpy as np
import plotly.graph_objects as go
import pytest

import roofwidgets as rw
from roofwidgets.density.qobj import load_qutip
from roofwidgets.sweeps.chains import chains

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

GRID = {"t": np.linspace(0.2, 3, 6), "c": np.linspace(0.3, 1, 4)}
CONCURRENCE = np.maximum(0, GRID["c"] * np.sin(GRID["t"][:, None] / 2) - (1 - GRID["c"] ** 2) / 2)
LARGER = (1 + np.sqrt(1 - CONCURRENCE**2)) / 2
FORMATION = -LARGER * np.log2(LARGER) - (1 - LARGER) * np.log2(np.maximum(1 - LARGER, 1e-300))


def sweep(states=rw.states.dephased_qubits, grid=GRID, **options):
    return rw.sweep(states, grid, progress=False, **options)


def rows_of(found, folder):
    found.to_csv(folder / "map.csv")
    with (folder / "map.csv").open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def traces(figure):
    go.Figure(figure.to_dict())  # Runs the validation that drawing skips.
    return {trace.name: trace for trace in figure.data}


@pytest.fixture(scope="module")
def exact():
    return sweep()


@pytest.fixture(scope="module")
def sketch():
    return sweep(draft=True)


def test_arrays_have_the_shape_of_the_grid_in_the_order_of_its_keys(exact):
    np.testing.assert_allclose(exact.values, FORMATION, rtol=0, atol=1e-10)
    np.testing.assert_allclose(exact.references, FORMATION, rtol=0, atol=1e-12)
    assert (exact.lower_bounds <= exact.values).all()
    assert exact.results[4, 2].value == exact.values[4, 2]
    assert (exact.verdicts == np.where(CONCURRENCE > 0, "entangled", "separable")).all()
    assert exact.parameters["c"].tolist() == GRID["c"].tolist()
    assert "over t × c: 24 of 24 points solved, from" in repr(exact)


@pytest.mark.parametrize("draft", [False, True])
@pytest.mark.parametrize("shape", [(40, 40), (7, 1), (1, 30), (5, 4, 9), (3, 0)])
def test_chains_cover_a_grid_in_steps_between_neighbours(shape, draft):
    paths = [chain.indices for chain in chains(shape, {}, draft)]
    assert sorted(itertools.chain(*paths)) == list(range(np.prod(shape)))
    steps = np.zeros(len(shape))
    for path in paths:
        moves = abs(np.diff(np.unravel_index(path, shape), axis=1))
        assert (moves.sum(axis=0) == 1).all()
        steps += moves.sum(axis=1)
    if paths:
        assert ((steps > 0) == (np.array(shape) > 1)).all()


def test_a_draft_says_so_and_shows_three_decimals(sketch, tmp_path):
    assert (sketch.values >= FORMATION - 1e-12).all()
    np.testing.assert_allclose(sketch.values, FORMATION, rtol=0, atol=1e-3)
    assert sketch.draft
    assert f"as a draft, from 0.000 to {sketch.values.max():.3f} ebits" in repr(sketch)
    for row, exact in zip(rows_of(sketch, tmp_path), FORMATION.ravel(), strict=True):
        assert (row["accuracy"], row["gap"]) == ("draft", "")
        assert len(row["value"]) <= 5
        assert float(row["lower_bound"]) <= exact + 1e-12
        assert exact <= float(row["upper_bound"]) + 1e-12
    shown = traces(sketch.figure())
    assert "draft" in shown["draft"].colorbar.title.text
    assert shown["draft"].text[3][5] == f"{sketch.values[5, 3]:.3f} (draft), entangled"
    assert ((sketch.verdicts == "entangled") == (CONCURRENCE > 0)).all()


def test_a_draft_curve_marks_no_sudden_birth_that_it_cannot_see():
    curve = sweep(rw.states.werner, {"p": np.linspace(0, 1, 11)}, draft=True)
    figure = curve.figure()
    assert figure.layout.xaxis.title.text == "p"
    assert "%{y:.3f} (draft)" in traces(figure)["solver (draft)"].hovertemplate[0]
    assert "sudden birth" not in traces(figure)
    assert "sudden birth" in traces(curve.refine().figure())


def test_refining_starts_from_each_draft_and_builds_only_the_states_that_failed(tmp_path):
    built = []

    def model(t, c):
        built.append((t, c))
        return rw.states.dephased_qubits(c, t) if len(built) != 3 else 1 / 0

    with pytest.warns(RuntimeWarning, match=r"At t = 0\.2, c = 0\.76.*ZeroDivisionError"):
        sketch = sweep(model, draft=True)
    assert [point.index for point in sketch.failures] == [(0, 2)]
    assert list(traces(sketch.figure())["failed"].y) == [GRID["c"][2]]
    before, refined = sketch.values.copy(), sketch.refine()
    assert built[24:] == [built[2]]
    np.testing.assert_allclose(refined.values, FORMATION, rtol=0, atol=1e-10)
    np.testing.assert_array_equal(sketch.values, before)
    assert refined.results[5, 3].state is sketch.results[5, 3].state
    assert "draft" not in repr(refined) + str(rows_of(refined, tmp_path))
    assert refined.refine() is refined


def test_the_edge_lies_between_the_verdicts(exact):
    shown = traces(exact.figure())
    np.testing.assert_array_equal(shown["solver"].z, exact.values.T)
    edge, inside = shown["edge of entanglement"], CONCURRENCE > 0
    assert len(edge.x) == 3 * (np.diff(inside, axis=0).sum() + np.diff(inside, axis=1).sum())
    for x0, x1, y0, y1 in zip(edge.x[::3], edge.x[1::3], edge.y[::3], edge.y[1::3], strict=True):
        # A small step to either side of the line, along its normal, lands in the two cells.
        x, y, across, up = (x0 + x1) / 2, (y0 + y1) / 2, 0.01 * (x0 == x1), 0.01 * (y0 == y1)
        first, second = (
            inside[abs(GRID["t"] - x - s * across).argmin(), abs(GRID["c"] - y - s * up).argmin()]
            for s in (-1, 1)
        )
        assert first != second
    assert not any(name.startswith("open") for name in shown)


def test_open_cells_are_marked(sketch):
    shown = traces(sketch.figure())
    assert len(shown["undecided"].x) == np.sum(sketch.verdicts == "undecided") > 0
    assert "edge so far" in shown
    hurried = sweep(grid={"t": [2, 3], "c": [0.7]}, settings=rw.Settings(max_time=0))
    assert list(traces(hurried.figure())["gap open"].x) == [2, 3]


def test_axes_may_be_unsorted_geometric_or_text():
    def model(p, **named):
        return rw.states.werner(p)

    found = sweep(model, {"p": [1, 0.01, 0.1], "<b>": ["=a", "<i>"]}, draft=True)
    figure = found.figure()
    assert list(figure.data[0].x) == [0.01, 0.1, 1]
    assert figure.data[0].z[0][2] == pytest.approx(1)
    assert figure.layout.xaxis.type == "log"
    assert figure.layout.yaxis.ticktext == ("=a", "&lt;i&gt;")
    assert figure.layout.yaxis.title.text == "&lt;b&gt;"


def test_csv_has_a_column_for_each_key(exact, tmp_path):
    rows = rows_of(exact, tmp_path)
    assert [(float(row["t"]), float(row["c"])) for row in rows] == [
        *itertools.product(*GRID.values())
    ]
    assert [float(row["value"]) for row in rows] == exact.values.ravel().tolist()
    [row] = rows_of(sweep(lambda gap: rw.states.werner(gap), {"gap": [0.5]}), tmp_path)
    assert row["gap"] == "0.5"
    assert float(row["result_gap"]) < 1e-9


def test_more_keys_give_arrays_and_a_dataset():
    found = sweep(grid={"c": [0.7, 1], "t": [1, 2, 3], "omega": [0.5, 1]}, draft=True)
    data = found.to_xarray()
    assert data["value"].dims == ("c", "t", "omega")
    assert data["value"].sel(c=1, t=2, omega=0.5) == found.values[1, 1, 0]
    assert found.values[1, 1, 0] == pytest.approx(found.references[1, 0, 1], abs=1e-3)
    assert data["draft"].all()
    with pytest.raises(ValueError, match="to_xarray"):
        found.figure()


def test_a_nested_list_is_a_map_only_if_it_is_given_axes():
    qutip = load_qutip()
    grid = [[qutip.bell_state(a + b) for b in "01"] for a in "01"]
    with pytest.warns(rw.StateWarning, match="trajectories.*axes.*solver's result") as caught:
        assert sweep(grid, None).values == pytest.approx([0, 0], abs=1e-9)
    assert caught[0].filename == __file__
    np.testing.assert_allclose(sweep(grid, {"a": [0, 1], "b": [0, 1]}).values, np.ones((2, 2)))
    with pytest.raises(TypeError, match="For a map"):
        sweep([tuple(row) for row in grid], None)


def test_a_list_of_runs_is_a_map_over_their_times():
    qutip, times = load_qutip(), np.linspace(0, 0.3, 3)
    coupling, start = qutip.sigmax() & qutip.sigmax(), qutip.basis([2, 2], [0, 0])
    runs = [qutip.mesolve(g * coupling, start, times) for g in (1, 2)]
    found = sweep(runs, {"g": [1, 2], "t": times}, measure="concurrence")
    np.testing.assert_allclose(found.values, np.sin(np.outer([2, 4], times)), atol=1e-4)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"grid": {"t": range(10**6), "c": range(10**6)}}, "limit is 1,000,000"),
        ({"grid": {"t": itertools.count(), "c": [1]}}, "limit is 1,000,000"),
        ({"grid": {"time": [1], "c": [1]}}, "cannot be called with the keywords time, c"),
        ({"grid": {"t": 2, "c": [1]}}, r"parameters\['t'\] must list"),
        ({"grid": {}}, "must name the axes"),
        ({"states": [[np.eye(4) / 4] * 4] * 5}, "'t' has 6 values, but its list of states has 5"),
        ({"draft": "yes"}, "True or False"),
        ({"draft": True, "certify": True}, "A draft has no proof"),
    ],
)
def test_a_mistake_in_a_grid_is_refused_at_once(arguments, message):
    with pytest.raises((TypeError, ValueError), match=message):
        sweep(**arguments)


def test_a_sweep_of_a_lambda_can_be_pickled():
    found = sweep(lambda p: rw.states.werner(p), [0.5, 1], draft=True)
    assert pickle.loads(pickle.dumps(found)).refine().values[1] == pytest.approx(1)


@pytest.mark.parametrize("draft", [False, True])
def test_a_killed_map_resumes(draft, exact, sketch, tmp_path):
    path, grid = tmp_path / "map.jsonl", {name: each.tolist() for name, each in GRID.items()}
    script = f"""
import itertools, time, roofwidgets as rw
count = itertools.count(1)
def hang(point):
    if next(count) == 9:
        print(flush=True)
        time.sleep(3600)
rw.sweep(rw.states.dephased_qubits, {grid}, draft={draft}, checkpoint={str(path)!r}, callback=hang)
"""
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE) as process:
        process.stdout.readline()
        process.kill()
    solved = []
    resumed = sweep(draft=draft, checkpoint=path, callback=solved.append)
    assert len(solved) == 24 - 9
    assert resumed.results[solved[0].index] is solved[0].result
    assert resumed.values.tolist() == (sketch if draft else exact).values.tolist()
    with pytest.raises(ValueError, match=r"shape=\[6, 4\], not \[4, 6\]"):
        sweep(grid=dict(reversed(GRID.items())), checkpoint=path)


def test_a_stored_draft_is_never_taken_for_a_finished_point(tmp_path):
    def run(stop_after=None, **options):
        solved = []

        def note(point):
            solved.append(point)
            return len(solved) == stop_after

        return sweep(checkpoint=tmp_path / "map", callback=note, **options), len(solved)

    assert run(draft=True)[1] == 24
    stopped, _ = run(stop_after=5)
    assert np.isfinite(stopped.values).sum() == 5
    mixed, count = run(draft=True)
    assert (count, sum(result.draft for result in mixed.results.flat)) == (0, 19)
    refined = mixed.refine()
    assert not any(result.draft for result in refined.results.flat)
    np.testing.assert_allclose(refined.values, FORMATION, rtol=0, atol=1e-10)
    assert run()[1] == 0
