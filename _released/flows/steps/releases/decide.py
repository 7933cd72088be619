from .....flows.steps.releases.withdrawals import withdrawn_inputs

__all__ = ["withdrawn_inputs"]
