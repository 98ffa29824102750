"""The terms of one event or occurrence as cells under fieldkit's headers.

Each function takes the terms that it uses out of the row, so that what is left can be named.
"""

import json
from collections import Counter
from contextlib import suppress
from functools import lru_cache

from fieldkit.errors import InputError
from fieldkit.records import kinds
from fieldkit.records.numbers import UNITS, plain
from fieldkit.records.vocabulary import fold
from fieldkit.tables import archive_terms as terms
from fieldkit.tables.archive_dates import date_cells
from fieldkit.tables.archive_facts import Cells, counts_fish, known_unit
from fieldkit.tables.archive_files import Terms
from fieldkit.tables.exported_rows import exported_id
from fieldkit.tables.grid import SIMULATED_HEADER
from fieldkit.tables.headers import FIELDS

_PLACES = ("locality", "verbatimLocality", "locationID")
_DEPTHS = ("minimumDepthInMeters", "maximumDepthInMeters")
_POSITION = {"latitude": "decimalLatitude", "longitude": "decimalLongitude"}
DATE_TERMS = ("eventDate", "year", "month", "day")
INHERITED = {*DATE_TERMS, "waterBody", "samplingProtocol", *_PLACES, *_DEPTHS, *_POSITION.values()}
"""What holds for the events within an event. Its effort does not: that is theirs together."""
EVENT_TERMS = {*INHERITED, "eventID", "fieldNumber", "sampleSizeValue", "sampleSizeUnit", "eventRemarks"}


def is_own(event: Terms) -> bool:
    return bool(exported_id(event.get("eventID"), kinds.SET))


def properties(text: str) -> Cells | None:
    """The cells that fieldkit put into dynamicProperties; None if the text is something else."""
    with suppress(ValueError, RecursionError):
        found = json.loads(text)
        if isinstance(found, dict):
            return {header: str(value) for header, value in found.items() if value is not None}
    return None


def _take_properties(row: Terms) -> Cells:
    found = properties(row.get("dynamicProperties", ""))
    if found is not None:
        del row["dynamicProperties"]
    return found or {}


def _first(row: Terms, *names: str) -> str:
    return next((row.pop(name) for name in names if name in row), "")


def own_set(event: Terms, stations: dict[tuple[str, str], Cells]) -> Cells:
    """An event that fieldkit wrote. A position that is its station's goes into `stations`."""
    purpose, _, gear = event.pop("samplingProtocol", "").partition(" ")
    plain_terms = {"set_id": "eventID", "set": "fieldNumber", "water": "waterBody", "station": "locality"}
    cells = dict(date_cells(event.pop("eventDate", ""))[0])
    cells |= {header: event.pop(term, "") for header, term in plain_terms.items()}
    cells |= {"gear": gear, "purpose": purpose * (purpose != "survey"), "depth_m": event.pop(_DEPTHS[0], "")}
    position = {header: event.pop(term, "") for header, term in _POSITION.items()}
    if event.pop("georeferenceRemarks", "") == terms.OF_THE_SET:
        cells |= position
    elif any(position.values()):
        stations[cells["water"], cells["station"]] = position
    remarks = event.pop("eventRemarks", "").split("; ")
    for mark, header in ((terms.SIMULATED, SIMULATED_HEADER), (terms.SPOILED, "spoiled")):
        if remarks[:1] == [mark]:
            cells[header], remarks = "yes", remarks[1:]
    for derived in (_DEPTHS[1], "sampleSizeValue", "sampleSizeUnit", "samplingEffort"):
        event.pop(derived, None)
    exact = _take_properties(event)
    if "date" in exact:  # the range was a week, or the set date is given too
        cells |= {"set_date": "", "date_precision": ""}
    return cells | {"set_notes": "; ".join(remarks)} | exact


def own_catch(occurrence: Terms, facts: Cells) -> Cells:
    plain_terms = {"id": "occurrenceID", "species": "scientificName", "notes": "occurrenceRemarks"}
    plain_terms |= {"sex": "sex", "maturity": "reproductiveCondition"}
    cells = {header: occurrence.pop(term, "") for header, term in plain_terms.items()} | facts
    whole, quantity = occurrence.pop("individualCount", ""), occurrence.pop("organismQuantity", "")
    count = quantity if occurrence.pop("organismQuantityType", "") == "individuals" else whole
    cells["tag"] = occurrence.pop("organismID", "").rpartition(":")[2]
    for derived in ("basisOfRecord", "occurrenceStatus"):
        occurrence.pop(derived, None)
    cells |= _take_properties(occurrence)
    # Of a total, the occurrence has only the fish that were not measured.
    return cells if "total" in cells or cells["id"].startswith("fish-") else cells | {"count": count}


def other_set(event: Terms, date_format: str, guesses: Counter[str]) -> Cells:
    """Anyone's event. Its id is its label, so that it stays a set of its own."""
    parts = [event.pop(name, "") for name in DATE_TERMS[1:]]
    when, guess = date_cells(event.pop("eventDate", "") or "-".join(parts).rstrip("-"), date_format)
    guesses[f"archive-{guess}-dates"] += bool(guess)
    position = {header: event.pop(term, "") for header, term in _POSITION.items()}
    spot = " ".join(filter(None, position.values()))
    cells = when | position
    cells |= {
        "water": event.pop("waterBody", ""),
        "station": _first(event, *_PLACES) or spot,
        "gear": event.pop("samplingProtocol", ""),
        "set": _first(event, "eventID", "fieldNumber") or spot,
        "set_notes": event.pop("eventRemarks", ""),
    }
    if len(cells["gear"]) > 100:  # a paragraph on methods, and not a gear's name
        event["samplingProtocol"] = cells.pop("gear")
    depths = [event.pop(name) for name in _DEPTHS if name in event]
    cells["depth_m"] = "/".join(dict.fromkeys(depths))
    with suppress(ValueError):
        if len(set(map(float, depths))) == 2:
            guesses["archive-depths"] += 1
        if len(depths) == 2:
            cells["depth_m"] = plain(sum(map(float, depths)) / 2)
    if "sampleSizeValue" in event:
        size, unit = event.pop("sampleSizeValue"), event.pop("sampleSizeUnit", "")
        is_nets = fold(unit).replace(" ", "").removesuffix("s") in ("net", "gillnet")
        cells |= {"nets": size} if is_nets else {"effort": size, "effort_unit": unit}
    return cells


@lru_cache(maxsize=1024)
def _readable(field: str, text: str) -> str | None:
    try:
        return None if text.isdecimal() and field == "sex" else FIELDS[field].read(text)
    except InputError:
        return None


def other_catch(occurrence: Terms, facts: Cells, guesses: Counter[str], in_bulk: bool = False) -> Cells:
    """Anyone's occurrence. A number that is not one of fish stays in words, which makes a bad row of it."""
    cells = {
        "species": _species(occurrence),
        "notes": occurrence.pop("occurrenceRemarks", ""),
        **facts,
    }
    count = occurrence.pop("individualCount", "") or cells.get("count", "")
    if "organismQuantity" in occurrence:
        quantity, what = occurrence["organismQuantity"], occurrence.get("organismQuantityType", "")
        unit = _unit_of_biomass(what)
        used = True
        if what and counts_fish(what) and count in ("", quantity):
            count = quantity
        elif unit and not cells.keys() & {"weight", "weight_g"}:
            cells["weight_g" if count or cells.keys() & {"length", "length_cm"} else "catch_g"] = (
                f"{quantity} {unit}"
            )
        elif not count and not cells.keys() & {"length", "length_cm"}:
            count = "0" if _is_zero(quantity) else f"{quantity} [{what or '?'}]"
        else:
            used = False
        if used:
            del occurrence["organismQuantity"]
            occurrence.pop("organismQuantityType", None)
    status = occurrence.pop("occurrenceStatus", "")
    if fold(status.rpartition("/")[2]).replace(" ", "") in ("absent", "notdetected"):
        return {"species": cells["species"], "count": "0" if _is_zero(count) else f"{count} [{status}]"}
    several = count not in ("", "1") and not _is_zero(count)
    for header, term in (("sex", "sex"), ("maturity", "reproductiveCondition")):
        text = cells.pop(header, "") or occurrence.pop(term, "")
        value = _readable(header, text)
        # A count of unknown sex is a plain count, which keeps its weight.
        if value and not (several and value == "U"):
            cells[header] = value
        elif text:
            occurrence[term] = text
    sized = bool(cells.keys() & {"length", "length_cm"})
    guesses["archive-shared-lengths"] += several and sized
    if in_bulk and not (count or sized) and "weight_g" in cells:
        cells["catch_g"] = cells.pop("weight_g")
    guesses["archive-no-number"] += not (count or sized or "catch_g" in cells)
    return cells | {"count": count or "1" * ("catch_g" not in cells)}


def _is_zero(text: str) -> bool:
    return not text.strip("0.")


def _species(occurrence: Terms) -> str:
    name = _first(occurrence, "scientificName", "verbatimIdentification", "vernacularName")
    author = occurrence.get("scientificNameAuthorship", "")
    return name.removesuffix(author).strip() or name


@lru_cache(maxsize=256)
def _unit_of_biomass(what: str) -> str | None:
    """Of “kg” or “biomass in grams”, but not of “kg per hectare”."""
    words = [
        word for word in fold(what).split() if word not in ("biomass", "wet", "weight", "total", "in", "of")
    ]
    unit = known_unit(" ".join(words).removeprefix("biomass"))
    return unit if unit in UNITS["g"] else None
