"""Rows that left in an export and come back. Each is judged against the values that it left with."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import islice, product

import numpy as np
from numpy.typing import NDArray

from fieldkit.errors import InputError
from fieldkit.records import kinds
from fieldkit.records.fields import Record, Value
from fieldkit.records.kinds import Kind
from fieldkit.records.row_hashes import hashes_in, row_hash
from fieldkit.store import Store, edits, writes
from fieldkit.store.as_read import Meant, columns_of_rows, values_held
from fieldkit.tables import laboratory_rows
from fieldkit.tables.batches import Batch
from fieldkit.tables.headers import CATCH_FIELDS
from fieldkit.tables.revision import Revision
from fieldkit.tables.sheet import Sheet

_MOST_PASTS = 5000
_FIELD_OF = {definition.name: field for field, definition in CATCH_FIELDS.items()}


def exported_id(text: str | None, kind: Kind) -> int:
    """The id in a cell of one of fieldkit's own exports; 0 for anything else, such as a station's own numbers."""
    if not text or not text.startswith(f"{kind.name}-"):
        return 0
    try:
        return kinds.parse_id(text)[1]
    except InputError:
        return 0


class Past:
    """The values that some stored rows have had."""

    def __init__(self, store: Store, kind: Kind, ids: Sequence[int], meant: Meant) -> None:
        self._kind, self._meant = kind, meant
        self._history = values_held(store, kind, ids)

    def news(self, row: Record, said: Mapping[str, Value], carried_hash: str = "") -> tuple[Record, set[str]]:
        """The cells that were changed since the row left, and which of those a person has changed here too.

        Where the hash does not tell how it left, a blank or an earlier value of its field counts as unchanged.
        """
        history = self._history.get(row["id"], [])
        held: dict[str, list[Value]] = defaultdict(list)
        for edit in history:
            for name, value in edits.columns_of(self._kind, edit.field, edit.new).items():
                held[name] += [] if value in held[name] else [value]
        base = self._base(row, held, carried_hash) if carried_hash else None
        news, disputed = {}, set()
        for name, value in said.items():
            if self._among(name, value, [row[name], *([base[name]] if base else [None, *held[name]])]):
                continue
            if base and base[name] != row[name]:
                own = [edit for edit in history if name in self._kind.units[edit.field]]
                if any(edit.origin == "import" and edit.new == value for edit in own):
                    continue  # taken from this export before, and corrected since
                if any(edit.origin == "user" for edit in edits.heads(own)):
                    disputed.add(name)
            news[name] = value
        return news, disputed

    def _among(self, name: str, value: Value, values: list[Value]) -> bool:
        return self._meant.value(name, value) in [self._meant.value(name, other) for other in values]

    def _base(self, row: Record, held: Mapping[str, list[Value]], carried_hash: str) -> Record | None:
        pasts = (row | dict(zip(held, values, strict=True)) for values in product(*held.values()))
        return next(
            (
                past
                for past in (row, *islice(pasts, _MOST_PASTS))
                if row_hash(self._kind, past) == carried_hash
            ),
            None,
        )

    def reading_news(self, said: laboratory_rows.Said) -> dict[int, Record]:
        return {own: self.news(stored, values)[0] for own, (_, stored, values) in said.items()}


def own_ids(store: Store, sheet: Sheet, batch: Batch) -> NDArray[np.int64]:
    """The id that each row came with, or 0. Of rows copied with one id, the likest keeps it; the rest are new fish."""
    given = sheet.column("id").take(batch.rows)
    ids = np.array([exported_id(text, batch.kind) for text in given.values], dtype=np.int64)[given.codes]
    values, counts = np.unique(ids[ids != 0], return_counts=True)
    copies = defaultdict(list)
    for n in np.flatnonzero(np.isin(ids, values[counts > 1])).tolist():
        copies[int(ids[n])].append(n)
    for row_id, rows in copies.items():
        stored = store.find(batch.kind, row_id) or {}
        ids[rows] = 0
        ids[max(rows, key=lambda n: sum(c[n] == stored.get(name) for name, c in batch.columns.items()))] = (
            row_id
        )
    return ids


def revise(store: Store, sheet: Sheet, batch: Batch, revision: Revision, meant: Meant) -> None:
    """`batch` holds rows that are stored under its ids."""
    kind, ids = batch.kind, batch.ids.tolist()
    names = [name for name in batch.columns if name != "flag"]
    stored, said = meant.table(columns_of_rows(store, kind, ids, names)), meant.table(batch.table(names))
    differing = np.flatnonzero(np.any([stored[name] != said[name] for name in names], axis=0)).tolist()
    past, hashes = Past(store, kind, batch.ids[differing].tolist(), meant), sheet.column("row_hash")
    for n in differing:
        row, at = store.get(kind, ids[n]), int(batch.rows[n])
        values = {
            name: said[name][n]
            for name in names
            if said[name][n] is not None or sheet.is_empty(_FIELD_OF.get(name, name), at)
        }
        news, disputed = past.news(row, values, hashes_in(hashes[at])[1])
        for name, value in (writes.lapsed_queries(row, news) | news).items():
            revision.note(kind, ids[n], name, row[name], value)
        revision.disputing |= {(ids[n], name) for name in disputed}
    if kind is kinds.FISH:
        revise_readings(store, sheet, batch.rows.tolist(), ids, revision, meant)


def revise_readings(
    store: Store, sheet: Sheet, rows: Sequence[int], fish_ids: Sequence[int], revision: Revision, meant: Meant
) -> None:
    laboratory_rows.revise(
        store,
        sheet,
        rows,
        fish_ids,
        revision,
        lambda kind, said: Past(store, kind, list(said), meant).reading_news(said),
    )
