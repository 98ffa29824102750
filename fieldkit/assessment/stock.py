"""One species in one water: its records as columns, apart from the file they came from."""

import json
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fieldkit.analysis.estimate import Floats
from fieldkit.cautions import Caution, caution
from fieldkit.errors import DataError
from fieldkit.records import kinds
from fieldkit.records.fields import Record, is_mature
from fieldkit.store.extract import Columns
from fieldkit.wording import say

Mask = NDArray[np.bool_]


def taken(columns: Columns, rows: NDArray[Any]) -> Columns:
    """A blank column that takes no memory stays so."""
    index = np.flatnonzero(rows) if rows.dtype == bool else rows
    return {
        name: np.broadcast_to(values[:1], len(index))
        if values.strides == (0,) and len(values)
        else values[index]
        for name, values in columns.items()
    }


@dataclass(frozen=True)
class Stock:
    """Each row of `fish`, `counts` and `classes` has in `set` its position in `sets`.

    `raised` is how many fish of the whole catch a measured one stands for, and `doubt` why a fish is flagged.
    """

    water: Record
    species: Record
    """Empty where all species were asked for."""
    sets: Columns
    fish: Columns
    counts: Columns
    classes: Columns
    settings: Record = field(default_factory=dict)
    panels: dict[int, list[Record]] = field(default_factory=dict)
    activity: list[Record] = field(default_factory=list)
    readings: list[Record] = field(default_factory=list)
    histories: list[list[Record]] = field(default_factory=list)
    species_names: dict[int, str] = field(default_factory=dict)
    length_type: str | None = None
    length_fault: str | None = None
    """Why the lengths cannot be pooled, if they cannot."""
    period: tuple[str | None, str | None] = (None, None)
    narrowed: tuple[str, ...] = ()
    """Which of sex, station and gear were chosen, making this only part of the stock."""
    simulated: bool = False
    stored: bool = True
    conflicts: int = 0
    warnings: list[Caution] = field(default_factory=list)
    published: list[Record] = field(default_factory=list)
    """Other studies' values for the species."""
    sex: str | None = None
    strata: list[Record] = field(default_factory=list)
    ageings: Columns = field(default_factory=dict)
    """The `fish_id`, `number` and `age` of each numbered reading of age."""
    every_species: dict[str, Record] = field(default_factory=dict)
    every_settings: list[Record] = field(default_factory=list)

    def of_fish(self, set_column: str) -> NDArray[Any]:
        return self.sets[set_column][self.fish["set"]]

    def names_of(self, rows: Columns) -> NDArray[Any]:
        """The species of each row of fish, counts or classes."""
        own_ids, codes = np.unique(rows["species_id"], return_inverse=True)
        return np.array([self.species_names[own] for own in own_ids.tolist()], dtype=object)[codes]

    def rows_by_species(self, rows: Columns) -> dict[str, NDArray[np.intp]]:
        own_ids = np.unique(rows["species_id"]).tolist()
        return {
            name: np.flatnonzero(
                np.isin(rows["species_id"], [o for o in own_ids if self.species_names[o] == name])
            )
            for name in sorted({self.species_names[own] for own in own_ids})
        }

    def fish_names(self) -> NDArray[np.bytes_] | None:
        """Ids for messages; a lone table's would mean nothing to its owner."""
        if not self.stored:
            return None
        digits = np.frombuffer(self.fish["id"].astype(">i8").tobytes().hex().encode(), "S16")
        return np.strings.add(f"{kinds.FISH.name}-".encode(), digits)

    def in_sets(self, chosen: Mask) -> "Stock":
        if chosen.all():
            return self
        position = np.cumsum(chosen) - 1
        parts = {}
        for name in ("fish", "counts", "classes"):
            part = taken(getattr(self, name), chosen[getattr(self, name)["set"]])
            parts[name] = part | {"set": position[part["set"]]}
        return replace(
            self,
            sets=taken(self.sets, chosen),
            fish=parts["fish"],
            counts=parts["counts"],
            classes=parts["classes"],
        )

    def has_lengths(self) -> bool:
        return bool(np.any(self.fish["length_cm"] > 0) or np.any(self.classes["count"] > 0))

    def only(self, purpose: str) -> "Stock":
        return self.in_sets(self.sets["purpose"] == purpose)

    def preferring(self, purpose: str) -> tuple["Stock", list[Caution]]:
        """Survey nets and the fishery select differently, so where there are both a method takes one."""
        own = self.only(purpose)
        if len(own.sets["id"]) == len(self.sets["id"]) or not own.has_lengths():
            return self, []
        return own, [caution(f"{purpose}-only")]

    def without_flagged(self) -> "Stock":
        return replace(self, fish=taken(self.fish, self.fish["doubt"] == ""))

    def maturity_states(self) -> Floats:
        """1 for mature, 0 for immature and NaN for unknown."""
        stages = set(self.fish["maturity"].tolist()) - {""}
        first = self.species.get("mature_stage") or (1 if stages == {"0", "1"} else None)
        states = {stage: is_mature(stage, first) for stage in stages}
        if None in states.values():
            raise DataError(say("error.needs-mature-stage"))
        return np.array([states.get(stage) for stage in self.fish["maturity"].tolist()], dtype=float)

    def scale_readings(self) -> tuple[NDArray[np.intp], Floats, list[list[float]]]:
        """The rows of `fish` that have a reading, with their radii and annuli."""
        row_of = {fish_id: n for n, fish_id in enumerate(self.fish["id"].tolist())} if self.readings else {}
        own = [reading for reading in self.readings if reading["fish_id"] in row_of]
        rows = np.array([row_of[reading["fish_id"]] for reading in own], dtype=np.intp)
        radii = np.array([reading["radius_mm"] for reading in own], dtype=float)
        return rows, radii, [json.loads(reading["annuli_mm"] or "[]") for reading in own]
