"""Released names that the layers no longer need, as thin wrappers. No layer imports this package.

Its folders mirror the layers: `_released/infra/documents/svg.py` has what `infra/documents/svg.py` once
had. If that module is gone, its path gives this one. If it is still there, it gets the names that it lacks
from this one. Either way the program is given a DeprecationWarning.
"""
