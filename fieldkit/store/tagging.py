"""The captures of tagged fish."""

from collections import Counter

from fieldkit.records.fields import Record
from fieldkit.records.tags import histories
from fieldkit.store.file import Store
from fieldkit.store.packing import AMONG, among

_CAPTURES = (
    "SELECT f.id, s.date, s.water_id, s.station, f.set_id, sp.id AS species_id, sp.name AS species, f.length_cm, "
    "f.length_type, f.sex, f.tag, f.tag2, f.mark, f.fate, f.confirmed, f.seq "
    "FROM fish f INDEXED BY fish_by_{column} CROSS JOIN live_sets s ON s.id = f.set_id "
    "CROSS JOIN live_species sp ON sp.own_id = f.species_id WHERE NOT (f.deleted OR f.withdrawn) AND {where}"
)


def _captures(store: Store, where: str, parameters: list[object]) -> list[Record]:
    found = {}
    for column in ("tag", "tag2"):
        query = _CAPTURES.format(column=column, where=where.format(column=f"f.{column}"))
        found.update({row["id"]: row for row in store.rows(query, parameters)})
    return list(found.values())


def tag_histories(store: Store, water_id: int | None = None) -> list[list[Record]]:
    return histories(
        _captures(store, "{column} IS NOT NULL AND s.water_id = coalesce(?, s.water_id)", [water_id])
    )


def repeated_histories(store: Store) -> list[list[Record]]:
    """Among them are all those of more than one capture. Most tags are seen once, which their index shows."""
    tags = store.tuples(
        "SELECT id, tag FROM fish WHERE tag IS NOT NULL UNION ALL SELECT id, tag2 FROM fish WHERE tag2 IS NOT NULL"
    )
    seen = Counter(tag.upper() for _, tag in tags)
    repeated = among(own for own, tag in tags if seen[tag.upper()] > 1)
    return histories(_captures(store, f"{{column}} IS NOT NULL AND +f.id {AMONG}", [repeated]))


def history_of_tag(store: Store, water_id: int, tag: str) -> list[Record]:
    """Every capture of the fish that carries this tag, under its other tags too, oldest first."""
    captures: dict[int, Record] = {}
    waiting, looked_up = {tag.upper(): tag}, set()
    while waiting:
        key, spelled = waiting.popitem()
        looked_up.add(key)
        for row in _captures(store, "{column} = ? COLLATE NOCASE AND s.water_id = ?", [spelled, water_id]):
            captures[row["id"]] = row
            waiting |= {t.upper(): t for t in (row["tag"], row["tag2"]) if t and t.upper() not in looked_up}
    return max(histories(captures.values()), key=len, default=[])
