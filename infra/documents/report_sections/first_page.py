"""A release's first page: what the public must be told, and how much of the rest has room."""

from collections.abc import Iterator, Sequence
from math import ceil
from typing import NamedTuple

from ....core.review.build import BuiltCurve
from ....core.review.dossier import Dossier
from ....core.review.findings import BLOCKING, WARNING, Check, FindingGroup, grouped
from ....core.review.judgements import judged_curves
from ..fonts import text_width
from ..typeset import listed, month_name
from .corrections import Correction
from .curves import currency_curves, limits_of_use, ufr_in_words
from .moves import ONE_CURVE_MATURITIES, SUMMARY_ROWS
from .rule_changes import since_last_month

_JUDGEMENT_CHARACTERS = 750  # room for the longest reason
_DESCRIPTION_CHARACTERS = 500  # a longer description goes to the second page
# As in report.css, in points.
_PAGE_WIDTH, _PAGE_HEIGHT, _TEXT_SIZE = 482, 737, 9.4
_FIXED_HEIGHT = 132  # the margins, the subtitle, the table's head and note, and the sentences on the checks
_LOGO_HEIGHT, _ROW, _TIGHT_ROW, _CHART_TRIMMINGS = 34, 13.1, 10.3, 40


class Notice(NamedTuple):
    label: str
    sentences: Sequence[str]
    section: str  # the id of the section that has them all
    most_characters: int = 420  # the other sentences are left to that section

    @property
    def shown(self) -> list[str]:
        """Whole sentences only, as many as have room."""
        shown: list[str] = []
        for sentence in self.sentences:
            if len(sentence) + sum(map(len, shown)) <= self.most_characters:
                shown.append(sentence)
        return shown


class FirstPage(NamedTuple):
    description: str  # empty if the second page has it
    notices: list[Notice]
    ufr: str
    rows: int  # of the table
    is_crowded: bool
    chart_inches: float  # 0 if no chart has room


def first_page(dossier: Dossier, correction: Correction | None) -> FirstPage:
    series, curves = dossier.series, currency_curves(dossier)
    description = series.description if len(series.description) <= _DESCRIPTION_CHARACTERS else ""
    notices = [notice for notice in _notices(dossier, correction) if notice.sentences]
    ufr = _ufr(dossier, curves[0]) if curves else ""
    profile = dossier.provenance.profile
    texts = [f"{description} {series.follows}{' and so on' * 30}", ufr]
    texts += [" ".join([each.label, *each.shown, "and so on" * 5]) for each in notices]
    room = _PAGE_HEIGHT - _FIXED_HEIGHT - sum(_height(text, _TEXT_SIZE) + 3 for text in texts)
    room -= _height(series.title, 15.5 if len(series.title) > 45 else 22)
    room -= _height(dossier.provenance.publisher, 14) + (_LOGO_HEIGHT if profile and profile.logo else 0)
    rows = min(len(curves), SUMMARY_ROWS) if len(curves) > 1 else len(ONE_CURVE_MATURITIES)
    chart_inches = min(4, (room - rows * _ROW - _CHART_TRIMMINGS) / 72)
    fitting = min(rows, max(len(ONE_CURVE_MATURITIES), int(room / _TIGHT_ROW)))
    return FirstPage(
        description, notices, ufr, fitting, rows * _ROW > room, chart_inches * (chart_inches > 1.5)
    )


def _height(text: str, size: float) -> float:
    return ceil(text_width(" ".join(text.split()), size) / (0.96 * _PAGE_WIDTH)) * size * 1.25


def _notices(dossier: Dossier, correction: Correction | None) -> Iterator[Notice]:
    blocking, warnings = grouped(dossier.findings, BLOCKING), grouped(dossier.findings, WARNING)
    label = f"Blocked: {len(blocking)} blocking finding{'s' * (len(blocking) > 1)}"
    yield Notice(label, [_said(group) for group in blocking], "checks")
    if correction and dossier.supersedes:
        cause = [f"Cause: {listed(correction.causes, 2)}."] * bool(correction.causes)
        label = f"Correction of revision {dossier.supersedes.revision}"
        yield Notice(label, [correction.figures, *cause], "correction")
    judged = judged_curves(dossier.built)
    curves = dossier.series.lead_first(curve for each in judged for curve in each.curves)
    label = f"Expert judgement for {listed(curves)}"
    sentences = [
        f"{listed(each.curves)}: " * (each.curves != [each.judgement.currency]) + str(each) for each in judged
    ]
    yield Notice(label, sentences, "judgements", _JUDGEMENT_CHARACTERS)
    yield Notice("Changed rules", since_last_month(dossier), "rules")
    provisional = [_said(group) for group in warnings if group.first.check is Check.PROVISIONAL]
    yield Notice("Provisional", provisional, "method")
    yield Notice("Limit of use", limits_of_use(dossier), "method")


def _said(group: FindingGroup) -> str:
    return f"{listed(group.curves, 6)}: " * bool(group.curves) + group.first.message


def _ufr(dossier: Dossier, curve: BuiltCurve) -> str:
    text = ufr_in_words(curve)
    changed = [move.curve for move in dossier.moves if move.variant == "base" and move.parts_bp["UFR"].any()]
    if changed and dossier.last_month:
        text += f" Since {month_name(dossier.last_month.month)} the UFR has changed for {listed(changed, 8)}."
    return text
