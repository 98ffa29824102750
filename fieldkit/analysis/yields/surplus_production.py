"""Schaefer's and Fox's models, carried through a series of catches and fitted to an index of biomass."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from fieldkit.analysis.estimate import Estimate, Floats, floats, require_enough, t_quantile
from fieldkit.cautions import Caution, caution
from fieldkit.errors import DataError, InputError, listed
from fieldkit.wording import say

LEAST_YEARS = 6
R_RANGE = (0.01, 2.0)
"""Above 2 the yearly steps oscillate."""
RECOVERY = 1.1
"""A stock that never rises by this factor has shown nothing of how fast it can grow."""
# K is sought as K₀(1 + margin), K₀ being the least that bears the catches at that r. This straightens the narrow
# ridge of good fits, so that a grid can follow it.
_MARGINS = (1e-7, 1e3)
_BOUNDS = np.log([R_RANGE, _MARGINS])
_GRID = 120
_B_MSY = {"schaefer": 0.5, "fox": 1 / math.e}
_F_MSY = {"schaefer": 0.5, "fox": 1.0}


@dataclass(frozen=True)
class ProductionYear:
    year: int
    catch: float
    index: float | None
    fitted_index: float
    biomass: Estimate
    """At the start of the year."""


@dataclass(frozen=True)
class SurplusProduction:
    """MSY and biomass are in the catch's unit, which `unit` names where it is known."""

    model: str
    unit: str | None
    msy: Estimate
    r: Estimate
    carrying_capacity: Estimate
    q: Estimate
    b_msy: Estimate
    f_msy: Estimate
    depletion: Estimate
    """B/K after the last catch."""
    b_over_b_msy: Estimate
    f_over_f_msy: Estimate
    """The last catch's share of the biomass, over the share that gives MSY."""
    index_sd: float
    years: list[ProductionYear]
    warnings: list[Caution]


@dataclass(frozen=True)
class _Series:
    catch: Floats
    index: Floats
    model: str
    start: float

    def biomass(self, r: Floats, k: Floats) -> Floats:
        """A row for the start of each year, and one for the end of the last. NaN from a collapse on."""
        rows = [self.start * k * np.ones_like(r)]
        for taken in self.catch:
            now = rows[-1]
            then = now + r * now * (1 - now / k if self.model == "schaefer" else np.log(k / now)) - taken
            rows.append(np.where(then > 0, then, np.nan))
        return np.array(rows)

    def least_k(self, r: Floats) -> Floats:
        low = np.full(r.shape, self.catch.max() / 10)
        high = np.full(r.shape, 2 * self.catch.sum() / self.start)
        for _ in range(40):
            middle = np.sqrt(low * high)
            bears = self.biomass(r, middle)[-1] > 0
            low, high = np.where(bears, low, middle), np.where(bears, middle, high)
        return high

    def misfit(self, biomass: Floats) -> tuple[Floats, Floats]:
        """The sum of squared log residuals, and the q that makes it least."""
        known = self.index > 0
        logs = np.log(self.index[known] / biomass[:-1][known].T).T
        log_q = logs.mean(axis=0)
        return np.where(biomass[-1] > 0, ((logs - log_q) ** 2).sum(axis=0), np.inf), np.exp(log_q)

    def grid(self, box: Floats) -> tuple[Floats, Floats, Floats]:
        """r, K and the misfit throughout a box of ln r and ln margin."""
        r, margin = np.exp(np.linspace(box[:, 0], box[:, 1], _GRID)).T
        k = self.least_k(r)[:, None] * (1 + margin)
        rates = r[:, None] * np.ones_like(k)
        return rates, k, self.misfit(self.biomass(rates, k))[0]


def surplus_production(
    years: ArrayLike,
    catch: ArrayLike,
    index: ArrayLike,
    model: str = "schaefer",
    start_depletion: float = 1.0,
    unit: str | None = None,
) -> SurplusProduction:
    """Every year needs its catch; its `index` may be NaN. `start_depletion` is B/K before the first catch.

    Intervals are from the profile likelihood: the extremes among all fits that an F test does not reject.
    """
    when, series = _checked(floats(years), floats(catch), floats(index), model, start_depletion)
    df = int((series.index > 0).sum()) - 3
    r, k, open_k, open_r = _fits(series, 1 + t_quantile(df) ** 2 / df)
    biomass = series.biomass(r, k)
    rss, q = series.misfit(biomass)

    def ranged(values: Floats, with_k: int = 0) -> Estimate:
        """`with_k` is 1 for what grows without limit as K does, and −1 for what falls to nothing."""
        lo, hi = float(values.min()), float(values.max())
        return Estimate(
            float(values[0]),
            None,
            0.0 if open_k and with_k < 0 else lo,
            None if open_k and with_k > 0 else hi,
        )

    b_msy, f_msy = _B_MSY[model] * k, _F_MSY[model] * r
    warnings = [caution("production-start", share=start_depletion, year=when[0])]
    path, seen = biomass[:-1, 0], series.index[series.index > 0]
    if min(np.max(one / np.minimum.accumulate(one)) for one in (path, seen)) < RECOVERY:
        warnings.append(caution("one-way-trip"))
    if open_k:
        warnings.append(caution("production-unbounded"))
    if open_r:
        warnings.append(caution("r-at-limit", low=R_RANGE[0], high=R_RANGE[1]))
    if zeros := when[series.index == 0].tolist():
        warnings.append(caution("zero-index", years=listed(zeros)))
    return SurplusProduction(
        model=model,
        unit=unit,
        msy=ranged(b_msy * f_msy, 1),
        r=ranged(r),
        carrying_capacity=ranged(k, 1),
        q=ranged(q, -1),
        b_msy=ranged(b_msy, 1),
        f_msy=ranged(f_msy),
        depletion=ranged(biomass[-1] / k),
        b_over_b_msy=ranged(biomass[-1] / b_msy),
        f_over_f_msy=ranged(series.catch[-1] / biomass[-2] / f_msy, -1),
        index_sd=math.sqrt(rss[0] / df),
        years=[
            ProductionYear(
                int(year),
                float(series.catch[n]),
                None if math.isnan(series.index[n]) else float(series.index[n]),
                float(q[0] * path[n]),
                ranged(biomass[n], 1),
            )
            for n, year in enumerate(when)
        ],
        warnings=warnings,
    )


def _checked(years: Floats, catch: Floats, index: Floats, model: str, start: float) -> tuple[Floats, _Series]:
    if model not in _B_MSY:
        raise InputError(say("fault.not-a-choice", text=model, choices=", ".join(_B_MSY)))
    if not 0.01 <= start <= 1:
        raise InputError(say("error.start-depletion-range", value=start))
    whole = len(years) == len(catch) == len(index) and np.all(np.isfinite(years)) and not np.any(years % 1)
    if not whole or any(np.any((values < 0) | np.isinf(values)) for values in (catch, index)):
        raise InputError(say("error.series-values"))
    require_enough(int((index > 0).sum()), LEAST_YEARS, say("needed.index-years"))
    order = np.argsort(years)
    when, catch, index = years[order].astype(int), catch[order], index[order]
    if twice := sorted(set(when[1:][np.diff(when) == 0].tolist())):
        raise DataError(say("error.year-twice", years=listed(twice)))
    if missing := sorted(set(range(when[0], when[-1] + 1)) - set(when[catch >= 0].tolist())):
        raise DataError(say("error.years-without-catch", years=listed(missing)))
    if not catch.any():
        raise DataError(say("error.no-production-signal"))
    return when, _Series(catch, index, model, start)


def _fits(series: _Series, allowance: float) -> tuple[Floats, Floats, bool, bool]:
    """The r and K of the best fit and then of all within `allowance` of it; and whether K, and r, reach a bound."""
    from scipy import optimize

    def misfit(logs: Floats) -> float:
        return float(series.misfit(series.biomass(*np.exp(logs)[:, None]))[0][0])

    r, k, rss = series.grid(_BOUNDS)
    # A stock so large that the catches leave no mark on it.
    unmarked = float(min(rss[:, -1].min(), series.misfit(series.biomass(r[:, 0], 1e9 * k[:, -1]))[0].min()))
    at = np.unravel_index(np.argmin(rss), rss.shape)
    start = np.log([r[at], k[at]])
    found = optimize.minimize(
        misfit,
        start,
        method="Nelder-Mead",
        bounds=[_BOUNDS[0], (None, math.log(k.max()))],
        options={
            "xatol": 1e-7,
            "fatol": 1e-12,
            "initial_simplex": start
            + np.array([[0, 0], [0.02 if at[0] < _GRID / 2 else -0.02, 0], [0, 0.02]]),
        },
    )
    if not found.fun < 0.999 * unmarked - 1e-12:
        raise DataError(say("error.no-production-signal"))
    best_r, best_k = np.exp(found.x)[:, None]
    centre = np.log([best_r, np.maximum(best_k / series.least_k(best_r) - 1, _MARGINS[0])]).ravel()
    limit, box = found.fun * allowance, _BOUNDS
    open_r = bool(min(rss[0].min(), rss[-1].min()) <= limit or np.isclose(found.x[0], _BOUNDS[0]).any())
    rates, sizes = [best_r, r[rss <= limit]], [best_k, k[rss <= limit]]
    for _ in range(3):  # each grid closes in on what the last accepted
        step = (box[:, 1] - box[:, 0]) / (_GRID - 1)
        inside = np.vstack([centre, box[:, 0] + np.argwhere(rss <= limit) * step])
        wider = np.column_stack([inside.min(axis=0) - 4 * step, inside.max(axis=0) + 4 * step])
        box = np.clip(wider, _BOUNDS[:, :1], _BOUNDS[:, 1:])
        r, k, rss = series.grid(box)
        rates.append(r[rss <= limit])
        sizes.append(k[rss <= limit])
    return np.concatenate(rates), np.concatenate(sizes), unmarked <= limit, open_r
