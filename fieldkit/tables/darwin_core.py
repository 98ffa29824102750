"""Writing a Darwin Core sampling-event archive. Sets with no catch stay in as events with no occurrences.

Each fish is in one occurrence only. What the terms cannot hold exactly goes into dynamicProperties, under
fieldkit's own headers, so that the archive imports back to the same records.
"""

import csv
import io
import json
import shutil
import tempfile
import zipfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack
from datetime import date, timedelta
from pathlib import Path
from xml.etree import ElementTree as xml

from fieldkit.cautions import Caution, caution
from fieldkit.files import replacing
from fieldkit.records import kinds
from fieldkit.records.dates import soak_hours
from fieldkit.records.fields import Record, Value
from fieldkit.records.numbers import plain
from fieldkit.store import names, totals
from fieldkit.tables import archive_terms as terms
from fieldkit.tables.eml import describe
from fieldkit.tables.exporting import SET_DETAILS, Records

_EVENT, _OCCURRENCE, _FACT = "event.csv", "occurrence.csv", "extendedmeasurementorfact.csv"
_TABLES = {
    _EVENT: (
        f"{terms.TERMS}Event",
        "eventID eventDate fieldNumber waterBody locality decimalLatitude decimalLongitude georeferenceRemarks "
        "minimumDepthInMeters maximumDepthInMeters samplingProtocol sampleSizeValue sampleSizeUnit "
        "samplingEffort eventRemarks dynamicProperties",
    ),
    _OCCURRENCE: (
        f"{terms.TERMS}Occurrence",
        "eventID occurrenceID basisOfRecord occurrenceStatus scientificName individualCount organismQuantity "
        "organismQuantityType sex reproductiveCondition organismID occurrenceRemarks dynamicProperties",
    ),
    _FACT: (
        "http://rs.iobis.org/obis/terms/ExtendedMeasurementOrFact",
        "eventID occurrenceID measurementType measurementValue measurementUnit measurementRemarks",
    ),
}
_SEXES = {"F": "female", "M": "male", "U": "indeterminate"}
Row = tuple[str, list[Value]]
"""A table's name, and one of its rows."""


def _one_line(text: str | None) -> str | None:
    return text and " ".join(text.split())


def _properties(row: Record, headers: Iterable[str]) -> str | None:
    kept = {header: row[header] for header in headers if row.get(header) is not None}
    return json.dumps(kept, ensure_ascii=False) if kept else None


def _event_date(row: Record) -> str:
    """No more exact than it is known."""
    day, precision = str(row["date"]), row["date_precision"]
    if precision == "week":
        monday = date.fromisoformat(day) - timedelta(days=date.fromisoformat(day).weekday())
        return f"{monday}/{monday + timedelta(days=6)}"
    if precision in ("month", "year"):
        return day[: 7 if precision == "month" else 4]
    return day if row["set_date"] in (None, day) else f"{row['set_date']}/{day}"


def _sample_size(row: Record) -> tuple[float, str]:
    """The fullest measure of effort that the set has."""
    hours, area, nets = soak_hours(row), row["net_area_m2"], row["nets"] or 1
    if row["effort"]:
        return row["effort"], row["effort_unit"] or "unstated units"
    if hours or area:
        unit = "square metre hours" if hours and area else "net hours" if hours else "square metres"
        return float(plain(round(nets * (hours or 1) * (area or 1), 4))), unit
    return (nets, "nets") if row["nets"] else (1, "set")


def _effort_in_words(row: Record) -> str:
    parts = {
        "nets": row["nets"],
        "m2 in each net": row["net_area_m2"],
        "m in each net": row["net_length_m"],
        "hours": soak_hours(row),
        row["effort_unit"] or "unstated units": row["effort"],
    }
    return "; ".join(f"{plain(round(value, 4))} {unit}" for unit, value in parts.items() if value)


def _events(records: Records) -> Iterator[Row]:
    waters = {water["id"]: water["name"] for water in names.named(records.store, kinds.WATER)}
    stations = {
        (waters[row["water_id"]], row["name"]): row for row in names.named(records.store, kinds.STATION)
    }
    for row in records.sets.values():
        has_position = row["latitude"] is not None or row["longitude"] is not None
        place = row if has_position else stations.get((row["water"], row["station"]), {})
        whose = terms.OF_THE_SET if has_position else terms.OF_THE_STATION
        notes, when = _one_line(row["set_notes"]), _event_date(row)
        if notes and notes.startswith((terms.SIMULATED, terms.SPOILED)):
            notes = f"note: {notes}"  # so that it is not read back as the mark
        remarks = [terms.SIMULATED * records.store.simulated, terms.SPOILED * bool(row["spoiled"]), notes]
        said = {*terms.SET_FACTS, "latitude", "longitude", "depth_m"}
        if notes == row["set_notes"]:
            said.add("set_notes")
        rest = [*["date"] * (when != row["date"]), *(name for name in SET_DETAILS if name not in said)]
        cells = [
            *(row["set_id"], when, row["set"], row["water"], row["station"]),
            *(place.get("latitude"), place.get("longitude")),
            None if place.get("latitude") is None and not has_position else whose,
            *[row["depth_m"]] * 2,
            " ".join(filter(None, [row["purpose"] or "survey", row["gear"]])),
            *_sample_size(row),
            _effort_in_words(row),
            "; ".join(filter(None, remarks)),
            _properties(row, rest),
        ]
        yield _EVENT, cells
        for name, (what, unit) in terms.SET_FACTS.items():
            if row[name] is not None:
                yield _FACT, [row["set_id"], None, what, row[name], unit, None]


def _catch(records: Records, rests: dict[int, totals.Rest]) -> Iterator[Row]:
    by_id = {kinds.COUNT.public_id(row_id): rest for row_id, rest in rests.items()}
    for kind in kinds.CATCH_KINDS:
        headers = records.columns(kind)
        for row in records.catch(kind):
            if rest := by_id.get(row["id"]):
                yield from _occurrence(kind, row, headers, rest.count, rest.weight_g)
            else:
                yield from _occurrence(
                    kind, row, headers, 1 if kind is kinds.FISH else row["count"], row["weight_g"]
                )


def _occurrence(
    kind: kinds.Kind, row: Record, headers: list[str], number: float | None, grams: float | None
) -> Iterator[Row]:
    if number == 0 or (number is None and kind is kinds.CLASS):
        whole = _properties(row, ["id", *headers])
        yield _FACT, [row["set_id"], None, terms.NO_FURTHER_FISH, row["species"], None, whole]
        return
    length = terms.LENGTHS[row.get("length_type")]
    facts = {"length_cm": (length, "cm"), **terms.CATCH_FACTS}
    if row.get("plus_group"):
        facts["lower_cm"] = f"{length}, {terms.OPEN_EDGE}", "cm"
    elif kind is kinds.CLASS:
        facts["lower_cm"] = f"{length}, {terms.LOWER_EDGE}", "cm"
        facts["upper_cm"] = f"{length}, {terms.UPPER_EDGE}", "cm"
    for name, (what, unit) in facts.items():
        if row.get(name) is not None:
            yield _FACT, [row["set_id"], row["id"], what, row[name], unit, None]
    if grams:
        yield _FACT, [row["set_id"], row["id"], terms.WEIGHTS[kind.name], grams, "g", None]
    notes = _one_line(row["notes"])
    said = {*facts, "species", "sex", "maturity", "count"}
    said |= {name for name, value in (("notes", notes), ("weight_g", grams)) if value == row[name]}
    said |= {"length_type"} if row.get("length_cm") or kind is kinds.CLASS else set()
    cells = [
        *(row["set_id"], row["id"], "HumanObservation", "present", row["species"]),
        number if number and float(number).is_integer() else None,  # that term takes only whole numbers
        *((number, "individuals") if number else (grams, "biomass in grams") if grams else (None, None)),
        _SEXES.get(row.get("sex") or ""),
        row.get("maturity"),
        row.get("tag") and f"{row['water']}:{row['tag']}",
        notes,
        _properties(row, (header for header in headers if header not in said)),
    ]
    yield _OCCURRENCE, cells


def _meta() -> xml.Element:
    meta = xml.Element("archive", {"xmlns": "http://rs.tdwg.org/dwc/text/", "metadata": "eml.xml"})
    form = {
        "encoding": "UTF-8",
        "fieldsTerminatedBy": ",",
        "linesTerminatedBy": "\\n",
        "fieldsEnclosedBy": '"',
        "ignoreHeaderLines": "1",
    }
    for n, (name, (row_type, columns)) in enumerate(_TABLES.items()):
        table = xml.SubElement(meta, "extension" if n else "core", {**form, "rowType": row_type})
        xml.SubElement(xml.SubElement(table, "files"), "location").text = name
        xml.SubElement(table, "coreid" if n else "id", index="0")
        for index, term in enumerate(columns.split()):
            xml.SubElement(table, "field", index=str(index), term=terms.TERMS + term)
    xml.indent(meta)
    return meta


def export_darwin_core(records: Records, out: Path, licence: str | None = None) -> list[Caution]:
    eml, warnings = describe(records.sets.values(), records.store.simulated, licence)
    rests = totals.rests(records.store)
    with replacing(out) as scratch, ExitStack() as stack:
        # A zip takes one member at a time, and the records are read only once.
        files = {name: stack.enter_context(tempfile.TemporaryFile(dir=out.parent)) for name in _TABLES}
        texts = {name: io.TextIOWrapper(file, "utf-8", newline="") for name, file in files.items()}
        write: dict[str, Callable[[Iterable[Value]], object]] = {}
        for name, (_, columns) in _TABLES.items():
            write[name] = csv.writer(texts[name], lineterminator="\n").writerow
            write[name](columns.split())
        for rows in (_events(records), _catch(records, rests)):
            for name, row in rows:
                write[name](
                    [int(cell) if type(cell) is float and cell.is_integer() else cell for cell in row]
                )
        with zipfile.ZipFile(scratch, "w", zipfile.ZIP_DEFLATED) as archive:
            for name, file in files.items():
                texts[name].seek(0)
                with archive.open(name, "w", force_zip64=True) as member:
                    shutil.copyfileobj(file, member)
            for name, root in (("meta.xml", _meta()), ("eml.xml", eml)):
                archive.writestr(zipfile.ZipInfo(name), xml.tostring(root, "utf-8", xml_declaration=True))
    if short := sum(rest.short and rest.set_id in records.sets for rest in rests.values()):
        warnings.append(caution("archive-short-totals", n=short))
    return warnings
