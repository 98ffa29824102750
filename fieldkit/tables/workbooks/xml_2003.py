"""Excel 2003's XML spreadsheets, which databases often save as ".xls"."""

import io
from collections.abc import Iterator
from xml.etree.ElementTree import Element

from fieldkit.tables.workbooks import cells
from fieldkit.tables.workbooks.formats import cell_maker
from fieldkit.tables.workbooks.markup import attributes, finished, local, named
from fieldkit.tables.workbooks.source import Merge, Row, filled

_PARTS = ("Date1904", "Style", "Column", "Row", "Worksheet")


class Xml2003:
    _height: int
    _width: int

    def __init__(self, text: str) -> None:
        self._sheets: dict[str, tuple[list[Row], list[Merge]]] = {}
        self._codes: dict[str, str] = {}
        self._from_1904 = False
        self._begin_sheet()
        for name, element in finished(io.StringIO(text.lstrip()), *_PARTS):
            own = attributes(element)
            if name == "Row":
                row = int(own.get("Index", self._height + 1)) - 1
                self._add_row(row, element, own.get("StyleID"))
                self._height = row + 1 + int(own.get("Span", 0))
            elif name == "Column":
                first = int(own.get("Index", self._width + 1)) - 1
                self._width = first + 1 + min(int(own.get("Span", 0)), 16_384)
                self._column_styles |= dict.fromkeys(range(first, self._width), own.get("StyleID"))
            elif name == "Style":
                codes = [attributes(found).get("Format", "") for found in named(element, "NumberFormat")]
                code = codes[0] if codes else self._codes.get(own.get("Parent", ""), "")
                # Formats with names, such as Fixed and Short Date, make no labels; a date says so by its type.
                self._codes[own.get("ID", "")] = code if any(mark in code for mark in '0#"[') else ""
            elif name == "Worksheet":
                self._sheets[own.get("Name") or str(len(self._sheets) + 1)] = self._rows, self._merges
                self._begin_sheet()
            else:
                self._from_1904 = True
        self.sheets = list(self._sheets)

    def _begin_sheet(self) -> None:
        self._rows: list[Row] = []
        self._merges: list[Merge] = []
        self._column_styles: dict[int, str | None] = {}
        self._height = self._width = 0

    def _add_row(self, row: int, element: Element, row_style: str | None) -> None:
        found, column = {}, 0
        for cell in (child for child in element if local(child.tag) == "Cell"):
            own = attributes(cell)
            column = int(own.get("Index", column + 1)) - 1
            style = own.get("StyleID") or row_style or self._column_styles.get(column) or "Default"
            found[column] = self._cell(cell, "Formula" in own, self._codes.get(style, ""))
            if "MergeDown" in own:
                self._merges.append(Merge(column, row, row + int(own["MergeDown"])))
            column += 1 + int(own.get("MergeAcross", 0))
        self._rows.append(filled(row, list(found), list(found.values())))

    def _cell(self, cell: Element, has_formula: bool, code: str) -> str:
        data = next((child for child in cell if local(child.tag) == "Data"), None)
        kind, text = ("", "") if data is None else (attributes(data).get("Type"), "".join(data.itertext()))
        if kind == "Error":
            return cells.ERROR
        if not text.strip():
            return cells.UNCOMPUTED if has_formula and kind != "String" else ""
        if kind == "Number":
            try:
                return cell_maker(code, self._from_1904)(float(text))
            except (ValueError, OverflowError):
                return text
        if kind == "DateTime":
            day, _, clock = text.strip().partition("T")
            if day in ("1899-12-30", "1899-12-31", "1904-01-01"):  # a time with no date
                return clock[:8]
            return cells.iso_cell(text.strip() if clock.strip("0:.") else day)
        return cells.truth_cell(text.strip() != "0") if kind == "Boolean" else text

    def rows(self, name: str, merges: list[Merge]) -> Iterator[Row]:
        merges += self._sheets[name][1]
        return iter(self._sheets[name][0])
