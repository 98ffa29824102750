"""Proportional size distribution, relative weight, and the catch's ages through an age-length key."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from fieldkit.analysis.by_set import mean_by_set, set_codes
from fieldkit.analysis.estimate import Estimate, Floats, floats, require_enough, require_positive
from fieldkit.analysis.frequency import Frequency, class_of
from fieldkit.analysis.shares import share_by_set, share_with_variance, variance_between_sets
from fieldkit.cautions import Caution
from fieldkit.errors import InputError
from fieldkit.wording import say

_NOISE = 1e-9


@dataclass(frozen=True)
class SizeDistribution:
    psd: Estimate
    stock_fish: float
    quality_fish: float
    """Fish measured, as is `stock_fish`, which includes these."""


@dataclass(frozen=True)
class WeightOfClass:
    lower_cm: float
    upper_cm: float
    n: int
    relative_weight: Estimate


@dataclass(frozen=True)
class RelativeWeight:
    n: int
    mean: Estimate
    classes: list[WeightOfClass]


@dataclass(frozen=True)
class AgeShare:
    aged: int
    fish: float
    share: Estimate
    mean_length_cm: float


@dataclass(frozen=True)
class SizeStructure:
    """Each part is None, or empty, where its thresholds or its data are missing."""

    psd: Estimate | None
    stock_fish: float | None
    quality_fish: float | None
    relative_weight: Estimate | None
    weighed: int | None
    weight_classes: list[WeightOfClass]
    by_age: dict[str, AgeShare]
    warnings: list[Caution]
    frequency: Frequency = field(repr=False)


def proportional_size(
    length_cm: ArrayLike,
    stock_cm: float,
    quality_cm: float,
    upper_cm: ArrayLike | None = None,
    measured: ArrayLike | None = None,
    raised: ArrayLike | None = None,
    sets: ArrayLike | None = None,
) -> SizeDistribution:
    """PSD = 100 × fish of quality length or more / those of stock length or more.

    A row with an `upper_cm` above its length is a class of `measured` fish, spread evenly over it.
    `raised` is how many fish of the catch a row stands for.
    """
    require_positive(stock_cm=stock_cm, quality_cm=quality_cm)
    if quality_cm <= stock_cm:
        raise InputError(say("error.quality-below-stock", stock=stock_cm, quality=quality_cm))
    lower = floats(length_cm)
    upper = lower if upper_cm is None else floats(upper_cm)
    n = np.ones(len(lower)) if measured is None else floats(measured)
    caught = n if raised is None else floats(raised)

    def reaching(limit: float) -> Floats:
        within = np.clip((upper - limit) / np.where(upper > lower, upper - lower, np.inf), 0, 1)
        return floats(np.where(lower + _NOISE >= limit, 1, np.nan_to_num(within)))

    stock, quality, in_set = reaching(stock_cm), reaching(quality_cm), set_codes(sets, len(lower))
    require_enough(int(np.ceil(n @ stock)), 1, say("needed.stock-length-fish", stock=stock_cm))
    # Unevenly raised fish are worth fewer than their number (Kish).
    worth = (caught @ stock) ** 2 / ((caught**2 / np.where(n > 0, n, 1)) @ stock)
    part, whole = (floats(np.bincount(in_set, caught * reach)) for reach in (quality, stock))
    share = share_by_set(part, whole, float(worth))
    return SizeDistribution(share.through(lambda p: 100 * p), float(n @ stock), float(n @ quality))


def relative_weight(
    length_cm: ArrayLike,
    weight_g: ArrayLike,
    ws_a: float,
    ws_b: float,
    from_cm: float = 0,
    edges: ArrayLike = (),
    sets: ArrayLike | None = None,
) -> RelativeWeight:
    """100·W/Ws, with log₁₀ Ws = a + b·log₁₀ L for L in mm; overall, and in the classes of `edges`."""
    if not (-12 <= ws_a <= 0 and 0 < ws_b <= 6):
        raise InputError(say("error.standard-weight-range"))
    length, weight, limits = floats(length_cm), floats(weight_g), floats(edges)
    used = (length > 0) & (length + _NOISE >= from_cm) & (weight > 0)
    require_enough(int(used.sum()), 1, say("needed.weighed-fish-from", from_cm=from_cm))
    in_set, length = set_codes(sets, len(length))[used], length[used]
    relative = 100 * weight[used] / 10 ** (ws_a + ws_b * np.log10(10 * length))
    where = class_of(length, limits)
    classes = [
        WeightOfClass(
            float(limits[n]), float(limits[n + 1]), int(own.sum()), mean_by_set(relative[own], in_set[own])
        )
        for n in range(len(limits) - 1)
        if (own := where == n).any()
    ]
    return RelativeWeight(len(length), mean_by_set(relative, in_set), classes)


def age_composition(
    age: ArrayLike, length_cm: ArrayLike, edges: ArrayLike, caught: ArrayLike, measured: float
) -> tuple[dict[str, AgeShare], float]:
    """The share of each age, Σ w·q over the length classes, and the fish in classes that the key lacks.

    `caught` has a row for each set and a column for each class. With n aged in a class, the variance is
    Σ w²·q(1 − q)/n from the key, and Σ w(q − share)²/measured, or that between sets, from the lengths.
    """
    ages, length, table = floats(age), floats(length_cm), np.atleast_2d(floats(caught))
    where = class_of(np.nan_to_num(length), floats(edges))
    aged = (ages >= 0) & (length > 0) & (where >= 0) & (where < table.shape[1])
    aged[aged] = table.sum(axis=0)[where[aged]] > 0
    require_enough(int(aged.sum()), 1, say("needed.aged-and-measured-fish"))
    years, year = np.unique(np.floor(ages[aged]), return_inverse=True)
    key = np.zeros((table.shape[1], len(years)))
    np.add.at(key, (where[aged], year), 1)
    n = key.sum(axis=1)
    lacking, every = float(table[:, n == 0].sum()), table.sum()
    each = (table.sum(axis=0) / np.maximum(n, 1))[where[aged]]
    mean_lengths = np.bincount(year, each * length[aged]) / np.bincount(year, each)
    table, q, n = table[:, n > 0], key[n > 0] / n[n > 0, None], n[n > 0]
    total = table.sum()
    w, measured = table.sum(axis=0) / total, measured * total / every
    share = w @ q
    of_lengths = np.maximum(
        w @ (q - share) ** 2 / measured,
        variance_between_sets(table[table.any(axis=1)] @ (q - share) / total),
    )
    # A few aged fish that are all of one age do not show that the rest of their class is.
    unseen = 0.5 / (n + 1) * np.clip(1 - n / (w * measured), 0, 1)
    variance = (w**2 / n) @ np.where(q == 1, unseen[:, None], q * (1 - q)) + of_lengths
    return {
        f"{years[a]:g}": AgeShare(
            int(key[:, a].sum()),
            float(share[a] * total),
            share_with_variance(share[a], variance[a], measured),
            float(mean_lengths[a]),
        )
        for a in range(len(years))
    }, lacking
