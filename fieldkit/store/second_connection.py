"""Long queries on a second connection, so that two cores share the work. SQLite lets other threads run."""

import sqlite3
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any

from fieldkit.store.connection import address, connect
from fieldkit.store.file import Store

Rows = list[tuple[Any, ...]]
WORTH_A_THREAD_BYTES = 5_000_000


@contextmanager
def queried_beside(store: Store, query: str, as_on_disk: bool) -> Iterator[Callable[[], Rows]]:
    """Starts the query, and gives a function that waits for its rows.

    The second connection sees only what is committed, so the caller says whether the query's tables are
    `as_on_disk`. Where they are not, or the second connection fails, the store's own does the work.
    """
    files = {name: Path(file) for _, name, file in store.tuples("PRAGMA database_list") if file}
    if not (as_on_disk and "main" in files and _size(store, files) > WORTH_A_THREAD_BYTES):
        yield cache(lambda: store.tuples(query))
        return
    unwanted = threading.Event()

    def run() -> Rows | None:
        with suppress(sqlite3.Error), closing(connect(files["main"], "ro", wait=False)) as second:
            for name in files.keys() - {"main", "temp"}:
                second.execute(f"ATTACH ? AS {name}", [address(files[name], "ro")])
            second.set_progress_handler(unwanted.is_set, 1_000_000)
            return second.execute(query).fetchall()
        return None

    with ThreadPoolExecutor(1) as pool:
        coming = pool.submit(run)
        try:
            yield cache(lambda: store.tuples(query) if (rows := coming.result()) is None else rows)
        finally:
            unwanted.set()


def _size(store: Store, schemas: Iterable[str]) -> int:
    """Asking also takes each file's read lock, so that in a transaction both connections see one state."""
    return sum(
        store.value(f"PRAGMA {name}.page_count") * store.value(f"PRAGMA {name}.page_size") for name in schemas
    )
