"""`longcurve ufr step` and `threshold`: a UFR's path under one of the yearly rules."""

from enum import StrEnum

import typer

from ....core.errors import MissingInput
from ....core.exhibits import Table
from ....core.market.macro import Macro
from ....core.options import refuse_unknown_keys
from ....core.ufr.annual import AnnualRule
from ....core.ufr.step import StepRule
from ....core.ufr.threshold import ThresholdRule
from ..common import AsOption, Files, FormatOption, SetOption, parse_pairs, print_table, say
from ..files import read_market


class RuleName(StrEnum):
    STEP = "step"
    THRESHOLD = "threshold"


# Each rule's keys, with the published value of those that have one.
_RULES: dict[RuleName, tuple[type[AnnualRule], dict[str, str | None]]] = {
    RuleName.STEP: (StepRule, {"cap_bp": "15"}),
    RuleName.THRESHOLD: (ThresholdRule, {"threshold_pct": "1.2", "cap_bp": None}),
}


def ufr(
    rule: RuleName,
    files: Files,
    area: str,
    start: str,
    settings: SetOption = None,
    as_pairs: AsOption = None,
    output: FormatOption = None,
) -> None:
    """Print each year's benchmark and UFR, with the reason."""
    [(year, start_pct)] = parse_pairs([start], "--start").items()
    if not (year.isascii() and year.isdigit() and len(year) == 4):
        raise typer.BadParameter(f"write YEAR=PCT, such as 2017=4.20, not {start!r}", param_hint="--start")
    kind, defaults = _RULES[rule]
    overrides = parse_pairs(settings, "--set")
    refuse_unknown_keys(overrides, defaults, f"--set for {rule}")
    values = {**defaults, **overrides}
    chosen = kind.read({**values, "start_year": year, "start_pct": start_pct}, f"The {rule} rule")
    rows, area = read_market(files, as_pairs).macro, area.upper()
    try:
        path = chosen.path(Macro(rows), area)
    except MissingInput as missing:
        if area in (areas := sorted({row.area for row in rows})):
            raise
        raise MissingInput(
            f"{missing} The files have macro data for: {', '.join(areas) or 'none'}."
        ) from None
    say("Used " + ", ".join(f"{key}={value}" for key, value in values.items() if value))
    print_table(Table(["year", "benchmark_pct", "ufr_pct", "reason"], path), output)
