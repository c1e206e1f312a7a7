"""The panel that shows why the smallest average is called a roof."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import ipywidgets as w
import numpy as np
import plotly.graph_objects as go

from ...density import State
from ...figures import disc as stills
from ...figures import geometry as drawings
from ...figures import style
from ...figures.witness import clearances, edge_view
from ...measures import Measure
from ...publish.frames import LIVE_ONLY
from ...publish.inputs import Buttons, Input, Selector
from ...results import Ensemble, Result
from ...solver.history import CUT_SHORT
from ...solver.settings import Settings
from ...teaching.disc import Disc, disc_of
from ...teaching.geometry import (
    Scenery,
    cut_to_rank_two,
    is_nearly_rank_two,
    pictures_of,
    scenery_of,
    why_no_picture,
)
from ...teaching.moves import Moves, Position
from ...teaching.plane import Plane, plane_of
from ...widgets import markup
from ...widgets.controls import button, row, set_choices, set_visible, stack, toolbar
from ...widgets.plot import Plot
from ...widgets.runner import Request
from ..base.follower import proven_at_rest
from ..base.sourced import SourcedState, family_state
from ..mixing import MixingPanel
from .disc import DiscView
from .words import HINTS, NAMES, caption, plane_caption

_BELL_WEIGHTS = {"phi_plus": 0.65, "phi_minus": 0.2, "psi_plus": 0.1, "psi_minus": 0.05}
_EXAMPLES: dict[str, tuple[str, str, dict[str, float]]] = {
    "disc": ("Rank 2", "decohered_bell", {"b": 1 / 3, "x": 1 / 3}),
    "tetrahedron": ("Bell mixture", "bell_mixture", _BELL_WEIGHTS),
    "curve": ("Isotropic", "isotropic", {"fidelity": 0.87, "d": 4}),
}
# A proof replaces the estimated plane if it has this share of the value, so that members touch it.
_CLOSE_PROOF = 0.97
# Far enough from the best chord, which stands upright.
_OPENING_DIRECTION = math.radians(200)


class RoofPanel(MixingPanel):
    """The roof as geometry.

    Two qubits of rank 2 are drawn on a disc, where ρ and the members can be dragged. Any state of
    rank 2 is drawn in the Bloch ball of its range, a mixture of Bell states in their tetrahedron,
    and an isotropic state on the pure-state curve and its convex hull. Every other mixed state is
    drawn with the plane that lies under its pure states.

    Parameters
    ----------
    state
        Anything that `as_state` takes. By default, an example of the picture.
    picture
        "disc", "ball", "tetrahedron", "curve" or "plane": which to prefer if there are several.
    start, seed, settings
        As for `HJWPanel`.
    **options
        As for `HJWPanel`. The controls are "example", "picture", "members", "angle", "phase",
        "add", "undo", "eigen", "random", "best", "measure", "unit" and "export".

    Attributes
    ----------
    state, measure, base, ensemble, result
        As for `HJWPanel`. One link from its `ensemble` makes this panel follow the hand mixing.
        A drag on the disc changes `ensemble`, and a drag of ρ changes `state` too.

    Examples
    --------
    >>> import roofwidgets as rw, traitlets
    >>> mixer, roof = rw.HJWPanel(rw.states.werner(0.7)), RoofPanel()
    >>> link = traitlets.dlink((mixer, "ensemble"), (roof, "ensemble"))
    >>> roof.state.rank
    4
    >>> mixer.close()
    >>> roof.close()
    """

    def __init__(
        self,
        state: Any = None,
        *,
        picture: str | None = None,
        start: Any = None,
        seed: int = 0,
        settings: Settings | None = None,
        **options: Any,
    ) -> None:
        if picture not in (None, *NAMES):
            raise ValueError(f"picture={picture!r} is not known. Choose from {list(NAMES)}.")
        if state is None and picture and not isinstance(start, Ensemble):
            state = family_state(*_EXAMPLES.get(picture, _EXAMPLES["disc"])[1:]).state
        self._disc: Disc | None = None
        self._in_exercise = False
        #: The state whose pictures are on offer.
        self._pictured: State | None = None
        super().__init__(state, start, seed, settings, **options)
        self._preferred, self._wants_plane = picture, picture == "plane"
        self._picture = self._control("picture", w.ToggleButtons(), self._choose_picture)
        offers = [self._offer(name) for name in _EXAMPLES]
        self._examples = self._control("example", toolbar(w.HTML("Examples"), *offers))
        self._examples.add_class(LIVE_ONLY)
        drop = button(
            "Drop them and draw", "Go to the state that has only the two large eigenvalues"
        )
        self._drop = self._watch(drop, self._drop_faint_eigenvalues)
        self._left = Plot("The ensemble around ρ", height=310)
        self._right = Plot("The pure states and the roof, from the side", height=310)
        self._reason, self._caption, self._facts = w.HTML(), w.HTML(), w.HTML()
        self._plots = row(self._left, self._right)
        self._disc_view = DiscView()
        self._disc_view.observe(self._guard()(self._follow_hand), "move")
        self._scene = stack(
            self._disc_view,
            self._plots,
            self._caption,
            toolbar(self._angle, self._phase),
            toolbar(self._members, *self._edits, *self._jumps),
        )
        choices = toolbar(self._drop, self._examples, self._picture, self._facts)
        body = stack(self._reason, choices.add_class("rw-spread"), self._scene)
        self._finish(body, filename="roof.html")

    def _offer(self, picture: str) -> w.Button:
        label, family, values = _EXAMPLES[picture]

        def load() -> None:
            self._preferred = picture
            # Set first, since the other measures may not be defined for the example.
            if not self._measure.bipartite:
                self.measure = "formation"
            self._subject.go(family, values)

        return self._watch(button(label, f"A state with the picture: {NAMES[picture]}"), load)

    def _drop_faint_eigenvalues(self) -> None:
        self._subject.change(sourced=SourcedState.of(cut_to_rank_two(self.state)))

    def _inputs(self) -> Iterator[Input]:
        yield Buttons("drop", [self._drop])
        yield Selector("picture", [self._picture])
        yield from super()._inputs()

    def _choose_picture(self) -> None:
        self._preferred = self._picture.value
        self._draw()

    def serve_exercise(self, target: float | None) -> None:
        """Leave the hints to an exercise, and hold ρ still, since the question is about it."""
        self._in_exercise = self._disc_view.pinned = True
        self._set_hint("")

    # The disc

    def _disc_for(self, mixer: np.ndarray) -> Disc:
        self._disc = disc_of(self.state, mixer, self._disc)
        return self._disc

    @property
    def _is_on_disc(self) -> bool:
        return self._pictured is self.state and self._picture.value == "disc"

    def _follow_hand(self, _change: Any) -> None:
        move, disc = self._disc_view.take_move(), self._disc
        if disc is None or not self._is_on_disc:
            return
        place = move["rho"]["x"], move["rho"]["y"]
        if math.dist(place, disc.centre) < 1e-9:
            self._moves.follow(Position(disc.chord(move["direction"])))
            self._moved()
            return
        disc = self._disc = disc.moved_to(*place)
        self._moves_state, self._moves = disc.state, Moves(Position(disc.chord(move["direction"])))
        self._awaits_best = False
        self._subject.change(sourced=SourcedState.of(disc.state))

    def _reset_moves(self, position: Position | None = None) -> None:
        super()._reset_moves(position)
        self._is_own_choice = self._start in (None, "random")

    def _bring_onto_disc(self) -> None:
        """Where the panel itself chose the first ensemble, choose one that the disc can show."""
        position = self.position
        disc = self._disc_for(position.mixer)
        if disc.places_of(position.mixer) is None:
            chord = Position(disc.chord(_OPENING_DIRECTION))
            self._moves = Moves(self._random_position(2) if self._start == "random" else chord)

    def _random_position(self, members: int) -> Position:
        if not self._is_on_disc:
            return super()._random_position(members)
        # Real combinations of a chord's ends stay on the disc.
        turn = np.linalg.qr(self._rng.standard_normal((members, 2)))[0]
        return Position(turn @ self._disc_for(self.position.mixer).chord(0))

    def _position_of(self, result: Result) -> Position:
        if not self._is_on_disc:
            return super()._position_of(result)
        mixer = result.ensemble.mixer
        return Position(self._disc_for(mixer).with_real_phases(mixer), by_hand=False)

    # Drawing

    def _pictures_of(self, state: State, measure: Measure) -> list[str]:
        """The plane shows the least, so it is on offer only where it is needed or was asked for."""
        pictures = pictures_of(state, measure)
        has_plane = state.rank > 1 and (self._wants_plane or not pictures)
        return [*pictures, "plane"] if has_plane else pictures

    def _forget(self) -> None:
        self._sceneries: dict[str, Scenery] = {}
        self._plane: Plane | None = None
        self._pictured, self._pictures = self.state, self._pictures_of(self.state, self._measure)
        choices = [(NAMES[picture], picture) for picture in self._pictures]
        with self._quietly():
            set_choices(self._picture, choices)
            if self._pictures:
                preferred = self._preferred in self._pictures
                self._picture.value = self._preferred if preferred else self._pictures[0]
        set_visible(self._picture, len(choices) > 1)
        set_visible(self._drop, self._pictures == ["plane"] and is_nearly_rank_two(self.state))
        if self._is_own_choice and self._is_on_disc:
            self._bring_onto_disc()
        self._is_own_choice = False

    def _prepare(self, request: Request, ensemble: Ensemble) -> bool:
        def keep(sceneries: dict[str, Scenery]) -> None:
            self._sceneries = sceneries
            self._draw()

        pictures = pictures_of(ensemble.state, ensemble.measure)
        request.publish(
            keep, {name: scenery_of(ensemble, name) for name in pictures if name != "disc"}
        )
        return bool(pictures) or ensemble.state.rank > 1

    def _study(self, request: Request, result: Result) -> None:
        def keep(plane: Plane) -> None:
            self._plane = plane
            self._draw()

        if "plane" not in self._pictures_of(result.state, result.ensemble.measure):
            return
        # The plane that a solve may bring is only meant to clear zero.
        request.publish(keep, plane_of(result, estimated=True))
        if not result.draft:
            # With its cheap bound gone, the proof gives a witness even where that bound is higher.
            proof = proven_at_rest(replace(result, lower_bound=0.0, plane=None), request)
            if proof.plane is not None and proof.lower_bound > _CLOSE_PROOF * proof.value:
                request.publish(keep, plane_of(proof))

    def _figures(self) -> Sequence[go.Figure | None]:
        if not self._is_on_disc:
            return [self._left.figure, self._right.figure]
        ensemble = self._current
        disc = self._disc_for(ensemble.mixer)
        return [stills.from_above(disc, ensemble), stills.along_the_line(disc, ensemble)]

    def _draw(self) -> None:
        ensemble = self._current
        set_visible(self._scene, bool(self._pictures))
        if not self._pictures:
            self._reason.value = markup.note(why_no_picture(ensemble.state, ensemble.measure))
            self._set_hint("Pick an example below." if self._is_offered("example") else "")
            self._left.figure = self._right.figure = None
            self._facts.value = ""
            return
        picture = self._picture.value
        best = None if self.result is None else self.result.value
        is_noisy = self._pictures == ["plane"] and is_nearly_rank_two(ensemble.state)
        reason = why_no_picture(ensemble.state, ensemble.measure) if is_noisy else ""
        self._reason.value = markup.note(reason)
        hint, needed = HINTS[picture]
        can_follow = not self._in_exercise and all(map(self._is_offered, needed))
        self._set_hint(hint if can_follow else "")
        if picture == "plane":
            self._caption.value = markup.soft(plane_caption(ensemble, self._plane))
        else:
            self._caption.value = markup.soft(
                caption(picture, ensemble, self._sceneries.get(picture))
            )
        set_visible(self._disc_view, picture == "disc")
        set_visible(self._plots, picture != "disc")
        solver = self._solver_text()
        cut_short = self.result and self.result.stop_reason in CUT_SHORT
        if picture == "disc":
            if cut_short:
                solver += ", stopped early"
            self._disc_view.show(self._disc_for(ensemble.mixer), ensemble, solver)
            self._left.figure = self._right.figure = None
            self._facts.value = ""
            return
        average = markup.amount(ensemble.average, ensemble.unit, 4)
        name = "Solver, stopped early" if cut_short else "Solver"
        self._facts.value = markup.facts({"Average": average, name: solver})
        if picture == "plane":
            self._draw_plane(ensemble)
            return
        if (scenery := self._sceneries.get(picture)) is None:
            # The last picture stays for the moment, since a new WebGL scene is slow to make.
            if self._left.figure is None:
                self._left.figure = self._right.figure = style.message("Drawing…")
            return
        side = drawings.side_view(scenery, ensemble, best)
        if picture == "curve":
            self._left.figure, self._right.figure = side, drawings.shortfall(scenery, ensemble)
        else:
            self._left.figure, self._right.figure = drawings.solid_view(scenery, ensemble), side

    def _draw_plane(self, ensemble: Ensemble) -> None:
        if self._plane is None:
            self._left.figure = self._right.figure = style.message("Drawing…")
            return
        self._left.figure = edge_view(self._plane, ensemble)
        self._right.figure = clearances(self._plane, ensemble)
