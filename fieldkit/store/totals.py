"""Counts that are totals: they include the measured fish of their set and species, which must not count twice."""

from collections import defaultdict
from dataclasses import dataclass

from fieldkit.records.fields import Record
from fieldkit.store.file import Store
from fieldkit.store.packing import AMONG, among


@dataclass(frozen=True)
class Rest:
    """What a total holds beyond the measured fish."""

    set_id: int
    species_id: int
    total: int | None
    count: float | None
    """None where the catch was only weighed."""
    weight_g: float | None
    short: bool
    """Whether more fish were measured than the total says were caught."""

    @property
    def included(self) -> float:
        """The measured fish that the total counts too."""
        return (self.total or 0) - (self.count or 0)


def rests(store: Store) -> dict[int, Rest]:
    """By the id of each live total."""
    live = "CROSS JOIN live_species sp ON sp.own_id = t.species_id WHERE NOT (deleted OR withdrawn)"
    totals = store.rows(
        f"SELECT t.*, sp.id AS species FROM bulk_count t {live} AND total AND (count > 0 OR weight_g) ORDER BY t.id"
    )
    if not totals:
        return {}
    groups: dict[tuple[int, int], list[Record]] = defaultdict(list)
    for row in totals:
        groups[row["set_id"], row["species"]].append(row)
    measured: dict[tuple[int, int], list[Record]] = defaultdict(list)
    for table, each, weighed in (("fish", "1", "weight_g"), ("length_class", "count", "count * weight_g")):
        for row in store.rows(
            f"SELECT set_id, sp.id AS species, mesh_mm, total({each}) AS n, total({weighed}) AS grams, "
            f"total(iif(weight_g IS NULL, {each}, 0)) AS unweighed "
            f"FROM {table} t {live} AND set_id {AMONG} GROUP BY 1, 2, 3",
            [among({set_id for set_id, _ in groups})],
        ):
            measured[row["set_id"], row["species"]].append(row)
    found = {}
    for key, rows in groups.items():
        by_mesh = all(row["mesh_mm"] for row in (*rows, *measured[key]))
        for row in rows:
            # Unless all have their mesh, the set's totals share its measured fish in proportion.
            rivals, fish = (
                [o for o in own if not by_mesh or o["mesh_mm"] == row["mesh_mm"]]
                for own in (rows, measured[key])
            )
            share = (row["count"] or 1) / sum(other["count"] or 1 for other in rivals)
            n, grams, unweighed = (
                share * sum(own[name] for own in fish) for name in ("n", "grams", "unweighed")
            )
            left = max((row["weight_g"] or 0) - grams, 0)
            if row["count"]:
                count = max(row["count"] - n, 0.0)
                weight, short = left * count / (count + unweighed) if count else 0, n > row["count"] + 0.5
            else:
                count, weight, short = None if left else 0, left, False
            found[row["id"]] = Rest(key[0], row["species_id"], row["count"], count, weight or None, short)
    return found


def may_be_totals(store: Store, sets: list[int]) -> int:
    """In how many of these sets a plain count is at least the number measured, where no count is less."""
    pairs = store.tuples(
        "SELECT c.set_id, sum(c.count), (SELECT count(*) FROM fish f WHERE f.set_id = c.set_id AND "
        "f.species_id = c.species_id AND NOT (f.deleted OR f.withdrawn)) AS measured FROM bulk_count c "
        f"WHERE c.set_id {AMONG} AND c.total IS NULL AND c.count AND NOT (deleted OR withdrawn) "
        "GROUP BY c.set_id, c.species_id HAVING measured > 0",
        [among(sets)],
    )
    fitting = [set_id for set_id, count, measured in pairs if count >= measured]
    return len(set(fitting)) if len(fitting) >= 0.9 * len(pairs) else 0
