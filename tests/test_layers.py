import ast
import graphlib
import subprocess
import sys
from pathlib import Path

import pytest

import roofwidgets

PACKAGE = Path(roofwidgets.__file__).parent
LAYERS = [
    "__main__",
    "cli",
    "course",
    "panels",
    "publish",
    "widgets",
    "sweeps",
    "figures",
    "teaching",
    "io",
    "tomography",
    "roof",
    "proofs",
    "progress",
    "results",
    "references",
    "states",
    "solver",
    "density",
    "blocks",
    "measures",
]
MODULES = sorted(path for path in PACKAGE.rglob("*.py") if path != PACKAGE / "__init__.py")


def layer_of(path):
    return path.relative_to(PACKAGE).parts[0].removesuffix(".py")


def imports_of(path):
    """Absolute names of what a module imports, inside functions and for type checking too."""
    package = ["roofwidgets", *path.relative_to(PACKAGE).parts[:-1]]
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            parent = package[: len(package) - node.level + 1] if node.level else []
            module = parent + (node.module.split(".") if node.module else [])
            yield from ([*module, alias.name] for alias in node.names)


def test_imports_point_down():
    upward = [
        (str(path), name)
        for path in MODULES
        for name in imports_of(path)
        if name[0] == "roofwidgets" and name[1] not in LAYERS[LAYERS.index(layer_of(path)) :]
    ]
    assert upward == []


def file_of(name):
    """The module that an imported name comes from."""
    path = PACKAGE.parent.joinpath(*name)
    files = [each for each in (path.with_suffix(".py"), path / "__init__.py") if each.exists()]
    return files[0] if files else file_of(name[:-1])


def test_no_modules_import_each_other():
    graph = {
        path: {file_of(name) for name in imports_of(path) if name[0] == "roofwidgets"} - {path}
        for path in MODULES
    }
    assert len(list(graphlib.TopologicalSorter(graph).static_order())) == len(MODULES)


@pytest.mark.parametrize("layer", ["solver", "blocks", "measures"])
def test_the_numerical_core_needs_numpy_and_scipy_only(layer):
    used = {name[0] for path in MODULES if layer_of(path) == layer for name in imports_of(path)}
    assert used - sys.stdlib_module_names <= {"roofwidgets", "numpy", "scipy", "threadpoolctl"}


@pytest.mark.parametrize(
    ("layer", "allowed"), [("widgets", set()), ("publish", {"widgets", "progress", "results"})]
)
def test_widgets_and_publishing_know_no_physics(layer, allowed):
    names = (name for path in MODULES if layer_of(path) == layer for name in imports_of(path))
    assert {name[1] for name in names if name[0] == "roofwidgets"} <= {layer, *allowed}


def test_the_solver_knows_no_state():
    used = {
        name[1]
        for path in MODULES
        if layer_of(path) == "solver"
        for name in imports_of(path)
        if name[0] == "roofwidgets"
    }
    assert used == {"solver", "blocks", "measures"}


def test_solving_an_object_loads_no_reader_of_files():
    code = (
        "import sys, roofwidgets as rw; rho = rw.states.werner(0.6);"
        "[rw.solve(each).summary() for each in (rho, rho.full(), [1, 0, 0, 0])];"
        "print(*sys.modules)"
    )
    run = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert "roofwidgets.density.state" in run.stdout.split()
    assert "roofwidgets.io" not in run.stdout.split()


def test_solving_an_array_loads_no_heavy_package():
    code = "import sys, roofwidgets; roofwidgets.eof([1, 0, 0, 0]); print(*sys.modules)"
    run = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert {"qutip", "plotly", "ipywidgets"}.isdisjoint(run.stdout.split())
    assert "roofwidgets.roof" in run.stdout.split()
