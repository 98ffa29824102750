"""What can be done to the records of the table. A change to any number of them is one step, which can be undone."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from textual.geometry import Offset

from fieldkit.errors import InputError
from fieldkit.present.records_in_words import counted, history_lines
from fieldkit.progress import Progress, silent
from fieldkit.records import kinds
from fieldkit.records.fields import Field, Record
from fieldkit.records.kinds import BATCH_KINDS, CATCH_KINDS, PARAGRAPHS, Kind, parse_id
from fieldkit.records.numbers import parse_number
from fieldkit.store import Store, bulk, conflicts, listing, names, writes
from fieldkit.tui.cell_editor import CellEditor
from fieldkit.tui.days import Days
from fieldkit.tui.dialogs import Choice, Item, Notice, Working, confirm
from fieldkit.tui.form import Form, Question, Texts
from fieldkit.tui.gang import Gang
from fieldkit.tui.record_forms import (
    HIDDEN,
    add_form,
    as_values,
    edit_form,
    label_of,
    new_names,
    question_for,
    selection_of,
    selection_questions,
    typed_form,
)
from fieldkit.tui.record_table import field_of
from fieldkit.tui.shell import Shell
from fieldkit.wording import say

if TYPE_CHECKING:
    from fieldkit.tui.records import Records

NOT_IN_PLACE = {*HIDDEN, *(field.name for field in PARAGRAPHS)}
_AT_ONCE = 300
_RANGED = ("length_cm", "weight_g", "mesh_mm", "age", "count", "lower_cm", "depth_m", "temp_c", "soak_hours")


def show_history(shell: Shell, kind: Kind, row_id: int) -> None:
    store = shell.store
    assert store
    title = say("screen.history", title=listing.Describer(store).title(kind, store.get(kind, row_id)))
    changes = [
        replace(change, field=label_of(field)) if (field := field_of(kind, change.field)) else change
        for change in conflicts.history(store, kind, row_id)
    ]
    shell.show(Notice(title, "\n".join(history_lines(changes, 70))))


def open_record(shell: Shell, kind: Kind, row_id: int) -> None:
    assert shell.store
    if kind in (kinds.GEAR, kinds.PANEL):
        shell.show(Gang(shell.store, shell.store.get(kind, row_id).get("gear_id", row_id)))
    else:
        edit_form(shell, kind, row_id)


def _as_one_step(
    page: "Records", values: Callable[[Store], Record], action: str = "edit"
) -> Callable[[], object] | None:
    """A few records are changed at once; many, with progress, by what this returns."""
    records = [(page.kind, row_id) for row_id in page.targets()]

    def change(store: Store, progress: Progress) -> bulk.Changed:
        with store.writing():
            return bulk.change_all(store, records, values(store), action, progress)

    def in_thread(path: Path, progress: Progress) -> bulk.Changed:
        with Store.open(path) as store:
            return change(store, progress)

    def done(changed: bulk.Changed) -> None:
        page.marked.clear()
        if changed.id:
            page.undo_steps.append(partial(writes.delete, page.store, *parse_id(changed.id)))
        page.announce(say("records.changed", n=changed.changed) if changed.id else say("record.step-empty"))
        page.refill()

    if len(records) > _AT_ONCE:
        return lambda: page.shell.show(
            Working(say("step.changing-records"), partial(in_thread, page.shell.path), done)
        )
    return partial(done, change(page.store, silent))


def _now(page: "Records", values: Callable[[Store], Record], action: str = "edit") -> None:
    if then := _as_one_step(page, values, action):
        then()


def edit_in_place(page: "Records", field: Field, row: Record, at: Offset) -> None:
    store, kind = page.store, page.kind
    question = question_for(store, field, row, Days(store))
    question.hint = say("records.for-marked", n=len(page.marked)) if page.marked else ""

    def save(text: str) -> Callable[[], object] | None:
        texts = {question.name: text}
        values = partial(as_values, kind=kind, texts=texts, water=row.get("water"))
        if fault := question.fault(text):
            raise InputError(fault)
        if field.type == "ref" and (asking := new_names(store, {"water": row.get("water") or ""} | texts)):
            return partial(confirm, page.shell, question.label, asking, partial(_now, page, values))
        return _as_one_step(page, values)

    species = names.named(store, kinds.SPECIES) if field.topic == "species" else []
    codes = {one["name"]: " ".join(filter(None, [one["code"], one["local_name"]])) for one in species}
    page.shell.show(CellEditor(question, at, save, codes))


def choose_field(page: "Records", row: Record, at: Offset) -> None:
    fields = [field for field in page.kind.own_fields if field.name not in NOT_IN_PLACE]
    items = [Item(label_of(field), partial(edit_in_place, page, field, row, at)) for field in fields]
    page.shell.show(Choice(say("ask.which-field"), items))


def _choose_set(page: "Records", intro: str, near: str | None, chosen: Callable[[int], object]) -> None:
    days, found = (
        Days(page.store),
        listing.live_sets(page.store, {}, True, "id, date, water, station, label, gear"),
    )
    found.sort(key=lambda one: one["date"] != near)
    items = [
        Item(
            " ".join(filter(None, [days.written(one["date"]), one["station"], one["label"]])),
            partial(chosen, one["id"]),
            f"{one['water']} {one['gear'] or ''}",
        )
        for one in found
    ]
    page.shell.show(Choice(say("screen.which-set"), items, intro, searched=True))


def move(page: "Records", row: Record) -> None:
    intro = say("records.move", what=counted({page.kind.plural: len(page.targets())}))
    _choose_set(page, intro, row["date"], lambda set_id: _now(page, lambda store: {"set_id": set_id}, "move"))


def add(page: "Records") -> None:
    shell, kind = page.shell, page.kind
    if kind in (kinds.GEAR, kinds.PANEL):
        shell.show(Gang(page.store))
    elif kind in CATCH_KINDS:
        _choose_set(
            page, "", (page.row or {}).get("date"), lambda set_id: add_form(shell, kind, {"set_id": set_id})
        )
    else:
        add_form(shell, kind)


def delete(page: "Records") -> None:
    store, kind, targets = page.store, page.kind, page.targets()
    one = listing.Describer(store).title(kind, store.get(kind, targets[0]))
    what = one if len(targets) == 1 else counted({kind.plural: len(targets)})

    def undo_batch() -> None:
        from fieldkit.api import delete_record

        _, warnings = delete_record(store, kind.public_id(targets[0]))
        page.undo_steps.append(partial(writes.restore, store, kind, targets[0]))
        page.announce(" ".join([say("records.undone"), *(warning.message for warning in warnings)]))
        page.refill()

    if kind in BATCH_KINDS:
        confirm(page.shell, say("do.undo"), say("records.undo-batch", what=what), undo_batch)
    else:
        asking = say("records.delete", what=what)
        confirm(
            page.shell, say("do.delete"), asking, partial(_now, page, lambda store: {"deleted": 1}, "delete")
        )


def join(page: "Records", row: Record) -> None:
    store, kind, describe = page.store, page.kind, listing.Describer(page.store)
    same_day = (
        listing.live_sets(store, {"since": row.get("date"), "until": row.get("date")})
        if kind is kinds.SET
        else None
    )
    others = [one["id"] for one in same_day or names.named(store, kind) if one["id"] != row["row_id"]]
    if not others:
        raise InputError(say("error.nothing-to-join"))
    items = [
        Item(
            describe.title(kind, store.get(kind, other)),
            partial(writes.join, store, kind, row["row_id"], other),
        )
        for other in others
    ]
    intro = say("records.join", title=describe.title(kind, store.get(kind, row["row_id"])))
    page.shell.show(Choice(say("do.join"), items, intro))


def ask_filter(page: "Records") -> None:
    store, query, days = page.store, page.query_now, Days(page.store)
    fields = [query.kind.fields[name] for name in _RANGED if name in query.kind.fields]
    ends = ("ask.at-least", "ask.at-most")
    limits = [
        Question(
            f"{field.name} {n}",
            say(key, label=label_of(field)),
            typed_form(field, query.ranges.get(field.name, (None, None))[n], days),
            check=parse_number,
        )
        for field in fields
        for n, key in enumerate(ends)
    ]

    def save(texts: Texts) -> Callable[[], None]:
        selection = selection_of(store, texts)
        typed = {field.name: [texts[f"{field.name} {n}"] for n in range(2)] for field in fields}
        ranges = {
            name: tuple(parse_number(text) if text else None for text in both)
            for name, both in typed.items()
            if any(both)
        }
        return partial(page.ask, selection=selection, ranges=ranges)

    chosen = selection_questions(
        store, query.selection, ("species", "station", "water", "gear", "purpose", "sex", "since", "until")
    )
    page.shell.show(Form(say("do.filter"), chosen + limits, save, verb="do.filter"))
