"""Spawning and yield per recruit, today and under other fishing, for every draw of the population."""

import math
from dataclasses import dataclass

import numpy as np

from fieldkit.analysis.estimate import Floats, floats
from fieldkit.analysis.population.dynamics import Population, logistic
from fieldkit.analysis.population.posterior import Posterior

CHANGES = ((0.5, 1.0), (0.75, 1.0), (1.25, 1.0), (1.5, 1.0), (1.0, 0.85), (1.0, 1.15), (1.0, 1.3))
"""Effort, and mesh size (to which the length at first capture is proportional), as multiples of today's."""
EFFORTS = np.geomspace(0.1, 6, 19)
"""Those among which the greatest yield is looked for."""


@dataclass(frozen=True)
class Forecast:
    """One row for each draw. Yields are long-term ones, as multiples of today's."""

    spr_by_year: Floats
    spr: Floats
    relative_yield: Floats
    """These two have a column for each of `CHANGES`."""
    yield_by_effort: Floats
    yield_kg: Floats
    """Of today's fishing in the long term, from an average year class. NaN where the stock's size is unknown."""


def _per_recruit(at: Population, l50: float, l95: float) -> list[Floats]:
    """(27) and (28)."""
    years = len(at.f)
    efforts, meshes = floats([(1, 1), *CHANGES, *((effort, 1) for effort in EFFORTS)]).T
    f = np.append(at.f, at.f[-1] * efforts)[:, None, None]
    sizes, which = np.unique(np.append(np.ones(years), meshes), return_inverse=True)
    fished = at.fished_at(at.length, sizes[:, None, None])
    weight = at.unfished * at.frame.age_step[:, None] * at.weight_kg
    spawning = weight * logistic(math.log(19) * (at.length - l50) / (l95 - l50))
    alive = np.exp(-f * at.so_far(fished)[which])
    spr = (alive * spawning).sum(axis=(1, 2)) / (spawning.sum() + 1e-300)
    landed = (alive * f * (fished * weight)[which]).sum(axis=(1, 2)) + 1e-300
    changed, relative = slice(years + 1, years + 1 + len(CHANGES)), landed / landed[years]
    # Year classes are lognormal about the median one.
    recruits = (at["recruits"] or np.nan) * math.exp(np.mean(at.series("year_classes") ** 2) / 2)
    return [
        spr[:years],
        spr[changed],
        relative[changed],
        relative[changed.stop :],
        floats(landed[years] * recruits)[0],
    ]


def forecast(found: Posterior, l50: Floats, l95: Floats) -> Forecast:
    rows = [_per_recruit(at, *maturity) for at, *maturity in zip(found.populations(), l50, l95, strict=True)]
    return Forecast(*(np.array(column) for column in zip(*rows, strict=True)))
