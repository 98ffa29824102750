"""A stock's measured fish and tallied classes as length frequencies, raised to the whole catch."""

import math
from datetime import date
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fieldkit.analysis.estimate import Estimate, Floats, floats
from fieldkit.analysis.frequency import (
    Frequency,
    Samples,
    class_of,
    coarse_grid,
    default_width,
    regular_edges,
)
from fieldkit.assessment.stock import Stock
from fieldkit.cautions import Caution, caution
from fieldkit.errors import DataError
from fieldkit.wording import say

_NOISE = 1e-6


class Lengths:
    """Rows are the sampled fish and then the classes; `column` gives any of their common columns."""

    def __init__(self, stock: Stock, width: float | None = None, edges: Floats | None = None) -> None:
        self.stock = stock
        self._sampled = stock.fish["raised"] > 0
        self._lengths = stock.fish["length_cm"][self._sampled]
        if not len(self._lengths) and not np.any(stock.classes["count"] > 0):
            raise DataError(say("error.no-random-lengths"))
        self.edges = self._choose_edges(width) if edges is None else edges
        self._class_of_fish = class_of(self._lengths, self.edges)
        bounds = np.column_stack([stock.classes["lower_cm"], stock.classes["upper_cm"]])
        distinct, self._span_of_class = np.unique(bounds, axis=0, return_inverse=True)
        self._span_of_class = self._span_of_class.ravel()
        shares = np.diff(np.clip((self.edges - distinct[:, :1]) / np.diff(distinct), 0, 1), axis=1)
        self._shares = np.where(shares > 1 - _NOISE, 1, np.where(shares < _NOISE, 0, shares))
        self.measured = self.column("number")
        self.raised = self.measured * self.column("raised")

    def _choose_edges(self, width: float | None) -> Floats:
        """Tallied classes keep their own edges where they agree with each other."""
        classes = self.stock.classes
        lower, upper = classes["lower_cm"], classes["upper_cm"]
        shortest, longest = (
            np.append(self._lengths, lower).min(),
            np.append(self._lengths, upper - _NOISE).max(),
        )
        grid = coarse_grid(self._lengths) if width is None and not len(lower) else None
        if grid and default_width(float(longest)) % grid[0]:
            # Classes that held one written length and two by turns would show modes that are not there.
            return np.maximum(regular_edges(shortest, longest, *grid), 0)
        if not len(lower):
            return regular_edges(shortest, longest, default_width(float(longest)) if width is None else width)
        own, step = np.union1d(lower, upper), float(np.median(upper - lower))
        if width is None and np.all(np.searchsorted(own, upper) - np.searchsorted(own, lower) == 1):
            regular = regular_edges(shortest, longest, step, float(own[0]))
            if np.allclose(upper - lower, step) and np.isin(np.round(own, 6), np.round(regular, 6)).all():
                return regular
            return np.union1d(own, regular[(regular < own[0] - _NOISE) | (regular > own[-1] + _NOISE)])
        if width is not None and width < step - _NOISE:
            raise DataError(say("error.classes-cannot-narrow", step=step))
        width = width or max(default_width(float(longest)), float(np.max(upper - lower)))
        # Round edges if they split no recorded class; else from the first class with fish.
        filled = classes["count"] > 0
        splits = np.floor(lower / width + _NOISE) != np.floor(upper / width - _NOISE)
        return regular_edges(
            shortest, longest, width, float(lower[filled].min()) if splits[filled].any() else 0.0
        )

    def column(self, name: str) -> NDArray[Any]:
        return np.concatenate([self.stock.fish[name][self._sampled], self.stock.classes[name]])

    def table(self, groups: NDArray[np.intp], n_groups: int, weights: Floats | None = None) -> Floats:
        """Counts with one row for each group. A row whose group is negative is left out."""
        weights = np.where(groups >= 0, self.raised if weights is None else weights, 0)
        n_fish, groups = len(self._lengths), np.maximum(groups, 0)
        cells = [
            (slice(n_fish), self._class_of_fish, len(self.edges) - 1),
            (slice(n_fish, None), self._span_of_class, len(self._shares)),
        ]
        of_fish, of_spans = (
            np.bincount(groups[rows] * width + index, weights[rows], n_groups * width).reshape(
                n_groups, width
            )
            for rows, index, width in cells
        )
        return floats(of_fish + of_spans @ self._shares)

    def by(self, levels: NDArray[Any], weights: Floats | None = None) -> dict[Any, Floats]:
        """Counts for each level that is not blank."""
        known = ~np.isnan(levels) if levels.dtype.kind == "f" else levels != ""
        names, codes = np.unique(levels[known], return_inverse=True)
        if not len(names):
            return {}
        groups = np.full(len(levels), -1)
        groups[known] = codes
        return dict(zip(names.tolist(), self.table(groups, len(names), weights), strict=True))

    def of_sets(self, name: str) -> NDArray[Any]:
        return np.asarray(self.stock.sets[name][self.column("set")])

    def frequency(self) -> Frequency:
        counts = self.table(np.zeros(len(self.raised), dtype=np.intp), 1)[0]
        classes = self.stock.classes
        counts[self._shares[self._span_of_class[np.isnan(classes["count"])]].any(axis=0)] = np.nan
        open_from = classes["lower_cm"][classes["plus_group"] == 1]
        edges = self.edges
        if len(open_from):
            last = int(class_of(open_from.min(keepdims=True), edges)[0])
            edges, counts = edges[: last + 2], np.append(counts[:last], counts[last:].sum())
        return Frequency(edges, counts, bool(len(open_from)), float(self.measured.sum()))

    def class_weights_g(self, estimated_too: bool = False) -> Floats | None:
        """The mean weight in each class, NaN where it has none."""
        known = ~np.isnan(self.column("total_g")) & (estimated_too | ~self.column("estimated"))
        one = np.where(known, 0, -1)
        total, n = (
            self.table(one, 1, weights * self.column("raised"))[0]
            for weights in (self.column("total_g"), self.measured)
        )
        return floats(total / np.where(n > 0, n, np.nan)) if n.any() else None

    def mean(self) -> Estimate:
        """With the set as the sampling unit, where there are several."""
        classes = self.stock.classes
        lengths = np.append(self._lengths, (classes["lower_cm"] + classes["upper_cm"]) / 2)
        mean = float(np.average(lengths, weights=self.raised))
        by_set = np.bincount(self.column("set"), self.raised * (lengths - mean))[
            np.bincount(self.column("set"), self.raised) > 0
        ]
        n = float(self.measured.sum())
        by_fish = np.average((lengths - mean) ** 2, weights=self.raised) / (n - 1) if n > 1 else math.nan
        if len(by_set) < 5:
            return Estimate.symmetric(mean, math.sqrt(by_fish), n - 1)
        variance = (by_set @ by_set) / self.raised.sum() ** 2 * len(by_set) / (len(by_set) - 1)
        return Estimate.symmetric(mean, math.sqrt(max(variance, by_fish)), len(by_set) - 1)

    def samples(self) -> Samples:
        """By month, each at the mean date of its fish. A table of classes by date keeps its own dates."""
        days = self.of_sets("date")
        if np.isnat(days).any():
            raise DataError(say("error.needs-dates"))
        if (self.of_sets("month") == "").any():
            dated = self.stock.in_sets(self.stock.sets["month"] != "")
            if not dated.has_lengths():
                raise DataError(say("error.needs-months"))
            return Lengths(dated, edges=self.edges).samples()
        periods = self.of_sets("month") if len(self._lengths) or len(np.unique(days)) > 60 else days
        names, codes = np.unique(periods, return_inverse=True)
        weights = self.raised + 1e-12
        middles = np.bincount(codes, weights * days.astype(int)) / np.bincount(codes, weights)
        dates = tuple(date.fromordinal(date(1970, 1, 1).toordinal() + round(middle)) for middle in middles)
        # The fish of a plus group would make a peak at a length that they do not have.
        counts = self.table(
            codes,
            len(names),
            self.raised * np.append(np.ones(len(self._lengths)), self.stock.classes["plus_group"] != 1),
        )
        return Samples(self.edges, dates, counts, floats(np.bincount(codes, self.measured)))

    def warnings(self) -> list[Caution]:
        stock = self.stock
        caught = sum(float(np.nansum(part["number"])) for part in (stock.fish, stock.counts, stock.classes))
        found = []
        if caught - self.raised.sum() >= 0.5:
            found.append(caution("not-raised", n=caught - self.raised.sum()))
        if np.any((self._shares > 0) & (self._shares < 1)):
            found.append(caution("classes-split"))
        if np.any((stock.classes["plus_group"] == 1) & (stock.classes["count"] > 0)):
            found.append(caution("plus-group"))
        if blank := int(np.isnan(stock.classes["count"]).sum()):
            found.append(caution("unknown-counts", n=blank))
        return found
