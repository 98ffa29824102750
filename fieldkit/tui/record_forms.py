"""The form for any kind of record, built from its fields."""

from collections.abc import Mapping, Sequence
from functools import partial

from fieldkit.records import kinds
from fieldkit.records.fields import Field, Record
from fieldkit.records.kinds import KINDS, PARAGRAPHS, Kind
from fieldkit.records.vocabulary import sort_key
from fieldkit.store import Store, listing, names, writes
from fieldkit.store.selection import Selection, period_edge
from fieldkit.tui.days import Days
from fieldkit.tui.form import Form, Question, Texts, in_words
from fieldkit.tui.shell import Shell
from fieldkit.wording import capital, choice, decimal, has_words, joined, say

HIDDEN = {"same_as", "set_id", "fish_id", "flag", "extra", "unread", "joined_to", "shoreline"}
_UNITS = {"c": "°C", "m2": "m²"}


def label_of(field: Field) -> str:
    unit = _UNITS.get(field.unit, field.unit)
    return say("ask.with-unit", label=field.label, unit=unit) if unit else field.label


def known_names(store: Store, kind: Kind) -> list[str]:
    return sorted({thing["name"] for thing in names.named(store, kind)}, key=sort_key)


def typed_form(field: Field, value: object, days: Days) -> str:
    if field.type == "date":
        return days.written(str(value or ""))
    return decimal(field.show(value)) if field.type in ("real", "radii") else field.show(value)


def question_for(store: Store, field: Field, shown: Record, days: Days) -> Question:
    name = field.name.removesuffix("_id")
    hint = say(f"hint.{field.name}") if has_words(f"hint.{field.name}") and field.type != "date" else ""
    asked = Question(name, label_of(field), "", hint, required=field.required, check=field.read)
    if field.type == "ref":
        asked.text, asked.known, asked.check = (
            shown.get(name) or "",
            known_names(store, KINDS[field.topic]),
            None,
        )
        return asked
    asked.text = typed_form(field, shown.get(name), days)
    if field.type == "date":
        asked.hint, asked.check = days.hint(), days.stored
    elif field.type in ("bool", "choice", "maturity"):
        others = ["yes", "no"] if field.type == "bool" else ["immature", "mature", *"0123456789"]
        asked.choices = in_words(field.choices or others)
    elif field in PARAGRAPHS:
        asked.size = "long"
    return asked


def questions_for(store: Store, kind: Kind, shown: Record, order: Sequence[str] = ()) -> list[Question]:
    fields = [field for field in kind.own_fields if field.name not in HIDDEN]
    if kind is kinds.SET:
        fields.insert(0, kinds.STATION.fields["water_id"])
    days = Days(store)
    asked = {one.name: one for one in (question_for(store, field, shown, days) for field in fields)}
    return [asked[name] for name in order or asked]


def selection_questions(store: Store, selection: Selection, wanted: Sequence[str]) -> list[Question]:
    days, found = Days(store), []
    for name in wanted:
        asked = Question(name, say(f"setting.{name}"), getattr(selection, name) or "")
        if name in KINDS:
            asked.choices = {thing: thing for thing in known_names(store, KINDS[name])}
        elif name in ("sex", "purpose"):
            asked.choices = in_words((kinds.FISH if name == "sex" else kinds.SET).fields[name].choices)
        else:
            asked.text, asked.check = days.written(asked.text), partial(_period, days)
            asked.hint = say("hint.period")
        found += [asked] * bool(asked.choices or name not in KINDS)
    return found


def _period(days: Days, text: str) -> str:
    if len(text.strip()) > len("2024-04") or "/" in text or "." in text:
        return days.stored(text)
    period_edge(text, "since")
    return text


def selection_of(store: Store, texts: Texts, before: Selection | None = None) -> Selection:
    """Takes its own answers out of `texts`."""
    given = {name: texts.pop(name) or None for name in list(texts) if name in Selection.__dataclass_fields__}
    given |= {end: _period(Days(store), day) for end in ("since", "until") if (day := given.get(end))}
    selection = Selection(**(vars(before or Selection()) | given))
    selection.resolved(store)
    return selection


def selection_in_words(store: Store, selection: Selection) -> list[str]:
    days = Days(store)
    return [
        choice(value)
        if name in ("sex", "purpose")
        else days.written(value)
        if name in ("since", "until")
        else value
        for name, value in vars(selection).items()
        if value
    ]


def new_names(store: Store, texts: Mapping[str, str]) -> str | None:
    """A question, if saving would add a name beside others of its kind. It may be a slip."""
    water = next(iter(names.matching(store, kinds.WATER, texts.get("water", ""))), {}).get("canonical_id")
    new = [
        say("ask.new-name", kind=say(f"kind.{name}"), name=text)
        for name, text in texts.items()
        if text and name in KINDS and KINDS[name].named and names.live_rows(store, KINDS[name])
        if not names.matching(store, KINDS[name], text, water if name == "station" else None)
    ]
    return joined([*new, say("ask.add-new", n=len(new))], "sentences") if new else None


def as_values(store: Store, kind: Kind, texts: Mapping[str, str], water: str | None = None) -> Record:
    """Inside a transaction: typed text as a record's values, with new parents added."""
    values: Record = {}
    for name, text in texts.items():
        field = kind.fields.get(name) or kind.fields.get(f"{name}_id")
        if name == "station" and text:
            water_id = writes.named_id(store, kinds.WATER, texts.get("water") or water or "")
            values["station_id"] = writes.named_id(store, kinds.STATION, text, water_id)
        elif field and field.type == "ref":
            values[field.name] = writes.named_id(store, KINDS[field.topic], text) if text else None
        elif field:
            values[name] = Days(store).stored(text) if field.type == "date" and text else text
    return values


def add_form(shell: Shell, kind: Kind, parents: Record | None = None) -> None:
    store = shell.store
    assert store

    def save(texts: Texts) -> None:
        with store.writing():
            writes.add(store, kind, as_values(store, kind, texts) | (parents or {}))

    waters = known_names(store, kinds.WATER)
    questions = questions_for(store, kind, {"water": waters[0]} if len(waters) == 1 else {})
    title = say("screen.new", kinds=say(f"list.{kind.name}"))
    shell.show(Form(title, questions, save, doubt=partial(new_names, store)))


def edit_form(shell: Shell, kind: Kind, row_id: int) -> None:
    """Only the fields that are changed are saved, so that a merge does not see edits that nobody meant."""
    store = shell.store
    assert store
    row, describe = store.get(kind, row_id), listing.Describer(store)
    described = describe(kind, row)
    questions = questions_for(store, kind, described | {name: row[name] for name in kind.fields})
    before = {question.name: question.text.strip() for question in questions}

    def save(texts: Texts) -> None:
        changed = {name: text for name, text in texts.items() if text != before[name]}
        if "station" in texts and changed.keys() & {"water", "station"}:
            changed |= {name: texts[name] for name in ("water", "station")}
        with store.writing():
            writes.edit(store, kind, row_id, as_values(store, kind, changed))

    flag = say("tell.flagged", flag=described["flag"]) if described.get("flag") else ""
    title = f"{capital(say(f'kind.{kind.name}'))}: {describe.title(kind, row)}"
    shell.show(Form(title, questions, save, flag, doubt=partial(new_names, store)))
