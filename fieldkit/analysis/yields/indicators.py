"""Froese's (2004) three shares of a catch: mature, of optimal length, and mega-spawners."""

from dataclasses import dataclass, field

import numpy as np

from fieldkit.analysis.estimate import Estimate, require_positive, require_rates, share_of
from fieldkit.analysis.frequency import Frequency
from fieldkit.analysis.growth.life_history import optimum_length
from fieldkit.cautions import Caution, caution
from fieldkit.errors import InputError
from fieldkit.wording import say


@dataclass(frozen=True)
class Indicators:
    l50: float
    lopt: float
    mature: Estimate | None
    optimal: Estimate | None
    """Within 10% of Lopt."""
    mega_spawners: Estimate | None
    warnings: list[Caution]
    observed: Frequency = field(repr=False)


def indicators(catch: Frequency, linf: float, m_over_k: float, l50: float) -> Indicators:
    """Fish are taken to be spread evenly within a class. A share that ends inside a plus group is None."""
    require_positive(linf=linf, l50=l50)
    require_rates(m_over_k=m_over_k)
    if l50 >= linf:
        raise InputError(say("error.l50-above-linf"))
    classes, lopt = catch.complete(), optimum_length(linf, m_over_k)

    def between(low: float, high: float) -> Estimate | None:
        if classes.plus_group and (low if high == np.inf else high) > classes.lower[-1]:
            return None
        below = np.interp([low, high], classes.edges, np.append(0, np.cumsum(classes.counts))) / classes.total
        return share_of(float(below[1] - below[0]) * classes.sample_size, classes.sample_size)

    shares = between(l50, np.inf), between(0.9 * lopt, 1.1 * lopt), between(1.1 * lopt, np.inf)
    return Indicators(l50, lopt, *shares, [caution("inputs-taken-as-exact")], classes)
