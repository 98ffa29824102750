"""Eggs = a·size^b, by least squares on logarithms, for length and for weight; and eggs per gram."""

import math
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from fieldkit.analysis.by_set import Sets, mean_by_set, set_codes
from fieldkit.analysis.estimate import Estimate, Floats, floats, require_enough
from fieldkit.analysis.statistics import fit_line
from fieldkit.cautions import Caution, caution
from fieldkit.errors import DataError
from fieldkit.wording import say

STEEPEST = 20
"""No fish has such an exponent; it comes of females that are nearly all one size."""


@dataclass(frozen=True)
class EggCurve:
    n: int
    a: Estimate
    b: Estimate
    r2: float | None
    sizes: Floats = field(repr=False)
    eggs: Floats = field(repr=False)

    def eggs_at(self, size: ArrayLike) -> Floats:
        return floats(self.a.value * floats(size) ** self.b.value)


@dataclass(frozen=True)
class Fecundity(EggCurve):
    """`a` and `b` are those of length."""

    mean_eggs: Estimate
    fewest_eggs: float
    most_eggs: float
    on_weight: EggCurve | None
    eggs_per_g: Estimate | None
    """Of body weight."""
    warnings: list[Caution]


def _curve(size: Floats, eggs: Floats, sets: Sets) -> EggCurve | None:
    known = size > 0
    if known.sum() < 3 or np.ptp(size[known]) == 0:
        return None
    line = fit_line(np.log(size[known]), np.log(eggs[known]), sets[known])
    if abs(line.slope.value) > STEEPEST:
        return None
    a = line.intercept.through(lambda log: math.exp(min(log, 500)))
    return EggCurve(line.n, a, line.slope, line.r2, size[known], eggs[known])


def fecundity(
    length_cm: ArrayLike, eggs: ArrayLike, weight_g: ArrayLike | None = None, sets: ArrayLike | None = None
) -> Fecundity:
    """A female with no eggs is not ripe, and is left out."""
    count, length = floats(eggs), floats(length_cm)
    weight = np.full(len(count), np.nan) if weight_g is None else floats(weight_g)
    warnings = [caution("no-eggs", n=int((count == 0).sum()))] if np.any(count == 0) else []
    ripe = (count > 0) & (length > 0)
    require_enough(int(ripe.sum()), 3, say("needed.fish-with-eggs"))
    in_set = set_codes(sets, len(count))[ripe]
    count, length, weight = count[ripe], length[ripe], weight[ripe]
    on_length = _curve(length, count, in_set)
    if on_length is None:
        raise DataError(say("error.females-of-one-length"))
    if (on_length.b.lo or on_length.b.value) <= 0:
        warnings.append(caution("eggs-do-not-rise"))
    weighed = weight > 0
    return Fecundity(
        **vars(on_length),
        mean_eggs=mean_by_set(count, in_set),
        fewest_eggs=float(count.min()),
        most_eggs=float(count.max()),
        on_weight=_curve(weight, count, in_set),
        eggs_per_g=mean_by_set(count[weighed] / weight[weighed], in_set[weighed]) if weighed.any() else None,
        warnings=warnings,
    )
