"""Printing reports, and opening them in the computer's own viewer."""

import os
import subprocess
import sys
from collections.abc import Callable, Mapping
from datetime import date
from functools import partial
from pathlib import Path
from typing import Any

from fieldkit import preferences
from fieldkit.errors import FileError
from fieldkit.present.layout import paragraph, warning_lines
from fieldkit.progress import Progress
from fieldkit.reports.assessment import assessment_report
from fieldkit.reports.forms import paper_forms
from fieldkit.reports.parts import Written
from fieldkit.reports.station import station_report
from fieldkit.store import Store, entry
from fieldkit.store.selection import Selection, week_of
from fieldkit.tui.browse import selection_blanks
from fieldkit.tui.form import Blank, Form
from fieldkit.tui.menu import Item, Menu
from fieldkit.tui.reader import Reader
from fieldkit.tui.shell import Shell
from fieldkit.tui.working import Working

Print = Callable[[Store, Path, Selection, Path | None, str, Progress], Written]


def choose_report(shell: Shell) -> None:
    assert shell.store
    latest = entry.latest_set(shell.store) or {"date": date.today().isoformat(), "water": None}
    day, water = latest["date"], latest["water"]
    since, until = week_of(day)
    station = partial(ask_and_print, shell, "station", _station, ("since", "until", "water", "station"))
    items = [
        Item("Station report: all the data", partial(station, Selection(water))),
        Item(
            "Station report: a month",
            partial(station, Selection(water, since=day[:7], until=day[:7])),
            "the latest, unless you change it",
        ),
        Item(
            "Station report: a week",
            partial(station, Selection(water, since=since, until=until)),
            "two pages",
        ),
        Item("Assessment report", partial(print_assessment, shell, Selection(water), {}), "one species"),
        Item(
            "Blank paper forms",
            partial(ask_and_print, shell, "forms", _forms, (), Selection()),
            "for the day the battery dies",
        ),
    ]
    shell.show(Menu("Reports", items))


def _station(
    store: Store, out: Path, selection: Selection, template: Path | None, paper: str, progress: Progress
) -> Written:
    return station_report(store, out, selection, None, template, paper, progress)


def _forms(
    store: Store, out: Path, selection: Selection, template: Path | None, paper: str, progress: Progress
) -> Written:
    return paper_forms(store, out, template_path=template, paper=paper)


def print_assessment(shell: Shell, selection: Selection, options: Mapping[str, Any]) -> None:
    def write(
        store: Store, out: Path, chosen: Selection, template: Path | None, paper: str, progress: Progress
    ) -> Written:
        return assessment_report(store, out, chosen, options, template, paper, progress)

    ask_and_print(shell, "assessment", write, ("species", "water", "since", "until"), selection)


def ask_and_print(
    shell: Shell, kind: str, write: Print, fields: tuple[str, ...], selection: Selection
) -> None:
    path, recalled = shell.path, preferences.recall()
    blanks = [
        *selection_blanks(shell, selection, fields),
        Blank(
            "paper",
            "Paper",
            str(recalled.get("paper", "")),
            "Blank for the template's own.",
            ["A4", "Letter"],
        ),
        Blank(
            "template",
            "Own template",
            str(recalled.get(f"{kind}_template", "")),
            "Blank for the standard one.",
        ),
        Blank(
            "out",
            "PDF file",
            "-".join(filter(None, [kind, selection.since])) + ".pdf",
            f"In {path.absolute().parent}, unless you give a whole path.",
        ),
    ]

    def save(texts: dict[str, str]) -> None:
        assert shell.store
        chosen = Selection(**{**vars(selection), **{name: texts[name] for name in fields}})
        chosen.resolved(shell.store)
        preferences.remember(paper=texts["paper"], **{f"{kind}_template": texts["template"]})

        def work(progress: Progress) -> Written:
            with Store.open(path) as store:
                template = path.parent / texts["template"] if texts["template"] else None
                return write(store, path.parent / texts["out"], chosen, template, texts["paper"], progress)

        shell.show(Working("Printing", work, partial(_tell, shell)))

    shell.show(Form(f"Print: {kind}", blanks, save, verb="print"))


def _tell(shell: Shell, written: Written) -> None:
    def lines(width: int) -> list[str]:
        sentences = [
            f"Wrote {Path(written.path).absolute()} (pages: {written.pages}).",
            *(f"Not available, {name}: {why}" for name, why in written.missing.items()),
        ]
        return [
            "",
            *(line for words in sentences for line in [*paragraph(words, width), ""]),
            *warning_lines(written.warnings, width),
        ]

    shell.show(Reader("Report", lines, {"o": ("open the PDF", partial(open_in_viewer, Path(written.path)))}))


def open_in_viewer(path: Path) -> None:
    try:
        if sys.platform == "win32":
            os.startfile(path)
        else:
            quiet = subprocess.DEVNULL
            opener = "open" if sys.platform == "darwin" else "xdg-open"
            subprocess.Popen(
                [opener, str(path.absolute())],
                stdin=quiet,
                stdout=quiet,
                stderr=quiet,
                start_new_session=True,
            )
    except OSError:
        raise FileError(
            f"This computer has no program set to open PDF files. The report is at {path.absolute()}."
        ) from None
