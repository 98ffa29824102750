"""Taking data out, in the form that the name of the file or `form` asks for."""

import math
import zipfile
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np

from fieldkit.analysis.estimate import Floats, floats
from fieldkit.assessment.lengths import Lengths
from fieldkit.assessment.stock_from_file import pick_stock
from fieldkit.catalogues import ENGLISH
from fieldkit.cautions import Caution, caution
from fieldkit.errors import DataError, FileError, InputError
from fieldkit.files import is_database
from fieldkit.progress import Progress, silent
from fieldkit.store import Store
from fieldkit.store.selection import Selection
from fieldkit.tables import exporting
from fieldkit.tables.darwin_core import export_darwin_core
from fieldkit.tables.grid import EXPORT_MARK
from fieldkit.tables.opening import SIMULATED_MIDPOINTS
from fieldkit.tables.writing import write_csv
from fieldkit.wording import again, say, speaking

_BY_ENDING = {".xlsx": "xlsx", ".csv": "csv", ".zip": "dwca", "": "folder"}
_PAST_LONGEST = 2.0
"""In a heavily fished stock the longest fish may be little over half of L∞."""
_PAST_LINF = 1.3
"""Three standard deviations, at the usual CV of 0.1."""


def export(
    store: Store,
    out: Path,
    form: str | None = None,
    selection: Selection | None = None,
    width: float | None = None,
    progress: Progress = silent,
    force: bool = False,
    licence: str | None = None,
) -> list[Caution]:
    """`form` is xlsx, csv, folder, dwca, tropfishr or lbspr."""
    form = form or ("folder" if out.is_dir() else _BY_ENDING.get(out.suffix.lower()))
    if out.is_file() and not (force or is_database(out) or _is_an_export(out)):
        raise FileError(say("error.not-an-export", out=out))
    if licence and form != "dwca":
        raise InputError(say("error.licence-without-archive"))
    if form in ("tropfishr", "lbspr"):
        return _export_frequencies(store, out, form, selection, width)
    writers: dict[str, Callable[[exporting.Records, Path], list[Caution] | None]] = {
        "xlsx": exporting.export_workbook,
        "csv": lambda records, path: write_csv(path, records.flat()),
        "folder": exporting.export_folder,
        "dwca": lambda records, path: export_darwin_core(records, path, licence),
    }
    if form not in writers:
        raise InputError(say("error.export-ending", out=out))
    with store.reading(), speaking(ENGLISH):
        found = writers[form](exporting.Records(store, selection or Selection(), progress), out)
    return [replace(warning, message=again(warning.message)) for warning in found or []]


def _is_an_export(path: Path) -> bool:
    """`export` takes the same arguments as `import`, so a slip could otherwise cost a station its only workbook."""
    if not zipfile.is_zipfile(path):
        with path.open("rb") as file:
            header = file.readline(10_000)
        first = header.partition(b",")[0]
        return not header or b",id,set_id" in header or first in (b"mid_cm", SIMULATED_MIDPOINTS.encode())
    with zipfile.ZipFile(path) as archive:
        names = archive.namelist()
        marks = {"eml.xml": 'system="fieldkit"', "xl/workbook.xml": EXPORT_MARK}
        return any(name in names and mark.encode() in archive.read(name) for name, mark in marks.items())


def _export_frequencies(
    store: Store, out: Path, form: str, selection: Selection | None, width: float | None
) -> list[Caution]:
    """Class midpoints and then counts: by month for TropFishR's `lfq` lists, by year for LBSPR's `freq` files."""
    stock, warnings = pick_stock(store, selection).preferring(
        "survey" if form == "tropfishr" else "commercial"
    )
    if stock.length_fault:
        raise DataError(stock.length_fault)
    lengths = Lengths(stock, width or stock.settings.get("width"))
    lengths = Lengths(stock, edges=_even_edges(lengths, past_linf=form == "lbspr"))
    notes = lengths.warnings()
    if form == "tropfishr":
        samples = lengths.samples()
        columns = {day.isoformat(): row for day, row in zip(samples.dates, samples.counts, strict=True)}
    else:
        columns = lengths.by(lengths.of_sets("year").astype("U4"))
    mid = ((lengths.edges[1:] + lengths.edges[:-1]) / 2).round(9)
    rows = zip(mid.tolist(), *(counts.round(3).tolist() for counts in columns.values()), strict=True)
    write_csv(out, [[SIMULATED_MIDPOINTS if store.simulated else "mid_cm", *columns], *rows], marked=False)
    plus = caution("plus-group/left-out") if form == "tropfishr" else caution("plus-group/closed")
    return stock.warnings + warnings + [plus if note.code == plus.code else note for note in notes]


def _even_edges(lengths: Lengths, past_linf: bool) -> Floats:
    """Both packages take one width for all classes, and LBSPR needs classes beyond L∞."""
    stock, edges = lengths.stock, lengths.edges
    width = round(float(np.diff(edges).max()), 6)
    top = max(edges[-1], edges[0] + 2 * width)  # one midpoint alone does not tell its width
    if past_linf:
        known = max(stock.settings.get("linf") or 0, stock.species.get("max_length_cm") or 0)
        top = max(top, _PAST_LONGEST * edges[-1], _PAST_LINF * known)
    first = round(float(edges[0]), 6)
    return floats((first + width * np.arange(math.ceil((top - first) / width - 1e-4) + 1)).round(9))
