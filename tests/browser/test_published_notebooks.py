"""Unchanged notebooks, published with ROOFWIDGETS_STATIC=1 and read with no network."""

import os
import subprocess
import sys
from pathlib import Path

import nbformat
from playwright.sync_api import expect

import roofwidgets as rw

from .recorded import fact, press, slide
from .stage import settle

ROOT = Path(__file__).parents[2]


def live_value(**arguments):
    panel = rw.StatePanel(**arguments, synchronous=True)
    panel.close()
    return f"{panel.result.value:.6f} ebits"


CELLS = [
    "import ipywidgets, traitlets, roofwidgets as rw",
    "rw.sweep(rw.states.werner, [0, 0.5, 1]).figure('the weight')",
    """source = rw.StatePanel(lambda p=0.5: rw.states.werner(p), sliders={"p": (0.5, 1, 0.25)})
mixer = rw.HJWPanel(step="mix", start="best", controls=["meter"])
traitlets.dlink((source, "state"), (mixer, "state"))
ipywidgets.VBox([source, mixer])""",
    "rw.figures.spectrum(source.state).show()",
    "print('The slider is still at', source.values)",
]


def convert(folder, cells, to):
    notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, cells)))
    nbformat.write(notebook, folder / "notes.ipynb")
    command = [sys.executable, "-m", "nbconvert", "--execute", f"--to={to}", "--output=out"]
    environment = os.environ | {"ROOFWIDGETS_STATIC": "1"}
    subprocess.run([*command, "notes.ipynb"], cwd=folder, env=environment, check=True, timeout=300)


def test_a_page_from_nbconvert(stage, tmp_path):
    convert(tmp_path, CELLS, "html")
    page = stage.open_file(tmp_path / "out.html")
    expect(page.locator(".rw-recording > .widget-box")).to_have_count(3)
    slide(page, "p", "0.75")
    value = live_value(family="werner", values={"p": 0.75})
    expect(page.locator(".rw-headline b")).to_have_text(value)
    expect(fact(page, "Solver")).to_have_text(f"{float(value.split()[0]):.4f} ebits")
    expect(page.get_by_role("figure").first).to_contain_text("the weight")
    expect(page.get_by_role("figure").last).to_contain_text("Eigenvalues")
    expect(page.get_by_text("still at {'p': 0.5}")).to_be_visible()
    expect(page.locator("script.rw-plotly")).to_have_count(1)
    assert (tmp_path / "out.html").stat().st_size < 3e6
    # nbconvert's template asks for MathJax and the like, whatever the notebook holds.
    assert [url for url in page.blocked if "widget" in url or "plotly" in url] == []


IN_OUTPUTS = [
    CELLS[0],
    "ipywidgets.interact(lambda p=0.5: rw.figures.spectrum(rw.states.werner(p)).show());",
    "rw.StatePanel(rw.states.werner(1), controls=[])",
    """output = ipywidgets.Output()
with output:
    print("wiped")
    output.clear_output()
    print("The answer is", "<b>one</b>")
    rw.figures.density_matrix(rw.states.werner(1)).show()
print("Outside again")
rw.Predict("How much?", {"All": ".", "None": "."}, answer="All", reveal=output)""",
]


def test_outputs_keep_what_is_theirs_and_leave_plotly_to_the_page(stage, tmp_path):
    convert(tmp_path, IN_OUTPUTS, "html")
    page = stage.open_file(tmp_path / "out.html")
    expect(page.locator("script.rw-plotly")).to_have_count(1)
    expect(page.get_by_label("The eigenvalues of the density")).to_contain_text("Eigenvalues")
    asked = page.locator(".rw-predict")
    press(asked, "All")
    expect(asked.locator("pre")).to_have_text("The answer is <b>one</b>")
    expect(asked.locator(".rw-plot .main-svg").first).to_be_visible()
    expect(page.locator(".jp-OutputArea").get_by_text("Outside again")).to_be_visible()


def test_a_plot_waits_for_plotly_if_that_comes_later(stage, tmp_path):
    panel, path = rw.StatePanel(controls=[], synchronous=True), tmp_path / "page.html"
    panel.to_html(path)
    panel.close()
    path.write_text(path.read_text("utf-8").replace('class="rw-plotly"', 'id="late"'), "utf-8")
    page = stage.visit(path.as_uri(), offline=True)
    page.wait_for_function(
        """[...document.querySelectorAll('.rw-plot')].some(plot => {
            const note = getComputedStyle(plot, '::before');
            return note.content.includes('Waiting') && note.visibility === 'visible';
        })"""
    )
    page.evaluate("late.className = 'rw-plotly'")
    expect(page.get_by_label("The eigenvalues of the density")).to_contain_text("Eigenvalues")
    assert not page.errors


def test_other_widgets_are_published_as_they_would_be_without_us(tmp_path):
    convert(tmp_path, [CELLS[0], "ipywidgets.HBox([ipywidgets.IntSlider(7)])"], "notebook")
    notebook = nbformat.read(tmp_path / "out.ipynb", 4)
    models = notebook.metadata.widgets["application/vnd.jupyter.widget-state+json"].state
    view = notebook.cells[1].outputs[0].data["application/vnd.jupyter.widget-view+json"]
    (child,) = models[view.model_id].state.children
    assert models[child.removeprefix("IPY_MODEL_")].state.value == 7


def test_a_lesson_of_the_site(stage, tmp_path):
    # Only three pages are built, so their links to the others lead nowhere.
    pages = "README.md,docs/architecture.md,tutorials/03*"
    options = [f"-Dinclude_patterns={pages}", "-Dsuppress_warnings=myst,toc"]
    command = [sys.executable, "-m", "sphinx", "-qW", "-cwebsite", *options, ".", tmp_path / "site"]
    subprocess.run(command, cwd=ROOT, check=True, timeout=900)

    (lesson,) = tmp_path.glob("site/tutorials/03*.html")
    page = stage.open_file(lesson)
    asked = page.locator(".rw-predict", has=page.get_by_label("weight w"))
    press(asked, "1/2")
    slide(asked, "weight w", "0.90")
    weights = {"phi_plus": 0.9, "phi_minus": 0.05, "psi_plus": 0.03, "psi_minus": 0.02}
    value = float(live_value(family="bell_mixture", values=weights).split()[0])
    expect(fact(asked, "Solver")).to_have_text(f"{value:.4f} ebits")
    settle(page)
    expect(page.locator(".formula math").first).to_be_visible()
    expect(page.locator("script.rw-plotly")).to_have_count(1)
    assert page.errors == page.blocked == []
