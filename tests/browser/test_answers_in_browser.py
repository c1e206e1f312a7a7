import ipywidgets
import pytest
from playwright.sync_api import expect

import roofwidgets as rw
from roofwidgets.publish.publishable import Publishable
from roofwidgets.teaching.answers import read_sheet

from .recorded import press

LESSON = r"""
import ipywidgets, roofwidgets as rw
sheet = rw.AnswerSheet(PATH)
choices = {"$p > 1/2$": r"It costs $5, as $\frac12$ shows.", "<b>never</b>": "No."}
questions = [
    rw.Predict("When is $E_F > 0$?", choices, answer="$p > 1/2$", sheet=sheet),
    rw.Predict("How was it?", ["dull", "fun"], sheet=sheet),
    rw.Explain("Why?", "Because $x^2$ is convex.", sheet=sheet),
    rw.Exercise(rw.states.werner(0.8), "Its $C$?", answer=0.7, sheet=sheet),
]
ipywidgets.VBox([*questions, sheet])
"""
WORDS = "<img src=x> and $y$"
KEPT = [("$p > 1/2$", True, 1), ("fun", None, 1), (WORDS, None, 1), ("7/10", True, 2)]


class Page(Publishable):
    def _summary(self):
        return "A lesson"


def answer_all(page):
    expect(page.get_by_text("answered 0 of 4")).to_be_visible()
    press(page, "p>1/2")
    press(page, "fun")
    expect(page.get_by_text("A model answer.")).to_have_count(0)
    page.get_by_label("Your reason").press_sequentially(WORDS)
    page.keyboard.press("Shift+Enter")
    for typed, verdict in [("0.9", "0.9, not yet right"), ("7/10", "7/10, right")]:
        page.get_by_label("Your answer", exact=True).fill(typed)
        page.get_by_label("Your answer", exact=True).blur()
        press(page, "Check")
        expect(page.get_by_text(verdict)).to_be_visible()
    page.get_by_label("Your name").fill("Student 7")
    page.get_by_label("Your name").blur()


def expect_answers(page, tmp_path):
    expect(page.get_by_text("answered 4 of 4")).to_be_visible()
    expect(page.locator(".rw-ballot [aria-pressed=true]")).to_have_text(["p>1/2", "fun"])
    expect(page.locator(".rw-ballot").first).to_contain_text("It costs $5, as")
    expect(page.locator(".rw-ballot mfrac")).to_be_visible()
    expect(page.get_by_label("Your reason")).to_have_value(WORDS)
    expect(page.locator(".rw-explain msup")).to_be_visible()
    expect(page.get_by_text("7/10, right, after 2 checks")).to_be_visible()
    with page.expect_download() as download:
        press(page, "↓ Download my answers")
    download.value.save_as(tmp_path / "handed-in.json")
    sheet = read_sheet(tmp_path / "handed-in.json")
    assert sheet.name == "Student 7" and not page.errors
    assert [(each.answer, each.right, each.attempts) for each in sheet.answers.values()] == KEPT


def test_answers_are_back_after_a_restart_of_the_kernel(stage, tmp_path):
    page = stage.open(f"PATH = 'restart.json'{LESSON}", front="lab", height=1300)
    answer_all(page)
    page.evaluate(
        """async () => {
            const {sessionContext} = jupyterapp.shell.currentWidget;
            // Its reply comes after the kernel has dealt with all that was sent before.
            await sessionContext.session.kernel.requestExecute({code: "0"}).done;
            await jupyterapp.commands.execute('notebook:clear-all-cell-outputs');
            await sessionContext.restartKernel();
        }"""
    )
    expect(page.locator(".rw-panel")).to_have_count(0)
    stage.run_all(page)
    expect_answers(page, tmp_path)


@pytest.fixture
def published(tmp_path):
    made = {"PATH": tmp_path / "answers.json"}
    exec(LESSON, made)
    parts = [*made["questions"], made["sheet"]]
    Page([ipywidgets.VBox(parts)]).to_html(tmp_path / "page.html")
    for part in parts:
        part.close()
    return tmp_path / "page.html"


def test_a_published_page_keeps_the_answers_and_gives_the_same_file(stage, published, tmp_path):
    page = stage.open_file(published)
    answer_all(page)
    page.reload()
    expect_answers(page, tmp_path)
    # The page's file goes on in a notebook.
    made = {"PATH": tmp_path / "handed-in.json"}
    exec(LESSON, made)
    predict, _, explain, exercise = made["questions"]
    assert isinstance(predict, rw.Predict) and predict.choice == "$p > 1/2$"
    assert explain.text == WORDS and exercise.solved
    exercise.close()

    page.evaluate("localStorage.setItem(localStorage.key(0), '{')")
    page.reload()
    press(page, "dull")
    expect(page.get_by_text("storage cannot be read").first).to_be_visible()
    expect(page.get_by_text("answered 1 of 4")).to_be_visible()
    assert page.evaluate("localStorage.getItem(localStorage.key(0))") == "{"
