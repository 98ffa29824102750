"""A population simulated fish by fish. It shares no formula with the estimators that it tests."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from fieldkit.analysis.estimate import Floats


@dataclass(frozen=True)
class Lake:
    """Time is in years from the start of sampling, which is 1 January."""

    linf: float = 52.0
    k: float = 0.35
    m: float = 0.5
    f: float = 0.6
    """On the fully fished sizes, in the last year."""
    fished_from_cm: float = 22.0
    """The length at which fishing is at half its strength; it is at 95% `fishing_spread_cm` later."""
    fishing_spread_cm: float = 3.0
    linf_cv: float = 0.06
    k_cv: float = 0.0
    female_bonus: float = 0.0
    """Females' L∞ is larger, and males' smaller, by this share."""
    hatching: tuple[float, ...] = (0.35,)
    """The peaks, as shares of the year. With none, fish hatch all year round."""
    hatching_sd: float = 0.06
    year_class_sd: float = 0.4
    seasonal_c: float = 0.0
    seasonal_ts: float = 0.5
    recruits: int = 60_000
    a: float = 0.016
    b: float = 2.96
    l50: float = 26.0
    l95: float = 31.0
    m_rise: float = 0.0
    """M at a length is `m` × (1 + `m_rise` × (1 − length / L∞)²), so `m` is that of the largest fish."""
    year_class_streak: float = 0.0
    """The correlation between the log strengths of one year class and the next."""
    escape_share: float = 0.0
    """The share of F that the very largest fish escape."""
    escape_from_cm: float = 40.0
    """The length at which they escape half of that; they escape 95% of it a fifth of L∞ later."""
    f_sd: float = 0.0
    """How much F varies between years, on the log scale."""
    f_trend: float = 0.0
    """The yearly change in log F over the last `f_trend_years`, before which it was level."""
    f_trend_years: int = 10
    female_k_bonus: float = 0.0
    """Females' K is larger, and males' smaller, by this share."""
    t0: float = 0.0
    recruit_trend: float = 0.0
    """The yearly change in log recruitment, from two years before the sampling starts."""

    @property
    def z(self) -> float:
        return self.m + self.f

    @property
    def e(self) -> float:
        return self.f / self.z

    def m_at(self, length: Floats) -> Floats:
        ungrown = np.maximum(1 - length / self.linf, 0)
        return np.asarray(self.m * (1 + self.m_rise * ungrown**2), dtype=float)

    def fished_share(self, length: Floats) -> Floats:
        """The share of the year's F that falls on each length."""
        share = ogive(length, self.fished_from_cm, self.fishing_spread_cm)
        if self.escape_share:
            share *= 1 - self.escape_share * ogive(length, self.escape_from_cm, self.linf / 5)
        return share


def ogive(length: Floats, half: float, spread: float) -> Floats:
    return 1 / (1 + 19.0 ** np.clip((half - length) / spread, -100, 100))


def _year_class_strengths(lake: Lake, count: int, rng: np.random.Generator) -> Floats:
    mean, streak = -(lake.year_class_sd**2) / 2, lake.year_class_streak
    logs = rng.normal(mean, lake.year_class_sd, count)
    for n in range(1, count if streak else 0):
        logs[n] = mean + streak * (logs[n - 1] - mean) + math.sqrt(1 - streak**2) * (logs[n] - mean)
    return np.exp(logs)


def _yearly_f(lake: Lake, count: int, rng: np.random.Generator) -> Floats:
    logs = -lake.f_trend * np.minimum(np.arange(count)[::-1], lake.f_trend_years)
    if lake.f_sd:
        logs = logs + rng.normal(0, lake.f_sd, count)
    return np.asarray(lake.f * np.exp(logs - logs[-1]), dtype=float)


class Population:
    """Every fish that is alive at some time between 0 and `years`."""

    def __init__(self, lake: Lake, years: float, rng: np.random.Generator) -> None:
        self.lake = lake
        classes = np.arange(-math.ceil(8 / lake.m), math.ceil(years))
        # A few days' sampling past New Year do not make another year.
        self.last_year = max(math.ceil(years - 0.05) - 1, 0)
        self.first_year = int(classes[0])
        drift = np.exp(lake.recruit_trend * np.maximum(classes + 2, 0))
        self.strengths = strengths = _year_class_strengths(lake, len(classes), rng) * drift
        self.f_by_year = _yearly_f(lake, self.last_year - self.first_year + 1, rng)
        # Natural deaths have no memory, so those before time 0 can thin each year class before it is drawn.
        safe_until = np.maximum(-(classes + 2), 0)
        sizes = rng.poisson(lake.recruits * strengths * np.exp(-lake.m * safe_until))
        n = int(sizes.sum())
        season = (
            rng.choice(lake.hatching, n) + rng.normal(0, lake.hatching_sd, n)
            if lake.hatching
            else rng.random(n)
        )
        self.hatched = np.repeat(classes, sizes) + season
        self.female = rng.random(n) < 0.5
        self.linf = (
            lake.linf
            * (1 + np.where(self.female, 1, -1) * lake.female_bonus)
            * rng.normal(1, lake.linf_cv, n)
        )
        self.k = lake.k * np.exp(rng.normal(-(lake.k_cv**2) / 2, lake.k_cv, n))
        self.k *= 1 + np.where(self.female, 1, -1) * lake.female_k_bonus
        self.died = self.hatched + np.repeat(safe_until, sizes) + rng.exponential(1 / lake.m, n)
        self.landed = np.zeros(n, dtype=bool)
        self._kill_small_fish(rng)
        self._fish(rng)
        present = self.died > 0
        for name in ("hatched", "female", "linf", "k", "died", "landed"):
            setattr(self, name, getattr(self, name)[present])

    def _kill_small_fish(self, rng: np.random.Generator) -> None:
        """The natural deaths beyond `m`, which every fish has been dealt already."""
        lake = self.lake
        most = lake.m * lake.m_rise
        self._kill(most, lambda length, _: (lake.m_at(length) - lake.m) / most, rng, landed=False)

    def _fish(self, rng: np.random.Generator) -> None:
        most = float(self.f_by_year.max())
        self._kill(
            most,
            lambda length, time: self.lake.fished_share(length) * (self.f_at(time) / most),
            rng,
            landed=True,
        )

    def _kill(
        self, rate: float, chance: Callable[[Floats, Floats], Floats], rng: np.random.Generator, landed: bool
    ) -> None:
        """Each fish meets a danger at this rate, and dies of it or not by its length and the time."""
        free, time = np.arange(len(self.died)), self.hatched
        while len(free) and rate:
            time = time + rng.exponential(1 / rate, len(free))
            living = time < self.died[free]
            free, time = free[living], time[living]
            killed = rng.random(len(free)) < chance(self.length(free, time), time)
            self.died[free[killed]], self.landed[free[killed]] = time[killed], landed
            free, time = free[~killed], time[~killed]

    def f_at(self, time: Floats) -> Floats:
        """On the fully fished sizes."""
        year = np.floor(time).astype(np.intp) - self.first_year
        return np.asarray(self.f_by_year.take(year, mode="clip"), dtype=float)

    def length(self, fish: NDArray[np.intp], time: Floats | float) -> Floats:
        grown = time - self.hatched[fish]
        if self.lake.seasonal_c:
            then, now = (np.sin(math.tau * (t - self.lake.seasonal_ts)) for t in (self.hatched[fish], time))
            grown = grown + self.lake.seasonal_c / math.tau * (now - then)
        if self.lake.t0:
            grown = np.maximum(grown - self.lake.t0, 0)
        return np.asarray(self.linf[fish] * -np.expm1(-self.k[fish] * grown), dtype=float)

    def alive(self, time: float) -> NDArray[np.intp]:
        return np.flatnonzero((self.hatched < time) & (self.died > time))
