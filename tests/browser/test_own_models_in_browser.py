import math

from playwright.sync_api import expect

from .stage import settle
from .test_explorer import eof_text

FUNCTION = """
import numpy as np, roofwidgets as rw

def tilted(angle=0.6):
    if angle < 0.05:
        raise RuntimeError("too flat")
    return np.array([np.cos(angle), 0, 0, np.sin(angle)])

rw.Explorer(tilted, sliders={"angle": (0, 1.5)})
"""
# The excitation has the amplitudes cos²(t/√2), sin(√2 t)/√2 and sin²(t/√2) on the three spins.
RUN = """
import numpy as np, qutip, roofwidgets as rw

spins = [qutip.expand_operator(qutip.destroy(2), [2] * 3, site) for site in range(3)]
hop = spins[0].dag() * spins[1] + spins[1].dag() * spins[2]
start, tight = qutip.basis([2] * 3, [1, 0, 0]), {"atol": 1e-12, "rtol": 1e-10}
run = qutip.mesolve(hop + hop.dag(), start.proj(), np.linspace(0, 1, 11), options=tight)
rw.Explorer(run, keep=[0, 2])
"""


def test_a_functions_slider_is_dragged_and_its_error_shows_in_place(stage):
    page = stage.open(FUNCTION)
    slider = page.locator(".widget-slider:visible", has_text="angle")
    handle, readout = slider.get_by_role("slider"), slider.locator(".widget-readout")
    handle.hover()
    box = handle.bounding_box()
    page.mouse.down()
    page.mouse.move(box["x"] - 30, box["y"] + 5, steps=4)
    page.mouse.up()
    expect(readout).not_to_have_text("0.60")
    settle(page)
    dragged = eof_text(math.sin(2 * float(readout.inner_text())))
    expect(page.locator(".rw-headline b")).to_have_text(dragged)

    handle.press("Home")
    expect(page.get_by_role("alert")).to_contain_text("too flat")
    expect(page.locator(".rw-headline b")).to_have_text(dragged)
    assert not page.errors


def test_a_run_is_played_and_its_cut_is_changed(stage):
    page = stage.open(RUN)
    first, last = math.cos(2**-0.5) ** 2, math.sin(2**-0.5) ** 2
    middle = math.sin(2**0.5) / 2**0.5
    answer = page.locator(".rw-headline b")
    page.get_by_role("button", name="Play").click()
    expect(answer).to_have_text(eof_text(2 * first * last))
    expect(page.get_by_role("button", name="Play")).to_be_visible()
    settle(page)

    pairs = page.locator(".js-plotly-plot:has(.heatmaplayer image)").locator(".nsewdrag")
    box = pairs.bounding_box()
    pairs.click(position={"x": box["width"] / 2, "y": box["height"] / 6}, force=True)
    expect(answer).to_have_text(eof_text(2 * first * middle))
    page.get_by_role("button", name="2: out").click()
    expect(answer).to_have_text(eof_text(2 * middle * math.hypot(first, last)))
    assert not page.errors
