"""What a change of rules does to the liabilities of the model funds, and of the user's own."""

from collections.abc import Collection, Iterator, Sequence
from math import ceil

from ....core.exhibits import Table
from ....core.liabilities import MODEL_FUNDS
from ....core.market.rows import Payment
from ....core.review.rule_changes.impact import CurvePair, Impact
from ..typeset import ABSENT, month_name, number, sentence_case

_MOST_MONTHS = 24  # in a table by month


def fund_tables(
    impact: Impact, own_fund: Sequence[Payment] | None, own_curves: Collection[str] | None
) -> Iterator[str | Table]:
    if not (shown := _curves_shown(impact, own_curves if own_fund else None)):
        return
    names = [*["own"] * bool(own_fund), *MODEL_FUNDS]
    columns = [
        f"{sentence_case(name)} fund {what}" for name in names for what in ("before", "after", "change (%)")
    ]

    def cells(pair: CurvePair) -> list[str]:
        own = [own_fund if own_curves is None or pair.name in own_curves else None] * bool(own_fund)
        return [text for payments in (*own, *MODEL_FUNDS.values()) for text in _values(pair, payments)]

    latest = [
        [pair.name, str(pair.month), *cells(pair)] for pair in (_latest(impact, name) for name in shown)
    ]
    yield (
        "These are present values on the base curve. Each model fund pays 100 in all over 60 years: the "
        "steady fund evenly, and the young fund from year 16 on, rising until year 35."
        + " The own fund’s payments are taken as supplied, the same at each month-end." * bool(own_fund)
        + " A dash means that the curve is in another currency, or ends before the fund’s last payment."
        * any(ABSENT in row for row in latest)
    )
    if len(shown) > 1:
        yield Table(
            ["Curve", "Month", *columns], latest, "Each curve, in the latest month in which it changes"
        )
    pairs = impact.of(shown[0])
    if len(shown) == 1 or len(pairs) > 1:
        step = ceil(len(pairs) / _MOST_MONTHS)
        rows = [[str(pair.month), *cells(pair)] for pair in pairs[::-step][::-1]]
        often = "month by month" if step == 1 else f"every {step} months"
        yield Table(["Month", *columns], rows, f"{shown[0]}, {often}")


def own_fund_change(
    impact: Impact, own_fund: Sequence[Payment] | None, own_curves: Collection[str] | None
) -> Iterator[str]:
    """A sentence, if there is a fund and a curve to value it on."""
    for name in _curves_shown(impact, own_curves)[:1]:
        pair = _latest(impact, name)
        before, after, change_pct = _values(
            pair, own_fund if own_curves is None or name in own_curves else None
        )
        if before != ABSENT:
            yield (
                f"On {name} in {month_name(pair.month)}, the own fund’s liabilities go from {before} to "
                f"{after} ({change_pct}%)."
            )


def _curves_shown(impact: Impact, own_curves: Collection[str] | None) -> list[str]:
    """The own fund's first, and then those whose base rates change."""
    curves = [name for name in impact.curves if name == impact.of(name)[0].before.rule.currency]
    own = [name for name in curves if name in (own_curves or ())]
    moved = [name for name in curves if _latest(impact, name).change_bp().any()]
    return list(dict.fromkeys([*own, *moved])) or curves[:1]


def _latest(impact: Impact, curve: str) -> CurvePair:
    """The latest month in which the base rates change, if they ever do."""
    pairs = impact.of(curve)
    return next((pair for pair in reversed(pairs) if pair.change_bp().any()), pairs[-1])


def _values(pair: CurvePair, payments: Sequence[Payment] | None) -> list[str]:
    """Before, after, and the change in per cent."""
    due = [payment for payment in payments or () if payment.amount]
    if not due or max(payment.time for payment in due) > len(pair.change_bp()):
        return [ABSENT] * 3
    before, after = pair.values(due)
    texts = (f"{value:,.{2 if abs(value) < 10_000 else 0}f}".replace("-", "−") for value in (before, after))
    return [*texts, number((after / before - 1) * 100 if before else None, 2, signed=True)]
