"""Length-based cohort analysis: Jones's (1984) approximation, and exact VPA."""

import math
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from fieldkit.analysis.estimate import Estimate, Floats, floats, require_positive, require_rates
from fieldkit.analysis.frequency import Frequency
from fieldkit.analysis.growth.von_bertalanffy import age_at
from fieldkit.cautions import Caution, caution
from fieldkit.errors import DataError, InputError
from fieldkit.wording import say

PER_RECRUITS = 1000
WIDEST_M_DT = 0.3
"""Jones's approximation holds while M·Δt stays below about this."""
LONGEST_M_DT = 1.0
"""Beyond this the class next to L∞ multiplies every earlier number by what is little more than noise."""


@dataclass(frozen=True)
class CohortClass:
    lower_cm: float
    upper_cm: float | None
    """None for the plus group."""
    catch: float
    survivors: float
    """The fish that grow into the class in a year."""
    f: float
    z: float
    mean_number: float
    natural_deaths: float
    weight_g: float | None
    biomass_kg: float | None
    yield_kg: float | None
    age: float
    """At the lower edge."""
    dt: float | None
    h: float | None
    """Jones's factor for natural deaths over half the class; None in exact VPA and for the plus group."""
    f_over_z: float


@dataclass(frozen=True)
class Cohort:
    """From a mere sample the totals are None, and the classes are per 1,000 recruits."""

    method: str
    relative: bool
    recruits: Estimate | None
    mean_number: Estimate | None
    biomass_kg: Estimate | None
    yield_kg: Estimate | None
    yield_per_recruit_g: Estimate | None
    mean_f: Estimate
    classes: list[CohortClass]
    warnings: list[Caution]
    m: float = field(repr=False)
    dt: Floats = field(repr=False)
    """The years taken to grow through each class but the plus group."""


def cohort(
    catch: Frequency,
    linf: float,
    k: float,
    m: float,
    terminal_f: float | None = None,
    terminal_e: float | None = None,
    a: float | None = None,
    b: float | None = None,
    weights_g: ArrayLike | None = None,
    method: str = "jones",
    annual: bool = True,
    t0: float = 0.0,
) -> Cohort:
    """Work back from the last class, a plus group. Weights come from `a` and `b`, or one for each class.

    t₀ only shifts the ages.
    """
    require_positive(linf=linf, a=a)
    require_rates(k=k, m=m, terminal_f=terminal_f, b=b)
    if method not in ("jones", "vpa"):
        raise InputError(say("error.unknown-cohort-method"))
    last_f = _terminal_f(terminal_f, terminal_e, m)
    classes = catch.complete()
    plus = min(int(np.searchsorted(classes.upper, linf)), len(classes.counts) - 1)
    if plus < 2:
        raise DataError(say("error.too-few-cohort-classes", linf=linf))
    warnings = [caution("no-interval-from-inputs")]
    if plus < len(classes.counts) - 1:
        warnings.append(caution("above-linf-pooled", lower=classes.lower[plus], linf=linf))
    lower, caught = classes.lower[: plus + 1], np.append(classes.counts[:plus], classes.counts[plus:].sum())
    dt, age = np.diff(age_at(lower, linf, k)), age_at(lower, linf, k, t0)
    if m * dt.sum() > 200:
        raise DataError(say("error.none-reach-last-class"))
    if method == "jones" and m * np.median(dt) > WIDEST_M_DT:
        warnings.append(caution("wide-classes"))
    if m * dt[-1] > LONGEST_M_DT:
        warnings.append(caution("near-linf", upper=lower[-1], linf=linf, years=dt[-1]))
    survivors, f = _work_back(caught, dt, m, last_f, method)
    scale = 1.0 if annual else PER_RECRUITS / survivors[0]
    survivors, caught = survivors * scale, caught * scale
    mean_number = (survivors - np.append(survivors[1:], 0)) / (f + m)
    weight = _weights(catch, plus, linf, a, b, weights_g)
    if weight is None:
        warnings.append(caution("no-weights"))
    if not annual:
        warnings.append(caution("sample-only"))
    rows = [
        CohortClass(
            float(lower[n]),
            float(lower[n + 1]) if n < plus else None,
            catch=float(caught[n]),
            survivors=float(survivors[n]),
            f=float(f[n]),
            z=float(f[n] + m),
            mean_number=float(mean_number[n]),
            natural_deaths=float(m * mean_number[n]),
            weight_g=None if weight is None else float(weight[n]),
            biomass_kg=None if weight is None else float(weight[n] * mean_number[n] / 1000),
            yield_kg=None if weight is None else float(weight[n] * caught[n] / 1000),
            age=float(age[n]),
            dt=float(dt[n]) if n < plus else None,
            h=math.exp(m * dt[n] / 2) if n < plus and method == "jones" else None,
            f_over_z=float(f[n] / (f[n] + m)),
        )
        for n in range(plus + 1)
    ]
    return Cohort(
        method=method,
        relative=not annual,
        recruits=Estimate(float(survivors[0])) if annual else None,
        mean_number=Estimate(float(mean_number.sum())) if annual else None,
        biomass_kg=Estimate(float(mean_number @ weight / 1000)) if annual and weight is not None else None,
        yield_kg=Estimate(float(caught @ weight / 1000)) if annual and weight is not None else None,
        yield_per_recruit_g=None if weight is None else Estimate(float(caught @ weight / survivors[0])),
        mean_f=Estimate(float(caught.sum() / mean_number.sum())),
        classes=rows,
        warnings=warnings,
        m=m,
        dt=dt,
    )


def _terminal_f(terminal_f: float | None, terminal_e: float | None, m: float) -> float:
    if terminal_f is not None and terminal_e is None:
        return terminal_f
    if terminal_f is not None or terminal_e is None:
        raise DataError(say("error.needs-terminal-f"))
    if not 0.001 < terminal_e < 1:
        raise InputError(say("error.terminal-e-range", terminal_e=terminal_e))
    return m * terminal_e / (1 - terminal_e)


def _work_back(caught: Floats, dt: Floats, m: float, last_f: float, method: str) -> tuple[Floats, Floats]:
    from scipy import optimize

    survivors, f = np.zeros(len(caught)), np.zeros(len(caught))
    survivors[-1], f[-1] = caught[-1] * (last_f + m) / last_f, last_f
    for n in reversed(range(len(dt))):
        after = survivors[n + 1]
        if method == "jones":
            h = math.exp(m * dt[n] / 2)  # equal to ((L∞ − L₁)/(L∞ − L₂))^(M/2K)
            survivors[n] = (after * h + caught[n]) * h
            f[n] = m * caught[n] / (survivors[n] - after - caught[n])
        else:

            def surplus(rate: float, years: float = dt[n], share: float = caught[n] / after) -> float:
                return rate / (rate + m) * math.expm1((rate + m) * years) - share

            highest = m + (1 + math.log1p(2 * caught[n] / after)) / dt[n]
            f[n] = optimize.brentq(surplus, 0, highest, xtol=1e-13) if caught[n] else 0.0
            survivors[n] = after * math.exp((f[n] + m) * dt[n])
    return survivors, f


def _weights(
    catch: Frequency, plus: int, linf: float, a: float | None, b: float | None, given: ArrayLike | None
) -> Floats | None:
    classes = catch.trimmed()
    if a and b:
        return a * np.append(classes.mid[:plus], (classes.lower[plus] + linf) / 2) ** b
    if given is None:
        return None
    weights = floats(given)[catch.occupied()]
    known = weights > 0
    for n in np.flatnonzero(~known & (classes.counts > 0)):
        raise DataError(say("error.class-unweighed", classes=classes.name(n)))
    weights = np.exp(np.interp(np.log(classes.mid), np.log(classes.mid[known]), np.log(weights[known])))
    return np.append(weights[:plus], np.average(weights[plus:], weights=classes.counts[plus:]))
