from .....core.review.checks.rule_change import rule_changes

__all__ = ["rule_changes"]
