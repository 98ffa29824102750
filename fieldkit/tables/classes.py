"""Giving every length class of a sheet both its edges, however it was written."""

import numpy as np

from fieldkit.errors import InputError
from fieldkit.records.numbers import convert, plain
from fieldkit.tables import measures
from fieldkit.tables.column import Column, combined
from fieldkit.tables.sheet import Sheet
from fieldkit.wording import say


def settle_classes(sheet: Sheet, written: Column | None, unit: str) -> None:
    """Fill `lower`, `upper` and `plus_group` from a column such as `12-14`, from midpoints, or from one edge."""
    fields = sheet.fields
    if written is not None:
        edges = sheet.parse(written, sheet.header_of["class"], measures.read_class)
        sheet.describe("class", unit)
        short = measures.shortfall(pair for pair in edges.distinct() if pair[1] is not None)
        fields["lower"] = edges.map(lambda pair: convert(pair[0], unit, "cm"))
        fields["upper"] = edges.map(
            lambda pair: None if pair[1] is None else convert(pair[1] + short, unit, "cm")
        )
    elif "lower" in fields and "upper" in fields:
        pairs = [pair for pair in combined([fields["lower"], fields["upper"]]).values if None not in pair]
        short = measures.shortfall(pairs)
        fields["upper"] = fields["upper"].map(lambda upper: _tidy(upper + short))
    else:
        _from_one_number(sheet)
        return
    if short:
        sheet.warn("class-limits")
    _close_plus_group(sheet)


def _tidy(length_cm: float) -> float:
    return float(plain(round(length_cm, 9)))


def _from_one_number(sheet: Sheet) -> None:
    field = next((name for name in ("mid", "lower", "upper") if sheet.has(name).any()), None)
    if field:
        given = sheet.fields[field]
        width = measures.class_width(given.distinct(), sheet.header_of[field])
        below = {"lower": 0.0, "mid": width / 2, "upper": width}[field]
        sheet.fields["lower"] = given.map(lambda length: max(0.0, _tidy(length - below)))
        sheet.fields["upper"] = given.map(lambda length: _tidy(length - below + width))
        sheet.describe(field, say("import.classes-wide", width=width))


def _close_plus_group(sheet: Sheet) -> None:
    """The last class may have no upper edge; it takes the width of the one before."""
    lower, upper = sheet.fields["lower"], sheet.fields["upper"]
    sheet.reject(upper.present() & ~lower.present(), "", say("fault.no-lower-edge"))
    open_ended = lower.present() & ~upper.present()
    if not open_ended.any():
        return
    closed = [pair for pair in combined([lower, upper]).values if None not in pair]
    if not closed:
        raise InputError(say("error.no-upper-edges"))
    last_lower, last_upper = max(closed)
    sheet.reject(open_ended & ~lower.where(lambda edge: edge > last_lower), "", say("fault.no-upper-edge"))
    sheet.fields["upper"] = upper.replaced(
        open_ended, lower.map(lambda edge: _tidy(edge + last_upper - last_lower))
    )
    sheet.fields["plus_group"] = Column([None, 1], open_ended.astype(np.int32))
