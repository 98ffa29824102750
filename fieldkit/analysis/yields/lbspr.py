"""The length-based spawning potential ratio, with growth-type groups (Hordyk et al. 2016)."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from fieldkit.analysis.estimate import (
    Estimate,
    Floats,
    floats,
    require_enough,
    require_positive,
    require_rates,
)
from fieldkit.analysis.frequency import Frequency, class_of
from fieldkit.analysis.statistics import curvature, inverse
from fieldkit.analysis.yields.yield_per_recruit import logistic
from fieldkit.cautions import Caution, caution
from fieldkit.errors import DataError, InputError
from fieldkit.wording import say

LINF_CV = 0.1
GROWTH_TYPES = 13
LEAST_F_OVER_M, MOST_F_OVER_M = 0.001, 20.0
LATEST_SL50, LATEST_SL95 = 0.85, 0.95
"""As shares of L∞. Beyond them too few fish are fully selected to show how fast they die."""
_STEPS = 240


class Equilibrium:
    """Numbers per recruit at length, on a fine grid that includes `edges`."""

    def __init__(
        self, linf: float, edges: Floats | None = None, cv: float = LINF_CV, steps: int = _STEPS
    ) -> None:
        deviations = np.linspace(-2, 2, GROWTH_TYPES)
        self._ratios = (1 + cv * deviations)[:, None]
        self._recruits = np.exp(-(deviations**2) / 2) / np.exp(-(deviations**2) / 2).sum()
        grid = np.linspace(0, linf * self._ratios.max(), steps + 1)
        grid = grid if edges is None else np.union1d(grid, edges[edges < grid[-1]])
        self.mid = (grid[1:] + grid[:-1]) / 2
        self._log_steps = np.diff(np.log(np.maximum(linf * self._ratios - grid, 1e-300)), axis=1)

    def numbers(self, m_over_k: float, f_over_m: Floats | float) -> Floats:
        """Standing numbers by growth type and step, given F/M at each step's midpoint."""
        z_over_k = m_over_k * (1 + f_over_m)
        alive = self._recruits[:, None] * np.exp(np.cumsum(z_over_k * self._log_steps, axis=1))
        return np.asarray((np.column_stack([self._recruits, alive[:, :-1]]) - alive) / z_over_k, dtype=float)

    def fecundity(self, l50: float, l95: float) -> Floats:
        """By growth type and step: maturity × L³, the lengths of maturity scaling with the type's L∞."""
        return floats(logistic(self.mid, l50 * self._ratios, l95 * self._ratios) * self.mid**3)

    def spr(self, m_over_k: float, f_over_m: Floats, l50: float, l95: float) -> float:
        eggs = self.fecundity(l50, l95)
        return float(
            (self.numbers(m_over_k, f_over_m) * eggs).sum() / (self.numbers(m_over_k, 0.0) * eggs).sum()
        )


@dataclass(frozen=True)
class Lbspr:
    spr: Estimate
    f_over_m: Estimate
    sl50: Estimate | None
    """None where the selectivity was given."""
    sl95: Estimate | None
    warnings: list[Caution]
    observed: Frequency = field(repr=False)
    fitted: Floats = field(repr=False)


def lbspr(
    catch: Frequency,
    linf: float,
    m_over_k: float,
    l50: float,
    l95: float,
    retention: Callable[[Floats], Floats] | None = None,
    seed: int = 0,
) -> Lbspr:
    """Fit F/M and a logistic selectivity, or F/M alone under a given `retention` at length."""
    from scipy import optimize

    require_positive(linf=linf, l50=l50, l95=l95)
    require_rates(m_over_k=m_over_k)
    if not l50 < l95 or l50 >= linf:
        raise InputError(say("error.l50-above-l95-or-linf"))
    classes = catch.complete()
    model = Equilibrium(linf, classes.edges)
    beyond = classes.lower >= model.mid[-1]
    require_enough(int((classes.counts[~beyond] > 0).sum()), 5, say("needed.classes-below-linf", linf=linf))
    counts = np.where(beyond, 0, classes.counts) * classes.sample_size / classes.total
    # Slots 0 and -1 take the lengths below and above the data, where no fish were seen.
    slot = np.minimum(class_of(model.mid, classes.edges) + 1, len(counts) + (not classes.plus_group))
    given = None if retention is None else retention(model.mid) / max(retention(model.mid).max(), 1e-300)

    def selected(x: Floats) -> Floats:
        return (
            logistic(model.mid, linf * np.exp(x[1]), linf * np.exp(x[1:]).sum()) if given is None else given
        )

    def shares(x: Floats) -> Floats:
        caught = model.numbers(m_over_k, np.exp(x[0]) * selected(x)).sum(axis=0) * selected(x)
        return floats(np.bincount(slot, caught, len(counts) + 2)[1:-1] / max(caught.sum(), 1e-300))

    def misfit(x: Floats) -> float:
        return float(-counts @ np.log(shares(x) + 1e-12) / counts.sum())

    bounds = np.log([(LEAST_F_OVER_M, MOST_F_OVER_M), (0.01, 1.2), (0.002, 1)][: 3 if given is None else 1])
    peak = min(classes.mid[np.argmax(counts)] / linf, 1)
    starts = [np.log([f, 0.85 * peak, 0.15 * peak][: len(bounds)]) for f in (0.3, 2)]
    fits = [
        optimize.minimize(misfit, x, method="L-BFGS-B", bounds=bounds.tolist(), options={"ftol": 1e-13})
        for x in starts
    ]
    best = min(fits, key=lambda fit: fit.fun).x
    if counts[shares(best) < 1e-9].sum() > 0.1 * counts.sum():
        raise DataError(say("error.selectivity-cannot-catch"))
    if best[0] > bounds[0, 1] - 0.01:
        raise DataError(say("error.fish-too-small-for-linf"))

    def outputs(x: Floats) -> list[float]:
        x = np.clip(x, -12, 6)
        spr = model.spr(m_over_k, np.exp(x[0]) * selected(x), l50, l95)
        return [spr, np.exp(x[0]), *(linf * np.cumsum(np.exp(x[1:])))]

    expected = shares(best) * counts.sum()
    filled = expected > 1
    dispersion = max(
        1,
        float(((counts - expected)[filled] ** 2 / expected[filled]).sum())
        / max(filled.sum() - len(best) - 1, 1),
    )
    on_bound = bool(np.any(np.abs(best[:, None] - bounds) < 0.01)) or best[0] < np.log(0.01)
    covariance = None if on_bound else inverse(curvature(misfit, best) * counts.sum() / dispersion)
    draws = np.empty((0, len(best) + 1))
    if covariance is not None:
        draws = floats(
            [
                outputs(x)
                for x in np.random.default_rng(seed).multivariate_normal(
                    best, covariance, 400, method="cholesky"
                )
            ]
        )
    spr, f_over_m, *lengths = (
        Estimate.from_draws(value, column) for value, column in zip(outputs(best), draws.T, strict=True)
    )
    warnings = [caution("inputs-taken-as-exact")]
    half, full = (
        (length.value for length in lengths)
        if given is None
        else (model.mid[np.argmax(given >= share)] for share in (0.5, 0.95))
    )
    if half >= LATEST_SL50 * linf or full >= LATEST_SL95 * linf:
        warnings.insert(0, caution("selection-reaches-linf", sl50=half, sl95=full, linf=linf))
    if covariance is None:
        warnings.append(caution("on-bound", name="F/M" if best[0] < np.log(0.01) else "SL50, SL95"))
    if classes.counts[beyond].any():
        warnings.append(caution("above-linf", n=classes.counts[beyond].sum(), linf=linf))
    sl50, sl95 = lengths or (None, None)
    return Lbspr(spr, f_over_m, sl50, sl95, warnings, classes, shares(best) * classes.total)
