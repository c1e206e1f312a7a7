from pathlib import Path

from playwright.sync_api import expect

import roofwidgets as rw

from .recorded import press
from .stage import settle

AXE = Path(__file__).parents[2] / "node_modules/axe-core/axe.min.js"
# Each of axe-core's rules about a control's name, and those about roles that would hide one.
FAULTS = """async () => {
    const rules = axe.getRules().map(({ruleId}) => ruleId).filter(
        id => /(-name|-alt|^label)$|^aria-(prohibited|allowed|required)-attr$/.test(id));
    const {violations} = await axe.run('.rw-panel', {runOnly: rules});
    return violations.flatMap(({id, nodes}) => nodes.map(({html}) => `${id}: ${html}`));
}"""
MODEL = """
import roofwidgets as rw
def model(p=0.8, q=0.1):
    return rw.states.bell_mixture([p * (1 - q), (1 - p) * (1 - q), q, 0])
rw.Explorer(model, sliders={"p": (0, 1), "q": (0, 1)})
"""
OTHERS = [
    "rw.StatePanel(family='dephased_qubits')",
    "rw.StatePanel(rw.states.ghz_w(0.6).full(), dims=[2, 2, 2])",
    "rw.HJWPanel(step='mix')",
    "rw.HJWPanel(step='charlie')",
    "rw.RoofPanel(picture='disc')",
    "rw.SweepPanel('dephased_qubits', {'t': [0, 1], 'c': [0.5, 1]})",
    "rw.CountsPanel()",
    "sheet = rw.AnswerSheet('access.json')",
    "rw.Predict('Which?', ['$a$', 'b'], sheet=sheet)",
    "rw.Explain('Why?', 'Because.', sheet=sheet)",
    "rw.Exercise(rw.states.werner(0.8), 'Its C?', answer=0.7, sheet=sheet)",
    "rw.Exercise(rw.states.werner, between=(0, 1), event='birth')",
    "sheet",
]


def faults(page):
    assert AXE.exists(), "axe-core is missing. Get it with `npm install`."
    settle(page)
    # Folded controls must have names too.
    page.add_style_tag(content=".rw-fold > .rw-toolbar { display: flex !important }")
    page.evaluate(AXE.read_text("utf-8"))
    return page.evaluate(FAULTS)


def test_each_tab_names_its_controls_for_a_users_model(stage):
    page = stage.open(MODEL)
    for tab in ("State", "Decompose", "Roof", "Solver", "Sweep"):
        press(page, tab)
        expect(page.locator(".rw-current")).to_have_text(tab)
        assert faults(page) == [], tab
    page.get_by_role("slider").first.evaluate("slider => slider.removeAttribute('aria-label')")
    assert "aria-input-field-name" in page.evaluate(FAULTS)[0]


def test_each_other_panel_and_question_names_its_controls(stage):
    page = stage.open("import roofwidgets as rw", *OTHERS)
    expect(page.get_by_text("answered 0 of 3")).to_be_visible()
    assert faults(page) == []


def test_a_published_panel_names_its_controls(stage, tmp_path):
    panel = rw.HJWPanel(step="mix", controls=["angle", "eigen", "members"], synchronous=True)
    panel.to_html(tmp_path / "page.html", vary={"angle": [0, 45]})
    panel.close()
    assert faults(stage.open_file(tmp_path / "page.html")) == []
