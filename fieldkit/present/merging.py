"""Plain accounts of a sync, of conflicts and of what needs a look."""

from collections import Counter
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from fieldkit.present.as_data import plain_data
from fieldkit.present.layout import columns, paragraph
from fieldkit.present.records_in_words import counted, shown, who_and_when
from fieldkit.store.conflicts import Conflict
from fieldkit.store.merge import Pulled
from fieldkit.store.review import ANSWERABLE, Finding
from fieldkit.store.sync import Synced
from fieldkit.wording import joined, quoted, say

if TYPE_CHECKING:
    from fieldkit.store.answers import Settled

# In the order in which they are listed.
FINDINGS = ("impossible", *ANSWERABLE, "under-deleted", "tag", "joined-values", "flagged")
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
    return say("sync.same-disk", copy=copy, db=db)


def sync_lines(synced: Synced, db: object, width: int) -> Iterator[str]:
    would, name = "would-" * synced.dry_run, quoted(str(db))
    sentences: list[str] = [say(f"sync.{would}create", db=db)] if synced.created else []
    for merged in synced.files:
        back = say("sync.sent", what=_moved(merged.went_out)) if merged.went_out else None
        came = say(f"sync.{would}come-in", path=merged.path, what=_moved(merged.came_in))
        sentences.append(joined([came, back], "sentences"))
    sentences += [] if synced.files or synced.undelivered else [say("sync.no-other-file")]
    sentences += [say("sync.copy", copy=copy) for copy in synced.copies]
    sentences += [same_disk_sentence(copy, db) for copy in synced.same_disk]
    for sentence in sentences:
        yield from paragraph(sentence, width)
    for skipped in synced.skipped:
        reason = (
            skipped.reason if skipped.code == "read-only" else say("sync.not-merged", reason=skipped.reason)
        )
        yield from paragraph(reason, width, "! ")
    for warning in synced.warnings:
        if warning.code != "not-updated":  # the error that ends such a sync says it
            yield from paragraph(warning.message, width, "! ")
    yield ""
    found = Counter(finding.code for finding in synced.findings)
    needs = [say("review.conflicts", n=synced.conflicts, db=name)] if synced.conflicts else []
    needs += [
        say("review.need", title=say(f"review.{code}"), n=found[code], db=name)
        for code in FINDINGS
        if found[code]
    ]
    if needs or not synced.undelivered:
        yield say("review.needs" if needs else "account.nothing-to-review")
    for need in needs:
        yield from paragraph(need, width, "- ")
    if synced.dry_run:
        yield say("account.preview")


def conflict_lines(conflicts: list[Conflict], db: object, width: int) -> Iterator[str]:
    for conflict in conflicts:
        yield from paragraph(f"{conflict.id}: {conflict.record}", width)
        rows = [
            [shown(side.new) or say("review.blank"), who_and_when(side), say("review.shown") * (n == 0)]
            for n, side in enumerate(conflict.edits)
        ]
        yield from (
            f"  {line}" for line in columns([conflict.field, say("heading.by"), ""], rows, [False] * 3, width)
        )
        yield ""
    yield say("review.to-pick", db=quoted(str(db))) if conflicts else say("review.no-conflicts")


def finding_lines(findings: list[Finding], conflicts: int, db: object, width: int) -> Iterator[str]:
    name = quoted(str(db))
    yield joined(
        [say("review.sound"), None if findings or conflicts else say("account.nothing-to-review")],
        "sentences",
    )
    if conflicts:
        yield say("review.conflicts", n=conflicts, db=name)
    for code in FINDINGS:
        own = [finding for finding in findings if finding.code == code]
        yield from ["", say("review.group", title=say(f"review.{code}"), n=len(own))] if own else []
        for finding in own[:_LISTED]:
            yield f"- {' '.join(finding.ids[:2])}"
            yield from paragraph(f"{finding.record}: {finding.message}", width, "  ")
        if len(own) > _LISTED:
            yield f"  {say('review.more', n=len(own) - _LISTED)}"
    if any(finding.code in ("flagged", "tag") for finding in findings):
        yield from ["", say("review.to-confirm", db=name)]
    if any(finding.code in ANSWERABLE for finding in findings):
        yield from ["", say("record.to-settle", db=name)]


def settled_words(settled: "Settled", db: object) -> str:
    parts = [
        say("record.settled-same", rows=settled.rows) if settled.same else say("record.settled-different"),
        say("record.settled-conflicts", n=settled.conflicts, db=quoted(str(db)))
        if settled.conflicts
        else None,
        say("record.to-undo", db=quoted(str(db)), id=settled.id),
    ]
    return joined(parts, "sentences")
