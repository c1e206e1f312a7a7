"""Files from to_html, opened with no network, against the live panels that wrote them."""

import re

import ipywidgets as w
import pytest
import traitlets
from playwright.sync_api import expect

import roofwidgets as rw

from .recorded import fact, press, slide
from .stage import settle

RHO = rw.states.bell_mixture([0.8, 0.2, 0, 0])
ANGLES = {"angle": [30, 45]}
WEIGHTS = {"p": [0.2, 0.5, 0.9]}


@pytest.fixture
def publish(stage, tmp_path):
    opened = []

    def publish(panel, vary=None, **options):
        panel.to_html(tmp_path / "panel.html", vary=vary)
        opened.append((panel, page := stage.open_file(tmp_path / "panel.html", **options)))
        return page

    yield publish
    for panel, page in opened:
        panel.close()
        assert page.errors == page.blocked == []


def live_value(panel, **values):
    panel.values = values
    assert panel.wait(60)
    return f"{panel.result.value:.6f} ebits"


def live_average(panel, angle):
    panel.controls["angle"].value = angle
    return f"{panel.ensemble.average:.4f} ebits"


def test_the_state_panel(publish):
    panel = rw.StatePanel(family="werner")
    page = publish(panel, WEIGHTS)
    bars = page.get_by_role("figure", name="eigenvalues")
    slide(page, "weight p", "0.90")
    expect(page.locator(".rw-headline b")).to_have_text(live_value(panel, p=0.9))
    expect(bars).to_contain_text("0.92")
    expect(page.get_by_text("This is a recording")).to_have_count(1)
    # The menu of families, the presets, "Prove it" and the folds would do nothing.
    expect(page.locator("button.jupyter-button, select, textarea")).to_have_count(0)
    expect(page.get_by_role("slider")).to_have_count(1)
    expect(page.locator(".rw-fixed")).to_have_text(["StateWerner state", "dimension d2"])


def test_play_runs_through_a_list_of_states(publish):
    panel = rw.StatePanel([rw.states.werner(p) for p in WEIGHTS["p"]])
    page = publish(panel)
    press(page, "Play")
    expect(page.locator(".rw-headline b")).to_have_text(live_value(panel, index=2))
    expect(page.get_by_role("button", name="Play")).to_have_attribute("aria-pressed", "false")


def test_the_steps_the_mixing_and_charlie(publish):
    panel = rw.HJWPanel()
    page = publish(panel, ANGLES)
    press(page, "Next ▸")
    expect(page.locator(".rw-formula math")).to_contain_text(f"{panel.state.eigenvalues[0]:.3f}")
    press(page, "Mix by hand")
    slide(page, "angle", "45.0")
    panel.controls["steps"].children[1].value = 9
    expect(fact(page, "Now")).to_have_text(live_average(panel, 45))
    for _ in range(2):
        press(page, "Random")
        panel.controls["random"].click()
        expect(fact(page, "Now")).to_have_text(f"{panel.ensemble.average:.4f} ebits")
    press(page, "Best")
    expect(fact(page, "Now")).to_have_text(f"{panel.result.value:.4f} ebits")

    press(page, "Charlie")
    tally = page.locator(".rw-charlie [role=status]")
    expect(tally).to_contain_text(f"{panel.result.value:.3f} ebits in the long run")
    page.get_by_role("slider", name="outcome 1").press("Shift+ArrowRight")
    expect(tally).not_to_contain_text(f"{panel.result.value:.3f} ebits in the long run")
    press(page, "1,000 shots")
    expect(tally).to_contain_text("after 1,000 shots")


def test_the_disc_is_dragged_and_a_button_takes_that_back(publish):
    panel = rw.RoofPanel(start="best")
    page = publish(panel, ANGLES)
    best = f"{panel.result.value:.4f} ebits"
    slide(page, "angle", "30.0")
    expect(fact(page, "Average")).to_have_text(live_average(panel, 30))
    for _ in range(2):
        press(page, "Best")
        expect(fact(page, "Average")).to_have_text(best)
        page.get_by_role("slider", name="Member 1").hover()
        page.mouse.down()
        page.mouse.move(100, 200, steps=3)
        page.mouse.up()
        expect(fact(page, "Average")).not_to_have_text(best)


def test_the_solver_panel(publish):
    panel = rw.SolverPanel(settings=rw.Settings(generations=4), controls=["scrub"])
    page = publish(panel)
    slide(page, "Step", "2")
    panel.controls["scrub"].children[1].value = 2
    shown = re.search(r'"average">.*?<b>(.*?)<', panel._facts.value)[1]
    assert float(shown.split()[0]) > panel.result.value + 1e-8
    expect(fact(page, "average")).to_have_text(shown)


def test_the_sweep_panel(publish):
    panel = rw.SweepPanel("werner", [0, 0.5, 1])
    page = publish(panel, WEIGHTS)
    slide(page, "weight p", "0.50")
    page.get_by_label("Negativity").check()
    expect(page.locator(".legend")).to_contain_text("negativity")
    expect(page.locator(".rw-chosen")).to_contain_text(live_value(panel, p=0.5))


def test_the_explorer_keeps_its_state_from_tab_to_tab(publish):
    panel = rw.Explorer(family="werner", controls=["state", "roof"])
    page = publish(panel, {"p": [0.9]})
    slide(page, "weight p", "0.90")
    press(page, "Roof")
    expect(page.locator(".rw-subject .rw-value")).to_have_text(live_value(panel, p=0.9))
    expect(fact(page, "Solver")).to_have_text(f"{panel.result.value:.4f} ebits")
    assert list(panel.panels) == ["state"]


def test_an_ensemble_exercise_is_checked(publish):
    page = publish(rw.Exercise(RHO, controls=["angle"]), ANGLES)
    for angle, verdict in [("30.0", "Not yet"), ("45.0", "✓ Right")]:
        slide(page, "angle", angle)
        expect(page.locator(".rw-verdict")).to_have_text("Check")
        press(page, "Check")
        expect(page.locator(".rw-verdict")).to_contain_text(verdict)


@pytest.mark.parametrize(
    ("options", "vary"), [({"controls": ["angle"]}, {"angle": [10]}), ({"picture": "disc"}, [])]
)
def test_an_exercise_that_no_frame_solves_says_so(publish, options, vary):
    page = publish(rw.Exercise(RHO, **options), vary)
    expect(page.locator(".rw-notice")).to_contain_text("To solve this exercise, run the notebook")
    expect(page.get_by_role("button", name="Check")).to_have_count(0)


def test_a_typed_number_is_marked_as_it_is_live(publish):
    quiz = rw.Exercise(RHO, "How much?", answer=rw.eof, mistakes={"The concurrence.": 0.6})
    page = publish(quiz)
    for text in ["0,47", "3/5", "0.325", "0.4741", "-7", "1e9", "1/0", "two", ""]:
        page.get_by_label("Your answer").fill(text)
        page.get_by_label("Your answer").press("Enter")
        quiz.controls["answer"].value = text
        quiz.check()
        said = quiz.error or re.sub("<.*?>", "", quiz._feedback.value).strip()
        expect(page.locator(".rw-note")).to_have_text(said)


def test_a_prediction_reveals_linked_widgets_and_text_stays_text(publish):
    text = "</script><img src=x onerror=alert(1)> $a$ \\(b\\)"
    weight = w.FloatSlider(0.5, min=0.5, max=1, step=0.25, description=text)
    picture = rw.RoofPanel(picture="tetrahedron", start="best", controls=[])
    traitlets.dlink((weight, "value"), (picture, "state"), rw.states.werner)
    page = publish(rw.Predict(text, {text: text, "No": "."}, answer="No", reveal=[weight, picture]))
    expect(page.get_by_role("slider")).to_be_hidden()
    # Only between its dollar signs is a question's text a formula.
    asked = text.replace("$a$", "a")
    press(page, asked)
    slide(page, "", "0.75")
    weight.value = 0.75
    assert picture.wait(60)
    expect(fact(page, "Average")).to_have_text(f"{picture.result.value:.4f} ebits")
    expect(page.locator(".rw-question")).to_have_text(f"Predict {asked}")
    expect(page.locator(".widget-slider .widget-label")).to_have_text(text)
    assert text in page.title()
    expect(page.locator("img")).to_have_count(0)
    picture.close()


@pytest.mark.parametrize("picture", ["ball", "tetrahedron"])
def test_without_webgl_a_solid_is_drawn_flat(publish, picture):
    no_webgl = """const real = HTMLCanvasElement.prototype.getContext;
        HTMLCanvasElement.prototype.getContext = function (kind, ...rest) {
            return kind.includes("webgl") ? null : real.call(this, kind, ...rest);
        };"""
    page = publish(rw.RoofPanel(picture=picture, controls=[]), script=no_webgl)
    settle(page)
    solid = page.get_by_role("figure", name="The ensemble around")
    expect(solid.locator(".scatterlayer")).to_contain_text("ψ₁")
    expect(solid).to_contain_text("Drawn flat")
    expect(page.locator(".no-webgl")).to_have_count(0)
