"""How often the 95% interval of simulated counts holds the truth, beside a percentile bootstrap."""

import itertools
import sys
import time
import warnings
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.stats import unitary_group

import roofwidgets as rw
from roofwidgets.references.two_qubits import concurrence_of
from roofwidgets.tomography.fit import Fit, Likelihood, most_likely, refits
from roofwidgets.tomography.interval import interval_of

SHOTS = (100, 2000)
ROUNDING = 1e-8


def pure(*amplitudes: float) -> np.ndarray:
    return np.outer(amplitudes, amplitudes) / np.dot(amplitudes, amplitudes)


def werner(p: float) -> np.ndarray:
    return p * pure(0, 1, -1, 0) + (1 - p) * np.eye(4) / 4


def turned(rho: np.ndarray) -> np.ndarray:
    """The state in local bases that are none of the measured ones."""
    unitary = np.kron(*unitary_group.rvs(2, size=2, random_state=5))
    return unitary @ rho @ unitary.conj().T


def random_state(side: int, rank: int) -> rw.State:
    factor = np.random.default_rng(rank).normal(size=(side**2, 2 * rank)).view(complex)
    return rw.as_state(factor @ factor.conj().T / np.vdot(factor, factor).real, [side, side])


QUBITS = {
    "Pure product": pure(1, 0, 0, 0),
    "Even mixture of 00 and 11": np.diag([0.5, 0, 0, 0.5]),
    "The same, turned": turned(np.diag([0.5, 0, 0, 0.5])),
    "Werner, on the border": werner(1 / 3),
    "Werner, p = 0.7": werner(0.7),
    "Werner, p = 0.97": werner(0.97),
    "Werner, p = 0.99, turned": turned(werner(0.99)),
    "Pure and entangled, turned": turned(pure(1, 0, 0, 0.4)),
    "Random, rank 2": random_state(2, 2),
    "Random, rank 4": random_state(2, 4),
}
LARGER = {
    "Two qutrits, isotropic, F = 0.8": rw.states.isotropic(0.8, d=3),
    "Two qutrits, isotropic, on the border": rw.states.isotropic(1 / 3, d=3),
    "Two qutrits, random, rank 2": random_state(3, 2),
    "Two qutrits, mixture of 00, 11 and 22": rw.as_state(np.diag(np.eye(3).ravel()) / 3, [3, 3]),
    "Three qubits, GHZ with 2% noise": rw.as_state(
        0.98 * pure(1, 0, 0, 0, 0, 0, 0, 1) + 0.02 * np.eye(8) / 8, [2, 2, 2], part=[0]
    ),
}


def holds(interval: Sequence[float], truth: float) -> bool:
    return bool(interval[0] - ROUNDING <= truth <= interval[1] + ROUNDING)


def bootstrap(likelihood: Likelihood, fit: Fit, seed: int) -> np.ndarray:
    """The middle 95% of the concurrences of experiments on the fitted state, each fitted again."""
    weights, kets = np.linalg.eigh(refits(likelihood, fit, seed)[0])
    factors = kets * np.sqrt(weights.clip(0))[:, None, :]
    return np.quantile([concurrence_of(factor.T) for factor in factors], [0.025, 0.975])


class Outcome(NamedTuple):
    """Whether each of three intervals held the truth in one experiment, and what else it showed."""

    ours: float
    plain: float
    bootstrap: float
    widening: float
    p: float
    seconds: float


def experiment(state: rw.State, truth: float, shots: int, seed: int) -> Outcome:
    counts = rw.Counts.simulate(state, shots, seed=seed)
    started = time.process_time()
    found = rw.estimate(counts, seed=seed, progress=False)
    seconds = time.process_time() - started
    likelihood = Likelihood(counts)
    fit = most_likely(likelihood)
    plain = interval_of(likelihood, fit, found.result.ensemble, found.level, widen=False)
    usual = np.nan
    if state.dims == (2, 2):
        usual = holds(bootstrap(likelihood, fit, seed), rw.references.concurrence(state))
    widening = np.ptp(found.interval) / np.ptp(plain) if np.ptp(plain) else 1.0
    return Outcome(
        holds(found.interval, truth), holds(plain, truth), usual, widening, found.fit, seconds
    )


def table(states: dict, draws: int) -> None:
    print(f"\n{draws} experiments each, at {SHOTS[0]} and at {SHOTS[1]} shots in each basis\n")
    print("| Source | `estimate` | χ²₁ alone | Bootstrap |\n| --- | --- | --- | --- |")
    seeds, runs = itertools.count(1000), []
    for name, given in states.items():
        state = rw.as_state(given)
        truth = rw.eof(state)
        for shots in SHOTS:
            runs.append([experiment(state, truth, shots, next(seeds)) for _ in range(draws)])
        show_row(name, runs[-len(SHOTS) :])
    every = [outcome for run in runs for outcome in run]
    show_row("All", [every])
    *_, widening, p, seconds = np.transpose(every)
    print(f"\nWidth against χ²₁ alone: {np.median(widening):.2f} in the median")
    print(f"p < 0.05 in {np.mean(p < 0.05):.1%}, and p < 0.001 in {np.mean(p < 1e-3):.2%}")
    print(f"CPU seconds: median {np.median(seconds):.2f}, longest {seconds.max():.2f}")


def show_row(name: str, runs: list[list[Outcome]]) -> None:
    shares = np.mean(runs, axis=1).T[:3]
    cells = [", ".join(f"{100 * share:.1f}" for share in column) for column in shares]
    print(f"| {name} | {' | '.join(cells)} |".replace("nan", "–"), flush=True)


def main(qubit_draws: int = 200, larger_draws: int = 30) -> None:
    # One honest experiment in a thousand has a poor fit.
    warnings.simplefilter("ignore", rw.StateWarning)
    for states, draws in ((QUBITS, qubit_draws), (LARGER, larger_draws)):
        if draws:
            table(states, draws)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
