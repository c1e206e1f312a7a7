"""What every panel promises."""

import gc
import itertools
import json
import math
import sys
import threading

import ipywidgets as w
import plotly.graph_objects as go
import pytest
import traitlets

import roofwidgets as rw
from roofwidgets import panels
from roofwidgets.density import State
from roofwidgets.widgets.controls import descendants
from roofwidgets.widgets.plot import Library, Plot

PATIENCE = 60
QUICK = rw.Settings(generations=2)
START = rw.states.decohered_bell(0.5, 0.3)
# Each panel on one small state, with the control that a student moves most.
PANELS = {
    "StatePanel": (lambda **o: rw.StatePanel(family="decohered_bell", **o), "x"),
    "HJWPanel": (lambda **o: rw.HJWPanel(START, step="mix", **o), "angle"),
    "RoofPanel": (lambda **o: rw.RoofPanel(START, picture="ball", **o), "angle"),
    "SolverPanel": (lambda **o: rw.SolverPanel(START, settings=QUICK, **o), "scrub"),
    "SweepPanel": (lambda **o: rw.SweepPanel("decohered_bell", [0.1, 0.2], **o), "parameters"),
    "CountsPanel": (lambda **o: rw.CountsPanel(family="decohered_bell", **o), "parameters"),
    "Explorer": (lambda **o: rw.Explorer(tab="hjw", **o), None),
    "Exercise": (lambda **o: rw.Exercise(START, **o), None),
}
SOLVING = [name for name in PANELS if name not in ("Exercise", "CountsPanel")]


@pytest.fixture
def open_panel(make):
    return lambda name, **options: make(PANELS[name][0], **options)


def open_widgets():
    module = sys.modules[w.Widget.__module__]
    registry = module._instances if hasattr(module, "_instances") else w.Widget.widgets
    return set(registry.values())


def plots_of(panel):
    return [each for each in descendants(panel) if isinstance(each, Plot) and each.figure]


def shown(widget):
    if not {"rw-hidden", "rw-withheld"} & set(widget._dom_classes):
        yield widget
        for child in getattr(widget, "children", ()):
            yield from shown(child)


def test_every_panel_is_covered_here():
    stateless = {"Predict", "Explain", "AnswerSheet"}
    assert set(PANELS) == set(panels.__all__) - stateless


@pytest.mark.parametrize("name", PANELS)
def test_close_frees_every_widget_and_thread(name):
    Library.shared()
    widgets, threads = open_widgets(), set(threading.enumerate())
    panel = PANELS[name][0]()
    panel.state = rw.states.decohered_bell(0.4, 0.2)
    panel.close()
    panel.close()
    assert panel.wait(PATIENCE)
    assert open_widgets() <= widgets
    assert not [each for each in set(threading.enumerate()) - threads if each.name == "roofwidgets"]


@pytest.mark.parametrize("name", PANELS)
@pytest.mark.parametrize(
    "bad", [{"controls": ["nope"]}, {"measure": "nope"}, {"base": 1}, {"colour": "red"}], ids=str
)
def test_a_bad_argument_is_named_and_leaves_nothing_open(name, bad):
    Library.shared()
    widgets = open_widgets()
    with pytest.raises((ValueError, TypeError), match=r"nope|base|colour"):
        PANELS[name][0](**bad)
    assert open_widgets() <= widgets


@pytest.mark.parametrize("name", PANELS)
def test_updates_leak_nothing(open_panel, name):
    # A thousand on every panel would take half a minute: benchmarks/panels.py does that.
    updates = 1000 if name == "StatePanel" else 50
    panel = open_panel(name, synchronous=False)
    assert panel.wait(PATIENCE)
    holder = panel.controls.get(PANELS[name][1], panel)
    slider = next(each for each in shown(holder) if isinstance(each, w.FloatSlider | w.IntSlider))
    positions = itertools.cycle([slider.min + (slider.max - slider.min) * x for x in (0.55, 0.9)])

    def census(updates):
        for position in itertools.islice(positions, updates):
            slider.value = position
        assert panel.wait(PATIENCE)
        gc.collect()
        heavy = (State, rw.Ensemble, rw.Result, go.Figure, threading.Thread)
        objects = gc.get_objects()
        return len(open_widgets()), sum(issubclass(type(o), heavy) for o in objects), len(objects)

    widgets, heavy, objects = census(10)
    after = census(updates)
    assert after[0] <= widgets
    assert after[1] <= heavy + 5
    assert after[2] < objects + 500


def attributes_behind(panel):
    """Each object of this package that a panel can reach, with a copy of its attributes."""
    found, pending = {}, [panel]
    while pending:
        thing = pending.pop()
        if isinstance(thing, list | tuple | dict):
            pending += thing.values() if isinstance(thing, dict) else thing
        elif id(thing) not in found and type(thing).__module__.startswith("roofwidgets"):
            attributes = getattr(thing, "__dict__", {})
            found[id(thing)] = thing, dict(attributes)
            pending += attributes.values()
    return found.values()


@pytest.mark.parametrize("name", PANELS)
def test_a_recording_puts_back_all_that_a_panel_remembers(open_panel, name, tmp_path):
    """If this fails, the object that it names is missing from the panel's `_mutable_parts`."""
    offered, vary = {
        "StatePanel": (["x"], {"x": [0.1]}),
        "SolverPanel": (["unit"], ["unit"]),
        "CountsPanel": (["shots"], {"shots": [30]}),
        "SweepPanel": (["unit"], ["unit"]),
        "Explorer": (["state"], {"x": [0.1]}),
    }.get(name, (["angle"], {"angle": [20]}))
    panel = open_panel(name, controls=offered)
    before = attributes_behind(panel)
    panel.to_html(tmp_path / "page.html", vary=vary)
    changed = {
        type(thing).__name__
        for thing, attributes in before
        if any(vars(thing)[key] is not value for key, value in attributes.items())
    }
    assert changed <= {"Follower", "Request"}  # Neither affects what shows.


@pytest.mark.parametrize("name", SOLVING)
def test_a_slow_old_answer_never_replaces_a_newer_one(open_panel, name):
    started, release = threading.Event(), threading.Event()

    def slow(ket):
        if threading.current_thread() is not threading.main_thread():
            started.set()
            release.wait(PATIENCE)
        return 7.0

    panel = open_panel(name, synchronous=False)
    assert panel.wait(PATIENCE)
    seen = []
    panel.observe(lambda change: change.new and seen.append(change.new.measure), "result")
    panel.measure = slow
    assert started.wait(PATIENCE)
    panel.measure = "formation"
    release.set()
    assert panel.wait(PATIENCE)
    assert set(seen) == {"formation"}
    assert panel.result.value == pytest.approx(rw.references.wootters(panel.state), abs=1e-9)
    assert not panel.busy


@pytest.mark.parametrize("name", PANELS)
def test_an_error_shows_as_text_and_the_panel_lives_on(open_panel, name):
    def broken(ket):
        raise RuntimeError("<b>broken</b>")

    def page():
        return "".join(each.value for each in shown(panel) if isinstance(each, w.HTML))

    panel = open_panel(name, synchronous=False)
    panel.measure = broken
    assert panel.wait(PATIENCE)
    assert "&lt;b&gt;broken" in page()
    assert "<b>broken" not in page()
    panel.measure = "formation"
    assert panel.wait(PATIENCE)
    assert "broken" not in page()
    assert plots_of(panel)


@pytest.mark.parametrize("name", SOLVING)
def test_a_linked_panel_follows_and_its_unlinked_twin_does_not(open_panel, name):
    source = open_panel("StatePanel", synchronous=False)
    linked, twin = open_panel(name, synchronous=False), open_panel(name)
    before = twin.result, [plot._json for plot in plots_of(twin)]
    for trait in ("state", "base"):
        traitlets.dlink((source, trait), (linked, trait))
    source.values = {"b": 0.5, "x": 0.5}
    source.base = math.e
    assert source.wait(PATIENCE)
    assert linked.wait(PATIENCE)
    assert linked.result.value == pytest.approx(math.log(2))
    assert (twin.result, [plot._json for plot in plots_of(twin)]) == before


@pytest.mark.parametrize("name", SOLVING)
def test_a_large_state_is_solved_and_drawn_small(open_panel, name):
    panel = open_panel(name)
    panel.state = rw.states.qubit_environment(16, 0.8, 0.15)
    assert panel.result.value == pytest.approx(rw.references.qubit_environment(16, 0.8, 0.15))
    sent = [each.get_state() for each in descendants(panel)]
    assert len(json.dumps(sent)) < 500_000


@pytest.mark.parametrize("name", PANELS)
def test_controls_and_plots_have_labels_and_figures_are_valid(open_panel, name):
    panel = open_panel(name)
    kinds = (w.Button, w.ToggleButton, w.Checkbox, w.Dropdown, w.FloatSlider, w.IntSlider, w.Text)
    controls = [each for each in descendants(panel) if isinstance(each, kinds)]
    assert controls
    assert all(each.description for each in controls)
    assert "rw-hint" in "".join(each.value for each in shown(panel) if isinstance(each, w.HTML))
    assert plots_of(panel)
    for plot in plots_of(panel):
        assert plot.label
        # Panels skip plotly's validation for speed, so a misspelt key would pass unseen.
        go.Figure(json.loads(plot._json))


@pytest.mark.parametrize("name", ["StatePanel", "HJWPanel", "SolverPanel", "SweepPanel"])
def test_with_no_controls_only_the_pictures_remain(open_panel, name):
    visible = list(shown(open_panel(name, controls=[])))
    kinds = (w.Button, w.ToggleButton, w.ToggleButtons, w.Dropdown, w.FloatSlider, w.Checkbox)
    assert not [each for each in visible if isinstance(each, kinds)]
    assert any(isinstance(each, Plot) for each in visible)
