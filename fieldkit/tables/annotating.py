"""A table with fish numbers and no place, such as a laboratory's, which adds to fish that are there."""

from collections import defaultdict

import numpy as np

from fieldkit.errors import InputError, listed
from fieldkit.records import kinds
from fieldkit.records.fields import Record, Value
from fieldkit.records.ids import normal_name
from fieldkit.records.rules import check_record
from fieldkit.store import Store, names, writes
from fieldkit.store.as_read import Meant
from fieldkit.tables import catch_rows, exported_rows
from fieldkit.tables.revision import Revision
from fieldkit.tables.sheet import Sheet
from fieldkit.wording import say

_NARROWING = {"water": "water", "station": "station", "date": "date", "set": "label", "gear": "gear"}


def annotates(sheet: Sheet) -> bool:
    placed = not {"date", "set", "station"}.isdisjoint(sheet.fields)
    of_the_catch = not {"species", "length"}.isdisjoint(sheet.fields)
    return "fish_no" in sheet.fields and not (placed and of_the_catch)


def _number(text: str) -> str:
    return normal_name(text).lstrip("0") or "0"


def find_fish(store: Store, sheet: Sheet) -> list[int]:
    """The fish that each row speaks of. A row whose number is unknown, or is on several fish, is bad."""
    numbered = defaultdict(list)
    for fish in store.rows(
        "SELECT id, fish_no, water, station, date, label, gear, species_id FROM live_fish WHERE fish_no IS NOT NULL"
    ):
        numbered[_number(fish["fish_no"])].append(fish)
    if not numbered:
        raise InputError(say("error.no-numbered-fish", source=sheet.grid.source))
    species = {
        name: {row["canonical_id"] for row in names.matching(store, kinds.SPECIES, name)}
        for name in sheet.column("species").distinct()
    }

    def the_fish(row: dict[str, Value]) -> int:
        if not row["fish_no"]:
            raise InputError(say("fault.no-fish-number"))
        found = [
            fish
            for fish in numbered.get(_number(row["fish_no"]), [])
            if all(
                not row[f] or normal_name(row[f]) == normal_name(fish[own] or "")
                for f, own in _NARROWING.items()
            )
            and (not row["species"] or fish["species_id"] in species[row["species"]])
        ]
        if len(found) > 1:
            places = listed((f"{fish['date']} {fish['station']}" for fish in found), 3)
            raise InputError(say("fault.number-on-several-fish", number=row["fish_no"], places=places))
        if not found:
            raise InputError(say("fault.no-such-fish", number=row["fish_no"]))
        return int(found[0]["id"])

    ids = sheet.check(["fish_no", "species", *_NARROWING], the_fish).integers()
    values, counts = np.unique(ids[ids != 0], return_counts=True)
    sheet.reject(np.isin(ids, values[counts > 1]), sheet.header_of["fish_no"], say("fault.number-twice"))
    own: list[int] = ids.tolist()
    return own


def revise(store: Store, sheet: Sheet, fish_ids: list[int], meant: Meant) -> Revision:
    """A blank says nothing, and a value that its field has had before is no news."""
    rows = np.flatnonzero(~sheet.bad())
    ids, revision = [fish_ids[n] for n in rows.tolist()], Revision()
    columns = catch_rows.stored_columns(sheet, kinds.FISH, rows)
    past, impossible = exported_rows.Past(store, kinds.FISH, ids, meant), {}
    for n, fish_id in enumerate(ids):
        fish = store.get(kinds.FISH, fish_id)
        said: Record = {name: column[n] for name, column in columns.items() if name != "fish_no"}
        news = past.news(fish, said)[0]
        try:
            check_record(kinds.FISH, fish | news)
        except InputError as error:
            impossible[int(rows[n])] = error.message
            continue
        for name, value in (writes.lapsed_queries(fish, news) | news).items():
            revision.note(kinds.FISH, fish_id, name, fish[name], value)
    for row, cause in impossible.items():
        sheet.reject(np.arange(len(sheet)) == row, "", cause)
    good = np.flatnonzero(~sheet.bad()).tolist()
    exported_rows.revise_readings(store, sheet, good, [fish_ids[n] for n in good], revision, meant)
    return revision
