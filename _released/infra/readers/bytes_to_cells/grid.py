from collections.abc import Mapping

from .....infra.readers.bytes_to_cells.grid import grid_of
from .....infra.readers.cell_types import Grid
from .....infra.readers.tables_to_rows.sheets import _known_headings


def read_grid(content: bytes, name: str, options: Mapping[str, str]) -> Grid:
    return grid_of(content, name, options, _known_headings)
