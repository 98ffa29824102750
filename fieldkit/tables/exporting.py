"""The records as tables that import back to the same data."""

import json
from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from operator import add, itemgetter
from pathlib import Path

from fieldkit.errors import FileError
from fieldkit.progress import Progress
from fieldkit.records import kinds
from fieldkit.records.fields import Record
from fieldkit.records.flags import worded_flag
from fieldkit.records.kinds import CATCH_KINDS, Kind
from fieldkit.records.row_hashes import RowHasher, hash_cell, row_hash
from fieldkit.store import Store, laboratory, listing, names
from fieldkit.store.selection import Selection
from fieldkit.tables.folders import replacing_files
from fieldkit.tables.grid import EXPORT_MARK, SIMULATED_HEADER
from fieldkit.tables.headers import SET_FIELDS
from fieldkit.tables.lists import LIST_KINDS, list_columns
from fieldkit.tables.shorelines import SHORELINES, shoreline_table
from fieldkit.tables.writing import Block, LongTable, Table, write_rows, write_workbook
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

    def _blocks(self, kind: Kind) -> Iterator[Block]:
        row_hashes = RowHasher(kind)
        for stored in listing.catch_columns(self.store, kind, self._selection):
            ids, set_ids = stored["id"], stored["set_id"]
            self._progress(
                say("step.writing", plural=kind.plural_in_words), self._place[set_ids[0]] / len(self.sets)
            )
            sets = list(map(self.sets.__getitem__, set_ids))
            filled = {
                name
                for set_id in set(set_ids)
                for name, value in self.sets[set_id].items()
                if value is not None
            }
            block: Block = {
                name: list(map(itemgetter(name), sets)) for name in filled if name not in kind.fields
            }
            hashes = map(add, block["row_hash"], row_hashes(stored))
            block |= stored | {
                "id": list(map(kind.public_id, ids)),
                "set_id": list(map(itemgetter("set_id"), sets)),
                "species": list(map(self._species.__getitem__, stored["species_id"])),
                "row_hash": list(hashes),
            }
            if "flag" in stored:
                block["flag"] = [flag and worded_flag(flag) for flag in stored["flag"]]
            if kind is kinds.COUNT:
                pairs = list(
                    zip(*(stored.get(name, [None] * len(ids)) for name in ("count", "total")), strict=True)
                )
                block["count"] = [None if total else count for count, total in pairs]
                block["total"] = [count if total else None for count, total in pairs]
            if self._ageings or self._readings:
                found = [self._laboratory(own) for own in ids]
                block |= {name: [own.get(name) for own in found] for name in set().union(*found)}
            yield block

    def _laboratory(self, fish_id: int) -> Record:
        record = {
            f"{name}_{number}": ageing[name]
            for number, ageing in self._ageings.get(fish_id, {}).items()
            for name in _OF_AN_AGEING
        }
        if reading := self._readings.get(fish_id):
            radii = json.loads(reading["annuli_mm"] or "[]")
            record["radius_mm"] = reading["radius_mm"]
            record |= {f"annulus_{n}": radius for n, radius in enumerate(radii, 1)}
        return record

    def catch(self, kind: Kind) -> Iterator[Record]:
        columns = list(dict.fromkeys([*_PLACE, *self.columns(kind), *kind.fields, *SET_DETAILS, *_IDS]))
        rows = islice(LongTable(columns, self._blocks(kind)), 1, None)
        return (dict(zip(columns, row, strict=True)) for row in rows)

    def columns(self, kind: Kind) -> list[str]:
        own = [field.name for field in kind.own_fields if field.type != "ref"]
        scales = ["radius_mm", *(f"annulus_{n + 1}" for n in range(self._annuli))] if self._readings else []
        numbers = sorted({number for readings in self._ageings.values() for number in readings})
        scales += [f"{name}_{number}" for number in numbers for name in _OF_AN_AGEING]
        return ["species", *own, *(scales if kind is kinds.FISH else [])]

    def _table(self, columns: list[str], blocks: Iterable[Block]) -> Table:
        columns = columns + [SIMULATED_HEADER] * self.store.simulated
        marked = (block | {SIMULATED_HEADER: ["yes"] * len(block["set_id"])} for block in blocks)
        return LongTable(columns, marked, plain=_IDS)

    def tables(self) -> dict[str, Table]:
        found: dict[str, Table] = {
            kind.plural: self._table([*_PLACE, *self.columns(kind), *_IDS], self._blocks(kind))
            for kind in CATCH_KINDS
        }
        found["sets"] = self._table([*_PLACE, *SET_DETAILS, *_IDS[1:]], _block_of(self.sets.values()))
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

        def blocks() -> Iterator[Block]:
            fished: set[str] = set()
            for block in chain.from_iterable(map(self._blocks, CATCH_KINDS)):
                fished.update(block["set_id"])
                yield block
            yield from _block_of(own for own in self.sets.values() if own["set_id"] not in fished)

        own = dict.fromkeys(name for kind in CATCH_KINDS for name in self.columns(kind))
        return self._table([*_PLACE, *own, *SET_DETAILS, *_IDS], blocks())


def _block_of(records: Iterable[Record]) -> Iterator[Block]:
    if rows := list(records):
        yield {name: [row[name] for row in rows] for name in rows[0]}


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
