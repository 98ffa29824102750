"""Excel's later binary workbooks, of which the library gives only the values."""

import datetime
from collections.abc import Iterator
from typing import IO

from python_calamine import CalamineWorkbook, SheetTypeEnum

from fieldkit.tables.workbooks.cells import duration_cell, moment_cell, number_cell, truth_cell
from fieldkit.tables.workbooks.source import Merge, Row, filled


class Xlsb:
    def __init__(self, file: IO[bytes]) -> None:
        self._book = CalamineWorkbook.from_filelike(file)
        self.sheets = [own.name for own in self._book.sheets_metadata if own.typ == SheetTypeEnum.WorkSheet]

    def rows(self, name: str, merges: list[Merge]) -> Iterator[Row]:
        for row, values in enumerate(self._book.get_sheet_by_name(name).to_python(skip_empty_area=False)):
            yield filled(row, range(len(values)), [_cell(value) for value in values])


def _cell(value: object) -> str:
    if isinstance(value, bool):
        return truth_cell(value)
    if isinstance(value, float | int):
        return number_cell(value)
    if isinstance(value, datetime.datetime):
        return moment_cell(value)
    if isinstance(value, datetime.date):
        return moment_cell(datetime.datetime.combine(value, datetime.time()), with_time=False)
    if isinstance(value, datetime.timedelta):
        return duration_cell(value / datetime.timedelta(days=1))
    return str(value)
