"""Dates that a spreadsheet half swapped.

Typed day first into one that expects the month first, 04/05 becomes the 5th of April, while 18/05 fits no month
and stays text. The same happens the other way round.
"""

from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fieldkit.cautions import Caution, caution
from fieldkit.errors import InputError
from fieldkit.records import dates
from fieldkit.tables.column import Column
from fieldkit.tables.options import ReadOptions
from fieldkit.tables.workbooks.cells import DateCell
from fieldkit.wording import say


class _Swap(NamedTuple):
    order: str
    """That in which the dates were typed."""
    text: str


def swapped_back(
    cells: Column, header: str, options: ReadOptions, warnings: list[Caution], beside: Sequence[Column] = ()
) -> Column:
    """The dates as they were typed. Raises InputError if they look swapped and `options` do not settle it.

    A column with no text of its own shares the fate of the table's other dates, which are `beside` it.
    """
    held = [cell for cell in cells.values if isinstance(cell, DateCell)]
    if not held or options.calendar == "ethiopian" or any(_day(cell).day > 12 for cell in held):
        return cells
    typed = _typed(cells)
    swap = next(filter(None, map(_swap_in, [cells] if typed else beside)), None)
    example = next((cell for cell in held if _exchanged(cell) != cell), None)
    if swap is None or example is None:
        return cells
    values = {"header": header, "held": example[:10], "typed": _exchanged(example)[:10], **swap._asdict()}
    if options.dates is None:
        raise InputError(say("error.dates-swapped", **values))
    if options.dates == "ymd":
        return cells.map(lambda cell: _with_iso_day(cell, typed[cell][swap.order]) if cell in typed else cell)
    if options.dates != swap.order:
        return cells
    changed = cells.where(lambda cell: isinstance(cell, DateCell) and _exchanged(cell) != cell)
    warnings.append(caution("dates-swapped-back", n=int(changed.sum()), **values))
    return cells.map(lambda cell: _exchanged(cell) if isinstance(cell, DateCell) else cell)


def _day(cell: str) -> date:
    return date.fromisoformat(cell[:10])


def _exchanged(cell: str) -> str:
    return f"{cell[:4]}-{cell[8:10]}-{cell[5:7]}{cell[10:]}"


def _with_iso_day(text: str, day: date) -> str:
    return f"{day} {dates.clock_of(text):%H:%M}" if ":" in text and dates.clock_of(text) else str(day)


def _typed(cells: Column) -> dict[str, dict[str, date]]:
    """The texts that are dates in figures with the year last, and what each could mean."""
    texts = [cell for cell in cells.values if cell and not isinstance(cell, DateCell)]
    found = {text: {o: d for o, d in dates.readings(text).items() if o in ("dmy", "mdy")} for text in texts}
    return {text: days for text, days in found.items() if days}


def _swap_in(cells: Column) -> _Swap | None:
    held = {cell: _day(cell) for cell in cells.values if isinstance(cell, DateCell)}
    if not held or any(day.day > 12 for day in held.values()):
        return None
    typed = _typed(cells)
    telling = {text: next(iter(days)) for text, days in typed.items() if len(days) == 1}
    # The spreadsheet would have taken a text that fits both orders, though a stray space can hide a few from it.
    if len(set(telling.values())) != 1 or len(telling) * 2 <= len(typed):
        return None
    text, order = next(iter(telling.items()))
    written = {text: days[order] for text, days in typed.items()}
    as_held = _steps(cells, written | held)
    exchanged = _steps(cells, written | {cell: _day(_exchanged(cell)) for cell in held})
    # Samples are listed in order and lie close together, so the likelier reading is the one that does that.
    in_order = [bool(np.all(steps >= 0)) for steps in (as_held, exchanged)]
    if in_order[0] != in_order[1]:
        return _Swap(order, text) if in_order[1] else None
    # Many dates that part exactly at the 12th are hardly chance, even in a sheet with no order.
    leeway = 2 if not in_order[0] and min(len(held), len(telling)) >= 4 else 1
    return _Swap(order, text) if np.abs(exchanged).sum() < leeway * np.abs(as_held).sum() else None


def _steps(cells: Column, days: dict[str, date]) -> NDArray[np.int64]:
    """The days from each dated row to the next."""
    ordinals = cells.map(lambda cell: days[cell].toordinal() if cell in days else None).integers()
    return np.diff(ordinals[ordinals > 0])
