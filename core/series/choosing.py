"""Choosing one curve among the many of a release or a file."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from ..comparison import PublishedCurve
from ..curves.curve import Curve
from ..curves.rebuilding import curve_from_parameters
from ..errors import Refusal
from ..liabilities import curve_from_spot_rates
from ..months import Month, describe_months


def choose_curve(
    published: Sequence[PublishedCurve], place: str, curve: str | None, variant: str, month: Month | None
) -> Curve:
    return curve_of(choose_published(published, place, curve, variant, month))


def choose_published(
    published: Sequence[PublishedCurve], place: str, curve: str | None, variant: str, month: Month | None
) -> PublishedCurve:
    """The curve and the month may be left out where the file has only one."""
    names = list(dict.fromkeys(each.curve for each in published))
    if curve is None and len(names) > 1:
        raise Refusal(f"{place} has several curves. Name one: {', '.join(names)}.")
    wanted = (names[0] if curve is None else curve).upper()
    found = [each for each in published if (each.curve.upper(), each.variant) == (wanted, variant)]
    if not found:
        raise no_such_curve(place, wanted, variant, (each.key[1:] for each in published))
    of_month = [each for each in found if month in (None, Month.of(each.date))]
    if len(of_month) != 1:
        held = describe_months(sorted({Month.of(each.date) for each in found}))
        problem = "several dates" if of_month else f"nothing for {month}"
        raise Refusal(f"{place} has {problem}. Give the month of one {wanted} curve: {held}.")
    return of_month[0]


def curve_of(
    own: PublishedCurve, parameters: Mapping[str, float] | None = None, *, fitted: bool = False
) -> Curve:
    """On its rates, or `fitted` from its parameters. Parameters that do not give those rates are refused."""
    curve = curve_from_spot_rates(own.maturities, own.spot_rates)
    if parameters:
        rebuilt = curve_from_parameters(parameters)
        decimals = next((n for n in range(2, 8) if all(round(r, n) == r for r in own.spot_rates)), 8)
        if (gap := abs(rebuilt.spot(own.maturities) - own.spot_rates).max()) > 10.0**-decimals:
            raise Refusal(
                f"The parameters are another curve's: they miss these rates by {gap * 10_000:.1f} bp."
            )
        curve = replace(rebuilt if fitted else curve, parameters=parameters)
    return replace(curve, name=f"{own.curve} {own.variant}", date=own.date)


def no_such_curve(place: str, curve: str, variant: str, held: Iterable[tuple[str, str]]) -> Refusal:
    """`held` is each curve and variant that there is."""
    pairs = list(dict.fromkeys(held))
    if variants := [own for name, own in pairs if name.upper() == curve]:
        return Refusal(f"{place} has no variant {variant!r} of {curve}. It has: {', '.join(variants)}.")
    return Refusal(f"{place} has no curve {curve!r}. It has: {', '.join(dict(pairs))}.")
