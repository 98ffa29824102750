"""Abundance from marked fish: Schnabel (1938), Schumacher and Eschmeyer (1943), and Chapman's Petersen."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from fieldkit.analysis.estimate import Estimate, Floats, floats, require_enough, require_positive, t_quantile
from fieldkit.analysis.statistics import ChiSquareTest, chi_square_test, least_on
from fieldkit.cautions import Caution, caution
from fieldkit.errors import DataError, InputError
from fieldkit.wording import say

POISSON_BELOW = 50
FEW_RECAPTURES = 10
LONG_STUDY_YEARS = 0.25


@dataclass(frozen=True)
class Occasion:
    occasion: str
    caught: float
    recaptured: float
    newly_marked: float
    removed: float
    at_large: float
    """Marked fish at large just before this occasion."""


@dataclass(frozen=True)
class Closure(ChiSquareTest):
    trend: float
    """The ratio of the last occasion's recapture rate to the first's; 1 in a closed population."""


@dataclass(frozen=True)
class MarkRecapture:
    """The estimates are None when no marked fish was recaptured."""

    marked: float
    recaptures: float
    sum_cm: float
    schnabel: Estimate | None
    schnabel_chapman: Estimate | None
    schumacher: Estimate | None
    petersen: Estimate | None
    biomass_kg: Estimate | None
    closure: Closure | None
    occasions: list[Occasion]
    warnings: list[Caution]
    occasions_from: str = "table"
    """table, weeks, gaps (between the days fished), option or settings."""


def mark_recapture(
    caught: ArrayLike,
    recaptured: ArrayLike,
    newly_marked: ArrayLike,
    removed: ArrayLike | None = None,
    names: Sequence[str] | None = None,
    years: ArrayLike | None = None,
    tag_loss: float = 0.0,
    initial_loss: float = 0.0,
    mean_weight_g: float | None = None,
) -> MarkRecapture:
    """One value for each occasion, in order. `removed` are marked fish that were kept.

    `initial_loss` is the share of tags lost at once and `tag_loss` the share lost in a year, which needs
    each occasion's time in `years`.
    """
    require_positive(mean_weight=mean_weight_g)
    c, r, new = floats(caught).copy(), floats(recaptured).copy(), floats(newly_marked).copy()
    require_enough(len(c), 2, say("needed.sampling-occasions"))
    gone = np.zeros(len(c)) if removed is None else np.nan_to_num(floats(removed))
    occasions = [str(n + 1) for n in range(len(c))] if names is None else list(names)
    times = None if years is None else floats(years)
    at_large = _at_large(
        c, r, new, gone, occasions, _retention(times, len(c), tag_loss, initial_loss), initial_loss
    )
    sum_cm, total = float(c @ at_large), float(r.sum())
    if sum_cm == 0:
        raise DataError(say("error.none-caught-after-marking"))
    table = [
        Occasion(name, *map(float, row))
        for name, *row in zip(occasions, c, r, new, gone, at_large, strict=True)
    ]
    if total == 0:
        warning = caution("no-recaptures", least=sum_cm / -math.log(0.05))
        return MarkRecapture(
            float(new.sum()), 0, sum_cm, None, None, None, None, None, None, table, [warning]
        )
    fished = int(np.sum((c > 0) | (new > 0)))
    schnabel = _schnabel(sum_cm, total, fished, 0)
    closure = _closure(r, c * at_large, np.arange(len(c), dtype=float) if times is None else times)
    warnings = [caution("few-recaptures", n=total)] if total < FEW_RECAPTURES else []
    if closure and closure.p < 0.05:
        warnings.append(caution("not-closed" if closure.trend < 1 else "not-closed/rising"))
    if times is not None and np.ptp(times) > LONG_STUDY_YEARS:
        warnings.append(caution("long-study", months=12 * np.ptp(times)))
    schumacher = _schumacher(c, r, at_large)
    if abs(math.log(schumacher.value / schnabel.value)) > math.log(1.2):
        warnings.append(caution("estimators-differ", ratio=schumacher.value / schnabel.value))
    petersen = _petersen(at_large[1], c[1], r[1]) if len(c) == 2 else None
    return MarkRecapture(
        marked=float(new.sum()),
        recaptures=total,
        sum_cm=sum_cm,
        schnabel=schnabel,
        schnabel_chapman=_schnabel(sum_cm, total, fished, 1),
        schumacher=schumacher,
        petersen=petersen,
        biomass_kg=schnabel.through(lambda n: n * mean_weight_g / 1000) if mean_weight_g else None,
        closure=closure,
        occasions=table,
        warnings=warnings,
    )


def _retention(times: Floats | None, n: int, tag_loss: float, initial_loss: float) -> Floats:
    """The share of tags kept from each occasion to the next."""
    if not (0 <= tag_loss < 1 and 0 <= initial_loss < 1):
        raise InputError(say("error.tag-loss-range"))
    if tag_loss and times is None:
        raise DataError(say("error.tag-loss-needs-dates"))
    return np.ones(n - 1) if times is None else (1 - tag_loss) ** np.diff(times)


def _at_large(
    c: Floats, r: Floats, new: Floats, gone: Floats, names: list[str], retention: Floats, initial_loss: float
) -> Floats:
    """Also sets to zero the blanks that cannot matter: recaptures before any marking, and the last marking."""
    new[-1] = np.nan_to_num(new[-1])
    at_large, ever = np.zeros(len(c)), 0.0
    for n, name in enumerate(names):
        if ever == 0 or c[n] == 0:
            r[n] = np.nan_to_num(r[n])
        if ever == 0 and np.isnan(c[n]):
            c[n] = new[n]
        for label, value in (("caught", c[n]), ("recaptured", r[n]), ("newly_marked", new[n])):
            if not value >= 0:
                raise DataError(say("error.blank-occasion", name=name, label=say(f"label.{label}").lower()))
        if r[n] > min(c[n], ever) or gone[n] > ever + new[n]:
            raise DataError(say("error.too-many-recaptures", name=name))
        ever += new[n] - gone[n]
        if n + 1 < len(c):
            at_large[n + 1] = max(at_large[n] + new[n] * (1 - initial_loss) - gone[n], 0) * retention[n]
    return at_large


def _from_reciprocal(value: float, se: float, df: int) -> Estimate:
    """An interval that is symmetric in 1/N; it has no upper limit where that reaches zero."""
    if df < 1 or not se > 0:
        return Estimate(value)
    half = t_quantile(df) * se
    return Estimate(
        value, se * value**2, 1 / (1 / value + half), 1 / (1 / value - half) if half < 1 / value else None
    )


def _schnabel(sum_cm: float, recaptures: float, occasions: int, correction: int) -> Estimate:
    from scipy import special

    value, se = sum_cm / (recaptures + correction), math.sqrt(recaptures) / sum_cm
    # Student's t on the one degree of freedom of two occasions would leave any estimate unbounded.
    if recaptures >= POISSON_BELOW and occasions > 2:
        return _from_reciprocal(value, se, occasions - 1)
    fewest, most = (
        float(special.gammaincinv(recaptures, 0.025)),
        float(special.gammaincinv(recaptures + 1, 0.975)),
    )
    return Estimate(value, se * value**2, sum_cm / (most + correction), sum_cm / (fewest + correction))


def _schumacher(c: Floats, r: Floats, at_large: Floats) -> Estimate:
    cm2, rm = float(c @ at_large**2), float(r @ at_large)
    if rm == 0:
        raise DataError(say("error.recaptures-before-marks"))
    df = int(np.sum(c > 0)) - 2
    residual = max(float((r[c > 0] ** 2 / c[c > 0]).sum()) - rm**2 / cm2, 0)
    return _from_reciprocal(cm2 / rm, math.sqrt(residual / max(df, 1) / cm2), df)


def _petersen(marked: float, caught: float, recaptured: float) -> Estimate:
    """Chapman's (1951) form, with the exact binomial interval on the share of the catch that was marked."""
    from scipy import special

    value = (marked + 1) * (caught + 1) / (recaptured + 1) - 1
    variance = (
        (value + 1)
        * max(marked - recaptured, 0)
        * (caught - recaptured)
        / ((recaptured + 1) * (recaptured + 2))
    )
    least = special.betaincinv(recaptured, caught - recaptured + 1, 0.025)
    most = special.betaincinv(recaptured + 1, caught - recaptured, 0.975) if recaptured < caught else 1
    return Estimate(float(value), math.sqrt(variance), float(marked / most), float(marked / least))


def _closure(r: Floats, cm: Floats, times: Floats) -> Closure | None:
    """Poisson regression of R on time with the offset ln(C·M), tested by its likelihood ratio."""
    r, cm, times = r[cm > 0], cm[cm > 0], times[cm > 0]
    if len(r) < 3 or np.ptp(times) == 0:
        return None
    x = (times - times.mean()) / np.ptp(times)

    def deviance(slope: float) -> float:
        return float(-2 * (slope * (r @ x) - r.sum() * np.log(cm @ np.exp(slope * x))))

    slope, _ = least_on(deviance, np.linspace(-10, 10, 41))
    return Closure(**vars(chi_square_test(deviance(0) - deviance(slope), 1)), trend=math.exp(slope))
