"""States and counts from files and text. Nothing in them is executed or unpickled."""

from .files import parse_state, read_counts, read_state

__all__ = ["parse_state", "read_counts", "read_state"]
