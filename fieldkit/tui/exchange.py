"""Spreadsheets in and out."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from fieldkit.assessment.exports import export
from fieldkit.cautions import Caution
from fieldkit.present.options import OPTIONS
from fieldkit.progress import Progress
from fieldkit.store import Store
from fieldkit.store.selection import Selection
from fieldkit.tables.published import copy_published
from fieldkit.tui.dialogs import Choice, Item, Working
from fieldkit.tui.form import Form, Question, Texts, in_words
from fieldkit.tui.importing import preview_import
from fieldkit.tui.picker import Picker
from fieldkit.tui.printing import file_question, tell_written
from fieldkit.tui.record_forms import selection_of, selection_questions
from fieldkit.tui.shell import Shell
from fieldkit.wording import say

TABLES = {".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xlsb", ".xls", ".ods", ".zip", ".geojson", ".json"}
_ENDINGS = {
    "xlsx": ".xlsx",
    "csv": ".csv",
    "folder": "",
    "dwca": ".zip",
    "tropfishr": ".csv",
    "lbspr": ".csv",
}


def pick_table(shell: Shell, chosen: Callable[[Path], object]) -> None:
    shell.show(Picker(say("screen.choose-table"), chosen, TABLES, shell.path.absolute().parent, folders=True))


def choose_exchange(shell: Shell) -> None:
    items = [
        Item(
            say("do.import-table"),
            partial(pick_table, shell, partial(preview_import, shell)),
            say("hint.import"),
        ),
        Item(say("do.export"), partial(_export, shell), say("hint.export")),
        Item(say("do.published"), partial(_published, shell), say("hint.published")),
    ]
    shell.show(Choice(say("task.exchange"), items))


def _published(shell: Shell) -> None:
    def save(texts: Texts) -> Callable[[], None]:
        copy_published(out := shell.path.parent / texts["out"])
        return partial(tell_written, shell, out, [say("tell.published")])

    shell.show(Form(say("do.published"), [file_question(shell, "published.csv")], save))


def _export(shell: Shell) -> None:
    store, path = shell.store, shell.path
    assert store
    questions = [
        Question("form", say("ask.format"), "xlsx", choices=in_words(_ENDINGS), required=True),
        file_question(shell, f"{path.stem}-export"),
        *selection_questions(store, Selection(), ("water", "station", "species", "since", "until")),
        Question("width", say("setting.width"), hint=say("hint.export-width"), check=OPTIONS["width"].parse),
        Question(
            "licence", say("setting.licence"), hint=say("hint.licence"), known=("CC0", "CC-BY", "CC-BY-NC")
        ),
        Question("force", say("setting.force"), hint=say("hint.force"), choices=in_words(["yes"])),
    ]

    def save(texts: Texts) -> Callable[[], None]:
        selection, out = selection_of(store, texts), path.parent / texts["out"]
        out = out if out.suffix else out.with_suffix(_ENDINGS[texts["form"]])
        width = OPTIONS["width"].read(texts["width"]) if texts["width"] else None

        def work(progress: Progress) -> list[Caution]:
            with Store.open(path) as own:
                return export(
                    own,
                    out,
                    texts["form"],
                    selection,
                    width,
                    progress,
                    bool(texts["force"]),
                    texts["licence"] or None,
                )

        return partial(
            shell.show,
            Working(
                say("do.export"),
                work,
                lambda warnings: tell_written(shell, out, [one.message for one in warnings]),
            ),
        )

    shell.show(Form(say("do.export"), questions, save, verb="do.export"))
