"""The weekly routine: pull from every other file, then bring each of them up to date."""

import os
import tempfile
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing
from contextvars import copy_context
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

from fieldkit import preferences
from fieldkit.cautions import Caution
from fieldkit.errors import FileError
from fieldkit.files import is_database, unused_name
from fieldkit.progress import Progress, silent
from fieldkit.store import backups, disks, review
from fieldkit.store.conflicts import open_conflicts
from fieldkit.store.connection import connect, explained, is_foreign
from fieldkit.store.file import Store
from fieldkit.store.merge import Other, Pulled, examined, pull, waters_of
from fieldkit.wording import joined, say

Ask = Callable[[Path, list[str]], bool]
"""Whether to merge a file in a folder that is about these, wholly other, waters."""


@dataclass
class Merged:
    path: str
    came_in: Pulled
    went_out: Pulled | None = None
    """None if the file was only read."""


@dataclass(frozen=True)
class Skipped:
    path: str
    code: str
    """backup, simulated, other-waters, refused, or read-only (which was pulled from but not updated)."""
    reason: str


@dataclass
class Synced:
    dry_run: bool
    created: bool = False
    files: list[Merged] = field(default_factory=list)
    skipped: list[Skipped] = field(default_factory=list)
    copies: list[str] = field(default_factory=list)
    backup: str | None = None
    conflicts: int = 0
    findings: list[review.Finding] = field(default_factory=list)
    same_disk: list[str] = field(default_factory=list)
    """The copies in a folder that would be lost together with the file."""
    warnings: list[Caution] = field(default_factory=list)
    """upgraded, or not-updated (a stick or a file that did not get this file's work)."""

    @property
    def undelivered(self) -> list[str]:
        return [warning.message for warning in self.warnings if warning.code == "not-updated"]


class Unfinished(FileError):
    """The others' work came in, but this file's did not go everywhere it was sent."""

    def __init__(self, synced: Synced) -> None:
        super().__init__(joined([say("sync.unfinished"), *synced.undelivered], "sentences"))
        self.synced = synced


def sync(
    path: Path,
    others: Sequence[Path],
    pull_only: bool = False,
    dry_run: bool = False,
    ask: Ask | None = None,
    progress: Progress = silent,
) -> Synced:
    """Every file is examined before any is changed. A missing file at `path` is made, for a new laptop."""
    result = Synced(dry_run, created=not path.exists())
    folders = [other for other in others if other.is_dir()]
    for named in others:
        disks.check_mounted(named if named in folders else named.parent, path, writing=not pull_only)
    with ExitStack() as stack:
        progress(say("step.checking-files"), 0)
        own_stack = stack.enter_context(ExitStack())
        # SQLite lets other threads run, so this file is examined while the others are.
        with ThreadPoolExecutor(1) as beside:
            coming = beside.submit(
                copy_context().run,
                lambda: None if result.created else own_stack.enter_context(examined(path)),
            )
            chosen = _choose(stack, path, coming.result, others, ask, result)
            own = coming.result()
        if own is None and not chosen:
            raise FileError(say("error.nothing-to-make-from", path=path))
        working = Path(stack.enter_context(tempfile.TemporaryDirectory())) / "preview.db" if dry_run else path
        if own is None or dry_run:
            with Store.creating(working, (own or chosen[0]).simulated) as new:
                if own:
                    pull(new, own, progress)
        store = stack.enter_context(Store.open(working, name=path))
        _note_upgrade(store, result)
        if dry_run:
            _foresee_upgrades([*([own] if own else []), *([] if pull_only else chosen)], result)
        result.backup = str(store.before_upgrade) if store.before_upgrade else None

        def back_up() -> None:
            result.backup = str(_back_up(path))

        for other in chosen:
            needless = result.backup or result.created or dry_run
            result.files.append(
                Merged(str(other.path), pull(store, other, progress, None if needless else back_up))
            )
        if not (pull_only or dry_run):
            _send_back(store, path, chosen, folders, result, progress)
        progress(say("step.reviewing"), 0)
        with store.reading():
            result.conflicts, result.findings = len(open_conflicts(store)), review.findings(store)
    if result.undelivered:
        raise Unfinished(result)
    if others and not (pull_only or dry_run):
        preferences.note_sync(path, others[0])
    return result


def _back_up(path: Path) -> Path:
    """Through a connection of its own, which does not see the merge that has begun."""
    with explained(path), closing(connect(path)) as connection:
        return backups.back_up(connection, path, "sync", examined=True)


def _note_upgrade(store: Store, result: Synced) -> None:
    if store.before_upgrade:
        message = say("sync.upgraded", path=store.name, backup=store.before_upgrade)
        result.warnings.append(Caution("upgraded", message))


def _foresee_upgrades(files: list[Other], result: Synced) -> None:
    for file in files:
        if file.readable != file.path and not file.backup and _is_writable(file.path):
            message = say("sync.would-upgrade", path=file.path)
            result.warnings.append(Caution("upgraded", message))


def _is_writable(path: Path) -> bool:
    return all(os.access(part, os.W_OK) for part in (path, path.absolute().parent))


def _choose(
    stack: ExitStack,
    path: Path,
    own_file: Callable[[], Other | None],
    others: Sequence[Path],
    ask: Ask | None,
    result: Synced,
) -> list[Other]:
    chosen: list[Other] = []

    def is_new(candidate: Path) -> bool:
        known = [*(other.path for other in chosen), *[path] * (not result.created)]
        return not any(candidate.exists() and candidate.samefile(other) for other in known)

    for named in (other for other in others if not other.is_dir()):
        if not result.created and named.exists() and named.samefile(path):
            raise FileError(say("error.sync-with-itself", named=named))
        if is_new(named):
            chosen.append(stack.enter_context(examined(named)))
            own = own_file()
            if chosen[-1].simulated != (own or chosen[0]).simulated:
                raise FileError(say("error.one-is-simulated", named=named, path=(own or chosen[0]).path))
    strangers = []
    for found in (file for folder in others if folder.is_dir() for file in sorted(folder.iterdir())):
        if (
            found.name.startswith(".")
            or not found.is_file()
            or not (found.suffix.lower() == ".db" or is_database(found))
        ):
            continue
        try:
            other = stack.enter_context(examined(found)) if is_new(found) else None
        except FileError as error:
            result.skipped.append(Skipped(str(found), "refused", error.message))
            continue
        own = own_file()
        if other and other.backup:
            result.skipped.append(Skipped(str(found), "backup", say("sync.is-a-backup", path=found)))
        elif other and other.simulated != bool(own and own.simulated):
            result.skipped.append(
                Skipped(
                    str(found),
                    "simulated",
                    say("sync.simulated" if other.simulated else "sync.real", path=found, own=path),
                )
            )
        elif other:
            strangers.append(other)
    return chosen + _about_our_waters(
        strangers, [other for other in (own_file(), *chosen) if other], ask, result
    )


def _about_our_waters(
    candidates: list[Other], ours: list[Other], ask: Ask | None, result: Synced
) -> list[Other]:
    waters = {name for other in ours for name in other.waters}
    taken = []
    while candidates:
        related = next(
            (other for other in candidates if not waters or not other.waters or waters & other.waters.keys()),
            None,
        )
        other = related or candidates[0]
        candidates = [candidate for candidate in candidates if candidate is not other]
        if related or (ask and ask(other.path, sorted(other.waters.values()))):
            taken.append(other)
            waters |= other.waters.keys()
        else:
            reason = say(
                "sync.other-waters", path=other.path, waters=", ".join(sorted(other.waters.values()))
            )
            result.skipped.append(Skipped(str(other.path), "other-waters", reason))
    return taken


def _send_back(
    store: Store, path: Path, chosen: list[Other], folders: list[Path], result: Synced, progress: Progress
) -> None:
    whole = Other(path, path, store.simulated, False, waters_of(store.connection))
    failed: list[Path] = []
    for other, merged in zip(chosen, result.files, strict=True):
        if other.backup or not _is_writable(other.path):
            reason = say("sync.only-read-backup" if other.backup else "sync.only-read", path=other.path)
            result.skipped.append(Skipped(str(other.path), "read-only", reason))
            continue
        try:
            with Store.open(other.path) as theirs:
                _note_upgrade(theirs, result)
                back_up = None if theirs.before_upgrade else partial(_back_up, other.path)
                merged.went_out = pull(theirs, whole, progress, back_up)
        except FileError as error:
            failed.append(other.path)
            _note_undelivered(other.path, path, error, result)
    for folder in folders:
        try:
            if not _within(folder, [path, *failed]):
                held = _held_in(folder, store, path, result)
                result.same_disk += [str(file) for file in held if disks.same_disk(file, path)]
        except (FileError, OSError) as error:
            _note_undelivered(folder, path, error, result)


def _held_in(folder: Path, store: Store, path: Path, result: Synced) -> list[Path]:
    """The files in `folder` that now have everything. A folder with no file of ours gets a copy."""
    updated = [merged.path for merged in result.files if merged.went_out]
    if current := _within(folder, map(Path, [*updated, *result.copies])):
        return current
    for skipped in result.skipped:
        file = Path(skipped.path)
        if not _within(folder, [file]):
            continue
        # A second copy beside such a file would hide that the stick needs attention.
        if skipped.code == "read-only" and not _is_writable(file):
            raise FileError(say("error.stick-read-only", file=file))
        if skipped.code == "refused" and (file.name == path.name or not is_foreign(file)):
            raise FileError(say("error.move-off-the-stick", reason=skipped.reason))
    disks.check_mounted(folder, path)  # again, as the merging may have taken a while
    copy = unused_name(folder, path.stem, path.suffix)
    backups.copy_to(store.connection, copy, backup=False, examined=True)
    result.copies.append(str(copy))
    return [copy]


def _within(folder: Path, files: Iterable[Path]) -> list[Path]:
    return [file for file in files if file.absolute().parent.resolve() == folder.resolve()]


def _note_undelivered(place: Path, path: Path, cause: Exception, result: Synced) -> None:
    result.warnings.append(
        Caution("not-updated", say("sync.undelivered", place=place, path=path, cause=cause))
    )
