"""OpenDocument spreadsheets, in which a run of equal cells or rows is written once."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import IO
from xml.etree.ElementTree import Element

from fieldkit.tables.options import MOST_CELLS, MOST_ROWS
from fieldkit.tables.workbooks import cells
from fieldkit.tables.workbooks.formats import cell_maker
from fieldkit.tables.workbooks.markup import attributes, finished, local, named
from fieldkit.tables.workbooks.source import Merge, Row, TooLarge

_SHEET_COLUMNS = 16_384
_COMPUTING_PROGRAMS = re.compile("office|gnumeric|calligra|kspread", re.IGNORECASE)
_DURATION = re.compile(r"P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")
_PARTS = ("generator", "null-date", "number-style", "style", "table-column", "table-row", "table")


@dataclass
class _Sheet:
    runs: list[tuple[int, Row]] = field(default_factory=list)
    """Each filled row, after the number of times that it comes."""
    merges: list[Merge] = field(default_factory=list)
    column_styles: list[str] = field(default_factory=list)
    height: int = 0
    size: int = 0


class Ods:
    def __init__(self, parts: list[IO[bytes]]) -> None:
        """The `parts` are meta.xml, styles.xml and content.xml, or one flat file."""
        self._sheets: dict[str, _Sheet] = {}
        self._codes: dict[str, str] = {}
        self._styles: dict[str, dict[str, str]] = {}
        self._from_1904 = self._computed = False
        sheet = _Sheet()
        for name, element in (found for part in parts for found in finished(part, *_PARTS)):
            own = attributes(element)
            if name == "table-row":
                self._add_row(sheet, element, own)
            elif name == "table-column":
                times = min(int(own.get("number-columns-repeated", 1)), _SHEET_COLUMNS)
                sheet.column_styles += [own.get("default-cell-style-name", "")] * times
                del sheet.column_styles[_SHEET_COLUMNS:]
            elif name == "table":
                self._sheets[own.get("name") or str(len(self._sheets) + 1)], sheet = sheet, _Sheet()
            elif name == "style":
                self._styles[own.get("name", "")] = own
            elif name == "number-style":
                self._codes[own.get("name", "")] = _format_code(element)
            elif name == "null-date":
                self._from_1904 = own.get("date-value", "").startswith("1904")
            else:
                self._computed = bool(_COMPUTING_PROGRAMS.search(element.text or ""))
        self.sheets = list(self._sheets)

    def _add_row(self, sheet: _Sheet, row: Element, of_row: dict[str, str]) -> None:
        rows, column = int(of_row.get("number-rows-repeated", 1)), 0
        columns: list[int] = []
        texts: list[str] = []
        for element in row:
            own = attributes(element)
            times = int(own.get("number-columns-repeated", 1))
            style = own.get("style-name") or of_row.get("default-cell-style-name")
            if cell := self._cell(element, own, style or "".join(sheet.column_styles[column : column + 1])):
                sheet.size += rows * times
                if sheet.size <= MOST_CELLS:
                    columns += range(column, column + min(times, _SHEET_COLUMNS))
                    texts += [cell] * min(times, _SHEET_COLUMNS)
                if spanned := own.get("number-rows-spanned"):
                    bottom = sheet.height + int(spanned) - 1
                    sheet.merges += [Merge(n, sheet.height, bottom) for n in columns[-times:]]
            column += times
        if texts:
            sheet.runs.append((rows, (sheet.height, tuple(columns), texts)))
        sheet.height += rows

    def _cell(self, element: Element, own: dict[str, str], style: str) -> str:
        # LibreOffice's own value-type, which alone can say "error", comes last and so stands.
        kind, value = own.get("value-type", ""), own.get("value")
        shown = "\n".join([_text(child) for child in element if local(child.tag) == "p"])
        if kind == "error" or ("formula" in own and cells.ERROR_TEXT.fullmatch(shown)):
            return cells.ERROR
        if "formula" in own and not self._computed:
            result = value or shown or any(text for name, text in own.items() if name.endswith("-value"))
            if result in (False, "0", "0.0"):
                return cells.UNCOMPUTED
        elif "formula" in own and not kind and not len(element):
            return cells.UNCOMPUTED
        if value and kind != "string":
            if kind == "float" and (label := cells.label_in(shown, value)):
                return cells.number_cell(float(value), self._from_1904, label)
            return cell_maker(self._code(style), self._from_1904)(float(value))
        if "date-value" in own:
            return cells.iso_cell(own["date-value"])
        if parts := _DURATION.fullmatch(own.get("time-value", "")):
            days, hours, minutes, seconds = map(float, parts.groups("0"))
            days += (hours + (minutes + seconds / 60) / 60) / 24
            # Days since the epoch, where a date with its time is formatted as a time.
            is_duration = 1 <= days < 10_000
            return cells.duration_cell(days) if is_duration else cells.serial_cell(days, self._from_1904)
        if "boolean-value" in own:
            return cells.truth_cell(own["boolean-value"].lower() == "true")
        return own.get("string-value") or shown

    def _code(self, style: str) -> str:
        own = self._styles.get(style, {})
        inherited = self._styles.get(own.get("parent-style-name", ""), {})
        return self._codes.get(own.get("data-style-name") or inherited.get("data-style-name", ""), "")

    def rows(self, name: str, merges: list[Merge]) -> Iterator[Row]:
        sheet = self._sheets[name]
        if sheet.size > MOST_CELLS or sum(times for times, _ in sheet.runs) > MOST_ROWS:
            raise TooLarge
        merges += sheet.merges
        for times, (first, columns, texts) in sheet.runs:
            for row in range(first, first + times):
                yield row, columns, texts


def _text(element: Element) -> str:
    parts = [element.text or ""]
    for child in element:
        name = local(child.tag)
        if name == "s":
            parts.append(" " * min(int(attributes(child).get("c", 1)), 1000))
        else:
            parts.append({"tab": "\t", "line-break": "\n"}.get(name) or _text(child))
        parts.append(child.tail or "")
    return "".join(parts)


def _format_code(style: Element) -> str:
    """A number style as Excel would write it, as far as it can make a label."""
    code = ""
    for part in style:
        own = attributes(part)
        if local(part.tag) == "text":
            code += _literal(part)
        elif local(part.tag) == "number":
            if int(own.get("decimal-places", 0)) or own.get("grouping") == "true" or "display-factor" in own:
                return ""
            inner = {
                int(attributes(text)["position"]): _literal(text) for text in named(part, "embedded-text")
            }
            zeros = int(own.get("min-integer-digits", 1))
            places = range(min(max(zeros, max(inner, default=0) + 1), 30))
            code += "".join(("0" if n < zeros else "#") + inner.get(n, "") for n in reversed(places))
    return code


def _literal(element: Element) -> str:
    return "".join(f"\\{letter}" for letter in element.text or "")
