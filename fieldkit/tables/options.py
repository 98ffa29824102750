"""What a user can say about how a table is to be read."""

import json
from collections.abc import Iterable
from dataclasses import asdict, dataclass, field
from pathlib import Path

from fieldkit.errors import FileError, InputError
from fieldkit.files import replacing
from fieldkit.records.dates import ORDERS
from fieldkit.wording import say

MOST_ROWS = 5_000_000
MOST_COLUMNS = 1_000
MOST_CELLS = 100_000_000
LONGEST_CELL = 10_000
LARGEST_FILE_BYTES = 1_000_000_000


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

    def __post_init__(self) -> None:
        allowed = {"dates": ORDERS, "decimal": (".", ","), "calendar": ("gregorian", "ethiopian")}
        for name, choices in allowed.items():
            if getattr(self, name) not in (None, *choices):
                raise InputError(say("error.option-choices", name=name, choices=" ".join(choices)))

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
