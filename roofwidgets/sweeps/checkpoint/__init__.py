"""A sweep's finished points on disk."""

from .file import Checkpoint

__all__ = ["Checkpoint"]
