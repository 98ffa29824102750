"""An open fieldkit file: its connection, its transactions and the ids it hands out."""

import getpass
import itertools
import os
import platform
import sqlite3
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager, suppress
from datetime import datetime
from pathlib import Path
from typing import Any, Self

from fieldkit import preferences
from fieldkit.errors import FileError, InputError
from fieldkit.files import replacing
from fieldkit.records.fields import Record
from fieldkit.records.ids import random_id
from fieldkit.records.kinds import Kind
from fieldkit.store import backups, migrations
from fieldkit.store.connection import check_header, check_length, connect, explained, wait_for_locks
from fieldkit.wording import say

Parameters = Sequence[Any] | Mapping[str, Any]


class Store:
    """Use it from the thread that opened it."""

    def __init__(self, path: Path | None, connection: sqlite3.Connection, name: object = None) -> None:
        self.path = path
        self.name = str(name or path or "the table")
        self.connection = connection
        self.who = who_is_working()
        self.batch: tuple[str, int] | None = None
        """The origin of the edits being made, and the import or step that they belong to."""
        self.before_upgrade: Path | None = None
        """The backup in the older format, if opening the file upgraded it."""
        self._changes_committed = connection.total_changes
        self._ids = itertools.count(random_id())

    @classmethod
    def open(cls, path: str | os.PathLike[str], create: bool = False, name: object = None) -> Self:
        path = Path(path)
        if create and not path.exists():
            with cls.creating(path):
                pass
        check_header(path)
        with explained(name or path):
            store = cls(path, connect(path), name)
            try:
                store._bring_up_to_date()
            except BaseException:
                store.close()
                raise
        return store

    @classmethod
    @contextmanager
    def creating(cls, path: Path, simulated: bool = False) -> Iterator[Self]:
        """A new file, which appears at `path` only once the block has finished."""
        if path.exists():
            raise FileError(say("error.exists", path=path))
        with replacing(path) as scratch, explained(path), cls(None, connect(scratch, "rwc"), path) as store:
            store._build(simulated)
            yield store

    @classmethod
    def in_memory(cls, simulated: bool = False) -> Self:
        store = cls(None, connect(None))
        store._build(simulated)
        return store

    def _build(self, simulated: bool) -> None:
        with self.writing():
            migrations.migrate(self.connection, 0)
            self.insert("file_info", {"key": "simulated", "value": "yes" if simulated else "no"})
        migrations.shadow_views(self.connection)

    def _bring_up_to_date(self) -> None:
        version = migrations.format_of(self.connection, self.name)
        check_length(self.connection, self.name)  # a write would fill the gap, and hide it for good
        if version < len(migrations.scripts()):
            self.before_upgrade = self.back_up("migration")
            migrations.migrate(self.connection, version)
        migrations.check_tables(self.connection, self.name)
        if self.value("PRAGMA journal_mode") == "wal":
            # Another tool switched it on. Its side file would be left behind when the file is copied.
            with suppress(sqlite3.OperationalError):
                self.connection.execute("PRAGMA journal_mode = DELETE")
        migrations.shadow_views(self.connection)

    def reopen(self) -> None:
        """A stick that was pulled and put back needs a new connection. This never waits for a lock."""
        assert self.path
        check_header(self.path)
        with explained(self.name):
            former, self.connection = self.connection, connect(self.path, wait=False)
            try:
                self._bring_up_to_date()
            except BaseException:
                self.connection, former = former, self.connection
                raise
            finally:
                former.close()

    @contextmanager
    def waiting(self, at_most_seconds: float) -> Iterator[None]:
        """Give up on another program's lock sooner than usual."""
        wait_for_locks(self.connection, at_most_seconds)
        try:
            yield
        finally:
            wait_for_locks(self.connection)

    def define(self, name: str, function: Callable[[str], str]) -> None:
        """Let queries call a function of one text."""
        self.connection.create_function(name, 1, lambda value: function(str(value)))

    def stop_when(self, wanted: Callable[[], bool]) -> None:
        """From then on, any long query fails."""
        self.connection.set_progress_handler(wanted, 100_000)

    def close(self) -> None:
        self.connection.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    @property
    def simulated(self) -> bool:
        return bool(self.info("simulated") == "yes")

    def version(self) -> tuple[int, ...]:
        """Differs whenever the records may have changed, through this connection or another."""
        return id(self.connection), self.connection.total_changes, self.value("PRAGMA data_version")

    def info(self, key: str) -> str | None:
        found: str | None = self.value("SELECT value FROM file_info WHERE key = ?", [key])
        return found

    def back_up(self, reason: str) -> Path | None:
        """A dated, verified copy beside the file. A file that is still being created needs none."""
        return backups.back_up(self.connection, self.path, reason) if self.path else None

    def writing(self) -> AbstractContextManager[None]:
        """One transaction; inside another, a part that can fail alone."""
        # Taking the write lock first waits for another writer, where a later upgrade would fail.
        return self._transaction("BEGIN IMMEDIATE")

    def reading(self) -> AbstractContextManager[None]:
        """Several queries that see one state of the file."""
        return self._transaction("BEGIN")

    @contextmanager
    def _transaction(self, begin: str) -> Iterator[None]:
        connection, nested = self.connection, self.connection.in_transaction
        with explained(self.name):
            connection.execute("SAVEPOINT part" if nested else begin)
            if not nested:
                self._changes_committed = connection.total_changes
            try:
                yield
                if connection.in_transaction:
                    connection.execute("RELEASE part" if nested else "COMMIT")
            except BaseException:
                if connection.in_transaction:  # a full disk ends it by itself
                    for statement in ("ROLLBACK TO part", "RELEASE part") if nested else ("ROLLBACK",):
                        connection.execute(statement)
                raise

    @property
    def all_committed(self) -> bool:
        """Whether another connection would see the same records."""
        return not self.connection.in_transaction or self.connection.total_changes == self._changes_committed

    @contextmanager
    def rehearsing(self) -> Iterator[None]:
        """A transaction that is always rolled back."""
        with self.writing():
            yield
            self.connection.rollback()

    def new_id(self) -> int:
        return next(self._ids)

    def run(self, sql: str, parameters: Parameters = ()) -> int:
        """Run a statement, and return how many rows it changed."""
        try:
            return self.connection.execute(sql, parameters).rowcount
        except sqlite3.Error:
            with explained(self.name):  # entered only on failure, as this runs for every row written
                raise

    def insert(self, table: str, row: Mapping[str, Any], ignore: bool = False) -> None:
        marks = ", ".join("?" * len(row))
        verb = "INSERT OR IGNORE" if ignore else "INSERT"
        self.run(f"{verb} INTO main.{table} ({', '.join(row)}) VALUES ({marks})", list(row.values()))

    def tuples(self, sql: str, parameters: Parameters = ()) -> list[tuple[Any, ...]]:
        with explained(self.name):
            return self.connection.execute(sql, parameters).fetchall()

    def rows(self, sql: str, parameters: Parameters = ()) -> list[Record]:
        with explained(self.name):
            cursor = self.connection.execute(sql, parameters)
            names = [column[0] for column in cursor.description]
            return [dict(zip(names, row, strict=True)) for row in cursor]

    def column(self, sql: str, parameters: Parameters = ()) -> list[Any]:
        return [row[0] for row in self.tuples(sql, parameters)]

    def value(self, sql: str, parameters: Parameters = ()) -> Any:
        return next(iter(self.column(sql, parameters)), None)

    def find(self, kind: Kind, row_id: int) -> Record | None:
        """The stored row, deleted or not."""
        return next(iter(self.rows(f"SELECT * FROM main.{kind.table} WHERE id = ?", [row_id])), None)

    def get(self, kind: Kind, row_id: int) -> Record:
        row = self.find(kind, row_id)
        if row is None:
            raise InputError(say("error.unknown-id", name=self.name, id=kind.public_id(row_id)))
        return row


def now() -> str:
    """For display only: laptop clocks are wrong, so no rule may depend on it."""
    return datetime.now().isoformat(" ", "milliseconds")


def who_is_working() -> str:
    try:
        user = getpass.getuser()
    except (OSError, KeyError, ImportError):
        user = "someone"
    return (
        os.environ.get("FIELDKIT_USER") or f"{preferences.recall().get('name') or user} on {platform.node()}"
    )
