"""Importing files: every table of every file in one transaction."""

import itertools
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from fieldkit.cautions import caution
from fieldkit.errors import FileError, InputError
from fieldkit.files import unused_name
from fieldkit.progress import Progress, silent
from fieldkit.store import Store, imports
from fieldkit.store.connection import check_header
from fieldkit.tables.annotating import annotates
from fieldkit.tables.digests import headers_of
from fieldkit.tables.grid import SIMULATED_HEADER, Grid, Mends
from fieldkit.tables.headers import RECORD_FIELDS, field_of, told
from fieldkit.tables.importing import REJECTED_HEADER, Imported, Mode, store_sheet
from fieldkit.tables.inquiry import Request, inquire
from fieldkit.tables.joining import with_shared_ids
from fieldkit.tables.lists import LIST_KINDS, listed_kind, store_list
from fieldkit.tables.opening import read_tables
from fieldkit.tables.options import STAND_INS, ReadOptions
from fieldkit.tables.reading import read_sheet
from fieldkit.tables.sheet import Sheet
from fieldkit.tables.shorelines import is_geojson, shoreline_grid
from fieldkit.tables.versioning import rejected_stem
from fieldkit.tables.writing import write_csv
from fieldkit.wording import Way, joined, option, say

_READ_ANEW_BYTES = 5_000_000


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
    mends: Mends | None = None,
) -> ImportResult:
    """Import into the file at `path`, which is made if need be, and only if the import succeeds."""
    request = Request(options or ReadOptions(), mode, skip_bad)
    for name, value in request.options.set.items():
        if value in STAND_INS:
            raise InputError(say("error.stand-in", name=name, value=value))
    if path.exists():
        check_header(path)  # before the long reading
    run = _Run(path, tables, progress, mends or {})
    try:
        return run.attempt(request, dry_run)
    except (InputError, FileError) as error:
        raise inquire(error, request, lambda tried: run.attempt(tried, True), run.offered) from None


def grids_of(tables: Sequence[Path], options: ReadOptions, mends: Mends, progress: Progress) -> list[Grid]:
    shores = [shoreline_grid(table, options) for table in tables if is_geojson(table)]
    others = read_tables([table for table in tables if not is_geojson(table)], options, progress)
    return shores + [grid.mended(mends) for grid in others]


class _Run:
    """The same tables, which may be tried with several answers."""

    def __init__(self, path: Path, tables: Sequence[Path], progress: Progress, mends: Mends) -> None:
        self.path, self.tables, self.progress, self._mends = path, tables, progress, mends
        self.offered: tuple[str, list[Way]] | None = None
        self._grids: dict[object, list[Grid]] = {}
        self._small = sum(table.stat().st_size for table in tables if table.is_file()) < _READ_ANEW_BYTES

    def _read(self, options: ReadOptions) -> list[Grid]:
        # Forms and archives are joined into tables with some regard to the mapping.
        key = (options.encoding, *options.sheet, *(options.ways() if self._small else ()))
        if key not in self._grids:
            self._grids = {key: grids_of(self.tables, options, self._mends, self.progress)}
        return self._grids[key]

    def attempt(self, request: Request, dry_run: bool) -> ImportResult:
        path, grids = self.path, self._read(request.options)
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
            self.offered = _earlier_mapping(store, grids, request.options)
            result = self._store(store, grids, request, dry_run)
        # Places and dates differ from sheet to sheet; how the columns are read does not.
        if self.offered and any(
            way.name not in ("set", "dates", "decimal", "encoding") for way in self.offered[1]
        ):
            result.tables[-1].warnings.append(caution("earlier-mapping", mapping=self.offered[0]))
        return result

    def _store(self, store: Store, grids: list[Grid], request: Request, dry_run: bool) -> ImportResult:
        options = request.options
        lists = [(kind, grid) for kind in LIST_KINDS for grid in grids if listed_kind(grid) is kind]
        others = [grid for grid in grids if listed_kind(grid) is None]
        for grid in others:
            _refuse_other_tables(grid, alone=len(grids) == 1)
        sheets = read_sheets([grid for grid in others if len(grid)], options, imports.labels(store))
        if not dry_run:
            store.back_up("import")
        with store.rehearsing() if dry_run else store.writing():
            results = [store_list(store, grid, kind, options) for kind, grid in lists]
            for sheet in sheets:
                results.append(
                    store_sheet(
                        store, sheet, options, request.mode, request.skip_bad, False, self.progress, results
                    )
                )
                if results[-1].rejected == len(sheet):
                    sheet.refuse_bad_rows(say("error.no-good-row"))
            for sheet, result in zip(sheets, results[len(lists) :], strict=True):
                if result.rejected and not dry_run:
                    result.rejected_file = str(_write_rejected(sheet, self.path.parent))
        return ImportResult(dry_run, results)


def _earlier_mapping(store: Store, grids: list[Grid], options: ReadOptions) -> tuple[str, list[Way]] | None:
    """What an earlier sheet with the same headers was read with, and this one has not been told."""
    for grid in grids:
        if earlier := imports.earlier_mapping(store, headers_of(grid)):
            given = {
                (way.name, way.value.partition("=")[0] if way.name in ("map", "set", "code") else "")
                for way in options.ways()
            }
            ways = [
                way
                for way in ReadOptions.of_json(earlier["mapping"]).ways()
                if given.isdisjoint({(way.name, ""), (way.name, way.value.partition("=")[0])})
                and way.name != "sheet"
                and not way.value.startswith(("date=", "year="))
                and not (way.name == "map" and way.value.partition("=")[2] in options.map.values())
            ]
            if ways:
                words = joined((option(way.name, way.value) for way in ways), "sentences")
                return say("import.earlier-mapping", file=earlier["file"], options=words), ways
    return None


def read_sheets(
    grids: list[Grid],
    options: ReadOptions,
    labels: Collection[str] = (),
    wanted: Collection[str] = RECORD_FIELDS.keys(),
) -> list[Sheet]:
    """In the order of storing: sets, then the fish that may give only their labels, then what annotates those."""
    grids = list(grids)
    own = with_shared_ids(grids, [_for(grid, options, grids) for grid in grids], labels)
    sheets = [read_sheet(grid, each, wanted) for grid, each in zip(grids, own, strict=True)]
    return sorted(sheets, key=lambda s: (annotates(s), "date" not in s.fields, "species" in s.fields))


def _for(grid: Grid, options: ReadOptions, grids: list[Grid]) -> ReadOptions:
    """With several tables, a mapping is for those that have its header, and a value for those that lack the field."""
    headers = [{header.casefold() for header in each.headers} for each in (grid, *grids)]
    elsewhere = set().union(*headers) - headers[0]
    mapping = {field: header for field, header in options.map.items() if header.casefold() not in elsewhere}
    fields = [set(map(field_of, each.headers)) for each in (grid, *grids)]
    own = fields[0] - set.intersection(*fields)
    given = {name: value for name, value in options.set.items() if told(name, "set").field not in own}
    return replace(options, map=mapping, set=given)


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
