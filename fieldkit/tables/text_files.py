"""Text tables: finding the encoding and the delimiter by which of them yield known headers."""

import codecs
import csv
import io
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import islice
from pathlib import Path

from fieldkit.cautions import Caution, caution
from fieldkit.errors import FileError, InputError
from fieldkit.progress import Progress
from fieldkit.tables.headers import Meaning, known_cells
from fieldkit.tables.options import LONGEST_CELL, ReadOptions
from fieldkit.wording import say

HEADER_WITHIN_ROWS = 60
_SAMPLE_BYTES = 1 << 18
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = {"fr": "cp1252", "tr": "cp1254", "ar": "cp1256"}
# A one-column file must not be split at its decimal commas, so the comma wins no tie.
_DELIMITERS = ";\t,| "


class TextTable:
    def __init__(self, path: Path, options: ReadOptions) -> None:
        self.path = path
        self.warnings: list[Caution] = []
        self._options = options
        with path.open("rb") as file:
            self._sample = file.read(_SAMPLE_BYTES)
        self.encoding = self._find_encoding()
        self.delimiter, _ = self._find_delimiter(self.encoding)

    def _find_encoding(self) -> str:
        marked = next((name for mark, name in _MARKS if self._sample.startswith(mark)), None)
        if named := self._options.encoding:
            try:
                b"test".decode(named, "replace")
            except (LookupError, ValueError):
                raise InputError(say("error.unknown-encoding", named=named)) from None
            return marked or named
        if marked:
            return marked
        even, odd = self._sample[0::2].count(0), self._sample[1::2].count(0)
        if max(even, odd) > len(self._sample) / 8 > min(even, odd) * 2:
            return "utf-16-le" if odd > even else "utf-16-be"
        if even or odd:
            raise FileError(say("error.not-a-table", path=self.path))
        data = self.path.read_bytes()
        if data.isascii() or _decodes(data, "utf-8"):
            return "utf-8"
        return self._find_code_page(data)

    def _find_code_page(self, data: bytes) -> str:
        if len(re.findall(rb"[\xc3-\xc5][\x80-\xbf]", data[:_SAMPLE_BYTES])) > 2:
            raise FileError(say("error.mixed-encodings", path=self.path))
        usable = [page for page in _CODE_PAGES.values() if _decodes(data, page)]
        known = {page: self._find_delimiter(page)[1] for page in usable}
        usable = [page for page in usable if len(known[page]) == max(map(len, known.values()))]
        spoken = [_CODE_PAGES.get(meaning.language) for meaning in known[usable[0]]]
        by_language = max(usable, key=spoken.count)
        if len(usable) == 1 or spoken.count(by_language):
            return by_language
        # Arabic words are all high bytes; Latin ones mix them with ASCII. Of those, only Turkish has ğ, ı and ş.
        words = re.findall(rb"[A-Za-z]*[\xc0-\xff][A-Za-z\xc0-\xff]*", data[: 40 * _SAMPLE_BYTES])
        whole = sum(len(word) > 2 and min(word) > 127 for word in words)
        turkish = re.search(rb"[\xd0\xdd\xde\xf0\xfd\xfe]", data)
        guess = "cp1256" if whole > len(words) / 2 else "cp1254" if turkish else "cp1252"
        guess = guess if guess in usable else usable[0]
        self.warnings.append(
            caution("encoding-guessed", encoding=guess, word=(words or [b""])[0].decode(guess))
        )
        return guess

    def _find_delimiter(self, encoding: str) -> tuple[str, list[Meaning]]:
        text = self._sample.decode(encoding, "replace")
        if said := re.match(r'"?sep=(.)"?\s*[\r\n]', text):
            return said[1], []
        best = {}
        for delimiter in _DELIMITERS:
            rows = _first_rows(text, delimiter)
            scored = [(known_cells(row[:200], self._options), len(row)) for row in rows]
            best[delimiter] = max(scored, key=lambda entry: len(entry[0]), default=([], 0))
        # Spaces split "Total length" too, so they count only where nothing else splits the header.
        if any(known and cells > 1 for delimiter, (known, cells) in best.items() if delimiter != " "):
            del best[" "]
        delimiter = max(best, key=lambda d: (len(best[d][0]), d != " " and best[d][1] > 1))
        return delimiter, best[delimiter][0]

    def rows(self, progress: Progress) -> Iterator[list[str]]:
        size = self.path.stat().st_size
        with self.path.open("rb") as raw, io.TextIOWrapper(raw, self.encoding, newline="") as text:
            reader = _reader(text, self.delimiter, strict=True)
            done = 0
            try:
                while True:
                    progress(say("step.reading", name=self.path.name), raw.tell() / (size or 1))
                    before = done
                    for row in islice(reader, 50_000):
                        done += 1
                        yield row
                    if done == before:
                        return
            except UnicodeError:
                raise FileError(say("error.wrong-encoding", path=self.path, encoding=self.encoding)) from None
            except csv.Error as error:
                too_long = "field limit" in str(error)
                key = "error.open-quotation-or-long" if too_long else "error.open-quotation"
                raise FileError(say(key, path=self.path, done=done + 1, most=LONGEST_CELL)) from None


def _reader(lines: Iterable[str], delimiter: str, strict: bool) -> Iterator[list[str]]:
    return csv.reader(lines, delimiter=delimiter, strict=strict, skipinitialspace=True)


def _first_rows(text: str, delimiter: str) -> list[list[str]]:
    rows: list[list[str]] = []
    with suppress(csv.Error):  # under the wrong delimiter a quotation may never end
        filled = (row for row in _reader(io.StringIO(text, newline=""), delimiter, strict=False) if any(row))
        rows.extend(islice(filled, HEADER_WITHIN_ROWS))
    return rows


def _decodes(data: bytes, encoding: str) -> bool:
    try:
        data.decode(encoding)
    except UnicodeError:
        return False
    return True
