"""Columns of numbers: their decimal mark, their unit and their length classes."""

import re
from collections.abc import Iterable
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from fieldkit.errors import InputError
from fieldkit.records.doubts import LONGEST_LIKELY_CM
from fieldkit.records.numbers import UNITS, decimal_mark_of, parse_number, reads_two_ways, split_unit
from fieldkit.tables.column import Column
from fieldkit.tables.workbooks import NumberCell
from fieldkit.wording import say

_NUMBER = r"(\d+(?:[.,]\d+)?)"
_RANGE = re.compile(rf"[\[(]?{_NUMBER}\s*(?:[-–—−;]|to|à|-\s*<|,\s)\s*{_NUMBER}[\])\[]?")
_PLUS = re.compile(rf"{_NUMBER}\s*\+|(?:>=?|≥|\+)\s*{_NUMBER}")
_UNDER = re.compile(rf"<\s*{_NUMBER}")
# The median condition factor of a sample of any ordinary fish.
_USUAL_CONDITION = (0.15, 4.0)


def proven_marks(texts: Iterable[str]) -> set[str]:
    marks = (
        decimal_mark_of(text) for text in texts if not isinstance(text, NumberCell) and not text.isdecimal()
    )
    return {mark for mark in marks if mark}


def decimal_mark(
    texts: list[str], header: str, whole: bool, elsewhere: set[str], delimiter: str
) -> str | None:
    """How to read 1,234 or 1.234 in this column: by its other numbers, then by the table's."""
    unclear = [t for t in texts if len(t) > 4 and not isinstance(t, NumberCell) and reads_two_ways(t)]
    if not unclear:
        return None
    own = proven_marks(texts)
    used = {"." if "." in text else "," for text in unclear}
    if len(own or elsewhere) == 1:
        return next(iter(own or elsewhere))
    if not own and used == {"."} and delimiter == "," and not whole:
        return "."
    if not own and whole and used == {","} and delimiter == ",":
        return "."
    # A count has no decimals, and few measures have three.
    likely = "," if "." in unclear[0] else "."
    raise InputError(
        say(
            "error.decimal-unclear",
            header=header,
            unclear=unclear[0],
            likely=likely,
            other=".,".replace(likely, ""),
        )
    )


def units_from_weights(
    lengths: NDArray[np.float64], weights: NDArray[np.float64], length_unit: str, weight_unit: str
) -> tuple[str, str] | None:
    """The one pair of units that gives these fish an ordinary shape and size, if there is just one."""
    both = (lengths > 0) & (weights > 0)
    if not both.any():
        return None
    with np.errstate(all="ignore"):
        condition = float(np.median(100 * weights[both] / lengths[both] ** 3))
    typical = float(np.median(lengths[both]))
    fitting = [
        (length, weight)
        for length in ([length_unit] if length_unit else ["cm", "mm", "in"])
        for weight in ([weight_unit] if weight_unit else ["g", "kg"])
        if _USUAL_CONDITION[0]
        < condition * UNITS["g"][weight] / UNITS["cm"][length] ** 3
        < _USUAL_CONDITION[1]
        and (length_unit or typical * UNITS["cm"][length] < LONGEST_LIKELY_CM / 2)
    ]
    # An eel in inches has the figures of a carp in centimetres; the metric reading is the usual one.
    fitting = [pair for pair in fitting if pair[0] != "in"] or fitting
    return fitting[0] if len(fitting) == 1 else None


def is_class(text: str) -> bool:
    return _RANGE.fullmatch(split_unit(text, "cm")[0]) is not None


def is_any_class(text: str) -> bool:
    bare = split_unit(text, "cm")[0]
    return any(form.fullmatch(bare) for form in (_RANGE, _PLUS, _UNDER))


def are_exact(cells: Column, others: NDArray[np.bool_]) -> bool:
    """Whether the cells that are no classes are lengths, and not classes that a spreadsheet turned into dates."""
    texts = cells.take(others).distinct()
    return bool(texts) and 2 * sum(
        bool(re.fullmatch(_NUMBER, split_unit(text, "cm")[0])) for text in texts
    ) > len(texts)


def read_class(text: str) -> tuple[float, float | None]:
    """The written edges of `12-14`, `<10` or `44+`."""
    bare = split_unit(text, "cm")[0]
    if found := _RANGE.fullmatch(bare):
        return parse_number(found[1]), parse_number(found[2])
    if found := _PLUS.fullmatch(bare):
        return parse_number(found[1] or found[2]), None
    if found := _UNDER.fullmatch(bare):
        return 0.0, parse_number(found[1])
    like_a_date = re.search(r"[A-Za-z]{3}|\d{4}-\d\d-", text)
    raise InputError(say("fault.class-as-date" if like_a_date else "fault.not-a-class", text=text))


def class_width(values: Iterable[float], header: str) -> float:
    """The width of classes given by one number each: the step that all their distances are multiples of."""
    steps = [round(high - low, 9) for low, high in pairwise(sorted(set(values)))]
    if not steps or any(abs(step / min(steps) - round(step / min(steps))) > 0.02 for step in steps):
        raise InputError(say("error.no-class-width", header=header))
    return min(steps)


def shortfall(classes: Iterable[tuple[float, float]]) -> float:
    """By how much written upper limits stop short of the next class, as in 10-11.9, 12-13.9 or 10-14, 15-19."""
    ordered = sorted(set(classes))
    gap = min((round(after[0] - before[1], 9) for before, after in pairwise(ordered)), default=0.0)
    narrowest = min((upper - lower for lower, upper in ordered), default=0.0)
    return (
        gap
        if gap in (0.01, 0.1, 0.5, 1.0) and (gap < narrowest or (gap == narrowest and len(ordered) > 3))
        else 0.0
    )
