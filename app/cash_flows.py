"""A user's cash flows on a curve, as the commands and the Python API both take them."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from ..core.curves.curve import Curve
from ..core.errors import Refusal
from ..core.liabilities import MODEL_FUNDS, beyond_fit_for_use
from ..core.market.due_payments import is_in_currency, payments_on
from ..core.market.rows import Payment
from ..infra.readers import InputFile, read_bytes, read_liabilities


def read_cash_flows(name: str, options: Mapping[str, str]) -> InputFile:
    """A file, or else a model fund."""
    path = Path(name)
    if path.exists() or len(path.parts) > 1:  # the reader says what is wrong with a path or an address
        return read_liabilities(read_bytes(path), str(path), options)
    if name in MODEL_FUNDS:
        return InputFile(name, "liabilities", MODEL_FUNDS[name])
    raise Refusal(f"There is no file {path}. Give one, or a model fund: {' or '.join(MODEL_FUNDS)}.")


def curves_for(file: InputFile, names: Sequence[str]) -> list[str]:
    """Those that are in the currency of its payments. It is refused if none is."""
    if fitting := [name for name in names if is_in_currency(name, file.currency)]:
        return fitting
    raise Refusal(
        f"{file.name} has payments in {file.currency}, which cannot be discounted on {', '.join(names)}. "
        "Give a curve of their own currency."
    )


def payments_on_curve(file: InputFile, curve: Curve) -> tuple[list[Payment], list[str]]:
    """In years from the curve's date, and what the user should be warned of."""
    curves_for(file, [curve.name.partition(" ")[0]])
    date = curve.date or (None if curve.fitted is None else curve.fitted.date)
    payments, warnings = payments_on(file.rows, date)
    if date and file.valued_on not in (None, date):
        warnings.append(
            f"The times count from {file.valued_on}, but are valued as from {date}, the curve's date."
        )
    return payments, warnings + beyond_fit_for_use(payments, curve)
