"""W = a·L^b, by least squares of ln W on ln L."""

import math
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fieldkit.analysis.by_set import Sets, set_codes, spread_by_set
from fieldkit.analysis.estimate import Estimate, Floats, floats, labels, require_enough
from fieldkit.analysis.statistics import FTest, f_test, f_test_by_set, fit_line, two_sided_p
from fieldkit.cautions import Caution, caution
from fieldkit.errors import DataError, listed
from fieldkit.wording import say

OUTLIER_SPREADS = 4.5
LEAST_SPREAD = 0.1
LEAST_FOR_A_SEX = 4
USUAL_B = (2.3, 3.7)


@dataclass(frozen=True)
class Isometry:
    """Student's test of b against 3."""

    t: float
    p: float
    growth: str


@dataclass(frozen=True)
class WeightCurve:
    n: int
    a: Estimate
    b: Estimate
    r2: float | None
    isometry: Isometry | None
    shortest_cm: float
    longest_cm: float

    def weight_g(self, length_cm: ArrayLike) -> Floats:
        return self.a.value * floats(length_cm) ** self.b.value


@dataclass(frozen=True)
class LengthWeight(WeightCurve):
    by_sex: dict[str, WeightCurve]
    sex_difference: FTest | None
    """Whether females and males differ in b."""
    warnings: list[Caution]
    lengths_cm: Floats = field(repr=False)
    weights_g: Floats = field(repr=False)
    outlying: NDArray[np.bool_] = field(repr=False)


def length_weight(
    length_cm: ArrayLike,
    weight_g: ArrayLike,
    sex: ArrayLike | None = None,
    names: ArrayLike | None = None,
    sets: ArrayLike | None = None,
) -> LengthWeight:
    """Fit all the fish that have both sizes. Outliers stay in, and a warning gives their `names` and effect.

    With each fish's set in `sets`, intervals and tests take the set as the unit.
    """
    length, weight = floats(length_cm), floats(weight_g)
    both = (length > 0) & (weight > 0)
    in_set = set_codes(sets, len(length))[both]
    sexes, length, weight = labels(sex, len(length))[both], length[both], weight[both]
    require_enough(len(length), 3, say("needed.weighed-fish"))
    if np.ptp(length) == 0:
        raise DataError(say("error.one-length-weighed"))
    whole, _ = _fit(length, weight, in_set)
    fits = {
        s: _fit(length[sexes == s], weight[sexes == s], in_set[sexes == s])
        for s in "FM"
        if len(np.unique(length[sexes == s])) >= LEAST_FOR_A_SEX
    }
    a, b, spread = resistant_curve(length, weight)
    outlying = np.abs(np.log(weight / (a * length**b))) > OUTLIER_SPREADS * max(spread, LEAST_SPREAD)
    warnings = []
    if outlying.any() and len(length) >= 10 and np.ptp(length[~outlying]) > 0:
        worst = np.flatnonzero(outlying)[np.argsort(-np.abs(np.log(weight / (a * length**b)))[outlying])]
        ids = (
            [""] * len(worst)
            if names is None
            else [f"({name})" for name in np.asarray(names)[np.flatnonzero(both)[worst]].astype(str)]
        )
        fish = (
            say("text.fish-of", length=length[n], weight=weight[n], name=name).strip()
            for n, name in zip(worst, ids, strict=True)
        )
        without = _fit(length[~outlying], weight[~outlying])[0].b.value
        warnings.append(
            caution("outliers", n=len(worst), fish=listed(fish, 3), b=whole.b.value, without=without)
        )
    if not USUAL_B[0] < whole.b.value < USUAL_B[1]:
        warnings.append(caution("unusual-b", b=whole.b.value))
    if len(length) < 30:
        warnings.append(caution("few-fish", n=len(length), wanted=30))
    return LengthWeight(
        **vars(whole),
        by_sex={s: curve for s, (curve, _) in fits.items()},
        sex_difference=_compare_slopes(length, weight, sexes, sum(r for _, r in fits.values()), in_set)
        if len(fits) == 2
        else None,
        warnings=warnings,
        lengths_cm=length,
        weights_g=weight,
        outlying=outlying,
    )


def _fit(length: Floats, weight: Floats, sets: Sets | None = None) -> tuple[WeightCurve, float]:
    line = fit_line(np.log(length), np.log(weight), sets)
    if abs(line.slope.value) > 20:
        raise DataError(say("error.narrow-lengths-weighed"))
    isometry = None
    if line.slope.se and line.slope.se > 1e-12:
        t = (line.slope.value - 3) / line.slope.se
        p = two_sided_p(t, line.df)
        isometry = Isometry(t, p, "isometric" if p >= 0.05 else "positive" if t > 0 else "negative")
    a = line.intercept.through(lambda log_a: math.exp(min(log_a, 300)))
    return WeightCurve(
        line.n, a, line.slope, line.r2, isometry, float(length.min()), float(length.max())
    ), line.rss


def _compare_slopes(
    length: Floats, weight: Floats, sexes: NDArray[np.str_], separate_rss: float, sets: Sets
) -> FTest | None:
    """The interaction term: one slope and two intercepts against two of each."""
    x, y = (
        np.concatenate([v[sexes == s] - v[sexes == s].mean() for s in "FM"])
        for v in (np.log(length), np.log(weight))
    )
    test = f_test(fit_line(x, y).rss - separate_rss, 1, separate_rss, len(x) - 4)
    rows = np.concatenate([np.flatnonzero(sexes == s) for s in "FM"])
    male = sexes[rows] == "M"
    design = np.column_stack([np.ones(len(x)), male, x, x * male])
    residuals = y - design @ np.linalg.lstsq(design, y, rcond=None)[0]
    spread = spread_by_set(design, residuals, separate_rss / (len(x) - 4), sets[rows], last=1)
    return f_test_by_set(test, spread) if test and spread else test


def resistant_curve(length: Floats, weight: Floats) -> tuple[float, float, float]:
    """a, b and the spread of ln W about the curve, all from medians so that a few wild fish cannot move them."""
    order = np.argsort(length, kind="stable")
    x, y = np.log(length[order]), np.log(weight[order])
    half = len(x) // 2
    run, rise = x[-half:] - x[:half], y[-half:] - y[:half]
    b = float(np.clip(np.median(rise[run > 0] / run[run > 0]), 1, 5)) if np.any(run > 0) else 3.0
    log_a = float(np.median(y - b * x))
    return math.exp(log_a), b, 1.4826 * float(np.median(np.abs(y - b * x - log_a)))
