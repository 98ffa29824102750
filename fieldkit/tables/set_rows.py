"""Finding or making the set that each row of a sheet belongs to."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field
from functools import cache

import numpy as np
from numpy.typing import NDArray

from fieldkit.errors import InputError, listed
from fieldkit.records import kinds
from fieldkit.records.fields import Record, Value
from fieldkit.records.ids import normal_name
from fieldkit.records.row_hashes import hashes_in
from fieldkit.store import Store, entry, imports, listing, names
from fieldkit.store.as_read import Meant
from fieldkit.tables.column import Column, combined
from fieldkit.tables.exported_rows import Past, exported_id
from fieldkit.tables.headers import SET_FIELDS
from fieldkit.tables.sheet import Sheet
from fieldkit.wording import say

UNNAMED = imports.UNNAMED
PLACE = ("station_id", "date", "gear_id", "label")
_KEY = ("water", "station", "date", "gear", "set")
_TELLING_APART = ("crew", "set_time", "lift_time")


@dataclass(frozen=True)
class SheetSets:
    of_row: Column
    """None for a bad row."""
    records: dict[int, Record] = field(default_factory=dict)
    """Empty where the sheet only points at sets that are stored already."""
    exported: dict[int, str] = field(default_factory=dict)
    """The stored sets that came with their id, each with its hash or a blank."""
    stated: dict[int, dict[str, list[Value]]] = field(default_factory=dict)
    """For those, every value that some row gives a field, or else a blank if its cells are empty."""


def missing(sheet: Sheet, name: str, stand_in: str, key: str) -> InputError:
    """For a field that every row needs, naming the column that it may be."""
    key = "error.guessed-field" if name in sheet.guesses else key
    return InputError(
        say(key, source=sheet.grid.source, field=name, header=sheet.guesses.get(name), stand_in=stand_in)
    )


def require_places(store: Store, sheet: Sheet, lone: bool) -> None:
    """Reject the rows that do not say where and when they were caught."""
    source = sheet.grid.source
    if "water" not in sheet.fields:
        waters = [UNNAMED] if lone else sorted({found["water"] for found in listing.live_sets(store, {})})
        waters = waters or [water["name"] for water in names.named(store, kinds.WATER)]
        if len(waters) != 1:
            raise InputError(say("error.no-water", source=source))
        sheet.fields["water"] = Column.constant(waters[0], len(sheet))
        if not lone:
            sheet.warn("water-assumed", water=waters[0])
    if "date" not in sheet.fields and not lone and not ("set" in sheet.fields and imports.labels(store)):
        raise missing(sheet, "date", "YYYY-MM-DD", "error.no-dates")
    if "station" not in sheet.fields and "date" in sheet.fields and not lone:
        sheet.warn("no-station", station=UNNAMED)
    for name in ("water", "date", "station", *(["set"] if "date" not in sheet.fields else [])):
        if name in sheet.fields and not (lone and name != "date"):
            sheet.reject(~sheet.has(name), sheet.header_of.get(name, ""), say("fault.blank", name=name))


def join_by_label(store: Store, sheet: Sheet) -> SheetSets:
    """For a table of fish that gives only its sets' labels: each joins the one set of that water so labelled."""
    labelled: dict[tuple[str, str], list[Record]] = defaultdict(list)
    for found in listing.live_sets(store, {}):
        labelled[normal_name(found["water"]), normal_name(found["label"] or "")].append(found)

    def the_set(row: dict[str, Value]) -> int:
        found = labelled[normal_name(row["water"] or ""), normal_name(row["set"] or "")]
        for name in ("station", "gear"):
            found = [
                s for s in found if not row[name] or normal_name(s[name] or "") == normal_name(row[name])
            ]
        if not found:
            raise InputError(say("fault.unknown-label", water=row["water"], set=row["set"]))
        if len(found) > 1:
            raise InputError(
                say("fault.label-on-several", found=listed((s["date"] for s in found), 3), set=row["set"])
            )
        return int(found[0]["id"])

    ids = sheet.check(("set", "water", "station", "gear"), the_set)
    return SheetSets(ids)


def make_sets(store: Store, sheet: Sheet, has_catch: bool, meant: Meant) -> SheetSets:
    """Work out the set of each good row, adding the waters, stations and gears that are new."""
    good = np.flatnonzero(~sheet.bad())
    columns = [sheet.column(name).take(good) for name in (*_KEY, "set_id")]
    keys = combined([*columns, *_varieties(sheet, combined(columns), good)])
    named = cache(imports.NameFinder(store).__call__)
    wanted = [
        {
            "station_id": named(kinds.STATION, station or UNNAMED, named(kinds.WATER, water or UNNAMED)),
            "date": day,
            "gear_id": named(kinds.GEAR, gear) if gear else None,
            "label": label,
        }
        for water, station, day, gear, label, *_ in keys.values
    ]
    given = [exported_id(key[len(_KEY)], kinds.SET) for key in keys.values]
    hashes = _set_hashes(sheet, Column(given, keys.codes), good)
    sizes = np.bincount(keys.codes).tolist() if has_catch else [0] * len(wanted)
    ids = _exported_sets(store, given, wanted, sizes, hashes, meant)
    finder = imports.SetFinder(store, {own: record for own, record in zip(ids, wanted, strict=True) if own})
    varieties = [dict(zip(_TELLING_APART, key[len(_KEY) + 1 :], strict=False)) for key in keys.values]
    for n, own in finder.ids({n: (wanted[n], varieties[n]) for n, own in enumerate(ids) if not own}).items():
        ids[n] = own
    stored = {own: hashes.get(own, "") for own in set(given) & set(ids) if own and store.find(kinds.SET, own)}
    records: dict[int, Record] = {}
    for own, record in zip(ids, wanted, strict=True):
        records.setdefault(own, record)
    codes = np.zeros(len(sheet), dtype=np.int32)
    codes[good] = keys.codes + 1
    sets = SheetSets(Column([None, *ids], codes), records, stored, {own: {} for own in stored})
    _add_details(sheet, sets, Column(ids, keys.codes), good, has_catch)
    return sets


def _varieties(sheet: Sheet, places: Column, good: NDArray[np.intp]) -> list[Column]:
    """Each row's boat and times, where the sheet has several of them at one place. A blank is as above."""
    if sheet.fields.keys().isdisjoint(_TELLING_APART) or "set_id" in sheet.fields:
        return []
    found = []
    order = np.argsort(places.codes, kind="stable")
    for name in _TELLING_APART:
        column = sheet.column(name).take(good)
        pairs = combined(
            [Column(list(range(len(places.values))), places.codes), column.map(normal_name)]
        ).values
        several = Counter(place for place, value in set(pairs) if value is not None)
        if max(several.values(), default=0) > 1:
            said = (np.diff(places.codes[order], prepend=-1) != 0) | column.present()[order]
            source = np.maximum.accumulate(np.where(said, np.arange(len(order)), 0))
            filled = Column(column.values, column.codes[order][source][np.argsort(order)])
            column = filled.blanked(
                np.array([several[n] < 2 for n in range(len(places.values))])[places.codes]
            )
        else:
            column = Column.constant(None, len(good))
        found.append(column)
    return found


def _set_hashes(sheet: Sheet, sets: Column, good: NDArray[np.intp]) -> dict[int, str]:
    if "row_hash" not in sheet.fields:
        return {}
    hashes = sheet.fields["row_hash"].take(good).map(lambda cell: hashes_in(cell)[0])
    return {own: carried for own, carried in reversed(combined([sets, hashes]).values) if carried}


def _exported_sets(
    store: Store,
    given: list[int],
    wanted: list[Record],
    sizes: list[int],
    hashes: dict[int, str],
    meant: Meant,
) -> list[int]:
    """The ids that stay with their rows. `wanted` becomes each set's place as it is stored, with the sheet's changes.

    A set is changed when all its catch says so. Where only some rows do, those rows belong to another set.
    """
    if not any(given):
        return list(given)
    past = Past(store, kinds.SET, list(set(given)), meant)
    groups, ids = defaultdict(list), list(given)
    for n, own in enumerate(given):
        groups[own].append(n)
    for own, members in groups.items():
        stored = store.find(kinds.SET, own) if own else None
        moved = members if stored else sorted(members, key=lambda n: -sizes[n])[1:]
        if stored:
            news = {n: past.news(stored, wanted[n], hashes.get(own, ""))[0] for n in members}
            for n in members:
                wanted[n] = {name: stored[name] for name in PLACE} | news[n]
            moved = [n for n in members if news[n]]
            whole = len(members) == 1 and (
                not sizes[members[0]] or sizes[members[0]] >= entry.catch_rows(store, own)
            )
            moved = [] if whole else moved
        for n in moved:
            ids[n] = 0
    return ids


def _add_details(
    sheet: Sheet, sets: SheetSets, of_good_row: Column, good: NDArray[np.intp], has_catch: bool
) -> None:
    details = dict(SET_FIELDS)
    for name in ("notes", "unread", "confirmed"):
        if not has_catch and f"set_{name}" not in sheet.fields and sheet.has(name).any():
            details[name] = SET_FIELDS[f"set_{name}"]
    for name, definition in details.items():
        if name not in sheet.fields:
            continue
        differing = set()
        for own, value in combined([of_good_row, sheet.fields[name].take(good)]).values:
            if value is not None and sets.records[own].setdefault(definition.name, value) != value:
                differing.add(own)
            if own in sets.stated:
                sets.stated[own].setdefault(definition.name, []).append(value)
        if (differing := differing - sets.exported.keys()) and definition.name != "unread":
            sheet.warn("set-values-differ", header=sheet.header_of.get(name, name), n=len(differing))
