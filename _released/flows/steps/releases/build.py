from .....flows.steps.releases.kinds.period import figure_changes

__all__ = ["figure_changes"]
