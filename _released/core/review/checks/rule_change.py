from .....core.series.rules import CurveRule


def is_same_rule(before: CurveRule, now: CurveRule) -> bool:
    limits = before.limits.with_new_keys_of(now.limits)
    return before.model_copy(update={"limits": limits}).model_dump(mode="json") == now.model_dump(mode="json")
