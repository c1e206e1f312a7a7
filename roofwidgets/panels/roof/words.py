"""What the roof panel says about each of its pictures."""

import math

import numpy as np

from ...figures.ensemble import ket_label
from ...figures.matrix import ket_text, shown_basis
from ...results import Ensemble
from ...teaching.geometry import Scenery, is_qubit
from ...teaching.plane import Plane

NAMES = {
    "disc": "Disc",
    "ball": "Bloch ball",
    "tetrahedron": "Tetrahedron",
    "curve": "Curve and hull",
    "plane": "Plane",
}
#: Each with the controls that it speaks of.
HINTS: dict[str, tuple[str, list[str]]] = {
    "disc": ("Drag ψ₁ round the rim until the average sits on the roof. Then drag ρ.", []),
    "ball": (
        "Drag the angle: the chord swings about ρ. How near does the average come to the roof?",
        ["angle"],
    ),
    "tetrahedron": (
        "Press Random, then Best. Where do the members go, and what stays put?",
        ["random", "best"],
    ),
    "curve": (
        "Press Random, then Best. At which fidelities do the best members gather?",
        ["random", "best"],
    ),
    "plane": (
        "Press Random, then Best. The average moves only up and down: where must it stop?",
        ["random", "best"],
    ),
}
_CAPTIONS = {
    "disc": "The rim holds pure states, the inside their mixtures, and a chord through ρ is an "
    "ensemble. From the side, each pure state stands as high as its {label}, and the thick line "
    "is the near half of the rim. The roof is the lowest that any chord can pass, and is made "
    "of the blue beams.",
    "ball": "The sphere holds every superposition of ρ's eigenvectors, v₁ = {v1} and v₂ = {v2}. An "
    "ensemble is points on it, with ρ as their centre of mass. From the side those pure states "
    "fill the grey band, and its hull is the roof: the {extreme} average at each weight of {pole}.",
    "qubit": "The sphere holds the qubit's pure states, coloured by their {label}. An ensemble is "
    "points on it, with ρ as their centre of mass.{free} From the side the pure states fill the "
    "grey band, and its hull is the roof: the {extreme} average at each weight of {pole}.",
    "tetrahedron": "A state stands at its correlations ⟨XX⟩, ⟨YY⟩ (towards the back) and ⟨ZZ⟩, and "
    "ρ at its members' centre of mass. Bell mixtures fill the tetrahedron; those in the octahedron "
    "are separable. From the side, the roof is the {extreme} average at each weight of the "
    "heaviest Bell state.",
    "curve": "Pure states fill the grey band. An average is a centre of mass of such points, so it "
    "can reach the band's convex hull and no further: that is the roof. Where the band's edge "
    "bends the wrong way, the roof spans it with a straight line.",
}
_FREE = {
    "axis": " The roof is zero on the green axis, where ρ is diagonal.",
    "octahedron": " The roof is zero in the green octahedron, the mixtures of stabiliser states.",
}
_V1 = " The ket v₁ is the eigenvector on ρ's side of the ball."
_CHI = " The ket χ marks the direction in which the roof rises fastest at ρ."


def caption(picture: str, ensemble: Ensemble, scenery: Scenery | None) -> str:
    measure, state = ensemble.measure, ensemble.state
    words = {"label": ket_label(measure), "extreme": "highest" if measure.maximise else "lowest"}
    words["pole"] = scenery.pole_name if scenery else "one ket"
    if picture == "ball" and is_qubit(state):
        text = _CAPTIONS["qubit"].format(**words, free=_FREE.get(measure.free_shape, ""))
        return text + {"χ": _CHI, "v₁": _V1}.get(words["pole"], "")
    if picture == "ball":
        basis = shown_basis(state, measure)
        rows = np.diag(state.eigenvalues**-0.5)
        words["v1"], words["v2"] = (ket_text(basis, row, decimals=2) for row in rows)
    text = _CAPTIONS[picture].format(**words)
    return text + _CHI if words["pole"] == "χ" else text


def plane_caption(ensemble: Ensemble, plane: Plane | None) -> str:
    side = "above" if ensemble.measure.maximise else "below"
    text = (
        f"Each ket stands at its {ket_label(ensemble.measure)} and at its mean of one operator, W. "
        "Every ensemble of ρ has the same mean of W, so the average stays on the dotted line. "
        "Faint members may lie outside the picture. The blue line is a plane, seen from its edge."
    )
    if plane is None:
        return text
    if plane.is_proven and not plane.form.any():
        return (
            f"{text} Here the roof is zero, so W = 0 will do, and all the kets stand in one line."
        )
    if plane.is_proven:
        least = math.floor(1e4 * plane.height) / 1e4
        return f"{text} It is proven that no ket is below it, so no average is below {least:.4f}."
    return f"{text} The plane is an estimate: no ket that was tried is {side} it."
