"""Importing files: every table of every file in one transaction."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from fieldkit.errors import InputError
from fieldkit.files import unused_name
from fieldkit.progress import Progress, silent
from fieldkit.store import Store
from fieldkit.store.connection import check_header
from fieldkit.tables.annotating import annotates
from fieldkit.tables.grid import SIMULATED_HEADER, Grid
from fieldkit.tables.headers import field_of
from fieldkit.tables.importing import REJECTED_HEADER, Imported, Mode, store_sheet
from fieldkit.tables.lists import LIST_KINDS, listed_kind, store_list
from fieldkit.tables.opening import read_tables
from fieldkit.tables.options import ReadOptions
from fieldkit.tables.reading import read_sheet
from fieldkit.tables.sheet import Sheet
from fieldkit.tables.shorelines import is_geojson, shoreline_grid
from fieldkit.tables.versioning import rejected_stem
from fieldkit.tables.writing import write_csv
from fieldkit.wording import say


@dataclass(frozen=True)
class ImportResult:
    dry_run: bool
    tables: list[Imported]


def import_files(
    path: Path,
    tables: Sequence[Path],
    options: ReadOptions | None = None,
    mode: Mode = None,
    skip_bad: bool = False,
    dry_run: bool = False,
    progress: Progress = silent,
) -> ImportResult:
    """Import into the file at `path`, which is made if need be, and only if the import succeeds."""
    options = options or ReadOptions()
    if path.exists():
        check_header(path)  # before the long reading
    grids = [shoreline_grid(table, options) for table in tables if is_geojson(table)]
    grids += read_tables([table for table in tables if not is_geojson(table)], options, progress)
    simulated = any(SIMULATED_HEADER in grid.headers for grid in grids)
    opening = (
        Store.open(path)
        if path.exists()
        else Store.in_memory(simulated)
        if dry_run
        else Store.creating(path, simulated)
    )
    with opening as store:
        if simulated and not store.simulated:
            raise InputError(say("error.simulated-tables", path=path))
        return _import_grids(store, grids, options, mode, skip_bad, dry_run, progress, path.parent)


def _import_grids(
    store: Store,
    grids: list[Grid],
    options: ReadOptions,
    mode: Mode,
    skip_bad: bool,
    dry_run: bool,
    progress: Progress,
    folder: Path,
) -> ImportResult:
    lists = [(kind, grid) for kind in LIST_KINDS for grid in grids if listed_kind(grid) is kind]
    others = [grid for grid in grids if listed_kind(grid) is None]
    for grid in others:
        _refuse_other_tables(grid, alone=len(grids) == 1)
    sheets = [read_sheet(grid, _for(grid, options, others)) for grid in others if len(grid)]
    # Sets come first, since a table of fish may give only their labels.
    sheets.sort(key=lambda sheet: (annotates(sheet), "date" not in sheet.fields, "species" in sheet.fields))
    if not dry_run:
        store.back_up("import")
    with store.rehearsing() if dry_run else store.writing():
        results = [store_list(store, grid, kind) for kind, grid in lists]
        for sheet in sheets:
            results.append(store_sheet(store, sheet, options, mode, skip_bad, False, progress, results))
            if results[-1].rejected == len(sheet):
                sheet.refuse_bad_rows(say("error.no-good-row"))
        for sheet, result in zip(sheets, results[len(lists) :], strict=True):
            if result.rejected and not dry_run:
                result.rejected_file = str(_write_rejected(sheet, folder))
    return ImportResult(dry_run, results)


def _for(grid: Grid, options: ReadOptions, grids: list[Grid]) -> ReadOptions:
    """With several tables, a --map is for those that have its header."""
    headers = [{header.casefold() for header in each.headers} for each in (grid, *grids)]
    elsewhere = set().union(*headers) - headers[0]
    mapping = {field: header for field, header in options.map.items() if header.casefold() not in elsewhere}
    return ReadOptions(**{**vars(options), "map": mapping})


def _refuse_other_tables(grid: Grid, alone: bool) -> None:
    fields = set(map(field_of, grid.headers))
    for needed, method in (
        ({"caught", "recaptured"}, "mark-recapture"),
        ({"length_recaptured"}, "tag-growth"),
    ):
        if needed <= fields:
            raise InputError(say("error.tagging-table", source=grid.source, method=method))
    if alone and not len(grid):
        raise InputError(say("error.no-rows", source=grid.source))


def _write_rejected(sheet: Sheet, folder: Path) -> Path:
    """The bad rows as they were written, with their causes. An earlier such file may be half mended, so it stays."""
    path = unused_name(folder, f"{rejected_stem(sheet.grid.file_name)}.rejected", ".csv")
    kept = [n for n, header in enumerate(sheet.grid.headers) if header != REJECTED_HEADER]
    rows = (
        [*(sheet.written[n][row] for n in kept), str(problem)]
        for row, problem in zip(np.flatnonzero(sheet.bad()).tolist(), sheet.problems(), strict=True)
    )
    write_csv(path, itertools.chain([[*(sheet.grid.headers[n] for n in kept), REJECTED_HEADER]], rows))
    return path
