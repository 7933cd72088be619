"""What a release's report draws and tabulates of its curves. Plain data: nothing here typesets."""

from collections.abc import Iterable, Sequence

from ....core.exhibits import Cell, Chart, Line, Mark, Table
from ....core.market.instruments import Floats
from ....core.months import Month
from ....core.review.build import BuiltCurve
from ....core.review.dossier import Dossier
from ....core.ufr.rule import percent
from ..typeset import listed, month_name, number

KEY_MATURITIES = (1, 10, 20, 60)
CHOSEN_MATURITIES = (1, 2, 3, 5, 7, 10, 15, 20, 30, 40, 50, 60, 100, 150)
MATURITY_AXIS = "Maturity (years)"
RATE_AXIS = "Per cent a year"
VARIANT_NAMES = {
    "va": "With VA",
    "shock_up": "Shocked up",
    "shock_down": "Shocked down",
    "va_shock_up": "Up, with VA",
    "va_shock_down": "Down, with VA",
}


def currency_curves(dossier: Dossier) -> list[BuiltCurve]:
    """The lead currency first. A country's own curve repeats its currency's, but for the VA."""
    return [curve for curve in all_curves(dossier) if curve.name == curve.rule.currency]


def all_curves(dossier: Dossier) -> list[BuiltCurve]:
    return [dossier.built.curves[name] for name in dossier.series.lead_first(dossier.built.curves)]


def maturities_of(curves: Iterable[BuiltCurve], wanted: Sequence[int]) -> list[int]:
    """Those wanted, ending early with the curves' last maturity if they do not reach that far."""
    longest = max(curve.rule.maturities for curve in curves)
    return sorted({min(maturity, longest) for maturity in wanted})


def at(values: Floats | None, maturity: int, scale: float = 1) -> float | None:
    return None if values is None or maturity > len(values) else float(values[maturity - 1]) * scale


def rate_text(curve: BuiltCurve, rates: Floats | None, maturity: int) -> str:
    """In per cent, with the digits that are published, up to four decimals."""
    decimals = curve.rule.decimals
    return number(at(rates, maturity, 100), 4 if decimals == "unrounded" else min(decimals - 2, 4))


def rate_line(label: str, rates: Floats, *, dashed: bool = False) -> Line:
    return Line(label, range(1, len(rates) + 1), (rates * 100).tolist(), "dashed" if dashed else "solid")


def curve_marks(curve: BuiltCurve, *, labelled: bool = True) -> list[Mark]:
    parameters = curve.base.parameters
    points = {parameters["last_liquid_point"]: "LLP"}
    if "first_smoothing_point" in parameters:
        points[parameters["first_smoothing_point"]] = "FSP"
    marks = [Mark(f"{name} {years:.3g}" * labelled, x=years) for years, name in points.items()]
    if (ufr_pct := long_run_rate_pct(curve)) is not None:
        name = "Blended UFR" if curve.rule.blend else "UFR"
        marks.append(Mark(f"{name} {percent(round(ufr_pct, 3))}" * labelled, y=ufr_pct))
    return marks


def long_run_rate_pct(curve: BuiltCurve) -> float | None:
    """The UFR, whether a rule or the fit gave it. A blend tends to the blend of its two."""
    parameters = curve.base.parameters
    first, second = parameters.get("ufr_pct"), parameters.get("blend_ufr_pct")
    if not curve.rule.blend:
        return first
    return None if first is None or second is None else first + (second - first) * curve.rule.blend.weight


def ufr_in_words(curve: BuiltCurve) -> str:
    """A blend has two UFRs, and tends to a rate between them."""
    parameters, blend = curve.base.parameters, curve.rule.blend
    first, second = parameters.get("ufr_pct"), parameters.get("blend_ufr_pct")
    if blend:
        parts = [
            f"{number(weight * 100)}% of {which} with "
            + ("no UFR" if ufr is None else f"a UFR of {_per_cent(ufr)}")
            for which, ufr, weight in (("one", first, 1 - blend.weight), ("another", second, blend.weight))
        ]
        blended = long_run_rate_pct(curve)
        limit = "" if blended is None else f" The blend tends to {_per_cent(blended)}."
        return f"{curve.name} is a blend of two curves: {listed(parts)}.{limit}"
    if first is None:
        return f"The {curve.name} curve has no UFR."
    reason = curve.ufr.reason if curve.ufr else "from the fit"
    return f"The UFR for {curve.name} is {_per_cent(first)} ({reason})."


def _per_cent(ufr_pct: float) -> str:
    return number(ufr_pct, 2 if abs(ufr_pct - round(ufr_pct, 2)) < 1e-9 else 4) + "%"


def limits_of_use(dossier: Dossier) -> list[str]:
    """A sentence for each maturity up to which the rule book calls a curve fit for use."""
    limited: dict[int, list[str]] = {}
    for curve in currency_curves(dossier):
        if curve.rule.fit_for_use_years and curve.rule.fit_for_use_years < curve.rule.maturities:
            limited.setdefault(curve.rule.fit_for_use_years, []).append(curve.name)
    return [
        f"The rates of {listed(names)} are fit for use up to {years} years. Do not rely on the longer ones."
        for years, names in limited.items()
    ]


def overview_chart(dossier: Dossier, curve: BuiltCurve) -> Chart:
    lines = [*_spot_lines(dossier, curve), *_forward_lines(dossier, curve)]
    return Chart(f"{curve.name}: spot and forward rates", MATURITY_AXIS, RATE_AXIS, lines, curve_marks(curve))


def spot_chart(dossier: Dossier, curve: BuiltCurve) -> Chart:
    lines = _spot_lines(dossier, curve)
    if "va" in curve.variants:
        lines.append(rate_line(VARIANT_NAMES["va"], curve.variants["va"].spot_rates))
    return Chart(f"{curve.name}: spot rates", MATURITY_AXIS, RATE_AXIS, lines, curve_marks(curve))


def forward_chart(dossier: Dossier, curve: BuiltCurve) -> Chart:
    lines = _forward_lines(dossier, curve)
    if "va" in curve.variants:
        lines.append(rate_line(VARIANT_NAMES["va"], curve.variants["va"].forward_rates))
    return Chart(f"{curve.name}: one-year forward rates", MATURITY_AXIS, RATE_AXIS, lines, curve_marks(curve))


def panel_charts(dossier: Dossier, curves: Sequence[BuiltCurve]) -> list[Chart]:
    return [
        Chart(curve.name, "", "", overview_chart(dossier, curve).lines, curve_marks(curve, labelled=False))
        for curve in curves
    ]


def _spot_lines(dossier: Dossier, curve: BuiltCurve) -> list[Line]:
    before = dossier.last_month.spot_rates(curve.name) if dossier.last_month else None
    return _with_last_month(dossier, "Spot rate", curve.variants["base"].spot_rates, before)


def _forward_lines(dossier: Dossier, curve: BuiltCurve) -> list[Line]:
    before = dossier.last_month.forward_rates(curve.name) if dossier.last_month else None
    return _with_last_month(dossier, "Forward rate", curve.variants["base"].forward_rates, before)


def _with_last_month(dossier: Dossier, label: str, rates: Floats, before: Floats | None) -> list[Line]:
    lines = [rate_line(label, rates)]
    if dossier.last_month and before is not None:
        lines.append(rate_line(f"{label}, {month_name(dossier.last_month.month)}", before, dashed=True))
    return lines


def rates_by_maturity(curve: BuiltCurve) -> Table:
    base = curve.variants["base"]
    others = [name for name in curve.variants if name != "base"]
    columns = [
        "Years",
        "Spot rate",
        "Forward rate",
        "Discount factor",
        *map(VARIANT_NAMES.__getitem__, others),
    ]
    rows: list[list[Cell]] = [
        [
            maturity,
            rate_text(curve, base.spot_rates, maturity),
            number(at(base.forward_rates, maturity, 100), 4),
            number(at(base.discount_factors, maturity), 8),
            *(rate_text(curve, curve.variants[name].spot_rates, maturity) for name in others),
        ]
        for maturity in maturities_of([curve], sorted({*CHOSEN_MATURITIES, 4, 12, 25, 80, 120}))
    ]
    return Table(columns, rows, f"{curve.name}: rates in per cent, and discount factors")


def rates_by_curve(dossier: Dossier, variant: str) -> Table | None:
    """None unless several curves have the variant."""
    candidates = currency_curves(dossier) if variant == "base" else all_curves(dossier)
    curves = [curve for curve in candidates if variant in curve.variants]
    if len(curves) < 2:
        return None
    maturities = maturities_of(curves, CHOSEN_MATURITIES)
    rows = [
        [curve.name, *(rate_text(curve, curve.variants[variant].spot_rates, each) for each in maturities)]
        for curve in curves
    ]
    title = f"Spot rates{' with the VA' * (variant == 'va')} in per cent, by maturity in years"
    return Table(["Curve", *map(str, maturities)], rows, title)


def preview_pairs(dossier: Dossier) -> list[tuple[BuiltCurve, BuiltCurve]]:
    """Each curve as it is published, and as the coming rules would give it."""
    coming = dossier.preview.curves if dossier.preview else {}
    return [(curve, coming[curve.name]) for curve in currency_curves(dossier) if curve.name in coming]


def preview_chart(now: BuiltCurve, coming: BuiltCurve, start: Month) -> Chart:
    old, new = now.variants["base"], coming.variants["base"]
    lines = [
        rate_line("Spot rate", old.spot_rates),
        rate_line(f"Spot rate, {start} rules", new.spot_rates, dashed=True),
        rate_line("Forward rate", old.forward_rates),
        rate_line(f"Forward rate, {start} rules", new.forward_rates, dashed=True),
    ]
    return Chart(f"{now.name} under both sets of rules", MATURITY_AXIS, RATE_AXIS, lines, curve_marks(coming))
