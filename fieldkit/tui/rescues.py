"""Rescue files: where they go when the program ends with fish unsaved, and telling of them at the next start."""

from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime
from functools import partial
from pathlib import Path

from fieldkit import preferences
from fieldkit.errors import FileError
from fieldkit.store.rescues import has_reached, meant_for
from fieldkit.tui.dialogs import Notice
from fieldkit.tui.shell import Shell
from fieldkit.wording import say


def _folders(*files: Path) -> list[Path]:
    # The computer's own first: what fails may be the file's whole disk.
    return [preferences.folder() / "rescued", *(file.absolute().parent for file in files)]


def places_for(path: Path) -> list[Path]:
    name = f"{path.stem}-rescue-{datetime.now():%Y-%m-%d-%H%M%S}.db"
    return [folder / name for folder in _folders(path)]


def _waiting(opened: Path | None) -> Iterator[tuple[Path, Path]]:
    """Each rescue file that is not merged yet, with its file. They are looked for, as a full disk keeps no note."""
    files = [*([opened] if opened else []), *preferences.recent_files()]
    merged = preferences.recall().get("merged_rescues")
    merged = merged if isinstance(merged, list) else []
    for folder in dict.fromkeys([*_folders(*files), Path.cwd()]):
        for rescue in sorted(folder.glob("*-rescue-*.db")):
            with suppress(FileError):
                path = None if str(rescue) in merged else meant_for(rescue)
                if path is None or (opened and rescue.samefile(opened)):
                    continue
                if opened and not path.exists():
                    path = opened  # it was moved, or its stick has another letter today
                if _has_reached(rescue, path):
                    merged = [*merged, str(rescue)]
                    preferences.remember(merged_rescues=merged)
                else:
                    yield rescue, path


def _has_reached(rescue: Path, path: Path) -> bool:
    with suppress(FileError):
        return has_reached(rescue, path)
    return False


def tell(shell: Shell) -> None:
    opened = shell.store.path if shell.store else None
    for rescue, path in _waiting(opened):
        places = {"file": meant_for(rescue), "rescue": rescue, "name": path.name}
        if opened and path.exists() and path.samefile(opened):
            text = say("tell.rescued-here", **places)
            ways = [("m", str(say("do.merge-them")), partial(_merge, shell, rescue))]
        else:
            text, ways = say("tell.rescued", **places), []
        shell.show(Notice(say("screen.rescued"), text, ways, alarming=True))


def _merge(shell: Shell, rescue: Path) -> None:
    from fieldkit.tui.syncing import sync_with  # its libraries would slow the first screen

    sync_with(shell, rescue, pull=True)
