"""A method's sentences, tables and charts as widgets."""

from collections.abc import Iterable, Iterator

from textual.containers import VerticalScroll
from textual.widget import Widget
from textual.widgets import Static

from fieldkit.present.blocks import Block, Chart, Section, Table, Text
from fieldkit.present.digits import as_text
from fieldkit.tui.charts import Plot, legend
from fieldkit.tui.table import Rows
from fieldkit.tui.text import cell, words
from fieldkit.wording import again, say

MOST_ROWS = 60


def _table(block: Table) -> Iterator[Widget]:
    headers, rows, numeric = as_text(block)
    caption = (
        say("text.more-rows", caption=block.caption, shown=MOST_ROWS - 2, n=len(rows))
        if len(rows) > MOST_ROWS
        else block.caption
    )
    yield from [words(caption, "caption")] if caption else []
    table = Rows(show_cursor=False)
    table.add_columns(*(cell(header, right) for header, right in zip(headers, numeric, strict=True)))
    table.add_rows(
        [cell(text, right) for text, right in zip(row, numeric, strict=True)]
        for row in rows[: MOST_ROWS - 2 * (len(rows) > MOST_ROWS)]
    )
    yield table


def _widgets(blocks: Iterable[Block]) -> Iterator[Widget]:
    for block in blocks:
        if isinstance(block, Text):
            yield words(again(block.text))
        elif isinstance(block, Table) and block.rows:
            yield from _table(block)
        elif isinstance(block, Chart) and block.series:
            yield from (words(block.caption, "caption"), Plot(block), Static(legend(block)))


class Results(VerticalScroll):
    def show(self, section: Section, first: Iterable[Widget] = ()) -> None:
        warnings = (words(f"! {again(warning.message)}", "alert") for warning in section.warnings)
        self.remove_children()
        self.mount_all([*first, *_widgets(section.blocks), *warnings])
