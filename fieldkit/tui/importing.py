"""Importing a table, with a preview and a picker for each column; and exporting."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from fieldkit.assessment.exports import export
from fieldkit.errors import FieldkitError
from fieldkit.present.accounts import import_lines
from fieldkit.present.layout import columns, paragraph
from fieldkit.progress import Progress
from fieldkit.records.numbers import UNITS
from fieldkit.store import Store
from fieldkit.store.selection import Selection
from fieldkit.tables.grid import Grid
from fieldkit.tables.headers import RECORD_FIELDS, assign, meaning_of
from fieldkit.tables.importing import Mode
from fieldkit.tables.loading import ImportResult, import_files
from fieldkit.tables.opening import read_tables
from fieldkit.tables.options import COLUMNS, ReadOptions, pairs
from fieldkit.tui.browse import selection_blanks
from fieldkit.tui.form import Blank, Form
from fieldkit.tui.menu import Item, Menu
from fieldkit.tui.picker import Picker
from fieldkit.tui.reader import Reader
from fieldkit.tui.shell import Shell
from fieldkit.tui.working import Working

_TABLES = {".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods"}
_FOR_ALL_ROWS = ("water", "station", "species", "date")
_CHOICES = {
    "dates": ("Order within dates", ["dmy", "mdy", "ymd", "ydm"]),
    "calendar": ("Calendar", ["gregorian", "ethiopian"]),
    "decimal": ("Decimal mark", [".", ","]),
    "columns": ("Count columns stand for", list(COLUMNS)),
    "encoding": ("Encoding", ["utf-8", "cp1252", "cp1254", "cp1256"]),
}
_FIELD_NAMES = [
    f"{name}_{unit}".rstrip("_")
    for name, field in RECORD_FIELDS.items()
    for unit in list(UNITS.get(field.unit, [""]))[:4]
    if not name.startswith("annulus") or (unit == "mm" and len(name) == 9)
]


def choose_exchange(shell: Shell) -> None:
    def pick() -> None:
        shell.show(
            Picker("Choose a table", lambda table: Preview(table).open(shell), _TABLES, shell.path.parent)
        )

    items = [
        Item("Import a table", pick, "CSV or a workbook, with a preview first"),
        Item("Export", partial(_export, shell), "a workbook, CSV or Darwin Core"),
    ]
    shell.show(Menu("Import and export", items))


class Preview(Reader):
    help = (
        "This is how the table would be read; nothing is stored until you press Enter. Where a "
        "message names an option, "
        "c (what each column is) and o (everything else) set it. An import can be undone under Records, Imports."
    )

    def __init__(self, table: Path) -> None:
        super().__init__(f"Preview: {table.name}", self._account)
        self.table, self.options = table, ReadOptions()
        self.mode: Mode = None
        self.skip_bad = False
        self._grid: Grid | None = None
        self._outcome: ImportResult | FieldkitError | None = None

    def open(self, shell: Shell) -> None:
        shell.show(self)
        self._preview()

    def _run(self, dry_run: bool, path: Path, progress: Progress) -> ImportResult | FieldkitError:
        try:
            if dry_run:
                self._grid = None
                self._grid = read_tables([self.table], replace(self.options, keep=[]), progress)[0]
            return import_files(path, [self.table], self.options, self.mode, self.skip_bad, dry_run, progress)
        except FieldkitError as error:
            return error

    def _preview(self) -> None:
        self.shell.show(Working("Reading the table", partial(self._run, True, self.shell.path), self._show))

    def _show(self, outcome: ImportResult | FieldkitError) -> None:
        self._outcome = outcome
        self.changed()
        if isinstance(outcome, ImportResult) and not outcome.dry_run:
            self.title, self.actions = f"Imported: {self.table.name}", {}
            return
        self.actions = (
            {"enter": ("import", self._import)}
            if isinstance(outcome, ImportResult)
            else {"enter": ("try again", self._preview)}
        )
        self.actions |= {"c": ("columns", self._pick_columns)} if self._grid else {}
        self.actions |= {
            "o": ("options", self._ask_options),
            "s": ("save mapping", self._save),
            "l": ("load mapping", self._load),
        }

    def _import(self) -> None:
        self.shell.show(Working("Importing", partial(self._run, False, self.shell.path), self._show))

    def _account(self, width: int) -> Iterator[str]:
        yield ""
        if isinstance(self._outcome, ImportResult):
            yield from import_lines(self._outcome, self.shell.path.name, width)
        elif self._outcome:
            yield from (
                line for part in str(self._outcome).split("\n") for line in paragraph(part, width, "! ")
            )
            yield "Press o to set the water, sheet, dates and other options named with --."
            yield from ["Press c to say what each column is, in place of --map."] if self._grid else []
        if self._grid and self.actions:
            rows = [
                [str(column[n] or "")[:20] for column in self._grid.columns]
                for n in range(min(len(self._grid), 5))
            ]
            yield from [
                "",
                "The first rows:",
                *columns(self._grid.headers, rows, [False] * len(self._grid.headers), 10_000),
            ]

    def _change(self, options: ReadOptions) -> None:
        self.options = options
        self._preview()

    def _pick_columns(self) -> None:
        grid = self._grid
        assert grid
        try:
            meanings = list(assign(grid.headers, grid.columns, self.options, RECORD_FIELDS)[0].values())
        except FieldkitError:
            meanings = [
                replace(found, column=n)
                for n, header in enumerate(grid.headers)
                if (found := meaning_of(header))
            ]
        before = {
            f"#{m.column + 1}": f"{m.field}_{m.unit}".rstrip("_") for m in meanings if m.column is not None
        }
        blanks = [
            Blank(
                f"#{n}",
                header or f"Column {n}",
                before.get(f"#{n}", ""),
                f"Holds: {', '.join(map(str, column.values[:3]))}.",
                _FIELD_NAMES,
            )
            for n, (header, column) in enumerate(zip(grid.headers, grid.columns, strict=True), 1)
        ]

        def save(texts: dict[str, str]) -> None:
            mapping = dict(self.options.map)
            changed = [blank for blank in blanks if texts[blank.name] != before.get(blank.name, "")]
            for was in (before[blank.name] for blank in changed if blank.name in before):
                mapping = {name: header for name, header in mapping.items() if name != was} | {was: ""}
            for blank in (
                blank
                for blank in blanks
                if texts[blank.name] and (blank in changed or texts[blank.name] in mapping)
            ):
                mapping[texts[blank.name]] = (
                    blank.label if grid.headers.count(blank.label) == 1 else blank.name
                )
            self._change(replace(self.options, map=mapping))

        self.shell.show(
            Form(
                "What is each column?",
                blanks,
                save,
                "Give each column its field, with its unit, or Delete to leave it out.",
                "preview",
            )
        )

    def _ask_options(self) -> None:
        options = self.options
        places = selection_blanks(self.shell, Selection(), _FOR_ALL_ROWS[:3])
        blanks = [*places, Blank("date", "Date")]
        for blank in blanks:
            blank.label, blank.text = f"{blank.label}, for every row", options.set.get(blank.name, "")
        blanks += [
            Blank(name, label, getattr(options, name) or "", choices=choices)
            for name, (label, choices) in _CHOICES.items()
        ]
        blanks += [
            Blank("sheet", "Sheet", "; ".join(options.sheet), "Its name, or all."),
            Blank(
                "missing", "Means a blank", "; ".join(options.missing), "Such as 999. Put ; between several."
            ),
            Blank(
                "code",
                "Own codes",
                "; ".join(f"{k}={v}" for k, v in options.code.items()),
                "Such as sex:1=M; sex:2=F",
            ),
            Blank(
                "fill_down",
                "Blank means as above",
                "yes" if options.fill_down else "no",
                choices=["no", "yes"],
            ),
            Blank(
                "skip_bad",
                "Skip bad rows",
                "yes" if self.skip_bad else "no",
                "They go to a file to mend.",
                ["no", "yes"],
            ),
            Blank(
                "mode",
                "If imported before",
                self.mode or "",
                "Further fish, or a corrected sheet?",
                ["add", "replace"],
            ),
        ]

        def save(texts: dict[str, str]) -> None:
            several = {
                name: [part.strip() for part in texts[name].split(";") if part.strip()]
                for name in ("sheet", "missing", "code")
            }
            given = {k: v for k, v in options.set.items() if k not in _FOR_ALL_ROWS} | {
                k: texts[k] for k in _FOR_ALL_ROWS if texts[k]
            }
            chosen: dict[str, Any] = {name: texts[name] or None for name in _CHOICES} | {
                "sheet": several["sheet"],
                "missing": several["missing"],
            }
            self.skip_bad = texts["skip_bad"].lower().startswith("y")
            self.mode = "add" if texts["mode"] == "add" else "replace" if texts["mode"] == "replace" else None
            codes = pairs(several["code"], "FIELD:TEXT=VALUE")
            self._change(
                replace(
                    options,
                    set=given,
                    code=codes,
                    fill_down=texts["fill_down"].lower().startswith("y"),
                    **chosen,
                )
            )

        self.shell.show(Form("Reading options", blanks, save, verb="preview"))

    def _save(self) -> None:
        blanks = [Blank("path", "File", str(self.shell.path.with_name(f"{self.table.stem}.mapping.json")))]
        self.shell.show(
            Form("Save these options", blanks, lambda texts: self.options.save(Path(texts["path"])))
        )

    def _load(self) -> None:
        self.shell.show(
            Picker(
                "Choose a saved mapping",
                lambda path: self._change(ReadOptions().over(path)),
                {".json"},
                self.shell.path.parent,
            )
        )


def _export(shell: Shell) -> None:
    path = shell.path
    blanks = [
        Blank(
            "out",
            "File",
            str(path.with_suffix(".xlsx")),
            "Ending in .xlsx, .csv or .zip (Darwin Core), or a folder.",
        ),
        Blank(
            "form", "Length frequencies for", "", "Leave blank to export the records.", ["tropfishr", "lbspr"]
        ),
        *selection_blanks(shell, Selection(), ("water", "station", "species", "since", "until")),
    ]

    def save(texts: dict[str, str]) -> None:
        out, form = Path(texts.pop("out")), texts.pop("form")

        def work(progress: Progress) -> str:
            with Store.open(path) as store:
                warnings = export(store, out, form or None, Selection(**texts), progress=progress)
            return "\n".join([f"Wrote {out}.", *(warning.message for warning in warnings)])

        shell.show(Working("Exporting", work, lambda words: shell.show(Reader.of_text("Export", words))))

    shell.show(Form("Export", blanks, save, verb="export"))
