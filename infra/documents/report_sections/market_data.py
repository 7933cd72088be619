"""The inputs in a report. Prices appear only where the rule book allows it."""

from collections.abc import Mapping, Sequence

from ....core.exhibits import Cell, Table
from ....core.market.rows import Bond, PricedFlow, tenor_label
from ....core.review.build import BuiltCurve
from ....core.review.dossier import Dossier
from ....core.series.rules import CurveRule
from ..typeset import ABSENT, aligned, listed, number, sentence_case, side_by_side
from .curves import all_curves, currency_curves

COLUMNS_PER_TABLE = 10
_FREQUENCIES: dict[int | None, str] = {1: "annual", 2: "half-yearly", 4: "quarterly"}
_VA_INPUTS = {"risk_corrected_spread_bp": "Risk-corrected spread (bp)", "debt_share_pct": "Debt share (%)"}
_INSTRUMENTS = {
    "swap": "Swaps",
    "ois": "OIS",
    "zero": "Zero rates",
    "par-annual": "Par yields, annual",
    "par-semi-annual": "Par yields, half-yearly",
    "par-quarterly": "Par yields, quarterly",
    "bond": "Bonds",
    "cash-flows": "Cash flows",
}


def inputs_table(dossier: Dossier) -> Table:
    rows: list[list[Cell]] = []
    for curve in all_curves(dossier):
        rule, prices = curve.rule, curve.ingredients.prices
        used = tenors_text([quote.tenor_months for quote in prices.quotes]) or _bonds_text(curve)
        cra = number(curve.ingredients.adjustments.cra_bp) if prices.quotes else ABSENT
        if rule.currency_adjustment_bp:
            cra += number(rule.currency_adjustment_bp, signed=True)
        rows.append([curve.name, instruments_text(rule), prices.quote_day, used, cra, number(curve.va_bp)])
    columns = ["Curve", "Instruments", "Quote day", "Used", "CRA (bp)", "VA (bp)"]
    return Table(columns, rows, "What each curve is built from")


def instruments_text(rule: CurveRule) -> str:
    text = _INSTRUMENTS[rule.instrument] + f" of {rule.quotes_of}" * (
        rule.selection.currency != rule.currency
    )
    if rule.instrument in ("swap", "ois"):
        text += f", {_FREQUENCIES.get(rule.frequency, f'{rule.frequency} coupons a year')}"
    return text


def derived_cras(dossier: Dossier) -> Table:
    """The arithmetic of each CRA that was derived and not stated."""
    adjustments = {curve.name: curve.ingredients.adjustments for curve in currency_curves(dossier)}
    rows = [
        [name, own.derived_cra.arithmetic]
        for name, own in adjustments.items()
        if own.derived_cra and own.cra_is_derived
    ]
    return Table(["Curve", "Arithmetic"], rows, "Credit risk adjustments that the rules derive")


def va_inputs(dossier: Dossier) -> Table:
    figures: dict[str, dict[str, float]] = {}
    for row in dossier.built.parameters:
        if row.parameter in _VA_INPUTS:
            figures.setdefault(row.curve, {})[row.parameter] = float(row.value)
    rows: list[list[Cell]] = [
        [name, *map(figures[name].get, _VA_INPUTS)] for name in dossier.series.lead_first(figures)
    ]
    return Table(["Currency or country", *_VA_INPUTS.values()], rows, "What an insurer needs for its own VA")


def _bonds_text(curve: BuiltCurve) -> str:
    given = len({row.id for row in curve.ingredients.prices.rows if isinstance(row, Bond | PricedFlow)})
    return f"{len(curve.base.fitted or ())} fitted, of {given} given"


def tenors_text(tenors_months: Sequence[int]) -> str:
    """With runs of whole years shortened: `6M, 1–10Y, 12Y`."""
    runs: list[list[int]] = []
    for tenor in tenors_months:
        if runs and tenor % 12 == 0 and tenor - runs[-1][-1] == 12:
            runs[-1].append(tenor)
        else:
            runs.append([tenor])
    return ", ".join(f"{run[0] // 12}–" * (len(run) > 1) + tenor_label(run[-1]) for run in runs)


def quote_tables(dossier: Dossier) -> list[Table]:
    """The quote day's prices, before any adjustment; none unless the rule book lets them be shown."""
    if not dossier.series.show_quotes:
        return []
    curves = currency_curves(dossier)
    quoted = {
        curve.name: {quote.tenor_months: quote.rate_pct for quote in curve.ingredients.prices.quotes}
        for curve in curves
        if curve.ingredients.prices.quotes
    }
    tables = []
    for start in range(0, len(quoted), COLUMNS_PER_TABLE):
        names = list(quoted)[start : start + COLUMNS_PER_TABLE]
        tenors = sorted({tenor for name in names for tenor in quoted[name]})
        columns = [aligned([quoted[name].get(tenor) for tenor in tenors]) for name in names]
        rows = list(zip(map(tenor_label, tenors), *columns, strict=True))
        title = "Quotes in per cent, before any adjustment"
        if judged := [
            f"{name} {tenor_label(tenor)}" for name in names for tenor in _judged_tenors(dossier, name)
        ]:
            title += f". Set by expert judgement: {listed(judged)}"
        table = Table(["Tenor", *names], rows, title)
        tables.append(side_by_side(table, max(1, 8 // (len(names) + 1))))
    return tables + [_price_table(curve) for curve in curves if curve.name not in quoted]


def _judged_tenors(dossier: Dossier, curve: str) -> list[int]:
    prices = dossier.built.curves[curve].ingredients.prices
    return [quote.tenor_months for quote in prices.quotes if quote.tenor_months in prices.judged_tenors]


def _price_table(curve: BuiltCurve) -> Table:
    rows, title = curve.ingredients.prices.rows, f"{curve.name}: prices as given"
    if flows := {row.id: row.price for row in rows if isinstance(row, PricedFlow)}:
        return side_by_side(
            Table(["Instrument", "Price"], [[name, number(flows[name], 4)] for name in flows], title), 2
        )
    bonds = [
        [row.id, row.maturity, row.coupon_pct, row.dirty_price, row.clean_price, row.yield_pct]
        for row in rows
        if isinstance(row, Bond)
    ]
    return Table(
        ["Bond", "Maturity", "Coupon (%)", "Dirty price", "Clean price", "Yield (%)"], bonds, title, 3
    )


def left_out(dossier: Dossier) -> Table:
    """Each bond that a fit did not use, with the reason."""
    fitted = {curve.name: curve.base.fitted for curve in currency_curves(dossier)}
    rows = [[name, *bond] for name, used in fitted.items() if used is not None for bond in used.left_out]
    return Table(["curve", "id", "reason"], rows)


def left_out_by_reason(dossier: Dossier) -> Table:
    bonds: dict[tuple[Cell, str], list[str]] = {}
    for curve, bond, reason in left_out(dossier).rows:
        bonds.setdefault((curve, sentence_case(str(reason))), []).append(str(bond))
    rows = [[*key, len(names), listed(names, 3)] for key, names in bonds.items()]
    return Table(["Curve", "Reason", "Bonds", "Which"], rows, "Bonds left out")


def files_table(dossier: Dossier) -> Table:
    rows: list[list[Cell]] = [
        [file.name, file.kind, file.rows_used, file.sha256] for file in dossier.provenance.files
    ]
    return Table(
        ["File", "Kind", "Rows", "SHA-256"], rows, "Input files, and how many of their rows are used"
    )


def digests_table(dossier: Dossier, files: Mapping[str, str]) -> Table:
    provenance = dossier.provenance
    digests = {"Rules in force": provenance.rules_sha256, "Inputs used": provenance.inputs_sha256, **files}
    return Table(["Content", "SHA-256"], list(digests.items()), "Digests")
