"""A sheet's annulus columns as each fish's radii, without the scale's edge."""

import numpy as np

from fieldkit.errors import InputError
from fieldkit.records import kinds
from fieldkit.records.fields import Value
from fieldkit.records.numbers import plain
from fieldkit.tables.column import Column, combined
from fieldkit.tables.sheet import Sheet

_AT_THE_EDGE = 0.995


def gather_annuli(sheet: Sheet) -> None:
    last = max((int(field[8:]) for field in sheet.fields if field.startswith("annulus_")), default=0)
    if not last:
        return
    rings = np.column_stack([sheet.column(f"annulus_{n}").floats() for n in range(1, last + 1)])
    rings[rings == 0] = np.nan
    _take_off_the_edge(sheet, rings)
    written = combined([Column(*_coded(column)) for column in rings.T])
    sheet.cells_of["annuli"] = written.map(
        lambda radii: " ".join("?" if r is None else plain(r) for r in radii).rstrip("? ")
    )
    sheet.header_of["annuli"] = next(
        header for field, header in sheet.header_of.items() if field.startswith("annulus_")
    )
    sheet.fields["annuli"] = written.map(_radii)
    counted = np.isfinite(rings).sum(axis=1)
    sheet.set_aside("annuli", (counted > 0) & ~sheet.has("annuli"))
    age = np.floor(sheet.column("age").floats())
    if (odd := sheet.has("annuli") & (age >= 0) & (counted != age)).any():
        sheet.warn("rings-and-age", n=int(odd.sum()), row=int(sheet.grid.row_numbers[odd][0]))


def _coded(values: np.ndarray) -> tuple[list[Value], np.ndarray]:
    distinct, codes = np.unique(values, return_inverse=True)
    return [None if np.isnan(value) else value for value in distinct.tolist()], codes.astype(np.int32)


def _radii(radii: tuple[float | None, ...]) -> Value:
    """None where a ring is missing before a later one, or they do not grow: their ages would be wrong."""
    known = [radius for radius in radii if radius is not None]
    try:
        return kinds.READING.fields["annuli_mm"].read(known) if None not in radii[: len(known)] else None
    except InputError:
        return None


def _take_off_the_edge(sheet: Sheet, rings: np.ndarray) -> None:
    """Many programs end each fish's radii with the whole scale's."""
    rows, read = np.arange(len(rings)), np.isfinite(rings).any(axis=1)
    last = rings.shape[1] - 1 - np.argmax(np.isfinite(rings)[:, ::-1], axis=1)
    outermost, radius, age = (
        rings[rows, last],
        sheet.column("radius").floats(),
        np.floor(sheet.column("age").floats()),
    )
    at_edge, one_more = read & (outermost >= _AT_THE_EDGE * radius), read & (last == age)
    if not np.isfinite(radius).any():
        edge = one_more & (one_more.sum() > 0.8 * (read & (age >= 0)).sum())
        sheet.fields["radius"] = Column(*_coded(np.where(edge, outermost, np.nan)))
    else:
        # With no age to go by: a ring may form at the very edge, but not in nearly every fish.
        edge = at_edge & np.where(age >= 0, one_more, at_edge.sum() > 0.9 * (read & (radius > 0)).sum())
    if edge.any():
        rings[rows[edge], last[edge]] = np.nan
        sheet.warn("edge-as-radius", n=int(edge.sum()))
