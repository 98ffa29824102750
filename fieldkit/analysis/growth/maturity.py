"""The share mature at length, by logistic regression, and the gonadosomatic index by month."""

import math
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from fieldkit.analysis.by_set import Sets, mean_by_set, set_codes, spread_by_set
from fieldkit.analysis.estimate import Estimate, Floats, floats, labels, require_enough
from fieldkit.analysis.frequency import class_of, tally
from fieldkit.analysis.growth.spawning import MonthlyStages, SpawningSeason
from fieldkit.cautions import Caution, caution
from fieldkit.errors import DataError
from fieldkit.wording import say


@dataclass(frozen=True)
class Ogive:
    n: int
    l50: Estimate | None
    l95: Estimate | None


@dataclass(frozen=True)
class MatureClass:
    lower_cm: float
    upper_cm: float
    n: int
    share: float


@dataclass(frozen=True)
class MonthlyIndex:
    n: int
    gsi: Estimate


@dataclass(frozen=True)
class Maturity(Ogive):
    """`l50` and `l95` are None where there are gonad weights but no stages."""

    by_sex: dict[str, Ogive]
    classes: list[MatureClass]
    gsi: dict[str, dict[str, MonthlyIndex]]
    """100 × gonad weight / body weight, by sex and month."""
    warnings: list[Caution] = field(default_factory=list)
    by_month: dict[str, MonthlyStages] = field(default_factory=dict)
    """The stages in each calendar month."""
    spawning_season: SpawningSeason | None = None


def fit_ogive(length: Floats, mature: Floats, *, sets: Sets | None = None) -> Ogive:
    from scipy import special

    require_enough(len(length), 6, say("needed.staged-fish"))
    if mature.min() == mature.max():
        raise DataError(say("error.all-mature" if mature[0] else "error.all-immature"))
    if length[mature == 1].mean() <= length[mature == 0].mean():
        raise DataError(say("error.mature-not-longer"))
    largest_immature, smallest_mature = length[mature == 0].max(), length[mature == 1].min()
    if largest_immature <= smallest_mature:
        raise DataError(
            say(
                "error.stages-do-not-overlap",
                largest_immature=largest_immature,
                smallest_mature=smallest_mature,
            )
        )
    design = np.column_stack([np.ones(len(length)), (length - length.mean()) / length.std()])
    beta = np.zeros(2)
    for _ in range(200):
        share = special.expit(design @ beta)
        covariance = np.linalg.inv(design.T @ (design * (share * (1 - share))[:, None]))
        step = covariance @ design.T @ (mature - share)
        beta += step / max(1.0, np.abs(step).max() / 5)
        if np.abs(step).max() < 1e-9:
            break
    else:
        raise DataError(say("error.ogive-failed"))

    root, df = np.sqrt(np.maximum(share * (1 - share), 1e-12)), None
    if spread := spread_by_set(design * root[:, None], (mature - share) / root, 1.0, sets):
        covariance, df = spread.covariance, spread.df

    def length_where(logit: float) -> Estimate:
        x = (logit - beta[0]) / beta[1]
        gradient = np.array([1, x]) / beta[1]
        return Estimate.symmetric(
            length.mean() + x * length.std(), length.std() * math.sqrt(gradient @ covariance @ gradient), df
        )

    l50 = length_where(0)
    if l50.value <= 0:
        raise DataError(say("error.ogive-flat"))
    return Ogive(len(length), l50, length_where(math.log(19)))


def maturity(
    length_cm: ArrayLike,
    mature: ArrayLike,
    sex: ArrayLike | None = None,
    gsi: ArrayLike | None = None,
    month: ArrayLike | None = None,
    width: float | None = None,
    sets: ArrayLike | None = None,
) -> Maturity:
    """`mature` is 1, 0, or NaN for a fish that was not staged."""
    length, state = floats(length_cm), floats(mature)
    sexes, months = labels(sex, len(length)), labels(month, len(length))
    index = np.full(len(length), np.nan) if gsi is None else floats(gsi)
    in_set = set_codes(sets, len(length))
    by_month = {}
    for name in np.unique(sexes[(index >= 0) & (months != "")]):
        own = (sexes == name) & (index >= 0) & (months != "")
        by_month[str(name) or "U"] = {
            str(m): MonthlyIndex(int(rows.sum()), mean_by_set(index[rows], in_set[rows]))
            for m in np.unique(months[own])
            for rows in [own & (months == m)]
        }
    staged = (length > 0) & (state >= 0)
    if by_month and not staged.any():
        return Maturity(0, None, None, {}, [], by_month, [caution("no-stages")])
    length, state, sexes, in_set = length[staged], state[staged], sexes[staged], in_set[staged]
    whole = fit_ogive(length, state, sets=in_set)
    warnings, by_sex = [], {}
    assert whole.l50
    if not length.min() <= whole.l50.value <= length.max():
        warnings.append(caution("outside-data", name="L50"))
    for name in (s for s in "FM" if np.any(sexes == s)):
        try:
            by_sex[name] = fit_ogive(length[sexes == name], state[sexes == name], sets=in_set[sexes == name])
        except DataError as error:
            warnings.append(caution("group-not-fitted", group=name, reason=error))
    edges = tally(length, width).edges
    where = class_of(length, edges)
    classes = [
        MatureClass(
            float(edges[n]), float(edges[n + 1]), int((where == n).sum()), float(state[where == n].mean())
        )
        for n in np.unique(where)
    ]
    return Maturity(**vars(whole), by_sex=by_sex, classes=classes, gsi=by_month, warnings=warnings)
