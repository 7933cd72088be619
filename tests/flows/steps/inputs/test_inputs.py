"""Which rows are current, and that every kind comes back from the database as it went in."""

import pytest

from longcurve.core.errors import Refusal
from longcurve.flows.steps.inputs.ingest import withdraw
from longcurve.flows.steps.releases.decide import reject
from longcurve.infra.database.row_codec import BATCH_ROWS, read_snapshot, snapshot
from longcurve.infra.database.stored_inputs import current_rows, rows_of_file
from support.releases import DNB_QUOTES, SEPTEMBER, draft, sign_off, supply
from support.stores import assert_sound

FILES = {
    "quotes": "date,currency,instrument,tenor,rate_pct\n"
    + "".join(f"2026-09-30,EUR,swap,{months}M,-0.0\n" for months in range(1, BATCH_ROWS + 2)),
    "adjustments": "date,currency,cra_bp,va_bp\n2026-09-30,EUR,10,\n2026-09-30,USD,,-3\n",
    "bonds": "date,currency,id,coupon_pct,maturity,frequency,clean_price,issuer,callable\n"
    "2026-09-30,CAD,007,2,2036-06-01,2,98.5,O'Neil \\N é,yes\n2026-09-30,CAD,B,0,2030-06-01,2,90,,\n",
    "priced_flows": "date,currency,id,price,time,amount\n"
    "2026-09-30,EUR,A,99,1,3\n2026-09-30,EUR,A,99,2,103\n",
    "macro": "year,area,indicator,value\n2025,US,nominal_gdp,30500.10\n",
}


def quotes(**rates_pct):
    rows = (f"2026-09-30,EUR,swap,{name[1:]}Y,{rate}\n" for name, rate in rates_pct.items())
    return ("date,currency,instrument,tenor,rate_pct\n" + "".join(rows)).encode()


def test_every_kind_of_row_is_stored_exactly(store):
    for kind, text in FILES.items():
        stored = supply(store, text.encode(), f"{kind}.csv")
        with store.database.read() as connection:
            assert list(rows_of_file(connection, stored.file)) == stored.read.rows
        assert set(read_snapshot(snapshot(stored.read.rows))) == set(stored.read.rows)
        again = supply(store, text.encode(), "again.csv")
        assert (again.file, again.new_rows, again.superseding_rows) == (stored.file, 0, 0)
    assert_sound(store)


def test_the_latest_file_in_use_decides(store):
    def counts(name, **rates_pct):
        stored = supply(store, quotes(**rates_pct), name)
        return stored.new_rows, stored.superseding_rows

    def current():
        with store.database.read() as connection:
            return [row.rate_pct for row in sorted(current_rows(connection, "quotes"))]

    assert counts("first.csv", y1=1, y2=2) == (2, 0)
    assert counts("second.csv", y1=1, y2=2.5, y3=3) == (1, 1)
    assert (counts("first.csv", y1=1, y2=2), current()) == ((0, 1), [1, 2, 3])
    withdraw(store, "first.csv", "Stale.", "preparer")
    assert current() == [1, 2.5, 3]
    with pytest.raises(Refusal, match="withdrawn already"):
        withdraw(store, "first.csv", "Stale.", "preparer")
    assert counts("second.csv", y3=4) == (0, 1)
    with pytest.raises(Refusal, match="Give the digest"):
        withdraw(store, "second.csv", "Which?", "preparer")
    assert_sound(store)


def test_a_withdrawn_reading_stays_withdrawn_when_the_same_bytes_come_back(local_store):
    supply(local_store)
    draft(local_store)
    withdraw(local_store, "quotes.csv", "These are another vendor's.", "preparer")
    supply(local_store, DNB_QUOTES, source="vendor")
    with pytest.raises(Refusal, match="has been withdrawn"):
        sign_off(local_store)
    supply(local_store)
    assert sign_off(local_store).status == "published"


def test_nobody_approves_inputs_that_they_once_built(local_store):
    supply(local_store, by="data desk")
    for builder in ("first", "second"):
        draft(local_store, by=builder)
        reject(local_store, "dnb", SEPTEMBER, "supervisor", "Again.")
    draft(local_store, by="third")
    with pytest.raises(Refusal, match="someone else must approve"):
        sign_off(local_store, by="first")
