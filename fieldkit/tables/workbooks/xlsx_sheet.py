"""The cells of one xlsx sheet.

An XML parser takes several times as long over a large sheet, so patterns cut it into cells, each different
cell is read once, and only an unusual one goes to the parser.
"""

import codecs
import html
import re
from collections.abc import Callable, Iterator
from functools import lru_cache
from typing import IO
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from fieldkit.tables.workbooks.cells import ERROR, UNCOMPUTED, iso_cell, truth_cell
from fieldkit.tables.workbooks.markup import local, stated_encoding
from fieldkit.tables.workbooks.source import Merge, Row, filled
from fieldkit.wording import say

_BLOCK_BYTES = 1 << 20
_MOST_REMEMBERED = 100_000
_ROW_END = re.compile(r"</row\s*>")
_ROW_START = re.compile(r"""<row(?=[\s/>])(?:[^>]*?\sr\s*=\s*["'](\d+))?""")
_CELL = re.compile(r'<c(?: r="([A-Z]+)\d+"|(?=[\s/>]))([^>]*+(?:(?<=/)>|.*?</c\s*>))', re.DOTALL)
_USUAL_CELL = re.compile(
    r"([^>]*)>(<f(?: [^>]*)?(?:/>|>[^<]*</f>))?"
    r'(?:<v>([^<&_\r]+)</v>|<is><t(?: xml:space="preserve")?>([^<&_\r]*)</t></is>)</c>'
)
_ATTRIBUTE = re.compile(r"""([\w:]+)\s*=\s*["']([^"']*)""")
_OWN_PLACE = re.compile(r"""[^>]*?\sr\s*=\s*["']\$?([A-Za-z]+)""")
_MERGE = re.compile(r"""<mergeCell\s[^>]*?ref\s*=\s*["']\$?([A-Z]+)\$?(\d+):\$?[A-Z]+\$?(\d+)""")
_COMMENT_OR_CDATA = re.compile(r"<!--.*?-->|<!\[CDATA\[(.*?)\]\]>", re.DOTALL)
_ESCAPE = re.compile(r"_x(?!0000|[dD][89a-fA-F])([0-9a-fA-F]{4})_")


def string_of(item: Element) -> str:
    """The text of a string's runs, without the guide to its pronunciation."""
    runs = [part for child in item for part in (child if local(child.tag) == "r" else [child])]
    return _unescaped("".join(run.text or "" for run in runs if local(run.tag) == "t"))


def _unescaped(text: str) -> str:
    return _ESCAPE.sub(lambda found: chr(int(found[1], 16)), text) if "_x" in text else text


class Cells(dict[str, str]):
    """Each cell by the XML that follows its place."""

    def __init__(
        self, strings: list[str], styles: list[Callable[[float], str]], zeros_stand_in: bool
    ) -> None:
        self._strings, self._styles = strings, styles
        # A library that cannot compute leaves 0 for each result, and asks for all to be computed on opening.
        self._zeros_stand_in = zeros_stand_in

    def __missing__(self, xml: str) -> str:
        if len(self) > _MOST_REMEMBERED:
            self.clear()
        usual = _USUAL_CELL.fullmatch(xml)
        tag, formula, value, inline = usual.groups() if usual else _parts(xml)
        kind, style = _kind_and_style(tag)
        if formula and inline is None and self._lacks_result(kind, value):
            cell = UNCOMPUTED
        elif kind == "e":
            cell = ERROR
        elif inline is not None or not value:
            cell = inline or ""
        elif kind == "n":
            try:
                cell = self._styles[style if style < len(self._styles) else 0](float(value))
            except (ValueError, OverflowError):  # some programs leave text unmarked
                cell = value
        elif kind == "s":
            cell = self._strings[int(value)]
        elif kind == "b":
            cell = truth_cell(value.strip() not in ("0", "false"))
        else:
            cell = iso_cell(value) if kind == "d" else value
        self[xml] = cell
        return cell

    def _lacks_result(self, kind: str, value: str | None) -> bool:
        if not value:  # an empty text is a result, where a spreadsheet wrote it
            return value is None or kind != "str" or self._zeros_stand_in
        return self._zeros_stand_in and value in ("0", "0.0")


def _parts(xml: str) -> tuple[str, bool, str | None, str | None]:
    """A cell's attributes, whether it has a formula, its value, and its inline string."""
    builder, parser = TreeBuilder(), expat.ParserCreate()
    parser.StartElementHandler, parser.EndElementHandler = builder.start, builder.end
    parser.CharacterDataHandler = builder.data
    parser.Parse(f"<c{xml}", True)
    cell = builder.close()
    value, inline = cell.findtext("v"), cell.find("is")
    return (
        xml.partition(">")[0],
        cell.find("f") is not None,
        value and _unescaped(value),
        None if inline is None else string_of(inline),
    )


@lru_cache(maxsize=1000)
def _kind_and_style(tag: str) -> tuple[str, int]:
    found = dict(_ATTRIBUTE.findall(tag))
    return found.get("t") or "n", int(found.get("s") or 0)


@lru_cache(maxsize=1000)
def _positions(names: tuple[str, ...]) -> tuple[int, ...]:
    return tuple(
        sum((ord(letter) - 64) * 26**power for power, letter in enumerate(reversed(name))) - 1
        for name in names
    )


def _implied_positions(found: list[tuple[str, str]]) -> list[int]:
    """A cell may give its place after its other attributes, or not at all and so follow the last."""
    columns = [-1]
    for letters, xml in found:
        if not letters and (own := _OWN_PLACE.match(xml)):
            letters = own[1].upper()
        columns.append(_positions((letters,))[0] if letters else columns[-1] + 1)
    return columns[1:]


def _pieces(file: IO[bytes]) -> Iterator[str]:
    """The XML without prefixes and comments, cut at the end of each row."""
    data = file.read(_BLOCK_BYTES)
    decode = codecs.getincrementaldecoder(stated_encoding(data[:200]) or "utf-8")().decode
    rest, prefix = "", None
    while data:
        text, data = rest + decode(data), file.read(_BLOCK_BYTES)
        if prefix is None and (start := re.search(r"<([\w.-]+:|)sheetData\b", text)):
            prefix = start[1]
        if prefix:
            text = text.replace(f"<{prefix}", "<").replace(f"</{prefix}", "</")
        if "<!" in text:
            text = _COMMENT_OR_CDATA.sub(lambda found: html.escape(found[1] or ""), text)
        *rows, rest = _ROW_END.split(text)
        yield from rows
    if not re.search(r"</(?:[\w.-]+:)?worksheet\s*>", rest):
        raise EOFError(say("fault.sheet-cut-short"))
    yield rest


def sheet_rows(file: IO[bytes], cells: Cells, merges: list[Merge]) -> Iterator[Row]:
    row, piece = -1, ""
    for piece in _pieces(file):
        for number in _ROW_START.findall(piece):  # empty rows have no end tag
            row = int(number) - 1 if number else row + 1
        if not (found := _CELL.findall(piece)):
            continue
        if not number and (own := re.search(r'<c\s[^>]*?\br="[A-Z]+(\d+)"', piece)):
            row = int(own[1]) - 1
        names, xmls = zip(*found, strict=True)
        texts = tuple(map(cells.__getitem__, xmls))
        columns = _positions(names) if all(names) else tuple(_implied_positions(found))
        yield (row, columns, texts) if all(texts) else filled(row, columns, texts)
    for letters, top, bottom in _MERGE.findall(piece):
        merges.append(Merge(_positions((letters,))[0], int(top) - 1, int(bottom) - 1))
