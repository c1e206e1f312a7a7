import inspect
import json
import math
import re

import numpy as np
import pytest

import roofwidgets as rw
from roofwidgets import references, states

from .finding import labelled, plots

RHO = states.decohered_bell(0.5, 0.3)
# Where c·|sin(t/2)| = (1 − c²)/2.
BIRTH = 2 * math.asin((1 - 0.7**2) / 1.4)
DEATH, REBIRTH = 2 * math.pi - BIRTH, 2 * math.pi + BIRTH


def dephased(t):
    return states.dephased_qubits(0.7, t)


def feedback(exercise):
    labelled(exercise, "Check").click()
    return exercise._feedback.value


def test_two_bell_states_are_mixed_into_product_states(make):
    exercise = make(rw.Exercise)
    assert "under 0.01 ebits" in exercise._prompt.value
    assert "0.9900 ebits above the target" in feedback(exercise)
    exercise.controls["angle"].value = 44
    assert not exercise._feedback.value
    assert "Right" in feedback(exercise)
    assert (exercise.solved, exercise.attempts) == (True, 2)
    assert "rw-withheld" in exercise._task._panel.controls["best"]._dom_classes


@pytest.mark.parametrize("measure", ["formation", "assistance"])
def test_following_the_hints_solves_the_task(make, measure):
    exercise = make(rw.Exercise, states.random([2, 2], 3, seed=1), start="random", measure=measure)
    (mixing,) = (each for each in exercise.children if isinstance(each, rw.HJWPanel))
    assert "angle near" not in feedback(exercise)
    for _ in range(30):
        if exercise.check():
            break
        pattern = (
            r"member (\d) with member (\d) can bring it to ([\d.]+).*near (\S+)° .*near (\S+)°"
        )
        first, second, promised, angle, phase = re.search(
            pattern, exercise._feedback.value
        ).groups()
        labelled(exercise, "Turn member").value = int(first)
        labelled(exercise, "with member").value = int(second)
        exercise.controls["angle"].value = float(angle)
        exercise.controls["phase"].value = float(phase)
        assert mixing.ensemble.average == pytest.approx(float(promised), abs=6e-4)
    assert exercise.solved
    assert mixing.ensemble.average == pytest.approx(
        rw.eof(exercise.state, measure=measure), abs=0.01
    )


def test_a_miss_is_given_once_and_from_the_number_on_the_meter(make):
    exercise = make(rw.Exercise, RHO)
    assert f"{1 - references.wootters(RHO):.4f} ebits above the best" in feedback(exercise)
    assert "rw-note" not in exercise.controls["meter"].value


def test_every_keyword_is_in_the_signature():
    parameters = inspect.signature(rw.Exercise.__init__).parameters
    assert {"target", "between", "answer", "mistakes", "measure"} <= parameters.keys()
    assert "options" not in parameters


def test_a_parameters_name_stays_text(make):
    exercise = make(rw.Exercise, dephased, between=(3, 8), parameter="<img src=x>")
    label, plot = exercise.controls["parameter"].description, plots(exercise)[0]._json
    assert label == "&lt;img src=x&gt;"
    assert "<img" not in exercise._prompt.value + feedback(exercise)
    assert "<img" not in json.loads(plot)["layout"]["xaxis"]["title"]["text"]


def test_too_few_members_get_the_hint_to_add_one(make):
    state = rw.as_state(states.bell_mixture([1 / 3, 1 / 3, 1 / 3, 0]))
    three = rw.solve(state, settings=rw.Settings(k=3)).ensemble
    assert "Add one" in feedback(make(rw.Exercise, state, target=0.01, start=three))


def test_a_target_out_of_reach_is_the_instructors_error(make):
    exercise = make(rw.Exercise, RHO, target=0.1)
    assert f"{references.wootters(RHO):.4g} ebits" in exercise.error
    assert labelled(exercise, "Check").disabled
    assert not exercise.check()
    exercise.state = states.decohered_bell(0.5, 0.05)
    assert not labelled(exercise, "Check").disabled


def test_an_instructors_check_and_words_are_shown_as_text(make):
    def even(ensemble):
        return None if np.ptp(ensemble.probabilities) < 0.01 else "<b>uneven</b>"

    exercise = make(rw.Exercise, RHO, "<i>Even</i> them", check=even, hint="<u>turn</u>")
    assert "&lt;i&gt;Even" in exercise._prompt.value
    assert "&lt;b&gt;uneven&lt;/b&gt; &lt;u&gt;turn" in feedback(exercise)
    exercise.controls["angle"].value = 45
    assert exercise.check()


def test_a_check_that_returns_a_bool_never_passes_by_accident(make):
    exercise = make(rw.Exercise, RHO, check=lambda ensemble: False)
    assert not exercise.check()
    assert "must return None" in exercise.error
    assert exercise.attempts == 0
    exercise.error = ""


def test_a_new_state_is_a_new_task(make):
    exercise = make(rw.Exercise, RHO, synchronous=False)
    exercise.controls["angle"].value = 45
    assert exercise.check()
    exercise.state = states.bell_mixture([0.9, 0.1, 0, 0])
    assert (exercise.solved, exercise.attempts) == (False, 0)
    assert not exercise.check()


def test_sudden_death_is_found_and_each_miss_explained(make):
    exercise = make(rw.Exercise, dephased, between=(3, 8))
    slider = exercise.controls["parameter"]
    for t, words in [
        (4, "is entanglement here.*larger t"),
        (DEATH - 0.1, "Small is not zero.*larger t"),
        (6.2, "no entanglement here.*smaller t"),
        (REBIRTH, "here entanglement is born.*smaller t"),
    ]:
        slider.value = t
        assert re.search(words, feedback(exercise))
        assert f"{references.wootters(dephased(t)):.6f}" in exercise._task._facts.value
    assert [each.name for each in plots(exercise)[0].figure.data] == ["your tries"]
    slider.value = DEATH + 0.04
    assert f"dies at t = {DEATH:.2f}" in feedback(exercise)
    curve = plots(exercise)[0].figure.data[0]
    assert curve.y == pytest.approx([references.wootters(dephased(t)) for t in curve.x], abs=2e-6)


def test_birth_is_found_while_moves_overtake_the_search(make):
    options = {"between": (0, 1), "event": "birth", "parameter": "p", "synchronous": False}
    exercise = make(rw.Exercise, states.werner, **options)
    for p in (0.9, 0.1, 0.36):
        exercise.controls["parameter"].value = p
    assert not exercise.check()
    exercise.controls["parameter"].value = 0.335
    assert exercise.check()


def test_a_range_without_the_event_is_the_instructors_error(make):
    exercise = make(rw.Exercise, states.werner, between=(0.5, 1))
    assert "No death" in exercise.error
    exercise.error = ""


@pytest.mark.parametrize(
    ("typed", "words"),
    [
        ("0.469", "Right"),
        (" 0,47", "Right"),
        ("15/32", "Right"),
        ("1", "That is the eigen-ensemble"),
        ("0.325", "nats"),
        ("0.6", "too high"),
        ("−0.1", "too low"),
    ],
)
def test_a_number_is_marked_and_known_mistakes_named(make, typed, words):
    mistakes = {"That is the eigen-ensemble.": lambda state: rw.decompose(state).average}
    exercise = make(rw.Exercise, RHO, "Its EoF?", answer=rw.eof, mistakes=mistakes)
    exercise.controls["answer"].value = typed
    assert words in feedback(exercise)


@pytest.mark.parametrize("typed", ["", "nan", "1/0", "2**3", "1e999"])
def test_what_is_no_number_costs_no_attempt(make, typed):
    exercise = make(rw.Exercise, RHO, "Its rank?", answer=2)
    exercise.controls["answer"].value = typed
    assert not exercise.check()
    assert "Type a number" in exercise.error
    exercise.controls["answer"].value = "2"
    assert exercise.check()
    assert exercise.attempts == 1


@pytest.mark.parametrize(
    ("state", "options", "complaint"),
    [
        (RHO, {"target": math.nan}, "finite"),
        (RHO, {"start": "best"}, "eigen"),
        (RHO, {"start": [[1, 1], [0, 1]]}, "orthonormal"),
        (RHO, {"answer": 1}, "question"),
        (RHO, {"answer": 1, "target": 1}, "target= does not go"),
        (RHO, {"between": (0, 1)}, "function"),
        (dephased, {}, "between="),
        (dephased, {"between": (1, 0)}, "lower end"),
        (dephased, {"between": (0, 1), "tolerance": 0}, "above 0"),
        (dephased, {"between": (0, 1), "event": "life"}, "birth"),
    ],
)
def test_bad_arguments_name_the_cure(state, options, complaint):
    with pytest.raises(ValueError, match=complaint):
        rw.Exercise(state, **options)
