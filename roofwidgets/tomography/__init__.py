"""From the counts of a tomography to a state, a value and an interval."""

import lazy_loader

# Whoever only reads a file needs no optimiser.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
