"""A user's cash flows on a curve, as the commands and the Python API both take them."""

from collections.abc import Mapping
from pathlib import Path

from ..core.curves.curve import Curve
from ..core.errors import Refusal
from ..core.liabilities import MODEL_FUNDS
from ..core.market.due_payments import is_in_currency, payments_on
from ..core.market.rows import Payment
from ..infra.readers import InputFile, read_bytes, read_liabilities


def read_cash_flows(name: str, options: Mapping[str, str]) -> InputFile:
    """A file, or else a model fund."""
    path = Path(name)
    if path.exists():
        return read_liabilities(read_bytes(path), str(path), options)
    if name in MODEL_FUNDS:
        return InputFile(name, "liabilities", MODEL_FUNDS[name])
    raise Refusal(f"There is no file {path}. Give one, or a model fund: {' or '.join(MODEL_FUNDS)}.")


def payments_on_curve(file: InputFile, curve: Curve) -> tuple[list[Payment], list[str]]:
    """In years from the curve's date, and what the user should be warned of."""
    if not is_in_currency(name := curve.name.partition(" ")[0], file.currency):
        raise Refusal(
            f"{file.name} has payments in {file.currency}, which cannot be discounted on {name}. "
            "Give a curve of their own currency."
        )
    date = curve.date or (None if curve.fitted is None else curve.fitted.date)
    payments, warnings = payments_on(file.rows, date)
    if date and file.valued_on not in (None, date):
        warnings.append(
            f"The times count from {file.valued_on}, but are valued as from {date}, the curve's date."
        )
    return payments, warnings
