"""Tries a panel's inputs on a grid, and keeps a frame for each point.

The grid is a tree, since which controls show depends on the step or the tab. Steps, menus and
buttons branch first. Each scene that they lead to then gets a grid of the sliders that it shows.
"""

import json
import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import ipywidgets as w
from tqdm import tqdm

from ..progress import without_thread
from .frames import Camera
from .inputs import Buttons, CheckButton, Entry, Input, Selector, Slider, inputs_of
from .snapshot import Snapshot, isolated

# What the scenes of a recording share by default, and what is refused.
USUAL_FRAMES = 700
MOST_FRAMES = 3000
MOST_SCENES = 300

_NOTICE = "This is a recording of answers that were computed beforehand."
_MORE = " Controls that need a running notebook are left out."
_UNSOLVABLE = " To solve this exercise, run the notebook."


class TooLarge(ValueError):
    """The grid has too many points."""


class Recording(NamedTuple):
    """A finished recording. `data` is the Recording of player.js, as JSON."""

    data: str
    has_plots: bool


@dataclass
class _Scene:
    """One choice of steps, tabs and buttons. `tree` later gets the grid of its sliders."""

    snapshot: Snapshot
    chosen: list[Input]
    inputs: list[Input]
    is_opening: bool
    tree: dict[str, Any] = field(default_factory=dict)

    @property
    def sliders(self) -> list[Slider]:
        return [each for each in self.inputs if isinstance(each, Slider)]


def record(root: w.Widget, vary: Any = None, progress: bool = False) -> Recording:
    """Record a tree of widgets, and leave it as it was. `vary` is as for ``to_html``."""
    asked = _asked(vary)
    with isolated(root):
        return _Recorder(root, asked).record(progress)


def still(root: w.Widget) -> Recording:
    """A recording in which no control works."""
    with isolated(root):
        camera = Camera(root)
        return _finished(camera, {"frame": camera.frame(())}, _MORE)


def _asked(vary: Any) -> dict[str, Any] | None:
    """The argument `vary` as a dict from each name to its values, or to None."""
    if vary is None:
        return None
    names = [vary] if isinstance(vary, str) or not isinstance(vary, Iterable) else list(vary)
    if not all(isinstance(name, str) for name in names):
        raise ValueError(
            "vary must be a list of the sliders' names, or a dict from each name to the values "
            f"to record. It is {vary!r:.60}."
        )
    values = vary if isinstance(vary, Mapping) else {}
    # An iterator would be used up by the first scene.
    return {n: list(v) if isinstance(v := values.get(n), Iterable) else v for n in names}


def _finished(camera: Camera, tree: dict[str, Any], remark: str) -> Recording:
    rest = json.dumps({"tree": tree, "notice": _NOTICE + remark}, separators=(",", ":"))
    return Recording(f'{{"pool":{camera.pool.to_json()},{rest[1:]}', camera.has_plots)


class _Recorder:
    def __init__(self, root: w.Widget, asked: dict[str, Any] | None) -> None:
        self._root, self._asked = root, asked
        self._camera = Camera(root)
        self._scenes: list[_Scene] = []
        self._names: dict[str, None] = {}
        self._checks: list[tuple[dict[str, Any], CheckButton]] = []
        self._passed: set[w.Widget] = set()

    def record(self, progress: bool) -> Recording:
        tree = self._branch([], True)
        if unknown := [name for name in self._asked or () if name not in self._names]:
            raise ValueError(
                f"There is no slider {unknown[0]!r} on show to vary. "
                f"Choose from: {', '.join(self._names) or 'none'}."
            )
        total = self._plan()
        with without_thread(tqdm)(
            desc="Recording",
            total=total,
            unit="frame",
            miniters=1,
            delay=2,
            leave=False,
            disable=not progress,
        ) as self._bar:
            grids = []
            for scene in self._scenes:
                scene.snapshot.restore()
                grids.append(self._fill(scene.chosen, scene.inputs))
        remark = _MORE
        for node, check in self._checks:
            if check.widgets[0] not in self._passed:
                node["kind"], remark = "Unused", _UNSOLVABLE
        for scene, grid in zip(self._scenes, grids, strict=True):
            scene.tree |= grid
        return _finished(self._camera, tree, remark)

    def _wanted(self) -> list[Input]:
        found = inputs_of(self._root)
        self._names |= {each.name: None for each in found if isinstance(each, Slider | Selector)}
        return [each for each in found if self._is_wanted(each)]

    def _is_wanted(self, each: Input) -> bool:
        if self._asked is None:
            return each.usual
        return each.name in self._asked or (each.usual and not isinstance(each, Slider))

    # Finding the scenes

    def _branch(self, chosen: list[Input], is_opening: bool) -> dict[str, Any]:
        used = set(_widgets(chosen))
        left = [each for each in self._wanted() if used.isdisjoint(each.widgets)]
        first = next((each for each in left if type(each) in (Selector, Buttons)), None)
        if first is None:
            if len(self._scenes) >= MOST_SCENES:
                names = ", ".join(dict.fromkeys(each.name for each in chosen))
                raise TooLarge(
                    f"The steps and menus ({names}) have more than {MOST_SCENES} combinations. "
                    "Offer fewer with controls=, or publish the panels one by one."
                )
            order = sorted(left, key=lambda each: isinstance(each, CheckButton))
            self._scenes.append(_Scene(Snapshot(self._root), chosen, order, is_opening))
            return self._scenes[-1].tree
        here, present = [*chosen, first], first.present
        before = self._camera.frame(_widgets(here + left))

        def follow(value: Any) -> Any:
            # A button that changes nothing needs no scenes of its own.
            is_idle = isinstance(first, Buttons) and value is not None
            if is_idle and self._camera.frame(_widgets(here + left)) == before:
                return None
            return self._branch(here, is_opening and value == present)

        return self._node(first, follow)

    def _node(self, each: Input, follow: Callable[[Any], Any], rewind: bool = True) -> dict:
        """Give an input each of its values, and call `follow` there."""
        values, present = each.values(), each.present
        snapshot = Snapshot(self._root) if rewind else None
        branches: list[Any] = []
        for value in values:
            if snapshot and branches:
                snapshot.restore()
            if value != present:
                each.set(value)
            branches.append(follow(value))
        return {
            "kind": type(each).__name__,
            "name": each.name,
            "keys": [self._camera.key(widget) for widget in each.widgets],
            "values": values,
            "start": values.index(present),
            "branches": branches,
            **each.details(),
        }

    # Choosing the grids

    def _plan(self) -> int:
        """Set the positions of all sliders, and return the number of frames."""
        others = sum(bool(scene.sliders) and not scene.is_opening for scene in self._scenes)
        # What the page opens on is used most, and gets half.
        opens_on_sliders = any(scene.sliders and scene.is_opening for scene in self._scenes)
        budget = USUAL_FRAMES / max(1, opens_on_sliders + bool(others))
        sizes = []
        for scene in self._scenes:
            scene.snapshot.restore()
            self._spread(scene, budget if scene.is_opening else budget / max(1, others))
            sizes.append({each: len(each.values()) for each in scene.inputs})
        total = sum(math.prod(each.values()) for each in sizes)
        if total > MOST_FRAMES:
            largest = max(sizes, key=lambda each: math.prod(each.values()))
            grid = " × ".join(f"{count} of {each.name}" for each, count in largest.items())
            scenes = f", in one of {len(sizes)} scenes" if len(sizes) > 1 else ""
            raise TooLarge(
                f"That would take {total:,} frames ({grid}{scenes}), and {MOST_FRAMES:,} is the "
                "most. Name fewer sliders in vary, or give each fewer values, as in "
                "vary={'p': [0, 0.5, 1]}."
            )
        return total

    def _spread(self, scene: _Scene, share: float) -> None:
        given = self._asked or {}
        for slider in scene.sliders:
            if given.get(slider.name) is not None:
                slider.restrict(given[slider.name])
        free = [each for each in scene.sliders if given.get(each.name) is None]
        share /= math.prod(len(each.values()) for each in scene.inputs if each not in free)
        if self._asked is None and math.prod(min(s.least, s.count) for s in free) > share:
            scene.inputs = [each for each in scene.inputs if each not in free[1:]]
            free = free[:1]
        # What a short slider does not need goes to the others.
        for done, slider in enumerate(sorted(free, key=lambda each: each.count)):
            fair = math.floor(share ** (1 / (len(free) - done)) + 1e-9)
            slider.spread(min(slider.most, max(slider.least, fair)))
            share /= len(slider.values())

    # Filling them

    def _fill(self, chosen: list[Input], left: Sequence[Input]) -> dict[str, Any]:
        if not left:
            self._bar.update()
            return {"frame": self._camera.frame(_widgets(chosen))}
        first, *rest = left

        def follow(value: Any) -> Any:
            if isinstance(first, CheckButton) and value and first.is_right():
                self._passed.add(first.widgets[0])
            return self._fill([*chosen, first], rest)

        # Looking changes nothing, so the last button needs no way back.
        node = self._node(first, follow, rewind=bool(rest) or isinstance(first, Slider | Entry))
        if isinstance(first, CheckButton):
            self._checks.append((node, first))
        return node


def _widgets(inputs: Iterable[Input]) -> set[w.Widget]:
    return {widget for each in inputs for widget in each.widgets}
