"""The checks. Their limits come from the rule book. `last_month` runs those that look back."""

from ..findings import BLOCKING, WARNING
from .curves import check_curves, could_not_build
from .inputs import check_inputs

__all__ = ["BLOCKING", "WARNING", "check_curves", "check_inputs", "could_not_build"]
