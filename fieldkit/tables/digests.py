"""What a version of a sheet is known by: its cells as they stand, and the values that they were read to."""

import hashlib
import json
from collections.abc import Iterable, Mapping

import numpy as np

from fieldkit.records import kinds, likeness
from fieldkit.records.fields import LONGEST_TEXT, Record
from fieldkit.tables.batches import Batch
from fieldkit.tables.column import Column
from fieldkit.tables.format_1 import mixed
from fieldkit.tables.grid import Grid


def _digest(about: object, columns: Iterable[tuple[str, Column]]) -> str:
    digest = hashlib.blake2b(json.dumps(about).encode(), digest_size=16)
    for name, column in columns:
        if any(value is not None for value in column.values):
            digest.update(json.dumps([name, column.values]).encode())
            digest.update(column.codes.astype("<i4").tobytes())
    return digest.hexdigest()


def cells_digest(grid: Grid) -> str:
    """Part of the file format. It leaves out the file's name, encoding and delimiter, and how anything is read."""
    rows = hashlib.blake2b(grid.row_numbers.astype("<i8").tobytes()).hexdigest()
    return _digest(rows, zip(grid.headers, grid.columns, strict=True))


def headers_of(grid: Grid) -> str:
    return json.dumps(grid.headers, ensure_ascii=False)[:LONGEST_TEXT]


def reading_digest(batches: list[Batch], sets: Mapping[int, Record], readings: Mapping[str, Column]) -> str:
    columns = [
        (f"{b.kind.name} {name}", b.columns[name])
        for b in batches
        for name in sorted(b.columns.keys() - {"flag"})
    ]
    return _digest(
        sorted((own, sorted(record.items())) for own, record in sets.items()), [*columns, *readings.items()]
    )


def sketch(batches: list[Batch]) -> str:
    """The lowest hashes of each set's fish as a whole, and of short runs of its weighed fish in order of size.

    They leave out date, place and order, so copies of a sheet share them. Part of the file format.
    """
    fish = next(batch for batch in batches if batch.kind is kinds.FISH)
    if "length_cm" not in fish.columns or not len(fish):
        return ""
    blank = Column.constant(None, len(fish))
    length, weight = (
        np.nan_to_num(fish.columns.get(name, blank).floats()) for name in ("length_cm", "weight_g")
    )
    sets = np.unique(fish.set_ids, return_inverse=True)[1]
    order = np.lexsort((weight, length, sets))
    sets, weighed = sets[order], (length * weight)[order] > 0
    own = mixed(mixed(length[order].view(np.uint64)) + weight[order].view(np.uint64))
    starts, size = np.flatnonzero(np.diff(sets, prepend=-1)), np.bincount(sets)
    measures = np.bincount(sets, (length > 0)[order] * 1.0 + weighed)
    parts = [mixed(np.add.reduceat(own, starts))[measures >= 5]]
    # The larger a set, the longer the run that other sets will not have by chance.
    for extra, (least, most) in enumerate(((1, 5 if len(own) > 300 else 40), (2, 60), (40, len(own)))):
        first = np.flatnonzero(weighed & (least <= size[sets]) & (size[sets] <= most))
        first = first[first + extra < (starts + size)[sets[first]]]
        parts.append(mixed(np.sum([own[first + n] for n in range(extra + 1)], axis=0, dtype=np.uint64)))
    hashes = np.concatenate(parts)
    lowest = np.unique(np.partition(hashes, min(4096, len(hashes) - 1))[:4096]) if len(hashes) else hashes
    return " ".join(f"{value >> 16:012x}" for value in lowest[: likeness.SKETCH_SIZE].tolist())
