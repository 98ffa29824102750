"""An import that is being tried: its tables, what has been said about them, and how they would be read."""

from dataclasses import dataclass, field, replace
from pathlib import Path

from fieldkit.errors import Cancelled, FieldkitError
from fieldkit.progress import Progress
from fieldkit.tables.grid import Grid, Mends
from fieldkit.tables.headers import RECORD_FIELDS, meaning_of, told
from fieldkit.tables.importing import Imported
from fieldkit.tables.inquiry import Request
from fieldkit.tables.loading import ImportResult, grids_of, import_files
from fieldkit.tables.options import ReadOptions
from fieldkit.wording import Way

KEEP = "+"
"""In place of a field: keep the column as an extra of each fish."""


@dataclass
class Trial:
    path: Path
    tables: list[Path]
    request: Request = field(default_factory=lambda: Request(ReadOptions()))
    mends: Mends = field(default_factory=dict)
    grids: list[Grid] = field(default_factory=list)
    result: ImportResult | None = None
    """With open questions, what their suggested answers would give."""
    questions: list[str] = field(default_factory=list)
    suggested: list[Way] = field(default_factory=list)

    def run(self, progress: Progress, dry_run: bool = True) -> ImportResult:
        """Bad rows never stop it, since they are shown, and the user is asked before they are left out."""
        request = self.request
        return import_files(
            self.path, self.tables, request.options, request.mode, True, dry_run, progress, self.mends
        )

    def rehearse(self, progress: Progress) -> None:
        options, self.grids = self.request.options, []
        try:
            self.result, self.questions, self.suggested = self.run(progress), [], []
        except Cancelled:
            raise
        except FieldkitError as error:
            inquiry = error.inquiry
            self.result, self.questions = (
                (inquiry.preview, inquiry.questions) if inquiry else (None, [error.message])
            )
            self.suggested = inquiry.suggested.ways() if inquiry else []
            options = inquiry.suggested.on_trial().options if inquiry else options
        try:
            self.grids = grids_of(self.tables, replace(options, keep=[]), self.mends, progress)
        except Cancelled:
            raise
        except FieldkitError:
            return  # the questions say why

    def table_of(self, grid: Grid) -> Imported | None:
        return (
            next((table for table in self.result.tables if table.source == grid.source), None)
            if self.result
            else None
        )

    def fields_of(self, grid: Grid) -> list[str]:
        """What each column is read as, such as `length_mm`; blank if it is not used."""
        table = self.table_of(grid)
        used = {use.header: use.field or "" for use in table.columns} if table else None
        found = []
        for n, header in enumerate(grid.headers):
            told_as = [name for name, own in self.request.options.map.items() if own in (header, f"#{n + 1}")]
            meaning = meaning_of(header)
            guess = (
                f"{meaning.field}_{meaning.unit}".rstrip("_")
                if meaning and meaning.field in RECORD_FIELDS
                else ""
            )
            kept = KEEP * (header in self.request.options.keep)
            read = guess if used is None or base_of(guess) == used.get(header) else used.get(header, "")
            found.append(kept or next(iter(told_as), read))
        return found

    def read_column_as(self, grid: Grid, n: int, name: str) -> None:
        options, header, before = self.request.options, grid.headers[n], self.fields_of(grid)[n]
        own = header if header and grid.headers.count(header) == 1 else f"#{n + 1}"
        mapping = {key: text for key, text in options.map.items() if text != own}
        if (former := base_of(before)) and former != base_of(name):
            mapping[former] = ""
        if name not in ("", KEEP):
            mapping = {key: text for key, text in mapping.items() if base_of(key) != base_of(name)} | {
                name: own
            }
        keep = [kept for kept in options.keep if kept != header] + [header] * (name == KEEP)
        self.request = replace(self.request, options=replace(options, map=mapping, keep=keep))


def base_of(name: str) -> str:
    """A field's name without its unit. Blank for what is no field."""
    try:
        return told(name, "map").field if name not in ("", KEEP) else ""
    except FieldkitError:
        return ""
