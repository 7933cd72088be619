"""The technical documentation, written from a rule book. An edition's report and web page show it."""

from collections.abc import Sequence
from functools import partial

from markupsafe import Markup

from ....core.exhibits import Chart, Table
from ....core.months import Month
from ....core.review.rule_changes.rule_words import setting_value
from ....core.series.book import RuleBook
from ....core.studies.study import Section
from ..pdf import templates
from ..typeset import listed
from . import changes, tables
from .timeline import Period, nearest, periods_of, where_applied

_EXHIBIT = Markup("<exhibit>")  # a rule book's text is escaped, and so cannot hold this


def documentation(
    book: RuleBook, month: Month, previous: RuleBook | None = None, *, web: bool = False
) -> list[Section]:
    """The rules as seen from `month`. Beside tables, a section holds `Markup`, which is ready HTML.

    `previous` is the last edition's book. For the `web`, formulas are MathML and not pictures.
    """
    periods = periods_of(book)
    rules, chosen = [period.rule for period in periods], nearest(periods, month)
    current = [period for period in chosen if (period.last or month) >= month] or chosen
    spreads = book.rules_for(min(max(month, current[0].first), current[0].last or month.plus(1200))).spreads
    wanted = {
        ("differences", "What differs from the last edition"): True,
        ("curves", "The curves and their inputs"): True,
        ("cra", "The credit risk adjustment"): any(
            rule.cra_bp or rule.currency_adjustment_bp for rule in rules
        ),
        ("method", "The method"): True,
        ("ufr", "The ultimate forward rate"): any(fit.ufr for rule in rules for fit in rule.fits),
        ("va", "The volatility adjustment"): any(rule.va_bp is not None for rule in rules),
        ("shocks", "The shocks"): any(rule.shocks for rule in rules),
        ("spreads", "The fundamental spreads"): spreads is not None,
        ("rounding", "Maturities and rounding"): True,
        ("checks", "The checks"): True,
        ("calendar", "The calendar"): True,
        ("changes", "Dated changes"): True,
    }
    context = {
        **{"book": book, "previous": previous, "month": month, "spreads": spreads},
        **{"periods": periods, "current": current, "rules": rules, "applied": partial(_applied, periods)},
        **{"tables": tables, "changes": changes, "setting_value": setting_value},
        **({"formula": _web_formula, "inline": _mathml} if web else {}),
    }
    return [_section(name, title, context) for (name, title), is_wanted in wanted.items() if is_wanted]


def _section(name: str, title: str, context: dict[str, object]) -> Section:
    """A template's text, split where it calls `exhibit`."""
    exhibits: list[Table] = []

    def exhibit(table: Table) -> Markup:
        exhibits.append(table)
        return _EXHIBIT

    html = templates().get_template(f"documentation/{name}.html").render(context, exhibit=exhibit)
    content: list[str | Table | Chart] = []
    for index, text in enumerate(html.split(_EXHIBIT)):
        content += [Markup(text)] if text.strip() else []
        content += exhibits[index : index + 1]
    return Section(title, content)


def _applied(every: Sequence[Period], own: Sequence[Period]) -> str:
    return listed([f"{curves} {months}" for curves, months in where_applied(own, every)])


def _web_formula(latex: str) -> Markup:
    # A wide formula scrolls, so the keyboard must be able to reach it.
    return Markup('<div class="formula" tabindex="0">{}</div>').format(_mathml(latex, "block"))


def _mathml(latex: str, display: str = "inline") -> Markup:
    from latex2mathml.converter import convert

    return Markup(convert(latex, display=display))
