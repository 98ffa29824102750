"""Printing reports, and opening them in the computer's own viewer."""

import os
import subprocess
import sys
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from datetime import date
from functools import partial
from pathlib import Path
from typing import Any

from fieldkit import preferences
from fieldkit.catalogues import languages
from fieldkit.errors import FileError
from fieldkit.progress import Progress
from fieldkit.reports.assessment import assessment_report
from fieldkit.reports.forms import paper_forms
from fieldkit.reports.guide import recorders_guide
from fieldkit.reports.pages import PAPERS
from fieldkit.reports.parts import Written
from fieldkit.reports.saving import save_blocks
from fieldkit.reports.station import station_report
from fieldkit.reports.template import copy_template
from fieldkit.store import Store, entry, extract
from fieldkit.store.selection import Selection, week_of
from fieldkit.tui.dialogs import Choice, Item, Notice, Working
from fieldkit.tui.form import Form, Question, Texts, in_words
from fieldkit.tui.record_forms import selection_of, selection_questions
from fieldkit.tui.shell import Shell
from fieldkit.wording import joined, language, language_name, say

Print = Callable[..., Written]


def file_question(shell: Shell, name: str, hint: str = "") -> Question:
    where = say("hint.in-folder", folder=shell.path.absolute().parent)
    return Question(
        "out", say("ask.file-name"), name, joined([hint, where], "sentences"), required=True, size="path"
    )


def _language_question() -> Question:
    names, recalled = (
        {code: language_name(code) for code in languages()},
        preferences.recall().get("report_language"),
    )
    return Question(
        "language",
        say("do.language"),
        recalled if recalled in names else language(),
        choices=names,
        required=True,
    )


def _print_guide(shell: Shell) -> None:
    def save(texts: Texts) -> Callable[[], None]:
        recorders_guide(
            out := shell.path.parent / texts["out"], preferences.recall().get("paper"), texts["language"]
        )
        return partial(tell_written, shell, out)

    questions = [replace(_language_question(), text=language()), file_question(shell, "guide.pdf")]
    shell.show(Form(say("guide.title"), questions, save, verb="do.print"))


def choose_report(shell: Shell) -> None:
    assert shell.store
    latest = entry.latest_set(shell.store) or {"date": date.today().isoformat(), "water": None}
    day, water = latest["date"], latest["water"]
    periods = {
        "week": week_of(day),
        "month": (day[:7], day[:7]),
        "year": (day[:4], day[:4]),
        "all": (None, None),
    }
    fields = ("since", "until", "water", "station", "species", "gear")
    items = [
        Item(
            say(f"print.{name}"),
            partial(
                _ask, shell, "station", station_report, fields, Selection(water, since=since, until=until)
            ),
        )
        for name, (since, until) in periods.items()
    ]
    items += [
        Item(say("print.assessment"), partial(print_assessment, shell, Selection(water), {})),
        Item(say("print.forms"), partial(_ask, shell, "forms", _forms, (), Selection()), say("hint.forms")),
        Item(say("guide.title"), partial(_print_guide, shell)),
        Item(say("print.template"), partial(_copy_template, shell), say("hint.template")),
    ]
    shell.show(Choice(say("task.reports"), items))


def _forms(
    store: Store, out: Path, template_path: Path | None, paper: str, language: str, **unused: object
) -> Written:
    return paper_forms(store, out, template_path=template_path, paper=paper, language=language)


def print_assessment(shell: Shell, selection: Selection, options: Mapping[str, Any]) -> None:
    assert shell.store
    if selection.species is None:
        commonest = next(iter(extract.holdings(shell.store, selection.resolved(shell.store))), None)
        selection = replace(selection, species=commonest.species if commonest else None)
    _ask(
        shell,
        "assessment",
        partial(assessment_report, options=options),
        ("species", "water", "since", "until"),
        selection,
    )


def _ask(shell: Shell, kind: str, write: Print, fields: Sequence[str], selection: Selection) -> None:
    store, path, recalled = shell.store, shell.path, preferences.recall()
    assert store
    title = say("print.station") if kind == "station" else say(f"print.{kind}")
    own = say("hint.own-template")
    questions = [
        *selection_questions(store, selection, fields),
        _language_question(),
        Question("paper", say("ask.paper"), str(recalled.get("paper", "")), choices=in_words(PAPERS)),
        Question(
            "template", say("print.template"), str(recalled.get(f"{kind}_template", "")), own, size="path"
        ),
        *[Question("parts", say("do.write"), choices=in_words(["yes"]))] * bool(fields),
        file_question(shell, "-".join(filter(None, [kind, selection.since])) + ".pdf"),
    ]

    def save(texts: Texts) -> Callable[[], None]:
        chosen, out = selection_of(store, texts, selection), path.parent / texts["out"]
        template = path.parent / texts["template"] if texts["template"] else None
        preferences.remember(
            report_language=texts["language"], paper=texts["paper"], **{f"{kind}_template": texts["template"]}
        )

        def work(progress: Progress) -> Written:
            with Store.open(path) as own:
                written = write(
                    own,
                    out,
                    selection=chosen,
                    template_path=template,
                    paper=texts["paper"],
                    progress=progress,
                    language=texts["language"],
                )
            if texts.get("parts"):
                save_blocks(written.blocks, out.with_suffix(""))
            return written

        def done(written: Written) -> None:
            lacking = say("print.lacking") if written.missing else None
            tell_written(shell, out, [lacking, *(warning.message for warning in written.warnings)])

        return partial(shell.show, Working(title, work, done))

    shell.show(Form(title, questions, save, verb="do.print"))


def _copy_template(shell: Shell) -> None:
    def save(texts: Texts) -> Callable[[], None]:
        copy_template(texts["kind"], out := shell.path.parent / texts["out"])
        return partial(tell_written, shell, out, [say("print.edit-template")])

    reports = {name: say(f"print.{name}") for name in ("station", "assessment", "forms")}
    kind = Question("kind", say("field.kind"), "station", choices=reports, required=True)
    shell.show(Form(say("print.template"), [kind, file_question(shell, "ours.toml")], save))


def tell_written(shell: Shell, path: Path, remarks: Sequence[str | None] = ()) -> None:
    text = joined([say("account.wrote", path=path.absolute()), *remarks], "lines")
    shell.show(Notice(say("screen.done"), text, [("o", say("do.open"), partial(open_in_viewer, path))]))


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
        raise FileError(say("error.no-viewer", path=path.absolute())) from None
