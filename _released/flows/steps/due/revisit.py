from .....core.review.release import Release
from .....core.series.rules import MonthRules
from .....flows.steps.due.revisit import look_again
from .....infra.database.surveys import Touched, Waiting
from .....infra.digests import sha256
from .....infra.store import Store


def revisit(store: Store, release: Release, rules: MonthRules) -> bool | Waiting | Touched:
    return look_again(store, release)


def has_rules(release: Release, rules: MonthRules) -> bool:
    return sha256(rules.model_dump_json()) == release.rules_sha256
