import math
import re

from playwright.sync_api import expect

import roofwidgets as rw

from .stage import settle

# The page position of one point of a named trace.
POSITION = """(panel, [name, index]) => {
    const graph = panel.querySelector('.js-plotly-plot');
    const trace = graph._fullData.find(each => each.name === name);
    const {xaxis, yaxis} = graph._fullLayout;
    const box = graph.getBoundingClientRect();
    return [box.x + xaxis._offset + xaxis.d2p(trace.x[index]),
            box.y + yaxis._offset + yaxis.d2p(trace.y[index])];
}"""


def click_point(panel, name, index):
    x, y = panel.evaluate(POSITION, [name, index])
    panel.page.mouse.move(x, y)
    panel.locator(".hovertext").wait_for()
    panel.page.mouse.click(x, y)


def test_clicking_a_point_of_a_sweep_opens_its_state_in_a_linked_panel(stage):
    page = stage.open(
        "import numpy as np, traitlets, roofwidgets as rw\n"
        "sweep = rw.SweepPanel(parameters=np.linspace(0, 6, 13), compare=('c', [1, 0.7]))\n"
        "solver = rw.SolverPanel(controls=[])\n"
        "traitlets.dlink((sweep, 'state'), (solver, 'state'))\n"
        "display(sweep, solver)"
    )
    expect(page.locator(".rw-panel")).to_have_count(2)
    sweep, solver = page.locator(".rw-panel").all()
    expect(sweep).to_contain_text("26 of 26 points")
    settle(page)
    click_point(sweep, "c = 1", 4)
    larger = (1 + math.cos(1)) / 2
    expected = -larger * math.log2(larger) - (1 - larger) * math.log2(1 - larger)
    expect(sweep.locator(".rw-chosen")).to_contain_text(f"t = 2, c = 1 {expected:.6f} ebits")
    expect(solver.locator("[data-fact=average] b")).to_have_text(f"{expected:.9f} ebits")

    sweep.get_by_label("Preset").select_option(label="Figure 3, 16 qubits")
    expect(sweep).to_contain_text(re.compile(r"[1-9]\d* of 576 points"))
    sweep.get_by_role("button", name="Cancel").click()
    expect(sweep).to_contain_text("Stopped at")
    assert not page.errors


def test_running_overlaying_and_scrubbing_the_solver(stage):
    page = stage.open("import roofwidgets as rw; rw.SolverPanel()")
    panel, average = page.locator(".rw-panel"), page.locator("[data-fact=average] b")
    expect(average).to_have_text("0.550047760 ebits")
    page.get_by_label("Method").select_option(label="Adam")
    page.get_by_role("button", name="Run", exact=True).click()
    expect(page.locator(".legendtext", has_text="2: Adam")).to_be_visible()
    settle(page)

    rho = rw.states.decohered_bell(1 / 3, 1 / 3)
    history = rw.solve(rho, settings=rw.Settings(method="adam")).history
    page.locator(".rw-long [role=slider]").press("Home")
    expect(average).to_have_text(f"{history[0].value:.9f} ebits")
    settle(page)
    click_point(panel, "BFGS takes over", 0)
    expect(page.locator("[data-fact=stage] b")).to_have_text("evolution")
    expect(page.locator(".legendtext", has_text="average at step 64")).to_be_visible()
    assert not page.errors
