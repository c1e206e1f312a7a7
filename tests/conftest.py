"""Rules and fixtures for the whole suite."""

import os
from pathlib import Path

import numpy as np
import pytest

from roofwidgets.density.qobj import load_qutip

# These run notebooks, servers, workers or long searches. `make test-quick` leaves them out.
SLOW_FILES = {
    "cli/test_app_access.py",
    "density/test_simulations.py",
    "io/test_properties.py",
    "measures/test_other_roofs.py",
    "measures/test_own_measures.py",
    "panels/test_answers.py",
    "panels/test_counts_panel.py",
    "panels/test_every_panel.py",
    "panels/test_exercise.py",
    "panels/test_explorer.py",
    "panels/test_live_map.py",
    "panels/test_other_roofs_in_panels.py",
    "panels/test_recording.py",
    "panels/test_roof_panel.py",
    "panels/test_sweep_panel.py",
    "panels/test_without_threads.py",
    "proofs/test_any_dimension.py",
    "proofs/test_certify.py",
    "proofs/test_verdict.py",
    "solver/test_accuracy.py",
    "solver/test_cusps.py",
    "solver/test_hard_states.py",
    "solver/test_symmetry.py",
    "states/test_spins.py",
    "sweeps/test_maps.py",
    "sweeps/test_workers.py",
    "test_docs.py",
    "test_tutorials.py",
    "tomography/test_estimate.py",
}


def pytest_collection_modifyitems(items):
    slow = {Path(__file__).parent / name for name in SLOW_FILES}
    for item in items:
        if item.path in slow:
            item.add_marker(pytest.mark.slow)


def _fail_if_skipped_in_ci(report):
    """A test that is skipped for want of a browser or a package has checked nothing."""
    if os.environ.get("CI") and report.skipped and not hasattr(report, "wasxfail"):
        report.outcome = "failed"
        report.longrepr = f"In CI a skip is a failure. {report.longrepr[-1]}"
    return report


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_runtest_makereport():
    return _fail_if_skipped_in_ci((yield))


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_make_collect_report():
    return _fail_if_skipped_in_ci((yield))


@pytest.fixture(scope="session")
def qutip():
    return load_qutip()


@pytest.fixture(scope="session")
def distance():
    """The largest difference between a State and a ket or matrix, once that has trace one."""

    def measure(state, expected):
        expected = np.asarray(expected, dtype=complex)
        if expected.ndim == 1:
            expected = np.outer(expected, expected.conj())
        return abs(state.factor @ state.factor.conj().T - expected / expected.trace()).max()

    return measure


@pytest.fixture(scope="session")
def random_matrix():
    def draw(side, rank, seed=0, real=False):
        parts = np.random.default_rng(seed).normal(size=(2, side, rank))
        factor = parts[0] if real else parts[0] + 1j * parts[1]
        matrix = factor @ factor.conj().T
        return (matrix + matrix.conj().T) / (2 * matrix.trace().real)

    return draw
