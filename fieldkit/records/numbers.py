"""Numbers as people write them, and their units."""

import math
import re
import unicodedata

from fieldkit.errors import InputError
from fieldkit.records.vocabulary import fold, meanings
from fieldkit.wording import say

_PLAIN = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d{1,3})?")
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([., '’])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d*)?")
_WITH_UNIT = re.compile(r"(.*\d)\s*([^\d\s.,+]+)\.?")
_SIGNS = str.maketrans({"−": "-", "٫": ".", "٬": " "})

# What one of each unit is in the stored unit of its quantity.
UNITS = {
    "cm": {"cm": 1.0, "mm": 0.1, "m": 100.0, "in": 2.54},
    "mm": {"mm": 1.0, "cm": 10.0, "in": 25.4, "um": 0.001},
    "g": {"g": 1.0, "kg": 1000.0, "mg": 0.001, "lb": 453.59237, "oz": 28.349523125, "t": 1e6},
    "kg": {"kg": 1.0, "g": 0.001, "t": 1000.0, "lb": 0.45359237},
    "m": {"m": 1.0, "cm": 0.01, "ft": 0.3048},
    "h": {"h": 1.0, "min": 1 / 60, "d": 24.0},
    "m2": {"m2": 1.0, "ft2": 0.09290304},
    "ha": {"ha": 1.0, "km2": 100.0},
    "c": {"c": 1.0, "f": 5 / 9},
}


def _tidy(text: str) -> str:
    return unicodedata.normalize("NFKC", text).translate(_SIGNS).strip()


def reads_two_ways(text: str) -> bool:
    """Whether the one mark in `text` could be a decimal or a thousands mark, as in 1,234."""
    return _EITHER.fullmatch(_tidy(text)) is not None


def decimal_mark_of(text: str) -> str | None:
    """The decimal mark that this number proves to be in use, if it proves one."""
    text = _tidy(text)
    if _EITHER.fullmatch(text) or not re.fullmatch(r"[+-]?[\d., '’]*\d[\d., '’]*", text):
        return None
    marks = [char for char in text if char in ".,"]
    if not marks:
        return None
    if len(marks) > 1 and len(set(marks)) == 1:
        return ("," if marks[0] == "." else ".") if _GROUPED.fullmatch(text) else None
    return marks[-1]


def parse_number(text: str, decimal: str | None = None) -> float:
    """Read a number. `decimal` settles 1,234 and 1.234; without it the one mark is a decimal mark."""
    tidy = _tidy(text)
    grouped = _GROUPED.fullmatch(tidy)
    if grouped and not (_EITHER.fullmatch(tidy) and decimal in (None, grouped[1])):
        tidy = tidy.replace(grouped[1], "")
    tidy = tidy.replace(",", ".")
    if not _PLAIN.fullmatch(tidy) or not math.isfinite(float(tidy)):
        raise InputError(say("fault.not-a-number", text=text))
    return float(tidy)


def unit_in(text: str) -> str | None:
    return meanings("unit").get(fold(text))


def split_unit(text: str, stored_unit: str) -> tuple[str, str | None]:
    """Part `26.4 cm` into its number and its unit."""
    found = _WITH_UNIT.fullmatch(text) if not text[-1].isdigit() else None
    unit = unit_in(found[2]) if found else None
    return (found[1], unit) if found and unit in UNITS.get(stored_unit, ()) else (text, None)


def convert(value: float, unit: str, stored_unit: str) -> float:
    """Convert to the stored unit, without the float noise that would put 160 mm below 16 cm."""
    if unit == stored_unit:
        return value
    return float(f"{(value - 32 if unit == 'f' else value) * UNITS[stored_unit][unit]:.12g}")


def plain(value: float) -> str:
    """A number as one would type it."""
    return f"{value:.12g}"
