"""How far the curves moved, why, and what that does to the two model funds."""

from collections.abc import Sequence

from ....core.exhibits import Cell, Chart, Line
from ....core.liabilities import MODEL_FUNDS, Valuation, curve_from_spot_rates, value_liabilities
from ....core.market.instruments import Floats
from ....core.review.attribution import CAUSES, Move
from ....core.review.build import BuiltCurve
from ....core.review.dossier import Dossier
from ....core.review.judgements import judged_curves, judged_in
from ..typeset import ABSENT, Grouped, grouped, number, sentence_case
from .curves import (
    KEY_MATURITIES,
    MATURITY_AXIS,
    all_curves,
    at,
    currency_curves,
    maturities_of,
    preview_pairs,
    rate_text,
)

SUMMARY_ROWS = 33  # what the first page has room for
ONE_CURVE_MATURITIES = (1, 5, 10, 20, 30, 60, 100)
EXPLAINED_MATURITIES = (10, 60)  # one that the market sets, and one that the method does
PREVIEW_MATURITIES = (20, 30, 60, 100)
_SHOWN_BP = 0.05  # less than this prints as 0.0


def move_of(dossier: Dossier, curve: str, variant: str = "base") -> Move | None:
    return next((move for move in dossier.moves if (move.curve, move.variant) == (curve, variant)), None)


def causes_at_work(dossier: Dossier, variant: str | None = None) -> list[str]:
    """Those that moved any rate. The others would be columns of zeros, so the text names them instead."""
    moves = [move for move in dossier.moves if variant in (None, move.variant)]
    moved = [cause for cause in CAUSES if any(abs(move.parts_bp[cause]).max() >= _SHOWN_BP for move in moves)]
    return moved or [CAUSES[0]]


def idle_causes(dossier: Dossier, variant: str | None = None) -> list[str]:
    at_work = causes_at_work(dossier, variant)
    idle = [cause for cause in CAUSES if cause not in at_work]
    return ["CRA" if cause == "CRA and VA" and variant == "base" else cause for cause in idle]


def cause_name(dossier: Dossier, cause: str) -> str:
    """The effect of an expert judgement, this month's or last month's, is counted with the quotes."""
    is_judged = judged_curves(dossier.built) or (dossier.last_month and judged_in(dossier.last_month))
    return f"{cause} and expert judgement" if cause == CAUSES[0] and is_judged else cause


def _headings(dossier: Dossier, causes: Sequence[str], variant: str = "base") -> list[str]:
    quotes = "Quotes" if cause_name(dossier, CAUSES[0]) == CAUSES[0] else "Quotes, judgement"
    short = {CAUSES[0]: quotes, "CRA and VA": "CRA, VA" if variant == "va" else "CRA"}
    return [short.get(cause, sentence_case(cause)) for cause in causes]


def key_rates(dossier: Dossier, most_curves: int = SUMMARY_ROWS) -> Grouped:
    """The first page's table: a row for each maturity of a lone curve, or else for each curve."""
    curves = currency_curves(dossier)
    return _one_curve(dossier, curves[0]) if len(curves) == 1 else _many_curves(dossier, curves[:most_curves])


def _split_by(dossier: Dossier) -> list[str]:
    """A lone cause would repeat the change."""
    causes = causes_at_work(dossier, "base")
    return causes if len(causes) > 1 else []


def _one_curve(dossier: Dossier, curve: BuiltCurve) -> Grouped:
    maturities = maturities_of([curve], ONE_CURVE_MATURITIES)
    base, move = curve.variants["base"], move_of(dossier, curve.name)
    spot = {str(dossier.month): base.spot_rates}
    if "va" in curve.variants:
        spot["With VA"] = curve.variants["va"].spot_rates
    if dossier.last_month and (before := dossier.last_month.spot_rates(curve.name)) is not None:
        spot[str(dossier.last_month.month)] = before
    rows: list[list[Cell]] = [
        [maturity, *(rate_text(curve, rates, maturity) for rates in spot.values())] for maturity in maturities
    ]
    groups = [("", ["Years"]), ("Spot rate (%)", list(spot)) if len(spot) > 1 else ("", ["Spot rate (%)"])]
    causes = _split_by(dossier)
    if move:
        groups += [("", ["Change (bp)"]), *[("Why it moved (bp)", _headings(dossier, causes))] * bool(causes)]
    else:
        groups += [("", ["Forward rate (%)", "Discount factor"])]
    for row, maturity in zip(rows, maturities, strict=True):
        forward, discount = at(base.forward_rates, maturity, 100), at(base.discount_factors, maturity)
        row += _explained(move, maturity, causes) if move else [number(forward, 3), number(discount, 6)]
    return grouped(groups, rows)


def _many_curves(dossier: Dossier, curves: Sequence[BuiltCurve]) -> Grouped:
    maturities = maturities_of(curves, KEY_MATURITIES if dossier.moves else ONE_CURVE_MATURITIES)
    years = [f"{maturity}Y" for maturity in maturities]
    groups = [("", ["Curve", "UFR (%)"]), ("Spot rate (%)", years)]
    causes = _split_by(dossier)
    if dossier.moves:
        groups += [
            ("Change (bp)", years),
            *[(f"Why {years[-1]} moved (bp)", _headings(dossier, causes))] * bool(causes),
        ]
    rows: list[list[Cell]] = []
    for curve in curves:
        rates, move = curve.variants["base"].spot_rates, move_of(dossier, curve.name)
        rows.append([curve.name, _ufrs(curve)])
        rows[-1] += [rate_text(curve, rates, maturity) for maturity in maturities]
        if dossier.moves:
            rows[-1] += [_explained(move, maturity, [])[0] for maturity in maturities[:-1]]
            rows[-1] += _explained(move, maturities[-1], causes)
    return grouped(groups, rows)


def _ufrs(curve: BuiltCurve) -> str:
    """A blend has two."""
    names = ["ufr_pct", "blend_ufr_pct"][: len(curve.rule.fits)]
    return " and ".join(number(curve.base.parameters.get(name), 2) for name in names)


def _explained(move: Move | None, maturity: int, causes: Sequence[str]) -> list[str]:
    """The change, and then its parts."""
    if move is None:
        return [ABSENT] * (1 + len(causes))
    parts = (move.total_bp, *(move.parts_bp[cause] for cause in causes))
    return [number(at(bp, maturity), 1, signed=True) for bp in parts]


def moves_table(dossier: Dossier, variant: str) -> Grouped | None:
    moves = [move for curve in all_curves(dossier) if (move := move_of(dossier, curve.name, variant))]
    if not moves:
        return None
    title = f"Why the spot rates{' with the VA' * (variant == 'va')} moved, in bp"
    causes, curves = causes_at_work(dossier, variant), dossier.built.curves.values()
    if len(causes) == 1:
        maturities = maturities_of(curves, (5, 10, 30, 60, 100))
        groups = [
            (
                f"Change, all of it from the {cause_name(dossier, causes[0])}",
                [f"{each}Y" for each in maturities],
            )
        ]
        causes = []
    else:
        maturities = maturities_of(curves, EXPLAINED_MATURITIES)
        groups = [
            (f"At {each} years", ["Change", *_headings(dossier, causes, variant)]) for each in maturities
        ]
    rows = [
        [move.curve, *(cell for each in maturities for cell in _explained(move, each, causes))]
        for move in moves
    ]
    return grouped([("", ["Curve"]), *groups], rows, title)


def move_chart(dossier: Dossier, move: Move) -> Chart:
    maturities = maturities_of(
        [dossier.built.curves[move.curve]], (1, 2, 5, 10, 15, 20, 30, 40, 60, 100, 150)
    )
    bars = {str(maturity): (move, maturity) for maturity in maturities}
    return _causes_chart(dossier, f"{move.curve}: the change in the spot rate, by cause", MATURITY_AXIS, bars)


def moves_chart(dossier: Dossier) -> Chart | None:
    """Every curve at the first page's longest maturity. None for a lone curve."""
    curves = currency_curves(dossier)
    maturity = maturities_of(curves, KEY_MATURITIES)[-1]
    bars = {curve.name: (move, maturity) for curve in curves if (move := move_of(dossier, curve.name))}
    title = f"Each curve: the change in the {maturity}-year spot rate, by cause"
    return _causes_chart(dossier, title, "", bars) if len(bars) > 1 else None


def _causes_chart(dossier: Dossier, title: str, x_label: str, bars: dict[str, tuple[Move, int]]) -> Chart:
    bars = {name: (move, years) for name, (move, years) in bars.items() if years <= len(move.total_bp)}
    names, places = list(bars), bars.values()
    lines = [
        Line(
            sentence_case(cause_name(dossier, cause)),
            names,
            [move.parts_bp[cause][years - 1] for move, years in places],
            "bars",
        )
        for cause in CAUSES
    ]
    lines.append(Line("Whole change", names, [move.total_bp[years - 1] for move, years in places], "points"))
    return Chart(title, x_label, "Basis points", lines)


def fund_values(spot_rates: Floats | None) -> dict[str, Valuation]:
    """On the rates as published. Empty if they end before the funds' last payment."""
    last_payment = max(payments[-1].time for payments in MODEL_FUNDS.values())
    if spot_rates is None or len(spot_rates) < last_payment:
        return {}
    curve = curve_from_spot_rates(range(1, len(spot_rates) + 1), spot_rates)
    return {name: value_liabilities(payments, curve) for name, payments in MODEL_FUNDS.items()}


def fund_changes_pct(now: Floats, before: Floats | None) -> dict[str, float]:
    return _changes_pct(fund_values(now), fund_values(before))


def _changes_pct(new: dict[str, Valuation], old: dict[str, Valuation]) -> dict[str, float]:
    return {
        name: (new[name].present_value / old[name].present_value - 1) * 100 for name in new if name in old
    }


def funds_table(dossier: Dossier) -> Grouped | None:
    last = dossier.last_month
    columns = (
        ["Value", "Last month", "Change (%)", "Duration"] if last else ["Value", "Duration", "Flat rate (%)"]
    )
    rows: list[list[Cell]] = []
    for curve in currency_curves(dossier):
        rates, old_rates = curve.variants["base"].spot_rates, last.spot_rates(curve.name) if last else None
        funds, before = fund_values(rates), fund_values(old_rates)
        changes_pct, cells = _changes_pct(funds, before), []
        for name, fund in funds.items():
            value, duration = number(fund.present_value, 2), number(fund.duration, 1)
            if last:
                old_value = number(before[name].present_value if before else None, 2)
                cells += [value, old_value, number(changes_pct.get(name), 2, signed=True), duration]
            else:
                cells += [value, duration, number(fund.flat_rate and fund.flat_rate * 100, 3)]
        if cells:
            rows.append([curve.name, *cells])
    groups = [("", ["Curve"]), *((f"{sentence_case(name)} fund", columns) for name in MODEL_FUNDS)]
    return grouped(groups, rows, "The model funds’ liabilities on the base curve") if rows else None


def preview_table(dossier: Dossier) -> Grouped:
    pairs = preview_pairs(dossier)
    maturities = maturities_of([now for now, _ in pairs], PREVIEW_MATURITIES)
    rows: list[list[Cell]] = []
    for now, coming in pairs:
        old, new = now.variants["base"].spot_rates, coming.variants["base"].spot_rates
        gaps_bp, changes_pct = (new[: len(old)] - old[: len(new)]) * 10_000, fund_changes_pct(new, old)
        widest = int(abs(gaps_bp).argmax()) + 1
        rows.append([now.name, *(rate_text(coming, new, maturity) for maturity in maturities)])
        rows[-1] += [number(at(gaps_bp, maturity), 1, signed=True) for maturity in [*maturities, widest]]
        rows[-1].append(widest if gaps_bp.any() else None)
        rows[-1] += [number(changes_pct.get(name), 2, signed=True) for name in MODEL_FUNDS]
    years = [f"{maturity}Y" for maturity in maturities]
    groups = [("", ["Curve"]), ("Spot rate (%)", years), ("Against today’s rules (bp)", years)]
    groups += [
        ("Largest", ["bp", "Years"]),
        ("Liabilities (%)", [sentence_case(name) for name in MODEL_FUNDS]),
    ]
    return grouped(groups, rows, "The base curves under the coming rules, and the effect on the model funds")
