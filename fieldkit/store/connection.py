"""Opening a file safely, and turning SQLite's failures into sentences."""

import math
import sqlite3
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from fieldkit.errors import FileError
from fieldkit.files import SQLITE_MAGIC
from fieldkit.wording import say

APPLICATION_ID = int.from_bytes(b"FKIT", "big")
LOCK_WAIT_SECONDS = 3.0


def check_header(path: Path) -> None:
    """Refuse what is not fieldkit's before SQLite opens it, since even opening can write."""
    try:
        with path.open("rb") as file:
            header = file.read(100)
    except FileNotFoundError:
        raise FileError(say("error.no-such-file", path=path)) from None
    except OSError as error:
        if is_held(path):
            raise FileError(say("error.locked", name=path)) from None
        cause = say("fault.is-a-folder") if path.is_dir() else error.strerror
        raise FileError(say("error.unreadable", path=path, cause=cause)) from None
    if not header:
        raise FileError(say("error.file-empty", path=path))
    if not _is_ours(header):
        raise FileError(say("error.not-a-fieldkit-file", path=path))


def is_held(path: Path) -> bool:
    """Whether another program keeps writers out, as Windows lets it. To SQLite that looks like read-only."""
    if sys.platform == "win32":
        import _winapi

        share_all, sharing_violation = 7, 32
        try:
            _winapi.CloseHandle(
                _winapi.CreateFile(
                    str(path), _winapi.GENERIC_WRITE, share_all, 0, _winapi.OPEN_EXISTING, 0, 0
                )
            )
        except OSError as error:
            return error.winerror == sharing_violation
    return False


def is_foreign(path: Path) -> bool:
    """Plainly another program's file. One that is unreadable, empty or wiped may have been ours."""
    try:
        with path.open("rb") as file:
            header = file.read(100)
    except OSError:
        return False
    cut_in_header = len(header) < 100 and SQLITE_MAGIC.startswith(header[: len(SQLITE_MAGIC)])
    return len(set(header)) > 1 and not cut_in_header and not _is_ours(header)


def _is_ours(header: bytes) -> bool:
    return header.startswith(SQLITE_MAGIC) and int.from_bytes(header[68:72], "big") == APPLICATION_ID


def address(path: Path, mode: str) -> str:
    uri = path.absolute().as_uri()
    # SQLite takes a Windows network share only as a path, not as a host.
    return f"{uri if uri.startswith('file:///') else uri.replace('file://', 'file:////')}?mode={mode}"


def connect(path: Path | None, mode: str = "rw", wait: bool = True) -> sqlite3.Connection:
    target = "file::memory:" if path is None else address(path, mode)
    connection = sqlite3.connect(target, uri=True, isolation_level=None, timeout=LOCK_WAIT_SECONDS * wait)
    try:
        connection.execute("PRAGMA trusted_schema = OFF")
        # With the default rollback journal this leaves one file, safe to copy after every commit.
        connection.execute("PRAGMA synchronous = EXTRA")
        connection.execute("PRAGMA cache_size = -32000")
    except sqlite3.Error:
        connection.close()
        raise
    return connection


def wait_for_locks(connection: sqlite3.Connection, at_most_seconds: float = math.inf) -> None:
    connection.execute(f"PRAGMA busy_timeout = {round(1000 * min(at_most_seconds, LOCK_WAIT_SECONDS))}")


@contextmanager
def explained(name: object) -> Iterator[None]:
    """Raise SQLite's failures inside the block as a FileError about the file `name`."""
    try:
        yield
    except sqlite3.Error as error:
        if isinstance(error, sqlite3.ProgrammingError):
            raise
        cause = "locked" if is_out_of_reach(error) and is_held(Path(str(name))) else _cause(error)
        raise FileError(say(f"error.{cause}", name=name, cause=str(error))) from error


def is_damage(error: sqlite3.Error) -> bool:
    """As against a lock or a failing disk, which may pass."""
    return _code(error) in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB)


def is_out_of_reach(error: Exception) -> bool:
    """Whether an error, or its cause, is of the sort that a pulled stick gives."""
    return _code(error.__cause__ or error) in (
        sqlite3.SQLITE_IOERR,
        sqlite3.SQLITE_CANTOPEN,
        sqlite3.SQLITE_READONLY,
    )


def _code(error: BaseException | None) -> int:
    return getattr(error, "sqlite_errorcode", 0) & 0xFF


def _cause(error: sqlite3.Error) -> str:
    code = _code(error)
    if code in (sqlite3.SQLITE_BUSY, sqlite3.SQLITE_LOCKED):
        return "locked"
    if code == sqlite3.SQLITE_FULL:
        return "disk-full"
    if code == sqlite3.SQLITE_READONLY and "DBMOVED" not in error.sqlite_errorname:
        return "read-only"
    if code in (sqlite3.SQLITE_IOERR, sqlite3.SQLITE_CANTOPEN, sqlite3.SQLITE_READONLY):
        return "disk-gone"
    return "damaged-or-short"


@contextmanager
def triggers_suspended(connection: sqlite3.Connection) -> Iterator[None]:
    """Inside a transaction, keep triggers that another program put in the file from running."""
    triggers = connection.execute(
        "SELECT name, sql FROM main.sqlite_schema WHERE type = 'trigger'"
    ).fetchall()
    for name, _ in triggers:
        connection.execute(f"DROP TRIGGER main.{quoted(name)}")
    yield
    for _, sql in triggers:
        connection.execute(sql)


def quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


@contextmanager
def one_state(connection: sqlite3.Connection) -> Iterator[None]:
    """Keep writers out for the block. A journal left by a crash has been played back by then."""
    connection.execute("SAVEPOINT one_state")
    try:
        connection.execute("PRAGMA main.schema_version").fetchone()
        yield
    finally:
        if connection.in_transaction:
            connection.execute("RELEASE one_state")


def file_of(connection: sqlite3.Connection) -> str:
    """Empty for a database in memory."""
    return str(connection.execute("PRAGMA database_list").fetchone()[2])


def check_length(connection: sqlite3.Connection, name: object) -> None:
    """SQLite misses whole pages, but reads the lost end of the last one as zeros."""
    with explained(name), one_state(connection):
        pages, page_size = (
            connection.execute(f"PRAGMA main.{pragma}").fetchone()[0]
            for pragma in ("page_count", "page_size")
        )
        size = Path(file).stat().st_size if (file := file_of(connection)) else 0
    if size % page_size and size < pages * page_size:
        raise FileError(say("error.cut-short", name=name, size=size, pages=pages * page_size))


def check_integrity(connection: sqlite3.Connection, name: object, thorough: bool = True) -> None:
    """Only the thorough check compares tables with their indexes, which is how a torn copy shows."""
    check_length(connection, name)
    with explained(name):
        verdict = connection.execute(
            f"PRAGMA main.{'integrity' if thorough else 'quick'}_check(1)"
        ).fetchone()[0]
    if verdict != "ok":
        raise FileError(say("error.damaged", name=name, verdict=" ".join(verdict.split())))
