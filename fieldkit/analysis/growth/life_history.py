"""Empirical relations between growth, maturity, longevity and natural mortality. Logs are to base 10."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from statistics import geometric_mean

from fieldkit.analysis.estimate import Estimate, require_positive, require_rates
from fieldkit.analysis.growth.von_bertalanffy import age_at
from fieldkit.cautions import Caution, caution
from fieldkit.errors import DataError, InputError
from fieldkit.wording import say

M_LOG_SD = 0.31
"""The prediction error of an empirical M (Hamel and Cope 2022). Those that rest on K are no better."""


@dataclass(frozen=True)
class LifeHistory:
    t0: Estimate
    phi_prime: Estimate
    tmax: Estimate
    l50: Estimate
    t50: Estimate | None
    lopt: Estimate | None
    topt: Estimate | None
    generation_time: Estimate | None
    winf: Estimate | None
    warnings: list[Caution]


@dataclass(frozen=True)
class NaturalMortality:
    """Each is None where its inputs were not given."""

    pauly: Estimate | None
    taylor: Estimate | None
    then_growth: Estimate | None
    jensen: Estimate | None
    then_age: Estimate | None
    hamel_cope: Estimate | None
    warnings: list[Caution]


def empirical_t0(linf: float, k: float) -> float:
    """Pauly (1979): log(−t₀) = −0.3922 − 0.2752·log L∞ − 1.038·log K."""
    return float(-(10 ** (-0.3922 - 0.2752 * math.log10(linf) - 1.038 * math.log10(k))))


def empirical_l50(linf: float) -> float:
    """Froese and Binohlan (2000): log L50 = 0.8979·log L∞ − 0.0782."""
    return float(10 ** (0.8979 * math.log10(linf) - 0.0782))


def optimum_length(linf: float, m_over_k: float) -> float:
    """Beverton (1992): the length at which an unfished cohort weighs most."""
    return 3 * linf / (3 + m_over_k)


def _check_t0(t0: float, k: float) -> None:
    if not -2.9 / k < t0 < 50:
        raise InputError(say("error.impossible-t0", t0=t0, k=k))


def life_history(
    linf: float,
    k: float,
    t0: float | None = None,
    m: float | None = None,
    a: float | None = None,
    b: float | None = None,
) -> LifeHistory:
    require_positive(linf=linf, a=a, b=b)
    require_rates(k=k, m=m, b=b)
    warnings = [caution("empirical")]
    if t0 is None:
        t0 = empirical_t0(linf, k)
        warnings.append(caution("t0-empirical", t0=t0))
    _check_t0(t0, k)

    def age(length: float | None) -> Estimate | None:
        years = float(age_at(length or linf, linf, k, t0)[0])
        return Estimate(years) if years > 0 else None

    lopt = optimum_length(linf, m / k) if m else None
    return LifeHistory(
        t0=Estimate(t0),
        phi_prime=Estimate(math.log10(k) + 2 * math.log10(linf)),
        tmax=Estimate(t0 + 3 / k),
        l50=Estimate(empirical_l50(linf)),
        t50=age(empirical_l50(linf)),
        lopt=Estimate(lopt) if lopt else None,
        topt=age(lopt),
        generation_time=age(lopt),
        winf=Estimate(a * linf**b) if a and b else None,
        warnings=warnings,
    )


def m_estimates(
    linf: float | None, k: float | None, t0: float | None, temp_c: float | None, tmax: float | None
) -> dict[str, float]:
    found = {}
    if linf and k and temp_c:
        found["pauly"] = 10 ** (
            -0.0066 - 0.279 * math.log10(linf) + 0.6543 * math.log10(k) + 0.4634 * math.log10(temp_c)
        )
    if k and (linf or t0 is not None):
        found["taylor"] = 2.996 / ((empirical_t0(linf or 1, k) if t0 is None else t0) + 2.996 / k)
    if linf and k:
        found["then_growth"] = 4.118 * k**0.73 * linf**-0.33
    if k:
        found["jensen"] = 1.5 * k
    if tmax:
        found |= {"then_age": 4.899 * tmax**-0.916, "hamel_cope": 5.40 / tmax}
    return found


def central_m(estimates: Mapping[str, float]) -> float:
    """One M: the geometric mean of those from growth, averaged likewise with those from longevity.

    Taylor's is left out, since it takes 3/K for an observed age.
    """
    from_age = [m for name, m in estimates.items() if name in ("then_age", "hamel_cope")]
    from_growth = [m for name, m in estimates.items() if name in ("pauly", "then_growth", "jensen")]
    return geometric_mean([geometric_mean(group) for group in (from_growth, from_age) if group])


def natural_mortality(
    linf: float | None = None,
    k: float | None = None,
    t0: float | None = None,
    temp_c: float | None = None,
    tmax: float | None = None,
) -> NaturalMortality:
    """Every estimator that the inputs allow. `tmax` is an observed age, never 3/K."""
    require_positive(linf=linf, temp=temp_c, tmax=tmax)
    require_rates(k=k)
    if temp_c and temp_c > 40:
        raise InputError(say("error.temp-too-warm", temp_c=temp_c))
    if k and t0 is not None:
        _check_t0(t0, k)
    found = m_estimates(linf, k, t0, temp_c, tmax)
    if not found:
        raise DataError(say("error.m-needs-growth"))
    estimates = {name: Estimate.positive(m, m * M_LOG_SD) for name, m in found.items()}
    names = ("pauly", "taylor", "then_growth", "jensen", "then_age", "hamel_cope")
    assumed = [caution("t0-empirical", t0=empirical_t0(linf, k))] if linf and k and t0 is None else []
    rough = caution("m-is-rough", low=min(found.values()), high=max(found.values()))
    return NaturalMortality(**{name: estimates.get(name) for name in names}, warnings=[rough, *assumed])
