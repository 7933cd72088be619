from pathlib import Path

from .....core.errors import Refusal
from .....core.series.book import RuleBook
from .....infra.rule_books import load_series, series_files


def rule_books(home: Path, names: list[str] | None = None) -> tuple[dict[str, RuleBook], dict[str, str]]:
    """Those that load, and what is wrong with each of the rest."""
    books, broken = {}, {}
    for name in series_files(home):
        if names is None or name in names:
            try:
                books[name] = load_series(name, home)
            except Refusal as refusal:
                broken[name] = str(refusal)
    return books, broken
