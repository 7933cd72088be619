"""A draft is held against the month before it, published or not."""

import datetime as dt

from longcurve.core.months import Month
from longcurve.core.review.findings import Check, Severity
from longcurve.flows.steps.releases.build import Outcome, build
from longcurve.infra.database.releases import findings_of
from support.releases import DNB_QUOTES, OCTOBER, published, supply
from support.stores import assert_sound

HEADER, *LINES = DNB_QUOTES.decode().splitlines()


def quotes(of_month, day=None, slip_pct=0.0, tenor="40Y"):
    """One of the sample's months, on another day if one is given."""
    rows = [line.split(",") for line in LINES if line.startswith(of_month)]
    for row in rows:
        row[0], row[4] = str(day or row[0]), str(float(row[4]) + slip_pct * (row[3] == tenor))
    return "\n".join([HEADER, *map(",".join, rows)]).encode()


def warnings(findings):
    return [(each.check, each.tenor, each.message) for each in findings if each.severity is Severity.WARNING]


def test_a_draft_is_held_against_inputs_that_nobody_has_built(local_store):
    supply(local_store, quotes("2026-10", slip_pct=0.15))
    assert "2026-09" not in str(build(local_store, "dnb", OCTOBER, "preparer").findings)
    supply(local_store, quotes("2026-09"), "september.csv")
    built = build(local_store, "dnb", OCTOBER, "preparer")
    with local_store.database.read() as connection:
        [(check, tenor, message)] = warnings(findings_of(connection, built.release))
    assert (built.outcome, check, tenor) == (Outcome.DRAFTED, Check.SUSPECT_QUOTE, "40Y")
    assert "its change since 2026-09" in message
    assert build(local_store, "dnb", OCTOBER, "preparer").outcome is Outcome.UNCHANGED
    assert_sound(local_store)


def test_an_unapproved_month_cannot_vouch_for_the_next(local_store):
    supply(local_store, quotes("2026-09"))
    published(local_store)
    supply(local_store, quotes("2026-10", slip_pct=0.15), "october.csv")
    supply(local_store, quotes("2026-10", dt.date(2026, 11, 30), 0.15), "november.csv")
    found = warnings(build(local_store, "dnb", Month(2026, 11), "preparer").findings)
    [unchanged] = [message for check, _, message in found if check is Check.UNCHANGED_QUOTES]
    assert unchanged == "100% of the quotes are unchanged from 2026-10."
    assert (Check.SUSPECT_QUOTE, "40Y") in [each[:2] for each in found]
