"""Relative yield and biomass per recruit (Beverton and Holt 1966), for knife-edge or gradual selection."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from fieldkit.analysis.estimate import Estimate, Floats, require_positive, require_rates
from fieldkit.analysis.statistics import least_on
from fieldkit.cautions import Caution, caution
from fieldkit.errors import DataError, InputError
from fieldkit.wording import say

_HIGHEST_E = 0.9999


@dataclass(frozen=True)
class PerRecruit:
    e: float
    yield_per_recruit: float
    relative_biomass: float


@dataclass(frozen=True)
class Isopleths:
    e: list[float]
    lc: list[float]
    yield_per_recruit: list[list[float]]
    """One row for each `lc`."""


@dataclass(frozen=True)
class YieldPerRecruit:
    selection: str
    e_max: Estimate | None
    e_01: Estimate | None
    e_05: Estimate | None
    current: PerRecruit | None
    curve: list[PerRecruit]
    isopleths: Isopleths
    warnings: list[Caution]


def knife_edge_biomass(e: float, m_over_k: float, lc_share: float) -> float:
    """Y′/R = E·U^(M/K)·(1 − 3U/(1+m) + 3U²/(1+2m) − U³/(1+3m)), divided by F/M = E/(1 − E)."""
    u, m = 1 - lc_share, (1 - e) / m_over_k
    return float((1 - e) * u**m_over_k * (1 - 3 * u / (1 + m) + 3 * u**2 / (1 + 2 * m) - u**3 / (1 + 3 * m)))


def logistic(length: Floats, l50: float | Floats, l95: float | Floats) -> Floats:
    return np.asarray(0.5 + 0.5 * np.tanh(math.log(19) / 2 * (length - l50) / (l95 - l50)), dtype=float)


def ogive_biomass(e: float, m_over_k: float, lc_share: float, spread_share: float) -> float:
    """The same with logistic selection (Pauly and Soriano 1986), summed over 500 narrow length steps."""
    edges = np.linspace(0, 1 - 1e-9, 501)
    mid = (edges[1:] + edges[:-1]) / 2
    selected = logistic(mid, lc_share, lc_share + spread_share)
    z_over_m = 1 + selected * e / (1 - e)
    alive = np.exp(np.append(0, np.cumsum(m_over_k * z_over_m * np.diff(np.log(1 - edges)))))
    return float((-np.diff(alive) / z_over_m * selected) @ mid**3)


def yield_per_recruit(
    linf: float, k: float, m: float, lc: float, l95: float | None = None, e: float | None = None
) -> YieldPerRecruit:
    """Selection is knife-edge at `lc`, or logistic when the length at 95% capture is given too."""
    from scipy import optimize

    require_positive(linf=linf, lc=lc, l95=l95)
    require_rates(k=k, m=m)
    if lc >= linf:
        raise DataError(say("error.lc-above-linf", lc=lc, linf=linf))
    if l95 is not None and l95 <= lc:
        raise InputError(say("error.l95-below-lc", l95=l95, lc=lc))
    if e is not None and not 0 <= e < 1:
        raise InputError(say("error.e-range", e=e))

    def biomass(rate: float, length: float = lc) -> float:
        if l95 is None:
            return knife_edge_biomass(rate, m / k, length / linf)
        return ogive_biomass(rate, m / k, length / linf, (l95 - lc) / linf)

    def landed(rate: float, length: float = lc) -> float:
        return biomass(rate, length) * rate / (1 - rate)

    def slope(rate: float) -> float:
        return (landed(rate + 1e-6) - landed(rate - 1e-6)) / 2e-6

    def root(function: Callable[[float], float], highest: float) -> Estimate | None:
        return Estimate(float(optimize.brentq(function, 0, highest))) if function(highest) < 0 else None

    def point(rate: float) -> PerRecruit:
        return PerRecruit(rate, landed(rate), biomass(rate) / biomass(0))

    if not biomass(0) > 1e-200:
        raise DataError(say("error.none-reach-lc"))
    top, at_end = least_on(lambda rate: -landed(rate) / biomass(0), np.linspace(0, _HIGHEST_E, 201))
    rates, lengths = np.linspace(0, 0.98, 50).tolist(), (linf * np.linspace(0.04, 0.96, 47)).tolist()
    return YieldPerRecruit(
        selection="knife-edge" if l95 is None else "ogive",
        e_max=None if at_end else Estimate(top),
        e_01=root(lambda rate: slope(rate) - 0.1 * slope(0), top),
        e_05=root(lambda rate: biomass(rate) / biomass(0) - 0.5, _HIGHEST_E),
        current=None if e is None else point(e),
        curve=[point(step / 100) for step in range(100)],
        isopleths=Isopleths(rates, lengths, [[landed(rate, length) for rate in rates] for length in lengths]),
        warnings=[caution("no-interval-from-inputs"), *([caution("no-maximum")] if at_end else [])],
    )
