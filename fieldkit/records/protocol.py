"""Which fields the fish line asks for, and in which units."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from fieldkit.errors import InputError
from fieldkit.wording import say

LINE_FIELDS = {
    "length": "length_cm",
    "weight": "weight_g",
    "sex": "sex",
    "maturity": "maturity",
    "gonad": "gonad_g",
    "tag": "tag",
    "envelope": "envelope",
}


def parse_fields(text: str) -> tuple[str, ...]:
    names = tuple(dict.fromkeys(re.findall(r"[^\s,;]+", text.lower())))
    if not names or not set(names) <= LINE_FIELDS.keys():
        raise InputError(say("error.unknown-line-field", text=text, line_fields=", ".join(LINE_FIELDS)))
    return names


@dataclass(frozen=True)
class Protocol:
    fields: tuple[str, ...] = ("length", "weight", "sex")
    length_unit: str = "cm"
    weight_unit: str = "g"
    length_type: str = "TL"
    calendar: str = "gregorian"

    @classmethod
    def from_record(cls, record: Mapping[str, Any]) -> "Protocol":
        given = {name: record[name] for name in cls.__dataclass_fields__ if record.get(name)}
        if "fields" in given:
            given["fields"] = parse_fields(given["fields"])
        return cls(**given)

    def unit_of(self, line_field: str) -> str:
        return {"length": self.length_unit, "weight": self.weight_unit, "gonad": "g"}.get(line_field, "")
