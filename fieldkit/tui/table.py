"""The table that every screen uses."""

from typing import Any

from rich.cells import cell_len
from textual.widgets import DataTable
from textual.widgets.data_table import RowKey


class Rows(DataTable[Any]):
    def add_row(self, *cells: Any, **named: Any) -> RowKey:
        """DataTable widens its columns only when idle, and keeps the cut cells of any drawing before that."""
        for column, one in zip(self.ordered_columns, cells, strict=False):
            column.content_width = max(column.content_width, cell_len(str(one)))
        return super().add_row(*cells, **named)
