"""The tables of a Darwin Core archive, as its meta.xml lays them out (the Darwin Core text guide, section 2)."""

import posixpath
import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from xml.etree import ElementTree as xml

from fieldkit.errors import FileError
from fieldkit.progress import Progress
from fieldkit.tables.bundles import Bundle
from fieldkit.wording import say

Terms = dict[str, str]
"""A row's cells that hold anything, by the last word of their term."""
LINK = "<id>"
"""Stands among the terms for the id of the core row."""
_LARGEST_META_BYTES = 5_000_000


@dataclass(frozen=True)
class Part:
    """The core or an extension."""

    row_type: str
    files: list[str]
    columns: list[tuple[str, int]]
    defaults: Terms
    header_lines: int
    encoding: str
    delimiter: str
    quote: str
    date_format: str

    def rows(self, bundle: Bundle, progress: Progress) -> Iterator[tuple[int, Terms]]:
        """Numbered as a spreadsheet shows them, and on through any further file."""
        number, widest = 0, max((index for _, index in self.columns), default=0)
        for name in self.files:
            rows, width = bundle.rows(name, self.encoding, self.delimiter, self.quote, progress), 0
            number += self.header_lines
            for cells in islice(rows, self.header_lines, None):
                number += 1
                if not "".join(cells).strip():
                    continue
                # A stray delimiter would shift the values into other terms.
                width = width or max(len(cells), widest + 1)
                if "".join(cells[width:]).strip():
                    raise FileError(say("error.archive-row-too-long", path=bundle.path / name, row=number))
                cells += [""] * (width - len(cells))
                said = {term: cell for term, index in self.columns if (cell := cells[index].strip())}
                yield number, self.defaults | said if self.defaults else said


def meta_in(bundle: Bundle) -> str | None:
    """At the top, or in the one folder that was zipped. (An ods workbook has a meta.xml too.)"""
    names = bundle.names()
    found = [name for name in names if re.fullmatch(r"([^/]+/)?meta\.xml", name)]
    return min(found, key=len) if found and "mimetype" not in names else None


def parts_of(bundle: Bundle, meta: str) -> list[Part]:
    """The core first."""
    try:
        with bundle.open(meta) as (file, _):
            root = xml.fromstring(file.read(_LARGEST_META_BYTES))
        cores, extensions = (root.findall(f"{{*}}{tag}") for tag in ("core", "extension"))
        if len(cores) != 1:
            raise FileError(say("error.archive-core", path=bundle.path))
        return [_part(element, posixpath.dirname(meta)) for element in (*cores, *extensions)]
    except (xml.ParseError, ValueError, LookupError) as error:
        raise FileError(say("error.archive-meta", path=bundle.path, cause=error)) from None


def _last_word(uri: str) -> str:
    return re.split(r"[/#:]", uri.strip())[-1]


def _whole(text: str) -> int:
    if not re.fullmatch(r"\d{1,4}", text.strip()):
        raise ValueError(say("fault.not-a-number", text=text))
    return int(text)


def _part(element: xml.Element, folder: str) -> Part:
    columns: dict[str, int] = {}
    defaults = {}
    for child in element:
        tag = child.tag.rpartition("}")[2].lower()
        if tag in ("id", "coreid", "field"):
            term = _last_word(child.attrib["term"]) if tag == "field" else LINK
            # dwciri:sex and the like end as their plain terms do.
            term += "IRI" * ("/dwc/iri/" in child.get("term", ""))
            if child.get("index"):
                columns.setdefault(term, _whole(child.attrib["index"]))
            if default := child.get("default", "").strip():
                defaults[term] = default
    delimiter = element.get("fieldsTerminatedBy", ",").replace("\\t", "\t") or ","
    quote = element.get("fieldsEnclosedBy", '"')
    ending = element.get("linesTerminatedBy", "").replace("\\r", "").replace("\\n", "").strip("\r\n ")
    if len(delimiter) > 1 or len(quote) > 1 or ending or delimiter == quote:
        raise ValueError(say("fault.archive-marks"))
    return Part(
        _last_word(element.get("rowType", "")),
        [posixpath.join(folder, (one.text or "").strip()) for one in element.findall(".//{*}location")],
        list(columns.items()),
        defaults,
        _whole(element.get("ignoreHeaderLines") or "0"),
        element.get("encoding") or "utf-8",
        delimiter,
        quote,
        element.get("dateFormat", ""),
    )
