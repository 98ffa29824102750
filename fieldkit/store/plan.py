"""A week's sets against the plan of which stations are fished how often."""

from dataclasses import dataclass
from datetime import date, timedelta

from fieldkit.records import kinds
from fieldkit.records.fields import Record
from fieldkit.store import entry, listing, names
from fieldkit.store.file import Store


@dataclass(frozen=True)
class Visit:
    station: Record
    set_ids: list[int]
    planned: int
    """The sets that are due there this week."""
    fish: int
    last: Record | None

    @property
    def sets(self) -> int:
        return len(self.set_ids)


def monday_of(day: date) -> date:
    return day - timedelta(days=day.weekday())


def week_against_plan(store: Store, water_id: int, day: date) -> list[Visit]:
    """Stations with sets still due come first."""
    monday = monday_of(day)
    sunday, chosen = monday + timedelta(days=6), {"water_id": water_id, "purpose": "survey"}
    week = listing.live_sets(store, chosen | {"since": str(monday), "until": str(sunday)})
    sizes = entry.catch_sizes(store, [found["id"] for found in week])
    query = (
        "SELECT station_id, max(date) AS date FROM live_sets "
        "WHERE water_id = :water_id AND purpose = :purpose AND date < :before GROUP BY 1"
    )
    earlier = {row["station_id"]: row for row in store.rows(query, chosen | {"before": str(monday)})}
    visits = []
    for station in names.named(store, kinds.STATION, water_id):
        own, before, every = (
            [s for s in week if s["station_id"] == station["id"]],
            earlier.get(station["id"]),
            station["plan_days"],
        )
        due = every and (not before or before["date"] <= str(sunday - timedelta(days=every)))
        planned = (station["plan_sets"] or 1) * max(7 // every, 1) if due else 0
        fish = sum(sizes[found["id"]] for found in own)
        visits.append(
            Visit(station, [found["id"] for found in own], planned, fish, own[-1] if own else before)
        )
    return sorted(visits, key=lambda visit: visit.sets >= visit.planned)
