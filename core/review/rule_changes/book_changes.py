"""What differs between two rule books, and what one book changes over time, in words."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from ...months import Month
from ...series.book import RuleBook
from ...series.differences import SettingChange, setting_changes
from ...series.periods import Settings
from .rule_words import change_in_words, setting_name, setting_value

_WORDS_ALONE = ("reference", "provisional", "second_source", "fit_for_use_years")
_SPREAD_CHECKS = ("spreads.required", "spreads.oldest_transitions_months", "spreads.monthly_move_bp")
_LONG_TEXTS = ("reference", "provisional", "title", "follows", "description")
_SERIES_NAMES = {
    "follows": "name of whose method the series follows",
    "deadline_business_day": "business day of the deadline",
    "show_quotes": "showing of the quotes in reports",
    "workbook": "use of EIOPA’s layout for the workbook",
    "preview_of": "month whose rules the reports preview",
    "closing_days": "closing days",
    "lead": "curve that comes first",
    "provisional": "reason why the rule is provisional",
}
_CURVE, _YEARS_UFR = "curve", "ufr_of_the_year_pct"
_NEW_METHOD = object()  # the earlier value of a parameter that comes with its method


class BookChange(NamedTuple):
    first: Month | None  # None: it is of the series as a whole, such as its title
    last: Month | None
    curves: tuple[str, ...]  # empty where it is of no single curve
    key: str
    words: str  # such as "the credit risk adjustment from 10 bp to 12 bp"
    moves_figures: bool  # whether it can

    @property
    def when(self) -> str:
        if self.first is None or self.last is None:
            return f"from {self.first}" if self.first else ""
        return str(self.first) if self.first == self.last else f"{self.first} to {self.last}"

    def __str__(self) -> str:
        where = ", ".join(filter(None, (*self.curves, self.when)))
        return f"{where[:1].upper()}{where[1:]}: {self.words}." if where else f"The series: {self.words}."


class DatedChange(NamedTuple):
    month: Month
    curves: tuple[str, ...]  # empty for the fundamental spreads
    changes: tuple[str, ...]
    reference: str  # that of the rule from then on
    moves_figures: bool


def book_changes(before: RuleBook, after: RuleBook, since: Month | None = None) -> list[BookChange]:
    """Those of the whole series come first, and the rest by month. Months before `since` are not compared."""
    old, new = (
        book.series.model_dump(mode="json") | {"insurer_va": book.insurer_va or None}
        for book in (before, after)
    )
    of_series = [
        BookChange(None, None, (), change.key, _words(change), change.key == "calendar")
        for change in setting_changes(old, new)
    ]
    curves: dict[tuple[Month, Month | None, str, str], list[str]] = {}
    for name in ("", *{**after.layers, **before.layers}):
        for run in _runs(before, after, name, since):
            curves.setdefault(run, []).extend([name] if name else [])
    dated = [
        BookChange(first, last, tuple(names), key, words, _moves_figures(key))
        for (first, last, key, words), names in curves.items()
    ]
    return of_series + sorted(dated, key=lambda change: change.first or ())


def dated_changes(book: RuleBook) -> list[DatedChange]:
    """Each month in which a rule differs from the month before, oldest first, apart from a year's UFR."""
    start = book.span("")[0]
    curves: dict[tuple[Month, tuple[str, ...], str, bool], list[str]] = {}
    for name in ("", *book.layers):
        old = _rule(book, name, start)
        for month in (month for month in book.change_months(name or None) if month > start):
            new = _rule(book, name, month)
            changes = [
                each for each in _changes(name, old, new) if not each.key.endswith((_YEARS_UFR, "reference"))
            ]
            if changes:
                moves = any(_moves_figures(change.key) for change in changes)
                entry = (month, tuple(map(_words, changes)), (new or {}).get("reference", ""), moves)
                curves.setdefault(entry, []).extend([name] if name else [])
            old = new
    found = [DatedChange(month, tuple(names), *rest) for (month, *rest), names in curves.items()]  # type: ignore[arg-type]
    return sorted(found, key=lambda change: change.month)


def _runs(
    before: RuleBook, after: RuleBook, name: str, start: Month | None
) -> Iterator[tuple[Month, Month | None, str, str]]:
    """The first and last month, key and words of each difference in one curve's rule."""
    since: dict[tuple[str, str], Month] = {}
    months = _months([book for book in (before, after) if not name or name in book.layers], name)
    for month in [start, *(each for each in months if each > start)] if start else months:
        changes = _changes(name, _rule(before, name, month), _rule(after, name, month))
        now = dict.fromkeys((change.key, _words(change)) for change in changes)
        for ended in [each for each in since if each not in now]:
            yield since.pop(ended), month.plus(-1), *ended
        for each in now:
            since.setdefault(each, month)
    for each, first in since.items():
        yield first, None, *each


def _months(books: Sequence[RuleBook], name: str) -> list[Month]:
    """Those in which either rule may change: also each January that has, or follows, an announced UFR."""
    months = {month for book in books for month in book.change_months(name or None)}
    for book in books if name else ():
        layers = [
            own for table in book.layers[name] for own in (table.settings, *dict(table.changes).values())
        ]
        for fit in (*layers, *(layer.get("blend") for layer in layers)):
            if isinstance(fit, dict) and isinstance(ufr := fit.get("ufr"), dict):
                years = ufr.get("announced_pct") or ()
                months |= {Month(year + later, 1) for year in years for later in (0, 1)}
    return sorted(months)


def _rule(book: RuleBook, name: str, month: Month) -> Settings | None:
    """A curve's rule as plain values, or under the empty name that of the fundamental spreads."""
    covered = book.curves_in(month)
    if not name:
        spreads = book.rules_for(month, covered[0]).spreads if covered else None
        return {"spreads": spreads.model_dump(mode="json")} if spreads else None
    if name not in covered:
        return None
    rule = book.rules_for(month, name).curves[name]
    values = rule.model_dump(mode="json")
    for fit, own in zip(rule.fits, (values, values["blend"]), strict=False):
        if fit.ufr:
            announced_pct = fit.ufr.announced_pct.get(month.year)
            own[_YEARS_UFR] = None if announced_pct is None else float(announced_pct)
    # The markets behind a CRA are told as those curves' own rules, where the book has them.
    values["cra_markets"] = {
        other: own for other, own in values.get("cra_markets", {}).items() if other not in covered
    }
    return values


def _changes(name: str, old: Settings | None, new: Settings | None) -> list[SettingChange]:
    if old is None or new is None:
        return (
            []
            if old == new
            else [SettingChange(_CURVE if name else "spreads", old is not None, new is not None)]
        )
    markets = old.get("cra_markets", {}).keys() & new.get("cra_markets", {}).keys()
    changes = list(setting_changes(old, new, ("announced_pct", "cra_markets")))
    for other in sorted(markets):
        changes += setting_changes(
            old["cra_markets"][other], new["cra_markets"][other], prefix=f"cra_markets.{other}."
        )
    if old.get("method") != new.get("method"):
        changes += [SettingChange(key, _NEW_METHOD, value) for key, value in new["parameters"].items()]
    return changes


def _words(change: SettingChange) -> str:
    key, was, now = change
    name = key.rpartition(".")[2]
    if key in (_CURVE, "spreads"):
        what = "the curve" if key == _CURVE else "the fundamental spreads"
        return f"the publication of {what} {'starts' if now else 'stops'}"
    if was is _NEW_METHOD:
        return f"the {setting_name(key)} is then {setting_value(key, now)}"
    if name == _YEARS_UFR:
        return change_in_words(key.replace(name, "ufr.ufr_pct"), was, now).replace("UFR", "announced UFR", 1)
    if key.startswith("cra_markets."):
        _, other, setting = key.split(".", 2)
        return f"{change_in_words(setting, was, now)} for {other}, which the CRA is derived from"
    if name in _LONG_TEXTS:
        subject = (
            "reference of the UFR rule" if key.endswith("ufr.reference") else _SERIES_NAMES.get(name, name)
        )
        return f"the {subject} from {_quoted(was)} to {_quoted(now)}"
    if key in ("preview_of", "closing_days"):  # dates, whose hyphens are no minus signs
        was, now = (", ".join(each) if isinstance(each, list) else each or "none" for each in (was, now))
        return f"the {_SERIES_NAMES[key]} from {was} to {now}"
    words = change_in_words(key, was, now)
    return words.replace(setting_name(key), _SERIES_NAMES[key], 1) if key in _SERIES_NAMES else words


def _quoted(text: Any) -> str:
    return f"“{text}”" if text else "none"


def _moves_figures(key: str) -> bool:
    is_a_check = key.startswith("limits.") and key != "limits.missing_tenors_pct"
    return not (is_a_check or key in _SPREAD_CHECKS or key.endswith(_WORDS_ALONE))
