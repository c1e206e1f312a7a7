import tempfile
from pathlib import Path

from roofwidgets import read_state


def read_bytes(data, name, dims=None, **options):
    """`read_state` for a file with this content and name."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, name).write_bytes(data)
        return read_state(Path(folder, name), dims, **options)
