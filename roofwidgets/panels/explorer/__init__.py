"""Every panel, one to a tab."""

from .panel import Explorer

__all__ = ["Explorer"]
