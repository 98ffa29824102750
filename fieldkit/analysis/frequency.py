"""Length classes, which include their lower edge and exclude their upper."""

from dataclasses import dataclass, replace
from datetime import date

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fieldkit.analysis.estimate import Floats, floats, require_positive
from fieldkit.errors import DataError, InputError
from fieldkit.wording import say

MOST_CLASSES = 2000
_ROUND_WIDTHS = (0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10)
_NOISE = 1e-9


@dataclass(frozen=True)
class Frequency:
    edges: Floats
    counts: Floats
    """NaN where a class's count is unknown."""
    plus_group: bool = False
    """Whether the last class also holds all longer fish."""
    measured: float | None = None
    """The fish really measured, where the counts were raised from them."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "edges", floats(self.edges))
        object.__setattr__(self, "counts", floats(self.counts))
        if (
            len(self.edges) != len(self.counts) + 1
            or not np.all(np.diff(self.edges) > 0)
            or np.any(self.counts < 0)
        ):
            raise InputError(say("error.class-edges"))

    @property
    def lower(self) -> Floats:
        return self.edges[:-1]

    @property
    def upper(self) -> Floats:
        return self.edges[1:]

    @property
    def mid(self) -> Floats:
        return (self.lower + self.upper) / 2

    @property
    def total(self) -> float:
        return float(np.nansum(self.counts))

    @property
    def sample_size(self) -> float:
        return self.measured or self.total

    def occupied(self) -> slice:
        filled = np.flatnonzero(self.counts > 0)
        if not len(filled):
            raise DataError(say("error.no-lengths"))
        return slice(int(filled[0]), int(filled[-1]) + 1)

    def trimmed(self) -> "Frequency":
        """Without the empty classes at either end."""
        kept = self.occupied()
        plus_group = self.plus_group and kept.stop == len(self.counts)
        return replace(
            self,
            edges=self.edges[kept.start : kept.stop + 1],
            counts=self.counts[kept],
            plus_group=plus_group,
        )

    def complete(self) -> "Frequency":
        """Trimmed, for the methods that need every class."""
        trimmed = self.trimmed()
        for n in np.flatnonzero(np.isnan(trimmed.counts)):
            raise DataError(say("error.blank-class-count", trimmed=trimmed.name(n)))
        return trimmed

    def within(self, from_cm: float | None, to_cm: float | None) -> NDArray[np.bool_]:
        """The classes that lie wholly between two lengths."""
        if from_cm is not None and to_cm is not None and not from_cm < to_cm:
            raise InputError(say("error.from-above-to", from_cm=from_cm, to_cm=to_cm))
        low, high = -np.inf if from_cm is None else from_cm, np.inf if to_cm is None else to_cm
        return (self.lower >= low - _NOISE) & (self.upper <= high + _NOISE)

    def name(self, index: int | np.integer) -> str:
        return f"{self.lower[index]:g}–{self.upper[index]:g} cm"


@dataclass(frozen=True)
class Samples:
    """Length frequencies on several dates, with one row of `counts` for each."""

    edges: Floats
    dates: tuple[date, ...]
    counts: Floats
    measured: Floats | None = None

    @property
    def year_fractions(self) -> Floats:
        return floats([year_fraction(day) for day in self.dates])

    def take(self, rows: ArrayLike) -> "Samples":
        index = np.arange(len(self.dates))[np.asarray(rows)]
        measured = None if self.measured is None else self.measured[index]
        return Samples(self.edges, tuple(self.dates[n] for n in index), self.counts[index], measured)


def year_fraction(day: date) -> float:
    return (day.timetuple().tm_yday - 1) / date(day.year, 12, 31).timetuple().tm_yday


def default_width(longest_cm: float) -> float:
    """The round number nearest 0.23·Lmax^0.6 (Wang et al. 2020)."""
    return float(min(_ROUND_WIDTHS, key=lambda width: abs(np.log(width / (0.23 * longest_cm**0.6)))))


def coarse_grid(lengths: Floats) -> tuple[float, float] | None:
    """The width and one edge of the classes that lengths such as 6, 9, 11, 14 stand for. None for finer ones."""
    values, counts = np.unique(lengths, return_counts=True)
    if len(lengths) < 100 or len(values) > MOST_CLASSES:
        return None
    common = np.flatnonzero(counts >= 0.01 * len(lengths))
    values = values[common[0] : common[-1] + 1] if len(common) else values[:0]
    if len(values) < 4:
        return None
    step = min(
        (2.0, 2.5, 2.54, 3.0, 4.0, 5.0, 10.0), key=lambda one: np.ptp(values - one * np.arange(len(values)))
    )
    starts = values - step * np.arange(len(values))
    return (
        (step, float(np.round((starts.max() + starts.min() - step) / 2, 2)))
        if np.ptp(starts) <= step / 4
        else None
    )


def regular_edges(shortest: float, longest: float, width: float, origin: float = 0.0) -> Floats:
    require_positive(width=width)
    first, last = (int(np.floor((length - origin) / width + _NOISE)) for length in (shortest, longest))
    if last - first >= MOST_CLASSES:
        raise InputError(
            say("error.too-many-classes", width=width, last=last - first + 1, most_classes=MOST_CLASSES)
        )
    return np.round(origin + width * np.arange(first, last + 2, dtype=float), 9)


def class_of(lengths: Floats, edges: Floats) -> NDArray[np.intp]:
    return np.searchsorted(edges, lengths + _NOISE, side="right") - 1


def tally(lengths_cm: ArrayLike, width: float | None = None, counts: ArrayLike | None = None) -> Frequency:
    """Sort lengths into classes. `counts` is how many fish each length stands for."""
    lengths = floats(lengths_cm)
    known = lengths > 0
    if not known.any():
        raise DataError(say("error.no-lengths"))
    lengths, weights = lengths[known], None if counts is None else floats(counts)[known]
    edges = regular_edges(
        lengths.min(), lengths.max(), default_width(float(lengths.max())) if width is None else width
    )
    return Frequency(
        edges, floats(np.bincount(class_of(lengths, edges), weights, len(edges) - 1)), measured=len(lengths)
    )
