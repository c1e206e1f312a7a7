"""An oscillator with too few levels gets a hint, and a spin or a qudit gets none."""

import numpy as np
import pytest

import roofwidgets as rw
from roofwidgets.density.qobj import load_qutip

qutip = load_qutip()


def hint(state, **options):
    return " ".join(note for note in rw.as_state(state, **options).notes if "cutoff" in note)


def modes(levels):
    return qutip.destroy(levels) & qutip.qeye(levels), qutip.qeye(levels) & qutip.destroy(levels)


def split_light(levels):
    """Coherent light after a beam splitter, which is a product state if nothing is cut off."""
    a, b = modes(levels)
    splitter = (np.pi / 4 * (a.dag() * b - a * b.dag())).expm()
    return splitter * (qutip.coherent(levels, 1.5) & qutip.basis(levels, 0))


def squeezed_pair(levels):
    a, b = modes(levels)
    return (0.8 * (a.dag() * b.dag() - a * b)).expm() * qutip.basis([levels, levels])


def driven_cavity(levels):
    a, atom = qutip.destroy(levels) & qutip.qeye(2), qutip.qeye(levels) & qutip.destroy(2)
    hamiltonian = a.dag() * atom + a * atom.dag() + 0.45 * (a + a.dag())
    return qutip.steadystate(hamiltonian, [0.7 * a, 0.3 * atom])


def warm_oscillators(levels):
    a, b = modes(levels)
    return rw.states.gibbs(a.dag() * a + b.dag() * b + 0.3 * (a + a.dag()) * (b + b.dag()), 1)


@pytest.mark.parametrize("model", [split_light, squeezed_pair, driven_cavity, warm_oscillators])
def test_the_hint_goes_once_there_are_enough_levels(model):
    top = model(5).ptrace(0).diag()[-1].real
    assert f"{100 * top:.2g}% in subsystem 0" in hint(model(5))
    assert hint(model(16)) == ""


def test_the_summary_has_the_hint_and_following_it_gives_the_true_value(tmp_path):
    result = rw.solve(split_light(5))
    assert "cutoff" in result.summary()
    result.save(tmp_path / "light.npz")
    assert rw.load_result(tmp_path / "light.npz").notes == result.notes
    assert rw.eof(split_light(20)) < 1e-6


@pytest.mark.parametrize(
    "arguments",
    [{"state": split_light(5)}, {"state": split_light, "sliders": {"levels": [5, 6]}}],
    ids=["one state", "a function"],
)
def test_the_state_panel_has_the_hint(arguments):
    def texts(widget):
        yield str(getattr(widget, "value", ""))
        for child in getattr(widget, "children", ()):
            yield from texts(child)

    panel = rw.StatePanel(**arguments, synchronous=True)
    assert "".join(texts(panel)).count("1.4% in subsystem 0") == 1
    panel.close()


@pytest.mark.parametrize("spare", [2, 11])
def test_the_hint_outlasts_a_partial_trace(spare):
    state = (split_light(5) & qutip.basis([spare, 1])).proj()
    assert "1.4% in subsystem 0" in hint(state, keep=[2, 3])


def test_other_dims_get_their_own_hint():
    state = rw.as_state(split_light(6))
    assert hint(state, part=[1]) == hint(state) != ""
    assert hint(state, dims=[2, 2, 3, 3]) == ""


@pytest.mark.parametrize("spin", [1, 1.5, 2, 3])
def test_spins_get_no_hint(spin):
    operators = qutip.jmat(spin)
    one = qutip.qeye_like(operators[0])
    field = (operators[2] & one) + (one & operators[2])
    turned = qutip.spin_coherent(spin, 1, 0.3)
    assert hint((-0.4j * (operators[2] & operators[2])).expm() * (turned & turned)) == ""
    for coupling in (0 * field, sum(j & j for j in operators), operators[0] & operators[0]):
        for temperature in (0.5, 1.5):
            assert hint(rw.states.gibbs(0.2 * coupling - field, temperature)) == ""


@pytest.mark.parametrize("dims", [[4, 2], [4, 4], [5, 5], [8, 2]])
def test_random_states_get_no_hint(dims):
    states = (rw.states.random(dims, rank, seed) for rank in (1, 3, None) for seed in range(20))
    assert not any(map(hint, states))
