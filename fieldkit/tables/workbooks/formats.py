"""What a number format makes of a number: a date, a duration, a label, or still only that number."""

import operator
import re
from collections.abc import Callable
from functools import lru_cache

from fieldkit.tables.workbooks.cells import duration_cell, number_cell, serial_cell

# Of the formats that a workbook names only by number, those that matter. 27-36, 50-58 and 71-81 are Asian dates.
BUILT_IN = {
    **dict.fromkeys([*range(14, 23), *range(27, 37), 45, 47, *range(50, 59), *range(71, 82)], "yyyy-mm-dd"),
    46: "[h]:mm:ss",
    79: "[h]:mm:ss",
}
_TOKEN = re.compile(r'"[^"]*"|\[[^\]]*\]|[\\_*].|general|e[+-]|.', re.IGNORECASE | re.DOTALL)
_CONDITION = re.compile(r"\[(<=|>=|<>|<|>|=)(-?\d+(?:\.\d+)?)\]")
_COMPARISONS = {
    "<=": operator.le,
    ">=": operator.ge,
    "<>": operator.ne,
    "<": operator.lt,
    ">": operator.gt,
    "=": operator.eq,
}
_DIGITS = ("0", "#", "?", "@", "general")


@lru_cache(maxsize=1000)
def cell_maker(code: str, from_1904: bool) -> Callable[[float], str]:
    """A function that gives the cell for a number in the format `code`."""
    sections: list[list[str]] = [[]]
    for token in _TOKEN.findall(code):
        if token == ";":
            sections.append([])
        else:
            sections[-1].append("general" if token.lower() == "general" else token)
    first = "".join(token.lower() for token in sections[0] if len(token) == 1)
    if any(re.fullmatch(r"\[(h+|m+|s+)\]", token.lower()) for token in sections[0]):
        return duration_cell
    # The only digits in a date are fractions of a second, so S000 is a label.
    if re.search("[dmyhs]", first) and not re.search("[0#?]", re.sub(r"s[.,]0+", "", first)):
        return lambda value: serial_cell(value, from_1904)
    if all(_label(section, 1) in (None, "1") for section in sections):
        return lambda value: number_cell(value, from_1904)
    return lambda value: number_cell(value, from_1904, _shown(sections, value))


def _shown(sections: list[list[str]], value: float) -> str | None:
    if not (0 <= value < 1e15 and value % 1 == 0):
        return None
    for section in sections:
        condition = next(filter(None, map(_CONDITION.fullmatch, section)), None)
        if condition is None or _COMPARISONS[condition[1]](value, float(condition[2])):
            return _label(section, int(value))
    return None


def _label(section: list[str], number: int) -> str | None:
    """The number amid the format's zeros and letters. None for a format of amounts, which may round or scale."""
    places = [n for n, token in enumerate(section) if token in _DIGITS]
    marks = {token.lower() for token in section}
    if not places or marks & {".", ",", "%", "e+", "e-"} or {"/", "?"} <= marks:
        return None
    digits, parts = str(number), []
    for n, token in reversed(list(enumerate(section))):
        if n in places:
            cut = 0 if n == places[0] else -1
            parts.append(digits[cut:] or ("0" if token == "0" else ""))
            digits = digits[:cut]
        elif token[0] == '"' or token[0] == "\\":
            parts.append(token[1:].removesuffix('"'))
        elif len(token) == 1:  # the longer ones are colours, conditions and padding
            parts.append(token)
    return "".join(reversed(parts)).strip()
