"""The description of a Darwin Core archive, with its elements in the order of the GBIF profile of EML."""

from collections.abc import Collection
from datetime import date
from xml.etree import ElementTree as xml

from fieldkit.cautions import Caution, caution
from fieldkit.records.fields import Record
from fieldkit.records.vocabulary import fold
from fieldkit.wording import say

_COMMONS = "http://creativecommons.org/"
_LICENCES = {
    "cc0": ("Public Domain (CC0 1.0)", "publicdomain/zero/1.0"),
    "ccby": ("Creative Commons Attribution (CC-BY) 4.0 License", "licenses/by/4.0"),
    "ccbync": ("Creative Commons Attribution Non Commercial (CC-BY-NC) 4.0 License", "licenses/by-nc/4.0"),
}


def _add(parent: xml.Element, path: str, text: str | None = None) -> xml.Element:
    for tag in path.split("/"):
        parent = xml.SubElement(parent, tag)
    parent.text = text
    return parent


def describe(
    sets: Collection[Record], simulated: bool, licence: str | None
) -> tuple[xml.Element, list[Caution]]:
    attributes = {"packageId": "fieldkit-export", "system": "fieldkit", "scope": "system", "xml:lang": "en"}
    eml = xml.Element("eml:eml", {"xmlns:eml": "eml://ecoinformatics.org/eml-2.1.1", **attributes})
    dataset = _add(eml, "dataset")
    waters = ", ".join(sorted({row["water"] for row in sets}))
    days = sorted(row["date"] for row in sets)
    _add(dataset, "title", say("eml.title-simulated" if simulated else "eml.title", waters=waters))
    for role in ("creator", "metadataProvider"):
        _add(dataset, f"{role}/organizationName", say("eml.not-stated"))
    _add(dataset, "pubDate", date.today().isoformat())
    _add(dataset, "language", "en")
    abstract = _add(dataset, "abstract")
    if simulated:
        _add(abstract, "para", say("eml.simulated"))
    if days:
        stations = len({(row["water"], row["station"]) for row in sets})
        years = "–".join(dict.fromkeys((days[0][:4], days[-1][:4])))
        _add(
            abstract, "para", say("eml.extent", waters=waters, years=years, sets=len(days), stations=stations)
        )
    _add(abstract, "para", say("eml.layout"))
    rights = _add(dataset, "intellectualRights/para")
    _add(dataset, "contact/organizationName", say("eml.not-stated"))
    xml.indent(eml)  # before the rights, whose text runs around a link
    return eml, _state_rights(rights, " ".join((licence or "").split()))


def _state_rights(para: xml.Element, licence: str) -> list[Caution]:
    if not licence:
        para.text = say("eml.no-licence")
        return [caution("no-licence")]
    known = _LICENCES.get(fold(licence).replace(" ", "").removesuffix("40").removesuffix("10"))
    if not known:
        para.text = licence
        return [caution("own-licence", licence=licence)]
    para.text = say("eml.licensed") + " "
    link = xml.SubElement(para, "ulink", url=f"{_COMMONS}{known[1]}/legalcode")
    link.tail = "."
    _add(link, "citetitle", known[0])
    return []
