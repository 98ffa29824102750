"""An xlsx workbook's parts: its sheets, shared strings and number formats."""

import posixpath
from collections.abc import Iterator
from urllib.parse import unquote
from xml.etree.ElementTree import Element, fromstring
from zipfile import ZipFile

from fieldkit.tables.workbooks.formats import BUILT_IN, cell_maker
from fieldkit.tables.workbooks.markup import attributes, finished, named
from fieldkit.tables.workbooks.source import Merge, Row
from fieldkit.tables.workbooks.xlsx_sheet import Cells, sheet_rows, string_of


def member_key(name: str) -> str:
    """Programs differ in the slashes and the case of a member's name."""
    return posixpath.normpath(unquote(name).replace("\\", "/")).lstrip("/").lower()


class Xlsx:
    def __init__(self, archive: ZipFile) -> None:
        self._archive = archive
        self._members = {member_key(member.filename): member for member in archive.infolist()}
        main = dict(self._related("").values()).get("officeDocument", "xl/workbook.xml")
        book, related = self._tree(main), self._related(main)
        listed = [(sheet.attrib["name"], *related[attributes(sheet)["id"]]) for sheet in named(book, "sheet")]
        self._parts = {name: part for name, kind, part in listed if kind == "worksheet"}
        self.sheets = list(self._parts)
        parts = {"styles": "xl/styles.xml", "sharedStrings": "xl/sharedstrings.xml", **dict(related.values())}
        from_1904 = _is_set(book, "workbookPr", "date1904")
        self._cells = Cells(
            self._strings(parts["sharedStrings"]),
            [cell_maker(code, from_1904) for code in self._formats(parts["styles"]) or [""]],
            zeros_stand_in=_is_set(book, "calcPr", "fullCalcOnLoad"),
        )

    def _tree(self, part: str) -> Element:
        return fromstring(self._archive.read(self._members[part]))

    def _related(self, part: str) -> dict[str, tuple[str, str]]:
        """The kind and the member of each part that this one refers to, by its id."""
        folder, name = posixpath.split(part)
        listing = posixpath.join(folder, "_rels", f"{name}.rels")
        links = named(self._tree(listing), "Relationship") if listing in self._members else []
        return {
            link.attrib["Id"]: (
                link.attrib["Type"].rpartition("/")[2],
                member_key(posixpath.join(folder, link.attrib["Target"].replace("\\", "/"))),
            )
            for link in links
        }

    def _strings(self, part: str) -> list[str]:
        if part not in self._members or not self._members[part].file_size:
            return []
        with self._archive.open(self._members[part]) as file:
            return [string_of(item) for _, item in finished(file, "si")]

    def _formats(self, part: str) -> list[str]:
        """The number format of each cell style."""
        if part not in self._members:
            return []
        styles = self._tree(part)
        codes = BUILT_IN | {
            int(own.attrib["numFmtId"]): own.get("formatCode", "")
            for group in named(styles, "numFmts")
            for own in named(group, "numFmt")
        }
        used = [style for group in named(styles, "cellXfs") for style in named(group, "xf")]
        return [codes.get(int(style.get("numFmtId") or 0), "") for style in used]

    def rows(self, name: str, merges: list[Merge]) -> Iterator[Row]:
        with self._archive.open(self._members[self._parts[name]]) as file:
            yield from sheet_rows(file, self._cells, merges)


def _is_set(book: Element, element: str, attribute: str) -> bool:
    return any(found.get(attribute, "").lower() in ("1", "true") for found in named(book, element))
