"""`longcurve compare`: our spot rates against another publication's."""

from math import inf
from typing import Annotated

import typer

from ....core.comparison import CurveKey, Difference, PublishedCurve, compare_curves
from ....core.errors import Refusal
from ....core.exhibits import Table
from ....core.months import Month, describe_months
from ...curve_sources import CurveSource
from ..common import AsOption, FormatOption, parse_pairs, print_table, say, warn

NAMED_AT_MOST = 8


def compare(
    ours: Annotated[str, typer.Argument(metavar="OURS", help="A file of curves, or its address.")],
    theirs: Annotated[str, typer.Argument(metavar="THEIRS", help="The file to hold it against.")],
    tolerance_bp: Annotated[float, typer.Option(help="The largest difference that still agrees.")] = 0.1,
    reading: AsOption = None,
    output: FormatOption = None,
    complete: Annotated[
        bool, typer.Option("--complete", help="Fail unless both have the same curves and maturities.")
    ] = False,
) -> None:
    """Compare two files' spot rates, and say where each curve differs most."""
    if not 0 <= tolerance_bp < inf:
        raise typer.BadParameter("it must be a number, 0 or more", param_hint="--tolerance-bp")
    given = parse_pairs(reading, "--as")
    our_curves, their_curves = (CurveSource(str(name)).read(given, say) for name in (ours, theirs))
    differences, only_ours, only_theirs, partly = compare_curves(our_curves, their_curves)
    if not differences:
        raise Refusal(
            "The files have no date, curve, variant and maturity in common. Check the month of each.",
            [_contents(ours, our_curves), _contents(theirs, their_curves)],
        )
    print_table(Table(Difference._fields, differences), output)
    for path, keys in ((ours, only_ours), (theirs, only_theirs)):
        if keys:
            months = " to ".join(dict.fromkeys(str(Month.of(end(keys)[0])) for end in (min, max)))
            warn(f"Curves not compared, as only {path} has them: {len(keys):,} in {months} ({_named(keys)}).")
    if partly:
        warn(f"Curves compared only at the maturities that both have: {len(partly):,} ({_named(partly)}).")

    beyond = [difference for difference in differences if difference.max_difference_bp > tolerance_bp]
    if beyond:
        beyond.sort(key=lambda difference: -difference.max_difference_bp)
        raise Refusal(
            f"Curves that differ by more than {tolerance_bp:g} bp: {len(beyond):,} of {len(differences):,}. "
            "Furthest apart:",
            [
                f"{gap.date} {gap.curve} {gap.variant}, maturity {gap.at_maturity:g}: {gap.ours:.10g} in "
                f"{ours}, {gap.theirs:.10g} in {theirs} ({gap.max_difference_bp:g} bp)"
                for gap in beyond[:NAMED_AT_MOST]
            ],
        )
    compared = sum(difference.rates_compared for difference in differences)
    equal = compared - sum(difference.rates_differing for difference in differences)
    agreement = f"within {tolerance_bp:g} bp; {equal:,} of {compared:,} rates are equal."
    if not (only_ours or only_theirs or partly):
        say(f"Every curve compared agrees {agreement}")
        return
    held = len(differences) + len({*only_ours, *only_theirs})
    verdict = (
        f"The comparison is incomplete: {len(differences) - len(partly):,} of {held:,} curves could be "
        f"compared in full. What both files have agrees {agreement}"
    )
    if complete:
        raise Refusal(verdict)
    warn(verdict)


def _contents(path: str, curves: list[PublishedCurve]) -> str:
    months = describe_months(sorted({Month.of(curve.date) for curve in curves}))
    return f"{path} has {months}: {_named([curve.key for curve in curves])}"


def _named(keys: list[CurveKey]) -> str:
    """Every curve, with those of the same variants together."""
    variants: dict[str, dict[str, None]] = {}
    for _, curve, variant in keys:
        variants.setdefault(curve, {})[variant] = None
    curves: dict[str, list[str]] = {}
    for curve, own in variants.items():
        curves.setdefault(", ".join(own), []).append(curve)
    return "; ".join(f"{', '.join(names)} {own}" for own, names in curves.items())
