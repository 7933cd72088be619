"""The two parts of EIOPA's benchmark. Each is taken as given, or else derived as EIOPA derives it."""

from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal
from typing import NamedTuple

from pydantic import Field

from ..errors import MissingInput, Refusal
from ..market.macro import Macro
from ..options import Options
from .rule import Percent, StepBp, Year, percent

# The UFR for a year is worked out early in the year before, from data to the end of the year before that.
DATA_LAG_YEARS = 2


class CountryRate(NamedTuple):
    country: str
    short_pct: Decimal
    inflation_pct: Decimal
    real_pct: Decimal


class Rounding(NamedTuple):
    year: int  # in which the UFR applies
    mean_pct: Decimal
    last_pct: Decimal  # what it is rounded towards
    rounded_pct: Decimal


class Derivation(NamedTuple):
    """An expected real rate, from the raw series up."""

    annual_pct: dict[int, Decimal]  # each year's mean over the countries
    roundings: list[Rounding]  # year by year, since each is rounded towards the one before

    @property
    def rounded_pct(self) -> Decimal:
        return self.roundings[-1].rounded_pct

    def next_rates_pct(
        self, lowest_pct: Decimal, highest_pct: Decimal, towards_pct: Decimal, unit_pct: Decimal
    ) -> tuple[Decimal, Decimal]:
        """Between which real rates of one more year the next rounded mean lies from lowest to highest."""
        # Rounding is towards this year's figure, so a mean may stray up to a unit further from that.
        lowest_mean_pct = lowest_pct - unit_pct * (lowest_pct <= towards_pct)
        highest_mean_pct = highest_pct + unit_pct * (highest_pct >= towards_pct)
        count, total_pct = len(self.annual_pct) + 1, sum(self.annual_pct.values(), Decimal(0))
        return lowest_mean_pct * count - total_pct, highest_mean_pct * count - total_pct


class RealRateRule(Options):
    countries: tuple[str, ...] = Field(("BE", "DE", "FR", "IT", "NL", "GB", "US"), min_length=1)
    data_from_year: Year = 1961
    rounding_bp: StepBp = Decimal(5)
    first_year: Year = 2018
    before_first_pct: Percent = Decimal("2.20")

    def expected_pct(
        self, macro: Macro, area: str, year: int, start_year: int
    ) -> tuple[Decimal, list[tuple[str, str]]]:
        """The mean real rate since `data_from_year`, rounded in the direction of last year's figure."""
        if (given := macro.value(area, "expected_real_rate_pct", year)) is not None:
            return given, []
        derived = self._derive(macro, area, year, start_year)
        now = derived.roundings[-1]
        return now.rounded_pct, [
            (
                f"Mean real rate, {min(derived.annual_pct)} to {max(derived.annual_pct)}",
                percent(now.mean_pct),
            ),
            ("Rounded towards last year's", percent(now.last_pct)),
        ]

    def derivation(self, macro: Macro, area: str, year: int, start_year: int) -> Derivation | None:
        """Where the raw series allow it, even if a given figure wins."""
        try:
            return self._derive(macro, area, year, start_year)
        except MissingInput:
            return None

    def country_rates(self, macro: Macro, year: int) -> list[CountryRate]:
        rates = []
        for country in self.countries:
            short_pct = macro.value(country, "short_rate_pct", year)
            inflation_pct = macro.value(country, "inflation_pct", year)
            if short_pct is None or inflation_pct is None:
                lacking = "short_rate_pct" if short_pct is None else "inflation_pct"
                raise MissingInput(f"there is no {lacking} for {country} in {year}")
            if inflation_pct <= -100:
                raise Refusal(f"Inflation of {inflation_pct}% for {country} in {year} cannot be right.")
            real_pct = (short_pct - inflation_pct) / (1 + inflation_pct / 100)
            rates.append(CountryRate(country, short_pct, inflation_pct, real_pct))
        return rates

    def _derive(self, macro: Macro, area: str, year: int, start_year: int) -> Derivation:
        data_years = range(self.data_from_year, max(year - DATA_LAG_YEARS, self.data_from_year) + 1)
        try:
            annual_pct = [self._real_rate_pct(macro, data_year) for data_year in data_years]
        except MissingInput as error:
            raise MissingInput(
                f"Supply expected_real_rate_pct for {area} in {year} (the area `all` covers every one), "
                f"or the series to derive it ({error})."
            ) from None
        if year - DATA_LAG_YEARS < self.data_from_year:
            raise MissingInput(f"Supply expected_real_rate_pct for {area} in {year}.")

        rounded_pct, roundings = self.before_first_pct, []
        first_year = max(min(self.first_year, start_year + 1, year), self.data_from_year + DATA_LAG_YEARS)
        for each in range(first_year, year + 1):
            given = macro.value(area, "expected_real_rate_pct", each - 1)
            last_pct = rounded_pct if given is None else given
            known = annual_pct[: each - DATA_LAG_YEARS - self.data_from_year + 1]
            mean_pct = round(sum(known, Decimal(0)) / len(known), 20)
            rounded_pct = self._round_towards(mean_pct, last_pct)
            roundings.append(Rounding(each, mean_pct, last_pct, rounded_pct))
        return Derivation(dict(zip(data_years, annual_pct, strict=True)), roundings)

    def _real_rate_pct(self, macro: Macro, year: int) -> Decimal:
        """Remembered, since every later year's mean has it."""
        if (key := (self.countries, year)) not in macro.real_rates_pct:
            rates_pct = [rate.real_pct for rate in self.country_rates(macro, year)]
            macro.real_rates_pct[key] = sum(rates_pct, Decimal(0)) / len(rates_pct)
        return macro.real_rates_pct[key]

    def _round_towards(self, value_pct: Decimal, last_pct: Decimal) -> Decimal:
        unit_pct = self.rounding_bp / 100
        direction = ROUND_CEILING if value_pct < last_pct else ROUND_FLOOR
        return (value_pct / unit_pct).to_integral_value(direction) * unit_pct


def expected_inflation_pct(macro: Macro, area: str, year: int) -> tuple[Decimal, list[tuple[str, str]]]:
    """The later of a stated expectation and a central bank's target; the stated one if they share a year."""
    given = macro.standing(area, "expected_inflation_pct", year)
    target = macro.standing(area, "inflation_target_pct", year)
    if target and not (given and given.year >= target.year):
        return inflation_bucket_pct(target.value), [("Inflation target", percent(target.value))]
    if given is None:
        raise MissingInput(f"Supply expected_inflation_pct or inflation_target_pct for {area} in {year}.")
    return given.value, []


def inflation_bucket_pct(target_pct: Decimal) -> Decimal:
    if target_pct <= 1:
        return Decimal(1)
    if target_pct < 3:
        return Decimal(2)
    return Decimal(3) if target_pct < 4 else Decimal(4)
