"""`longcurve series`: the rule books, and the rules in force."""

import datetime as dt
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any

import typer

from ....core.errors import Refusal
from ....core.exhibits import Cell, Table
from ....core.months import Month
from ....core.series.amendment import amendment
from ....core.series.book import RuleBook
from ....core.series.rules import CurveRule, Fit
from ....infra.home import configured_home
from ....infra.rule_books import BUILT_IN, load_file, load_series, load_series_or_file, series_files
from ..common import FormatOption, MonthOption, parse_month, print_table, say, warn


def series(
    name: Annotated[str | None, typer.Argument(metavar="[NAME|FILE.toml]")] = None,
    month: MonthOption = None,
    output: FormatOption = None,
    template: Annotated[
        bool, typer.Option("--template", help="Print the rule book to fill in, for its provisional rules.")
    ] = False,
) -> None:
    """List the series, or show the rules in force for a month (by default this one)."""
    home, asked = configured_home(), None if month is None else parse_month(month)
    if template:
        _print_template(name, home, asked)
        return
    editions = _editions(home, name)
    if name is None:
        books, problems = [], []
        for each in {**series_files(home), **editions}:
            try:
                books.append(editions.get(each) or load_series(each, home, editions))
            except Refusal as refusal:
                problems.append(str(refusal))
        rows = [_summary(book, asked) for book in books if not asked or book.curves_in(asked)]
        print_table(Table(["series", "title", "follows", "months", "curves"], rows), output)
        if problems:
            raise Refusal("Some rule books cannot be used:", problems)
        return
    book = editions.get(name) or load_series_or_file(name, home, editions)
    rules = book.rules_for(asked or _nearest_covered(book, Month.of(dt.datetime.now(dt.UTC))))
    say(f"{book.name} in {rules.month}: {rules.series.title}, following {rules.series.follows}.")
    described = [_describe(rule, rules.month) for rule in rules.curves.values()]
    columns = [key for key in described[0] if any(row[key] for row in described) or key == "cra_bp"]
    print_table(Table(columns, [[row[key] for key in columns] for row in described]), output)


def _editions(home: Path, name: str | None) -> dict[str, RuleBook]:
    """Those in force, if there is a store. It warns where the series' file says something else."""
    from ....infra.settings import Settings

    if not (Settings().database_url or (home / "longcurve.db").is_file()):
        return {}
    from ....flows.steps.rule_books.in_force import edition_books, waiting_proposal
    from ....infra.store import open_store

    try:
        with open_store() as store:
            editions = edition_books(store)
            for each in editions:
                if name in (None, each) and (waiting := waiting_proposal(store, each)):
                    warn(waiting)
            return editions
    except Refusal as refusal:
        warn(f"These are the files' rules, and a published edition may differ. {refusal}")
        return {}


def _print_template(name: str | None, home: Path, month: Month | None) -> None:
    if name is None:
        raise typer.BadParameter("--template needs the name of a series")
    built_in, own = BUILT_IN / f"{name}.toml", home / "series" / f"{name}.toml"
    # The shell has emptied the series' own file, if that is where the output goes.
    is_built_in = (
        name in series_files(home) and built_in.is_file() and not (own.is_file() and own.stat().st_size)
    )
    book = load_file(built_in, home) if is_built_in else load_series_or_file(name, home)
    print(amendment(book, month, is_own=not is_built_in), end="")


def _summary(book: RuleBook, month: Month | None) -> list[Cell]:
    curves = {name for each in ([month] if month else book.change_months()) for name in book.curves_in(each)}
    return [book.name, book.series.title, book.series.follows, book.coverage(), len(curves)]


def _nearest_covered(book: RuleBook, today: Month) -> Month:
    months = [max(first, min(today, last or today)) for first, last in map(book.span, book.layers)]
    return min(months, key=lambda month: abs(month.since(today)))


def _describe(rule: CurveRule, month: Month) -> dict[str, Cell]:
    ufr, blend = rule.ufr, rule.blend
    return {
        "curve": rule.currency,
        "method": rule.method,
        "quotes_of": rule.quotes_of,
        "source": rule.source,
        "instrument": rule.instrument,
        "frequency": rule.frequency if rule.instrument in ("swap", "ois") else None,
        "tenors": rule.tenors,
        "parameters": _pairs(rule.parameters),
        "ufr_rule": _ufr_rule(rule),
        "announced_ufr_pct": ufr.announced_pct.get(month.year) if ufr else None,
        "cra_bp": rule.cra_bp,
        "currency_adjustment_bp": rule.currency_adjustment_bp,
        "va_bp": rule.va_bp,
        "shocks": rule.shocks.applies_to if rule.shocks else None,
        "blend": f"{blend.weight:.0%} {blend.method} {_pairs(blend.parameters)}" if blend else None,
        "blend_ufr_rule": _ufr_rule(blend) if blend else None,
        "maturities": rule.maturities,
        "decimals": rule.decimals,
        "provisional": rule.provisional,
        "fit_for_use_years": rule.fit_for_use_years,
        "cra_of": rule.cra_of,
        "cra_scaled_among": " ".join(rule.cra_scaling.currencies) if rule.cra_scaling else None,
    }


def _ufr_rule(fit: Fit) -> str | None:
    if fit.ufr is None:
        return None
    hidden = {"rule", "announced_pct", "announced_in_inputs", "reference", "real_rate"}
    return f"{fit.ufr.rule} {_pairs(fit.ufr.model_dump(mode='json', exclude=hidden))}".strip()


def _pairs(values: Mapping[str, Any]) -> str:
    """As `--set` would take them."""

    def text(value: Any) -> str:
        return (
            ",".join(f"{key}:{own}" for key, own in value.items()) if isinstance(value, dict) else str(value)
        )

    return " ".join(f"{key}={text(value)}" for key, value in values.items() if value is not None)
