"""Gillnet selectivity by SELECT (Millar and Holst 1997).

Within each length class the catch is shared among the meshes in proportion to effort × retention.
"""

import math
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from fieldkit.analysis.estimate import Estimate, Floats, floats, require_enough
from fieldkit.analysis.statistics import curvature, inverse, slopes
from fieldkit.cautions import Caution, caution
from fieldkit.errors import DataError, InputError
from fieldkit.wording import say

CURVES = ("normal-location", "normal-scale", "lognormal")


@dataclass(frozen=True)
class SelectionCurve:
    """`mode_cm` and `sd_cm` are those of the smallest mesh."""

    curve: str
    mode_cm: Estimate
    sd_cm: Estimate
    spread: float
    """The curve's own parameter: in cm, or in log length for the lognormal."""
    deviance: float
    df: int
    covariance: Floats | None = field(default=None, repr=False, compare=False, kw_only=True)
    """Of the logarithms of `mode_cm` and `spread`."""


@dataclass(frozen=True)
class Mesh:
    mesh_mm: float
    effort: float
    catch: float
    mean_length_cm: float | None
    mode_cm: float


@dataclass(frozen=True)
class Selectivity(SelectionCurve):
    meshes: list[Mesh]
    curves: dict[str, SelectionCurve]
    warnings: list[Caution]
    lengths_cm: Floats = field(repr=False)


def log_retention(
    curve: str, length_cm: Floats, relative_mesh: Floats, mode_cm: float, spread: float
) -> Floats:
    """One row for each mesh, given as a multiple of the smallest. Every curve has a peak of 1."""
    scale = relative_mesh[:, None]
    if curve == "lognormal":
        return -0.5 * (np.log(length_cm / (mode_cm * scale)) / spread) ** 2
    return (
        -0.5 * ((length_cm - mode_cm * scale) / (spread * scale if curve == "normal-scale" else spread)) ** 2
    )


def selectivity(
    mid_cm: ArrayLike,
    mesh_mm: ArrayLike,
    counts: ArrayLike,
    effort: ArrayLike | None = None,
    curve: str | None = None,
) -> Selectivity:
    """`counts` has one row for each mesh. With no `curve`, the one with the least deviance is taken."""
    if curve not in (None, *CURVES):
        raise InputError(say("error.unknown-curve", curves=", ".join(CURVES)))
    order = np.argsort(floats(mesh_mm))
    meshes, catch = floats(mesh_mm)[order], np.atleast_2d(floats(counts))[order]
    efforts = np.ones(len(meshes)) if effort is None else floats(effort)[order]
    if len(efforts) != len(meshes) or not np.all(efforts > 0):
        raise InputError(say("error.effort-for-each-mesh"))
    if np.isnan(catch).any():
        raise DataError(say("error.blank-mesh-count"))
    lengths, catch = floats(mid_cm)[catch.sum(axis=0) > 0], catch[:, catch.sum(axis=0) > 0]
    require_enough(int((catch.sum(axis=1) > 0).sum()), 2, say("needed.meshes-with-fish"))
    require_enough(int(((catch > 0).sum(axis=0) > 1).sum()), 2, say("needed.classes-in-two-meshes"))
    fits = {name: fit for name in CURVES if (fit := _fit(name, lengths, meshes / meshes[0], catch, efforts))}
    if not fits or (curve and curve not in fits):
        raise DataError(say("error.meshes-do-not-select"))
    best = fits[curve] if curve else min(fits.values(), key=lambda fit: fit.deviance)
    warnings = [caution("equal-effort")] if effort is None else []
    if best.deviance > 2 * best.df:
        warnings.append(caution("overdispersed", ratio=best.deviance / best.df))
    rows = [
        Mesh(
            float(mesh),
            float(share),
            float(row.sum()),
            float(row @ lengths / row.sum()) if row.any() else None,
            best.mode_cm.value * float(mesh / meshes[0]),
        )
        for mesh, share, row in zip(meshes, efforts, catch, strict=True)
    ]
    return Selectivity(**vars(best), meshes=rows, curves=fits, warnings=warnings, lengths_cm=lengths)


def _fit(
    curve: str, lengths: Floats, relative: Floats, catch: Floats, effort: Floats
) -> SelectionCurve | None:
    from scipy import optimize, special

    observed = catch / catch.sum(axis=0)
    saturated = float(special.xlogy(catch, observed).sum())

    def half_deviance(logs: Floats) -> float:
        mode, spread = np.exp(np.clip(logs, -20, 20))
        share = log_retention(curve, lengths, relative, mode, spread) + np.log(effort)[:, None]
        return saturated - float((catch * (share - np.logaddexp.reduce(share, axis=0))).sum())

    def mode_and_sd(logs: Floats) -> Floats:
        mode, spread = np.exp(logs)
        return floats(
            [
                mode,
                mode * math.exp(1.5 * spread**2) * math.sqrt(math.expm1(spread**2))
                if curve == "lognormal"
                else spread,
            ]
        )

    typical = float((catch * lengths / relative[:, None]).sum() / catch.sum())
    scale = 1 if curve == "lognormal" else typical
    found = optimize.minimize(
        half_deviance,
        np.log([typical, 0.2 * scale]),
        method="Nelder-Mead",
        options={"xatol": 1e-8, "fatol": 1e-7},
    )
    mode, spread = np.exp(np.clip(found.x, -20, 20))
    covariance = inverse(curvature(half_deviance, found.x))
    if covariance is None or not (
        found.success and typical / 3 < mode < 3 * typical and spread < 1.5 * scale
    ):
        return None
    deviance, df = 2 * float(found.fun), max((len(relative) - 1) * len(lengths) - 2, 1)
    gradient = slopes(mode_and_sd, found.x)
    covariance = covariance * max(1, deviance / df)
    se = np.sqrt(np.diag(gradient @ covariance @ gradient.T))
    mode_cm, sd_cm = (
        Estimate.positive(value, error) for value, error in zip(mode_and_sd(found.x), se, strict=True)
    )
    return SelectionCurve(curve, mode_cm, sd_cm, float(spread), deviance, df, covariance=covariance)
