"""How a release's rules differ from those of an earlier release."""

from ....core.review.checks.rule_change import rule_changes, spread_rule_changes
from ....core.review.dossier import Dossier
from ....core.review.record import Record
from ..typeset import listed, sentence_case


def changed_rules(dossier: Dossier, old: Record, *, public: bool = True) -> list[str]:
    """Each change once, with the curves that it applies to. The desk is given the rule book's keys."""
    rules = dossier.built.rules
    curves: dict[str, list[str]] = {}
    for name in rules.series.lead_first(rules.curves):
        for change in rule_changes(
            old.rules.curves.get(name, rules.curves[name]), rules.curves[name], public=public
        ):
            curves.setdefault(change, []).append(name)
    of_curves = [
        f"{change} for {'every curve' if len(names) == len(rules.curves) > 3 else listed(names)}"
        for change, names in curves.items()
    ]
    return of_curves + spread_rule_changes(old.rules, rules, public=public)


def since_last_month(dossier: Dossier) -> list[str]:
    """As sentences."""
    if not (last := dossier.last_month):
        return []
    now, before = dossier.built.rules.curves, last.rules.curves
    lists = {
        "new": [name for name in now if name not in before],
        "ended": [name for name in before if name not in now],
    }
    changes = [
        *changed_rules(dossier, last),
        *(f"{word}: {listed(names)}" for word, names in lists.items() if names),
    ]
    return [f"{sentence_case(change)}." for change in changes]
