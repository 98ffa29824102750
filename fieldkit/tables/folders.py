"""Writing several files of a folder so that either all are new or all are as they were."""

import os
import secrets
import shutil
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from fieldkit.errors import FileError
from fieldkit.files import flush_folder, is_database
from fieldkit.wording import say


@contextmanager
def replacing_files(folder: Path, names: Sequence[str]) -> Iterator[Path]:
    """Yield a scratch folder. What the block writes there replaces `names`; the folder's other files stay.

    The last name leaves first and arrives last, so after a power cut its absence shows a mixture.
    """
    for path in (folder / name for name in names):
        if path.is_dir():
            raise FileError(say("error.folder-as-file", path=path))
        if is_database(path):
            raise FileError(say("error.over-a-database", path=path))
    made = [path for path in (folder, *folder.parents) if not path.exists()]
    new, old = (folder / f".{secrets.token_hex(4)}.{ending}" for ending in ("part", "old"))
    try:
        new.mkdir(parents=True)
        yield new
        for path in new.iterdir():
            with path.open("rb+") as written:
                os.fsync(written.fileno())
        old.mkdir()
        moves = [(folder / name, old / name) for name in reversed(names)]
        moves += [(new / name, folder / name) for name in names]
        _move_all([(source, target) for source, target in moves if source.exists()])
        flush_folder(folder)
        shutil.rmtree(old, ignore_errors=True)
    except PermissionError as error:
        raise FileError(say("error.open-elsewhere", path=folder)) from error
    except OSError as error:
        raise FileError(say("error.unwritable", path=folder, cause=error.strerror or error)) from error
    finally:
        shutil.rmtree(new, ignore_errors=True)
        for path in (old, *made):
            with suppress(OSError):
                path.rmdir()  # only if it is empty


def _move_all(moves: list[tuple[Path, Path]]) -> None:
    try:
        for source, target in moves:
            source.replace(target)
    except BaseException:  # Ctrl+C too
        for source, target in reversed(moves):
            if not source.exists():
                target.replace(source)
        raise
