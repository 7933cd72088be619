"""Input files, as people save them, to rows."""

from .inputs import MAX_FILE_BYTES, InputFile, read_bytes, read_input, read_paths

__all__ = ["MAX_FILE_BYTES", "InputFile", "read_bytes", "read_input", "read_paths"]
