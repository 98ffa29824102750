"""Dated, verified copies of a file, kept in a folder beside it."""

import re
import sqlite3
from contextlib import closing, suppress
from datetime import datetime
from pathlib import Path

from fieldkit.errors import FileError
from fieldkit.files import replacing
from fieldkit.store.connection import check_integrity, check_length, connect, explained, file_of, one_state
from fieldkit.wording import say

KEEP_LATEST, KEEP_DAYS, KEEP_MONTHS = 10, 14, 24
_NAME = re.compile(r"(\d{6})-(\d{4}-\d{2}-\d{2})-\d{4}-(\w+)\.db")


def folder_of(path: Path) -> Path:
    if path.is_dir() or not path.name:
        raise FileError(say("error.unreadable", path=path, cause=say("fault.is-a-folder")))
    return path.with_name(f"{path.name}.backups")


def backups_of(path: Path) -> list[Path]:
    """Oldest first. They are numbered, so a wrong clock cannot make a new one look old."""
    return sorted(found for found in folder_of(path).glob("*.db") if _NAME.fullmatch(found.name))


def copy_to(connection: sqlite3.Connection, target: Path, backup: bool, examined: bool = False) -> None:
    """Write a checked copy. One marked as a backup is passed over when a folder is synced.

    If the original has just been `examined`, the quick check is enough for its copy.
    """
    name = file_of(connection)
    with replacing(target) as scratch, explained(target), closing(connect(scratch, "rwc")) as copy:
        copy.execute("PRAGMA synchronous = OFF")  # `replacing` flushes it once, whole
        # With the lock taken first, for `backup` would wait for it without end.
        with explained(name), one_state(connection):
            check_length(connection, name)
            with explained(target):
                connection.backup(copy)
        copy.execute("DELETE FROM file_info WHERE key = 'backup'")
        if backup:
            copy.execute("INSERT INTO file_info VALUES ('backup', ?)", [target.name])
        check_integrity(copy, say("fault.or-its-copy", name=name), thorough=not examined)


def back_up(connection: sqlite3.Connection, path: Path, reason: str, examined: bool = False) -> Path:
    try:
        folder_of(path).mkdir(exist_ok=True)
    except OSError as error:
        raise FileError(say("error.no-backup-possible", path=path, cause=error.strerror)) from None
    earlier = backups_of(path)
    number = int(earlier[-1].name[:6]) + 1 if earlier else 1
    target = folder_of(path) / f"{number:06d}-{datetime.now():%Y-%m-%d-%H%M}-{reason}.db"
    copy_to(connection, target, backup=True, examined=examined)
    for old in surplus([*earlier, target]):
        with suppress(OSError):
            old.unlink()
    return target


def day_of(backup: Path) -> str:
    return _parts(backup)[0]


def made_today(path: Path, reason: str) -> bool:
    return any(_parts(found) == (f"{datetime.now():%Y-%m-%d}", reason) for found in backups_of(path))


def surplus(backups: list[Path]) -> list[Path]:
    """All but the latest few, the last of recent days and months, and those by hand or before a migration."""
    by_day = {_parts(path)[0]: path for path in backups}
    by_month = {_parts(path)[0][:7]: path for path in backups}
    keep = {
        *backups[-KEEP_LATEST:],
        *sorted(by_day.values())[-KEEP_DAYS:],
        *sorted(by_month.values())[-KEEP_MONTHS:],
    }
    return [path for path in backups if path not in keep and _parts(path)[1] not in ("manual", "migration")]


def _parts(backup: Path) -> tuple[str, str]:
    found = _NAME.fullmatch(backup.name)
    assert found
    return found[2], found[3]
