"""A field of a record, and the one check that typed, imported and merged values all meet."""

import json
import math
import re
import unicodedata
from dataclasses import dataclass
from datetime import date
from itertools import pairwise
from typing import Any

from fieldkit.errors import InputError
from fieldkit.records import dates, shoreline
from fieldkit.records.flags import stored_flag, worded_flag
from fieldkit.records.numbers import parse_number, plain
from fieldkit.records.vocabulary import fold, meanings, words
from fieldkit.wording import Message, say

Value = Any
"""What a column holds: text, a number or None."""
Record = dict[str, Value]

LONGEST_TEXT = 10_000
LONGEST_NAME = 200
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff]")
_MANGLED_TAG = re.compile(r"\d([.,]\d+[eE][+-]?|[eE]\+)\d+")


@dataclass(frozen=True)
class Field:
    name: str
    wording: str
    """Its label is the text `field.WORDING`."""
    type: str = "text"
    """text, name, tag, real, int, bool, date, time, choice, maturity, radii, extra, flag, shoreline, events or ref."""
    required: bool = False
    least: float | None = None
    """None means above zero."""
    most: float = 1e12
    topic: str = ""
    """The vocabulary of a choice, or the kind of record that a ref points at."""
    unit: str = ""

    @property
    def label(self) -> str:
        return say(f"field.{self.wording}")

    @property
    def choices(self) -> list[str]:
        return list(dict.fromkeys(meanings(self.topic).values())) if self.type == "choice" else []

    def clean(self, value: Value) -> Value:
        """The value as it is stored. Raises InputError, naming the field, if it is impossible."""
        try:
            cleaned = self.read(value)
        except InputError as error:
            raise InputError(say("error.field-value", label=self.label, cause=error)) from None
        if cleaned is None and self.required:
            raise InputError(say("error.field-needed", label=self.label))
        return cleaned

    def read(self, value: Value) -> Value:
        """As `clean`, but a blank passes and an error gives only the cause."""
        if value is None or (isinstance(value, str) and not value.strip()):
            return None
        if self.type in ("real", "int"):
            return self._number(value)
        if self.type == "ref":
            return int(value)
        if self.type == "radii":
            return _radii(value)
        if self.type == "extra":
            return _extra(value)
        if self.type == "shoreline":
            return shoreline.as_geojson(shoreline.lines_of(value))
        if self.type == "flag" and isinstance(value, Message):
            return stored_flag(value)
        text = self._text(value)
        if not text:
            return None
        if self.type == "date":
            return dates.parse_date(text).isoformat()
        if self.type == "events":
            return " ".join(f"{first}/{last}" for first, last in event_dates(text))
        if self.type == "time":
            return dates.parse_time(text)
        if self.type == "bool":
            return int(_choice(text, "yes_no") == "yes")
        if self.type == "choice":
            return _choice(text, self.topic)
        if self.type == "maturity":
            return _maturity(text)
        return _tag(text) if self.type == "tag" else text

    def _text(self, value: Value) -> str:
        text = value.isoformat() if isinstance(value, date) else str(value)
        text = _CONTROL.sub(" ", unicodedata.normalize("NFC", text).replace("\r\n", "\n")).strip()
        longest = LONGEST_TEXT if self.type in ("text", "flag", "events") else LONGEST_NAME
        if len(text) > longest:
            raise InputError(say("fault.text-too-long", n=len(text), longest=longest))
        return text if self.type in ("text", "flag") else " ".join(text.split())

    def _number(self, value: Value) -> float:
        number = parse_number(value) if isinstance(value, str) else float(value)
        if not math.isfinite(number):
            raise InputError(say("fault.not-finite", number=number))
        shown = f"{plain(number)} {self.unit}".strip()
        if self.least is None and number <= 0:
            raise InputError(say("fault.not-above-zero", shown=shown))
        if self.least is not None and number < self.least:
            raise InputError(say("fault.below-least", shown=shown, least=plain(self.least)))
        if number > self.most:
            raise InputError(say("fault.above-most", shown=shown, most=plain(self.most)))
        if self.type == "int" and not number.is_integer():
            raise InputError(say("fault.not-whole", shown=shown))
        return int(number) if self.type == "int" else number + 0.0

    def show(self, value: Value) -> str:
        """The value as one would type it."""
        if value is None:
            return ""
        if self.type == "bool":
            return "yes" if value else "no"
        if self.type == "flag":
            return worded_flag(value) or ""
        if self.type == "shoreline":
            return say("record.shoreline", points=value.count("],[") + 1)
        if self.type == "radii":
            return " ".join(re.findall(r"[^\[\], ]+", value))
        return plain(value) if isinstance(value, float) else str(value)


def _choice(text: str, topic: str) -> str:
    known = meanings(topic)
    if fold(text) not in known or text.startswith("-"):
        raise InputError(
            say("fault.not-a-choice", text=text, choices=", ".join(dict.fromkeys(known.values())))
        )
    return known[fold(text)]


def _maturity(text: str) -> str:
    stage = re.sub(r"^(stage|stade|evre|safha) ?", "", fold(text))
    if stage not in meanings("maturity") or text.startswith("-"):
        raise InputError(say("fault.not-a-stage", text=text))
    return meanings("maturity")[stage]


def _tag(text: str) -> str | None:
    if fold(text) in words("no_tag") or not fold(text):
        return None
    if _MANGLED_TAG.fullmatch(text):
        raise InputError(say("fault.mangled-tag", text=text))
    return text


def _radii(value: Value) -> str | None:
    if isinstance(value, str):
        parts = (
            value.strip("[] ").split(",") if value.startswith("[") else re.split(r",?[;\s]+", value.strip())
        )
        value = [parse_number(part) for part in parts]
    radii = [float(radius) for radius in value]
    if not all(0 < radius < math.inf for radius in radii) or radii != sorted(radii):
        raise InputError(say("fault.radii-out-of-order"))
    return json.dumps(radii) if radii else None


def _extra(value: Value) -> str | None:
    try:
        columns = json.loads(value) if isinstance(value, str) else value
    except (ValueError, RecursionError):
        columns = None
    if not isinstance(columns, dict):
        raise InputError(say("fault.extra-form"))
    return json.dumps(columns, ensure_ascii=False, sort_keys=True) if columns else None


def event_dates(text: str) -> list[tuple[date, date]]:
    """The first and last day of each event in `2024-04-01/2024-04-05 2024-06-03`."""
    events = []
    for word in re.findall(r"[^\s,;]+", text):
        days = re.fullmatch(r"(\d{4}-\d+-\d+)(?:(?:/|\.\.)(\d{4}-\d+-\d+))?", word)
        if not days:
            raise InputError(say("fault.not-an-event", text=word))
        events.append((dates.parse_date(days[1]), dates.parse_date(days[2] or days[1])))
    events.sort()
    if any(first > last for first, last in events) or any(a[1] >= b[0] for a, b in pairwise(events)):
        raise InputError(say("fault.events-overlap"))
    return events


def is_mature(maturity: str | None, first_mature_stage: int | None) -> bool | None:
    """None where the fish was not staged, or has a stage and the species no first mature one."""
    if maturity is None:
        return None
    if maturity.isdecimal():
        return None if first_mature_stage is None else int(maturity) >= first_mature_stage
    return maturity == "mature"
