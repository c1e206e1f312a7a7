import json
import shutil
from pathlib import Path

import pytest

import roofwidgets as rw
from roofwidgets.publish.mathml import text_with_formulas
from roofwidgets.publish.recorder import record

STORED = Path(__file__).parents[1] / "teaching/data/answers-v1.json"
CHOICES = {"up": "Why not up.", 0.5: "Why a half."}
WORDS = '=1+1, "<b>für</b>" $x$\nρ'
BIASED = rw.states.bell_mixture([0.8, 0.2, 0, 0])


def lesson(make, path):
    sheet = rw.AnswerSheet(path)
    return (
        sheet,
        rw.Predict("Which way?", CHOICES, answer=0.5, sheet=sheet),
        rw.Predict("How was it?", ["dull", "fun"], sheet=sheet),
        rw.Explain("Why?", "Because.", sheet=sheet),
        make(rw.Exercise, BIASED, "Its concurrence?", answer=0.6, sheet=sheet),
        make(rw.Exercise, rw.states.werner, between=(0, 1), event="birth", sheet=sheet),
        make(rw.Exercise, BIASED, sheet=sheet),
    )


def answer_all(sheet, predict, poll, explain, number, threshold, mixing):
    sheet.name, predict.choice, poll.choice, explain.text = "Student 7", "up", "fun", WORDS
    for number.controls["answer"].value in ("0.1", "3/5", "0.9"):
        number.check()
    threshold.controls["parameter"].value = 0.5
    mixing.controls["angle"].value = 45
    assert not threshold.check() and mixing.check()


def test_a_sheet_that_is_made_again_offers_what_older_questions_save(tmp_path):
    older = rw.Explain("Why?", "So.", sheet=rw.AnswerSheet(tmp_path / "answers.json"))
    again = rw.AnswerSheet(tmp_path / "answers.json")
    older.text = "Mine."
    assert [each["answer"] for each in again._view.contents["answers"]] == ["Mine."]


@pytest.mark.parametrize("source", ["just now", "version 1"])
def test_every_kind_of_question_comes_back_as_it_was_left(make, tmp_path, source):
    path = tmp_path / "answers.json"
    if source == "just now":
        answer_all(*lesson(make, path))
    else:
        shutil.copy(STORED, path)
    before = path.read_bytes()
    sheet, predict, poll, explain, number, threshold, mixing = lesson(make, path)
    assert (sheet.name, predict.choice, poll.choice) == ("Student 7", "up", "fun")
    assert explain.text == WORDS and poll.answer is None
    assert (number.controls["answer"].value, number.solved, number.attempts) == ("3/5", True, 3)
    assert (threshold.controls["parameter"].value, threshold.solved) == (0.5, False)
    assert mixing.solved and mixing._task._panel.ensemble.average == pytest.approx(rw.eof(BIASED))
    assert [each.right for each in sheet.answers] == [False, None, None, True, False, True]
    assert path.read_bytes() == before


def test_exercises_in_the_same_words_are_kept_apart(make, tmp_path):
    sheet = rw.AnswerSheet(tmp_path / "answers.json")
    for p in (0.8, 0.9, 0.8):
        make(rw.Exercise, rw.states.bell_mixture([p, 1 - p, 0, 0]), sheet=sheet).check()
    assert [each.attempts for each in sheet.answers] == [2, 1]


def test_two_notebooks_on_one_file_lose_nothing_of_each_other(tmp_path):
    path = tmp_path / "answers.json"
    first, second = (rw.Explain(text, "So.", sheet=rw.AnswerSheet(path)) for text in "AB")
    first.text, second.text = "one", "half an emoji: \ud83d"
    assert [each.answer for each in rw.AnswerSheet(path).answers] == [first.text, second.text]


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda text: text[:200], "not complete JSON"),
        (lambda text: "[" * 100_000, "not complete JSON"),
        (lambda text: '{"cells": []}', "not an answer sheet"),
        (lambda text: text.replace('"version": 1', '"version": 2'), "newer roofwidgets"),
        (lambda text: text.replace('"attempts": 1', '"attempts": "1"'), "answer 1 cannot"),
    ],
)
def test_a_damaged_file_is_named_and_left_alone(tmp_path, damage, message):
    path, text = tmp_path / "mine.json", damage(STORED.read_text("utf-8"))
    path.write_text(text, "utf-8")
    with pytest.raises(ValueError, match=f"mine.json.*{message}.*Rename it"):
        rw.AnswerSheet(path)
    assert path.read_text("utf-8") == text


def test_an_answer_that_cannot_be_saved_is_kept_until_it_can(tmp_path):
    sheet = rw.AnswerSheet(tmp_path / "mine.json")
    asked = rw.Explain("Why?", "Because.", sheet=sheet)
    sheet.path.write_text("{")
    asked.text = "My reason"
    assert sheet.path.read_text() == "{" and "not saved" in asked._form.trouble
    assert sheet._view.contents["answers"][0]["answer"] == "My reason"
    sheet.path.unlink()
    sheet.name = "Student 7"
    assert not sheet.error and rw.AnswerSheet(sheet.path).answers[0].answer == "My reason"


def test_a_recording_neither_shows_nor_changes_the_authors_answers(make, tmp_path):
    path = shutil.copy(STORED, tmp_path / "answers.json")
    sheet, *questions = lesson(make, path)
    recorded = json.dumps([json.loads(record(each).data) for each in (sheet, *questions[:4])])
    assert "Student 7" not in recorded and "1+1" not in recorded and '"chosen": 0' not in recorded
    assert path.read_bytes() == STORED.read_bytes() and sheet.answers[3].attempts == 3


@pytest.mark.parametrize(
    ("text", "formulas"),
    [
        (r"Is $p > \frac12$ or $$q$$?", 2),
        ("It costs $5, or $10 with $", 0),
        ("Between $5-$10", 0),
        (r"A \$x\$ and a broken $x^$", 0),
        (r"<b>$\text{<img src=x>}$</b>", 1),
    ],
)
def test_formulas_are_set_and_all_else_stays_text(text, formulas):
    shown = text_with_formulas(text)
    assert shown.count("<math") == formulas
    assert "<b>" not in shown and "<img" not in shown


def test_an_exercise_on_the_disc(make):
    exercise = make(rw.Exercise, rw.states.decohered_bell(1 / 3, 1 / 3), picture="disc")
    assert not exercise.check() and "Drag one end" in exercise._feedback.value
    disc = exercise._task._panel._disc_view
    disc.move = {"count": 1, "rho": disc.scene["rho"], "direction": 1.5708}
    assert disc.pinned and exercise.check()
    with pytest.raises(ValueError, match="two qubits of rank 2"):
        rw.Exercise(rw.states.werner(0.7), picture="disc")


def test_bad_arguments_are_refused(tmp_path):
    with pytest.raises(ValueError, match="must be an AnswerSheet"):
        rw.Explain("Why?", "So.", sheet="answers.json")
    with pytest.raises(ValueError, match="model answer"):
        rw.Explain("Why?", "")
    with pytest.raises(ValueError, match="folder that exists"):
        rw.AnswerSheet(tmp_path / "nowhere" / "answers.json")
