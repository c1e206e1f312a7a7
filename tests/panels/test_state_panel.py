import io
import math
import re

import numpy as np
import pytest
import traitlets

import roofwidgets as rw
from roofwidgets.states.catalogue import FAMILIES
from roofwidgets.widgets.controls import descendants
from roofwidgets.widgets.export import Download
from roofwidgets.widgets.runner import PAGE_LOCK

from .finding import labelled, of_class, plots

NEGATIVE = "0.55 0 0 0.5\n0 0.02 0 0\n0 0 -0.07 0\n0.5 0 0 0.5"


def binary_entropy(p):
    return -p * math.log2(p) - (1 - p) * math.log2(1 - p)


def dephased_eof(c, t):
    concurrence = c * abs(math.sin(t / 2)) - (1 - c**2) / 2
    return binary_entropy((1 + math.sqrt(1 - concurrence**2)) / 2)


def dense(state):
    return rw.as_state(state).to_qobj().full()


def send(panel, data, name=None):
    """Paste `data`, or upload it under `name`, as the browser does."""
    data = data.encode() if isinstance(data, str) else data
    of_class(panel, "rw-paste")._handle_custom_msg(
        {"name": name, "size": len(data)}, [memoryview(data)]
    )


@pytest.fixture
def own(make):
    panel = make(rw.StatePanel)
    panel.controls["family"].label = "Your own state"
    return panel


def test_a_slider_changes_every_number_and_picture(make):
    panel = make(rw.StatePanel)
    panel.controls["c"].value = 0.9
    rho = rw.states.dephased_qubits(0.9, 2.5)
    assert panel.values == {"c": 0.9, "t": 2.5, "omega": 1}
    assert panel.result.value == pytest.approx(dephased_eof(0.9, 2.5), abs=1e-10)
    assert f"{dephased_eof(0.9, 2.5):.6f} ebits" in of_class(panel, "rw-answer").value
    assert "Wootters" in of_class(panel, "rw-answer").value
    assert f"{rho.purity():.4f}" in of_class(panel, "rw-pairs").value
    transposed = rho.full().reshape(2, 2, 2, 2).transpose(0, 3, 2, 1).reshape(4, 4)
    assert f"{-np.linalg.eigvalsh(transposed)[0]:.4f}" in of_class(panel, "rw-pairs").value
    np.testing.assert_allclose(plots(panel)[2].figure.data[0].y, rho.eigenenergies()[::-1])
    assert plots(panel)[1].figure == rw.figures.density_matrix(rho)


@pytest.mark.parametrize("name", FAMILIES)
def test_every_preset_and_slider_end_gives_the_state_that_the_code_rebuilds(make, name):
    panel = make(rw.StatePanel)
    panel._runner.close()  # The solver's part is tested elsewhere.
    panel.controls["family"].value = name
    moves = [(panel.controls["presets"], preset) for preset in FAMILIES[name].presets]
    for parameter in FAMILIES[name].parameters:
        ends = (min(parameter.high, 10) if parameter.integer else parameter.high, parameter.low)
        moves += [(panel.controls[parameter.name], end) for end in ends]
    for control, value in moves:
        control.value = value
        assert not panel.error
        assert {key: panel.controls[key].value for key in panel.values} == panel.values
        scope = {}
        exec(labelled(panel, "Copy as code").text, scope)
        np.testing.assert_allclose(rw.as_state(scope["rho"]).factor, panel.state.factor)


def test_a_preset_is_lit_only_while_the_sliders_match_it(make):
    panel = make(rw.StatePanel, family="werner")
    panel.controls["presets"].value = "The singlet"
    assert panel.result.value == pytest.approx(1)
    panel.controls["p"].value = 0.5
    assert panel.controls["presets"].value is None
    panel.controls["p"].value = 1
    assert panel.controls["presets"].value == "The singlet"


def test_a_slider_is_held_inside_its_coupled_limit(make):
    panel = make(rw.StatePanel, family="decohered_bell", values={"b": 0.1, "x": 0})
    panel.controls["x"].value = 0.5
    assert panel.controls["x"].value == pytest.approx(0.3)


def test_traits_steer_the_controls(make):
    panel = make(rw.StatePanel)
    panel.values = {"t": 20}
    assert (panel.controls["t"].value, panel.controls["c"].value) == (20, 0.7)
    panel.base = math.e
    assert f"{dephased_eof(0.7, 20) * math.log(2):.6f} nats" in of_class(panel, "rw-answer").value
    panel.family = rw.states.werner
    assert (panel.family, panel.values) == ("werner", FAMILIES["werner"].defaults)
    assert "t" not in panel.controls
    panel.state = [0.6, 0, 0, 0.8]
    assert (panel.family, panel.values) == (None, {})
    assert panel.controls["family"].label == "Your own state"


@pytest.mark.parametrize(
    ("name", "value"),
    [("family", "nope"), ("values", {"z": 1}), ("values", {"c": 7}), ("state", [1, 2, 3])],
)
def test_a_bad_trait_is_refused_and_changes_nothing(make, name, value):
    panel = make(rw.StatePanel)
    before = panel.family, panel.values, panel.state, panel.result
    with pytest.raises(ValueError, match=r"\w"):
        setattr(panel, name, value)
    assert (panel.family, panel.values, panel.state, panel.result) == before


def test_family_and_values_can_be_linked(make):
    first, second = make(rw.StatePanel), make(rw.StatePanel)
    for name in ("family", "values"):
        traitlets.link((first, name), (second, name))
    first.controls["family"].value = "werner"
    second.controls["p"].value = 0.9
    assert first.values == second.values == {"p": 0.9, "d": 2}


def test_single_parameters_can_be_shown(make):
    panel = make(rw.StatePanel, controls=["t"])
    hidden = {
        name
        for name, control in panel.controls.items()
        if {"rw-hidden", "rw-withheld"} & set(control._dom_classes)
    }
    assert panel.controls.keys() - hidden == {"t", "parameters"}


def test_an_unfinished_search_is_shown_as_a_bound(make):
    with PAGE_LOCK:  # The search cannot begin, let alone end, before the click.
        panel = make(rw.StatePanel, family="horodecki", synchronous=False)
        labelled(panel, "Stop here").click()
    assert panel.wait(60)
    assert panel.result.stop_reason is rw.StopReason.CALLBACK
    assert f"≤ {panel.result.value:.6f}" in of_class(panel, "rw-answer").value


def test_a_long_search_shows_its_best_so_far(make, monkeypatch):
    panel, shown = make(rw.StatePanel), []
    monkeypatch.setattr("roofwidgets.panels.state.panel._SECONDS_BEFORE_PROGRESS", -1)
    of_class(panel, "rw-answer").observe(lambda change: shown.append(change.new), "value")
    panel.controls["c"].value = 0.9
    assert "Still searching" in shown[0]
    assert float(re.search(r"≤ ([\d.]+) ebits", shown[0])[1]) > dephased_eof(0.9, 2.5)
    assert "≤" not in shown[-1]


def test_exports(make, tmp_path):
    panel = make(rw.StatePanel)
    files = {d.filename: d.contents() for d in descendants(panel) if isinstance(d, Download)}
    (tmp_path / "saved.npz").write_bytes(files["result.npz"])
    assert rw.load_result(tmp_path / "saved.npz").value == pytest.approx(dephased_eof(0.7, 2.5))
    assert files["state.html"].count(b"Plotly.newPlot(") >= 2


def test_pasted_text_is_read_and_its_code_rebuilds_it(own):
    send(own, "0.6|00> + 0.8i|11>")
    assert own.result.value == pytest.approx(binary_entropy(0.36))
    assert "Read the pasted text: a pure state on 2 × 2" in own._own.report.value
    scope = {}
    exec(labelled(own, "Copy as code").text, scope)
    np.testing.assert_allclose(dense(scope["rho"]), dense(own.state), atol=1e-15)


def test_your_own_state_is_still_there_after_a_look_at_a_family(make):
    panel = make(rw.StatePanel, [0.6, 0, 0, 0.8])
    given = panel.state
    panel.controls["family"].value = "werner"
    assert panel.state.rank == 4
    panel.controls["family"].label = "Your own state"
    assert panel.state is given


def test_a_bad_input_keeps_the_last_state_and_a_repair_retries_it(own):
    before = own.state, own.result
    send(own, NEGATIVE)
    assert (own.state, own.result) == before
    assert "rw-error" in own._own.report.value
    labelled(own, "Repair").value = "clip"
    assert "rw-error" not in own._own.report.value
    assert "rw-warning" in own._own.report.value
    np.testing.assert_allclose(dense(own.state), dense(rw.parse_state(NEGATIVE, repair="clip")))


def test_dimensions_are_asked_for_and_the_cut_can_be_moved(own):
    file = io.BytesIO()
    np.save(file, np.array([1, 0, 0, 1, 0, 0, 0, 0]) / math.sqrt(2))
    send(own, file.getvalue(), "ket.npy")
    assert "dims=[2, 4]" in own._own.report.value
    labelled(own, "Dimensions").value = "2×2×2"
    assert own.result.value == pytest.approx(0, abs=1e-12)
    labelled(own, "Side A").value = "[0, 2]"
    assert own.result.value == pytest.approx(1)
    labelled(own, "Side A").value = "first"
    assert "Side A takes whole numbers" in own._own.report.value


def test_rescaling_is_reported_in_the_panel_and_not_as_a_warning(own, recwarn):
    send(own, "1 0 0 1\n0 0 0 0\n0 0 0 0\n1 0 0 1")
    assert "trace" in own._own.report.value
    assert not recwarn.list


def test_an_upload_that_is_too_large_gets_advice(own):
    of_class(own, "rw-paste")._handle_custom_msg({"name": "big.npy", "size": 20 * 2**20}, [])
    assert "20.0 MiB" in own._own.report.value
    assert "read_state" in own._own.report.value


def test_one_of_several_arrays_in_a_file_can_be_chosen(own):
    file = io.BytesIO()
    np.savez(file, before=[1.0, 0, 0, 0], after=np.sqrt([0.5, 0, 0, 0.5]))
    assert "rw-hidden" in labelled(own, "Array or sheet")._dom_classes
    send(own, file.getvalue(), "run.npz")
    assert "rw-hidden" not in labelled(own, "Array or sheet")._dom_classes
    labelled(own, "Array or sheet").value = "after"
    assert own.result.value == pytest.approx(1)


def test_names_and_cells_stay_text(own):
    send(own, "1,0\n0,<img src=x>", "<script>.csv")
    assert "&lt;script&gt;.csv" in own._own.report.value
    assert "<img" not in own._own.report.value


def test_the_next_state_starts_from_the_last_ensemble():
    panel = rw.StatePanel(family="horodecki", values={"a": 0.3}, synchronous=True)
    first, panel.values = panel.result, {"a": 0.31}
    assert (first.history[0].stage, panel.result.history[0].stage) == ("evolution", "bfgs")
    assert panel.result.value == pytest.approx(rw.eof(panel.state), abs=1e-10)
    panel.close()
