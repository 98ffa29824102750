"""Which format a workbook has. It is told by content, since users and databases misname files."""

import io
import re
from contextlib import suppress
from pathlib import Path
from zipfile import ZipFile

from fieldkit.cautions import Caution, caution
from fieldkit.errors import FileError, InputError
from fieldkit.tables.options import LARGEST_FILE_BYTES
from fieldkit.tables.workbooks.markup import stated_encoding
from fieldkit.tables.workbooks.ods import Ods
from fieldkit.tables.workbooks.source import Source
from fieldkit.tables.workbooks.web_page import WebPage
from fieldkit.tables.workbooks.xlsx import Xlsx, member_key
from fieldkit.tables.workbooks.xml_2003 import Xml2003
from fieldkit.wording import say

_START_BYTES = 1 << 16
_MARKUP = {
    "xml-2003": r"<(\w+:)?Workbook[\s>]",
    "flat-ods": r"<office:document[\s>]",
    "html": r"(?i)<(html|table)[\s>]",
}


def format_of(path: Path) -> str | None:
    with path.open("rb") as file:
        start = file.read(_START_BYTES)
    if start.startswith(b"PK\x03\x04"):
        return "zip"
    if re.match(rb"\xd0\xcf\x11\xe0|\x09[\x00\x02\x04\x08][\x04-\x10]\x00", start):
        return "xls"
    text = start.decode("utf-16" if stated_encoding(start) == "utf-16" else "utf-8-sig", "replace")
    if not text.lstrip().startswith("<"):
        return None
    return next((name for name, mark in _MARKUP.items() if re.search(mark, text)), None)


def open_source(path: Path, encoding: str | None, warnings: list[Caution]) -> Source:
    if encoding:
        try:
            b"test".decode(encoding, "replace")
        except (LookupError, ValueError):
            raise InputError(say("error.unknown-encoding", named=encoding)) from None
    # From memory, so that no handle is left to lock the file on Windows.
    form, data = format_of(path), path.read_bytes()
    if form == "zip":
        return _zipped(path, io.BytesIO(data))
    if form == "xls":
        from fieldkit.tables.workbooks.xls import Xls

        return Xls(data, encoding)
    if form == "flat-ods":
        return Ods([io.BytesIO(data)])
    text = _decoded(path, data, encoding, warnings)
    return WebPage(text) if form == "html" else Xml2003(text)


def _zipped(path: Path, file: io.BytesIO) -> Source:
    archive = ZipFile(file)
    members = {member_key(member.filename): member for member in archive.infolist()}
    if sum(member.file_size for member in archive.infolist()) > LARGEST_FILE_BYTES:
        raise FileError(
            say("error.workbook-too-large", path=path, largest_file_bytes=LARGEST_FILE_BYTES // 10**6)
        )
    if "content.xml" in members:
        parts = [members[name] for name in ("meta.xml", "styles.xml", "content.xml") if name in members]
        return Ods([archive.open(part) for part in parts if part.file_size])
    if "xl/workbook.bin" in members:
        from fieldkit.tables.workbooks.xlsb import Xlsb

        file.seek(0)
        return Xlsb(file)
    if members.keys().isdisjoint({"xl/workbook.xml", "_rels/.rels"}):
        raise ValueError(say("fault.no-sheets"))
    return Xlsx(archive)


def _decoded(path: Path, data: bytes, given: str | None, warnings: list[Caution]) -> str:
    stated = stated_encoding(data[:_START_BYTES])
    marked = stated if stated in ("utf-16", "utf-8-sig") else None
    # Exporters often declare one encoding and write another, and little else passes for UTF-8.
    for encoding in [marked or given] if marked or given else ["utf-8", stated]:
        with suppress(UnicodeError):
            if encoding:
                return data.decode(encoding)
    if not (marked or given):
        guess = "cp1254" if re.search(rb"[\xd0\xdd\xde\xf0\xfd\xfe]", data) else "cp1252"
        with suppress(UnicodeError):
            text = data.decode(guess)
            word = next((word for word in re.findall(r"\w+", text) if not word.isascii()), "")
            warnings.append(caution("encoding-guessed", encoding=guess, word=word))
            return text
    raise FileError(say("error.wrong-encoding", path=path, encoding=marked or given or stated or "utf-8"))
