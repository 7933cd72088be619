"""The errors that a user can do something about."""

from collections.abc import Iterable


class Refusal(ValueError):
    """Longcurve will not go on. The message says why and what to do; `problems` lists each cause."""

    def __init__(self, message: str, problems: Iterable[str] = ()) -> None:
        self.message = message
        self.problems = tuple(problems)
        super().__init__(message, self.problems)

    def __str__(self) -> str:
        return "\n  ".join([self.message, *self.problems])


class MissingInput(Refusal):
    """An input that the rules require has not been supplied."""


class NoConvergence(Refusal):
    """A search or a fit found no solution."""


class NonPositiveDiscount(Refusal):
    """The curve gives a discount factor of zero or less, so it has no rate there."""


class Unavailable(Refusal):
    """The database or the storage cannot be reached or written. Trying again later may work."""
