import json
import math

import numpy as np
import pytest
from playwright.sync_api import expect

from roofwidgets import decompose, references
from roofwidgets.panels.roof.disc import _table
from roofwidgets.teaching.disc import disc_of
from roofwidgets.widgets.script import bundle

from ..teaching.test_disc import EIGEN, STATES
from .hand import drag, free_kernel, grab, middle, occupy_kernel, on_disc, on_rim, swipe
from .stage import settle

# Beside the panel, the kernel writes what it makes of the last move that it has heard of.
WATCHED = """
import json, ipywidgets, numpy as np, roofwidgets as rw
roof, report = rw.RoofPanel({state}), ipywidgets.Label(_dom_classes=["report"])
def tell(_=None):
    ensemble = roof.ensemble
    assert np.allclose(ensemble.rebuild(), roof.state.to_qobj().full())
    report.value = json.dumps(dict(
        moves=(roof._disc_view.move or dict(count=0))["count"],
        average=ensemble.average,
        roof=rw.references.wootters(roof.state),
        first=ensemble.probabilities[0],
    ))
roof._disc_view.observe(tell, "move")
tell()
ipywidgets.VBox([roof, report])
"""
PLAIN = WATCHED.format(state="")
COMPLEX = WATCHED.format(state="rw.states.random([2, 2], 2, seed=3)")
# Four decimals are shown.
SHOWN = 5.2e-5


def handles(page):
    return [page.get_by_role("slider", name=name) for name in ("Member 1", "ρ, the mixed state")]


def in_page(page):
    def fact(name):
        return float(page.locator(f".rw-disc [data-fact={name}] b").inner_text().split()[0])

    return {"average": fact("Average"), "roof": fact("Roof")}


def in_kernel(page):
    return json.loads(page.locator(".report").inner_text())


def expect_kernel_to_reach(page, numbers):
    page.wait_for_function(
        """([numbers, margin]) => {
            const report = JSON.parse(document.querySelector('.report').textContent);
            return Object.keys(numbers).every(key => Math.abs(report[key] - numbers[key]) < margin);
        }""",
        arg=[numbers, SHOWN],
    )


def test_the_mouse_turns_the_chord_and_carries_rho_across_the_line(stage):
    page = stage.open(PLAIN, height=1000)
    member, rho = handles(page)

    # ρ is at (2/3, 1/3), so the upright chord ends at this angle.
    drag(page, member, on_rim(page, math.degrees(math.acos(2 / 3))))
    expect(page.get_by_text("The average is on the roof")).to_be_visible()
    assert middle(member) == pytest.approx(on_disc(page, 2 / 3, 5**0.5 / 3), abs=2)
    lever = (1 + 1 / 5**0.5) / 2
    expect(page.get_by_text(f"p₁ = {lever:.3f}")).to_be_visible()
    expect_kernel_to_reach(page, {"average": 0.550048, "roof": 0.550048, "first": lever})

    grab(page, rho)
    page.mouse.move(*on_disc(page, 0.01, 0.2), steps=4)
    expect(page.get_by_text("ρ is on the separable line")).to_be_visible()
    assert in_page(page)["roof"] == 0
    page.mouse.move(*on_disc(page, -0.6, 0.2), steps=4)
    page.mouse.up()
    assert in_page(page)["roof"] == pytest.approx(0.469, abs=0.01)
    expect_kernel_to_reach(page, in_page(page))
    settle(page)
    assert middle(rho) == pytest.approx(on_disc(page, -0.6, 0.2), abs=2)
    solver = page.locator(".rw-disc [data-fact=Solver] b")
    expect(solver).to_have_text(f"{in_kernel(page)['roof']:.4f} ebits")

    page.get_by_role("button", name="Bloch ball").click()
    expect(page.locator(".rw-disc")).to_be_hidden()
    page.get_by_role("button", name="Disc", exact=True).click()
    expect(member).to_be_visible()
    assert not page.errors


def test_a_finger_drags_at_a_phones_width_and_the_page_does_not_scroll(stage):
    page = stage.open(PLAIN, width=390, height=600)
    member, rho = handles(page)
    before = page.locator(".rw-disc").bounding_box()["y"]
    swipe(page, member, on_rim(page, 100))
    assert float(member.get_attribute("aria-valuenow")) == pytest.approx(100, abs=1)
    expect_kernel_to_reach(page, in_page(page))
    swipe(page, rho, on_disc(page, -0.3, -0.5))
    assert middle(rho) == pytest.approx(on_disc(page, -0.3, -0.5), abs=2)
    expect_kernel_to_reach(page, in_page(page))
    assert page.locator(".rw-disc").bounding_box()["y"] == before
    assert not page.errors


def test_keys_move_it_while_the_kernel_is_busy_and_the_kernel_then_agrees(stage):
    page = stage.open(COMPLEX, front="lab", height=1100)
    member, rho = handles(page)
    # With the kernel held up, each number in the page is the page's own work.
    for handle, keys, step in [
        (member, ["Shift+ArrowUp"] * 9 + ["ArrowLeft"], 44),
        (rho, ["Shift+ArrowLeft"] * 6 + ["ArrowDown"], -0.6),
        (member, ["Shift+ArrowDown"] * 5, -25),
    ]:
        start, before, heard = handle.get_attribute("aria-valuenow"), in_page(page), in_kernel(page)
        occupy_kernel(page)
        for key in keys:
            handle.press(key)
        moved = float(handle.get_attribute("aria-valuenow")) - float(start)
        assert math.remainder(moved - step, 360) == pytest.approx(0, abs=0.015)
        expect(handle).to_be_focused()
        drawn = in_page(page)
        assert drawn != before and in_kernel(page) == heard
        free_kernel(page)
        expect_kernel_to_reach(page, drawn)
        settle(page)
        assert in_page(page) == pytest.approx(drawn, abs=1.5e-4)
    assert not page.errors


@pytest.mark.parametrize(
    ("measure", "formula"),
    [("formation", references.wootters), ("concurrence", references.concurrence)],
)
def test_the_pages_geometry_gives_the_kernels_numbers_on_every_kind_of_disc(
    stage, measure, formula
):
    page, rng = stage.visit("about:blank"), np.random.default_rng(0)
    script = f"""([table, x, y, direction]) => {{
        {bundle("panels/roof/disc_geometry.js")}
        const members = chord(table, {{ x, y }}, direction);
        return [heightAt(table, x), averageOf(members), members[0].probability];
    }}"""
    for name, state in STATES.items():
        disc = disc_of(state, EIGEN)
        table = _table(disc, decompose(state, measure=measure))
        beside_the_line = np.clip((disc.line or 0) + 0.003, -0.7, 0.7)
        for x in (*rng.uniform(-0.7, 0.7, 2), beside_the_line):
            y, direction = rng.uniform(-0.7, 0.7), rng.uniform(0, 2 * math.pi)
            moved = disc.moved_to(x, y)
            made = decompose(moved.state, moved.chord(direction), measure=measure)
            expected = [formula(moved.state), made.average, made.probabilities[0]]
            found = page.evaluate(script, [table, x, y, direction])
            assert found == pytest.approx(expected, abs=1e-5), name
