"""The store loads the rows behind a derived CRA, and keeps two series' adjustments apart."""

from longcurve.core.months import Month
from longcurve.flows.steps.releases.evaluate import evaluate
from longcurve.flows.steps.verifying.whole_store import verify
from support.dossiers import EIOPA, book
from support.releases import supply

JUNE = Month(2026, 6)


def adjustments(store, series, curve):
    return evaluate(store, book(series).rules_for(JUNE, curve)).built.curves[curve].ingredients.adjustments


def test_one_curve_is_built_from_the_rows_of_its_group_and_its_source(store):
    supply(store, EIOPA[0].read_bytes())
    rows = b"date,currency,cra_bp,va_bp\n2026-06-30,CNY,,3\n2026-06-30,NOK,,20\n2026-06-30,SEK,12,5\n"
    supply(store, rows, "adjustments.csv")
    assert [adjustments(store, "eiopa", name).cra_bp for name in ("CNY", "NOK")] == [34, 12]

    for source, va_bp in (("pra", 21), ("eiopa", 17)):
        supply(store, b"date,currency,va_bp\n2026-06-30,GBP,%d\n" % va_bp, f"{source}.csv", source=source)
    supply(store, b"year,area,indicator,value\n2026,GBP,announced_ufr_pct,3.3\n", "macro.csv")
    assert [adjustments(store, series, "GBP").va_bp for series in ("pra", "eiopa")] == [21, 17]
    assert verify(store).problems == []
