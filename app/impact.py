"""An impact assessment, as `longcurve impact` and `lc.impact` both make it."""

import os
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING

from ..core.errors import Refusal
from ..core.market.data import MarketData
from ..core.market.due_payments import payments_on
from ..core.market.rows import Payment
from ..core.months import Month, describe_months
from ..core.review.rule_changes.impact import Impact, assess_impact
from ..core.review.rule_changes.impact_months import months_to_compare
from ..core.review.rule_changes.other_rules import Remark, by_curves
from ..core.review.usable import blend_warnings
from ..core.series.book import RuleBook
from ..infra.home import configured_home
from ..infra.readers import InputFile
from ..infra.rule_books import load_series_or_file, series_files
from .cash_flows import curves_for

if TYPE_CHECKING:
    from ..infra.store import Store


@dataclass(frozen=True)
class ImpactQuestion:
    series: str  # a name or a rule book's file, as is `against`
    against: str | None = None
    rules_of: Month | None = None
    first: Month | None = None
    until: Month | None = None
    curve: str | None = None
    overrides: Mapping[str, str] = field(default_factory=dict)

    def answer(self, data: MarketData | None, tell: Callable[[str], None]) -> Impact:
        """Without `data`, from the store. `tell` hears which edition is compared with."""
        if self.first and self.until and self.first > self.until:
            raise Refusal(f"The first month, {self.first}, lies after the last, {self.until}.")
        with _existing_store() as store:
            before, after = self._books(store, tell)
            if data is not None:
                impact = self._on_files(before, after, data)
            elif store:
                impact = self._on_store(before, after, store)
            else:
                raise Refusal(f"There is no store in {configured_home()}. Give files, or set LONGCURVE_HOME.")
        if not impact.pairs:
            place = "the store" if data is None else "the files"
            none = f"No month asked for has prices that {before.name} reads, in {place}."
            raise Refusal("No curve could be compared:", impact.warnings or [none])
        return replace(impact, warnings=[*impact.warnings, *self._warnings(after, impact)])

    def _books(self, store: "Store | None", tell: Callable[[str], None]) -> tuple[RuleBook, RuleBook]:
        editions = {}
        if store:
            from ..flows.steps.rule_books.in_force import edition_books

            editions = edition_books(store)
        after = self._book(self.series, editions)
        if self.against:
            return self._book(self.against, editions), after
        if after.name in editions:
            tell(f"Before: the edition of {after.name} that is in force.")
        return editions.get(after.name, after), after

    @staticmethod
    def _book(name: str, editions: Mapping[str, RuleBook]) -> RuleBook:
        """A series whose file is gone lives on in its edition."""
        if name in editions and name not in series_files(configured_home()):
            return editions[name]
        return load_series_or_file(name, configured_home(), editions)

    def _on_files(self, before: RuleBook, after: RuleBook, data: MarketData) -> Impact:
        markets: dict[Month, list[tuple[str, str, str]]] = {}
        for market in data.markets():
            for month in {*data.months(*market), *data.judged_months(market[0])}:
                markets.setdefault(month, []).append(market)
        months = months_to_compare(before, markets, self.curve, self.first, self.until)
        return assess_impact(
            before, after, months, data, curve=self.curve, overrides=self.overrides, rules_of=self.rules_of
        )

    def _on_store(self, before: RuleBook, after: RuleBook, store: "Store") -> Impact:
        from ..flows.steps.rule_books.impact import store_impact

        return store_impact(
            store,
            before,
            after,
            rules_of=self.rules_of,
            curve=self.curve,
            overrides=self.overrides,
            first=self.first,
            until=self.until,
        )

    def _warnings(self, after: RuleBook, impact: Impact) -> Iterator[str]:
        months = impact.months
        first, until = self.first or months[0], self.until or months[-1]
        asked = [first.plus(step) for step in range(until.since(first) + 1)]
        if (self.first or self.until) and (lacking := [month for month in asked if month not in months]):
            yield f"Nothing could be compared in {describe_months(lacking)}."
        if self.curve and self.curve not in impact.curves:
            yield f"The adjustments give {self.curve} no VA of its own, so only its currency is compared."
        doubts = [(pair.name, pair.after.rule.provisional) for pair in impact.pairs]
        yield from by_curves(
            Remark(name, f"The new rule is provisional: {why}") for name, why in doubts if why
        )
        for pair in [pair for pair in impact.pairs if pair.after.rule.blend][-1:]:
            yield from blend_warnings(
                after.rules_for(self.rules_of or pair.month, pair.name[:3]), self.overrides
            )


def own_fund(file: InputFile, impact: Impact) -> tuple[list[Payment], list[str], list[str]]:
    """The payments, the curves that they may be valued on, and warnings.

    Dates count from the last month, and the same times then serve in every month.
    """
    payments, warnings = payments_on(file.rows, impact.months[-1].last_day)
    return payments, curves_for(file, impact.curves), [f"{file.name}: {warning}" for warning in warnings]


def check_report_path(report: Path) -> None:
    """Before the work, and so that a slip such as `--report quotes.csv` overwrites no data."""
    if report.suffix.lower() != ".pdf" or report.is_dir():
        raise Refusal(f"The report is a PDF: give it a file name that ends in .pdf, not {report}.")
    if not report.parent.is_dir():
        raise Refusal(f"The report cannot be written: there is no folder {report.parent}.")
    from ..infra.documents.pdf import require_typesetter

    require_typesetter()


def write_report(report: Path, impact: Impact, payments: list[Payment], curves: list[str]) -> None:
    from ..infra.documents.impact.report import impact_report  # WeasyPrint is slow to load
    from ..infra.publisher_profile import load_profile
    from ..infra.settings import Settings

    profile = load_profile(Settings())
    report.write_bytes(impact_report(impact, profile, payments or None, own_fund_curves=curves or None))


@contextmanager
def _existing_store() -> Iterator["Store | None"]:
    """An assessment stores nothing, so it makes no store either."""
    if not (os.environ.get("LONGCURVE_DATABASE_URL") or (configured_home() / "longcurve.db").exists()):
        yield None
        return
    from ..infra.store import open_store

    with open_store() as store:
        yield store
