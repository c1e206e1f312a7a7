"""What HJWPanel and RoofPanel share: an ensemble, the controls that mix it, and the solver's."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import ipywidgets as w
import numpy as np
import plotly.graph_objects as go
import traitlets

from .. import measures, states
from ..density import ReadOptions, State, state_of
from ..figures.latex import ensemble_latex
from ..publish.inputs import Buttons, Input, Slider
from ..results import Ensemble, Result, decompose
from ..results.table import csv_text, ensemble_table
from ..solver.projections import random_mixers
from ..solver.settings import Settings, checked_seed, checked_settings
from ..teaching.mixing import with_plain_phases
from ..teaching.moves import Moves, Position, mixer_from
from ..widgets import markup
from ..widgets.controls import button, dropdown, set_choices, set_visible, slider, toolbar
from ..widgets.export import Copy, Download, page_download
from ..widgets.runner import Request
from .base.follower import Follower, draft_text
from .base.panel import Panel
from .base.sourced import SourcedState, take_reading

_NAMED_STARTS = ("eigen", "random", "best")
# Enough of a turn that the mixer is no dull identity, and far enough from the best.
_OPENING_ANGLE = 15.0
_SOLVER_SECONDS = 20
_SMALL_DIMENSION = 16


class MixingPanel(Panel):
    """A panel about one ensemble of its state.

    A subclass places `_members`, `_angle`, `_phase`, `_edits` and `_jumps`, ends its ``__init__``
    with `_finish`, draws in `_draw` and `_figures`, and may do slow work of its own in `_prepare`
    and `_study`.
    """

    ensemble = traitlets.Instance(Ensemble, allow_none=True)
    result = traitlets.Instance(Result, allow_none=True, read_only=True)

    def __init__(
        self, state: Any, start: Any, seed: int, settings: Settings | None, **options: Any
    ) -> None:
        if state is None and isinstance(start, Ensemble):
            state = start.state
            options = {"measure": _as_argument(start.measure), "base": start.base} | options
        reading = take_reading(options)
        state = states.decohered_bell(1 / 3, 1 / 3) if state is None else state
        state = state_of(state, ReadOptions(**reading, measure=options.get("measure")))
        seed = checked_seed(seed)
        checked_settings(settings)
        named = start is None or isinstance(start, str)
        if named and start not in (None, *_NAMED_STARTS):
            raise ValueError(
                f"start={start!r} is not known. Choose from {_NAMED_STARTS}, or give an Ensemble, "
                "a mixer, or a list of (probability, ket) pairs."
            )
        given = None if named else Position(mixer_from(state, start))
        super().__init__(state, **options)
        self._start: str | None = start if named else "eigen"
        self._seed: int = seed
        self._rng: np.random.Generator = np.random.default_rng(seed)
        self._settings: Settings | None = settings
        self._follower: Follower = Follower()
        self._draft: Result | None = None
        # The `ensemble` that this panel has drawn, as against one that was just assigned.
        self._own: Ensemble | None = None
        self._reset_moves(given)
        self._make_controls()

    @property
    def position(self) -> Position:
        """The present mixer, as the sliders see it."""
        return self._moves.position

    # For subclasses

    def _draw(self) -> None:
        """Show `ensemble`, and `result` if it has come."""
        raise NotImplementedError

    def _figures(self) -> Sequence[go.Figure | None]:
        """What is on show, for the export."""
        raise NotImplementedError

    def _forget(self) -> None:
        """The state, measure or base has changed: drop what was kept of the last."""

    def _prepare(self, request: Request, ensemble: Ensemble) -> bool:
        """Do slow work off the kernel's thread, and say whether the solver is wanted after it."""
        return True

    def _study(self, request: Request, result: Result) -> None:
        """Do slow work off the kernel's thread on the solver's draft, and then on its result."""

    def _finish(self, *body: w.Widget, filename: str) -> None:
        self._body = body
        exports = [
            Download("Ensemble (CSV)", "ensemble.csv", self._csv),
            self._result_download(),
            page_download(filename, self._figures),
            self._latex,
        ]
        self._lay_out(*body, exports=exports)
        self._watch(self.controls["export"].toggle, self._show_latex)
        self.observe(self._adopt, "ensemble")

    # The ensemble

    def _reset_moves(self, position: Position | None = None) -> None:
        self._moves_state: State = self.state
        self._awaits_best: bool = position is None and self._start == "best"
        if position is None:
            angle = _OPENING_ANGLE if self._start is None and self.state.rank > 1 else 0.0
            position = Position(np.eye(self.state.rank, dtype=complex), angle=angle)
            if self._start == "random":
                position = self._random_position(self.state.rank)
        self._moves = Moves(position)

    def _refresh(self) -> None:
        if self._moves_state is not self.state:
            self._change_state()
        own = self._own
        fits = own and own.state is self.state and self._is_measured_as(own)
        self._begin(own if fits else None)

    def _is_measured_as(self, ensemble: Ensemble) -> bool:
        same_measure = _as_argument(ensemble.measure) == _as_argument(self._measure)
        return same_measure and ensemble.base == self.base

    def _change_state(self) -> None:
        """Carry the mixer to a new state: the student's stays, and the solver's is found anew."""
        position = self.position
        at_best = self._awaits_best or not position.by_hand
        carried = self.state.rank == self._moves_state.rank and (at_best or self._start is None)
        self._reset_moves(position if carried else None)
        self._awaits_best |= at_best

    def _begin(self, ensemble: Ensemble | None = None) -> None:
        self._runner.abandon()
        self.set_trait("result", None)
        self._draft = None
        self._forget()
        try:
            ensemble = self._show(ensemble)
        except Exception:
            # What is on show belongs to another state or measure.
            self._own = self.ensemble = None
            raise
        finally:
            for part in self._body:
                set_visible(part, self._own is not None)
        problem = {"measure": self.measure, "base": self.base, "seed": self._seed}

        def work(request: Request) -> None:
            def on_draft(draft: Result) -> None:
                request.publish(self._drafted, draft)
                self._study(request, draft)

            result = None
            if self._prepare(request, ensemble) and not request.stopped:
                settings = self._settings or _default_settings(ensemble.state)
                result = self._follower.follow(
                    ensemble.state, request, on_draft, **problem, settings=settings
                )
            request.publish(self._solved, result)
            if result and not request.stale:
                self._study(request, result)

        self._runner.submit(work)

    def _drafted(self, draft: Result) -> None:
        self._draft = draft
        self._draw()

    def _solver_text(self) -> str:
        """The solver's value, or its draft until that has come."""
        if self.result:
            return markup.amount(self.result.value, self.result.unit, 4)
        return draft_text(self._draft) if self._draft else "–"

    def _solved(self, result: Result | None) -> None:
        self.set_trait("result", result)
        if self._awaits_best and result is not None:
            self._awaits_best = False
            self._moves = Moves(self._position_of(result))
            self._show()
        else:
            # The sliders are left alone: one may hold a move whose handler has yet to run.
            self.controls["best"].disabled = result is None
            self._draw()

    def _show(self, ensemble: Ensemble | None = None) -> Ensemble:
        """Bring the trait, the controls and the pictures in line with the present position."""
        if ensemble is None:
            mixer = self.position.mixer
            ensemble = decompose(self.state, mixer, measure=self.measure, base=self.base)
        self._own = self.ensemble = ensemble
        self._show_controls()
        self._show_latex()
        self._draw()
        return ensemble

    def _moved(self) -> None:
        self._awaits_best = False
        self._show()

    def _adopt(self, change: Any) -> None:
        """Take over an ensemble assigned from outside, with its state, measure and base."""
        ensemble = change.new
        # None comes from a linked panel that is showing an error.
        if ensemble is self._own or ensemble is None or self.comm is None:
            return
        with self._guard():
            was_blank = self._own is None
            solvers = self.result and _same_members(self.result.ensemble, ensemble)
            position = Position(ensemble.mixer, by_hand=not solvers)
            self._own, self._awaits_best = ensemble, False
            if ensemble.state is not self._moves_state:
                self._moves_state, self._moves = ensemble.state, Moves(position)
            else:
                self._moves.follow(position)
                if self._is_measured_as(ensemble) and not was_blank:
                    self._show(ensemble)
                    return
            changes: dict[str, Any] = {
                "measure": _as_argument(ensemble.measure),
                "base": ensemble.base,
            }
            if ensemble.state is not self.state:
                changes["sourced"] = SourcedState.of(ensemble.state)
            if self._subject.problem._replace(**changes) == self._problem:
                self._refresh()
            else:
                self._subject.change(**changes)

    # The controls

    def _make_controls(self) -> None:
        self._latex = Copy("Copy LaTeX")
        self._first = self._watch(dropdown("Turn member", [1]), self._choose_pair)
        self._second = self._watch(dropdown("with member", [1]), self._choose_pair)
        self._members = self._control("members", toolbar(self._first, self._second))
        angle = slider("angle θ (°)", 0, -90, 90, 0.5, readout_format=".1f")
        phase = slider("phase α (°)", 0, -180, 180, 1, readout_format=".0f")
        self._angle = self._control("angle", angle, lambda: self._turn(angle=angle.value))
        self._phase = self._control("phase", phase, lambda: self._turn(phase=phase.value))
        buttons = {
            "add": ("Add a member", "Add an empty member, to be turned with another", self._add),
            "undo": ("Undo", "Take back the last move", self._undo),
            "eigen": ("Eigen", "Go to the eigenvectors of ρ", self._go_to_eigen),
            "random": ("Random", "Go to a random ensemble of this size", self._go_to_random),
            "best": ("Best", "Go to the solver's ensemble", self._go_to_best),
        }
        made = [
            self._control(name, button(label, tooltip), handler)
            for name, (label, tooltip, handler) in buttons.items()
        ]
        self._edits, self._jumps = made[:2], made[2:]

    def _mutable_parts(self) -> list[Any]:
        return [*super()._mutable_parts(), self._moves]

    def _inputs(self) -> Iterator[Input]:
        yield from super()._inputs()
        dice = self.controls["random"]
        yield Buttons("ensemble", self._jumps, resets=("angle", "phase"), dice=dice)
        yield Slider("angle", [self._angle], least=25)
        yield Slider("phase", [self._phase], least=25)

    def _show_controls(self) -> None:
        position = self.position
        numbers = tuple(range(1, len(position.anchor) + 1))
        with self._quietly():
            for menu, index in zip((self._first, self._second), position.pair, strict=True):
                set_choices(menu, numbers)
                menu.value = min(index + 1, len(numbers))
            self._angle.value, self._phase.value = position.angle, position.phase
        for control in (self._first, self._second, self._angle, self._phase):
            control.disabled = not position.can_turn
        self.controls["undo"].disabled = not self._moves.can_undo
        self.controls["best"].disabled = self.result is None

    def _turn(self, **degrees: float) -> None:
        self._moves.turn(**degrees)
        self._moved()

    def _choose_pair(self) -> None:
        pair = (self._first.value - 1, self._second.value - 1)
        # Choosing the other menu's member swaps the two.
        before = self.position.pair
        self._moves.choose((before[1], before[0]) if pair[0] == pair[1] else pair)
        self._moved()

    def _add(self) -> None:
        self._moves.add_member(partner=int(np.argmax(self._current.probabilities)))
        self._moved()

    def _undo(self) -> None:
        self._moves.undo()
        self._moved()

    def _go_to_eigen(self) -> None:
        self._moves.jump(Position(np.eye(self.state.rank, dtype=complex)))
        self._moved()

    def _random_position(self, members: int) -> Position:
        return Position(random_mixers(self._rng, (members, self.state.rank)))

    def _position_of(self, result: Result) -> Position:
        return Position(with_plain_phases(result.ensemble.mixer), by_hand=False)

    def _go_to_random(self) -> None:
        self._moves.jump(self._random_position(len(self.position.anchor)))
        self._moved()

    def _go_to_best(self) -> None:
        if self.result is not None:
            self._moves.jump(self._position_of(self.result))
            self._moved()

    @property
    def _current(self) -> Ensemble:
        """The ensemble on show."""
        return self._own or self._show()

    def _show_latex(self) -> None:
        # Only while its fold is open, which keeps it off the path from slider to picture.
        if "export" in self.controls and self.controls["export"].toggle.value:
            self._latex.text = ensemble_latex(self._current)

    def _csv(self) -> str:
        return csv_text(*ensemble_table(self._current))


def _default_settings(state: State) -> Settings:
    """A time limit, and for a small state no symmetry, since that multiplies the members."""
    is_small = math.prod(state.dims) <= _SMALL_DIMENSION and len(state.blocks) == 1
    return Settings(max_time=_SOLVER_SECONDS, reduce=not (is_small and state.rank > 4))


def _same_members(one: Ensemble, other: Ensemble) -> bool:
    if one.mixer.shape != other.mixer.shape:
        return False
    return np.allclose(with_plain_phases(one.mixer), with_plain_phases(other.mixer))


def _as_argument(measure: measures.Measure) -> Any:
    """What a user would pass as ``measure=`` to get this one."""
    if isinstance(measure, measures.BlackBox) and not measure.vectorized:
        return measure.function
    return measure.name if measures.MEASURES.get(measure.name) == measure else measure
