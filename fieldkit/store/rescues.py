"""Which file a rescue file was written for, and whether its fish have reached it."""

from contextlib import closing
from pathlib import Path

from fieldkit.records.kinds import CATCH_KINDS
from fieldkit.store.connection import address, check_header, connect, explained


def meant_for(rescue: Path) -> Path | None:
    check_header(rescue)
    with explained(rescue), closing(connect(rescue, wait=False)) as connection:
        found = connection.execute("SELECT value FROM file_info WHERE key = 'rescue_of'").fetchone()
    return Path(found[0]) if found else None


def has_reached(rescue: Path, path: Path) -> bool:
    """Judged by the rows themselves, so that it does not matter how they were merged."""
    check_header(path)
    with explained(path), closing(connect(path, wait=False)) as connection:
        connection.execute("ATTACH ? AS rescue", [address(rescue, "ro")])
        return not any(
            connection.execute(
                f"SELECT 1 FROM rescue.{table} WHERE id NOT IN (SELECT id FROM main.{table}) LIMIT 1"
            ).fetchone()
            for table in (*(kind.table for kind in CATCH_KINDS), "edit")
        )
