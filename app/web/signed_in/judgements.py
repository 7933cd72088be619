"""Expert judgement at the desk: what a draft's judgements do, and the form that tries and records one."""

import csv
import io
from collections.abc import Mapping
from contextlib import suppress
from typing import Annotated, Any

from fastapi import APIRouter, Depends, Path, Query, Request, Response
from fastapi.responses import RedirectResponse

from ....core.errors import MissingInput, Refusal
from ....core.market.data import BONDS, PRICED_FLOWS, MarketData
from ....core.market.rows import ACTIONS, CARRY_FORWARD, REPLACE, Judgement, tenor_label
from ....core.market.selection import Prices, select_prices, usable_days
from ....core.review.findings import BLOCKING, WARNING, Check, grouped
from ....core.review.subjects import MONTH
from ....core.series.rules import CurveRule, MonthRules
from ....flows.steps.access.accounts import Role
from ....flows.steps.inputs.ingest import Arrival, ingest, read_arrivals
from ....flows.steps.releases.build import Outcome, build
from ....flows.steps.releases.evaluate import WhatIf, evaluate, load_rows
from ..errors import NotFound, status_of
from ..rendering import page
from ..site import Site, ThisSite
from .access import Posted, SignedIn, field
from .carried import Carried, carried, redirect_carrying, shown
from .drafts import Draft
from .judged_lines import judged_lines

_FIELDS = ("deed", "tenor", "rate_pct", "reason", "every_series", "try")

router = APIRouter(prefix="/drafts/{release_id}/judgement/{currency}")


def _month_rules(site: ThisSite, draft: Draft, currency: Annotated[str, Path()]) -> MonthRules:
    if draft.kind is MONTH:
        rules = site.dossier(draft.id).built.rules
        if any(rule.selection.currency == currency for rule in rules.curves.values()):
            return rules
    raise NotFound(f"{draft} takes no such quotes.")


Rules = Annotated[MonthRules, Depends(_month_rules)]


@router.get("")
def judgement_page(
    request: Request,
    site: ThisSite,
    draft: Draft,
    rules: Rules,
    currency: str,
    tenor: Annotated[str, Query(max_length=8)] = "",
) -> Response:
    left, rule = carried(request, site), _rule_of(rules, currency)
    start = {"deed": REPLACE if tenor else CARRY_FORWARD, "tenor": tenor}
    typed = dict.fromkeys(_FIELDS, "") | start | dict(left.typed)
    refusal, trial = left.refusal, None
    if typed["try"] and not refusal:
        try:
            trial = _tried(site, rules, _arrival(rules, currency, typed))
        except Refusal as error:
            refusal = error
    vendors = _vendors_prices(site, rules, rule)
    quotes = {tenor_label(quote.tenor_months): quote for quote in vendors.quotes} if vendors else {}
    tenors = {*(rule.selection.tenor_months or ()), *(quote.tenor_months for quote in quotes.values())}
    has_tenors = rule.instrument not in (BONDS, PRICED_FLOWS)
    reply = page(
        request,
        "review/judgement.html",
        left.status,
        draft=draft,
        currency=currency,
        curves=[name for name, own in rules.curves.items() if own.selection.currency == currency],
        day=vendors and vendors.day,
        quotes=quotes,
        tenors=list(map(tenor_label, sorted(tenors))) if has_tenors else [],
        actions=ACTIONS if has_tenors else [CARRY_FORWARD],
        typed=typed,
        trial=trial,
        refusal=refusal,
        remark=left.remark,
    )
    return shown(request, site, reply)


@router.post("/send")
def send(
    request: Request,
    site: ThisSite,
    session: SignedIn,
    form: Posted,
    draft: Draft,
    rules: Rules,
    currency: str,
) -> Response:
    """The judgement becomes an input file like any other, and the month is built again."""
    session.require(Role.PREPARER, "supply a judgement")
    here = f"/review/drafts/{draft.id}/judgement/{currency}"
    typed = {name: field(form, name) for name in _FIELDS}
    if typed["try"]:
        return redirect_carrying(request, site, here, Carried(typed=typed))
    try:
        ingest(site.store, [_arrival(rules, currency, typed)], session.user.name)
    except Refusal as refusal:
        return redirect_carrying(request, site, here, Carried(refusal, typed, status=status_of(refusal)))
    try:
        built = build(site.store, draft.series, draft.month, session.user.name)
    except Refusal as refusal:
        remark = f"The judgement is recorded, but the month was not built again. {refusal}"
        return redirect_carrying(request, site, f"/review/drafts/{draft.id}", Carried(remark=remark))
    target = f"/review/drafts/{built.release.id}"
    if built.outcome is Outcome.AS_PUBLISHED:
        remark = f"The judgement is recorded. It changes no published figure, so {built.release} stands."
        return redirect_carrying(request, site, target, Carried(remark=remark))
    return RedirectResponse(f"{target}#judgement", 303)


def _rule_of(rules: MonthRules, currency: str) -> CurveRule:
    return next(rule for rule in rules.curves.values() if rule.selection.currency == currency)


def _arrival(rules: MonthRules, currency: str, typed: Mapping[str, str]) -> Arrival:
    """Through the reader, so that the form refuses just what an uploaded file is refused for."""
    cells = {
        "date": rules.month.last_day,
        "currency": currency,
        "series": "" if typed["every_series"] else rules.series.name,
        "action": typed["deed"],
        "tenor": typed["tenor"],
        "rate_pct": typed["rate_pct"],
        "reason": " ".join(typed["reason"].split()),
    }
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([cells, cells.values()])
    name = f"judgement-{currency}-{rules.month}.csv"
    [arrival] = read_arrivals([(name, text.getvalue().encode(errors="replace"))], {})
    return arrival


def _tried(site: Site, rules: MonthRules, arrival: Arrival) -> dict[str, Any]:
    """What the month would be with the judgement. Nothing is stored."""
    [judgement] = arrival.read.rows
    built = evaluate(site.store, rules, WhatIf(arriving=[judgement])).built
    own = [name for name, rule in rules.curves.items() if rule.selection.currency == judgement.currency]
    findings = (
        each for each in built.findings if each.curve in own and each.check is not Check.EXPERT_JUDGEMENT
    )
    return {
        "lines": [line for line in judged_lines(built) if line.judged.judgement == judgement],
        "concerns": grouped(findings, BLOCKING, WARNING),
    }


def _vendors_prices(site: Site, rules: MonthRules, rule: CurveRule) -> Prices | None:
    """As stored now, without any judgement: the quote day's, or else the latest day's."""
    with site.store.database.read() as connection:
        rows = load_rows(connection, rules)
    data = MarketData(row for row in rows if not isinstance(row, Judgement))
    with suppress(MissingInput):
        return select_prices(rule.selection, data, rules.month)
    with suppress(MissingInput):
        return next(reversed(usable_days(rule.selection, data, rules.month)), None)
    return None
