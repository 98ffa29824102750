"""Total mortality split into its causes: F = Z − M and E = F/Z."""

import math
from dataclasses import dataclass

from fieldkit.analysis.estimate import Estimate, require_rates
from fieldkit.cautions import Caution, caution
from fieldkit.errors import DataError
from fieldkit.wording import say


@dataclass(frozen=True)
class Mortality:
    """F, E and the shares are None without M, and when M exceeds Z. Their intervals take M as exact."""

    z: Estimate
    m: float | None
    f: Estimate | None
    e: Estimate | None
    survival: Estimate
    """The share of fully fished fish that live through a year."""
    share_caught: Estimate | None
    share_dying_naturally: Estimate | None


def split_mortality(z: Estimate, m: float | None) -> tuple[Mortality, list[Caution]]:
    require_rates(m=m)
    if z.value <= 0:
        raise DataError(say("error.catch-does-not-fall"))
    survival = z.through(lambda rate: math.exp(-max(rate, 0)))
    warnings = [caution("z-uncertain")] if z.lo is not None and z.lo <= 0 else []
    if m is None or m > z.value:
        warnings += [] if m is None else [caution("m-above-z", m=m, z=z.value)]
        return Mortality(z, m, None, None, survival, None, None), warnings

    def share_fished(rate: float) -> float:
        return 1 - m / max(rate, m)

    return Mortality(
        z,
        m,
        z.through(lambda rate: max(rate - m, 0)),
        z.through(share_fished),
        survival,
        z.through(lambda rate: share_fished(rate) * -math.expm1(-max(rate, m))),
        z.through(lambda rate: (1 - share_fished(rate)) * -math.expm1(-max(rate, m))),
    ), [*warnings, caution("m-taken-as-exact", m=m)]
