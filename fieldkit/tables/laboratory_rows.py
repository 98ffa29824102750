"""The scale readings and further age readings that a sheet gives beside its fish."""

from collections.abc import Callable, Iterator, Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from fieldkit.records import kinds
from fieldkit.records.fields import Record
from fieldkit.records.kinds import Kind
from fieldkit.store import Store, imports, laboratory, writes
from fieldkit.tables.column import Column
from fieldkit.tables.revision import Revision
from fieldkit.tables.sheet import Sheet

Said = dict[int, tuple[int, Record, Record]]
"""By the id of a reading: its fish, the stored reading, and what the sheet says."""


def _slots(sheet: Sheet) -> Iterator[tuple[Kind, int, dict[str, str]]]:
    """Each reading that the sheet has columns for: its number, and the sheet's field for each of its own."""
    slots = [(kinds.READING, 1, {"radius_mm": "radius", "annuli_mm": "annuli"})]
    for n in range(1, kinds.MOST_AGEINGS + 1):
        slots.append((kinds.AGEING, n, {name: f"{name}_{n}" for name in ("age", "reader", "structure")}))
    for kind, number, fields in slots:
        if own := {name: field for name, field in fields.items() if field in sheet.fields}:
            yield kind, number, own


def columns_of(sheet: Sheet) -> dict[str, Column]:
    return {field: sheet.fields[field] for _, _, fields in _slots(sheet) for field in fields.values()}


def _key(kind: Kind, fish_id: int, number: int) -> Record:
    return {"fish_id": fish_id, "number": number} if kind is kinds.AGEING else {"fish_id": fish_id}


def store_new(store: Store, sheet: Sheet, rows: NDArray[np.int64], fish_ids: NDArray[np.int64]) -> None:
    for kind, number, fields in _slots(sheet):
        given = sheet.has(*fields.values())[rows]
        keys = [_key(kind, own, number) for own in fish_ids[given].tolist()]
        values = zip(
            *(sheet.fields[field].take(rows[given]).objects().tolist() for field in fields.values()),
            strict=True,
        )
        records = [
            (writes.key_id(kind, key), *key.values(), *own) for key, own in zip(keys, values, strict=True)
        ]
        imports.insert_many(store, kind, ["id", *_key(kind, 0, 0), *fields], records, len(records))


def revise(
    store: Store,
    sheet: Sheet,
    rows: Sequence[int],
    fish_ids: Sequence[int],
    revision: Revision,
    changes: Callable[[Kind, Said], Mapping[int, Record]],
) -> None:
    """For fish that are stored already. `changes` says which of the sheet's values are news for stored readings."""
    for kind, number, fields in _slots(sheet):
        known = laboratory.readings_of(store, kind, fish_ids)
        said: Said = {}
        for row, fish_id in zip(rows, fish_ids, strict=True):
            values = {name: sheet.fields[field][row] for name, field in fields.items()}
            if stored := known.get(fish_id, {}).get(number):
                said[stored["id"]] = (fish_id, stored, values)
            elif news := {name: value for name, value in values.items() if value is not None}:
                key = _key(kind, fish_id, number)
                revision.blank_readings[writes.key_id(kind, key)] = (kind, key)
                for name, value in news.items():
                    revision.note(kind, writes.key_id(kind, key), name, None, value, fish_id)
        for row_id, news in changes(kind, said).items():
            fish_id, stored, _ = said[row_id]
            for name, value in news.items():
                revision.note(kind, row_id, name, stored[name], value, fish_id)
