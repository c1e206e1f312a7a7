"""Compute and explore the entanglement of mixed states.

>>> import roofwidgets as rw
>>> round(rw.eof(rw.states.dephased_qubits(c=0.7, t=2.5)), 9)
0.259441214
"""

import sys

import lazy_loader

__version__ = "0.3.0"

# The names are listed in __init__.pyi. Loading them on first use lets a worker start quickly.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)

# Before a notebook makes its first widget or figure. A worker has no IPython, and skips this.
if "IPython" in sys.modules:
    from .progress import is_publishing as _is_publishing

    if _is_publishing():
        from .publish.notebook import display_recordings as _display_recordings

        _display_recordings()
