"""The month's curves under the rules of a month that is yet to come."""

from ....core.exhibits import Chart
from ....core.review.dossier import Dossier
from ....core.review.rule_changes.impact import CurvePair
from ....core.review.rule_changes.other_rules import rule_differences
from .curves import preview_chart, preview_pairs


def differences(dossier: Dossier) -> list[str]:
    return rule_differences(dossier.built, dossier.preview) if dossier.preview else []


def pairs(dossier: Dossier) -> list[CurvePair]:
    """The curves that the coming rules could be applied to."""
    return [CurvePair(dossier.month, now, coming) for now, coming in preview_pairs(dossier)]


def chart(dossier: Dossier) -> Chart | None:
    """Of the first curve whose base rates would change."""
    pair = next((pair for pair in pairs(dossier) if pair.change_bp().any()), None)
    coming = dossier.series.preview_of
    return preview_chart(pair.before, pair.after, coming) if pair and coming else None
