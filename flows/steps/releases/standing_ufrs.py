"""A draft must not undo a UFR that was published after it was built."""

import sqlalchemy as sa

from ....core.errors import Refusal
from ....core.market.data import MarketData
from ....core.review.build import build_month
from ....core.review.release import Release
from ....core.ufr.rule import percent
from ....core.ufr.standing import is_publication
from ....infra.database.published_ufrs import standing_rows
from ....infra.store import Store
from .stored import read_sources, rules_and_data


def require_standing_ufrs(store: Store, connection: sa.Connection, draft: Release) -> None:
    """On its own rules and files, so that no other change of input counts."""
    rules, data = rules_and_data(read_sources(store, draft))
    if not (standing := standing_rows(connection, rules)):
        return
    today = MarketData([*(row for row in data.rows if not is_publication(row)), *standing])
    drafted, due = (build_month(rules, each).ufrs for each in (data, today))
    if differing := [
        f"{name} has {percent(drafted[name].ufr_pct)}, and must have {percent(ufr.ufr_pct)}."
        for name, ufr in due.items()
        if name in drafted and drafted[name].ufr_pct != ufr.ufr_pct
    ]:
        raise Refusal(f"{draft} goes against a UFR that has been published since. Build it again.", differing)
