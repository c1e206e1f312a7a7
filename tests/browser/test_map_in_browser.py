import math
import re

import pytest
from playwright.sync_api import expect

import roofwidgets as rw

from .stage import settle

# Where a point of the map lies on the page.
PLACE = """(graph, [x, y]) => {
    const {xaxis, yaxis} = graph._fullLayout;
    const box = graph.getBoundingClientRect();
    return [box.x + xaxis._offset + xaxis.d2p(x), box.y + yaxis._offset + yaxis.d2p(y)];
}"""
ACROSS = "graph => [graph._fullData[0].x[0], graph._fullData[0].x.at(-1)]"


def map_of(page):
    return page.locator(".js-plotly-plot:visible").first


def concurrence(t, c):
    return c * math.sin(t / 2) - (1 - c * c) / 2


def test_drawing_clicking_and_zooming_a_map(stage):
    page = stage.open(
        "import numpy as np, roofwidgets as rw\n"
        "grid = {'t': np.linspace(0, 3, 7), 'c': np.linspace(0.2, 1, 5)}\n"
        "rw.SweepPanel('dephased_qubits', grid, measure='concurrence')"
    )
    panel = page.locator(".rw-panel")
    expect(panel).to_contain_text("35 of 35 points.")
    expect(page.locator(".legendtext", has_text="edge of entanglement")).to_be_visible()
    expect(page.locator(".heatmaplayer image")).to_be_visible()

    x, y = map_of(page).evaluate(PLACE, [2.1, 0.83])
    page.mouse.move(x, y)
    expect(page.locator(".hovertext")).to_contain_text("entangled")
    page.mouse.click(x, y)
    expect(page.locator(".rw-chosen")).to_contain_text(f"t = 2, c = 0.8 {concurrence(2, 0.8):.6f}")
    expect(page.locator(".annotation-text")).to_have_text(["at c = 0.8", "at t = 2"])
    settle(page)

    page.mouse.move(*map_of(page).evaluate(PLACE, [1, 0.9]))
    page.mouse.down()
    page.mouse.move(*map_of(page).evaluate(PLACE, [2.5, 0.5]), steps=5)
    page.mouse.up()
    expect(page.get_by_role("button", name="Zoom out")).to_be_visible()
    page.wait_for_function("document.querySelector('.js-plotly-plot')._fullData[0].x[0] > 0.5")
    settle(page)
    assert map_of(page).evaluate(ACROSS) == pytest.approx([1, 2.5], abs=0.03)
    page.get_by_role("button", name="Zoom out").click()
    page.wait_for_function(
        "document.querySelector('.js-plotly-plot')._fullLayout.xaxis.range[0] < 0"
    )
    assert map_of(page).evaluate(ACROSS) == [0, 3]
    assert not page.errors


def test_a_map_that_is_filling_can_be_zoomed_and_cancelled(stage):
    page = stage.open(
        "import time, roofwidgets as rw\n"
        "def model(t=2.0, c=0.8):\n"
        "    time.sleep(0.03)\n"
        "    return rw.states.dephased_qubits(c, t)\n"
        "rw.Explorer(model, sliders={'t': (0.0, 3.0), 'c': (0.0, 1.0)}, tab='sweep')"
    )
    page.get_by_label("Map against").select_option(label="c")
    expect(page.locator(".rw-panel").first).to_contain_text(re.compile(r"\d\d of 1089 points"))
    expect(page.locator(".heatmaplayer image")).to_be_visible()
    page.mouse.move(*map_of(page).evaluate(PLACE, [0.5, 0.4]))
    page.mouse.down()
    page.mouse.move(*map_of(page).evaluate(PLACE, [1.5, 0.7]), steps=5)
    page.mouse.up()
    expect(page.get_by_role("button", name="Zoom out")).to_be_visible()
    expect(page.locator(".rw-subject")).to_contain_text(re.compile(r"t = (1\b|0\.99)"))
    page.get_by_role("button", name="Cancel").click()
    expect(page.locator(".rw-panel").first).to_contain_text("Stopped at")
    assert not page.errors


def test_a_published_map_moves_its_cursor(stage, tmp_path):
    grid = {"t": [0.0, 1.0, 2.0, 3.0], "c": [0.4, 0.7, 1.0]}
    panel = rw.SweepPanel("dephased_qubits", grid, measure="concurrence")
    panel.to_html(tmp_path / "map.html", vary={"t": [1]})
    panel.close()
    page = stage.open_file(tmp_path / "map.html")
    expect(page.locator(".heatmaplayer image")).to_be_visible()
    page.get_by_role("slider", name="time t").press("Home")
    expect(page.locator(".annotation-text")).to_have_text(["at c = 0.7", "at t = 1"])
    expect(page.locator(".rw-chosen")).to_contain_text(f"{concurrence(1, 0.7):.6f}")
    assert not page.errors + page.blocked
