"""ELEFAN I's restructured frequencies and its score (Pauly and David 1981), for many curves at once."""

import math

import numpy as np
from numpy.typing import NDArray

from fieldkit.analysis.estimate import Floats
from fieldkit.analysis.frequency import Samples

_CELLS_AT_A_TIME = 30_000
_SEASONS, _MOST_POOLED_CLASSES = 36, 250


def restructure(counts: Floats, ma: int) -> Floats:
    """One sample's counts as scores: above zero at its peaks, below zero in its troughs."""
    scores = np.zeros(len(counts))
    filled = np.flatnonzero(counts > 0)
    kept = slice(filled[0], filled[-1] + 1)
    own = counts[kept]

    def window_sum(values: Floats, beyond: float) -> Floats:
        padding = np.full(ma // 2, beyond)
        return np.convolve(np.concatenate([padding, values, padding]), np.ones(ma), "valid")

    quotients = own / np.maximum(window_sum(own, 0) / ma, 1e-300)
    found = quotients / quotients.mean() - 1
    found = np.where(
        found > 1e-12, found * 0.5 ** window_sum((own == 0).astype(float), 1), np.minimum(found, 0)
    )
    found[-1] = max(found[-1], 0)
    if len(found) > 1 and found[-2] < 0:
        found[-2] /= 2
    positive, negative = found[found > 0].sum(), -found[found < 0].sum()
    found[found == -1] = 0
    if negative > 0:
        found[found < 0] *= positive / negative
    scores[kept] = found
    return scores


class Scorer:
    """Scores curves, each a row of L∞, K and t_anchor, with C and ts after them if growth is seasonal."""

    def __init__(self, samples: Samples, ma: int) -> None:
        self.scores = np.array([restructure(row, ma) for row in samples.counts])
        self._when = samples.year_fractions
        self._edges = samples.edges
        widths = np.diff(samples.edges)
        self._width = float(widths[0]) if np.allclose(widths, widths[0]) else None
        # Each sample has an extra class at either end, scoring nothing, for lengths outside the table.
        padded = np.pad(self.scores, ((0, 0), (1, 1)))
        self._offsets = np.arange(len(padded)) * padded.shape[1]
        self._score = padded.ravel()
        in_peak = self._score > 0
        peak = np.cumsum(in_peak & ~np.roll(in_peak, 1)) * in_peak
        tops = np.zeros(peak.max() + 1)
        np.maximum.at(tops, peak, self._score * in_peak)
        self._peak, self._top = peak.astype(np.int32), tops[peak]
        self.asp = float(tops.sum())

    def rn(self, esp: Floats) -> Floats:
        return np.asarray(10 ** (esp / self.asp) / 10, dtype=float)

    def esp(self, curves: Floats) -> Floats:
        lifespans = np.ceil(math.log(20) / curves[:, 1]).astype(int)
        total = np.zeros(len(curves))
        for years in np.unique(lifespans).tolist():
            rows = np.flatnonzero(lifespans == years)
            step = max(1, _CELLS_AT_A_TIME // (years * len(self._when)))
            for start in range(0, len(rows), step):
                total[rows[start : start + step]] = self._esp(curves[rows[start : start + step]], years)
        return total

    def _cells(self, curves: Floats, years: int) -> NDArray[np.intp]:
        """The class that each cohort is in, by age, curve and sample."""
        linf, k, anchor = (curves[:, n, None] for n in range(3))
        age = self._when - anchor
        exponent = k * (age - np.floor(age))
        if curves.shape[1] > 3:
            c, ts = curves[:, 3, None], curves[:, 4, None]
            exponent += (
                c * k / math.tau * (np.sin(math.tau * (self._when - ts)) - np.sin(math.tau * (anchor - ts)))
            )
        remaining = (linf * np.exp(-exponent)) * np.exp(-k * np.arange(years)[:, None, None])
        if self._width is None:
            return np.asarray(np.searchsorted(self._edges, linf - remaining, side="right") + self._offsets)
        remaining *= -1 / self._width
        remaining += (linf - self._edges[0]) / self._width + 1
        np.clip(remaining, 0, len(self._edges), out=remaining)
        return np.asarray(remaining.astype(np.intp) + self._offsets)

    def _esp(self, curves: Floats, years: int) -> Floats:
        cells = self._cells(curves, years)
        scores, peak = self._score[cells], self._peak[cells]
        # Older cohorts are longer, so those that share a peak are neighbours. The peak's top counts, once.
        again = np.flatnonzero((peak[1:] == peak[:-1]) & (peak[1:] > 0))
        flat = scores.reshape(-1)
        flat[again] = self._top[cells.reshape(-1)[again]]
        flat[again + cells[0].size] = 0
        return np.asarray(scores.sum(axis=0).sum(axis=1), dtype=float)


class PooledScorer(Scorer):
    """Nearly the same scores, at a cost that does not grow with the samples: those of one time of year are summed.

    A table gives what a cohort adds, by its class and that of the next younger, so that a peak still counts once.
    """

    def __init__(self, exact: Scorer) -> None:
        vars(self).update(vars(exact))
        shape = len(exact.scores), -1
        scores, peaks = exact._score.reshape(shape), exact._peak.reshape(shape)
        time_of_year = exact._when % 1
        _, season = np.unique((time_of_year * _SEASONS).astype(int), return_inverse=True)
        self._when = np.bincount(season, time_of_year) / np.bincount(season)
        self._classes = scores.shape[1]
        self._offsets = np.arange(len(self._when)) * self._classes
        adds = np.zeros((len(self._when), self._classes, self._classes))
        for own, score, peak in zip(season, scores, peaks, strict=True):
            shared = (peak[:, None] == peak) & (peak > 0)
            adds[own] += np.where(shared, np.maximum(score[:, None] - score, 0), score[:, None])
        self._adds = adds.ravel()

    def _esp(self, curves: Floats, years: int) -> Floats:
        cells = self._cells(curves, years)
        pairs = cells * self._classes
        pairs[1:] += cells[:-1] - self._offsets
        return np.asarray(self._adds[pairs].sum(axis=0).sum(axis=1), dtype=float)


def quick_scorer(exact: Scorer) -> Scorer:
    """For the early rounds of a search. With few samples it is the exact one."""
    samples, classes = exact.scores.shape
    return PooledScorer(exact) if samples > 4 * _SEASONS and classes <= _MOST_POOLED_CLASSES else exact
