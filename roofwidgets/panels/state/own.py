"""The controls for a state that is pasted, uploaded or given from Python."""

import functools
import re
import warnings
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import ipywidgets as w
import traitlets

from ...density import ReadOptions, State, StateError, StateWarning, state_of
from ...density.cutoff import CUTOFF_NOTE
from ...density.errors import StackError
from ...density.reading import Reading
from ...io.files import reading_of, state_of_reading, state_or_counts
from ...measures import MEASURES, Measure
from ...tomography.counts import Counts
from ...widgets import markup
from ...widgets.controls import dropdown, int_slider, set_visible, stack
from ...widgets.script import ScriptWidget, script
from ..base.sourced import SourcedState

# Jupyter's server closes a websocket on a message above 10 MiB.
MAX_UPLOAD_BYTES = 8 * 2**20

_EXAMPLES = """\
(|00> + |11>)/sqrt(2)

or rows of numbers, as NumPy, qutip,
MATLAB or a spreadsheet gives them"""
_REPAIRS = [("none", ""), ("nearest state", "nearest"), ("clip eigenvalues at 0", "clip")]


class PasteBox(ScriptWidget):
    """A box to paste, drop or upload into. It sends a name, a size and any bytes that fit."""

    _esm = script("panels/state/paste.js")
    text = traitlets.Unicode().tag(sync=True)
    label = traitlets.Unicode("A ket or a density matrix").tag(sync=True)
    placeholder = traitlets.Unicode(_EXAMPLES).tag(sync=True)
    limit = traitlets.Int(MAX_UPLOAD_BYTES).tag(sync=True)


class OwnState(w.VBox):
    """The paste box and its options. It keeps the last input, to try other options on it."""

    def __init__(self, repair: str | None) -> None:
        self.paste = PasteBox(_dom_classes=["rw-paste"])
        self.dims = w.Text(
            description="Dimensions", placeholder="automatic, or like 2 3", continuous_update=False
        )
        self.part = w.Text(
            description="Side A", placeholder="0, or a list like 0 2", continuous_update=False
        )
        self.repair = dropdown("Repair", _REPAIRS, value=repair or "")
        self.variable = w.Text(description="Array or sheet", continuous_update=False)
        self.index = int_slider("Index", 0, 0, 0)
        self.report = w.HTML()
        self.options = (self.index, self.variable, self.dims, self.part, self.repair)
        super().__init__([stack(self.paste, self.report, *self.options)])
        self._forget_choices()
        self.origin = ""
        self._name = ""
        self._measure = MEASURES["formation"]
        #: What the report is about, unless it is an error.
        self._reported: tuple[str, State] | None = None
        self._source: Callable[[ReadOptions], State | Counts] | None = None

    def hold(self, state: State, name: str, counts: Counts | None) -> None:
        """Take a checked state, with any counts behind it. Only its cut is left to choose."""
        self._source, self._name = lambda options: counts or state_of(state, options), name
        self.dims.value = self.part.value = ""
        self._forget_choices()
        self.origin = name
        self._report(f"Showing {name}", state)

    def describe_for(self, measure: Measure) -> None:
        """Speak of a cut only if the measure has one."""
        self._measure = measure
        set_visible(self.part, measure.bipartite or bool(self.part.value))
        if self._reported:
            self._report(*self._reported)

    def receive(self, name: str | None, size: int, buffers: Sequence[Any]) -> None:
        """Take what the paste box has sent."""
        self._name = "the pasted text" if name is None else f"the file {name}"
        self._forget_choices()
        if not buffers:
            self._source = functools.partial(_refuse_size, size)
            return
        content = bytes(buffers[0]).decode() if name is None else bytes(buffers[0])

        # The slider of a stack must not parse the file at every step.
        @functools.lru_cache(maxsize=1)
        def reading(dims: tuple[int, ...] | None, variable: str | None) -> Reading:
            return reading_of(content, name or "", ReadOptions(dims, variable=variable))

        def source(options: ReadOptions) -> State:
            found = reading(
                tuple(options.dims) if options.dims else None, self.variable.value or None
            )
            try:
                state = state_of_reading(found, options)
            except StackError as several:
                self.index.max = several.count - 1
                set_visible(self.index, True)
                return state_of_reading(found, replace(options, index=self.index.value))
            set_visible(self.index, False)
            return state

        self._source = lambda options: state_or_counts(
            lambda: source(options), content, name or "", self.variable.value or None
        )

    def _forget_choices(self) -> None:
        self.variable.value, self.index.value = "", 0
        set_visible(self.variable, False)
        set_visible(self.index, False)

    def read(self, measure: Any) -> SourcedState | None:
        """The state that the input and the controls make. If none, the report says why."""
        if self._source is None:
            return None
        try:
            dims, part, repair = _integers(self.dims), _integers(self.part), self.repair.value
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", StateWarning)  # The notes repeat them.
                found = self._source(
                    ReadOptions(dims, part, repair=repair or None, measure=measure)
                )
                is_counts = isinstance(found, Counts)
                cut = {"dims": dims, "part": part, "measure": measure} if is_counts else {}
                sourced = SourcedState.of(found, **cut)
        except StateError as error:
            self._reported = None
            if "variable=" in str(error):
                set_visible(self.variable, True)
            self.report.value = markup.note(f"Could not read {self._name}. {error}", "error")
            self.report.value += markup.soft(f"Still showing {self.origin}.")
            return None
        state = sourced.state
        if any("from among" in note for note in state.notes):
            set_visible(self.variable, True)
        self.origin = self._name
        self._report(f"{'Fitted the counts in' if is_counts else 'Read'} {self._name}", state)
        return sourced

    def _report(self, lead: str, state: State) -> None:
        self._reported = lead, state
        kind = "a pure state" if state.rank == 1 else f"a state of rank {state.rank}"
        read = markup.note(f"{lead}: {kind} on {state.layout_for(self._measure)}.", "good")
        # The hint at a cutoff stands beside the value.
        notes = [note for note in state.notes if not note.startswith(CUTOFF_NOTE)]
        self.report.value = read + markup.note(" ".join(notes), "warning")


def _integers(box: w.Text) -> list[int] | None:
    words = re.findall(r"[^\s,;x×*()\[\]]+", box.value)
    if not all(re.fullmatch(r"[0-9]{1,9}", word) for word in words):
        raise StateError(f"{box.description} takes whole numbers with spaces or commas between.")
    return [int(word) for word in words] or None


def _refuse_size(size: int, _options: ReadOptions) -> State:
    raise StateError(
        f"It is {size / 2**20:.1f} MiB, and a page can send at most {MAX_UPLOAD_BYTES >> 20} MiB. "
        "Put the file beside a notebook and run rw.Explorer(rw.read_state(path)), or run "
        "`roofwidgets app FILE`."
    )
