"""Plain accounts of a sync, of conflicts and of what needs a look."""

from collections import Counter
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from fieldkit.present.accounts import counted, shown, who_and_when
from fieldkit.present.as_data import plain_data
from fieldkit.present.layout import columns, paragraph
from fieldkit.store.conflicts import Conflict
from fieldkit.store.merge import Pulled
from fieldkit.store.review import ANSWERABLE, Finding
from fieldkit.store.sync import Synced
from fieldkit.wording import joined, say

if TYPE_CHECKING:
    from fieldkit.store.answers import Settled

FINDING_TITLES = {
    "impossible": "Impossible records",
    "duplicate-set": "Sets that may have been typed twice",
    "same-fish": "Fish that may be there twice",
    "read-twice": "Sheets that were read as two different things",
    "two-places": "Sheets that were read to two dates or places",
    "both-deleted": "Copies that were both deleted",
    "under-deleted": "Work under a deleted record",
    "tag": "Doubtful tags, such as one tag on two fish",
    "joined-values": "Joined records that disagree",
    "flagged": "Unlikely fish",
}
_LISTED = 40


def _moved(pulled: Pulled) -> str:
    return counted({**pulled.added, "edits": pulled.edits})


def sync_data(synced: Synced) -> dict[str, Any]:
    added: Counter[str] = Counter()
    for merged in synced.files:
        added.update(merged.came_in.added)
    warnings = [{"code": skipped.code, "message": skipped.reason} for skipped in synced.skipped]
    return {"added": dict(added), **plain_data(synced), "warnings": warnings + plain_data(synced.warnings)}


def same_disk_sentence(copy: object, db: object) -> str:
    return f"{copy} is on the same disk as {db}, so it is no safeguard if that disk is lost."


def sync_lines(synced: Synced, db: object, width: int) -> Iterator[str]:
    sentences = (
        [f"{db} {'would be' if synced.dry_run else 'was'} made as a new file."] if synced.created else []
    )
    for merged in synced.files:
        back = f" It was sent {_moved(merged.went_out)}." if merged.went_out else ""
        sentences.append(
            f"From {merged.path}: {_moved(merged.came_in)} {'would come' if synced.dry_run else 'came'} in.{back}"
        )
    sentences += [] if synced.files or synced.undelivered else ["There was no other fieldkit file to merge."]
    sentences += [f"An up-to-date copy is at {copy}." for copy in synced.copies]
    sentences += [same_disk_sentence(copy, db) for copy in synced.same_disk]
    for sentence in sentences:
        yield from paragraph(sentence, width)
    for skipped in synced.skipped:
        yield from paragraph(
            skipped.reason if skipped.code == "read-only" else f"Not merged: {skipped.reason}", width, "! "
        )
    for warning in synced.warnings:
        if warning.code != "not-updated":  # the error that ends such a sync says it
            yield from paragraph(warning.message, width, "! ")
    yield ""
    found = Counter(finding.code for finding in synced.findings)
    needs = [f"Conflicts: {synced.conflicts:,} (fieldkit conflicts {db})"] if synced.conflicts else []
    needs += [
        f"{title}: {found[code]:,} (fieldkit check {db})"
        for code, title in FINDING_TITLES.items()
        if found[code]
    ]
    if needs or not synced.undelivered:
        yield "These need a look:" if needs else "Nothing needs a look."
    for need in needs:
        yield from paragraph(need, width, "- ")
    if synced.dry_run:
        yield "This was a preview; nothing was changed."


def conflict_lines(conflicts: list[Conflict], db: object, width: int) -> Iterator[str]:
    for conflict in conflicts:
        yield from paragraph(f"{conflict.id}: {conflict.record}", width)
        rows = [
            [shown(side.new) or "(blank)", who_and_when(side), "shown now" * (n == 0)]
            for n, side in enumerate(conflict.edits)
        ]
        yield from (f"  {line}" for line in columns([conflict.field, "By", ""], rows, [False] * 3, width))
        yield ""
    yield f"To settle one: fieldkit edit {db} ID FIELD=VALUE" if conflicts else "There are no conflicts."


def finding_lines(findings: list[Finding], conflicts: int, db: object, width: int) -> Iterator[str]:
    yield f"The file is sound.{'' if findings or conflicts else ' Nothing needs a look.'}"
    if conflicts:
        yield f"Conflicts: {conflicts:,} (fieldkit conflicts {db})"
    for code, title in FINDING_TITLES.items():
        own = [finding for finding in findings if finding.code == code]
        yield from ["", f"{title}: {len(own):,}"] if own else []
        for finding in own[:_LISTED]:
            yield f"- {' '.join(finding.ids[:2])}"
            yield from paragraph(f"{finding.record}: {finding.message}", width, "  ")
        if len(own) > _LISTED:
            yield f"  and {len(own) - _LISTED:,} more; --json lists them all."
    if any(finding.code in ("flagged", "tag") for finding in findings):
        yield from ["", f"Correct a fish, or say that it is right: fieldkit edit {db} ID confirmed=yes"]
    if any(finding.code in ANSWERABLE for finding in findings):
        yield from ["", say("record.to-settle", db=str(db))]


def settled_words(settled: "Settled", db: object) -> str:
    parts = [
        say("record.settled-same", rows=settled.rows) if settled.same else say("record.settled-different"),
        say("record.settled-conflicts", n=settled.conflicts, db=str(db)) if settled.conflicts else None,
        say("record.to-undo", db=str(db), id=settled.id),
    ]
    return joined(parts, "sentences")
