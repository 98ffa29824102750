"""Writing a file so that it is either complete or as it was."""

import itertools
import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from fieldkit.errors import FileError
from fieldkit.wording import say

SQLITE_MAGIC = b"SQLite format 3\x00"
_SIDE_ENDINGS = ("-journal", "-wal", "-shm")


def is_database(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            return file.read(len(SQLITE_MAGIC)) == SQLITE_MAGIC
    except OSError:
        return False


def side_files(path: Path) -> list[Path]:
    """SQLite's files beside `path`. It plays them into whichever database bears that name."""
    return [side for ending in _SIDE_ENDINGS if (side := path.with_name(path.name + ending)).exists()]


def clear_name(path: Path) -> None:
    """Before a new database takes this name, move the side files of an earlier one out of its way."""
    for side in side_files(path):
        # Kept, as the earlier database may only have been moved, and would need it.
        side.rename(unused_name(path.parent, side.name, ".old"))
        flush_folder(path.parent)


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a scratch path beside `path`, which takes its place once the block has finished."""
    if path.is_dir():
        raise FileError(say("error.folder-as-file", path=path))
    if is_database(path):
        raise FileError(say("error.over-a-database", path=path))
    if not path.parent.is_dir():
        raise FileError(say("error.no-such-folder", parent=path.parent))
    scratch = path.with_name(f".{path.name}.{secrets.token_hex(4)}.part")
    try:
        yield scratch
        with scratch.open("rb+") as written:
            os.fsync(written.fileno())
        if is_database(path):
            raise FileError(say("error.made-meanwhile", path=path))
        if is_database(scratch):
            clear_name(path)
        scratch.replace(path)
        flush_folder(path.parent)
    except PermissionError as error:
        raise FileError(say("error.open-elsewhere", path=path)) from error
    except OSError as error:
        raise FileError(say("error.unwritable", path=path, cause=error.strerror or error)) from error
    finally:
        with suppress(OSError):
            for leftover in (scratch, *side_files(scratch)):
                leftover.unlink(missing_ok=True)


def flush_folder(folder: Path) -> None:
    # Makes the new name durable. Windows cannot open a folder, and some drives cannot flush one.
    with suppress(OSError):
        handle = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(handle)
        finally:
            os.close(handle)


def unused_name(folder: Path, stem: str, suffix: str) -> Path:
    """`stem`, or else `stem-2`, `stem-3` and so on."""
    names = (folder / f"{stem}{f'-{n}' if n > 1 else ''}{suffix}" for n in itertools.count(1))
    return next(name for name in names if not name.exists())
