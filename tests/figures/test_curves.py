import numpy as np
import plotly.graph_objects as go
import pytest

import roofwidgets as rw


def traces(figure):
    # The figures skip plotly's validation when they are made, so it is run here.
    go.Figure(figure.to_dict())
    return {trace.name: trace for trace in figure.data}


def test_points_lie_over_the_closed_form_with_their_error_below():
    curve = rw.sweep(
        rw.states.werner, [0.4, 0.7, 1], settings=rw.Settings(method="de", generations=3)
    )
    figure = curve.figure("weight p")
    shown = traces(figure)
    assert list(shown["solver"].x) == [0.4, 0.7, 1]
    np.testing.assert_array_equal(shown["solver"].y, curve.values)
    np.testing.assert_array_equal(shown["closed form"].y, curve.references)
    errors = shown["|solver − closed form|"]
    np.testing.assert_allclose(errors.y, curve.values - curve.references, atol=1e-15)
    assert max(errors.y) > 1e-3
    assert 10 ** figure.layout.yaxis2.range[1] > max(errors.y)
    assert (errors.yaxis, figure.layout.yaxis2.type) == ("y2", "log")
    assert figure.layout.xaxis.title.text == "weight p"
    assert "ebits" in figure.layout.yaxis.title.text


def test_a_figure_for_print_leaves_out_the_errors():
    figure = rw.sweep(rw.states.werner, [0.4, 0.7, 1]).figure(errors=False)
    assert traces(figure).keys() == {"solver", "closed form"}
    assert figure.layout.yaxis.domain == (0, 1) and figure.layout.xaxis.anchor == "y"


def test_without_a_formula_the_band_spans_the_bounds_and_breaks_at_a_failure():
    with pytest.warns(RuntimeWarning):
        curve = rw.sweep(lambda seed: rw.states.random([2, 3], 2, seed), [0, 1, -1, 3])
    shown = traces(curve.figure())
    first, second, _, last = curve.results
    band = shown["between the proven bounds"]
    assert list(band.x) == [0, 1, 1, 0, None, 3, 3, None]
    assert list(band.y[:4]) == [first.value, second.value, second.lower_bound, first.lower_bound]
    assert list(band.y[5:7]) == [last.value, last.lower_bound]
    assert "closed form" not in shown


def test_a_users_text_stays_text():
    figure = rw.sweep([rw.states.werner(1)], ["<b>a</b>"]).figure("<a href='x'>$t$</a>")
    assert list(traces(figure)["solver"].x) == ["&lt;b&gt;a&lt;/b&gt;"]
    assert not {"<", "$"} & set(figure.layout.xaxis.title.text)
