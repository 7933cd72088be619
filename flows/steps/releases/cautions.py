"""What to know before approving that is no finding, since it depends on the clock or on earlier decisions."""

import datetime as dt
from collections.abc import Iterable
from typing import NamedTuple

from ....core.market.rows import MacroValue, Row
from ....core.months import Month
from ....core.review.release import Release, Status
from ....infra.clock import now
from ....infra.database.releases import find_releases
from ....infra.store import Store
from .stored import read_sources, rules_and_data


class Rejection(NamedTuple):
    draft: Release  # its decided_by, decided_at and note are the rejection's
    changed: tuple[str, ...]  # which of "rules", "inputs" and "figures" are different now

    @property
    def since(self) -> str:
        if not self.changed:
            return "Nothing has changed since."
        sources = " and ".join(what for what in self.changed if what != "figures") or "figures"
        but = "" if "figures" in self.changed else ", but no figure has"
        return f"The {sources} have changed since{but}."

    def __str__(self) -> str:
        draft = self.draft
        return (
            f"{draft.decided_by} rejected draft {draft.digest[:16]} of {draft} on "
            f'{draft.decided_at:%Y-%m-%d %H:%M} UTC: "{draft.note}" {self.since}'
        )


def earlier_rejections(store: Store, release: Release) -> list[Rejection]:
    """Those of its revision, call-backs too, newest first."""
    with store.database.read() as connection:
        replaced = find_releases(connection, release.series, release.month, [Status.REPLACED])
    # An approval is never replaced, so a replaced draft that has a decision was rejected.
    rejected = [each for each in replaced if each.decided_by and each.id < release.id]
    rejected = [each for each in rejected if each.revision == release.revision]
    return [Rejection(each, _changed(each, release)) for each in sorted(rejected, key=lambda each: -each.id)]


def too_early(store: Store, release: Release, today: dt.date | None = None) -> list[str]:
    """Sentences on a month that has not ended, and on its data that is dated in the future."""
    today, month = today or now().date(), release.month
    if not isinstance(month, Month) or month.last_day < today:
        return []
    _, data = rules_and_data(read_sources(store, release))
    return [
        f"{month} has not ended: today is {today} (UTC), and the curves are dated {month.last_day}.",
        *dated_in_the_future(data.rows, today),
    ]


def too_early_rows(rows: Iterable[Row], today: dt.date | None = None) -> list[str]:
    """The same, of a file's rows."""
    today = today or now().date()
    month, first_day = Month.of(today), today.replace(day=1)
    recent = [row for row in rows if not isinstance(row, MacroValue) and row.date >= first_day]
    is_of_this_month = any(row.date <= month.last_day for row in recent)
    unfinished = [f"It has data of {month}, which has not ended."] if is_of_this_month else []
    return [*unfinished, *dated_in_the_future(recent, today)]


def dated_in_the_future(rows: Iterable[Row], today: dt.date) -> list[str]:
    days = sorted(row.date for row in rows if not isinstance(row, MacroValue) and row.date > today)
    if not days:
        return []
    count = "1 row is" if len(days) == 1 else f"{len(days):,} rows are"
    span = days[0] if days[0] == days[-1] else f"{days[0]} to {days[-1]}"
    return [f"{count} dated in the future, {span}: today is {today} (UTC). Check the dates."]


def _changed(before: Release, after: Release) -> tuple[str, ...]:
    figures = [
        {name: each.files[name] for name in each.files if name.endswith(".csv")} for each in (before, after)
    ]
    is_same = {
        "rules": before.rules_sha256 == after.rules_sha256,
        "inputs": before.inputs_sha256 == after.inputs_sha256,
        "figures": figures[0] == figures[1],
    }
    return tuple(what for what in is_same if not is_same[what])


def stands(release: Release) -> str:
    """What to say when a draft would only repeat this published release."""
    return f"{'No published figure' if release.kind.column else 'Nothing'} would change, so {release} stands."
