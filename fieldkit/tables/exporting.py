"""The records as tables that import back to the same data."""

import json
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

from fieldkit.errors import FileError
from fieldkit.progress import Progress
from fieldkit.records import kinds
from fieldkit.records.fields import Record, Value
from fieldkit.records.flags import worded_flag
from fieldkit.records.kinds import CATCH_KINDS, Kind
from fieldkit.records.row_hashes import hash_cell, row_hash
from fieldkit.store import Store, laboratory, listing, names
from fieldkit.store.selection import Selection
from fieldkit.tables.folders import replacing_files
from fieldkit.tables.grid import EXPORT_MARK, SIMULATED_HEADER
from fieldkit.tables.headers import SET_FIELDS
from fieldkit.tables.lists import LIST_KINDS, list_columns
from fieldkit.tables.shorelines import SHORELINES, shoreline_table
from fieldkit.tables.writing import Table, write_rows, write_workbook
from fieldkit.wording import say

_PLACE = ["date", "water", "station", "gear", "set"]
SET_DETAILS = {name if name.startswith("set_") else own.name: own.name for name, own in SET_FIELDS.items()}
_OF_AN_AGEING = ("age", "reader", "structure")
_IDS = ["id", "set_id", "row_hash"]


class Records:
    """The chosen records of a file, each with the names and details of its set."""

    def __init__(self, store: Store, selection: Selection, progress: Progress) -> None:
        self.store, self._selection, self._progress = store, selection, progress
        self._describe = listing.Describer(store)
        self._species = names.species_names(store)
        self.sets: dict[int, Record] = {}
        for row in listing.stored_rows(store, kinds.SET, selection):
            shown = self._describe(kinds.SET, row)
            self.sets[row["id"]] = {
                **{name: shown[name] for name in _PLACE[:-1]},
                **{header: row[name] for header, name in SET_DETAILS.items()},
                "set": row["label"],
                "set_id": shown["id"],
                "row_hash": hash_cell(row_hash(kinds.SET, row)),
            }
        ageings = defaultdict(list)
        for row in listing.stored_rows(store, kinds.AGEING, selection):
            ageings[row["fish_id"]].append(row)
        self._ageings = {fish_id: laboratory.by_number(rows) for fish_id, rows in ageings.items()}
        self._place = {set_id: n for n, set_id in enumerate(self.sets)}
        self._readings = {row["fish_id"]: row for row in listing.stored_rows(store, kinds.READING, selection)}
        self._annuli = max(
            (len(json.loads(row["annuli_mm"] or "[]")) for row in self._readings.values()), default=0
        )

    def catch(self, kind: Kind) -> Iterator[Record]:
        for n, row in enumerate(listing.stored_rows(self.store, kind, self._selection)):
            if n % 5000 == 0:
                self._progress(
                    say("step.writing", plural=kind.plural_in_words),
                    self._place[row["set_id"]] / len(self.sets),
                )
            own = self.sets[row["set_id"]]
            record = (
                own
                | row
                | {
                    "id": kind.public_id(row["id"]),
                    "set_id": own["set_id"],
                    "species": self._species[row["species_id"]],
                    "row_hash": own["row_hash"] + row_hash(kind, row),
                }
            )
            if row.get("flag"):
                record["flag"] = worded_flag(row["flag"])
            if kind is kinds.COUNT:
                record |= {"count": None, "total": row["count"]} if row["total"] else {"total": None}
            for number, ageing in self._ageings.get(row["id"], {}).items():
                record |= {f"{name}_{number}": ageing[name] for name in _OF_AN_AGEING}
            if reading := self._readings.get(row["id"]):
                record["radius_mm"] = reading["radius_mm"]
                record |= {
                    f"annulus_{n}": radius
                    for n, radius in enumerate(json.loads(reading["annuli_mm"] or "[]"), 1)
                }
            yield record

    def columns(self, kind: Kind) -> list[str]:
        own = [field.name for field in kind.own_fields if field.type != "ref"]
        scales = ["radius_mm", *(f"annulus_{n + 1}" for n in range(self._annuli))] if self._readings else []
        numbers = sorted({number for readings in self._ageings.values() for number in readings})
        scales += [f"{name}_{number}" for number in numbers for name in _OF_AN_AGEING]
        return ["species", *own, *(scales if kind is kinds.FISH else [])]

    def _table(self, columns: list[str], records: Iterator[Record]) -> Iterator[list[Value]]:
        mark = [SIMULATED_HEADER] if self.store.simulated else []
        yield columns + mark
        for record in records:
            yield [*map(record.get, columns), *["yes"] * len(mark)]

    def tables(self) -> dict[str, Table]:
        found: dict[str, Table] = {
            kind.plural: self._table([*_PLACE, *self.columns(kind), *_IDS], self.catch(kind))
            for kind in CATCH_KINDS
        }
        found["sets"] = self._table([*_PLACE, *SET_DETAILS, *_IDS[1:]], iter(self.sets.values()))
        for kind in LIST_KINDS:
            if rows := [
                self._describe(kind, row) for row in listing.stored_rows(self.store, kind, self._selection)
            ]:
                found[kind.plural] = [
                    list_columns(kind),
                    *([row[name] for name in list_columns(kind)] for row in rows),
                ]
        if len(shores := shoreline_table(listing.stored_rows(self.store, kinds.WATER, self._selection))) > 1:
            found[SHORELINES] = shores
        return found

    def flat(self) -> Table:
        """One table, in which a set with no catch is a row with no species."""

        def records() -> Iterator[Record]:
            empty = {record["set_id"]: record for record in self.sets.values()}
            for kind in CATCH_KINDS:
                for record in self.catch(kind):
                    empty.pop(record["set_id"], None)
                    yield record
            yield from empty.values()

        own = dict.fromkeys(name for kind in CATCH_KINDS for name in self.columns(kind))
        return self._table([*_PLACE, *own, *SET_DETAILS, *_IDS], records())


def export_workbook(records: Records, out: Path) -> None:
    write_workbook(out, {**records.tables(), EXPORT_MARK: [[say("import.about-export")]]})


def export_folder(records: Records, out: Path) -> None:
    mark = f"{EXPORT_MARK}.txt"
    if not (out / mark).exists() and any(out.glob("*.csv")):
        raise FileError(say("error.folder-has-other-tables", out=out))
    tables = records.tables()
    # An earlier export may have had lists that this one has not.
    files = [f"{name}.csv" for name in sorted({*tables, SHORELINES, *(kind.plural for kind in LIST_KINDS)})]
    with replacing_files(out, [*files, mark]) as scratch:
        for name, table in tables.items():
            with (scratch / f"{name}.csv").open("w", encoding="utf-8-sig", newline="") as file:
                write_rows(file, table)
        (scratch / mark).write_text(say("import.about-export") + "\n", encoding="utf-8")
