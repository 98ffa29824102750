"""What a station and a user choose once: the fish line's fields, and this computer's preferences."""

from functools import partial

from fieldkit import preferences
from fieldkit.records import kinds
from fieldkit.records.protocol import LINE_FIELDS
from fieldkit.store import listing, writes
from fieldkit.store.file import who_is_working
from fieldkit.tui.days import ORDERS, Days
from fieldkit.tui.dialogs import Choice, Item
from fieldkit.tui.form import Form, Question, Texts, in_words
from fieldkit.tui.gang import Gang
from fieldkit.tui.record_forms import questions_for
from fieldkit.tui.shell import Shell
from fieldkit.wording import say

_UNITS = ("length_unit", "weight_unit", "length_type", "calendar")


def choose_set_up(shell: Shell) -> None:
    store = shell.store
    assert store
    items = [
        Item(say("screen.protocol"), partial(_edit_protocol, shell)),
        Item(say("screen.gang"), lambda: shell.show(Gang(store))),
        Item(say("screen.preferences"), partial(_edit_preferences, shell)),
    ]
    shell.show(Choice(say("task.set-up"), items))


def name_question() -> Question:
    hint = say("hint.your-name")
    return Question("your_name", say("ask.your-name"), str(preferences.recall().get("name", "")), hint)


def keep_name(shell: Shell, texts: Texts) -> None:
    assert shell.store
    preferences.remember(name=texts.pop("your_name"))
    shell.store.who = who_is_working()


def _edit_preferences(shell: Shell) -> None:
    assert shell.store

    def save(texts: Texts) -> None:
        keep_name(shell, texts)
        preferences.remember(**texts)

    order = Question(
        "dates", say("setting.dates"), Days(shell.store).order, choices=in_words(ORDERS), required=True
    )
    shell.show(Form(say("screen.preferences"), [name_question(), order], save))


def _edit_protocol(shell: Shell) -> None:
    store = shell.store
    assert store
    protocol = listing.protocol_of(store)
    shown = {**vars(protocol), "fields": " ".join(protocol.fields)}
    fields = {name: say(f"line.{name}") for name in LINE_FIELDS}
    order = [
        Question(
            str(n),
            say("ask.nth-field", n=n + 1),
            [*protocol.fields, *[""] * n][n],
            choices=fields,
            required=not n,
        )
        for n in range(len(fields))
    ]

    def save(texts: Texts) -> None:
        texts["fields"] = " ".join(filter(None, (texts.pop(question.name) for question in order)))
        writes.add(store, kinds.PROTOCOL, {name: text for name, text in texts.items() if text != shown[name]})

    intro = say("tell.protocol")
    shell.show(
        Form(say("screen.protocol"), order + questions_for(store, kinds.PROTOCOL, shown, _UNITS), save, intro)
    )
