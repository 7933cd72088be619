"""The month-ends that an estimate rests on."""

from collections.abc import Sequence

from pydantic import Field

from ...errors import MissingInput, Refusal
from ...market.instruments import Instruments
from ...months import Month, describe_months
from ...options import MonthField, Options


class Window(Options):
    """The months of an estimate or a study; by default all that there are."""

    first: MonthField | None = Field(None, alias="from")
    until: MonthField | None = None

    def holds(self, month: Month) -> bool:
        return (self.first or month) <= month <= (self.until or month)


def require_consecutive(month_ends: Sequence[Instruments], fewest: int, otherwise: str) -> None:
    """Undated instruments are taken as a month apart. `otherwise` says how to do without an estimate."""
    if len(month_ends) < fewest:
        raise MissingInput(
            f"An estimate needs at least {fewest} month-ends, not {len(month_ends)}. Supply a longer "
            f"history, or {otherwise}."
        )
    months = [Month.of(day.date) for day in month_ends if day.date]
    if months != sorted(set(months)):
        raise Refusal("The history must have one day for each month, oldest first.")
    if months and (missing := sorted(set(months[0].through(months[-1])) - set(months))):
        raise MissingInput(
            f"The history lacks {describe_months(missing)}. Supply it, or start later with `from`."
        )
