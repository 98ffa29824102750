"""Growth from aged fish, by least squares on length."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fieldkit.analysis.by_set import Sets, mean_by_set, set_codes, spread_by_set
from fieldkit.analysis.estimate import Estimate, Floats, floats, labels, require_enough
from fieldkit.analysis.frequency import class_of, tally
from fieldkit.analysis.growth.length_weight import length_weight
from fieldkit.analysis.growth.von_bertalanffy import K_GRID, length_at
from fieldkit.analysis.statistics import (
    ChiSquareTest,
    FTest,
    chi_square_test,
    covariance_from,
    f_test_by_set,
    fit_line,
    least_on,
)
from fieldkit.cautions import Caution, caution
from fieldkit.errors import DataError
from fieldkit.wording import say

FARTHEST_LINF = 3.0
"""An L∞ beyond this many times the longest fish is not in the data."""


@dataclass(frozen=True)
class GrowthCurve:
    n: int
    linf: Estimate
    k: Estimate
    t0: Estimate
    phi_prime: Estimate
    rss: float
    winf: Estimate | None
    covariance: Floats = field(repr=False)
    """Of L∞, K and t₀."""

    def length_cm(self, age: ArrayLike) -> Floats:
        return length_at(age, self.linf.value, self.k.value, self.t0.value)


@dataclass(frozen=True)
class Model:
    linf: float
    rate: float
    age_offset: float
    """t₀ for von Bertalanffy; the age of fastest growth for the others."""
    aic: float
    delta_aic: float


@dataclass(frozen=True)
class Sizes:
    n: int
    length_cm: Estimate
    weight_g: Estimate | None
    shortest_cm: float
    longest_cm: float
    lightest_g: float | None
    heaviest_g: float | None


@dataclass(frozen=True)
class AgeGroup(Sizes):
    fitted_cm: float
    fitted_g: float | None
    by_sex: dict[str, Sizes]


@dataclass(frozen=True)
class KeyRow:
    lower_cm: float
    upper_cm: float
    n: int
    shares: dict[str, float]


@dataclass(frozen=True)
class Growth(GrowthCurve):
    b: float | None
    """The exponent of growth in weight, W(t) = W∞·(1 − e^(−K·(t − t₀)))^b."""
    by_sex: dict[str, GrowthCurve]
    sex_difference: ChiSquareTest | None
    models: dict[str, Model]
    best_model: str
    by_age: dict[str, AgeGroup]
    age_length_key: list[KeyRow]
    warnings: list[Caution]
    ages: Floats = field(repr=False)
    lengths_cm: Floats = field(repr=False)


def growth(
    age: ArrayLike,
    length_cm: ArrayLike,
    sex: ArrayLike | None = None,
    weight_g: ArrayLike | None = None,
    width: float | None = None,
    sets: ArrayLike | None = None,
) -> Growth:
    """Von Bertalanffy's curve, with the sexes compared by χ² = n·ln(RSS pooled / RSS separate) (Kimura 1980)."""
    ages, lengths = floats(age), floats(length_cm)
    weights = np.full(len(ages), np.nan) if weight_g is None else floats(weight_g)
    aged = (ages >= 0) & (lengths > 0)
    in_set = set_codes(sets, len(ages))[aged]
    sexes, ages, lengths, weights = labels(sex, len(ages))[aged], ages[aged], lengths[aged], weights[aged]
    whole = fit_curve(ages, lengths, weights, in_set)
    warnings = asymptote_warnings(whole.linf, float(lengths.max()))
    by_sex = {}
    for name in (s for s in "FM" if np.any(sexes == s)):
        own = sexes == name
        try:
            by_sex[name] = fit_curve(ages[own], lengths[own], weights[own], in_set[own])
        except DataError as error:
            warnings.append(caution("group-not-fitted", group=name, reason=error))
    sexed = np.isin(sexes, ["F", "M"])
    difference = _compare_sexes(ages[sexed], lengths[sexed], sexes[sexed], in_set[sexed], by_sex)
    models = _models(ages, lengths, whole)
    b = _weight_exponent(lengths, weights)
    years = np.floor(ages)
    return Growth(
        **vars(whole),
        b=b and b[1],
        by_sex=by_sex,
        sex_difference=difference,
        models=models,
        best_model=min(models, key=lambda name: models[name].aic),
        by_age={
            f"{year:g}": _age_group(
                ages[years == year],
                lengths[years == year],
                weights[years == year],
                in_set[years == year],
                sexes[years == year],
                whole,
                b,
            )
            for year in np.unique(years)
        },
        age_length_key=age_length_key(years, lengths, width),
        warnings=warnings,
        ages=ages,
        lengths_cm=lengths,
    )


def _compare_sexes(
    ages: Floats, lengths: Floats, sexes: NDArray[np.str_], sets: Sets, curves: dict[str, GrowthCurve]
) -> ChiSquareTest | None:
    separate = sum(curve.rss for curve in curves.values())
    if len(curves) < 2 or separate <= 0:
        return None
    test = chi_square_test(len(ages) * math.log(_profile(ages, lengths)[1] / separate), 3)
    design, residuals = np.zeros((len(ages), 6)), np.zeros(len(ages))
    for name, curve in curves.items():
        own = sexes == name
        slopes = _slopes(ages[own], curve.linf.value, curve.k.value, curve.t0.value)
        # The last three parameters are the males' differences from the females.
        design[own] = np.hstack([slopes, slopes * (name == "M")])
        residuals[own] = lengths[own] - curve.length_cm(ages[own])
    spread = spread_by_set(design, residuals, separate / (len(ages) - 6), sets, last=3)
    if spread is None:
        return test
    by_set = f_test_by_set(FTest(test.chi2 / 3, 3, len(ages) - 6, test.p), spread)
    return ChiSquareTest(3 * by_set.f, 3, max(by_set.p, test.p))


def _slopes(ages: Floats, linf: float, k: float, t0: float) -> Floats:
    """Of length in L∞, K and t₀."""
    left = np.exp(-k * (ages - t0))
    return np.column_stack([1 - left, linf * (ages - t0) * left, -linf * k * left])


def _profile(ages: Floats, lengths: Floats) -> tuple[float, float, bool, float, float]:
    """K, the RSS, whether K is at an end of its range, and L∞ and B in L = L∞ + B·e^(−K·(t − youngest)).

    For a given K the curve is a straight line in e^(−K·t), so no starting values are needed.
    """
    distinct, group, n = np.unique(ages, return_inverse=True, return_counts=True)
    means = np.bincount(group, lengths) / n
    within = float(((lengths - means[group]) ** 2).sum())

    def line(k: float) -> tuple[float, float, float]:
        x = np.exp(-k * (distinct - distinct[0]))
        dx, dy = x - np.average(x, weights=n), means - np.average(means, weights=n)
        slope = float((n * dx) @ dy / ((n * dx) @ dx))
        return (
            within + float(n @ (dy - slope * dx) ** 2),
            float(np.average(means - slope * x, weights=n)),
            slope,
        )

    k, at_end = least_on(lambda k: line(k)[0], K_GRID)
    rss, linf, slope = line(k)
    return k, rss, at_end, linf, slope


def fit_curve(
    ages: Floats, lengths: Floats, weights: Floats | None = None, sets: Sets | None = None
) -> GrowthCurve:
    require_enough(len(ages), 4, say("needed.aged-and-measured-fish"))
    require_enough(len(np.unique(ages)), 3, say("needed.different-ages"))
    if fit_line(ages, lengths).slope.value <= 0:
        raise DataError(say("error.no-growth-with-age"))
    k, rss, at_end, linf, slope = _profile(ages, lengths)
    if k > 1 and at_end:
        raise DataError(say("error.no-young-fish"))
    if at_end or slope >= 0 or not 0 < linf < FARTHEST_LINF * lengths.max():
        raise DataError(say("error.no-asymptote"))
    t0 = ages.min() + math.log(-slope / linf) / k
    design, df = _slopes(ages, linf, k, t0), len(ages) - 3
    covariance = covariance_from(design, rss / df)
    if covariance is None or covariance[0, 0] > linf**2:
        raise DataError(say("error.no-asymptote"))
    if spread := spread_by_set(design, lengths - length_at(ages, linf, k, t0), rss / df, sets):
        covariance, df = spread.covariance, spread.df
    se = np.sqrt(np.diag(covariance))
    linf_estimate = Estimate.symmetric(linf, se[0], df)
    a_b = None if weights is None else _weight_exponent(lengths, weights)
    return GrowthCurve(
        len(ages),
        linf_estimate,
        Estimate.symmetric(k, se[1], df),
        Estimate.symmetric(t0, se[2], df),
        phi_prime(linf, k, covariance[:2, :2], df),
        rss,
        linf_estimate.through(lambda length: a_b[0] * max(length, 0) ** a_b[1]) if a_b else None,
        covariance,
    )


def phi_prime(linf: float, k: float, covariance: Floats, df: int) -> Estimate:
    gradient = np.array([2 / linf, 1 / k]) / math.log(10)
    se = math.sqrt(max(float(gradient @ covariance @ gradient), 0))
    return Estimate.symmetric(math.log10(k) + 2 * math.log10(linf), se, df)


def asymptote_warnings(linf: Estimate, longest_cm: float) -> list[Caution]:
    vague = linf.value > 1.5 * longest_cm or (linf.se or 0) > 0.2 * linf.value
    return [caution("linf-uncertain", linf=linf.value, longest=longest_cm)] if vague else []


def _weight_exponent(lengths: Floats, weights: Floats) -> tuple[float, float] | None:
    try:
        curve = length_weight(lengths, weights)
    except DataError:
        return None
    return (curve.a.value, curve.b.value) if curve.b.value > 0 else None


def _sizes(lengths: Floats, weights: Floats, sets: Sets) -> Sizes:
    known = weights[weights > 0]
    return Sizes(
        len(lengths),
        mean_by_set(lengths, sets),
        mean_by_set(known, sets[weights > 0]) if len(known) else None,
        float(lengths.min()),
        float(lengths.max()),
        float(known.min()) if len(known) else None,
        float(known.max()) if len(known) else None,
    )


def _age_group(
    ages: Floats,
    lengths: Floats,
    weights: Floats,
    sets: Sets,
    sexes: NDArray[np.str_],
    curve: GrowthCurve,
    a_b: tuple[float, float] | None,
) -> AgeGroup:
    fitted = float(curve.length_cm(ages).mean())
    return AgeGroup(
        **vars(_sizes(lengths, weights, sets)),
        fitted_cm=fitted,
        fitted_g=a_b[0] * fitted ** a_b[1] if a_b and fitted > 0 else None,
        by_sex={s: _sizes(lengths[own], weights[own], sets[own]) for s in "FM" if (own := sexes == s).any()},
    )


def _models(ages: Floats, lengths: Floats, curve: GrowthCurve) -> dict[str, Model]:
    from scipy import optimize, special

    shapes: dict[str, Callable[[Floats], Floats]] = {
        "gompertz": lambda x: np.exp(-np.exp(np.minimum(-x, 50))),
        "logistic": special.expit,
    }

    def residuals(p: Floats, shape: Callable[[Floats], Floats]) -> Floats:
        return floats(p[0] * shape(p[1] * (ages - p[2])) - lengths)

    linf, k, t0 = curve.linf.value, curve.k.value, curve.t0.value
    fits = {"von-bertalanffy": (linf, k, t0, curve.rss)}
    for name, shape in shapes.items():
        start = [min(linf, 1.2 * lengths.max()), 2 * k, t0 + 0.5 / k]
        found = optimize.least_squares(residuals, start, x_scale="jac", args=(shape,))
        if found.success and found.x[1] > 0 and 0 < found.x[0] < FARTHEST_LINF * lengths.max():
            fits[name] = (float(found.x[0]), float(found.x[1]), float(found.x[2]), 2 * float(found.cost))
    n = len(ages)
    aic = {name: n * math.log(2 * math.pi * max(fit[3], 1e-20) / n) + n + 8 for name, fit in fits.items()}
    return {name: Model(*fit[:3], aic[name], aic[name] - min(aic.values())) for name, fit in fits.items()}


def age_length_key(years: Floats, lengths: Floats, width: float | None = None) -> list[KeyRow]:
    """In each length class that has aged fish, the share of each age."""
    edges = tally(lengths, width).edges
    classes = class_of(lengths, edges)
    rows = []
    for index in np.unique(classes):
        found, n = np.unique(years[classes == index], return_counts=True)
        shares = {f"{year:g}": float(count / n.sum()) for year, count in zip(found, n, strict=True)}
        rows.append(KeyRow(float(edges[index]), float(edges[index + 1]), int(n.sum()), shares))
    return rows
