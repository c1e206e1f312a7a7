import math

import pytest
from playwright.sync_api import expect

from .stage import settle

LINKED = """
import roofwidgets as rw, traitlets
mixer = rw.HJWPanel(rw.states.bell_mixture([0.8, 0.2, 0, 0]), start="eigen")
mixer._timer.seconds = 0.2
roof = rw.RoofPanel()
traitlets.dlink((mixer, "ensemble"), (roof, "ensemble"))
display(mixer, roof)
"""


def average_at(degrees):
    """Of 0.8 Φ⁺ and 0.2 Φ⁻, turned by this angle."""
    cos, sin = math.cos(math.radians(degrees)), math.sin(math.radians(degrees))
    total = 0
    for plus, minus in ((cos, sin), (sin, -cos)):
        weights = [(plus * 0.8**0.5 + sign * minus * 0.2**0.5) ** 2 / 2 for sign in (1, -1)]
        total -= sum(q * math.log2(q / sum(weights)) for q in weights)
    return total


def drag_angle(page, panel, fraction):
    """Drag the angle's handle to this fraction of its track, and read where it landed."""
    slider = panel.locator(".widget-slider", has_text="angle")
    # The meter is drawn last, and the columns may move until then.
    expect(panel.locator("[data-fact=Now]")).to_be_visible()
    settle(page)
    slider.get_by_role("slider").hover()
    track = slider.locator(".noUi-base").bounding_box()
    page.mouse.down()
    page.mouse.move(track["x"] + fraction * track["width"], track["y"], steps=2)
    page.mouse.up()
    return float(slider.locator(".widget-readout").inner_text().replace("−", "-"))


def test_the_lesson_plays_and_the_roof_follows_the_hand(stage):
    page = stage.open(LINKED, height=1200)
    mixer, roof = page.locator(".rw-panel").all()
    mixer.get_by_role("button", name="Next").click()
    expect(mixer.get_by_text("Diagonalise it")).to_be_visible()
    mixer.get_by_role("button", name="Play").click()
    expect(mixer.get_by_text("Take the minimum")).to_be_visible()
    expect(mixer.locator(".rw-formula :is(mjx-container, .MathJax)").first).to_be_visible()

    mixer.get_by_role("button", name="Mix by hand").click()
    angle = drag_angle(page, mixer, 0.67)
    assert angle == pytest.approx(30, abs=3)
    expect(mixer.locator("[data-fact=Now] b")).to_have_text(f"{average_at(angle):.4f} ebits")
    expect(roof.locator("[data-fact=Average] b")).to_have_text(f"{average_at(angle):.4f} ebits")
    mixer.get_by_role("button", name="Undo").click()
    expect(mixer.locator("[data-fact=Now] b")).to_have_text("1.0000 ebits")

    roof.get_by_role("button", name="Bloch ball").click()
    roof.get_by_role("button", name="Best").click()
    page.wait_for_function(
        """() => [...document.querySelectorAll('.js-plotly-plot')].flatMap(plot => plot.data)
            .find(trace => trace?.type === 'scatter3d' && trace.name === 'members')
            ?.z.every(z => Math.abs(z - 0.6) < 1e-4)"""
    )
    roof.get_by_role("button", name="Tetrahedron").click()
    expect(roof.get_by_text("separable mixtures")).to_be_visible()
    settle(page)
    assert not page.errors


def test_an_exercise_explains_a_miss_and_takes_the_right_answer(stage):
    page = stage.open("import roofwidgets as rw; rw.Exercise(target=0.05)")
    page.get_by_role("button", name="Check").click()
    expect(page.get_by_text("Turning member 1 with member 2")).to_be_visible()
    drag_angle(page, page, 0.75)
    page.get_by_role("button", name="Check").click()
    expect(page.get_by_text("Right. Your average")).to_be_visible()
    assert not page.errors
