"""The one table reader and writer, which every format shares."""

from .columns import REQUIRED, Column
from .grid import Grid
from .reading import read_text
from .table import Source, Table, header_score, parse_table, read_table, source_grid
from .writing import write_table

__all__ = [
    "REQUIRED",
    "Column",
    "Grid",
    "Source",
    "Table",
    "header_score",
    "parse_table",
    "read_table",
    "read_text",
    "source_grid",
    "write_table",
]
