"""The checks. Their limits come from the rule book. Those against last month start from `last_month`."""

from ..findings import BLOCKING, WARNING
from .curves import check_curves, could_not_build
from .inputs import check_inputs

__all__ = ["BLOCKING", "WARNING", "check_curves", "check_inputs", "could_not_build"]
