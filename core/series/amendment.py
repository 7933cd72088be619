"""The rule book that an operator fills in, to make a series' provisional rules final."""

from collections.abc import Iterator

from ..curves.bootstrapped.first_smoothing_point import FirstSmoothingPointOptions
from ..errors import Refusal
from ..months import Month
from .book import RuleBook
from .rules import CurveRule
from .toml_text import toml_value


def amendment(book: RuleBook, month: Month | None = None, *, is_own: bool = False) -> str:
    """TOML with a table for each provisional curve, from `month` or from when the first becomes so.

    As it is printed, it changes no figure. If the book `is_own`, the tables are to be added to its file.
    """
    for each in [month] if month else book.change_months():
        rules = book.rules_for(each).curves.values() if month or book.curves_in(each) else ()
        if provisional := [rule for rule in rules if rule.provisional]:
            tables = (line for rule in provisional for line in _table(rule, each))
            return "\n".join([*_heading(book, each, provisional[0], is_own), *tables, ""])
    raise Refusal(f"{book.name} has no provisional rule to fill in{f' in {month}' if month else ''}.")


def _heading(book: RuleBook, month: Month, first: CurveRule, is_own: bool) -> Iterator[str]:
    where = f"$LONGCURVE_HOME/series/{book.name}.toml"
    yield f"# The rules from {month}. {'Add these tables to' if is_own else 'Save this as'} {where}"
    yield f"# They are provisional: {' '.join(str(first.provisional).split())}"
    yield "# The values below are those in force. Put in the final ones, and then take the # from before"
    yield "# `provisional = false` for each curve that is done."
    if isinstance(first.options, FirstSmoothingPointOptions):
        yield "# The weights are by tenor in years, from the smoothing point on, and add up to 1, as in"
        yield "# { 20 = 0.33, 25 = 0.12, 30 = 0.48, 40 = 0.04, 50 = 0.03 }. Add their tenors to `tenors`."
    if not is_own:
        yield ""
        yield f"extends = {toml_value(book.name)}"
        yield f"follows = {toml_value(book.series.follows)}"


def _table(rule: CurveRule, month: Month) -> Iterator[str]:
    parameters = dict(rule.parameters)
    if isinstance(options := rule.options, FirstSmoothingPointOptions):
        point, tenors = options.first_smoothing_point, rule.selection.tenor_months
        if point == "last-liquid-point" and tenors:
            point = tenors[-1] / 12 if tenors[-1] % 12 else tenors[-1] // 12
            parameters = {"first_smoothing_point": point, "llfr_weights": options.llfr_weights or {point: 1}}
    yield ""
    yield f"[[curves.{rule.currency}.changes]]  # {rule.instrument} quotes"
    yield f'from = "{month}"'
    if rule.tenors:
        yield f"tenors = {toml_value(rule.tenors)}"
    for key, value in parameters.items():
        yield f"{rule.method}.{key} = {toml_value(value)}"
    yield "# provisional = false"
