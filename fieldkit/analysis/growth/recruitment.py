"""The season of recruitment, by projecting lengths back along the growth curve (Pauly 1982)."""

from dataclasses import dataclass

import numpy as np

from fieldkit.analysis.estimate import Estimate, Floats, require_positive, require_rates
from fieldkit.analysis.frequency import Samples
from fieldkit.analysis.growth.von_bertalanffy import age_at
from fieldkit.cautions import Caution, caution
from fieldkit.errors import DataError
from fieldkit.wording import say

LONGEST_CLASS_YEARS = 0.5
_POINTS_PER_CLASS = 48


@dataclass(frozen=True)
class Recruitment:
    n: float
    by_month: dict[str, Estimate]
    """The percentage of a year's recruits, by month from 01 to 12."""
    peak_month: str
    warnings: list[Caution]


def recruitment(samples: Samples, linf: float, k: float, t0: float | None = None) -> Recruitment:
    """Each class's fish are spread over the months in which fish of its lengths were of age zero.

    Classes that take over half a year to grow through say nothing of the season and are left out.
    The intervals show how much the samples disagree (a jackknife).
    """
    require_positive(linf=linf)
    require_rates(k=k)
    ages = age_at(samples.edges, linf, k, t0 or 0.0)
    quick = np.diff(ages) <= LONGEST_CLASS_YEARS
    counts = np.nan_to_num(samples.counts)
    if not counts[:, quick].any():
        raise DataError(say("error.none-young-enough"))
    within = (np.arange(_POINTS_PER_CLASS) + 0.5) / _POINTS_PER_CLASS
    points = ages[:-1][quick, None] + np.diff(ages)[quick, None] * within
    patterns: Floats = np.array(
        [
            np.bincount(
                ((when - points) % 1 * 12).astype(int).ravel() % 12,
                np.repeat(row[quick], _POINTS_PER_CLASS),
                12,
            )
            for when, row in zip(samples.year_fractions, counts, strict=True)
            if row[quick].any()
        ]
    )
    n, total = len(patterns), patterns.sum(axis=0)
    percent, se = 100 * total / total.sum(), np.full(12, np.nan)
    if n > 2:
        se = (100 * (total - patterns) / (total - patterns).sum(axis=1, keepdims=True)).std(axis=0) * np.sqrt(
            n - 1
        )
    warnings = [caution("months-relative")] if t0 is None else []
    if slow := counts[:, ~quick].sum():
        warnings.append(caution("slow-classes", n=slow))
    by_month = {
        f"{month + 1:02d}": Estimate.positive(percent[month], se[month], n - 1) for month in range(12)
    }
    return Recruitment(float(counts[:, quick].sum()), by_month, f"{np.argmax(percent) + 1:02d}", warnings)
