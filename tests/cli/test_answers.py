import csv
import io
import shutil
from pathlib import Path

from roofwidgets.cli import main

STORED = Path(__file__).parents[1] / "teaching/data/answers-v1.json"


def test_thirty_sheets_give_one_table_and_the_damaged_one_is_named(tmp_path, capsys):
    files = [shutil.copy(STORED, tmp_path / f"student{number}.json") for number in range(30)]
    files[17].write_bytes(STORED.read_bytes()[:300])
    assert main(["answers", *map(str, files)]) == 1
    printed = capsys.readouterr()
    rows = list(csv.DictReader(io.StringIO(printed.out)))
    assert len(rows) == 29 * 6 and len({row["file"] for row in rows}) == 29
    assert "student17.json is damaged" in printed.err and "1 of the 30" in printed.err
    assert [row["right"] for row in rows[:6]] == ["0", "", "", "1", "0", "1"]
    # The apostrophe keeps a spreadsheet from running the student's words.
    assert rows[2]["answer"] == '\'=1+1, "<b>für</b>" $x$\nρ'


def test_a_missing_file_is_named(tmp_path, capsys):
    assert main(["answers", str(STORED)]) == 0
    assert main(["answers", str(tmp_path / "absent.json")]) == 1
    assert "absent.json: No such file" in capsys.readouterr().err
