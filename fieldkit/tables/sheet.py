"""A table read into checked fields, with an account of how each column was read and of each bad row."""

import json
import re
from collections.abc import Callable, Collection
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fieldkit.cautions import Caution, caution
from fieldkit.errors import InputError, listed
from fieldkit.records.fields import Value
from fieldkit.tables.column import Column, combined
from fieldkit.tables.grid import Grid
from fieldkit.wording import joined, option, say

MOST_LISTED = 20


@dataclass(frozen=True)
class Problem:
    row: int
    column: str
    value: str
    cause: str

    def __str__(self) -> str:
        return self.words()

    def words(self) -> str:
        return say("import.problem-in-column" if self.column else "import.problem", **vars(self))


@dataclass(frozen=True)
class ColumnUse:
    header: str
    field: str | None
    """None for a column that was not used."""
    how: str = ""


class Sheet:
    """`fields` holds values in stored units, by the field's name without its unit."""

    def __init__(self, grid: Grid, as_saved: Grid | None = None) -> None:
        self.grid = grid
        self.as_saved = grid if as_saved is None else as_saved
        """The grid before a wide table was made long."""
        self.cells_of: dict[str, Column] = {}
        """The text behind each field."""
        self.fields: dict[str, Column] = {}
        self.header_of: dict[str, str] = {}
        self.uses: list[ColumnUse] = []
        self.warnings: list[Caution] = list(grid.warnings)
        self.constants: set[str] = set()
        self.written = list(grid.columns)
        """The grid's columns, with what was said once for several rows repeated in each."""
        self.length_unit = ""
        """That of the lengths as they were written."""
        self.guesses: dict[str, str] = {}
        """For a field that no column was read as, the header that is likeliest."""
        self.aside: dict[str, NDArray[np.bool_]] = {}
        """By field, the rows whose cell could not be read, and which go in without it."""
        self._faults = Column.constant(None, len(grid))
        self.reject(grid.overflowing, "", say("fault.too-many-cells"))

    def __len__(self) -> int:
        return len(self.grid)

    def column(self, field: str) -> Column:
        return self.fields[field] if field in self.fields else Column.constant(None, len(self))

    def has(self, *fields: str) -> NDArray[np.bool_]:
        """The rows with a value in any of these fields."""
        present = [self.fields[field].present() for field in fields if field in self.fields]
        return np.asarray(np.any([np.zeros(len(self), dtype=bool), *present], axis=0))

    def is_empty(self, field: str, row: int) -> bool:
        """Whether the field has a cell in this row, and it holds nothing at all."""
        return field in self.cells_of and self.cells_of[field][row] is None

    def warn(self, code: str, /, **values: object) -> None:
        self.warnings.append(caution(code, **values))

    def reject(self, rows: NDArray[np.bool_], header: str, cause: str) -> None:
        self._note(rows, Column.constant((header, "", cause), len(self)))

    def _note(self, rows: NDArray[np.bool_], faults: Column) -> None:
        if rows.any():
            self._faults = self._faults.replaced(rows & ~self.bad(), faults)

    def set_aside(self, field: str, rows: NDArray[np.bool_]) -> None:
        if rows.any():
            self.aside[field] = self.aside.get(field, False) | rows
            if field in self.fields:
                self.fields[field] = self.fields[field].blanked(rows)

    def parse(
        self, cells: Column, header: str, read: Callable[[Any], Value], among: Any = True, side: str = ""
    ) -> Column:
        """Read each distinct cell. One that `read` refuses comes back as None.

        That makes its rows bad, unless the field is given as a `side` one, which is then set aside in them.
        """
        values: list[Value] = []
        faults: list[Value] = []
        for cell in cells.values:
            value = fault = None
            try:
                value = None if cell is None else read(cell)
            except InputError as error:
                fault = (header, cell if isinstance(cell, str) else "", error.message)
            values.append(value)
            faults.append(fault)
        if any(faults):
            found = Column(faults, cells.codes)
            if side:
                self.set_aside(side, found.present() & among)
            else:
                self._note(found.present() & among, found)
        return Column(values, cells.codes)

    def check(
        self,
        fields: Collection[str],
        read: Callable[[dict[str, Value]], Value],
        among: Any = True,
        side: str = "",
    ) -> Column:
        """As `parse`, for a rule on several fields of a row."""
        rows = combined([self.column(field) for field in fields])
        header = ", ".join(
            dict.fromkeys(
                self.header_of[field] for field in fields if field in self.header_of.keys() - self.constants
            )
        )
        return self.parse(
            rows, header, lambda values: read(dict(zip(fields, values, strict=True))), among, side
        )

    def bad(self) -> NDArray[np.bool_]:
        return self._faults.present()

    def problems(self, most: int | None = None) -> list[Problem]:
        rows = np.flatnonzero(self.bad())[:most].tolist()
        return [Problem(int(self.grid.row_numbers[row]), *self._faults[row]) for row in rows]

    def refuse_bad_rows(self, way_out: str) -> None:
        """Lists them by cause. Where one option would read many of them, it comes before `way_out`."""
        bad = np.flatnonzero(self.bad())
        if not len(bad):
            return
        faults = self._faults.take(bad)
        kinds = faults.map(
            lambda fault: (fault[0], getattr(fault[2], "key", fault[2]), getattr(fault[2], "ways", ()))
        )
        groups = sorted(
            (kinds.where(kind.__eq__) for kind in kinds.distinct()[:200]), key=lambda rows: -rows.sum()
        )
        lines, cures = [], []
        for rows in groups[:MOST_LISTED]:
            first, *others = self.grid.row_numbers[bad[rows]].tolist()
            header, _, cause = faults[int(np.argmax(rows))]
            texts = [text for text in faults.take(rows).map(lambda fault: fault[1]).distinct() if text]
            likewise = say("import.likewise", rows=listed(others, 8)) if others else None
            holding = (
                say("import.holding", texts=listed((f"“{text}”" for text in texts[1:]), 5))
                if texts[1:]
                else None
            )
            lines.append(
                say(
                    "import.indented",
                    text=joined([Problem(first, header, "", cause).words(), likewise, holding]),
                )
            )
            cures.append(self._cure(cause, texts, int(rows.sum())))
        if left := sum(int(rows.sum()) for rows in groups[MOST_LISTED:]):
            lines.append(say("import.indented", text=say("import.further-rows", n=left)))
        count = say(
            "import.bad-row" if len(bad) == 1 else "import.bad-rows", source=self.grid.source, n=len(bad)
        )
        raise InputError(
            joined([joined([count, next(filter(None, cures), None), way_out], "sentences"), *lines], "lines")
        )

    def _cure(self, cause: str, texts: list[str], rows: int) -> str | None:
        """An option that is likelier to be right than leaving the rows out."""
        key, ways = getattr(cause, "key", ""), getattr(cause, "ways", ())
        if key == "fault.blank":
            return say("import.cure", way=option("fill_down")) if 3 * rows > len(self) else None
        if key in ("fault.species-with-remark", "fault.count-not-whole", "fault.too-many-copies") and ways:
            return say("import.cure", way=option(ways[0].name, ways[0].value))
        marks = [
            text
            for text in texts
            if re.fullmatch(r"\W{1,3}|[^\W\d]{1,3}|-9+(\.0*)?|-1|0|9{3,}(\.[09]*)?", text)
        ]
        numeric = key in (
            "fault.not-a-number",
            "fault.not-above-zero",
            "fault.below-least",
            "fault.above-most",
        )
        return say("import.cure", way=option("missing", marks[0])) if numeric and marks else None

    def describe(self, field: str, how: str) -> None:
        """Add to the account of how a field's column was read."""
        self.uses = [
            replace(u, how=f"{u.how}, {how}".lstrip(", ")) if u.field == field else u for u in self.uses
        ]

    def keep_extra(self, positions: list[int]) -> None:
        headers = [self.grid.headers[n] for n in positions]

        def as_extra(cells: tuple[Value, ...]) -> str | None:
            kept = {
                header: str(cell) for header, cell in zip(headers, cells, strict=True) if cell is not None
            }
            return json.dumps(kept, ensure_ascii=False, sort_keys=True) if kept else None

        self.fields["extra"] = combined([self.grid.columns[n] for n in positions]).map(as_extra)
