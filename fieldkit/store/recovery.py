"""Making a backup by hand, and going back to one."""

import os
import shutil
import sqlite3
from contextlib import ExitStack, closing, suppress
from pathlib import Path

from fieldkit.errors import FileError
from fieldkit.files import clear_name, flush_folder, is_database, side_files, unused_name
from fieldkit.store import backups, disks
from fieldkit.store.connection import check_header, connect, explained, is_damage
from fieldkit.store.file import Store, now
from fieldkit.store.merge import examined
from fieldkit.wording import say


def back_up_by_hand(path: Path, out: Path | None = None) -> Path:
    """Beside the file, or at `out`, which may be a folder. Such a backup is never pruned."""
    with Store.open(path) as store:
        if out is None:
            return backups.back_up(store.connection, path, "manual")
        disks.check_mounted(out if out.is_dir() else out.parent, path)
        if out.is_dir():
            out = unused_name(out, f"{path.stem}-backup-{now()[:10]}", ".db")
        elif not out.suffix:
            raise FileError(say("error.no-backup-folder", out=out))
        elif out.exists():
            raise FileError(say("error.backup-exists", out=out))
        backups.copy_to(store.connection, out, backup=True)
    return out


def back_up_daily(path: Path) -> None:
    if not backups.made_today(path, "entry"):
        with Store.open(path) as store:
            store.back_up("entry")


def go_back_to(path: Path, backup: Path) -> Path | None:
    """Put a checked copy of `backup` at `path`. The file that was there, sound or not, is set aside and returned."""
    backups.folder_of(path)  # refuses a folder
    with examined(backup) as sound:
        if path.exists() and path.samefile(backup):
            raise FileError(say("error.backup-is-the-file", backup=backup, path=path))
        if is_database(path):
            check_header(path)
        fresh = path.with_name(f".{path.name}.restoring")
        _discard(fresh)
        with explained(backup), closing(connect(sound.readable, "ro")) as connection:
            backups.copy_to(connection, fresh, backup=False, examined=True)
    try:
        with ExitStack() as undo:
            aside = _set_aside(path, undo) if path.exists() else None
            clear_name(path)
            fresh.replace(path)  # the one step that changes what `path` holds
            undo.pop_all()
    except OSError as error:
        raise FileError(say("error.not-replaced", path=path, cause=error.strerror)) from None
    finally:
        _discard(fresh)
    flush_folder(path.parent)
    return aside


def _set_aside(path: Path, undo: ExitStack) -> Path:
    """Keep the file under a second name, leaving it whole under its own."""
    if is_database(path) and side_files(path):
        _take_in_side_files(path)
    folder = backups.folder_of(path)
    folder.mkdir(exist_ok=True)
    aside = unused_name(folder, f"set-aside-{now()[:10]}", ".db")
    clear_name(aside)
    undo.callback(_discard, aside)
    try:
        os.link(path, aside)  # needs no room, and no reading of a file on a failing disk
    except OSError:  # a stick's FAT has no links
        part = folder / ".set-aside.part"
        undo.callback(_discard, part)
        shutil.copyfile(path, part)
        with part.open("rb+") as written:
            os.fsync(written.fileno())
        part.replace(aside)
    for side in side_files(path):
        moved = side.rename(aside.with_name(aside.name + side.name.removeprefix(path.name)))
        undo.callback(moved.rename, side)
    flush_folder(folder)
    flush_folder(path.parent)
    return aside


def _take_in_side_files(path: Path) -> None:
    """After a crash the file is whole only with its journal, and the two cannot be moved in one step."""
    with explained(path):
        try:
            with closing(connect(path)) as connection:
                connection.executescript("PRAGMA journal_mode = DELETE; BEGIN EXCLUSIVE; ROLLBACK")
        except sqlite3.Error as error:
            if not is_damage(error):
                raise


def _discard(path: Path) -> None:
    with suppress(OSError):
        path.unlink()
