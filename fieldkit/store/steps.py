"""Many changes that are undone together: a step of a user's, or the edits of an import."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from fieldkit.records import kinds
from fieldkit.records.kinds import KINDS
from fieldkit.store import claims, edits, names, twins
from fieldkit.store.changes import change
from fieldkit.store.file import Store, now
from fieldkit.store.versions import Versions


@dataclass
class Step:
    id: int
    rows: int = 0
    """How many records it changed or answered for. With none, no step is stored."""


@contextmanager
def step(store: Store, action: str) -> Iterator[Step]:
    """One transaction, in which every edit belongs to the step."""
    own = Step(store.new_id())
    with store.writing(), edits.acting(store, "user", own.id):
        store.insert(kinds.STEP.table, {"id": own.id, "action": action, "at": now(), "who": store.who})
        yield own
        store.run("UPDATE main.step SET rows = ? WHERE id = ?", [own.rows, own.id])
        store.run("DELETE FROM main.step WHERE id = ? AND rows = 0", [own.id])


def in_force(store: Store, restoring: int | None = None) -> set[int]:
    """An import that was undone on one laptop and built on by another is in force, but is redone when restored."""
    steps = store.column("SELECT id FROM main.step WHERE NOT deleted")
    undone = store.column("SELECT id FROM main.import_batch WHERE deleted AND id = ?", [restoring])
    return {*Versions(store).in_force(), *steps} - set(undone)


def follow_undoing(store: Store, before: set[int]) -> None:
    """Reverse the edits of the batches that were in force `before` and are no longer, and redo the opposite ones."""
    after, versions = in_force(store), Versions(store)

    def age(batch: int) -> int:
        return len(versions.ancestry([batch])) if batch in versions.records else 0

    if after - before:
        twins.regroup(store)
    for batch in sorted(before - after, key=age, reverse=True):
        _replay(store, batch, after, backwards=True)
    for batch in sorted(after - before, key=age):
        _replay(store, batch, after, backwards=False)
    if in_force(store) != after:  # the step had itself restored an import
        follow_undoing(store, after)
    twins.regroup(store)
    names.refresh_canonical(store)
    claims.refresh(store)


def _replay(store: Store, batch: int, holding: set[int], backwards: bool) -> None:
    """A field that has been changed again since, or that someone else gave the same value, is left as it is."""
    kind_of = dict(store.tuples("SELECT id, kind FROM main.edit WHERE batch = ?", [batch]))
    made = edits.edits_where(store, "batch = ? AND origin != 'undo'", [batch])
    later = set(Versions(store).holding(batch))
    with edits.acting(store, "undo", batch):
        for edit in reversed(made) if backwards else made:
            kind = KINDS[kind_of[edit.id]]
            row = store.get(kind, edit.row_id)
            expected, wanted = (edit.new, edit.old) if backwards else (edit.old, edit.new)
            heads = [
                e
                for e in edits.heads(edits.edits_of(store, kind, edit.row_id, edit.field))
                if e.new == expected
            ]
            seconded = any(e.origin in ("user", "import") and e.batch in (None, *holding) for e in heads)
            overtaken = any(e.origin == "import" and e.batch in later for e in heads)
            if expected != wanted and heads and not (seconded if backwards else overtaken):
                change(store, kind, row, edits.columns_of(kind, edit.field, wanted))
