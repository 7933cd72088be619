"""How much input is taken. Each limit is far above real use, and bounds the memory that a file can cost."""

from ...core.errors import Refusal

MAX_FILE_BYTES = 100_000_000
MAX_UNPACKED_BYTES = 250_000_000
MAX_FILES_IN_ZIP = 1_000
MAX_ROWS = 2_000_000
MAX_COLUMNS = 16_384
MAX_CELLS = 20_000_000
MAX_WORKBOOK_CELLS = 6_000_000
MAX_WORKBOOK_MEMORY_BYTES = 1_000_000_000
MAX_WORKBOOK_SECONDS = 120
MAX_TENORS = 1_000
MAX_PROBLEMS = 1_000


def check_limit(name: str, amount: int, limit: int, what: str) -> None:
    if amount > limit:
        raise Refusal(f"{name} is over the limit of {limit:,} {what}. Split it into smaller files.")
