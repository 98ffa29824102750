"""What scales and otoliths tell: lengths at earlier ages, and the season in which annuli form."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from fieldkit.analysis.estimate import Estimate, Floats, floats, labels, mean_of, require_enough
from fieldkit.analysis.growth.at_age import GrowthCurve, fit_curve
from fieldkit.analysis.statistics import FTest, anova, fit_line
from fieldkit.cautions import Caution, caution
from fieldkit.errors import DataError
from fieldkit.wording import say


@dataclass(frozen=True)
class Annulus:
    n: int
    length_cm: Estimate
    increment_cm: Estimate | None
    """The mean growth of these same fish since the annulus before."""


@dataclass(frozen=True)
class AgeClass:
    n: int
    length_at_capture_cm: float
    lengths_cm: list[float]
    observed_cm: Estimate
    """The length at capture, with its interval."""


@dataclass(frozen=True)
class BackCalculation:
    n: int
    intercept: Estimate
    slope: Estimate
    r2: float | None
    by_age: dict[str, Annulus]
    by_age_class: dict[str, AgeClass]
    growth: GrowthCurve | None
    """Von Bertalanffy's curve through the mean lengths."""
    warnings: list[Caution]
    radii: Floats = field(repr=False)
    lengths_cm: Floats = field(repr=False)
    observed_growth: GrowthCurve | None = None
    """The curve of length at capture on the number of annuli."""


@dataclass(frozen=True)
class MonthlyIncrement:
    n: int
    increment: Estimate


@dataclass(frozen=True)
class MarginalIncrement:
    n: int
    by_month: dict[str, MonthlyIncrement]
    lowest_month: str
    anova: FTest | None
    warnings: list[Caution]


def back_calculate(
    length_cm: ArrayLike, radius: ArrayLike, annuli: Sequence[Sequence[float]]
) -> BackCalculation:
    """Fraser-Lee: Lᵢ = c + (L − c)·Rᵢ/R, with c the intercept of length on radius."""
    lengths, radii = floats(length_cm), floats(radius)
    read = (lengths > 0) & (radii > 0)
    rings = [floats(own) for own, kept in zip(annuli, read, strict=True) if kept]
    lengths, radii = lengths[read], radii[read]
    require_enough(len(np.unique(radii)), 3, say("needed.fish-with-radii"))
    require_enough(sum(len(own) > 0 for own in rings), 1, say("needed.fish-with-annuli"))
    line = fit_line(radii, lengths)
    c = line.intercept.value
    if line.slope.value <= 0:
        raise DataError(say("error.radius-does-not-grow"))
    table = np.full((len(rings), max(map(len, rings))), np.nan)
    for n, own in enumerate(rings):
        table[n, : len(own)] = c + (lengths[n] - c) * own / radii[n]
    if np.nanmin(table) <= 0 or c >= np.percentile(lengths, 25):
        raise DataError(say("error.impossible-intercept", c=c))
    by_age = {}
    for age, column in enumerate(table.T, 1):
        known = ~np.isnan(column)
        increment = mean_of((column - table[:, age - 2])[known]) if age > 1 else None
        by_age[str(age)] = Annulus(int(known.sum()), mean_of(column[known]), increment)
    ages = np.array([len(own) for own in rings])
    by_class = {
        str(age): AgeClass(
            int((ages == age).sum()),
            float(lengths[ages == age].mean()),
            table[ages == age, :age].mean(0).tolist(),
            mean_of(lengths[ages == age]),
        )
        for age in np.unique(ages[ages > 0])
    }
    warnings = [caution("negative-intercept", intercept=c)] if c < 0 else []
    if short := int(np.sum((lengths < c) & (ages > 0))):
        warnings.append(caution("below-intercept", n=short, intercept=c))
    try:
        curve = fit_curve(np.arange(1.0, table.shape[1] + 1), np.nanmean(table, axis=0))
    except DataError as error:
        curve = None
        warnings.append(caution("no-growth-curve", reason=error))
    try:
        observed = fit_curve(floats(ages[ages > 0]), lengths[ages > 0])
    except DataError:
        observed = None  # it is only there for comparison
    return BackCalculation(
        len(rings),
        line.intercept,
        line.slope,
        line.r2,
        by_age,
        by_class,
        curve,
        warnings,
        radii,
        lengths,
        observed,
    )


def marginal_increment(
    radius: ArrayLike, annuli: Sequence[Sequence[float]], month: ArrayLike
) -> MarginalIncrement:
    """(R − Rₙ)/(Rₙ − Rₙ₋₁) by month. One low season a year shows that annuli are yearly."""
    radii = floats(radius)
    last, before = (floats([own[-back] if len(own) > 1 else np.nan for own in annuli]) for back in (1, 2))
    months = labels(month, len(radii))
    usable = (radii >= last) & (last > before) & (months != "")
    require_enough(int(usable.sum()), 3, say("needed.fish-with-two-annuli"))
    increments, months = (radii - last)[usable] / (last - before)[usable], months[usable]
    by_month = {
        str(m): MonthlyIncrement(int((months == m).sum()), mean_of(increments[months == m]))
        for m in np.unique(months)
    }
    require_enough(len(by_month), 2, say("needed.months-with-readings"))
    warnings = [caution("few-months", n=len(by_month), wanted=10)] if len(by_month) < 10 else []
    lowest = min(by_month, key=lambda name: by_month[name].increment.value)
    return MarginalIncrement(
        len(increments), by_month, lowest, anova(increments, {"month": months}).get("month"), warnings
    )
