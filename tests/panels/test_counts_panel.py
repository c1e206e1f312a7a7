import json

import numpy as np
import pytest

import roofwidgets as rw


@pytest.fixture(scope="module")
def rho(random_matrix):
    return 0.9 * random_matrix(4, 1, seed=3) + 0.1 * random_matrix(4, 4)


def by_basis(rho, order=1):
    counts, bases = rw.Counts.simulate(rho, 2000), {}
    for label, count in zip(counts.labels, counts.values, strict=True):
        basis, bits = label.split()
        bases.setdefault(basis, {})[bits[::order]] = count
    return json.dumps(bases).encode()


def send(box, data, name="run.json"):
    box._handle_custom_msg({"name": name, "size": len(data)}, [data])


def test_repeats_pile_up_until_the_source_changes(make, rho):
    panel = make(rw.CountsPanel, rho, seed=5)
    panel.repeat(3)
    assert len({found.value for found in panel.estimates}) == 4
    assert panel.estimates[2].value == rw.estimate(rw.Counts.simulate(rho, 100, seed=7)).value
    line, held, missed = panel._pile.figure.data
    assert line.y[0] == pytest.approx(rw.references.wootters(rho))
    assert sorted([*held.x, *missed.x]) == [1, 2, 3, 4]
    wide = panel.estimates[0]
    panel.shots = 12_345
    narrow, _, _, _ = panel.estimates
    assert np.ptp(narrow.interval) < np.ptp(wide.interval) / 8
    assert panel.controls["shots"].value == 12_345 == sum(panel._bars.figure.data[0].y) / 9
    panel.family = "werner"
    assert len(panel.estimates) == 1


def test_an_interval_that_misses_is_drawn_and_counted_so(make, rho):
    panel = make(rw.CountsPanel, rho, level=0.1)
    panel.repeat(9)
    truth, missed = rw.eof(rho), panel._pile.figure.data[2]
    assert missed.x and not any(low <= truth <= high for low, high in missed.customdata)
    assert f"{10 - len(missed.x)} of 10 intervals" in panel._tally.value


def test_an_upload_replaces_the_simulation_and_a_bad_one_loses_nothing(make, rho, distance):
    panel = make(rw.CountsPanel)
    upload = panel.controls["upload"]
    send(upload.paste, by_basis(rho))
    (found,) = panel.estimates
    assert distance(panel.state, rho) < 0.03
    assert found.allows(rw.eof(rho))
    send(upload.paste, b"setting,counts\nHH,-1\n", "<b>.csv")
    assert "&lt;b&gt;.csv" in upload.report.value and "Row 2" in upload.report.value
    assert panel.estimates == (found,)
    with pytest.raises(ValueError, match="cannot be repeated"):
        panel.repeat()
    panel.controls["family"].value = "werner"
    panel.controls["family"].label = "Your own counts"
    assert panel.estimates[0].counts is found.counts


def test_the_convention_that_fits_is_one_click_away(make, rho, distance):
    panel = make(rw.CountsPanel)
    send(panel.controls["upload"].paste, by_basis(rho, order=-1))
    assert "bits in the other order" in panel._answer.value
    assert "rw-hidden" not in panel._mend._dom_classes
    panel._mend.click()
    assert distance(panel.state, rho) < 0.03
    assert panel.estimates[0].doubts == ()
    assert "rw-hidden" in panel._mend._dom_classes


def test_rates_say_why_they_have_no_interval(make):
    panel = make(
        rw.CountsPanel, rw.Counts({"H": 0.5, "V": 0.5, "D": 0.9, "R": 0.6}), measure="magic"
    )
    assert "how many events" in panel._answer.value


def test_a_source_past_the_limit_is_refused(make):
    panel = make(rw.CountsPanel, family="qubit_environment")
    assert "dimension 16" in panel.error
    panel.values = {"n": 1}
    assert len(panel.estimates) == 1


def test_newer_shots_overtake_a_pile(make, rho):
    panel = make(rw.CountsPanel, rho, synchronous=False)
    panel.repeat(200)
    panel.shots = 1000
    assert panel.wait(60)
    assert [found.counts.values.sum() for found in panel.estimates] == [9000] * 21


def test_the_explorer_takes_counts_and_claims_no_proof(make, rho, distance):
    explorer = make(rw.Explorer)
    explorer.family = None
    tab = explorer.panels["state"]
    send(tab._own.paste, by_basis(rho))
    assert distance(explorer.state, rho) < 0.03
    assert "95% interval" in tab._answer.value and "roven" not in tab._answer.value
    assert explorer.result.value == pytest.approx(rw.references.wootters(explorer.state))
    explorer.tab = "hjw"
    assert explorer.panels["hjw"].state is explorer.state
    send(tab._own.paste, b"|00> + |11>")
    assert "interval" not in tab._answer.value


def test_the_cut_of_counts_reaches_their_interval(make):
    counts = rw.Counts.simulate(rw.parse_state("0.6|000> + 0.8i|011>"), 300)
    assert "undecided" in make(rw.StatePanel, counts, controls=[])._answer.value
    assert ">entangled" in make(rw.StatePanel, counts, part=[1], controls=[])._answer.value
    pair = make(rw.StatePanel, counts, keep=[1, 2], controls=[])
    assert pair.result.value > 0.8 and "95% interval" not in pair._answer.value
