"""A curve's CRA and VA for a month: stated in the adjustments, or for the CRA derived."""

from dataclasses import dataclass, field, replace

from ..errors import MissingInput
from ..market.calendars import Calendar
from ..market.credit_risk import DerivedCra, derive_cra, scale_cra
from ..market.data import MarketData
from ..market.rows import Adjustment, Row
from ..market.selection import select_prices
from ..months import Month
from .rules import CurveRule


@dataclass(frozen=True)
class Adjustments:
    cra_bp: float
    va_bp: float | None = None
    country_va_bp: dict[str, float] = field(default_factory=dict)
    derived_cra: DerivedCra | None = None  # where the inputs allow it, even if a stated CRA wins
    va_is_missing: bool = False  # the rule wants one, and no row says whether there is one
    rows: tuple[Row, ...] = ()
    cra_is_derived: bool = False
    stated: dict[str, Adjustment] = field(default_factory=dict)  # by country; the currency's own under ""


def adjustments_for(rule: CurveRule, month: Month, data: MarketData, calendar: Calendar) -> Adjustments:
    """Raises MissingInput if the rule takes a CRA that is neither stated nor can be derived."""
    is_read = rule.cra_bp == "input" or isinstance(rule.va_bp, str)
    stated = data.adjustments(rule.currency, month, rule.source) if is_read else {}
    own = stated.get("")
    cra_bp, derived = (
        (rule.cra_bp, None) if rule.cra_bp != "input" else _cra(rule, month, data, calendar, own)
    )
    is_derived = derived is not None and (own is None or own.cra_bp is None)
    rows: tuple[Row, ...] = (*stated.values(), *(derived.fixings if derived else ()))
    if derived and is_derived:  # beside a stated CRA, only a check reads the other currencies' rows
        rows += derived.other_rows
    if not isinstance(rule.va_bp, str):
        return Adjustments(cra_bp, rule.va_bp, {}, derived, False, rows, is_derived, stated)
    countries = {name: row.va_bp for name, row in sorted(stated.items()) if name and row.va_bp is not None}
    is_missing = own is None and rule.va_bp == "input"
    va_bp = own.va_bp if own else None
    return Adjustments(cra_bp, va_bp, countries, derived, is_missing, rows, is_derived, stated)


def _cra(
    rule: CurveRule, month: Month, data: MarketData, calendar: Calendar, stated: Adjustment | None
) -> tuple[float, DerivedCra | None]:
    """A stated CRA wins. Failing that, overnight-index swaps get none and the rest a derived one."""
    stated_bp = stated.cra_bp if stated else None
    if rule.instrument == "ois":
        if stated is None and rule.va_bp == "input":
            raise MissingInput(_request(rule, month, data))
        return stated_bp or 0.0, None
    try:
        derived = _derived(rule, month, data, calendar)
    except MissingInput as missing:
        if stated_bp is None:
            ask = _request(rule, month, data)
            raise MissingInput(f"{ask} No CRA is stated, and none can be derived: {missing}") from None
        return stated_bp, None
    return derived.cra_bp if stated_bp is None else stated_bp, derived


def _request(rule: CurveRule, month: Month, data: MarketData) -> str:
    columns = "cra_bp and va_bp" if rule.va_bp == "input" else "cra_bp"
    ask = f"Supply the adjustments ({columns}) for {rule.currency} in {month}."
    others = [
        label for label in data.adjustment_sources(rule.currency, month) if label not in ("", rule.source)
    ]
    if not others:
        return ask
    taken = f"those of source {rule.source}, or unlabelled ones" if rule.source else "unlabelled ones"
    return f"{ask} The rule takes {taken}, and not those of {', '.join(others)}."


def _derived(rule: CurveRule, month: Month, data: MarketData, calendar: Calendar) -> DerivedCra:
    """From the currency's own fixings. Without those it is borrowed or scaled, if the rule says so."""
    try:
        return derive_cra(rule.cra, data, rule.selection.currency, month, calendar, rule.source)
    except MissingInput:
        if not rule.cra_markets:
            raise
    if rule.cra_of:
        return _borrowed(rule, rule.cra_of, month, data, calendar)
    assert rule.cra_scaling is not None
    try:
        prices = {
            name: select_prices(market.selection, data, month) for name, market in rule.cra_markets.items()
        }
    except MissingInput as missing:
        raise MissingInput(
            f"It is scaled by the quotes of {', '.join(rule.cra_markets)}. {missing}"
        ) from None
    scaled = scale_cra(
        rule.cra, rule.cra_scaling, rule.currency, {name: own.quotes for name, own in prices.items()}
    )
    if not (judged := [own for own in prices.values() if own.judged]):
        return scaled
    # A judged rate is no input row, so the rows behind it take its place.
    unjudged = (row for row in scaled.other_rows if all(row not in own.rows for own in judged))
    return replace(scaled, other_rows=(*unjudged, *(row for own in judged for row in own.inputs)))


def _borrowed(rule: CurveRule, lender: str, month: Month, data: MarketData, calendar: Calendar) -> DerivedCra:
    """The CRA that the lender's own curve has."""
    market = rule.cra_markets[lender]
    stated = data.adjustments(lender, month, market.source).get("")
    rows: tuple[Row, ...] = ()
    detail = ""
    if market.cra_bp != "input":
        cra_bp = market.cra_bp
    elif stated and stated.cra_bp is not None:
        cra_bp, rows = stated.cra_bp, (stated,)
    elif market.instrument == "ois":
        cra_bp = 0
    else:
        try:
            own = derive_cra(market.cra, data, market.quotes_of, month, calendar, market.source)
        except MissingInput as missing:
            raise MissingInput(
                f"It is that of {lender}, for which none is stated either. {missing}"
            ) from None
        cra_bp, rows, detail = own.cra_bp, own.fixings, f" {own.arithmetic}"
    arithmetic = f"{rule.currency} takes the CRA of {lender}, {cra_bp:g} bp.{detail}"
    return DerivedCra(cra_bp, cra_bp, (), rows, f"the CRA of {lender} gives", arithmetic)
