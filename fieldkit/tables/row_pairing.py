"""Which stored row each row of a sheet's new version is, and which of the stored rows that it lacks must stay."""

from collections.abc import Collection

import numpy as np
from numpy.typing import NDArray

from fieldkit.records import matching
from fieldkit.store import Store
from fieldkit.store.as_read import AsRead, Meant
from fieldkit.tables.bad_rows import behind_bad_rows
from fieldkit.tables.batches import Batch
from fieldkit.tables.sheet import Sheet

Mask = NDArray[np.bool_]
Positions = NDArray[np.intp]


class RowPairing:
    """`order` is that in which the old rows stood. Those that are `apart` came in from files of rejected rows."""

    def __init__(
        self, batch: Batch, old: AsRead, meant: Meant, claimed: Mask, order: Positions, apart: Collection[int]
    ) -> None:
        self._batch, self._claimed, self._order = batch, claimed, order
        self._ids = old.now["id"].astype(np.int64)
        self._before, self._after = meant.table(old.read), meant.table(batch.table())
        self._gone = (old.now["deleted"] != 0) | ~claimed
        self._apart = np.isin(self._ids, list(apart))
        self.at: Positions = np.full(len(batch), -1, dtype=np.intp)
        """For each new row, the position of its old one, or -1."""
        self.stays: Mask = np.zeros(len(old), dtype=bool)

    def as_a_version(self, store: Store, sheet: Sheet) -> int:
        """Returns how many live rows stay because they seem to be among the sheet's bad ones."""
        if not sheet.bad().any():
            self._pair(self._order, loosely=True)
            return 0

        def still_in_the_sheet(rows: Positions) -> Mask:
            lacking = {name: values[rows] for name, values in self._before.items()}
            return behind_bad_rows(store, sheet, self._batch.kind, lacking)

        # A row that was mended apart is not taken for a correction while it is still bad here.
        mended = np.flatnonzero(self._apart)
        waiting = mended[still_in_the_sheet(mended)]
        self._pair(self._order[~np.isin(self._order, waiting)], loosely=True)
        self._pair(waiting, loosely=False)
        absent = np.flatnonzero(self._claimed & ~np.isin(np.arange(len(self._ids)), self.at))
        self.stays[absent] = still_in_the_sheet(absent) | self._apart[absent]
        return int((self.stays & ~self._gone).sum())

    def as_mended_rows(self, read: Collection[int], of_sheet: Collection[int], again: bool) -> None:
        """Of the sheet that these rows were rejected from: the rows that it could `read`, and all that it claims.

        `again`: this same file of mended rows has been imported before.
        """
        free = np.flatnonzero(~np.isin(self._ids, list(read)))
        self._pair(free, loosely=again)
        gone_bad = np.isin(self._ids[free], list(of_sheet)) & ~self._apart[free]
        self._pair(free[gone_bad], loosely=True)
        self._pair(free[self._apart[free]], loosely=False, any_species=True)
        self.stays[:] = True

    def _pair(self, rows: Positions, loosely: bool, any_species: bool = False) -> None:
        """Those of these old rows, and of the new ones, that are still free."""
        rows, new = rows[~np.isin(rows, self.at)], np.flatnonzero(self.at < 0)
        theirs = {name: values[rows] for name, values in self._before.items() if name in self._batch.columns}
        whole = len(new) == len(self.at)
        ours = {name: values if whole else values[new] for name, values in self._after.items()}
        if any_species:
            theirs, ours = (table | {"species_id": table["set_id"]} for table in (theirs, ours))
        found = matching.match(self._batch.kind.name, theirs, ours, self._gone[rows], loosely)
        self.at[new] = np.append(rows, -1)[found]
