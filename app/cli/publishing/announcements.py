"""`longcurve ufr`: a rule's path on files, and a series' announcements in the store."""

from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from ....core.review.subjects import ANNOUNCEMENT
from ..common import AsOption, ByOption, Files, FormatOption, SetOption, parse_year
from ..on_files.ufr import RuleName
from ..on_files.ufr import ufr as print_path


class _RuleAnywhere(TyperGroup):
    """Options may stand before the rule's name, as in `ufr --area EUR step`."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        rule = next((word for word in args if word in list(RuleName)), None)
        if rule and args[0].startswith("-"):
            args.insert(0, args.pop(args.index(rule)))
        return super().parse_args(ctx, args)


ufr = typer.Typer(
    cls=_RuleAnywhere, no_args_is_help=True, help="Follow a yearly UFR rule, or announce a series' UFRs."
)


def _add_path(rule: RuleName) -> None:
    @ufr.command(
        rule.value, help=f"Print each year's benchmark and UFR under the {rule} rule, with the reason."
    )
    def command(
        files: Files,
        area: Annotated[str, typer.Option(help="The currency or country whose data the rule reads.")],
        start: Annotated[str, typer.Option(metavar="YEAR=PCT", help="Such as 2017=4.20, or 1984=benchmark.")],
        settings: SetOption = None,
        as_pairs: AsOption = None,
        output: FormatOption = None,
    ) -> None:
        print_path(rule, files, area, start, settings, as_pairs, output)


for _rule in RuleName:
    _add_path(_rule)


@ufr.command()
def announce(
    series: Annotated[str, typer.Argument(metavar="SERIES")],
    year: Annotated[str, typer.Argument(metavar="YEAR")],
    by: ByOption = None,
    output: FormatOption = None,
) -> None:
    """Draft the announcement of the UFRs that apply from January of YEAR, or a correction of it."""
    from .releases import make_draft

    make_draft(series, parse_year(year), by, output)


@ufr.command()
def announcements(output: FormatOption = None) -> None:
    """List every announcement and waiting draft."""
    from ....infra.database.releases import find_announcements
    from ....infra.store import open_store
    from .releases import print_releases

    with open_store() as store, store.database.read() as connection:
        print_releases(ANNOUNCEMENT, find_announcements(connection), output)
