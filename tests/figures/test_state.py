import json

import numpy as np
import plotly.graph_objects as go
import pytest

import roofwidgets as rw
from roofwidgets.figures import style
from roofwidgets.figures.equation import narrowed
from roofwidgets.figures.matrix import complex_text, shown_basis


def matrix_drawn(figure):
    """The matrix that the squares stand for, up to its scale."""
    squares = figure.data[0]
    sides = np.array(squares.width)
    rows = np.rint(np.array(squares.base) + sides / 2).astype(int)
    matrix = np.zeros((rows.max() + 1,) * 2, complex)
    matrix[rows, squares.x] = sides**2 * np.exp(1j * np.pi * np.array(squares.marker.color))
    return matrix / matrix.trace()


def test_squares_show_modulus_and_phase():
    rho = rw.states.random([2, 3], seed=4)
    figure = rw.figures.density_matrix(rho)
    np.testing.assert_allclose(matrix_drawn(figure), rho.full(), atol=2e-4)
    assert figure.layout.yaxis.ticktext == ("|00⟩", "|01⟩", "|02⟩", "|10⟩", "|11⟩", "|12⟩")


def test_a_large_state_is_drawn_reduced_with_its_entanglement_intact():
    state = rw.states.qubit_environment(16, 0.8, 0.1)
    factor, labels, note = shown_basis(state)
    assert len(labels) == 4
    assert note == "reduced from 2 × 65536 to 2 × 2"
    assert rw.references.wootters(factor @ factor.conj().T) == pytest.approx(
        rw.references.qubit_environment(16, 0.8, 0.1)
    )
    assert note in rw.figures.density_matrix(state).layout.title.text


def test_a_state_that_does_not_reduce_shows_its_most_populated_kets():
    rho = rw.states.random([7, 7], rank=3)
    factor, labels, note = shown_basis(rw.as_state(rho))
    populations = rho.diag().real
    kept = np.sort(np.argsort(-populations)[:32])
    assert labels == [f"|{index // 7}{index % 7}⟩" for index in kept]
    np.testing.assert_allclose(np.linalg.norm(factor, axis=1) ** 2, populations[kept])
    assert note == "the 32 most populated of 49 kets"


def test_spectrum_shows_the_eigenvalues():
    rho = rw.states.random([3, 3], seed=1)
    np.testing.assert_allclose(rw.figures.spectrum(rho).data[0].y, rho.eigenenergies()[::-1])


@pytest.mark.parametrize("draw", ["density_matrix", "spectrum"])
def test_figures_pass_the_validation_that_was_skipped(draw):
    figure = getattr(rw.figures, draw)(rw.states.dephased_qubits(0.7, 2.5))
    assert go.Figure(json.loads(figure.to_json())).data[0].type == "bar"


def test_a_figure_can_be_edited_in_the_usual_way_without_touching_the_next():
    figure = rw.figures.spectrum(rw.states.werner(0.5))
    figure.update_layout(title="Mine", xaxis_title="λ", template_layout_font_size=30)
    figure.update_traces(marker_color="red")
    drawn = json.loads(figure.to_json())
    assert drawn["layout"]["title"]["text"] == "Mine"
    assert drawn["layout"]["xaxis"]["title"] == {"text": "λ"}
    assert drawn["data"][0]["marker"]["color"] == "red"
    assert style.figure().layout.template.layout.font.size == 12


@pytest.mark.parametrize(
    ("entry", "text"),
    [(0.5, "0.5"), (-0.25j, "−0.25i"), (0.1 - 0.2j, "0.1−0.2i"), (-1e-9 + 1e-9j, "0")],
)
def test_complex_text(entry, text):
    assert complex_text(complex(entry)) == text


def test_escaped_text_holds_no_markup():
    assert not set("<>%$") & set(style.escape("<b>%{x}$a$</b>"))


def test_a_narrowed_basis_names_one_number_of_kets():
    basis = narrowed(shown_basis(rw.as_state(rw.states.random([6, 40], rank=2))))
    assert basis.note == "reduced from 6 × 40 to 6 × 12; the 12 most populated kets"


@pytest.mark.parametrize("degrees", [45, 90, 135])
@pytest.mark.parametrize("shares", [(0.11, 0.79, 0.1), (0.29, 0.67, 0.04)], ids=["red", "green"])
def test_conjugate_phases_differ_in_lightness_for_an_eye_that_lacks_one_colour(degrees, shares):
    wheel = np.array([list(bytes.fromhex(each[1:])) for each in style.PHASES]) / 255

    def luminance(phase):
        colour = [np.interp(phase, np.linspace(-180, 180, 5), channel) for channel in wheel.T]
        return np.power(colour, 2.2) @ shares

    assert luminance(-degrees) > 2 * luminance(degrees)
