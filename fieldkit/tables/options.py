"""What a user can say about how a table is to be read."""

import json
from collections.abc import Iterable
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any

from fieldkit.errors import FileError, InputError
from fieldkit.files import replacing
from fieldkit.records.dates import ORDERS
from fieldkit.wording import Way, say

MOST_ROWS = 5_000_000
MOST_COLUMNS = 1_000
MOST_CELLS = 100_000_000
LONGEST_CELL = 10_000
LARGEST_FILE_BYTES = 1_000_000_000
COLUMNS = ("species", "mesh_mm", "mesh_in", "bar_mesh_mm", "year", "age", "length_cm", "length_mm")
STAND_INS = {"NAME": "?", "YYYY-MM-DD": "2000-01-01", "YYYY": "2000"}
"""What a suggested command has for a value that only the user knows, with a value to try in its place."""


@dataclass(frozen=True)
class ReadOptions:
    map: dict[str, str] = field(default_factory=dict)
    """Field to header, to `#3` for the third column, or to nothing to leave the field out."""
    set: dict[str, str] = field(default_factory=dict)
    code: dict[str, str] = field(default_factory=dict)
    """`sex:1` to `M`: a station's own codes."""
    sheet: list[str] = field(default_factory=list)
    missing: list[str] = field(default_factory=list)
    keep: list[str] = field(default_factory=list)
    """Headers to store as each fish's extra columns."""
    dates: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    calendar: str | None = None
    fill_down: bool = False
    columns: str | None = None
    """What a run of count columns stands for."""

    def __post_init__(self) -> None:
        allowed = {
            "dates": ORDERS,
            "decimal": (".", ","),
            "calendar": ("gregorian", "ethiopian"),
            "columns": COLUMNS,
        }
        for name, choices in allowed.items():
            if getattr(self, name) not in (None, *choices):
                raise InputError(say("error.option-choices", name=name, choices=" ".join(choices)))

    def ways(self) -> list[Way]:
        """These options one by one."""
        found = []
        for name, given in asdict(self).items():
            values = (
                [f"{k}={v}" for k, v in given.items()]
                if isinstance(given, dict)
                else given
                if isinstance(given, list)
                else [given]
            )
            found += [Way("option", name, "" if value is True else value) for value in values if value]
        return found

    def with_(self, way: Way) -> "ReadOptions | None":
        """None unless it is a reading option with the value that it needs."""
        if way.name not in self.__dataclass_fields__ or not (way.value or way.name == "fill_down"):
            return None
        own = getattr(self, way.name)
        if isinstance(own, dict):
            # A column is one field, so a new answer about it takes the place of the last.
            ((name, text),) = pairs([way.value], "").items()
            value: Any = {k: v for k, v in own.items() if way.name != "map" or not text or v != text} | {
                name: text
            }
        else:
            value = list(dict.fromkeys([*own, way.value])) if isinstance(own, list) else way.value or True
        return replace(self, **{way.name: value})

    @classmethod
    def of_json(cls, stored: str | None) -> "ReadOptions":
        """As an import stored them, in this release or another."""
        try:
            return cls(
                **{k: v for k, v in json.loads(stored or "{}").items() if k in cls.__dataclass_fields__}
            )
        except (ValueError, AttributeError, InputError):
            return cls()

    def as_json(self) -> str:
        return json.dumps({k: v for k, v in asdict(self).items() if v}, ensure_ascii=False, indent=2)

    def save(self, path: Path) -> None:
        with replacing(path) as scratch:
            scratch.write_text(self.as_json() + "\n", encoding="utf-8")

    def over(self, path: Path) -> "ReadOptions":
        """These options on top of those saved at `path`."""
        merged = asdict(ReadOptions())
        try:
            saved = json.loads(path.read_text(encoding="utf-8-sig"))
            for name, value in [*saved.items(), *asdict(self).items()]:
                if value and isinstance(merged[name], dict):
                    merged[name] |= {str(key): str(text) for key, text in value.items()}
                elif value and isinstance(merged[name], list):
                    merged[name] = [str(text) for text in ([value] if isinstance(value, str) else value)]
                elif value:
                    merged[name] = value if name == "fill_down" else str(value)
        except OSError as error:
            raise FileError(say("error.unreadable", path=path, cause=error.strerror)) from None
        except (ValueError, KeyError, AttributeError, TypeError):
            raise FileError(say("error.not-a-mapping", path=path)) from None
        return ReadOptions(**merged)


def pairs(texts: Iterable[str], form: str) -> dict[str, str]:
    """Split each `NAME=VALUE`."""
    found = {}
    for text in texts:
        name, equals, value = text.partition("=")
        if not equals or not name.strip():
            raise InputError(say("error.pair-form", text=text, form=form))
        found[name.strip()] = value.strip()
    return found
