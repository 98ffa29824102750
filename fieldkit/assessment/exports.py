"""Taking data out, in the form that the name of the file or `form` asks for."""

import zipfile
from pathlib import Path

from fieldkit.assessment.lengths import Lengths
from fieldkit.assessment.picking import pick_stock
from fieldkit.cautions import Caution
from fieldkit.errors import DataError, FileError, InputError
from fieldkit.files import is_database
from fieldkit.progress import Progress, silent
from fieldkit.store import Store
from fieldkit.store.selection import Selection
from fieldkit.tables import exporting
from fieldkit.tables.darwin_core import export_darwin_core
from fieldkit.tables.grid import EXPORT_MARK
from fieldkit.tables.writing import write_csv
from fieldkit.wording import say

_BY_ENDING = {".xlsx": "xlsx", ".csv": "csv", ".zip": "dwca", "": "folder"}


def export(
    store: Store,
    out: Path,
    form: str | None = None,
    selection: Selection | None = None,
    width: float | None = None,
    progress: Progress = silent,
    force: bool = False,
) -> list[Caution]:
    """`form` is xlsx, csv, folder, dwca, tropfishr or lbspr."""
    form = form or ("folder" if out.is_dir() else _BY_ENDING.get(out.suffix.lower()))
    if out.is_file() and not (force or is_database(out) or _is_an_export(out)):
        raise FileError(say("error.not-an-export", out=out))
    if form in ("tropfishr", "lbspr"):
        return _export_frequencies(store, out, form, selection, width)
    writers = {
        "xlsx": exporting.export_workbook,
        "csv": lambda records, path: write_csv(path, records.flat()),
        "folder": exporting.export_folder,
        "dwca": export_darwin_core,
    }
    if form not in writers:
        raise InputError(say("error.export-ending", out=out))
    with store.reading():
        writers[form](exporting.Records(store, selection or Selection(), progress), out)
    return []


def _is_an_export(path: Path) -> bool:
    """`export` takes the same arguments as `import`, so a slip could otherwise cost a station its only workbook."""
    if not zipfile.is_zipfile(path):
        with path.open("rb") as file:
            header = file.readline(10_000)
        return not header or b",id,set_id" in header or header.startswith(b"mid_cm,")
    with zipfile.ZipFile(path) as archive:
        names = archive.namelist()
        return "meta.xml" in names or (
            "xl/workbook.xml" in names and EXPORT_MARK.encode() in archive.read("xl/workbook.xml")
        )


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
    if form == "tropfishr":
        samples = lengths.samples()
        columns = {day.isoformat(): row for day, row in zip(samples.dates, samples.counts, strict=True)}
    else:
        columns = lengths.by(lengths.of_sets("month").astype("U4"))
    mid = ((lengths.edges[1:] + lengths.edges[:-1]) / 2).round(9)
    rows = zip(mid.tolist(), *(counts.round(3).tolist() for counts in columns.values()), strict=True)
    write_csv(out, [["mid_cm", *columns], *rows], marked=False)
    return stock.warnings + warnings + lengths.warnings()
