"""Stored rows that a later version of their sheet still has, in a row that cannot be read."""

from collections import defaultdict

import numpy as np
from numpy.typing import NDArray

from fieldkit.records import kinds
from fieldkit.records.ids import normal_name
from fieldkit.records.kinds import Kind
from fieldkit.records.likeness import TELLING
from fieldkit.records.matching import Table
from fieldkit.store import Store, names
from fieldkit.store.packing import AMONG, among
from fieldkit.tables import catch_rows
from fieldkit.tables.sheet import Sheet

_SIZES = ("length", "weight", "tag", "count", "total", "catch", "class", "lower", "mid")
_MOST_SCORED = 4_000_000
"""Pairs of a bad and a stored row. Beyond this they are not told apart, and all the stored ones stay."""


def behind_bad_rows(store: Store, sheet: Sheet, kind: Kind, old: Table) -> NDArray[np.bool_]:
    """Each bad row stands for at most one old row: the likest of those that its readable cells do not contradict.

    A row with nothing in the columns of sizes is a note, and stands for none.
    """
    sized = [cells.present() for name, cells in sheet.cells_of.items() if name in _SIZES]
    bad, count = np.flatnonzero(sheet.bad() & np.any(sized, axis=0)), len(old["set_id"])
    if not count or not len(bad) or len(bad) * count > _MOST_SCORED:
        return np.full(count, len(bad) > 0)
    before, after = _comparable(store, sheet, kind, old, bad)
    score = np.ones((len(bad), count), dtype=np.float32)
    for name, values in after.items():
        codes: dict[object, int] = defaultdict(lambda: len(codes), {None: 0})  # noqa: B023
        ours, theirs = (np.array([codes[value] for value in own]) for own in (before[name], values))
        both = (theirs[:, None] > 0) & (ours > 0)
        score += np.where(both, np.where(theirs[:, None] == ours, 1, -np.inf), 0)
    found = np.zeros(count, dtype=bool)
    for row in np.argsort(-score.max(axis=1), kind="stable"):
        open_to_it = np.where(found, 0, score[row])
        found[open_to_it.argmax()] |= open_to_it.max() > 0
    return found


def _comparable(
    store: Store, sheet: Sheet, kind: Kind, old: Table, bad: NDArray[np.int64]
) -> tuple[dict[str, list[object]], dict[str, list[object]]]:
    """The old rows and the bad ones, by date, species and sizes."""
    read = catch_rows.stored_columns(sheet, kind, bad)
    sizes = [name for name in TELLING[kind.name] if name in read and name in old]
    before = {name: old[name].tolist() for name in sizes}
    after = {name: read[name].objects().tolist() for name in sizes}
    sets = old["set_id"].tolist()
    days = dict(store.tuples(f"SELECT id, date FROM net_set WHERE id {AMONG}", [among(set(sets))]))
    species = {
        name: rows[0]["canonical_id"] for name, rows in names.by_name(store, kinds.SPECIES).items() if name
    }
    before |= {"date": [days.get(own) for own in sets], "species": old["species_id"].tolist()}
    after |= {
        "date": sheet.column("date").take(bad).objects().tolist(),
        "species": [
            species.get(normal_name(name or "")) for name in sheet.column("species").take(bad).objects()
        ],
    }
    return before, after
