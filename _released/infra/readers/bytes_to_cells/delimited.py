from collections.abc import Mapping

from .....infra.readers.bytes_to_cells.delimited import delimited_grid
from .....infra.readers.cell_types import Grid
from .....infra.readers.tables_to_rows.sheets import _known_headings


def read_delimited(content: bytes, name: str, options: Mapping[str, str]) -> Grid:
    return delimited_grid(content, name, options, _known_headings)
