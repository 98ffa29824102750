"""A Darwin Core archive as one ordinary table: a row for each occurrence, and one for each empty event."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace
from sys import intern

from fieldkit.cautions import Caution, caution
from fieldkit.errors import FileError, listed
from fieldkit.progress import Progress
from fieldkit.tables import archive_rows as rows
from fieldkit.tables.archive_facts import (
    OF_AN_EVENT,
    OF_AN_OCCURRENCE,
    WATER_READINGS,
    Cells,
    Fact,
    FactReader,
    counts_fish,
    meaning_of_fact,
    weighs_a_catch,
)
from fieldkit.tables.archive_files import LINK, Part, Terms, parts_of
from fieldkit.tables.archive_terms import NO_FURTHER_FISH
from fieldkit.tables.bundles import Bundle
from fieldkit.tables.grid import Grid
from fieldkit.tables.grid_builder import GridBuilder
from fieldkit.tables.options import ReadOptions
from fieldkit.tables.set_rows import UNNAMED
from fieldkit.wording import say

_FACTS = ("MeasurementOrFact", "ExtendedMeasurementOrFact")


def read_archive(bundle: Bundle, meta: str, options: ReadOptions, progress: Progress) -> list[Grid]:
    """The catch, and after it the positions of the stations where fieldkit wrote the archive."""
    parts = parts_of(bundle, meta)
    if parts[0].row_type not in ("Event", "Occurrence"):
        raise FileError(say("error.archive-of-other-things", path=bundle.path, core=parts[0].row_type))
    if options.encoding:
        parts = [replace(part, encoding=options.encoding) for part in parts]
    return _Archive(bundle, parts, progress).grids()


def _unused(row: Terms) -> Cells:
    """Under headers that mean nothing to the reader, which names them; they can be mapped or kept."""
    return {f"dwc:{term}": cell for term, cell in row.items() if term != LINK}


class _Archive:
    def __init__(self, bundle: Bundle, parts: list[Part], progress: Progress) -> None:
        self._bundle, self._parts, self._progress = bundle, parts, progress
        self._of_events = parts[0].row_type == "Event"
        self._table = GridBuilder(str(bundle.path), "archive")
        self._guesses: Counter[str] = Counter()
        self._stations: dict[tuple[str, str], Cells] = {}
        self._events: dict[str, tuple[int, Terms]] = {}
        self._sets: dict[object, Cells] = {}
        # By the id of the core row, and by occurrenceID where that is an event.
        self._facts: dict[tuple[str, str], list[Fact]] = defaultdict(list)
        self._tallies: list[tuple[str, Cells, int, int]] = []
        self._used: set[tuple[str, str]] = set()
        self._read_events()
        self._read_facts()
        self._by_id = {event.get("eventID", link): link for link, (_, event) in self._events.items()}
        self._reader = FactReader(fact for facts in self._facts.values() for fact in facts)

    def _rows(self, *row_types: str) -> Iterator[tuple[int, int, Terms]]:
        for table, part in enumerate(self._parts):
            if part.row_type in row_types:
                yield from ((table, *row) for row in part.rows(self._bundle, self._progress))

    def _read_events(self) -> None:
        for number, event in self._parts[0].rows(self._bundle, self._progress) if self._of_events else ():
            link = event.get(LINK) or event.get("eventID") or f"#{number}"
            if link in self._events:
                raise FileError(say("error.key-twice", source=self._bundle.path, key=link))
            self._events[link] = number, {"eventID": link} | event

    def _read_facts(self) -> None:
        for table, number, row in self._rows(*_FACTS):
            link, what = row.get(LINK, ""), intern(row.get("measurementType", "?"))
            if what == NO_FURTHER_FISH and (cells := rows.properties(row.get("measurementRemarks", ""))):
                self._tallies.append((link, cells, table, number))
            elif "measurementValue" in row:
                value, unit = intern(row["measurementValue"]), intern(row.get("measurementUnit", ""))
                owner = intern(link), row.get("occurrenceID", "") if self._of_events else ""
                self._facts[owner].append(Fact(what, value, unit, table, number))

    def _facts_of(self, link: str, occurrence_id: str = "") -> list[Fact]:
        if (link, occurrence_id) not in self._facts:
            return []
        self._used.add((link, occurrence_id))
        return self._facts[link, occurrence_id]

    def _above(self, link: str) -> list[str]:
        """The events that an event is part of, the nearest first."""
        found = [link]
        while (parent := self._by_id.get(self._events[found[-1]][1].get("parentEventID", ""))) is not None:
            if parent in found:
                raise FileError(say("error.archive-circle", path=self._bundle.path, event=parent))
            found.append(parent)
        return found[1:]

    def _set(self, link: str, from_occurrence: Terms) -> Cells:
        """An event's cells. What it leaves blank comes from the events above it, or else from the occurrence."""
        known = link in self._events
        key = link if known else "", *from_occurrence.items()
        if key in self._sets:
            return self._sets[key]
        event = dict(self._events[link][1]) if known else {}
        facts = self._reader.cells(self._facts_of(link), OF_AN_EVENT) if known else {}
        above = self._above(link) if known else []
        for parent in above:
            facts = self._reader.cells(self._facts_of(parent), {*WATER_READINGS, "mesh"}) | facts
            said = self._events[parent][1]
            dated = not event.keys().isdisjoint(rows.DATE_TERMS)
            for term in said.keys() - {"eventID", "parentEventID", *(rows.DATE_TERMS if dated else ())}:
                if term in rows.INHERITED or term not in rows.EVENT_TERMS:
                    event.setdefault(term, said[term])
                else:
                    event.setdefault(f"parent {term}", said[term])
        if above:
            del event["parentEventID"]
        event = from_occurrence | event
        if rows.is_own(event):
            cells = facts | rows.own_set(event, self._stations)
        else:
            cells = rows.other_set(event, self._parts[0].date_format, self._guesses)
            cells |= {header: cell for header, cell in facts.items() if not cells.get(header)}
            self._guesses["archive-no-station"] += not cells["station"]
            cells["station"] = cells["station"] or UNNAMED
        cells = {header: cell for header, cell in cells.items() if cell}
        self._sets[key] = cells | _unused(dict(sorted(event.items())))
        return self._sets[key]

    def _add_occurrence(self, table: int, number: int, row: Terms) -> str:
        link = row.get(LINK, "")
        if self._of_events:
            link = link or self._by_id.get(row.get("eventID", ""), "")
            self._guesses["archive-no-event"] += link not in self._events
            row.setdefault("eventID", link)
            facts = self._facts_of(link, row["occurrenceID"]) if "occurrenceID" in row else []
        else:
            facts = self._facts_of(link) if link else []
        about_event = {term: row.pop(term) for term in list(row) if term in rows.EVENT_TERMS}
        in_set = self._set(link, about_event)
        if "set_id" in in_set:
            cells = rows.own_catch(row, self._reader.cells(facts, OF_AN_OCCURRENCE))
            self._table.add(in_set | cells | _unused(row), table, number)
            return link
        lengths = self._lengths_of_several(row, facts)
        if lengths:
            # Only the mesh and the like hold for each; a weight cannot be matched to its length.
            shared = self._reader.cells([f for f in facts if f not in lengths], {*WATER_READINGS, "mesh"})
            for fact in lengths:
                one = row | {"individualCount": "1"}
                cells = rows.other_catch(
                    one, shared | self._reader.cells([fact], OF_AN_OCCURRENCE), self._guesses
                )
                self._table.add(in_set | cells, fact.table, fact.number)
            row["individualCount"] = str(int(row["individualCount"]) - len(lengths))
            self._guesses["archive-subsamples"] += 1
        cells = shared if lengths else self._reader.cells(facts, OF_AN_OCCURRENCE)
        cells = rows.other_catch(row, cells, self._guesses, weighs_a_catch(facts))
        self._table.add(in_set | cells | _unused(row), table, number)
        return link

    @staticmethod
    def _lengths_of_several(row: Terms, facts: list[Fact]) -> list[Fact]:
        """Where an occurrence of several fish lists the lengths of some or all of them, those facts."""
        lengths = [f for f in facts if (meaning := meaning_of_fact(f.what)) and meaning.field == "length"]
        lengths = [fact for fact in lengths if fact.what == lengths[0].what]
        if len(lengths) < 2:
            return []
        count = row.get("individualCount", "")
        if not count and counts_fish(row.get("organismQuantityType", "?")):
            count = row.get("organismQuantity", "")
        if not count.isdecimal() or len(count) > 9 or int(count) < len(lengths):
            return []
        row["individualCount"] = count
        # The quantity is of all the fish, so it must not be read for each, nor for the rest.
        for term in ("organismQuantity", "organismQuantityType"):
            if term in row:
                row[f"whole {term}"] = row.pop(term)
        return lengths

    def grids(self) -> list[Grid]:
        self._table.require("date")
        filled = {self._add_occurrence(*row) for row in self._rows("Occurrence")}
        for link, cells, table, number in self._tallies:
            self._table.add(self._set(link, {}) | cells, table, number)
            filled.add(link)
        parents = {self._by_id.get(event.get("parentEventID", "")) for _, event in self._events.values()}
        for link, (number, event) in self._events.items():
            self._above(link)  # a circle of events would otherwise vanish unseen
            if link not in filled and link not in parents:
                self._table.add(self._set(link, {}), 0, number)
                self._guesses["archive-empty-events"] += not rows.is_own(event)
        if "length" not in self._table and any(name in self._table for name in ("age", "lower", "lower_cm")):
            self._table.require("length_cm")  # or it would be a table of nothing but classes or ages
        found = [self._table.grid(self._warnings())]
        if self._stations:
            stations = GridBuilder(f"{self._bundle.path}, stations", "stations")
            for number, ((water, name), position) in enumerate(self._stations.items(), 2):
                stations.add({"water": water, "name": name, **position}, 0, number)
            found.append(replace(stations.grid(), exported=True))
        return found

    def _warnings(self) -> list[Caution]:
        found = [caution(code, n=n) for code, n in self._guesses.items() if n]
        found += [
            caution("archive-unit", what=what, unit=unit) for what, unit in sorted(self._reader.assumed)
        ]
        known = ("Occurrence", *_FACTS)
        if files := [name for part in self._parts[1:] if part.row_type not in known for name in part.files]:
            found.append(caution("archive-files-unused", files=listed(files)))
        if lost := [
            fact for owner, facts in self._facts.items() if owner not in self._used for fact in facts
        ]:
            types = listed(dict.fromkeys(fact.what for fact in lost))
            found.append(caution("archive-facts-unused", n=len(lost), types=types))
        return found
