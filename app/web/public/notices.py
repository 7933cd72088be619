"""What a reader must know of a release: that it is provisional, or that its method or UFR has changed."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from decimal import Decimal
from typing import Literal, NamedTuple

import sqlalchemy as sa

from ....core.review.release import Release
from ....core.review.terms import Change, Terms, changes_between
from ....core.series.yearly import AnnouncedUfr
from ....core.ufr.rule import percent
from ....infra.database.public_releases import find_published
from ....infra.database.releases import latest_published_before
from ....infra.documents.typeset import listed, month_name
from .archive import Archive

Kind = Literal["provisional", "method", "ufr"]
LABELS: dict[Kind, str] = {"provisional": "provisional", "method": "method changed", "ufr": "UFR changed"}


class Notice(NamedTuple):
    kind: Kind
    heading: str
    lines: list[str]

    @property
    def label(self) -> str:
        return LABELS[self.kind]

    def __str__(self) -> str:
        return " ".join([self.heading, *self.lines])


def forerunners(connection: sa.Connection, release: Release) -> list[Release]:
    """What a reader used before it: the latest earlier month, and the revision that it corrects."""
    is_month = not release.is_announcement
    found = [latest_published_before(connection, release.series, release.as_month) if is_month else None]
    if release.supersedes:
        found.append(find_published(connection, release.series, release.month, release.supersedes))
    return [each for each in found if each]


def notices_of(archive: Archive, release: Release, before: Iterable[Release]) -> list[Notice]:
    terms, notices = archive.terms(release), []
    if reasons := {curve: own.provisional for curve, own in terms.items() if own.provisional}:
        notices.append(Notice("provisional", "This release is provisional.", _grouped(reasons, terms)))
    for earlier in before:
        since = (
            month_name(earlier.period) if earlier.month != release.month else f"revision {earlier.revision}"
        )
        changes = list(changes_between(archive.terms(earlier), terms))
        for kind, what in (("method", "The method"), ("ufr", "The UFR")):
            if own := [change for change in changes if change.kind == kind]:
                lines = _grouped({change.curve: f"{in_words(change)}." for change in own}, terms)
                notices.append(Notice(own[0].kind, f"{what} has changed since {since}.", lines))
    return notices


def in_words(change: Change) -> str:
    if change.kind == "ufr":
        return f"from {_ufr_with_blend(change.was)} to {_ufr_with_blend(change.now)}"
    settings = [f"{name.replace('_', ' ')} from {was} to {now}" for name, was, now in change.settings()]
    return "; ".join(settings) or f"from {change.was.method} to {change.now.method}"


def ufrs_in_words(terms: Terms) -> str:
    """A blend has two."""
    return " and ".join(map(percent, terms.ufrs_pct.values())) or "none"


def _ufr_with_blend(terms: Terms) -> str:
    return ufrs_in_words(terms) + f" (blended: {_ufr(terms.ufr_pct)})" * (len(terms.ufrs_pct) > 1)


def announced(rows: Iterable[AnnouncedUfr]) -> list[str]:
    """What an announcement says, in a line for each outcome."""
    outcomes = {
        row.curve: f"from {_ufr(row.previous_ufr_pct)} to {_ufr(row.ufr_pct)}."
        if row.change_bp
        else f"{'unchanged at ' * (row.previous_ufr_pct is not None)}{_ufr(row.ufr_pct)}."
        for row in sorted(rows, key=lambda row: (not row.change_bp, row.curve))
    }
    return _grouped(outcomes, outcomes)


def corrected(before: Iterable[AnnouncedUfr], after: Iterable[AnnouncedUfr]) -> list[str]:
    was, now = ({row.curve: row.ufr_pct for row in rows} for rows in (before, after))
    changes = {
        curve: f"{_ufr(now.get(curve))} instead of {_ufr(was.get(curve))}."
        for curve in sorted({*was, *now})
        if was.get(curve) != now.get(curve)
    }
    return _grouped(changes, {*was, *now})


def _ufr(ufr_pct: Decimal | None) -> str:
    return "none" if ufr_pct is None else percent(ufr_pct)


def _grouped(texts: Mapping[str, str], every: Collection[str]) -> list[str]:
    """Each text once, after the curves that it holds for."""
    curves = defaultdict(list)
    for curve, text in texts.items():
        curves[text].append(curve)
    return [f"{_names(own, every)}: {text}" for text, own in curves.items()]


def _names(curves: list[str], every: Collection[str]) -> str:
    return "Every curve" if len(curves) == len(every) > 1 else listed(curves)
