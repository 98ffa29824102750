"""Excel's binary workbooks, up to 2003. The records are those of Microsoft's [MS-XLS]."""

import io
import struct
from collections.abc import Iterator

import xlrd
from xlrd.compdoc import SIGNATURE, CompDoc

from fieldkit.tables.workbooks.cells import ERROR, UNCOMPUTED, truth_cell
from fieldkit.tables.workbooks.formats import BUILT_IN, cell_maker
from fieldkit.tables.workbooks.source import Merge, Row, filled
from fieldkit.wording import say

_FORMULA, _END, _SHEET, _RECALC_ID, _BEGIN = 0x06, 0x0A, 0x85, 0x1C1, 0x809


class Xls:
    def __init__(self, data: bytes, encoding: str | None) -> None:
        stream = _stream(data)
        self._book = book = xlrd.open_workbook(
            file_contents=stream,
            logfile=io.StringIO(),
            encoding_override=encoding,
            formatting_info=True,
            on_demand=True,
            ragged_rows=True,
        )
        self.sheets: list[str] = book.sheet_names()
        codes = {key: own.format_str or "" for key, own in book.format_map.items()}
        codes |= {key: code for key, code in BUILT_IN.items() if not codes.get(key)}
        self._styles = {
            n: cell_maker(codes.get(style.format_key, ""), bool(book.datemode))
            for n, style in enumerate(book.xf_list)
        }
        self._uncomputed = _uncomputed(stream) if book.biff_version >= 50 else {}

    def rows(self, name: str, merges: list[Merge]) -> Iterator[Row]:
        sheet = self._book.sheet_by_name(name)
        uncomputed = self._uncomputed.get(self.sheets.index(name), set())
        general = cell_maker("", bool(self._book.datemode))
        merges += [Merge(left, top, below - 1) for top, below, left, _ in sheet.merged_cells]
        for row in range(sheet.nrows):
            cells = list(sheet.row_values(row))
            for column, kind in enumerate(sheet.row_types(row)):
                if uncomputed and (row, column) in uncomputed:
                    cells[column] = UNCOMPUTED
                elif kind in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
                    cells[column] = self._styles.get(sheet.cell_xf_index(row, column), general)(cells[column])
                elif kind == xlrd.XL_CELL_BOOLEAN:
                    cells[column] = truth_cell(cells[column])
                elif kind == xlrd.XL_CELL_ERROR:
                    cells[column] = ERROR
            yield filled(row, range(len(cells)), cells)


def _stream(data: bytes) -> bytes:
    """The workbook's records, which the oldest files and some databases' exports hold bare."""
    if not data.startswith(SIGNATURE):
        return data
    container = CompDoc(data, logfile=io.StringIO(), ignore_workbook_corruption=True)
    stream: bytes | None = container.get_named_stream("Workbook") or container.get_named_stream("Book")
    if not stream:
        raise ValueError(say("fault.no-sheets"))
    return stream


def _records(stream: bytes, at: int) -> Iterator[tuple[int, int]]:
    """The kind and the start of each record of one part, and of any charts within it."""
    depth = 0
    while at + 4 <= len(stream):
        kind, size = struct.unpack_from("<HH", stream, at)
        depth += (kind == _BEGIN) - (kind == _END)
        if not depth:
            return
        yield kind, at + 4
        at += 4 + size


def _uncomputed(stream: bytes) -> dict[int, set[tuple[int, int]]]:
    """By sheet, the formulas whose result only stands in for one.

    The format has no way to leave a result out, so libraries write 0 or an empty text. Those are doubted in a
    workbook that lacks the stamp of the program that computed it, unless another formula has a real result.
    """
    head = list(_records(stream, 0))
    if any(kind == _RECALC_ID for kind, _ in head):
        return {}
    listed = [struct.unpack_from("<IxB", stream, at) for kind, at in head if kind == _SHEET]
    found: dict[int, set[tuple[int, int]]] = {}
    for sheet, start in enumerate(start for start, sheet_type in listed if sheet_type == 0):
        for kind, at in _records(stream, start):
            if kind == _FORMULA:
                row, column, result = struct.unpack_from("<HH2x8s", stream, at)
                if any(result) and (result[0], result[6:]) != (3, b"\xff\xff"):
                    return {}
                found.setdefault(sheet, set()).add((row, column))
    return found
