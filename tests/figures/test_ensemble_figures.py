import json

import numpy as np
import plotly.graph_objects as go
import pytest

import roofwidgets as rw
from roofwidgets import figures, states
from roofwidgets.figures import latex


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (100, "100"),
        (-1e-9, "0"),
        (0.25j, "0.25i"),
        (0.5 - 0.1234j, "(0.5-0.123i)"),
        (-0.2 + 1e-7j, "-0.2"),
    ],
)
def test_numbers_drop_what_rounds_to_zero(value, text):
    assert latex.number(complex(value)) == text


def test_a_small_weight_does_not_read_as_zero():
    assert latex.weight(3.2e-7) == r"3\times 10^{-7}"


def test_a_shortened_sum_keeps_its_largest_terms_and_says_so():
    assert latex.combination([0.1, 0.6, 0, -0.7], "abcd", most=2) == r"0.6\,b - 0.7\,d + \cdots"


def test_latex_lists_each_member_that_has_weight():
    mixer = np.array([[1, 1], [1, -1], [0, 0]]) / np.sqrt(2)
    text = figures.ensemble_latex(rw.decompose(np.diag([0.64, 0, 0, 0.36]), mixer))
    assert text.replace(r"\rangle", ">").splitlines()[1:-1] == [
        r"p_{1} &= 0.5, & E_{1} &= 0.9427, & |\psi_{1}> &= 0.8\,|00> + 0.6\,|11> \\",
        r"p_{2} &= 0.5, & E_{2} &= 0.9427, & |\psi_{2}> &= 0.8\,|00> - 0.6\,|11> \\",
        r"&& \textstyle\sum_i p_i E_i &= 0.9427\ \text{ebits}",
    ]


def test_latex_of_a_large_state_is_short_and_plain():
    text = figures.ensemble_latex(rw.decompose(states.qubit_environment(12, 0.8, 0.15)))
    assert text.isascii()
    assert "reduced from 2 by 4096 to 2 by 2" in text
    assert r"|a_{0}b_{0}\rangle" in text


@pytest.mark.parametrize(
    "draw", [figures.ensemble_members, figures.roof_geometry, figures.roof_profile]
)
@pytest.mark.parametrize("state", [states.ghz_w(0.7), states.werner(0.7), states.isotropic(0.95)])
def test_figures_pass_plotlys_own_validation(draw, state):
    drawn = draw(rw.decompose(state))
    assert len(go.Figure(json.loads(drawn.to_json())).data) == len(drawn.data) > 1


def test_the_still_disc_has_rho_between_its_members_and_their_average_above_the_roof():
    rho = states.decohered_bell(0.5, 0.3)
    above, side = (
        go.Figure(json.loads(draw(rw.decompose(rho), "disc").to_json()))
        for draw in (figures.roof_geometry, figures.roof_profile)
    )
    members, roof, average = (
        next(figure.select_traces({"name": name}))
        for figure, name in [(above, "members"), (side, "roof"), (side, "average")]
    )
    assert (members.x, average.x, average.y) == ((1, -1), (0.6,), (1,))
    height = np.interp(0.6, roof.x[::-1], roof.y[::-1])
    assert height == pytest.approx(rw.references.wootters(rho), abs=1e-4)


def test_the_area_of_the_members_is_the_average():
    result = rw.solve(states.random([2, 2], 3))
    bars = figures.ensemble_members(result.ensemble).data[0]
    assert np.dot(bars.width, bars.y) == pytest.approx(rw.references.wootters(result.state))


def test_a_picture_that_does_not_fit_is_refused():
    with pytest.raises(ValueError, match="rank 4"):
        figures.roof_geometry(rw.decompose(states.tiles()))
    with pytest.raises(ValueError, match="tetrahedron"):
        figures.roof_geometry(rw.decompose(states.werner(0.7)), "ball")


@pytest.mark.parametrize(
    "draw", [figures.ensemble_members, figures.roof_profile, figures.ensemble_latex]
)
def test_a_state_in_place_of_an_ensemble_is_told_the_cure(draw):
    with pytest.raises(TypeError, match="decompose"):
        draw(states.werner(0.7))


@pytest.mark.parametrize("rounding", [1e-14, -1e-14])
def test_a_ball_is_drawn_when_the_least_value_is_at_a_pole(rounding):
    def population(ket):
        return abs(ket[0, 0]) ** 2 + rounding * ket[3, 0].real

    ensemble = rw.decompose(np.diag([0.7, 0, 0, 0.3]), measure=population)
    colours = np.array(figures.roof_geometry(ensemble, "ball").data[0].surfacecolor)
    assert (colours.min(), colours.max()) == (0, 1)
