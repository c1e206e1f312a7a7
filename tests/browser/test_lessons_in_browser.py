import re

import pytest
from playwright.sync_api import expect

from .hand import drag, free_kernel, middle, occupy_kernel
from .stage import settle

ASKED = """
import ipywidgets, traitlets, roofwidgets as rw
choices = {"<b>up</b>": "It is not <i>up</i>.", "down": "It falls.", "level": "It is not level."}
asked = rw.Predict("Which way?", choices, answer="down", reveal=rw.HJWPanel(step="mix"))
heard = ipywidgets.Label()
traitlets.dlink((asked, "choice"), (heard, "value"), "The kernel heard {}".format)
ipywidgets.VBox([asked, heard])
"""
NUMBER = 'rw.Exercise(rw.states.werner(0.8), "Its concurrence?", answer=rw.references.concurrence)'
CHARLIE = """
import ipywidgets, traitlets, roofwidgets as rw
panel, heard = rw.HJWPanel(start="eigen"), ipywidgets.Label(_dom_classes=["report"])
traitlets.dlink((panel, "ensemble"), (heard, "value"), lambda made: f"{made.average:.3f}")
ipywidgets.VBox([panel, heard])
"""
# Whatever is on show and reaches past the edge of its panel.
OVERHANGS = """() => [...document.querySelectorAll('.rw-panel *:not(svg *, .rw-formula *)')]
    .filter(part => part.checkVisibility() && !part.closest('.js-plotly-plot > *')
        && part.getBoundingClientRect().right
            > part.parentElement.closest('.rw-panel').getBoundingClientRect().right + 2)
    .map(part => part.outerHTML.slice(0, 80))"""


def test_a_prediction_is_committed_once_and_an_answer_is_entered(stage):
    page = stage.open(ASKED, NUMBER, front="lab", height=1300)
    hidden = page.get_by_text("A turn mixes two members")
    expect(page.get_by_text("The kernel heard None")).to_be_visible()
    expect(hidden).to_be_attached()
    expect(hidden).to_be_hidden()

    occupy_kernel(page)
    ballot = page.locator(".rw-ballot")
    ballot.get_by_role("button", name="<b>up</b>").press("Enter")
    expect(ballot.get_by_role("status")).to_have_text(
        "✗ It is not <i>up</i>.The answer: down. It falls."
    )
    expect(hidden).to_be_visible()
    expect(page.locator(".js-plotly-plot").first).to_be_visible()
    page.mouse.click(*middle(ballot.get_by_role("button", name="down")))
    free_kernel(page)
    expect(page.get_by_text("The kernel heard <b>up</b>")).to_be_visible()
    expect(ballot.get_by_role("button", pressed=True)).to_have_text("<b>up</b>")

    expect(page.get_by_role("button", name="Check", exact=True)).to_be_enabled()
    for typed, verdict in [("0.9", "That is too high"), ("7/10", "The computed answer is 0.7")]:
        page.get_by_label("Your answer").fill(typed)
        page.keyboard.press("Enter")
        expect(page.get_by_text(verdict)).to_be_visible()
    assert not page.errors


def test_the_steps_keep_their_height_and_charlies_shots_build_the_ensemble(stage):
    page = stage.open(CHARLIE, height=1000)
    steps, heights = page.locator(".rw-steps .widget-toggle-buttons button").all(), set()
    shown = ["Start from", "Diagonalise", "Choose a mixer", "Mix the eigenvectors", "Read off"]
    shown += [
        "Each member's value",
        "Average over",
        "Take the minimum",
        "A turn mixes",
        "Charlie measures",
    ]
    for step, text in zip(steps, shown, strict=True):
        step.click()
        expect(page.get_by_text(text)).to_be_visible()
        settle(page)
        heights.add(round(page.locator(".rw-panel").bounding_box()["height"]))
    assert len(heights) == 1

    charlie = page.locator(".rw-charlie")
    in_the_long_run = charlie.locator(".rw-matrix").last
    rho = in_the_long_run.text_content()
    charlie.get_by_role("button", name="One shot").click()
    expect(charlie.get_by_role("status")).to_contain_text(re.compile("found [12].* after 1 shot,"))

    first = charlie.get_by_role("slider", name="outcome 1")
    x, y = middle(charlie.locator("circle.rw-axis"))
    drag(page, first, (x + 60, y))
    for _ in range(12):
        first.press("ArrowRight")
    expect(charlie.get_by_text("His axis is 126° from |0⟩")).to_be_visible()
    expect(page.locator(".report")).to_have_text("0.550")
    expect(charlie.get_by_role("status")).to_contain_text("is 0.550 ebits in the long run")
    assert in_the_long_run.text_content() == rho

    for _ in range(10):
        charlie.get_by_role("button", name="1,000 shots").click()
    counts = charlie.locator("[data-fact=Count]").all_inner_texts()
    ones, twos = (int(count.replace(",", "")) for count in counts)
    # The probability is 0.281, and the margin is seven standard deviations.
    assert ones + twos == 10_000 and ones == pytest.approx(2810, abs=315)
    assert not page.errors


def test_every_panel_fits_a_phone(stage):
    panels = ["Explorer(tab='roof')", "StatePanel()", "HJWPanel(step='mix')", "SolverPanel()"]
    panels += ["HJWPanel(step='charlie')", "SweepPanel(compare=('c', [1, 0.8, 0.6]))"]
    cells = ["import roofwidgets as rw", *(f"rw.{panel}" for panel in panels), NUMBER]
    # JupyterLab leaves about as much of a phone's 390 pixels.
    page = stage.open(*cells, width=304)
    expect(page.get_by_label("Your answer")).to_be_visible()
    settle(page)
    assert page.evaluate(OVERHANGS) == []
    # The legend's entries are stacked by now, and must not have squeezed the curves.
    curves = page.locator(".rw-plot", has_text="sudden death").locator(".nsewdrag").first
    page.wait_for_function("area => area.height.baseVal.value > 160", arg=curves.element_handle())
    # The plot is shrunk, and a click must still find its point.
    sweep = page.locator(".rw-panel", has_text="sudden death")
    points = sweep.locator(".subplot.xy .point")
    point, ring, chosen = points.nth(36), points.last, sweep.locator(".rw-chosen")
    point.scroll_into_view_if_needed()
    before = chosen.inner_text()
    page.mouse.move(*middle(point))
    sweep.locator(".hovertext").wait_for()
    page.mouse.click(*middle(point))
    expect(chosen).not_to_have_text(before, use_inner_text=True)
    settle(page)
    assert middle(ring) == pytest.approx(middle(point), abs=5)
    assert not page.errors
