"""Every panel, linked, one to a tab."""

import functools
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import ipywidgets as w
import traitlets

from ...density.dimensions import describe_sides
from ...publish.inputs import Buttons, Input
from ...states.family import value_text
from ...widgets import markup
from ...widgets.controls import button, set_class, set_visible, stack, toolbar
from ..base.family_panel import FamilyPanel
from ..base.panel import Panel
from ..base.sliders import Sliders
from ..hjw.panel import HJWPanel
from ..mixing import MixingPanel
from ..roof.panel import RoofPanel
from ..solver.panel import SolverPanel
from ..state import summary
from ..state.panel import StatePanel
from ..sweep import SweepPanel


class _Tab(NamedTuple):
    title: str
    purpose: str
    kind: Callable[..., Panel]


_TABS = {
    "state": _Tab("State", "Build a state, or bring your own", StatePanel),
    "hjw": _Tab("Decompose", "The Schrödinger-HJW steps, and mixing by hand", HJWPanel),
    "roof": _Tab("Roof", "The geometry of the minimum", RoofPanel),
    "solver": _Tab("Solver", "Watch the search", SolverPanel),
    "sweep": _Tab("Sweep", "The roof against a parameter", SweepPanel),
}
# Of rank 2, so that every tab has a picture of it.
_FIRST_FAMILY = "decohered_bell"


class Explorer(FamilyPanel):
    """Every panel, one to a tab, all about the same state.

    Parameters
    ----------
    state, sliders, family, values
        What to open on, as for `StatePanel`. By default the paper's first example.
    tab
        The first tab: "state", "hjw", "roof", "solver" or "sweep".
    vary
        Open on the tab "sweep", with this parameter on its axis, or a list of two for a map.
    **options
        As for `StatePanel`. `controls` lists the tabs to offer, with "measure" and "unit".

    Attributes
    ----------
    state, family, values, result, measure, base
        Traits, as on `StatePanel`.
    tab
        A trait: the tab on show.
    panels
        The panel of each tab that has been opened. Only the one on show is kept up to date.

    Examples
    --------
    >>> explorer = Explorer(family="werner", values={"p": 1}, synchronous=True)
    >>> explorer.tab = "hjw"
    >>> round(explorer.panels["hjw"].result.value, 9)
    1.0
    >>> explorer.close()
    """

    tab = traitlets.Enum(list(_TABS), "state")

    def __init__(
        self,
        state: Any = None,
        *,
        sliders: Mapping[str, Any] | None = None,
        family: Any = None,
        values: Mapping[str, Any] | None = None,
        tab: str = "state",
        vary: str | Sequence[str] = "",
        **options: Any,
    ) -> None:
        if tab not in _TABS:
            raise ValueError(f"There is no tab {tab!r}. Choose from: {', '.join(_TABS)}.")
        super().__init__(state, family, values, sliders, _FIRST_FAMILY, **options)
        self.panels: dict[str, Panel] = {}
        self._pages = stack()
        self._mixing: MixingPanel | None = None
        self._caption = w.HTML()
        self._value = w.HTML(_dom_classes=["rw-right"])
        self._sliders = Sliders(self._adopt_slider, "rw-toolbar", "rw-sliders")
        # The state panel always follows, since it gives the value.
        self._open("state").observe(self._show_value, ["result", "_draft", "error"])
        self.tab = "sweep" if vary else tab
        if vary:
            try:
                self._open("sweep", vary=vary)
            except ValueError:
                self.children = [self._pages, self._caption, self._value, self._sliders]
                self.close()
                raise

        buttons = [
            self._control(name, button(each.title, each.purpose), functools.partial(self._go, name))
            for name, each in _TABS.items()
        ]
        tabs = toolbar(*buttons)
        tabs.add_class("rw-tabs")
        units = toolbar(self.controls["measure"], self.controls["unit"]).add_class("rw-right")
        subject = toolbar(self._caption, self._sliders, self._value)
        subject.add_class("rw-subject")
        self.observe(self._guard()(lambda _: self._refresh()), "tab")
        self._lay_out(toolbar(tabs, units), subject, self._pages)

    def _inputs(self) -> Iterator[Input]:
        yield Buttons("tab", [self.controls[name] for name in _TABS])
        yield from super()._inputs()
        # A grid of these for every step of every tab is more than most pages need.
        yield from self._sliders.inputs(usual=lambda _: False)

    def _go(self, name: str) -> None:
        self.tab = name

    def _adopt_slider(self, _name: str, slider: w.Widget) -> None:
        self._watch(slider, lambda: self._subject.slide(self._sliders.values))

    def _refresh(self) -> None:
        try:
            self._update_tab()
        finally:
            for name in _TABS:
                set_class(self.controls[name], "rw-current", name == self.tab)
            for name, panel in self.panels.items():
                set_visible(panel, name == self.tab)
            self._show_subject()
            self._show_value()

    def _update_tab(self) -> None:
        """Build the tab on show, or bring it up to date. The others wait until they are shown."""
        panel = self.panels.get(self.tab) or self._open(self.tab)
        last = self._mixing
        if isinstance(panel, MixingPanel):
            self._mixing = panel
        # The ensemble in the student's hands goes along from one tab to the other.
        carried = last if last is not self._mixing and last and last.state is self.state else None
        for each in filter(None, [carried, panel]):
            each.follow()
        if carried:
            panel.ensemble = carried.ensemble or panel.ensemble
        for name, each in self.panels.items():
            each.follow(name in ("state", self.tab))

    def _open(self, name: str, **options: Any) -> Panel:
        given = None if name == "sweep" else self.state
        with self._runner.joblib_config():
            options |= {"subject": self._subject, "synchronous": self._runner.synchronous}
            panel = self.panels[name] = _TABS[name].kind(given, **options)
        self._pages.children = list(self.panels.values())
        return panel

    def _show_subject(self) -> None:
        """Say which state this is. Tabs that lack sliders of their own get the state's."""
        family, values = self._sourced.family, self._sourced.values
        movable = self.tab not in ("state", "sweep")
        with self._quietly():
            self._sliders.show(family if movable else None, self._subject.slider_values)
        details = [] if family else [f"rank {self.state.rank}"]
        if family and not movable:
            details += [
                f"{_symbol(p.label)} = {value_text(values[p.name])}" for p in family.parameters
            ]
        if self._measure.bipartite and self.state.part:
            # By their numbers in the whole, as on the buttons of the cut.
            sides = describe_sides(*self._sourced.sides)
            details.append("cut {} × {}, {}".format(*self.state.sides, sides))
        else:
            details.append(self.state.layout_for(self._measure))
        own = "The fit to your counts" if self._sourced.counts else "Your own state"
        name = markup.escape(family.label if family else own)
        self._caption.value = f"<b>{name}</b>&ensp;{markup.escape(', '.join(details))}"

    def _show_value(self, _change: Any = None) -> None:
        source = self.panels["state"]
        result = source.result
        self.set_trait("result", result)
        shown = result or source._draft
        if shown or source.error:
            value = summary.value_text(shown, self._measure) if shown else "no value"
            if result and self._sourced.counts:
                value = markup.amount(result.value, result.unit, digits=3)
            self._value.value = f'<b class="rw-value">{markup.escape(value)}</b>'
        set_class(self._value, "rw-stale", not (shown or source.error))


def _symbol(label: str) -> str:
    """The "t" of "time t". A label such as "dimension of A" has no symbol, and stays whole."""
    return label if " of " in label else label.split()[-1]
