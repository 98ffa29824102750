"""The numbered SQL files that build a file, and bring an older one up to date."""

import re
import sqlite3
from functools import cache

from fieldkit.errors import FileError
from fieldkit.resources import resource
from fieldkit.store.connection import APPLICATION_ID, triggers_suspended
from fieldkit.wording import say


@cache
def scripts() -> tuple[str, ...]:
    """Script n, counting from 1, turns format n - 1 into format n."""
    paths = sorted(resource("schemas", "migrations").glob("*.sql"))
    return tuple(path.read_text(encoding="utf-8") for path in paths)


@cache
def _views() -> dict[str, str]:
    text = resource("schemas", "views.sql").read_text(encoding="utf-8")
    return dict(re.findall(r"CREATE VIEW (\w+) AS\s(.*?);", text, re.DOTALL))


def format_of(connection: sqlite3.Connection, name: object) -> int:
    version: int = connection.execute("PRAGMA user_version").fetchone()[0]
    if version > len(scripts()):
        raise FileError(say("error.newer-format", name=name, version=version, n=len(scripts())))
    return version


def migrate(connection: sqlite3.Connection, version: int) -> None:
    """One transaction, so that a file is never between two formats."""
    from sqlite_utils import Database  # slow to load, and seldom needed

    db = Database(connection, execute_plugins=False)
    with db.atomic(), triggers_suspended(db.conn):
        _move_clashes_aside(connection, version)
        for view in _views():
            db.execute(f"DROP VIEW IF EXISTS main.{view}")
        for script in scripts()[version:]:
            db.executescript(script)
        for view, query in _views().items():
            db.execute(f"CREATE VIEW main.{view} AS {query}")
        db.execute(f"PRAGMA application_id = {APPLICATION_ID}")
        db.execute(f"PRAGMA user_version = {len(scripts())}")


def _move_clashes_aside(connection: sqlite3.Connection, version: int) -> None:
    """A station's own table or column that has the name of a new one keeps its contents, as NAME_own."""
    if not version:
        return
    old, new = (_expected_shape(own) for own in (scripts()[:version], scripts()))
    for table, columns in new.items():
        present = {
            name.lower() for (name,) in connection.execute("SELECT name FROM pragma_table_xinfo(?)", [table])
        }
        if present and table not in old:
            connection.execute(f"ALTER TABLE main.{table} RENAME TO {table}_own")
        for name in {column[0] for column in columns - old.get(table, columns)} & present:
            connection.execute(f"ALTER TABLE main.{table} RENAME COLUMN {name} TO {name}_own")


def shadow_views(connection: sqlite3.Connection) -> None:
    for view, query in _views().items():
        connection.execute(f"CREATE TEMP VIEW {view} AS {query}")


def _shape(connection: sqlite3.Connection) -> dict[str, set[tuple[str, str, int]]]:
    tables = connection.execute(
        "SELECT name FROM main.sqlite_schema WHERE type = 'table' AND rootpage > 0 AND sql LIKE '%STRICT'"
    ).fetchall()
    query = "SELECT name, type, pk FROM pragma_table_xinfo(?, 'main') WHERE NOT hidden"
    return {name: set(connection.execute(query, [name])) for (name,) in tables}


@cache
def _expected_shape(migrations: tuple[str, ...]) -> dict[str, set[tuple[str, str, int]]]:
    model = sqlite3.connect(":memory:")
    model.executescript("\n".join(migrations))
    shape = _shape(model)
    model.close()
    return shape


def check_tables(connection: sqlite3.Connection, name: object) -> None:
    """Every table must be a real one with its columns. A station's own tables and columns may stay."""
    found = _shape(connection)
    for table, columns in _expected_shape(scripts()).items():
        if not columns <= found.get(table, set()):
            raise FileError(say("error.table-changed", name=name, table=table))
