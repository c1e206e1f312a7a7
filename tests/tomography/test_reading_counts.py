import contextlib
import json
import random

import numpy as np
import openpyxl
import pytest

import roofwidgets as rw
from roofwidgets.cli import main
from roofwidgets.io.counts import counts_of
from roofwidgets.tomography.fit import Likelihood, most_likely

LETTERS = "HVDARL"
WINDOW = 5e-9


def lines(*rows, between=","):
    return "\n".join(between.join(map(str, row)) for row in rows) + "\n"


def plain(source, between=","):
    return lines(["setting", "counts"], *source.counts().items(), between=between)


def two_columns(source):
    return lines(["A", "B", "Coincidences"], *([*name, n] for name, n in source.counts().items()))


def grid(source):
    counts = source.counts()
    return lines(["", *LETTERS], *([a, *(counts[a + b] for b in LETTERS)] for a in LETTERS))


def with_times(source):
    rows = [
        [name, 1 + i % 4, 12, count * (1 + i % 4) + 900 * i, 900 * i]
        for i, (name, count) in enumerate(source.counts().items())
    ]
    return lines(["setting", "time (s)", "singles", "counts", "accidentals"], *rows)


def outcome_columns(source):
    rows = ([name, *outcomes.values()] for name, outcomes in source.by_basis().items())
    return lines(["basis", "00", "01", "10", "11"], *rows)


def outcome_rows(source):
    rows = ([name, *each] for name, all in source.by_basis().items() for each in all.items())
    return lines(["basis", "outcome", "counts"], *rows)


def pauli_values(source):
    rows = ([name, f"{value:.6f}", 0.001] for name, value in source.pauli_values().items())
    return lines(["observable", "value", "error"], *rows)


def amplitudes(source, setting):
    kets = (np.array(source.kets[letter]) for letter in setting)
    return [f"{each:.8f}" for ket in kets for each in ket / np.linalg.norm(ket)]


def kwiat_rows(source):
    """Two seconds a row, with singles that make 2500 accidentals."""
    counts = source.counts("HVDR").items()
    return [[2, 10**6, 10**6, n + 2500, *amplitudes(source, name)] for name, n in counts]


def kwiat_script(source):
    matrix = ",\n".join(f"[{','.join(map(str, row))}]" for row in kwiat_rows(source))
    return f"tomo_input = np.array([{matrix}])\nconf['NDetectors'] = 1\nconf['Window'] = 5\n"


def kwiat_two_detectors(source):
    counts, pairs = source.counts(), ("HV", "DA", "RL")
    rows = [
        [1, 0, 0, 0, 0, *(counts[x + y] for x in a for y in b), *amplitudes(source, a[0] + b[0])]
        for a in pairs
        for b in pairs
    ]
    return lines(*rows)


def kwiat_json(source):
    kets = {"H": [1, 0], "V": [0, 1], "P": [1, 1], "R": [1, "-1j"]}
    counts = source.counts("HVPR", {name: [*map(complex, ket)] for name, ket in kets.items()})
    data = [
        {"basis": [*name], "integration_time": 1, "counts": [0, 0, counts[name]]} for name in counts
    ]
    return json.dumps({"measurement_states": kets, "data": data})


def qiskit_data(source):
    """As in Qiskit's own matrices, qubit 0 is the last subsystem."""
    circuits = [
        {"counts": outcomes, "metadata": {"m_idx": ["ZXY".index(each) for each in name[::-1]]}}
        for name, outcomes in source.by_basis().items()
    ]
    return json.dumps(circuits)


def spaced_thousands(source):
    rows = ([name, f"{n:,}".replace(",", "\xa0")] for name, n in source.counts().items())
    return lines(["setting", "counts"], *rows, between=";")


LAYOUTS = {
    "plain": plain,
    "no header": lambda source: plain(source).split("\n", 1)[1],
    "tabs": lambda source: plain(source, "\t"),
    "windows": lambda source: "\ufeffsep=;\r\n" + plain(source, ";").replace("\n", "\r\n"),
    "title and total": lambda source: f"Run 7\n\n{plain(source)}Total,900000\n",
    "dictionary": lambda source: json.dumps(source.counts()),
    "by basis": lambda source: json.dumps(source.by_basis()),
    "as python prints it": lambda source: str(source.by_basis()),
} | {
    write.__name__: write
    for write in (
        spaced_thousands,
        two_columns,
        grid,
        with_times,
        outcome_columns,
        outcome_rows,
        pauli_values,
        kwiat_script,
        kwiat_two_detectors,
        kwiat_json,
        qiskit_data,
    )
}


@pytest.fixture
def saved(tmp_path):
    def save(text, encoding="utf-8"):
        (tmp_path / "run.txt").write_bytes(text.encode(encoding))
        return tmp_path / "run.txt"

    return save


@pytest.fixture
def is_of_source(source, distance):
    def check(counts):
        return (
            counts.has_statistics and distance(most_likely(Likelihood(counts)), source.rho) < 1e-4
        )

    return check


@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_layout_gives_the_state(source, saved, is_of_source, layout):
    assert is_of_source(rw.read_counts(saved(LAYOUTS[layout](source))))


def test_a_workbook_and_utf_16_are_read(source, saved, is_of_source, tmp_path):
    book = openpyxl.Workbook()
    for row in [["Run 7"], [], ["setting", "counts"], *source.counts().items()]:
        book.active.append(row)
    book.save(tmp_path / "run.xlsx")
    assert is_of_source(rw.read_counts(tmp_path / "run.xlsx"))
    assert is_of_source(rw.read_counts(saved(plain(source, "\t"), "utf-16")))


def test_the_window_takes_accidentals_out_of_a_bare_matrix(source, saved, is_of_source):
    path = saved(lines(*kwiat_rows(source)))
    assert is_of_source(rw.read_counts(path, window=WINDOW))
    assert not is_of_source(rw.read_counts(path))
    assert "window=" in " ".join(rw.read_counts(path).notes)


def test_other_letters_need_their_kets(source, saved, is_of_source):
    kets = {"e": [1, 0], "l": [0, 1], "d": [1, 1], "r": [1, 1j]}
    path = saved(lines(["projection", "coincidences"], *source.counts("eldr", kets).items()))
    with pytest.raises(rw.StateError, match=r"letter 'e'.*kets=.*setting,counts"):
        rw.read_counts(path)
    assert is_of_source(rw.read_counts(path, kets=kets))


def test_whole_rates_are_not_taken_for_events(source, saved):
    assert not rw.read_counts(saved(plain(source).replace("counts", "counts/s"))).has_statistics


@pytest.mark.parametrize("row", [2, 9, 37])
@pytest.mark.parametrize(
    ("text", "words"),
    [("HV,-4", "negative"), ("HV,", "no number"), ("HV,n/a", "no number"), ("HVq,4", "letter 'q'")],
)
def test_a_bad_row_is_named_and_never_dropped(source, saved, row, text, words):
    rows = plain(source).split("\n")
    rows[row - 1] = text
    with pytest.raises(rw.StateError, match=f"Row {row} .*{words}"):
        rw.read_counts(saved("\n".join(rows)))


@pytest.mark.parametrize(
    "text", ["", "34 7 12 9\n" * 4, "[1, 2, 3]", '{"run": {"n": 1}}', "angle,n\n0,5\n45,9"]
)
def test_anything_else_is_shown_the_plain_layout(saved, text):
    with pytest.raises(rw.StateError, match="setting,counts"):
        rw.read_counts(saved(text))


@pytest.mark.parametrize("write", [plain, two_columns, grid, kwiat_script, kwiat_json, qiskit_data])
def test_read_state_points_to_read_counts(source, saved, write):
    with pytest.raises(rw.StateError, match="read_counts"):
        rw.read_state(saved(write(source)))


TOO_MUCH = {
    "five qubits": "setting,counts\nHHHHH,3\n",
    "rows": "HH,3\n" * 20_000,
    "one line": "H" * 2**22,
    "a long basis": json.dumps({"Z" * 50: {"0" * 50: 1}}),
    "a long circuit": json.dumps([{"counts": {}, "metadata": {"m_idx": [0] * 50}}]),
}


@pytest.mark.parametrize("name", TOO_MUCH)
def test_input_past_the_limits_is_refused(saved, name):
    with pytest.raises(rw.StateError, match="limit"):
        rw.read_counts(saved(TOO_MUCH[name]))


PIECES = [*',;\t\n "[]{}:=#-.0HZIé\0', "1e999", "nan", "1j", "null", "true", "[]", "{}", "9" * 400]


def damaged(text, rng):
    for _ in range(rng.choice([1, 1, 2, 5])):
        start = rng.randrange(len(text) + 1)
        end = start + rng.choice([0, 1, 1, 3, 12, 200])
        piece = rng.choice([*PIECES, "", "", text[rng.randrange(len(text) + 1) :][:30]])
        text = text[:start] + piece + text[end:]
    return text


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("layout", LAYOUTS)
def test_damaged_files_raise_nothing_but_state_error(source, layout):
    text, rng, read = LAYOUTS[layout](source), random.Random(layout), []
    for _ in range(60):
        with contextlib.suppress(rw.StateError):
            read.append(counts_of(damaged(text, rng).encode()))
    assert len(read) < 60
    assert all(np.isfinite(counts.values).all() for counts in read)


def test_the_command_takes_counts(source, saved, capsys):
    path = str(saved(plain(source)))
    assert main(["solve", path, "--json", "--measure", "concurrence"]) == 0
    low, high = json.loads(capsys.readouterr().out)["interval"]
    assert low < rw.references.concurrence(source.rho) < high < low + 0.02
    assert main(["solve", path, "--certify"]) == 1
    assert "--certify is for a state" in capsys.readouterr().err
