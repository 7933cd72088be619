"""What a rule book says of the fundamental spreads."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from ...market.rows import STEPS
from ...options import Options

Share = Annotated[float, Field(ge=0, le=100)]
Currency = Annotated[str, Field(pattern=r"^[A-Z]{3}$")]


class SpreadRule(Options):
    """eiopa.toml explains each setting."""

    required: bool = False
    recovery_pct: Share
    step_values_pct: tuple[Annotated[float, Field(gt=0, le=100)], ...] = Field(
        min_length=len(STEPS), max_length=len(STEPS)
    )
    step_values_years: float = Field(gt=0)
    corporate_pct: Share
    own_corporate_spreads: tuple[Currency, ...]
    base_currency: Currency
    basic_rate_pct: Share
    eea_government_pct: Share
    other_government_pct: Share
    eea: tuple[Annotated[str, Field(pattern=r"^[A-Z]{2,3}$")], ...]
    oldest_transitions_months: int = Field(ge=0)
    monthly_move_bp: float = Field(ge=0)
    left_out: tuple[Currency, ...] = ()

    @model_validator(mode="after")
    def _values_fall(self) -> Self:
        if list(self.step_values_pct) != sorted(self.step_values_pct, reverse=True):
            raise ValueError("step_values_pct runs from the best step to the worst, so it cannot rise")
        return self
