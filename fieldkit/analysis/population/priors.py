"""The model's parameters, and what is believed of each before the data are seen."""

import math
from dataclasses import dataclass, replace

import numpy as np

from fieldkit.analysis.estimate import Floats
from fieldkit.analysis.growth.life_history import M_LOG_SD, central_m, m_estimates
from fieldkit.analysis.population.observations import Knowledge, Observations

WHOLE_NET = "whole-net"
"""The selection curve of one mesh, or of unrecorded ones: a rising side, and a falling one that is barely known."""
PREDICTED_M_SD = 0.35
SLOW_K = 0.15
"""A lower K is mostly the sign of a curve that has not levelled off, and says ever less of M."""
LC_SHARE, LC_SHARE_SD = 0.42, 0.25
"""The length at first capture as a share of L∞, and its log-scale SD."""
OTHER_WATERS_SD = {"linf": 0.2, "k": 0.35, "m": 0.4}
"""How much one species differs from water to water, on the log scale."""


@dataclass(frozen=True)
class Shape:
    """The choices that no parameter can slide between. Each is fitted, and they are weighed by their evidence."""

    pulses: int
    """Hatching seasons in a year; with 0, fish hatch all year round."""
    curve: str
    domed: bool = False
    """Whether the fishery misses the largest fish."""
    calendar_ages: bool = False
    """Whether a fish's age goes up on 1 January, and not on its own birthday."""


@dataclass(frozen=True)
class Prior:
    """A normal distribution, of the parameter's logarithm if `log`. With an SD of 0 the parameter is fixed."""

    mean: float
    sd: float
    log: bool = False


def about(value: float, log_sd: float) -> Prior:
    return Prior(math.log(value), log_sd, log=True)


def priors(data: Observations, known: Knowledge, shape: Shape) -> dict[str, Prior]:
    found = _growth(data, known) | _deaths(data, known, shape) | _hatching(shape)
    if not data.landed.all():
        found |= _nets(data)
    if len(data.ages):
        found |= {"age_offset": Prior(0, 0.8), "age_sd": about(0.25, 0.5), "age_cv": about(0.04, 0.7)}
    if data.ages[:, 4:].any():
        found["sex_gap"] = Prior(0, 0.08)
    if len(data.tags):
        found["tag_sd"] = about(0.025, 0.7)
    if data.tagging:
        found |= {"tags_found": about(0.95, 0.1), "shedding": about(0.07, 0.7)}
    if data.tagging or len(data.landings):
        found["recruits"] = about(1e5, 8)
    return found


def _growth(data: Observations, known: Knowledge) -> dict[str, Prior]:
    narrow = data.n_meshes == 1 and not data.landed.any()  # the longest fish is then the net's choice
    linf = known.linf or (1.45 if narrow else 1.17) * data.length_at_share(0.995)
    return {
        "linf": about(linf, 0 if known.linf else 0.25),
        # Larger species near their L∞ more slowly.
        "k": about(known.k, 0) if known.k else about(0.35 * (linf / 45) ** -0.5, 0.8),
        "cv": about(0.08, 0.3),
        "k_link": Prior(0.05, 0.1),
        "noise": about(0.01, 0.7),
    }


def _deaths(data: Observations, known: Knowledge, shape: Shape) -> dict[str, Prior]:
    """Z/K and F/M are what lengths tell. M's own prior depends on growth, so it is in `likelihood.py`."""
    lc = (
        data.length_at_share(0.25, data.landed)
        if data.landed.any()
        else LC_SHARE * 1.17 * data.length_at_share(0.995)
    )
    return {
        "z_over_k": about(2.8, 1.5),
        "f_over_m": about(0.85, 3 if known.z and known.m else 1.15),
        "m_slope": Prior(0.22, 0.35),
        "lc": about(known.lc, 0) if known.lc else about(lc, 1),
        "lc_spread": about(0.18, 0.45),
    } | ({"dome": about(1.7, 0.6)} if shape.domed else {})


def _hatching(shape: Shape) -> dict[str, Prior]:
    found: dict[str, Prior] = {}
    if shape.pulses:
        found |= {"anchor": Prior(0.5, 2.0), "hatching_sd": about(0.09, 0.5)}
        found |= {"sine": Prior(0, 0.05), "cosine": Prior(0, 0.05)}
    return found | ({"gap": Prior(0.5, 0.08), "second": about(1, 0.7)} if shape.pulses == 2 else {})


def _nets(data: Observations) -> dict[str, Prior]:
    if data.meshes is None or data.n_meshes == 1:
        # One mesh cannot show its own curve, so its falling side is left free. Tied, it would pass for mortality.
        return {
            "mode": about(data.length_at_share(0.4, ~data.landed), 0.2),
            "spread": about(0.25, 0.5),
            "falling": about(35, 0.9) if data.n_meshes else about(4, 1.3),
            "least": about(0.02, 1.2),
            "top_mode": about(0.85 * data.length_at_share(0.995), 0.15),
            "top_spread": about(0.2, 0.4),
        }
    relative = data.meshes / data.meshes[0]
    mode = np.average(data.mid / relative[:, None], weights=data.counts[~data.landed].sum(axis=0) + 1e-12)
    return {
        "mode": about(float(mode), 0.25),
        "spread": about(0.16, 0.6),
        "tangle": about(0.04, 1.1),
        "tangle_at": about(0.35, 0.35),
        "tangle_spread": about(0.3, 0.3),
        "snagged": about(0.005, 1.6),
        "power": Prior(0.18, 0.3),
    }


def from_studies(name: str, values: Floats) -> Prior:
    """What other waters say of this one."""
    sd = max(OTHER_WATERS_SD[name], float(np.log(values).std()))
    return Prior(float(np.log(values).mean()), sd * math.sqrt(1 + 1 / len(values)), log=True)


def m_prior(known: Knowledge, linf: float, k: float) -> Prior:
    """A given M; or the estimators at this growth, joined with any published values."""
    if known.m:
        return about(known.m, max(M_LOG_SD if known.m_sd is None else known.m_sd, 0.005))
    looseness = 0 if known.tmax else 2 * max(math.log(SLOW_K / k), 0)
    predicted = central_m(m_estimates(linf, max(k, math.sqrt(k * SLOW_K)), None, known.temp_c, known.tmax))
    found = about(predicted, PREDICTED_M_SD * math.hypot(1, looseness))
    if "m" in known.published:
        # Most published values come from the same estimators, so they move the centre and do not narrow it.
        studies = from_studies("m", known.published["m"])
        share = found.sd**2 / (found.sd**2 + studies.sd**2)
        found = replace(found, mean=found.mean + share * (studies.mean - found.mean))
    return replace(found, sd=known.m_sd) if known.m_sd else found
