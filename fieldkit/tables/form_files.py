"""Finding the tables of a KoboToolbox or ODK export, and which is a repeat of which.

Their first row is always the header, whether or not fieldkit knows any of its words.
"""

import csv
import re
import zipfile
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath

from fieldkit.errors import FileError, InputError
from fieldkit.files import is_database
from fieldkit.progress import Progress
from fieldkit.tables.bundles import Bundle
from fieldkit.tables.options import ReadOptions
from fieldkit.tables.text_files import TextTable
from fieldkit.tables.workbooks import NumberCell, Workbook, is_workbook
from fieldkit.wording import say

_TELLTALE = re.compile(rb"_parent_index|_submission_time|PARENT_KEY|SubmissionDate")
_HEAD_BYTES = 1 << 18


@dataclass(eq=False)
class FormTable:
    place: Path
    """The workbook, zip or folder that holds it."""
    name: str
    headers: list[str]
    rows: list[tuple[int, list[str]]]
    delimiter: str = ","
    parent: "FormTable | None" = None
    repeats: list["FormTable"] = field(default_factory=list)

    @property
    def is_odk(self) -> bool:
        return "KEY" in self.headers

    @property
    def is_repeat(self) -> bool:
        return "PARENT_KEY" in self.headers or "_parent_index" in self.headers

    @property
    def source(self) -> str:
        return str(self.place / self.name)

    def cells(self, *headers: str) -> list[str]:
        """Those of the first of these columns that it has."""
        at = next((self.headers.index(header) for header in headers if header in self.headers), None)
        return ["" if at is None else row[at] for _, row in self.rows]

    def keys(self) -> list[str]:
        return self.cells("KEY", "_index")

    def parent_keys(self) -> list[str]:
        return self.cells("PARENT_KEY", "_parent_index")


def _is_form(headers: Iterable[str]) -> bool:
    found = {header.strip() for header in headers}
    if "KEY" in found:
        return bool(found & {"PARENT_KEY", "SubmissionDate", "meta-instanceID", "instanceID"})
    return "_parent_index" in found or len(found & {"_index", "_id", "_uuid", "_submission_time"}) > 1


def _table(place: Path, name: str, rows: Iterator[list[str]], delimiter: str = ",") -> FormTable | None:
    headers = [" ".join(header.split()) for header in next(rows, [])]
    if not _is_form(headers):
        return None
    filled = [
        (n, [c if isinstance(c, NumberCell) else c.strip() for c in row] + [""] * (len(headers) - len(row)))
        for n, row in enumerate(rows, 2)
        if "".join(row).strip()
    ]
    return FormTable(place, name, headers, filled, delimiter)


def _delimiter(bundle: Bundle, name: str) -> str | None:
    """That under which the file's first row is a form's, if there is one."""
    with bundle.open(name) as (file, _):
        head = file.read(100_000).decode("utf-8-sig", "replace").replace("\0", "").splitlines()
    for delimiter in ",;\t":
        if _is_form(next(csv.reader(head, delimiter=delimiter), [])):
            return delimiter
    return None


def _text_table(bundle: Bundle, name: str, options: ReadOptions, progress: Progress) -> FormTable | None:
    if not (delimiter := _delimiter(bundle, name)):
        return None
    # The servers write UTF-8, but a loose file may have been saved again by a spreadsheet.
    loose = bundle.path.is_dir()
    encoding = TextTable(bundle.path / name, options).encoding if loose else options.encoding or "utf-8"
    rows = bundle.rows(name, encoding, delimiter, '"', progress)
    return _table(bundle.path, PurePosixPath(name).stem, rows, delimiter)


def _may_be_form(path: Path) -> bool:
    """A quick look at a workbook's words, so that other workbooks are not read twice."""
    if not zipfile.is_zipfile(path):
        return bool(_TELLTALE.search(path.read_bytes().replace(b"\0", b"")))
    bundle = Bundle(path)
    for name in (name for name in bundle.names() if name.endswith(".xml")):
        try:
            with bundle.open(name) as (member, _):
                if _TELLTALE.search(member.read(-1 if "sharedStrings" in name else _HEAD_BYTES)):
                    return True
        except FileError:
            return False  # the workbook's own reader says what is wrong
    return False


def form_tables(path: Path, options: ReadOptions, progress: Progress) -> tuple[list[FormTable], list[str]]:
    """A form's tables in a folder, zip, workbook or text file, and the names of any other tables there."""
    found: dict[str, FormTable | None] = {}
    if path.is_dir() or zipfile.is_zipfile(path):
        bundle = Bundle(path)
        names = [name for name in bundle.names() if name.lower().endswith(".csv")]
        found = {name: _text_table(bundle, name, options, progress) for name in names}
    if path.is_file() and not found and not is_database(path):
        if not is_workbook(path):
            found = {path.name: _text_table(Bundle(path.parent), path.name, options, progress)}
        elif _may_be_form(path):
            book = Workbook(path)
            found = {name: _table(path, name, book.page(name, progress).rows()) for name in book.sheets}
    return [table for table in found.values() if table], [name for name in found if not found[name]]


def repeats_beside(path: Path) -> list[Path]:
    """ODK names the file of a repeat after that of its form."""
    bundle = Bundle(path.parent)
    names = [name for name in bundle.names() if name.startswith(f"{path.stem}-") and name.endswith(".csv")]
    return [path.parent / name for name in names if _delimiter(bundle, name)]


def linked(tables: list[FormTable]) -> list[FormTable]:
    """Give each table its repeats, and return the tables of submissions."""
    for table in (table for table in tables if table.is_repeat):
        others = [other for other in tables if other is not table and other.is_odk == table.is_odk]
        if not table.rows:  # nothing was caught, and no key tells its parent
            forms = [other for other in others if not other.is_repeat and other.place == table.place]
            for form in sorted(forms, key=lambda form: not table.name.startswith(form.name))[:1]:
                table.parent = form
                form.repeats.append(table)
            continue
        table.parent = _odk_parent(table, others) if table.is_odk else _kobo_parent(table, others)
        above = table.parent
        while above and above is not table:
            above = above.parent
        if table.parent is None or above:
            raise InputError(say("error.repeat-alone", source=table.source))
        table.parent.repeats.append(table)
    for table in tables:
        table.repeats.sort(key=lambda repeat: repeat.name)  # in whatever order the files were named
    return [table for table in tables if not table.is_repeat]


def _odk_parent(table: FormTable, others: list[FormTable]) -> FormTable | None:
    wanted = set(table.parent_keys())
    holding = [other for other in others if not wanted.isdisjoint(other.keys())]
    return max(
        holding,
        key=lambda other: (other.place == table.place, len(wanted.intersection(other.keys()))),
        default=None,
    )


def _kobo_parent(table: FormTable, others: list[FormTable]) -> FormTable | None:
    """An _index counts from 1 in every sheet, so only the name tells the parent. A long name is cut short."""
    others = [other for other in others if other.place == table.place]
    name = table.cells("_parent_table_name")[0]
    named = [other for other in others if other.name == name] or [
        other
        for other in others
        if len(other.name) > 25 and name.startswith(re.sub(r"\.\.\..*|…$", "", other.name))
    ]
    # The sheet of submissions may have been renamed; their ids then show whether it is the right one.
    found = named or [other for other in others if not other.is_repeat]
    if len(found) != 1:
        return None
    for own, theirs in (("_submission__uuid", "_uuid"), ("_submission__id", "_id")):
        column = own if found[0].is_repeat else theirs
        if own in table.headers and column in found[0].headers:
            ids = dict(zip(found[0].keys(), found[0].cells(column), strict=True))
            pairs = zip(table.parent_keys(), table.cells(own), strict=True)
            if any(said and ids.get(key, said) != said for key, said in pairs):
                return None
    return found[0]
