"""What this computer remembers between runs: the theme and the recent files."""

import json
import os
from contextlib import suppress
from pathlib import Path
from typing import Any

import click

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
