"""What the fish line and the laboratory ask of the store."""

from collections.abc import Iterable, Mapping
from pathlib import Path

from fieldkit.errors import InputError
from fieldkit.records import kinds
from fieldkit.records.fields import Record
from fieldkit.records.kinds import Kind
from fieldkit.store import names, totals, writes
from fieldkit.store.file import Store
from fieldkit.store.tagging import history_of_tag

_CONTEXT = (kinds.WATER, kinds.STATION, kinds.SPECIES, kinds.GEAR, kinds.PANEL, kinds.PROTOCOL)
Write = tuple[Kind, int, Record, bool]
"""A row's kind and id, some values, and whether they make it (or else change it)."""


def latest_set(store: Store, station_id: int | None = None, purpose: str | None = None) -> Record | None:
    query = (
        "SELECT * FROM live_sets WHERE station_id = coalesce(?, station_id) AND purpose = coalesce(?, purpose) "
        "ORDER BY date DESC, id DESC LIMIT 1"
    )
    return next(iter(store.rows(query, [station_id, purpose])), None)


def latest_of_each_station(store: Store) -> list[Record]:
    """Of the survey's sets."""
    return store.rows(
        "SELECT *, max(date) FROM live_sets WHERE purpose = 'survey' GROUP BY station_id ORDER BY station"
    )


def live_set(store: Store, set_id: int) -> Record | None:
    return next(iter(store.rows("SELECT * FROM live_sets WHERE id = ?", [set_id])), None)


def catch_sizes(store: Store, set_ids: list[int]) -> dict[int, int]:
    """How many fish each set holds."""
    parts = [
        f"(SELECT {'count(*)' if kind is kinds.FISH else 'total(count)'} FROM {kind.table} WHERE "
        "set_id = ?1 AND NOT (deleted OR withdrawn))"
        for kind in kinds.CATCH_KINDS
    ]
    sizes = {set_id: store.value(f"SELECT {' + '.join(parts)}", [set_id]) for set_id in set_ids}
    for rest in totals.rests(store).values():
        if rest.set_id in sizes:
            sizes[rest.set_id] -= rest.included
    return {set_id: round(size) for set_id, size in sizes.items()}


def catch_rows(store: Store, set_id: int) -> int:
    live = "(SELECT count(*) FROM {} WHERE set_id = ?1 AND NOT (deleted OR withdrawn))"
    return int(
        store.value(f"SELECT {' + '.join(live.format(kind.table) for kind in kinds.CATCH_KINDS)}", [set_id])
    )


def _latest(store: Store, column: str, water_id: int, most: int) -> list[Record]:
    return store.rows(
        f"SELECT f.id, f.{column} FROM fish f INDEXED BY fish_by_{column} CROSS JOIN live_sets s ON s.id = f.set_id "
        f"WHERE f.{column} IS NOT NULL AND s.water_id = ? AND NOT (f.deleted OR f.withdrawn) "
        "ORDER BY s.date DESC, f.seq DESC LIMIT ?",
        [water_id, most],
    )


def latest_new_tags(store: Store, water_id: int) -> list[str]:
    """The last two tags that were put on fish here, oldest first."""
    found: list[str] = []
    for fish in _latest(store, "tag", water_id, 200):
        history = history_of_tag(store, water_id, fish["tag"])
        if history and history[0]["id"] == fish["id"] and history[0]["fate"] != "kept":
            found.insert(0, fish["tag"])
        if len(found) == 2:
            break
    return found


def latest_envelope(store: Store, water_id: int) -> str | None:
    return next((fish["envelope"] for fish in _latest(store, "envelope", water_id, 1)), None)


def fish_in_envelope(store: Store, envelope: str) -> list[Record]:
    query = "SELECT id FROM live_fish WHERE envelope = ? COLLATE NOCASE ORDER BY date DESC"
    return [store.get(kinds.FISH, row_id) for row_id in store.column(query, [envelope])]


def context_of(store: Store, set_id: int) -> dict[Kind, list[Record]]:
    """The rows that a set's fish hang on, to be held in memory against the loss of the file."""
    found = {kind: store.rows(f"SELECT id, {', '.join(kind.fields)} FROM {kind.table}") for kind in _CONTEXT}
    return found | {
        kinds.SET: store.rows(f"SELECT id, {', '.join(kinds.SET.fields)} FROM net_set WHERE id = ?", [set_id])
    }


def rescue_file(
    path: Path,
    context: Mapping[Kind, list[Record]],
    simulated: bool,
    catch: Iterable[Write] = (),
    meant_for: Path | None = None,
) -> Store:
    """A new file with the same ids as the lost one, so that the two merge later like any others."""
    with Store.creating(path, simulated) as store, store.writing():
        for kind, rows in context.items():
            for row in rows:
                store.insert(kind.table, row)
        names.refresh_canonical(store)
        for write in catch:
            _write_regardless(store, *write)
        if meant_for:
            store.insert("file_info", {"key": "rescue_of", "value": str(meant_for.resolve())})
    return Store.open(path)


def _write_regardless(store: Store, kind: Kind, row_id: int, values: Record, new: bool) -> None:
    """One impossible fish must not cost the others; `fieldkit check` finds it later."""
    try:
        if new:
            writes.add(store, kind, values, row_id)
        else:
            writes.edit(store, kind, row_id, values)
    except InputError:
        if new:
            seq = writes.next_seq(store, values["set_id"])
            store.insert(kind.table, {**values, "id": row_id, "seq": seq})
        else:
            assignments = ", ".join(f"{name} = ?" for name in values)
            store.run(f"UPDATE main.{kind.table} SET {assignments} WHERE id = ?", [*values.values(), row_id])


def some_sizes(store: Store, species_id: int) -> list[tuple[float, ...]]:
    """The lengths and weights of up to a thousand fish of a species that are not in doubt."""
    return store.tuples(
        "SELECT length_cm, weight_g FROM fish INDEXED BY fish_by_set "
        "WHERE +species_id IN (SELECT own_id FROM live_species WHERE id = ?) AND length_cm > 0 "
        "AND NOT (deleted OR withdrawn) AND weight_g > 0 AND (flag IS NULL OR confirmed) LIMIT 1000",
        [species_id],
    )
