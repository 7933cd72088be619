import sqlalchemy as sa

from .....core.review.reading import KIND_OF_INSTRUMENT
from .....core.series.rules import MonthRules
from .....flows.steps.releases.suppliers import suppliers_of

__all__ = ["KIND_OF_INSTRUMENT", "withdrawers"]


def withdrawers(connection: sa.Connection, rules: MonthRules) -> set[str]:
    return set(suppliers_of(connection, rules, []))
