"""A Darwin Core sampling-event archive. Sets with no catch stay in as events with no occurrences."""

import csv
import io
import zipfile
from collections.abc import Iterator
from pathlib import Path
from xml.etree import ElementTree as xml

from fieldkit.files import replacing
from fieldkit.records import kinds
from fieldkit.records.dates import soak_hours
from fieldkit.records.fields import Record
from fieldkit.records.numbers import plain
from fieldkit.store import names
from fieldkit.tables.exporting import Records

_TERMS = "http://rs.tdwg.org/dwc/terms/"
_EVENT = (
    "eventID eventDate fieldNumber waterBody locality decimalLatitude decimalLongitude minimumDepthInMeters "
    "maximumDepthInMeters samplingProtocol sampleSizeValue sampleSizeUnit eventRemarks"
)
_OCCURRENCE = (
    "eventID occurrenceID basisOfRecord occurrenceStatus scientificName individualCount sex reproductiveCondition "
    "organismID occurrenceRemarks"
)
_MEASUREMENT = "eventID occurrenceID measurementType measurementValue measurementUnit"
_MEASURED = {"mesh_mm": ("stretched mesh", "mm"), "gonad_g": ("gonad weight", "g"), "age": ("age", "years")}
_LENGTHS = {"TL": "total length", "FL": "fork length", "SL": "standard length", None: "length"}


def _events(records: Records) -> Iterator[list[object]]:
    waters = {water["id"]: water["name"] for water in names.named(records.store, kinds.WATER)}
    stations = {
        (waters[row["water_id"]], row["name"]): row for row in names.named(records.store, kinds.STATION)
    }
    for row in records.sets.values():
        station, hours = (
            stations.get((row["water"], row["station"]), {}),
            soak_hours(row),
        )
        remarks = [
            "SIMULATED" * records.store.simulated,
            "spoiled set" * bool(row["spoiled"]),
            row["set_notes"],
        ]
        yield [
            *(row[name] for name in ("set_id", "date", "set", "water", "station")),
            *(station.get(name) for name in ("latitude", "longitude")),
            *[row["depth_m"]] * 2,
            " ".join(filter(None, [row["purpose"] or "survey", row["gear"]])),
            *((round(hours * (row["nets"] or 1), 2), "net hours") if hours else (1, "set")),
            "; ".join(filter(None, remarks)),
        ]


def _catch(records: Records) -> Iterator[tuple[kinds.Kind, Record]]:
    return (
        (kind, row)
        for kind in kinds.CATCH_KINDS
        for row in records.catch(kind)
        if kind is not kinds.CLASS or row["count"]
    )


def _occurrences(records: Records) -> Iterator[list[object]]:
    for kind, row in _catch(records):
        count = 1 if kind is kinds.FISH else row["count"] and round(row["count"])
        sex = {"F": "female", "M": "male", "U": "indeterminate"}.get(row.get("sex") or "")
        tag = row.get("tag") and f"{row['water']}:{row['tag']}"
        yield [
            row["set_id"],
            row["id"],
            "HumanObservation",
            "present",
            row["species"],
            count,
            sex,
            row.get("maturity"),
            tag,
            row["notes"],
        ]


def _measurements(records: Records) -> Iterator[list[object]]:
    for kind, row in _catch(records):
        length = _LENGTHS.get(row.get("length_type"), "length")
        weight = {"fish": "weight", "count": "total weight", "class": "mean weight"}[kind.name]
        edges = {
            "lower_cm": (f"{length}, lower class edge", "cm"),
            "upper_cm": (f"{length}, upper class edge", "cm"),
        }
        for name, (what, unit) in {
            "length_cm": (length, "cm"),
            "weight_g": (weight, "g"),
            **edges,
            **_MEASURED,
        }.items():
            if row.get(name) is not None:
                yield [row["set_id"], row["id"], what, plain(row[name]), unit]


def _metadata(records: Records) -> xml.Element:
    eml = xml.Element(
        "eml:eml",
        {
            "xmlns:eml": "eml://ecoinformatics.org/eml-2.1.1",
            "packageId": "fieldkit-export",
            "system": "fieldkit",
        },
    )
    dataset = xml.SubElement(eml, "dataset")
    waters = ", ".join(sorted({row["water"] for row in records.sets.values()}))
    xml.SubElement(
        dataset, "title"
    ).text = f"{'SIMULATED fish' if records.store.simulated else 'Fish'} catches: {waters}"
    for role in ("creator", "contact"):
        xml.SubElement(xml.SubElement(dataset, role), "organizationName").text = "Not stated"
    return eml


def export_darwin_core(records: Records, out: Path) -> None:
    parts = [
        ("event.csv", f"{_TERMS}Event", _EVENT, _events),
        ("occurrence.csv", f"{_TERMS}Occurrence", _OCCURRENCE, _occurrences),
        (
            "extendedmeasurementorfact.csv",
            "http://rs.iobis.org/obis/terms/ExtendedMeasurementOrFact",
            _MEASUREMENT,
            _measurements,
        ),
    ]
    meta = xml.Element("archive", {"xmlns": "http://rs.tdwg.org/dwc/text/", "metadata": "eml.xml"})
    form = {
        "encoding": "UTF-8",
        "fieldsTerminatedBy": ",",
        "linesTerminatedBy": "\\n",
        "fieldsEnclosedBy": '"',
        "ignoreHeaderLines": "1",
    }
    with replacing(out) as scratch, zipfile.ZipFile(scratch, "w", zipfile.ZIP_DEFLATED) as archive:
        for n, (name, row_type, terms, rows) in enumerate(parts):
            table = xml.SubElement(meta, "extension" if n else "core", {**form, "rowType": row_type})
            xml.SubElement(xml.SubElement(table, "files"), "location").text = name
            xml.SubElement(table, "coreid" if n else "id", index="0")
            for index, term in enumerate(terms.split()):
                xml.SubElement(table, "field", index=str(index), term=_TERMS + term)
            with io.TextIOWrapper(archive.open(name, "w", force_zip64=True), "utf-8", newline="") as file:
                writer = csv.writer(file, lineterminator="\n")
                writer.writerow(terms.split())
                writer.writerows(
                    [" ".join(cell.split()) if isinstance(cell, str) else cell for cell in row]
                    for row in rows(records)
                )
        for name, root in (("meta.xml", meta), ("eml.xml", _metadata(records))):
            xml.indent(root)
            archive.writestr(zipfile.ZipInfo(name), xml.tostring(root, "utf-8", xml_declaration=True))
