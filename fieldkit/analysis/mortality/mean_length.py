"""Mortality from the mean length of the fully fished: Beverton-Holt, and the Powell-Wetherall plot."""

import math
from dataclasses import dataclass

import numpy as np

from fieldkit.analysis.estimate import Estimate, Floats, require_positive, require_rates
from fieldkit.analysis.frequency import Frequency
from fieldkit.analysis.statistics import fit_line
from fieldkit.cautions import Caution, caution
from fieldkit.errors import DataError
from fieldkit.wording import say

RESAMPLES = 500


@dataclass(frozen=True)
class CutOff:
    cut_off_cm: float
    excess_cm: float
    """The mean length above the cut-off, less the cut-off."""
    used: bool


@dataclass(frozen=True)
class PowellWetherall:
    linf: Estimate
    z_over_k: Estimate
    z: Estimate | None
    beverton_holt_z: Estimate | None
    from_cm: float
    to_cm: float
    r2: float | None
    cut_offs: list[CutOff]
    warnings: list[Caution]


def beverton_holt_z(frequency: Frequency, linf: float, k: float, from_cm: float) -> Estimate | None:
    """Z = K·(L∞ − mean)/(mean − L′), over the fish from L′ up. None if the mean is unknown or not below L∞."""
    above = frequency.within(from_cm, None)
    counts, mid = frequency.counts[above], frequency.mid[above]
    if not counts.sum() > 0 or frequency.plus_group:
        return None
    mean, start = float(np.average(mid, weights=counts)), float(frequency.lower[above][0])
    n = counts.sum() * frequency.sample_size / frequency.total
    if mean >= linf:
        return None
    se = (
        math.sqrt(np.average((mid - mean) ** 2, weights=counts) / n)
        * k
        * (linf - start)
        / (mean - start) ** 2
    )
    return Estimate.positive(k * (linf - mean) / (mean - start), se or math.nan)


def _excess(counts: Floats, classes: Frequency) -> Floats:
    above, length = (
        np.cumsum(values[..., ::-1], axis=-1)[..., ::-1] for values in (counts, counts * classes.mid)
    )
    return np.asarray(length / np.where(above > 0, above, np.nan) - classes.lower, dtype=float)


def powell_wetherall(
    frequency: Frequency,
    from_cm: float | None = None,
    to_cm: float | None = None,
    k: float | None = None,
    linf: float | None = None,
    seed: int = 0,
) -> PowellWetherall:
    """The excess on the cut-off is a line with L∞ = −a/b and Z/K = −(1 + b)/b (Wetherall et al. 1987).

    The points share their fish, so the intervals come from resampling the fish and not from the regression.
    """
    require_positive(linf=linf)
    require_rates(k=k)
    classes = frequency.complete()
    used = classes.within(classes.lower[np.argmax(classes.counts)] if from_cm is None else from_cm, None)
    used &= classes.within(from_cm, to_cm)
    if to_cm is None:
        used &= np.cumsum(classes.counts[::-1])[::-1] * classes.sample_size / classes.total >= 10
    if used.sum() < 3:
        raise DataError(say("error.too-few-wetherall-classes", used=used.sum()))
    x = classes.lower[used]
    excess = _excess(classes.counts, classes)
    line = fit_line(x, excess[used])
    a, b = line.intercept.value, line.slope.value
    if not -1 < b < 0 or -a / b > 3 * classes.edges[-1]:
        raise DataError(say("error.wetherall-does-not-close"))
    size = max(int(min(classes.sample_size, 1e9)), 1)
    drawn = np.random.default_rng(seed).multinomial(size, classes.counts / classes.total, RESAMPLES)
    y = np.nan_to_num(_excess(drawn.astype(float), classes)[:, used])
    slopes = np.minimum(y @ (x - x.mean()) / (len(x) * x.var()), -1e-3)
    z_over_k = Estimate.from_draws(-(1 + b) / b, -(1 + slopes) / slopes)
    low, high = float(x[0]), float(classes.upper[used][-1])
    warnings = [caution("range-proposed", low=low, high=high)] if from_cm is None or to_cm is None else []
    if classes.plus_group:
        warnings.append(caution("plus-group"))
    return PowellWetherall(
        linf=Estimate.from_draws(-a / b, x.mean() - y.mean(axis=1) / slopes),
        z_over_k=z_over_k,
        z=z_over_k.through(lambda ratio: ratio * k) if k else None,
        beverton_holt_z=beverton_holt_z(classes, linf or -a / b, k, low) if k else None,
        from_cm=low,
        to_cm=high,
        r2=line.r2,
        cut_offs=[
            CutOff(float(c), float(e), bool(u)) for c, e, u in zip(classes.lower, excess, used, strict=True)
        ],
        warnings=warnings,
    )
