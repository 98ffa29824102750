"""How well repeated readings of age agree, and whether one reading runs above another."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from fieldkit.analysis.estimate import Estimate, Floats, floats, mean_of, require_enough, share_of
from fieldkit.analysis.statistics import ChiSquareTest, chi_square_test
from fieldkit.cautions import Caution, caution
from fieldkit.wording import say


@dataclass(frozen=True)
class ReadAgain:
    n: int
    mean_age: Estimate


@dataclass(frozen=True)
class Bias:
    """A later reading against the first, on the fish that have both."""

    reading: int
    n: int
    difference: Estimate
    by_age: dict[str, ReadAgain]
    """By the age at the first reading."""


@dataclass(frozen=True)
class AgeAgreement:
    n: int
    readings: int
    pct_agreeing: Estimate
    pct_within_one_year: Estimate
    acv: Estimate
    ape: Estimate
    evans_hoenig: ChiSquareTest | None
    """None where the first two readings never differ."""
    bias: list[Bias]
    warnings: list[Caution] = field(default_factory=list)


def evans_hoenig(first: Floats, second: Floats) -> ChiSquareTest | None:
    """χ² = Σ(above − below)²/(above + below) over the sizes of disagreement."""
    difference = np.round(second - first, 6)
    difference = difference[np.abs(difference) > 0]
    if not len(difference):
        return None
    _, size, n = np.unique(np.abs(difference), return_inverse=True, return_counts=True)
    return chi_square_test(float((np.bincount(size, np.sign(difference)) ** 2 / n).sum()), len(n))


def _bias(reading: int, first: Floats, later: Floats) -> Bias:
    by_age = {
        f"{age:g}": ReadAgain(int((first == age).sum()), mean_of(later[first == age]))
        for age in np.unique(first)
    }
    return Bias(reading, len(first), mean_of(later - first), by_age)


def age_agreement(ages: ArrayLike) -> AgeAgreement:
    """`ages` has a row for each fish and a column for each reading, with NaN where it was not read.

    ACV is the mean of 100·SD/mean over the fish, and APE that of 100 × mean absolute deviation/mean.
    """
    table = np.atleast_2d(floats(ages))
    times = (table >= 0).sum(axis=1)
    require_enough(int((times > 1).sum()), 2, say("needed.fish-read-twice"))
    warnings = [caution("read-once", n=int((times == 1).sum()))] if np.any(times == 1) else []
    table = np.where(table >= 0, table, np.nan)[times > 1]
    numbers = np.flatnonzero((table >= 0).any(axis=0))
    table = table[:, numbers]
    mean = np.nanmean(table, axis=1)
    percent = 100 / np.where(mean > 0, mean, np.inf)
    span = np.nanmax(table, axis=1) - np.nanmin(table, axis=1)
    first = table[:, 0]
    bias = [
        _bias(int(number) + 1, first[both], later[both])
        for number, later in zip(numbers[1:], table.T[1:], strict=True)
        if (both := (first >= 0) & (later >= 0)).any()
    ]
    return AgeAgreement(
        n=len(table),
        readings=len(numbers),
        pct_agreeing=share_of(int((span == 0).sum()), len(span)).through(lambda share: 100 * share),
        pct_within_one_year=share_of(int((span <= 1).sum()), len(span)).through(lambda share: 100 * share),
        acv=mean_of(percent * np.nanstd(table, axis=1, ddof=1)),
        ape=mean_of(percent * np.nanmean(np.abs(table - mean[:, None]), axis=1)),
        evans_hoenig=evans_hoenig(first, table[:, np.searchsorted(numbers, bias[0].reading - 1)]),
        bias=bias,
        warnings=warnings,
    )
