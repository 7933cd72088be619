"""Text that comes from users."""

from collections.abc import Iterable


def printable(text: str, otherwise: str, *, lines: bool = False) -> str:
    """With `otherwise` for each character that XML, a database or a terminal may not take."""
    return "".join(char if char.isprintable() or (lines and char == "\n") else otherwise for char in text)


def spreadsheet_text(text: str) -> str:
    """For a CSV file: a spreadsheet would run text that starts like a formula."""
    return f"'{text}" if text.startswith(("=", "+", "-", "@", "\t", "\r")) else text


def some_of(names: Iterable[str], most: int) -> str:
    """Such as "A, B and 7 more"."""
    names = list(names)
    return ", ".join(names[:most]) + f" and {len(names) - most:,} more" * (len(names) > most)
