"""Several text files that belong together, in a zip or in a folder."""

import csv
import io
import posixpath
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from fieldkit.errors import FileError, InputError
from fieldkit.progress import Progress
from fieldkit.tables.options import LARGEST_FILE_BYTES, LONGEST_CELL, MOST_ROWS
from fieldkit.wording import say


class Bundle:
    """Nothing is unpacked to disk, and nothing outside the zip or the folder is read."""

    def __init__(self, path: Path) -> None:
        self.path, self._zipped = path, not path.is_dir()

    def names(self) -> list[str]:
        """All the files of a zip; those directly in a folder."""
        if not self._zipped:
            return sorted(part.name for part in self.path.iterdir() if part.is_file())
        with self._explained(), zipfile.ZipFile(self.path) as archive:
            return [name for name in archive.namelist() if not name.startswith("__MACOSX/")]

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError) as error:  # the last: a password
            raise FileError(say("error.zip-unreadable", path=self.path, cause=error)) from None

    @contextmanager
    def open(self, name: str) -> Iterator[tuple[IO[bytes], int]]:
        """A member, and its size."""
        name = posixpath.normpath(name.replace("\\", "/"))
        missing = FileError(say("error.member-missing", path=self.path, name=name))
        if self._zipped:
            with self._explained(), zipfile.ZipFile(self.path) as archive:
                if name not in archive.namelist():
                    raise missing
                with archive.open(name) as member:
                    yield member, self._allowed(name, archive.getinfo(name).file_size)
            return
        path = self.path / name
        if name.startswith(("/", "../")) or ":" in name[:2] or not path.is_file():
            raise missing
        with path.open("rb") as file:
            yield file, self._allowed(name, path.stat().st_size)

    def _allowed(self, name: str, size: int) -> int:
        if size > LARGEST_FILE_BYTES:
            most = LARGEST_FILE_BYTES // 10**6
            raise FileError(say("error.file-too-large", path=self.path / name, largest_file_bytes=most))
        return size

    def rows(
        self, name: str, encoding: str, delimiter: str, quote: str, progress: Progress
    ) -> Iterator[list[str]]:
        """With no `quote`, a quotation mark is a letter like any other."""
        path, done = self.path / name, 0
        try:
            b"test".decode(encoding, "replace")
        except (LookupError, ValueError):
            raise InputError(say("error.unknown-encoding", named=encoding)) from None
        with self.open(name) as (raw, size), io.TextIOWrapper(raw, encoding, newline="") as text:
            try:
                if text.read(1) != "\ufeff":
                    text.seek(0)
                reader = csv.reader(
                    text,
                    delimiter=delimiter,
                    quotechar=quote or None,
                    quoting=csv.QUOTE_MINIMAL if quote else csv.QUOTE_NONE,
                    strict=True,
                )
                for row in reader:
                    if done % 20_000 == 0:
                        progress(say("step.reading", name=path.name), raw.tell() / (size or 1))
                    done += 1
                    if done > MOST_ROWS:
                        raise FileError(say("error.member-too-long", path=path, most_rows=MOST_ROWS))
                    yield row
            except UnicodeError:
                raise FileError(say("error.wrong-encoding", path=path, encoding=encoding)) from None
            except csv.Error:
                cause = say("error.open-quotation-or-long", path=path, done=done + 1, most=LONGEST_CELL)
                raise FileError(cause) from None
