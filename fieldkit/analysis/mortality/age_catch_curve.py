"""Total mortality from numbers at age: ln C on age, and Chapman and Robson's (1960) estimator."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from fieldkit.analysis.estimate import Estimate, Floats, floats, require_enough
from fieldkit.analysis.mortality.rates import Mortality, split_mortality
from fieldkit.analysis.statistics import fit_line
from fieldkit.cautions import Caution, caution
from fieldkit.errors import DataError, listed
from fieldkit.wording import say


@dataclass(frozen=True)
class ChapmanRobson:
    survival: Estimate
    z: Estimate


@dataclass(frozen=True)
class AgeCount:
    age: float
    count: float | None
    used: bool


@dataclass(frozen=True)
class AgeCatchCurve(Mortality):
    from_age: float
    to_age: float
    intercept: Estimate
    r2: float | None
    chapman_robson: ChapmanRobson | None
    ages: list[AgeCount]
    warnings: list[Caution]


def age_catch_curve(
    age: ArrayLike,
    count: ArrayLike,
    from_age: float | None = None,
    to_age: float | None = None,
    m: float | None = None,
) -> AgeCatchCurve:
    """Ages count in whole years. An age that is not listed had no fish; one whose count is NaN is unknown."""
    listed_ages, listed_counts = floats(age), floats(count)
    known = listed_ages >= 0
    require_enough(int(np.sum(listed_counts[known] > 0)), 1, say("needed.aged-fish"))
    years = np.floor(listed_ages[known]).astype(int)
    counts = floats(np.bincount(years - years.min(), listed_counts[known]))
    ages = floats(years.min() + np.arange(len(counts)))
    first = ages[np.nanargmax(counts)] if from_age is None else from_age
    inside = (ages >= first) & (ages <= (ages[counts > 0].max() if to_age is None else to_age))
    used = inside & (counts > 0)
    if used.sum() < 3:
        raise DataError(say("error.too-few-ages", used=used.sum()))
    line = fit_line(ages[used], np.log(counts[used]))
    mortality, warnings = split_mortality(line.slope.through(lambda slope: -slope), m)
    low, high = ages[used][[0, -1]].tolist()
    if from_age is None or to_age is None:
        warnings.insert(0, caution("ages-proposed", low=low, high=high))
    if (inside & ~used).any():
        warnings.append(
            caution("empty-classes", classes=listed(f"{year:g}" for year in ages[inside & ~used]))
        )
    if np.nansum(counts[ages > high]) > 0.05 * np.nansum(counts[used]):
        warnings.append(caution("ages-cut-off", age=high))
    unknown = bool(np.isnan(counts[inside]).any())
    if unknown:
        warnings.append(caution("unknown-ages"))
    return AgeCatchCurve(
        **vars(mortality),
        from_age=low,
        to_age=high,
        intercept=line.intercept,
        r2=line.r2,
        chapman_robson=None if unknown else _chapman_robson(counts[inside & (ages >= low)]),
        ages=[
            AgeCount(float(a), None if math.isnan(c) else float(c), bool(u))
            for a, c, u in zip(ages, counts, used, strict=True)
        ],
        warnings=warnings,
    )


def _chapman_robson(counts: Floats) -> ChapmanRobson | None:
    n, years = float(counts.sum()), np.arange(len(counts))
    total = float(counts @ years)
    if n < 3 or total <= 1:
        return None
    survival = total / (n + total - 1)
    survival_se = math.sqrt(max(survival * (survival - (total - 1) / (n + total - 2)), 0))
    z = -math.log(survival) - (n - 1) * (n - 2) / (n * (total + 1) * (n + total - 1))
    # Year classes are uneven, so the error is scaled by the lack of fit (Smith et al. 2012).
    expected = n * (1 - survival) * survival**years
    overdispersion = max(
        1.0, float(((counts - expected) ** 2 / np.maximum(expected, 1)).sum()) / (len(counts) - 1)
    )
    z_se = (1 - survival) / math.sqrt(n * survival) * math.sqrt(overdispersion)
    survival_se *= math.sqrt(overdispersion)
    return ChapmanRobson(Estimate.symmetric(survival, survival_se), Estimate.symmetric(z, z_se))
