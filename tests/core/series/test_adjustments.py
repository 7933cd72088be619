"""Borrowed and scaled CRAs, adjustments by source, and the inputs of an insurer's own VA."""

import datetime as dt

import pytest

from longcurve.core.errors import MissingInput, Refusal
from longcurve.core.market.calendars import business_days
from longcurve.core.market.credit_risk import scale_cra
from longcurve.core.market.data import MarketData
from longcurve.core.market.rows import Adjustment, Quote
from longcurve.core.months import Month
from longcurve.core.review.build import build_month
from longcurve.core.review.findings import Check, Severity
from longcurve.core.series.adjustments import adjustments_for
from longcurve.core.series.figures import parameter_differences
from longcurve.core.series.rules import MonthRules
from longcurve.infra.database.row_codec import plain_batches, read_snapshot, rows_digest, snapshot
from support import reference
from support.dossiers import EIOPA, book, built, read_rows

JUNE, DAY = Month(2026, 6), dt.date(2026, 6, 30)
ROWS = read_rows(*EIOPA)
QUOTES = [row for row in ROWS if not isinstance(row, Adjustment)]


def without_cras(rows, **stated_bp):
    """Only EUR, SEK and AUD keep theirs, since they have fixings."""
    return [
        row._replace(
            cra_bp=stated_bp.get(row.currency, row.cra_bp if row.currency in "EUR SEK AUD" else None)
        )
        if isinstance(row, Adjustment)
        else row
        for row in rows
    ]


def adjustments(currency, rows, series="eiopa", month=JUNE):
    rule = book(series).rules_for(month, currency).curves[currency]
    return adjustments_for(rule, month, MarketData(rows), "TARGET")


def test_june_has_the_same_figures_with_derived_cras():
    stated, derived = built("eiopa", "2026-06", ROWS), built("eiopa", "2026-06", without_cras(ROWS))
    assert (derived.points, derived.parameters) == (stated.points, stated.parameters)
    scaled = derived.curves["CNY"].ingredients.adjustments
    assert scaled.cra_is_derived
    assert scaled.derived_cra.arithmetic.endswith(
        "34.02 bp. Rounded, and kept within 10 to 35 bp, that is 34 bp."
    )
    assert not [each for each in stated.findings if each.check is Check.CRA and each.measured]


def test_every_cra_that_eiopa_published_from_2025():
    rows = read_rows(reference("eiopa/quotes.csv"), reference("eiopa/adjustments.csv"))
    rows = [row for row in rows if row.date.year >= 2025]
    stated, data, unrounded = MarketData(rows), MarketData(without_cras(rows)), {}
    for month in stated.months("EUR", "swap"):
        for name, rule in book("eiopa").rules_for(month).curves.items():
            own = adjustments_for(rule, month, data, "TARGET")
            assert own.cra_bp == stated.adjustments(name, month)[""].cra_bp, (name, month)
            if own.cra_is_derived:
                unrounded[name, str(month)] = own.derived_cra.half_spread_bp
    assert len(unrounded) == 140
    assert unrounded["TWD", "2026-01"] == pytest.approx(28.79, abs=0.005)


def test_the_scale_is_measured_from_the_lowest_negative_euro_quote():
    rule = book("eiopa").rules_for(JUNE).curves["CNY"]
    rates = {"EUR": (-0.5, 0.5), "CNY": (0.5, 0.5), "COP": (9, 9), "HKD": (1, 1), "TWD": (0, 0.5)}
    quotes = {
        name: [
            Quote(DAY, name, "swap", 12 * years, "", rate)
            for years, rate in zip((1, 10, 15), (*own, 7), strict=True)
        ]
        for name, own in rates.items()
    }
    # The scales are 2, 19, 3 and 1.5, and a quarter of the way up those is 1.875.
    assert scale_cra(rule.cra, rule.cra_scaling, "TWD", quotes).cra_bp == 35 * 1.5 / 1.875
    quotes["EUR"] = [quote._replace(rate_pct=-1) for quote in quotes["EUR"]]
    with pytest.raises(MissingInput, match="no scale"):
        scale_cra(rule.cra, rule.cra_scaling, "TWD", quotes)


def test_a_stated_cra_comes_first_then_own_fixings_then_the_lenders():
    rows = without_cras(ROWS, EUR=12, SEK=14)
    assert [adjustments(name, rows).cra_bp for name in ("CZK", "DKK", "NOK")] == [12, 12, 14]
    fixings = [
        Quote(day, "CZK", instrument, 3, "", rate_pct)
        for month in JUNE.plus(-11).through(JUNE)
        for day in business_days(month, "TARGET")
        for instrument, rate_pct in (("ibor", 2.4), ("ois", 2.0))
    ]
    assert adjustments("CZK", rows + fixings).cra_bp == 20
    euros = [quote._replace(currency="EUR") for quote in fixings]
    assert adjustments("PLN", without_cras(ROWS, EUR=None) + euros).cra_bp == 20

    month = built("eiopa", "2026-06", without_cras(ROWS, CNY=30), "CNY")
    [warning] = [each for each in month.findings if each.severity is Severity.WARNING]
    assert (warning.check, warning.measured) == (Check.CRA, 4)
    assert {getattr(row, "currency", "CNY") for row in month.used_rows} == {"CNY"}


@pytest.mark.parametrize(("curve", "read"), [("CNY", "CNY COP EUR HKD TWD"), ("NOK", "NOK SEK")])
def test_one_curve_alone_keeps_the_rows_and_rules_behind_its_cra(own, curve, read):
    rules = book(own(f'extends = "eiopa"\nonly = ["{curve}"]')).rules_for(JUNE)
    assert rules.curves == book("eiopa").rules_for(JUNE, curve).curves
    assert sorted(rules.currencies_read) == read.split()
    first = build_month(rules, MarketData(without_cras(ROWS)))
    again = build_month(MonthRules.model_validate_json(rules.model_dump_json()), MarketData(first.used_rows))
    assert again.points == first.points == built("eiopa", "2026-06", ROWS, curve).points


def test_what_a_derived_cra_lacks_is_named():
    rows = [row for row in without_cras(ROWS, SEK=None) if getattr(row, "currency", "") != "COP"]
    with pytest.raises(MissingInput, match=r"scaled by the quotes of .* There are no COP zero quotes"):
        adjustments("TWD", rows)
    with pytest.raises(MissingInput, match="It is that of SEK, for which none is stated either"):
        adjustments("NOK", rows)
    earlier = [row._replace(date=dt.date(2024, 12, 31)) for row in rows if isinstance(row, Adjustment)][:19]
    with pytest.raises(MissingInput, match="no 3M ibor fixings for CZK"):
        adjustments("CZK", earlier, month=Month(2024, 12))


@pytest.mark.parametrize(("lender", "message"), [("XXX", "no such curve"), ("NOK", "itself borrowed")])
def test_a_lender_needs_a_cra_of_its_own(own, lender, message):
    with pytest.raises(Refusal, match=message):
        book(own(f'extends = "eiopa"\n[curves.AUD]\ncra_of = "{lender}"'))


def test_each_series_takes_its_own_sources_adjustments_or_else_the_unlabelled():
    plain, pra, eiopa = (
        Adjustment(DAY, "GBP", "", 0, va_bp, source)
        for va_bp, source in ((5, ""), (20, "pra"), (17, "eiopa"))
    )
    for rows, expected in (([plain, pra, eiopa], [20, 17]), ([plain, pra], [20, 5])):
        assert [adjustments("GBP", rows, series).va_bp for series in ("pra", "eiopa")] == expected
    with pytest.raises(MissingInput, match="source eiopa, or unlabelled ones, and not those of pra"):
        adjustments("GBP", [pra])


def test_the_spreads_for_an_insurers_va_are_published_and_their_arrival_is_a_change():
    plain = [Adjustment(DAY, "EUR", "", 10, 14), Adjustment(DAY, "EUR", "GR", None, 20)]
    given = [row._replace(risk_corrected_spread_bp=bp) for row, bp in zip(plain, (50, 80), strict=True)]
    given.append(Adjustment(DAY, "EUR", "IT", None, None, "", 150, 50))
    before, after = (built("eiopa", "2026-06", QUOTES + rows, "EUR") for rows in (plain, given))
    assert after.points == before.points
    assert [row[1:] for row in after.parameters if row not in before.parameters] == [
        ("EUR", "base", "risk_corrected_spread_bp", "50"),
        ("EUR-IT", "base", "risk_corrected_spread_bp", "150"),
        ("EUR-IT", "base", "debt_share_pct", "50"),
        ("EUR-GR", "base", "risk_corrected_spread_bp", "80"),
    ]
    assert len(parameter_differences(before.parameters, after.parameters)) == 4


def test_an_adjustment_without_the_later_fields_keeps_its_snapshot_and_digest():
    plain = Adjustment(DAY, "EUR", "", 10.0, None)
    assert snapshot([plain]) == '{"adjustments":[["2026-06-30","EUR","",10.0,null]]}'
    rows = [plain, plain._replace(source="pra"), plain._replace(country="IT", debt_share_pct=50.0)]
    assert read_snapshot(snapshot(rows)) == rows
    digests = [rows_digest("adjustments", plain_batches("adjustments", [row])) for row in rows]
    assert len(set(digests)) == 3
