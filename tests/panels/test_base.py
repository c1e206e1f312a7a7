import re

import pytest

import roofwidgets as rw
from roofwidgets.figures import style
from roofwidgets.widgets import markup
from roofwidgets.widgets.controls import discard, slider
from roofwidgets.widgets.export import Download, standalone_html
from roofwidgets.widgets.plot import Plot
from roofwidgets.widgets.script import static


@pytest.fixture
def third():
    made = slider("b", 1 / 3, 0, 1, 0.01)
    yield made
    discard(made)


def test_a_slider_keeps_its_exact_value_until_the_user_moves_it(third):
    third.set_state({"value": 0.33})
    assert third.value == 1 / 3
    third.set_state({"value": 0.34})
    third.set_state({"value": 0.33})
    assert third.value == 0.33


def test_a_late_report_of_an_earlier_value_does_not_move_a_slider_back(third):
    third.value = 2 / 3
    third.value = 0.9
    third.set_state({"value": 0.33})
    third.set_state({"value": 0.67})
    assert third.value == 0.9
    third.set_state({"value": 0.67})
    assert third.value == 0.67


def test_plots_share_one_library_and_replace_it_if_it_was_closed():
    first, second = Plot("first"), Plot("second")
    assert first._library is second._library
    discard(first._library)
    third = Plot("third")
    assert third._library.comm is not None
    discard(first, second, third)


def test_the_plot_view_knows_the_stand_in_colours():
    assert f'INK = "{style.INK}"' in static("widgets/plot.js")
    assert f'PAPER = "{style.PAPER}"' in static("widgets/plot.js")


def test_a_download_is_built_only_on_request_and_says_when_there_is_nothing():
    answers = [None, "ρ"]
    download = Download("Data", "data.csv", answers.pop)
    assert len(answers) == 2
    assert download.contents() == "ρ".encode()
    with pytest.raises(ValueError, match="nothing to export"):
        download.contents()
    discard(download)


def test_a_standalone_page_holds_the_library_once_and_loads_no_script():
    figure = rw.figures.spectrum(rw.states.werner(0.5))
    one, two = standalone_html([figure]), standalone_html([figure, figure])
    assert len(two) - len(one) < 10_000 < 1_000_000 < len(one)
    assert not re.search(r"<script[^>]* src=", two)


@pytest.mark.parametrize(
    "wrap", [markup.heading, markup.soft, markup.note, lambda text: markup.facts({text: text})]
)
def test_markup_keeps_text_as_text(wrap):
    assert "<img" not in wrap('"><img src=x>')


def test_a_slider_that_another_pushed_aside_comes_back(make):
    panel = make(rw.StatePanel, family="decohered_bell", values={"b": 0.5, "x": 0.4})
    for b, x in [(0.1, 0.3), (0, 0), (0.5, 0.4), (0, 0)]:
        panel.controls["b"].value = b
        assert panel.values["x"] == panel.controls["x"].value == pytest.approx(x)
    panel.values = {"b": 0.5, "x": 0}
    panel.controls["b"].value = 0.4
    assert panel.values["x"] == 0
