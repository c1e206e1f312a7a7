"""Many solves: along one parameter for a curve, and over several for a map."""

from .api import Sweep, sweep

__all__ = ["Sweep", "sweep"]
