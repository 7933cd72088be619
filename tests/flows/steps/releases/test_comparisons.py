"""The rows that a store loads for the checks alone."""

from longcurve.core.market.data import MarketData
from longcurve.core.review.checks.last_month import check_history
from longcurve.core.review.findings import Check, Severity
from longcurve.flows.steps.inputs.ingest import ingest, read_arrivals
from longcurve.flows.steps.releases.comparisons import comparison_rows
from support.dossiers import EIOPA, built, read_rows, record


def put(store, *texts):
    ingest(store, read_arrivals([("file.csv", text.encode()) for text in texts], {}), "preparer")


def test_one_currency_is_held_against_other_currencies_and_earlier_days(store):
    header, *lines = EIOPA[0].read_text().splitlines()
    junes = [line for line in lines if line.startswith("2026-06-30,EUR")]
    long_ago = [line.replace("2026-06-30", "2024-02-29") for line in junes]
    put(store, EIOPA[0].read_text(), EIOPA[1].read_text(), "\n".join([header, *long_ago]))
    may, june = (built("eiopa", month, read_rows(*EIOPA), "EUR") for month in ("2026-05", "2026-06"))

    def severities():
        comparisons = comparison_rows(store, june, record(may), {})
        findings = check_history(june, MarketData(june.used_rows), record(may), {}, comparisons)
        return {each.check: each.severity for each in findings}

    assert severities()[Check.SHIFTED_CURVE] is Severity.PASSED
    assert severities()[Check.REPEATED_QUOTES] is Severity.WARNING
    # Quotes that were corrected since are no longer that day's.
    put(
        store,
        "\n".join([header, *(f"{line.rpartition(',')[0]},1.{at}1" for at, line in enumerate(long_ago))]),
    )
    assert Check.REPEATED_QUOTES not in severities()
