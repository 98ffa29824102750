"""Growth from recaptured fish: ΔL = (L∞ − L₁)·(1 − e^(−K·Δt)) (Fabens 1965)."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from fieldkit.analysis.estimate import Estimate, Floats, floats, require_enough
from fieldkit.analysis.growth.at_age import FARTHEST_LINF, asymptote_warnings, phi_prime
from fieldkit.analysis.growth.von_bertalanffy import K_GRID
from fieldkit.analysis.statistics import covariance_from, least_on
from fieldkit.cautions import Caution, caution
from fieldkit.errors import DataError
from fieldkit.wording import say


@dataclass(frozen=True)
class TagGrowth:
    n: int
    linf: Estimate
    k: Estimate
    phi_prime: Estimate
    warnings: list[Caution]
    covariance: Floats = field(repr=False)
    marked_cm: Floats = field(repr=False)
    grown_cm: Floats = field(repr=False)
    years: Floats = field(repr=False)


def tag_growth(length_marked_cm: ArrayLike, length_recaptured_cm: ArrayLike, years: ArrayLike) -> TagGrowth:
    marked, recaptured, at_large = floats(length_marked_cm), floats(length_recaptured_cm), floats(years)
    usable = (marked > 0) & (recaptured > 0) & (at_large > 0)
    marked, grown, at_large = marked[usable], (recaptured - marked)[usable], at_large[usable]
    require_enough(len(marked), 4, say("needed.measured-recaptures"))
    if grown.sum() <= 0:
        raise DataError(say("error.recaptures-did-not-grow"))

    def best_linf(k: float) -> tuple[float, float]:
        share = 1 - np.exp(-k * at_large)
        linf = float(share @ (grown + marked * share) / (share @ share))
        return linf, float(((grown - (linf - marked) * share) ** 2).sum())

    k, at_end = least_on(lambda k: best_linf(k)[1], K_GRID)
    (linf, rss), left, df = best_linf(k), np.exp(-k * at_large), len(marked) - 2
    covariance = covariance_from(np.column_stack([1 - left, (linf - marked) * at_large * left]), rss / df)
    longest = float((marked + grown).max())
    if at_end or covariance is None or covariance[0, 0] > linf**2 or linf > FARTHEST_LINF * longest:
        raise DataError(say("error.no-asymptote"))
    estimates = [
        Estimate.symmetric(value, se, df)
        for value, se in zip((linf, k), np.sqrt(np.diag(covariance)), strict=True)
    ]
    warnings = asymptote_warnings(estimates[0], longest)
    if not usable.all():
        warnings.append(caution("incomplete-rows", n=int((~usable).sum())))
    if shrunk := int((grown < 0).sum()):
        warnings.append(caution("fish-shrank", n=shrunk))
    if len(marked) < 30:
        warnings.append(caution("few-fish", n=len(marked), wanted=30))
    phi = phi_prime(linf, k, covariance, df)
    return TagGrowth(
        len(marked), estimates[0], estimates[1], phi, warnings, covariance, marked, grown, at_large
    )
