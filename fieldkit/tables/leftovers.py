"""Warnings of what a corrected table could not change, and that its writer would take for changed."""

from fieldkit.errors import listed
from fieldkit.records import kinds
from fieldkit.records.kinds import CATCH_KINDS
from fieldkit.store import Store, edits, entry
from fieldkit.store.packing import AMONG, among
from fieldkit.store.versions import same_name
from fieldkit.tables.revision import Revision
from fieldkit.tables.sheet import Sheet
from fieldkit.tables.source_matching import Continuation


def warn(store: Store, sheet: Sheet, follows: Continuation | None, returned: Revision) -> None:
    """Once the import is stored. `returned` holds the changes that came back in an export."""
    if unseen := _unseen(store, returned):
        sheet.warn("changes-unseen", n=unseen)
    if follows is None:
        return
    for code, n in (("bad-rows-stay", follows.behind_bad_rows), ("held-elsewhere", follows.held_elsewhere)):
        if n:
            sheet.warn(code, n=n)
    left = {old for old in follows.moved_sets.values() if entry.catch_rows(store, old)} - follows.carried_sets
    if left:
        sheet.warn("left-in-the-old-set", ids=listed(sorted(map(kinds.SET.public_id, left)), 5))


def _unseen(store: Store, returned: Revision) -> int:
    """The changed rows that were deleted or replaced after the export was made."""
    found = 0
    for kind in (kinds.SET, *CATCH_KINDS):
        query = f"SELECT id FROM {kind.table} WHERE id {AMONG} AND (deleted OR withdrawn)"
        for own in store.column(query, [among(returned.updated)]):
            rows = (store.get(kind, twin) for twin in edits.sharers(store, kind, own))
            found += all(row["deleted"] or row["withdrawn"] for row in rows)
    return found


def warn_of_annotations(store: Store, sheet: Sheet, fish_ids: list[int]) -> None:
    """Where a fish's number is corrected in a laboratory's sheet, the wrong fish still has the values."""
    earlier = store.tuples("SELECT id, file FROM import_batch WHERE NOT deleted ORDER BY at DESC")
    last = next((own for own, file in earlier if same_name(file, sheet.grid.file_name)), None)
    query = (
        "SELECT coalesce(r.fish_id, a.fish_id, row_id) FROM edit LEFT JOIN reading r ON r.id = row_id "
        "LEFT JOIN ageing a ON a.id = row_id WHERE batch = ? AND origin = 'import'"
    )
    annotated = set(store.column(query, [last]))
    lacking = annotated - set(fish_ids)
    if 0 < len(lacking) < len(annotated):
        sheet.warn(
            "annotations-stay", n=len(lacking), ids=listed(sorted(map(kinds.FISH.public_id, lacking)), 5)
        )
