"""The modes of a length frequency: a mixture of normals, fitted to the class counts as a multinomial.

The parameters are the k means, k spreads and k − 1 log odds of the shares, with lengths in class widths.
"""

import itertools
import math
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from fieldkit.analysis.estimate import Estimate, Floats, floats, require_enough
from fieldkit.analysis.frequency import Frequency
from fieldkit.analysis.shares import share_with_variance, variance_between_sets
from fieldkit.analysis.statistics import ChiSquareTest, chi_square_test, inverse
from fieldkit.cautions import Caution, caution
from fieldkit.errors import InputError
from fieldkit.wording import say

MOST_MODES = 12
MOST_UNASKED = 7
LEAST_FISH = 20
NARROWEST = 0.25
"""The least SD, in class widths. Without it a mode could shrink onto one class."""


@dataclass(frozen=True)
class Mode:
    mean_cm: Estimate
    sd_cm: Estimate
    share: Estimate
    fish: float
    separation: float | None
    """The distance from the mode before, in their mean SD. Over 2, the two are told apart."""


@dataclass(frozen=True)
class Mixture:
    modes: int
    bic: float
    delta_bic: float


@dataclass(frozen=True)
class Step:
    """A point of Bhattacharya's plot: the step in ln count from one class to the next."""

    length_cm: float
    log_step: float


@dataclass(frozen=True)
class Modes:
    n: float
    modes: list[Mode]
    chosen_by_bic: bool
    mixtures: list[Mixture]
    fit: ChiSquareTest
    """The deviance, against a share of its own for each class."""
    bhattacharya: list[Step]
    warnings: list[Caution]
    frequency: Frequency = field(repr=False)
    width_cm: float = field(repr=False)


def _parts(theta: Floats) -> tuple[Floats, Floats, Floats]:
    k = (len(theta) + 1) // 3
    odds = np.exp(np.append(0, theta[2 * k :]))
    return theta[:k], NARROWEST + np.exp(theta[k : 2 * k]), odds / odds.sum()


def _packed(mean: Floats, sd: Floats, share: Floats) -> Floats:
    return np.concatenate([mean, np.log(np.maximum(sd - NARROWEST, 0.1)), np.log(share[1:] / share[0])])


def _class_shares(theta: Floats, edges: Floats) -> tuple[Floats, Floats]:
    """The share of each class, the two at the ends being open, and its slopes in the parameters."""
    from scipy import special

    mean, sd, share = _parts(theta)
    z = (edges[:, None] - mean) / sd
    z[0], z[-1] = -40, 40
    below, density = special.ndtr(z), np.exp(-0.5 * z**2) * (share / sd / math.sqrt(2 * math.pi))
    mixed = below @ share
    slopes = np.hstack([-density, -density * z * (sd - NARROWEST), (share * (below - mixed[:, None]))[:, 1:]])
    return np.maximum(mixed[1:] - mixed[:-1], 1e-14), slopes[1:] - slopes[:-1]


def _climb(theta: Floats, edges: Floats, counts: Floats, steps: int) -> tuple[float, Floats]:
    """The log likelihood and the parameters at a top, by Fisher's scoring with Marquardt's damping."""
    k, damping = (len(theta) + 1) // 3, 0.01
    low = np.repeat([edges[0], -5, -15], k)[:-1]
    high = np.repeat([edges[-1], math.log(np.ptp(edges)), 15], k)[:-1]
    p, slopes = _class_shares(theta, edges)
    best = float(counts @ np.log(p))
    for _ in range(steps):
        # A stray fish far out in a tail has more weight than its expected count would give it.
        information = slopes.T @ (slopes * (np.maximum(counts.sum(), counts / p) / p)[:, None])
        damped = information + damping * np.diag(np.diag(information) + 1)
        step = np.linalg.solve(damped, (counts / p) @ slopes)
        tried = np.clip(theta + step / max(1, np.abs(step[k:]).max()), low, high)
        found = _class_shares(tried, edges)
        gain = float(counts @ np.log(found[0])) - best
        if gain > 0:
            theta, (p, slopes), best, damping = tried, found, best + gain, max(damping / 5, 1e-9)
        else:
            damping *= 8
        if abs(gain) < 1e-9 or damping > 1e8:
            break
    return best, theta


def _starts(k: int, fewer: Floats | None, edges: Floats, counts: Floats) -> list[Floats]:
    """Modes spread evenly by fish and by length, and the last fit with a mode split or one added where it misses."""
    mid, places = (edges[1:] + edges[:-1]) / 2, (np.arange(k) + 0.5) / k
    spread = math.sqrt(np.cov(mid, aweights=counts, ddof=0))
    by_fish = np.interp(places, np.append(0, np.cumsum(counts)) / counts.sum(), edges)
    found = [
        _packed(means, np.full(k, spread / k), np.ones(k))
        for means in (by_fish, edges[0] + places * np.ptp(edges))
    ]
    if fewer is None:
        return found
    mean, sd, share = _parts(fewer)
    for n in range(k - 1):
        own = np.arange(k - 1) == n
        halves = (mean - 0.7 * sd * own, sd * (1 - 0.3 * own), share * (1 - 0.5 * own))
        second = (mean[n] + 0.7 * sd[n], 0.7 * sd[n], share[n] / 2)
        found.append(_packed(*map(np.append, halves, second)))
    expected = counts.sum() * _class_shares(fewer, edges)[0]
    missed = int(np.argmax(np.sqrt(counts) - np.sqrt(expected)))
    added = (mid[missed], sd.min(), max(counts[missed] / counts.sum(), 1e-4))
    return [*found, _packed(*map(np.append, (mean, sd, share), added))]


def bhattacharya(classes: Frequency, width: float) -> list[Step]:
    """A normal mode is a falling line, which crosses zero at its mean. Uneven classes are brought to `width`."""
    closed = len(classes.counts) - classes.plus_group
    density, mid = (classes.counts / np.diff(classes.edges))[:closed], classes.mid[:closed]
    return [
        Step(float(mid[n] + mid[n + 1]) / 2, math.log(after / before) * width / float(mid[n + 1] - mid[n]))
        for n, (before, after) in enumerate(itertools.pairwise(density))
        if before > 0 and after > 0
    ]


def modes(frequency: Frequency, n_modes: int | None = None, by_set: ArrayLike | None = None) -> Modes:
    """With no `n_modes`, the number with the least BIC. `by_set` has each set's counts in a row."""
    if n_modes is not None and not 1 <= n_modes <= MOST_MODES:
        raise InputError(say("error.modes-range", most=MOST_MODES))
    classes = frequency.complete()
    n, filled = classes.sample_size, int((classes.counts > 0).sum())
    require_enough(int(n), LEAST_FISH, say("needed.measured-fish"))
    require_enough(filled, 3 * (n_modes or 1) + 1, say("needed.classes-for-modes", modes=n_modes or 1))
    width = float(np.median(np.diff(classes.edges)))
    # Raising adds no information, so the counts go back to the number measured.
    edges, counts = classes.edges / width, classes.counts * n / classes.total
    fits: dict[int, tuple[float, Floats]] = {}
    bic: dict[int, float] = {}
    most = n_modes or min(MOST_UNASKED, (filled - 1) // 3)
    for k in range(1, most + 1):
        starts = _starts(k, fits[k - 1][1] if fits else None, edges, counts)
        tops = [_climb(start, edges, counts, 40) for start in starts]
        fits[k] = _climb(max(tops, key=lambda top: top[0])[1], edges, counts, 400)
        bic[k] = (3 * k - 1) * math.log(n) - 2 * fits[k][0]
        if n_modes is None and min(bic, key=bic.__getitem__) <= k - 2:
            break
    k = n_modes or min(bic, key=bic.__getitem__)
    sets = None if by_set is None else np.atleast_2d(floats(by_set))[:, frequency.occupied()]
    found = _described(fits[k][1], edges, n, sets, width, classes.total)
    seen = counts[counts > 0]
    fit = chi_square_test(2 * (float(seen @ np.log(seen / n)) - fits[k][0]), len(counts) - 3 * k)
    warnings = [
        caution("modes-overlap", first=before.mean_cm.value, second=mode.mean_cm.value)
        for before, mode in itertools.pairwise(found)
        if (mode.separation or 0) <= 2
    ]
    warnings += [caution("modes-not-fixed")] * any(mode.mean_cm.se is None for mode in found)
    warnings += [caution("modes-narrow", width=width)] * any(m.sd_cm.value < width / 2 for m in found)
    warnings += [caution("modes-fit-poorly")] * (fit.p < 0.01 and fit.chi2 > 2 * fit.df)
    warnings += [caution("modes-at-limit", most=most)] * (n_modes is None and k == most)
    mixtures = [Mixture(number, value, value - min(bic.values())) for number, value in bic.items()]
    steps = bhattacharya(classes, width)
    return Modes(n, found, n_modes is None, mixtures, fit, steps, warnings, classes, width)


def _described(
    theta: Floats, edges: Floats, n: float, by_set: Floats | None, width: float, total: float
) -> list[Mode]:
    """From the shortest up, with errors from the information or, where larger, from the sets' scores."""
    mean, sd, share = _parts(theta)
    k = len(mean)
    p, slopes = _class_shares(theta, edges)
    of_one_fish = inverse(slopes.T @ (slopes / p[:, None]))
    variance = np.full(3 * k, np.nan)
    if of_one_fish is not None:
        gradient = np.zeros((3 * k, 3 * k - 1))
        gradient[: 2 * k, : 2 * k] = np.diag(np.append(np.ones(k), sd - NARROWEST))
        gradient[2 * k :, 2 * k :] = (np.diag(share) - np.outer(share, share))[:, 1:]
        variance = np.diag(gradient @ of_one_fish @ gradient.T) / n
        if by_set is not None:
            scores = by_set[by_set.any(axis=1)] @ (slopes / p[:, None]) / by_set.sum()
            variance = np.maximum(variance, variance_between_sets(scores @ of_one_fish @ gradient.T))
    se, order = np.sqrt(np.abs(variance)), np.argsort(mean)
    gaps = [None, *(2 * np.diff(mean[order]) / (sd[order][1:] + sd[order][:-1])).tolist()]
    return [
        Mode(
            Estimate.symmetric(mean[m] * width, se[m] * width),
            Estimate.positive(sd[m] * width, se[k + m] * width),
            share_with_variance(share[m], variance[2 * k + m], n)
            if variance[2 * k + m] > 0
            else Estimate(float(share[m])),
            float(share[m] * total),
            gap,
        )
        for m, gap in zip(order, gaps, strict=True)
    ]
