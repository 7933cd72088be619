from .....core.review.release import Release
from .....core.series.rules import MonthRules, reconciled
from .....flows.steps.releases.stored import read_sources, stored_rules
from .....infra.store import Store


def continuing(store: Store, release: Release | None, rules: MonthRules) -> MonthRules:
    return reconciled(stored_rules(read_sources(store, release)), rules)[1] if release else rules


def keeps_rules(store: Store, release: Release, rules: MonthRules) -> bool:
    stored, today = reconciled(stored_rules(read_sources(store, release)), rules)
    return stored.model_dump_json() == today.model_dump_json()
