"""The sweep panel.

It has a `Plan` of what to draw, a `Cursor` for the chosen state, and a `PartialSweep` that holds
the numbers so far. The subclasses of that for curves and for maps differ in the order of work.
"""

from .panel import SweepPanel

__all__ = ["SweepPanel"]
