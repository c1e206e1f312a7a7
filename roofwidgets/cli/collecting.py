"""`roofwidgets answers`: a class's answer sheets as one table."""

import argparse
import sys

from ..results.table import csv_text
from ..teaching.answers import read_sheet

_COLUMNS = ("id", "kind", "question", "answer", "right", "attempts")


def run_answers(options: argparse.Namespace) -> None:
    """Print the sheets that can be read, and name each one that cannot."""
    rows: list[list[object]] = []
    left_out = 0
    for file in options.files:
        try:
            sheet = read_sheet(file)
        except (ValueError, OSError) as error:
            reason = f"{file}: {error.strerror}." if isinstance(error, OSError) else error
            print(f"roofwidgets: {reason}", file=sys.stderr)
            left_out += 1
            continue
        for answer in sheet.answers.values():
            rows.append([file, sheet.name, *(getattr(answer, name) for name in _COLUMNS)])
    # UTF-8 whatever the terminal has, so that no letter of a student's is lost.
    table = csv_text(["file", "name", *_COLUMNS], rows)
    sys.stdout.buffer.write(table.encode(errors="backslashreplace"))
    sys.stdout.flush()
    if left_out:
        raise ValueError(
            f"The table lacks {left_out} of the {len(options.files)} files. Ask for them again."
        )
