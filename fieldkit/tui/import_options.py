"""The reading options of an import, as a form and as a saved file."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from fieldkit.records.dates import ORDERS
from fieldkit.records.kinds import KINDS
from fieldkit.tables.options import COLUMNS, ReadOptions, pairs
from fieldkit.tui.days import Days
from fieldkit.tui.dialogs import Choice, Item
from fieldkit.tui.form import Form, Question, Texts, in_words
from fieldkit.tui.import_trial import Trial
from fieldkit.tui.picker import Picker
from fieldkit.tui.printing import file_question
from fieldkit.tui.record_forms import known_names
from fieldkit.tui.shell import Shell
from fieldkit.wording import say

_FOR_ALL_ROWS = ("water", "station", "species", "gear", "date")
_CLOSED = {"dates": ORDERS, "calendar": ("gregorian", "ethiopian"), "decimal": (".", ","), "columns": COLUMNS}
_SEVERAL = ("sheet", "missing", "code", "set")


def ask_options(shell: Shell, trial: Trial, then: Callable[[], object]) -> None:
    store, options = shell.store, trial.request.options
    assert store
    questions = [
        Question(
            f"every {name}",
            say("ask.every-row", label=say(f"field.{name}")),
            options.set.get(name, ""),
            known=known_names(store, KINDS[name]) if name in KINDS else (),
        )
        for name in _FOR_ALL_ROWS
    ]
    questions += [
        Question(name, say(f"setting.{name}"), getattr(options, name) or "", choices=in_words(values))
        for name, values in _CLOSED.items()
    ]
    others = {name: value for name, value in options.set.items() if name not in _FOR_ALL_ROWS}
    listed = (
        options.sheet,
        options.missing,
        *([f"{k}={v}" for k, v in given.items()] for given in (options.code, others)),
    )
    questions += [
        Question(name, say(f"setting.{name}"), "; ".join(texts), say(f"hint.read-{name}"))
        for name, texts in zip(_SEVERAL, listed, strict=True)
    ]
    modes = {mode: say(f"setting.{mode}") for mode in ("add", "replace")}
    questions += [
        Question(
            "encoding",
            say("setting.encoding"),
            options.encoding or "",
            known=("utf-8", "cp1252", "cp1254", "cp1256"),
        ),
        Question("fill_down", say("setting.fill_down"), "yes" * options.fill_down, choices=in_words(["yes"])),
        Question("mode", say("ask.mode"), trial.request.mode or "", choices=modes),
    ]

    def save(texts: Texts) -> Callable[[], object]:
        several = {
            name: [part.strip() for part in texts[name].split(";") if part.strip()] for name in _SEVERAL
        }
        given = {name: texts[f"every {name}"] for name in _FOR_ALL_ROWS if texts[f"every {name}"]}
        if len(given.get("date", "")) > len("2024-04"):
            given["date"] = Days(store).stored(given["date"])
        chosen: dict[str, Any] = {name: texts[name] or None for name in (*_CLOSED, "encoding")}
        chosen |= several | {
            "code": pairs(several["code"], "sex:1=M"),
            "set": pairs(several["set"], "purpose=commercial") | given,
        }
        mode: Any = texts["mode"] or None
        trial.request = replace(
            trial.request, mode=mode, options=replace(options, fill_down=bool(texts["fill_down"]), **chosen)
        )
        return then

    shell.show(Form(say("do.options"), questions, save, verb="do.preview"))


def choose_saved(shell: Shell, trial: Trial, then: Callable[[], object]) -> None:
    def load(path: Any) -> None:
        trial.request = replace(trial.request, options=ReadOptions().over(path))
        then()

    def save(texts: Texts) -> None:
        trial.request.options.save(shell.path.parent / texts["out"])

    saving, loading = say("do.save-choices"), say("do.load-choices")
    name = file_question(shell, f"{trial.tables[0].stem}.mapping.json")
    items = [
        Item(saving, partial(shell.show, Form(saving, [name], save))),
        Item(loading, lambda: shell.show(Picker(loading, load, {".json"}, shell.path.absolute().parent))),
    ]
    shell.show(Choice(say("do.choices"), items))
