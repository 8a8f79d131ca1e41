"""The one table reader and writer, which every format shares."""

from .columns import REQUIRED, Column
from .grid import Grid, read_grid, read_text
from .table import Source, Table, parse_table, read_table
from .writing import write_table

__all__ = [
    "REQUIRED",
    "Column",
    "Grid",
    "Source",
    "Table",
    "parse_table",
    "read_grid",
    "read_table",
    "read_text",
    "write_table",
]
