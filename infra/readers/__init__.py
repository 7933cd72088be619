"""Input files, as people save them, to rows."""

from .inputs import InputFile, read_bytes, read_each, read_input, read_paths
from .limits import MAX_FILE_BYTES

__all__ = ["MAX_FILE_BYTES", "InputFile", "read_bytes", "read_each", "read_input", "read_paths"]
