"""From the paths that a user names to grids, whatever kind of file each is."""

import zipfile
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from fieldkit.cautions import caution
from fieldkit.errors import FileError, listed
from fieldkit.progress import Progress, silent
from fieldkit.records.vocabulary import fold
from fieldkit.tables.archive_files import meta_in
from fieldkit.tables.archives import read_archive
from fieldkit.tables.bundles import Bundle
from fieldkit.tables.column import Column
from fieldkit.tables.form_files import FormTable, form_tables, linked, repeats_beside
from fieldkit.tables.forms import form_grids
from fieldkit.tables.grid import EXPORT_MARK, SIMULATED_HEADER, Grid, read_grids
from fieldkit.tables.options import LARGEST_FILE_BYTES, ReadOptions
from fieldkit.wording import say

SIMULATED_MIDPOINTS = "mid_cm (simulated)"
"""A frequency table for R has no room for a further column, so its first header says so."""


def read_tables(paths: Sequence[Path], options: ReadOptions, progress: Progress = silent) -> list[Grid]:
    """The files of one form are joined, so they must be read together."""
    grids: list[Grid] = []
    forms: dict[tuple[Path, str], FormTable] = {}
    passed_over: list[str] = []
    waiting = list(paths)
    for path in waiting:
        try:
            if archive := _archive_at(path):
                grids += read_archive(*archive, options, progress)
                continue
            tables, others = form_tables(path, options, progress) if _may_hold_forms(path) else ([], [])
            if tables and tables[0].is_odk and tables[0].place != path:
                waiting += [repeat for repeat in repeats_beside(path) if repeat not in waiting]
        except OSError as error:
            raise FileError(say("error.unreadable", path=path, cause=error.strerror)) from None
        if tables and set(map(fold, options.sheet)).isdisjoint(map(fold, others)):
            forms |= {(table.place.resolve(), table.name): table for table in tables}
            passed_over += others
        else:
            grids += map(_marked, read_grids(path, options, progress))
    joined = [grid for form in linked(list(forms.values())) for grid in form_grids(form, options)]
    if forms and not joined:
        raise FileError(say("error.repeat-alone", source=next(iter(forms.values())).source))
    if passed_over:
        joined[0].warnings.append(caution("form-files-unused", files=listed(passed_over)))
    return grids + joined


def _archive_at(path: Path) -> tuple[Bundle, str] | None:
    path = path.parent if path.name == "meta.xml" and path.exists() else path
    named_so = path.suffix.lower() == ".zip" and path.exists()  # a download may have been cut short
    if not (path.is_dir() or named_so or zipfile.is_zipfile(path)):
        return None
    meta = meta_in(Bundle(path))
    return (Bundle(path), meta) if meta else None


def _may_hold_forms(path: Path) -> bool:
    if path.is_dir():
        return not (path / f"{EXPORT_MARK}.txt").exists()
    # A zip may be large with photographs, which are never read.
    return path.is_file() and (path.suffix.lower() == ".zip" or path.stat().st_size <= LARGEST_FILE_BYTES)


def _marked(grid: Grid) -> Grid:
    if grid.headers[:1] != [SIMULATED_MIDPOINTS]:
        return grid
    mark = Column.constant("yes", len(grid))
    return replace(grid, headers=[*grid.headers, SIMULATED_HEADER], columns=[*grid.columns, mark])
