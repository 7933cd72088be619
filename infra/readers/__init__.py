"""Input files, as people save them, to rows."""

from ..._moved import old_attributes
from .bytes_to_cells.grid import read_bytes
from .limits import MAX_FILE_BYTES
from .read import InputFile, read_each, read_input, read_inputs, read_liabilities, read_paths

__getattr__ = old_attributes(__name__)
__all__ = [
    "MAX_FILE_BYTES",
    "InputFile",
    "read_bytes",
    "read_each",
    "read_input",
    "read_inputs",
    "read_liabilities",
    "read_paths",
]
