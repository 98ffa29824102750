"""Where a method's data come from: a fieldkit file, or a lone table read as `import` would read it."""

from collections.abc import Collection
from dataclasses import replace
from pathlib import Path
from typing import Protocol

from fieldkit.assessment.stock import Stock
from fieldkit.assessment.stock_from_file import pick_stock
from fieldkit.cautions import Caution, caution
from fieldkit.errors import InputError, listed
from fieldkit.files import is_database
from fieldkit.progress import Progress, silent
from fieldkit.store import Store
from fieldkit.store.selection import Selection
from fieldkit.tables.grid import SIMULATED_HEADER
from fieldkit.tables.headers import AGEING_FIELDS, DATE_PARTS, MOST_ANNULI, SET_FIELDS, field_of, told
from fieldkit.tables.importing import Imported, store_sheet
from fieldkit.tables.lists import listed_kind, store_list
from fieldkit.tables.loading import read_sheets
from fieldkit.tables.opening import read_tables
from fieldkit.tables.options import ReadOptions
from fieldkit.tables.reading import read_sheet
from fieldkit.tables.sheet import Sheet
from fieldkit.wording import say

# The groups of a table's fields that a method can ask for, beside those that are always read.
_ALWAYS = {
    "water",
    "station",
    "species",
    "count",
    "set",
    "set_id",
    "gear",
    "purpose",
    "spoiled",
    "random",
    "id",
    "total",
    "catch",
    "fish_no",
    "crew",
    "set_time",
    "lift_time",
}
_GROUPS = {
    "length": {"length", "length_type", "lower", "upper", "mid", "class", "plus_group"},
    "date": {"date", "set_date", "date_precision", *DATE_PARTS},
    "effort": {*SET_FIELDS, "nights"},
    "tag": {"tag", "tag2", "mark", "fate", "checked"},
    "ageings": {"age", *AGEING_FIELDS},
    "scales": {"age", "radius", *(f"annulus_{n}" for n in range(1, MOST_ANNULI + 1))},
}


class Source(Protocol):
    def stock(self, needs: Collection[str], helps: Collection[str], all_species: bool) -> Stock:
        """A table's `needs` must be readable; its `helps` are used if they are."""

    def sheet(
        self, fields: Collection[str], telling: Collection[str], without: Collection[str] = ()
    ) -> Sheet | None:
        """These fields of a lone table, if it has all of `telling` and none of `without`."""


class StockSource:
    """A stock that has been picked already."""

    def __init__(self, stock: Stock) -> None:
        self._stock = stock

    def stock(self, needs: Collection[str], helps: Collection[str], all_species: bool) -> Stock:
        return self._stock

    def sheet(self, fields: Collection[str], telling: Collection[str], without: Collection[str] = ()) -> None:
        return None


class FileSource:
    def __init__(self, path: Path, selection: Selection) -> None:
        self._path, self._selection = path, selection

    def stock(self, needs: Collection[str], helps: Collection[str], all_species: bool) -> Stock:
        with Store.open(self._path) as store:
            return pick_stock(store, self._selection, all_species)

    def sheet(self, fields: Collection[str], telling: Collection[str], without: Collection[str] = ()) -> None:
        return None


class TableSource:
    def __init__(
        self, path: Path, selection: Selection, options: ReadOptions, skip_bad: bool, progress: Progress
    ) -> None:
        self._path, self._selection, self._options, self._skip_bad = path, selection, options, skip_bad
        self._progress = progress
        self._grids = read_tables([path], options, progress)

    def sheet(
        self, fields: Collection[str], telling: Collection[str], without: Collection[str] = ()
    ) -> Sheet | None:
        grid = self._grids[0]
        found = set(map(field_of, grid.headers))
        found |= {told(name, "map").field for name in self._options.map}
        if len(self._grids) > 1 or not found.issuperset(telling) or not found.isdisjoint(without):
            return None
        if any(vars(self._selection).values()) or not found.isdisjoint({"species", "water"}):
            self._refuse_mixed()
        sheet = read_sheet(grid, self._options, fields)
        sheet.refuse_bad_rows(say("error.mend-rows"))
        return sheet

    def _refuse_mixed(self) -> None:
        """A summary table is used whole, so it must not hold several stocks or seem to be filtered."""
        grid = self._grids[0]
        names = [
            c for h, c in zip(grid.headers, grid.columns, strict=True) if field_of(h) in ("species", "water")
        ]
        if any(vars(self._selection).values()) or any(len(column.distinct()) > 1 for column in names):
            raise InputError(say("error.summary-table-mixed", source=grid.source))

    def stock(self, needs: Collection[str], helps: Collection[str], all_species: bool) -> Stock:
        selection = self._selection
        needs = {
            *needs,
            *(["date"] if selection.since or selection.until else []),
            *(["sex"] if selection.sex else []),
        }
        unread: list[Caution] = []
        try:
            sheets = self._read({*needs, *helps}, strict=True)
        except InputError:
            if not self._fault({*needs, "weight"}):
                needs.add("weight")  # the weights may be what settles the unit of the lengths
            faults = {group: self._fault({*needs, group}) for group in set(helps) - needs}
            unread = [
                caution("column-unread", reason=fault) for fault in dict.fromkeys(faults.values()) if fault
            ]
            sheets = self._read(
                {*needs, *(group for group, fault in faults.items() if not fault)}, not self._skip_bad
            )
        with (
            Store.in_memory(any(SIMULATED_HEADER in grid.headers for grid in self._grids)) as store,
            store.writing(),
        ):
            store.name = str(self._path)
            for grid in self._grids:
                if kind := listed_kind(grid):
                    store_list(store, grid, kind)
            results: list[Imported] = []
            for sheet in sheets:
                results.append(
                    store_sheet(
                        store, sheet, self._options, "add", self._skip_bad, True, self._progress, results
                    )
                )
            stock = pick_stock(store, selection, all_species)
        skipped = [
            caution("rows-skipped", n=r.rejected, rows=listed(r.problems, 3)) for r in results if r.rejected
        ]
        notes = [warning for result in results for warning in result.warnings]
        return replace(stock, warnings=[*notes, *unread, *skipped, *stock.warnings])

    def _read(self, groups: set[str], strict: bool) -> list[Sheet]:
        fields = _ALWAYS.union(*(_GROUPS.get(group, {group}) for group in groups))
        sheets = read_sheets(
            [grid for grid in self._grids if not listed_kind(grid)], self._options, (), fields
        )
        for sheet in sheets if strict and not self._skip_bad else []:
            sheet.refuse_bad_rows(say("error.mend-or-skip"))
        return sheets

    def _fault(self, groups: set[str]) -> str:
        try:
            self._read(groups, strict=True)
        except InputError as error:
            return " ".join(str(error).split("\n")[:2][-1].split())
        return ""


def source_at(
    path: Path,
    selection: Selection | None = None,
    options: ReadOptions | None = None,
    skip_bad: bool = False,
    progress: Progress = silent,
) -> Source:
    if is_database(path) or path.suffix.lower() == ".db":
        return FileSource(path, selection or Selection())
    return TableSource(path, selection or Selection(), options or ReadOptions(), skip_bad, progress)
