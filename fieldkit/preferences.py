"""What this computer remembers between runs: its user's choices, and the recent files."""

import json
import os
import sys
from contextlib import suppress
from datetime import date
from pathlib import Path
from typing import Any

import click

from fieldkit.catalogues import ENGLISH, languages
from fieldkit.errors import FileError
from fieldkit.files import replacing

_RECENT_KEPT = 6


def folder() -> Path:
    return Path(os.environ.get("FIELDKIT_HOME") or click.get_app_dir("fieldkit"))


def _path() -> Path:
    return folder() / "preferences.json"


def recall() -> dict[str, Any]:
    with suppress(OSError, ValueError, TypeError):
        return dict(json.loads(_path().read_text(encoding="utf-8")))
    return {}


def remember(**values: Any) -> None:
    """A computer that cannot remember still works."""
    known = recall()
    if known | values != known:
        with suppress(OSError, FileError):
            _path().parent.mkdir(parents=True, exist_ok=True)
            with replacing(_path()) as scratch:
                scratch.write_text(json.dumps(known | values), encoding="utf-8")


def recent_files() -> list[Path]:
    names = recall().get("recent")
    return [
        path for name in (names if isinstance(names, list) else []) if (path := Path(str(name))).is_file()
    ]


def note_recent(path: Path) -> None:
    remember(recent=[str(one) for one in dict.fromkeys([path.absolute(), *recent_files()])][:_RECENT_KEPT])


def of_file(path: Path, topic: str) -> Any:
    known = recall().get(topic)
    return known.get(str(path.absolute())) if isinstance(known, dict) else None


def note_of_file(path: Path, topic: str, value: Any) -> None:
    known = recall().get(topic)
    kept = (
        {name: own for name, own in known.items() if Path(name).exists()} if isinstance(known, dict) else {}
    )
    remember(**{topic: kept | {str(path.absolute()): value}})


def note_sync(path: Path, other: Path) -> None:
    remember(stick=str((other if other.is_dir() else other.parent).absolute()))
    note_of_file(path, "synced", date.today().isoformat())


def language() -> str:
    """For the screens: the remembered choice, else the system's, else English."""
    system = next(filter(None, map(os.environ.get, ("LC_ALL", "LC_MESSAGES", "LANG"))), "")
    if sys.platform == "win32" and not system:
        import ctypes
        import locale

        system = locale.windows_locale.get(ctypes.windll.kernel32.GetUserDefaultUILanguage(), "")
    return next((code for code in (recall().get("language"), system[:2]) if code in languages()), ENGLISH)
