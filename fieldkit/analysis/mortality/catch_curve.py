"""The length-converted catch curve: ln(C/Δt) falls with age at the rate Z (Pauly 1983)."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from fieldkit.analysis.estimate import Estimate, Floats, require_positive, require_rates
from fieldkit.analysis.frequency import Frequency
from fieldkit.analysis.growth.von_bertalanffy import age_at, length_at
from fieldkit.analysis.mortality.mean_length import beverton_holt_z
from fieldkit.analysis.mortality.rates import Mortality, split_mortality
from fieldkit.analysis.statistics import Line, fit_line
from fieldkit.cautions import Caution, caution
from fieldkit.errors import DataError, listed
from fieldkit.wording import say

# A proposed range stops before classes so thin, or so near L∞, that their ages mean little.
THIN_CLASS_FISH = 5
NEAR_LINF = 0.95
# Another reader might start at the peak or up to two classes after it, and stop up to three classes sooner.
OTHER_STARTS, OTHER_ENDS = 3, 4


@dataclass(frozen=True)
class CurveClass:
    lower_cm: float
    upper_cm: float
    count: float | None
    age: float | None
    dt: float | None
    log_catch_rate: float | None
    used: bool
    selection: float | None
    extrapolated: float | None
    """For a class below the range, the ln(C/Δt) that the line would give it if it were fully caught."""


@dataclass(frozen=True)
class OtherRange:
    from_cm: float
    to_cm: float
    z: float
    e: float | None


@dataclass(frozen=True)
class CatchCurve(Mortality):
    n: float
    from_cm: float
    to_cm: float
    proposed: bool
    intercept: Estimate
    r2: float | None
    lc: Estimate | None
    """The length at which half the fish are retained; `l75` and `l95` likewise."""
    l75: Estimate | None
    l95: Estimate | None
    beverton_holt_z: Estimate | None
    classes: list[CurveClass]
    other_ranges: list[OtherRange]
    warnings: list[Caution]


def catch_curve(
    frequency: Frequency,
    linf: float,
    k: float,
    t0: float = 0.0,
    from_cm: float | None = None,
    to_cm: float | None = None,
    m: float | None = None,
) -> CatchCurve:
    """Fit the classes between `from_cm` and `to_cm`; an end that is not given is proposed. t₀ only shifts the ages."""
    require_positive(linf=linf)
    require_rates(k=k)
    classes = frequency.trimmed()
    age, dt = age_at(classes.mid, linf, k, t0), np.diff(age_at(classes.edges, linf, k))
    if classes.plus_group:
        dt[-1] = np.nan
    usable = (classes.counts > 0) & (dt > 0)
    log_rate = np.log(np.where(usable, classes.counts / dt, np.nan))
    proposed = from_cm is None or to_cm is None
    asked = classes.within(from_cm, to_cm)
    used = _propose(classes, log_rate, usable & asked, linf, from_cm, to_cm) if proposed else usable & asked
    if used.sum() < 3:
        raise DataError(say("error.too-few-curve-classes", linf=linf, used=used.sum()))
    line = fit_line(age[used], log_rate[used])
    mortality, warnings = split_mortality(line.slope.through(lambda slope: -slope), m)
    first, last = np.flatnonzero(used)[[0, -1]]
    if proposed:
        warnings.insert(0, caution("range-proposed", low=classes.lower[first], high=classes.upper[last]))
    warnings.append(caution("growth-taken-as-exact"))
    if (beyond := (classes.upper >= linf) & (classes.counts > 0)).any():
        warnings.append(caution("above-linf", n=classes.counts[beyond].sum(), linf=linf))
    inside = asked & (np.arange(len(age)) >= first) & (np.arange(len(age)) <= last if to_cm is None else True)
    if (empty := inside & ~(classes.counts > 0)).any():
        warnings.append(caution("empty-classes", classes=listed(map(classes.name, np.flatnonzero(empty)))))
    others = _other_ranges(classes, age, log_rate, used, linf, m)
    warnings += _across_a_half(others, mortality)
    extrapolated = line.intercept.value + line.slope.value * age
    extrapolated[first:] = np.nan
    selection = np.exp(log_rate - extrapolated)
    lc, l75, l95 = _capture_lengths(age, selection, classes, linf, k, t0)
    if lc is None:
        warnings.append(caution("no-lc"))
    return CatchCurve(
        **vars(mortality),
        n=classes.total,
        from_cm=float(classes.lower[first]),
        to_cm=float(classes.upper[last]),
        proposed=proposed,
        intercept=line.intercept,
        r2=line.r2,
        lc=lc,
        l75=l75,
        l95=l95,
        beverton_holt_z=beverton_holt_z(classes, linf, k, float(classes.lower[first])),
        classes=[
            CurveClass(
                float(classes.lower[n]),
                float(classes.upper[n]),
                _known(classes.counts[n]),
                _known(age[n]),
                _known(dt[n]),
                _known(log_rate[n]),
                bool(used[n]),
                _known(selection[n]),
                _known(extrapolated[n]),
            )
            for n in range(len(age))
        ],
        other_ranges=others,
        warnings=warnings,
    )


def _known(value: float) -> float | None:
    return None if math.isnan(value) else float(value)


def _propose(
    classes: Frequency,
    log_rate: Floats,
    usable: NDArray[np.bool_],
    linf: float,
    from_cm: float | None,
    to_cm: float | None,
) -> NDArray[np.bool_]:
    """From the class after the curve's peak to the last well-filled one, widened if that leaves under three."""
    if not usable.any():
        return usable
    position = np.arange(len(usable))
    sound = usable & _well_filled(classes, linf)
    peak = int(np.argmax(np.where(usable, log_rate, -np.inf)))
    starts = [0] if from_cm is not None else [peak + 1, peak]
    ends = [len(usable)] if to_cm is not None else [position[sound].max(initial=0), len(usable)]
    ranges = [usable & (position >= start) & (position <= end) for end in ends for start in starts]
    return next((chosen for chosen in ranges if chosen.sum() >= 3), ranges[-1])


def _well_filled(classes: Frequency, linf: float) -> NDArray[np.bool_]:
    measured = classes.counts * classes.sample_size / classes.total
    return (measured >= THIN_CLASS_FISH) & (classes.upper <= NEAR_LINF * linf)


def _other_ranges(
    classes: Frequency, age: Floats, log_rate: Floats, used: NDArray[np.bool_], linf: float, m: float | None
) -> list[OtherRange]:
    """Those of four classes or more that fall; or of three, if the fitted range has no more."""
    usable = np.flatnonzero(np.isfinite(log_rate))
    falling = usable[np.argmax(log_rate[usable]) :]
    found = []
    for start in falling[:OTHER_STARTS]:
        for end in falling[_well_filled(classes, linf)[falling]][-OTHER_ENDS:]:
            own = falling[(falling >= start) & (falling <= end)]
            if len(own) < min(4, used.sum()) or np.array_equal(own, np.flatnonzero(used)):
                continue
            if (z := -fit_line(age[own], log_rate[own]).slope.value) > 0:
                e = None if m is None else max(1 - m / z, 0.0)
                found.append(OtherRange(float(classes.lower[start]), float(classes.upper[end]), z, e))
    return found


def _across_a_half(others: list[OtherRange], fitted: Mortality) -> list[Caution]:
    """Names the widest range that gives the other verdict. E passes 0.5 where Z passes 2M."""
    if fitted.m is None:
        return []
    across = [one for one in others if (one.z > 2 * fitted.m) != (fitted.z.value > 2 * fitted.m)]
    if not across:
        return []
    widest = max(across, key=lambda one: one.to_cm - one.from_cm)
    return [caution("range-decides", low=widest.from_cm, high=widest.to_cm, z=widest.z, e=widest.e)]


def _capture_lengths(
    age: Floats, selection: Floats, classes: Frequency, linf: float, k: float, t0: float
) -> list[Estimate | None]:
    """ln(1/S − 1) on age gives the ages, and so the lengths, at 50, 75 and 95% capture."""
    partial = (selection > 0) & (selection < 1)
    if partial.sum() < 2:
        return [None] * 3
    ogive = fit_line(age[partial], np.log(1 / selection[partial] - 1))
    if ogive.slope.value >= 0:
        return [None] * 3
    ages = (_age_where(ogive, age[partial], math.log(1 / share - 1)) for share in (0.5, 0.75, 0.95))
    lengths = [found.through(lambda t: float(length_at(max(t, t0), linf, k, t0)[0])) for found in ages]
    return [*lengths] if classes.edges[0] <= lengths[0].value <= classes.edges[-1] else [None] * 3


def _age_where(line: Line, ages: Floats, level: float) -> Estimate:
    age = (level - line.intercept.value) / line.slope.value
    spread = ages.var() + (age - ages.mean()) ** 2
    return Estimate.symmetric(
        age, (line.slope.se or math.nan) * math.sqrt(spread) / -line.slope.value, line.n - 2
    )
