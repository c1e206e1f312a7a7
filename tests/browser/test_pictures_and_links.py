import re
import struct

import pytest
from defusedxml import ElementTree
from playwright.sync_api import expect

import roofwidgets as rw

from .recorded import press, slide
from .stage import settle


def saved(page, panel, kind, folder):
    with page.expect_download() as download:
        press(panel, f"↓ Picture ({kind})")
    path = folder / download.value.suggested_filename
    download.value.save_as(path)
    return path


def test_export_saves_the_disc_and_a_curve_without_what_serves_the_screen(stage, tmp_path):
    cells = ["rw.RoofPanel(start='eigen')", "rw.SweepPanel('werner', [0, 0.25, 0.5, 0.75, 1])"]
    page = stage.open("import roofwidgets as rw", *cells, theme="dark", height=1500)
    roof, sweep = page.locator(".rw-panel").first, page.locator(".rw-panel").last
    expect(sweep).to_contain_text("5 of 5 points")
    settle(page)
    for panel in (roof, sweep):
        panel.get_by_role("button", name="Export").click()

    disc = ElementTree.parse(saved(page, roof, "SVG", tmp_path)).getroot()
    texts = {each.text: each for each in disc.iterfind(".//{*}text")}
    assert {"separable", "ψ₁", "roof"} <= texts.keys()
    assert texts["average"].get("fill") == "rgb(34,34,34)"
    size = struct.unpack(">II", saved(page, roof, "PNG", tmp_path).read_bytes()[16:24])
    assert size == (3 * int(disc.get("width")), 3 * int(disc.get("height")))

    expect(sweep.locator(".y2title")).to_have_text("error")
    assert sweep.locator(".scatterlayer .point").count() >= 11
    curve = ElementTree.parse(saved(page, sweep, "SVG", tmp_path)).getroot()
    assert "error" not in "".join(curve.itertext())
    marks = [each for each in curve.iter() if "point" in each.get("class", "").split()]
    assert len(marks) == 5 + 1  # The solver's points, and the birth.
    assert not page.errors


def publish(panel, path, **options):
    panel.to_html(path, **options)
    panel.close()
    return path


def test_a_link_opens_the_same_step_and_angle(stage, tmp_path):
    panel = rw.HJWPanel(start="eigen", controls=["steps", "angle"], synchronous=True)
    path = publish(panel, tmp_path / "page.html", vary={"angle": [0, 30, 60]})
    page = stage.open_file(path)
    press(page, "Mix by hand")
    slide(page, "angle", "30.0")
    expect(page).to_have_url(re.compile(r"\?.*angle=30"))
    table = page.locator("table").inner_text()

    other = stage.visit(page.url, offline=True)
    expect(other.get_by_role("slider", name="angle")).to_have_attribute("aria-valuetext", "30.0")
    expect(other.locator("table")).to_have_text(table, use_inner_text=True)

    # A mangled link opens the usual view.
    other.goto(re.sub(r"=[^&]*", "=<b>", page.url))
    expect(other.get_by_text("Start from")).to_be_visible()
    assert not page.errors and not other.errors


@pytest.mark.parametrize(
    ("make", "options", "dot"),
    [
        (rw.RoofPanel, {"picture": "disc"}, "Member 1"),
        (rw.HJWPanel, {"step": "charlie"}, "outcome 1"),
    ],
)
def test_a_link_holds_a_drag_until_a_button_undoes_it(stage, tmp_path, make, options, dot):
    panel = make(start="eigen", controls=["eigen"], synchronous=True, **options)
    page = stage.open_file(publish(panel, tmp_path / "page.html"))
    handle = page.get_by_role("slider", name=dot)
    before = handle.get_attribute("aria-valuetext")
    handle.press("ArrowRight")
    expect(page).to_have_url(re.compile(r"drag\d+="))
    after = handle.get_attribute("aria-valuetext")
    assert after != before
    page.reload()
    expect(handle).to_have_attribute("aria-valuetext", after)
    press(page, "Eigen")
    expect(handle).to_have_attribute("aria-valuetext", before)
    expect(page).not_to_have_url(re.compile(r"drag\d+="))
