"""Pasted text as rows of cells, one row to a fish."""

import re

_NUMBER = r"[-+]?\d[\d.,]*"
_WITH_SPACES = re.compile(rf"{_NUMBER}( +({_NUMBER}|[fmuFMU]))+")


def pasted_rows(text: str) -> list[list[str]] | None:
    """None for text that is keystrokes: one reading, or one value to a line with sexes or commands among them."""
    lines = [line for line in text.splitlines() if line.strip()]
    rows = [
        line.split() if _WITH_SPACES.fullmatch(line.strip()) else re.split("[\t;]", line) for line in lines
    ]
    column = len(rows) > 1 and all(re.fullmatch(_NUMBER, line.strip()) for line in lines[1:])
    if not (column or any(len(row) > 1 for row in rows)):
        return None
    has_header = len(rows) > 1 and not re.search(r"\d", lines[0])
    return [[cell.strip() for cell in row] for row in rows[has_header:]]
