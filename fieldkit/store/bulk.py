"""Changing, moving or deleting many records as one step, which is undone by deleting it."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from fieldkit.errors import InputError
from fieldkit.progress import Progress, silent
from fieldkit.records import kinds
from fieldkit.records.fields import Value
from fieldkit.records.kinds import BATCH_KINDS, CATCH_KINDS, Kind, parse_id
from fieldkit.store import steps, writes
from fieldkit.store.file import Store
from fieldkit.wording import say


@dataclass(frozen=True)
class Changed:
    id: str | None
    """The step, or None if nothing changed."""
    records: int
    changed: int


def change_all(
    store: Store,
    records: Iterable[tuple[Kind, int]],
    values: Mapping[str, Value],
    action: str = "edit",
    progress: Progress = silent,
) -> Changed:
    """All or nothing: one record that cannot take the values stops the whole."""
    chosen = list(dict.fromkeys(records))
    if not chosen:
        raise InputError(say("error.none-chosen"))
    with steps.step(store, action) as step:
        for n, (kind, row_id) in enumerate(chosen):
            progress(say("step.changing-records"), n / len(chosen))
            if kind in BATCH_KINDS or (action == "move" and kind not in CATCH_KINDS):
                raise InputError(
                    say(
                        f"error.cannot-{'move' if action == 'move' else 'change-many'}",
                        kind=kind.plural_in_words,
                    )
                )
            try:
                step.rows += bool(writes.edit(store, kind, row_id, values))
            except InputError as error:
                raise InputError(say("error.one-of-many", id=kind.public_id(row_id), cause=error)) from None
    return Changed(kinds.STEP.public_id(step.id) if step.rows else None, len(chosen), step.rows)


def move_all(
    store: Store, records: Iterable[tuple[Kind, int]], set_id: str, progress: Progress = silent
) -> Changed:
    kind, row_id = parse_id(set_id)
    if kind is not kinds.SET:
        raise InputError(say("error.not-a-set", id=set_id))
    return change_all(store, records, {"set_id": row_id}, "move", progress)
