"""The species' numbers on the keypad. Once a number has been shown on this computer, it never shifts."""

from collections.abc import Mapping
from itertools import count
from pathlib import Path

from fieldkit import preferences
from fieldkit.records.fields import Record


def keypad_numbers(path: Path | None, species: Mapping[int, Record]) -> dict[int, int]:
    """By species. A number in a species' record comes first, so that a station can agree on them."""
    recalled = path and preferences.of_file(path, "keypad")
    earlier = {int(own): n for own, n in recalled.items()} if isinstance(recalled, dict) else {}
    numbers: dict[int, int] = {}
    for own, n in [*((own, one["keypad"]) for own, one in species.items()), *earlier.items()]:
        if n and own not in numbers and n not in numbers.values():
            numbers[own] = n
    unused = (n for n in count(1) if n not in numbers.values())
    for own in species:
        numbers[own] = numbers.get(own) or next(unused)
    if path:
        preferences.note_of_file(path, "keypad", {str(own): n for own, n in numbers.items()})
    return numbers
