"""The digest that format 1 gave a sheet, by which its imports are known again. Never change it.

Format 1 gave a row the top 16 bits of its set's id, and 47 bits hashed from its set, its values and its
number among identical rows. The digest is of those ids.
"""

import hashlib
from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from fieldkit.records.ids import hashed_id
from fieldkit.records.matching import occurrences
from fieldkit.tables.batches import Batch
from fieldkit.tables.column import Column
from fieldkit.tables.sheet import Sheet

_HASH_BITS = np.uint64((1 << 47) - 1)
_FIELDS = (
    "species_id mesh_mm length_cm length_type weight_g sex maturity gonad_g age age_structure envelope tag tag2 "
    "mark fate random notes extra count checked lower_cm upper_cm plus_group"
)


def digest(sheet: Sheet, batches: list[Batch], mended: bool) -> str:
    """The batches' ids are those that the rows came with."""
    found = hashlib.blake2b(digest_size=16)
    for batch in batches:
        columns = {name: batch.columns[name] for name in _FIELDS.split() if name in batch.columns}
        if batch.kind.name == "fish":
            columns |= {
                name: sheet.fields[name].take(batch.rows)
                for name in ("radius", "annuli")
                if name in sheet.fields
            }
        hashes = _content_hashes(batch.kind.name, columns, batch.set_ids)
        ids = _ids_of(batch.set_ids, hashes, occurrences(hashes).astype(np.uint64))
        found.update(np.sort(np.where(batch.ids != 0, batch.ids, ids)).astype("<i8").tobytes())
    found.update(bytes([mended]))
    return found.hexdigest()


def _content_hashes(
    kind: str, columns: Mapping[str, Column], set_ids: NDArray[np.int64]
) -> NDArray[np.uint64]:
    """A sum over the fields that have a value, so that column order and blank columns do not matter."""
    total = mixed(set_ids.astype(np.uint64) ^ np.uint64(hashed_id(kind)))
    for name, column in columns.items():
        parts = [0 if value is None else hashed_id(name, value) for value in column.values]
        total += np.array(parts, dtype=np.uint64)[column.codes]
    return total


def _ids_of(
    set_ids: NDArray[np.int64], hashes: NDArray[np.uint64], numbers: NDArray[np.uint64]
) -> NDArray[np.int64]:
    own = mixed(mixed(hashes) + numbers) & _HASH_BITS
    return ((set_ids.astype(np.uint64) & ~_HASH_BITS) | own).astype(np.int64)


def mixed(values: NDArray[np.uint64]) -> NDArray[np.uint64]:
    """The finaliser of SplitMix64 (Steele, Lea and Flood 2014)."""
    values = (values ^ (values >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    values = (values ^ (values >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return values ^ (values >> np.uint64(31))
