"""Text that comes from users."""


def printable(text: str, otherwise: str, *, lines: bool = False) -> str:
    """With `otherwise` for each character that XML, a database or a terminal may not take."""
    return "".join(char if char.isprintable() or (lines and char == "\n") else otherwise for char in text)


def spreadsheet_text(text: str) -> str:
    """For a CSV file: a spreadsheet would run text that starts like a formula."""
    return f"'{text}" if text.startswith(("=", "+", "-", "@", "\t", "\r")) else text
