"""What less accuracy saves, and what it costs: drafts for each measure, and looser tolerances."""

import warnings
from functools import partial
from itertools import product
from statistics import geometric_mean

import numpy as np

import roofwidgets as rw

from . import workloads
from .common import head, row, timed
from .model_curves import CROSSINGS, CURVES

TOLERANCES = (1e-2, 1e-3, 1e-4, 1e-5)
# What a draft is compared with. Its own error is far below its gap.
CHECKED = rw.Settings(tolerance=1e-4, max_time=3)
MOST_POINTS = 3

sweep = partial(rw.sweep, n_jobs=1, progress=False)


def _errors(states: list, most_points: int, **options: object) -> np.ndarray:
    """How far the draft of a curve is from checked solves, at points spread along it."""
    draft = sweep(states, draft=True, **options)
    spread = np.linspace(0, len(states), most_points + 2)[1:-1]
    errors = []
    for index in np.unique(spread.astype(int)):
        rough = draft.results[index]
        # A start could share the draft's mistake, so the comparison has none.
        checked = rw.solve(states[index], settings=CHECKED, **options)
        sign = -1 if rough.ensemble.measure.maximise else 1
        errors.append(sign * (rough.value - checked.value))
    return np.array(errors)


def _by_measure() -> None:
    crossings = [(build(), part) for build, part in CROSSINGS.values()]
    three_qubits = [
        ([rw.states.ghz_w(p) for p in np.linspace(0.4, 1, 13)], [0]),
        ([workloads.noisy_register(3, noise) for noise in np.linspace(0.002, 0.05, 8)], [0]),
        ([workloads.ising_chain(3, field, 0.3) for field in np.linspace(0.2, 2, 10)], [0]),
    ]
    head("Measure", "Points compared", "Largest error")
    for measure in (*rw.measures.MEASURES.values(), rw.measures.renyi(2), rw.measures.renyi(0.7)):
        most_points = 24 if measure == rw.measures.MEASURES["formation"] else MOST_POINTS
        errors = [
            _errors(states, most_points, part=part, measure=measure)
            for states, part in (crossings if measure.bipartite else three_qubits)
        ]
        row(measure.label, sum(map(len, errors)), f"{np.concatenate(errors).max():.0e}")


def _curves() -> None:
    head("Curve", "Points", "Draft, ms a point")
    for name, (build, part) in CURVES.items():
        states = build()
        seconds = min(timed(sweep, states, part=part, draft=True)[1] for _ in range(3))
        row(name, len(states), f"{1e3 * seconds / len(states):.0f}")


def _by_tolerance() -> None:
    states = [rw.as_state(build(), part=part) for build, part in workloads.WORKLOADS.values()]
    asked = {"draft": {"draft": True}}
    asked |= {f"{each:g}": {"settings": rw.Settings(tolerance=each)} for each in TOLERANCES}
    runs: dict[str, list] = {name: [] for name in asked}
    for state, seed, name in product(states, range(2), asked):
        runs[name].append(timed(rw.solve, state, seed=seed, **asked[name]))
    best, default = np.transpose([(one.value, seconds) for one, seconds in runs["1e-05"]])
    head("Tolerance", "Time against the default", "Most", "Largest gap", "Most above the default")
    for name, answers in runs.items():
        values, seconds = np.transpose([(one.value, seconds) for one, seconds in answers])
        gaps = [one.gap for one, _ in answers if one.gap is not None]
        shares = f"{geometric_mean(seconds / default):.2f}", f"{max(seconds / default):.2f}"
        row(name, *shares, f"{max(gaps):.0e}" if gaps else "", f"{max(values - best):.0e}")


def main() -> None:
    warnings.simplefilter("ignore")
    _curves()
    _by_tolerance()
    _by_measure()


if __name__ == "__main__":
    main()
