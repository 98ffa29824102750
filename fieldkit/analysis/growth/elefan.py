"""Growth from the progression of peaks in length frequencies: ELEFAN I."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from fieldkit.analysis.estimate import (
    Estimate,
    Floats,
    floats,
    require_enough,
    require_positive,
    require_rates,
)
from fieldkit.analysis.frequency import Samples
from fieldkit.analysis.growth.elefan_score import Scorer
from fieldkit.analysis.growth.elefan_search import REFIT, THOROUGH, search
from fieldkit.cautions import Caution, caution
from fieldkit.errors import DataError, InputError, listed
from fieldkit.progress import Progress, silent
from fieldkit.wording import say

LINF_RANGE = (0.8, 1.5)
"""As multiples of the longest fish."""
K_RANGE = (0.1, 4.0)
LEAST_K = 0.02
MOST_REFITS = 10_000
WEAK_RN = 0.25
"""Below this the curve explains under 40% of the available peaks, as noise alone can."""
RIVAL_SCORE = 0.9
"""A rival has this share of the best ESP, and a K or L∞ that differs by the shares below."""
RIVAL_K, RIVAL_LINF = 0.3, 0.15


@dataclass(frozen=True)
class Peak:
    linf: float
    k: float
    t_anchor: float
    rn: float


@dataclass(frozen=True)
class Surface:
    linf: list[float]
    k: list[float]
    rn: list[list[float]]
    """One row for each L∞."""


@dataclass(frozen=True)
class Jackknife:
    """The means over refits that each leave one sample out."""

    linf: Estimate
    k: Estimate


@dataclass(frozen=True)
class Elefan:
    linf: Estimate
    k: Estimate
    t_anchor: Estimate
    c: Estimate | None
    ts: Estimate | None
    phi_prime: Estimate
    asp: float
    esp: float
    rn: float
    linf_range: list[float] | None
    k_range: list[float] | None
    rivals: list[Peak]
    k_scan: list[Peak]
    surface: Surface | None
    jackknife: Jackknife | None
    restructured: dict[str, list[float]]
    warnings: list[Caution]
    samples: Samples = field(repr=False)
    refits: Floats = field(default_factory=lambda: np.zeros((0, 2)), repr=False)
    """L∞ and K of each bootstrap refit."""


def elefan(
    samples: Samples,
    ma: int = 5,
    at: Sequence[float] | None = None,
    linf: float | None = None,
    linf_range: Sequence[float] | None = None,
    k_range: Sequence[float] | None = None,
    seasonal: bool = False,
    surface: bool = False,
    jackknife: bool = False,
    bootstrap: int = 0,
    seed: int = 0,
    progress: Progress = silent,
) -> Elefan:
    """Search for the best curve, with L∞ held at `linf` if that is given; or only score the curve `at`."""
    if ma < 3 or ma % 2 == 0 or ma > 99:
        raise InputError(say("error.ma-range", ma=ma))
    if not 0 <= bootstrap <= MOST_REFITS:
        raise InputError(say("error.bootstrap-range", most_refits=MOST_REFITS))
    if at is not None and (any((linf, surface, jackknife, bootstrap)) or (seasonal and len(at) < 5)):
        raise InputError(say("error.at-with-search"))
    if linf and linf_range:
        raise InputError(say("error.linf-or-range"))
    samples, warnings = _with_fish(samples)
    scorer = Scorer(samples, ma)
    if scorer.asp <= 0:
        raise DataError(say("error.no-peaks"))
    if at is not None:
        return _result(scorer, samples, _checked_curve(at), warnings)
    require_enough(len(samples.dates), 2, say("needed.dated-samples"))
    longest = float(samples.edges[1:][samples.counts.any(axis=0)].max())
    low, high = _bounds(longest, linf, linf_range, k_range, seasonal)
    rng = np.random.default_rng(seed)
    tops, esp = search(scorer, low, high, THOROUGH, rng)
    best = tops[0]
    rivals = _rivals(scorer, tops, esp)
    warnings += _doubts(samples, best, low, high, rivals, float(scorer.rn(esp)[0]))
    result = replace(
        _result(scorer, samples, best, warnings),
        linf_range=[float(low[0]), float(high[0])],
        k_range=[float(low[1]), float(high[1])],
        rivals=rivals,
        k_scan=_scan(scorer, best, best[:1], np.union1d(np.geomspace(low[1], high[1], 80), best[1]))[0],
        surface=_surface(scorer, best, low, high) if surface else None,
    )

    def refit(resampled: Samples) -> Floats:
        return floats(search(Scorer(resampled, ma), low, high, REFIT, rng)[0][0, :2])

    if jackknife:
        require_enough(n := len(samples.dates), 4, say("needed.jackknife-samples"))
        fits = floats(
            [
                refit(samples.take(np.arange(n) != left))
                for left in _counted(n, say("step.jackknife"), progress)
            ]
        )
        means = (
            Estimate.positive(column.mean(), column.std() * math.sqrt(n - 1), n - 1) for column in fits.T
        )
        result = replace(result, jackknife=Jackknife(*means))
    if not bootstrap:
        return replace(result, warnings=[*warnings, caution("no-bootstrap")])
    fits = floats(
        [refit(_resampled(samples, rng)) for _ in _counted(bootstrap, say("step.bootstrap"), progress)]
    )
    return replace(
        result,
        linf=Estimate(float(best[0])) if linf else Estimate.from_draws(best[0], fits[:, 0]),
        k=Estimate.from_draws(best[1], fits[:, 1]),
        refits=fits,
        phi_prime=Estimate.from_draws(result.phi_prime.value, np.log10(fits[:, 1] * fits[:, 0] ** 2)),
    )


def _counted(n: int, step: str, progress: Progress) -> Iterator[int]:
    for done in range(n):
        progress(step, done / n)
        yield done


def _with_fish(samples: Samples) -> tuple[Samples, list[Caution]]:
    counts = np.nan_to_num(floats(samples.counts))
    empty = counts.sum(axis=1) == 0
    if empty.all():
        raise DataError(say("error.no-dated-lengths"))
    named = listed(day for day, none in zip(samples.dates, empty, strict=True) if none)
    return replace(samples, counts=counts).take(~empty), [
        caution("empty-sample", samples=named)
    ] if named else []


def _checked_curve(at: Sequence[float]) -> Floats:
    if len(at) not in (3, 5) or not all(0 <= share <= 1 for share in at[2:]):
        raise InputError(say("error.at-form"))
    require_positive(linf=at[0])
    require_rates(k=at[1])
    return floats(at)


def _bounds(
    longest: float,
    linf: float | None,
    linf_range: Sequence[float] | None,
    k_range: Sequence[float] | None,
    seasonal: bool,
) -> tuple[Floats, Floats]:
    require_positive(linf=linf)
    for name, given, least, most in (("linf", linf_range, 0.1, 2000), ("k", k_range, LEAST_K, 50)):
        if given is not None and not (len(given) == 2 and least <= given[0] <= given[1] <= most):
            raise InputError(say("error.range-form", name=name, least=least, most=most))
    lengths = (linf, linf) if linf else linf_range or [longest * share for share in LINF_RANGE]
    bounds = floats([lengths, k_range or K_RANGE, *[(0, 1)] * (3 if seasonal else 1)])
    return bounds[:, 0], bounds[:, 1]


def _result(scorer: Scorer, samples: Samples, curve: Floats, warnings: list[Caution]) -> Elefan:
    esp = scorer.esp(curve[None, :])
    linf, k, anchor, *season = (Estimate(float(value)) for value in curve)
    c, ts = season or (None, None)
    phi_prime = Estimate(math.log10(k.value * linf.value**2))
    restructured = {
        day.isoformat(): row.tolist() for day, row in zip(samples.dates, scorer.scores, strict=True)
    }
    score = (scorer.asp, float(esp[0]), float(scorer.rn(esp)[0]))
    return Elefan(
        linf,
        k,
        anchor,
        c,
        ts,
        phi_prime,
        *score,
        None,
        None,
        [],
        [],
        None,
        None,
        restructured,
        warnings,
        samples,
    )


def _rivals(scorer: Scorer, tops: Floats, esp: Floats) -> list[Peak]:
    apart = np.log1p([RIVAL_LINF, RIVAL_K])
    kept = [0]
    for n in np.flatnonzero(esp >= RIVAL_SCORE * esp[0]).tolist():
        if len(kept) <= 3 and all(
            np.any(np.abs(np.log(tops[n, :2] / tops[other, :2])) > apart) for other in kept
        ):
            kept.append(n)
    return [Peak(*tops[n, :3].tolist(), float(scorer.rn(esp)[n])) for n in kept[1:]]  # type: ignore[call-arg]


def _doubts(
    samples: Samples, best: Floats, low: Floats, high: Floats, rivals: list[Peak], rn: float
) -> list[Caution]:
    warnings = []
    for n, name in enumerate(("L∞", "K")):
        span = math.log(high[n] / low[n])
        if span and min(math.log(best[n] / low[n]), math.log(high[n] / best[n])) < 0.02 * span:
            warnings.append(caution("on-bound", name=name))
    if rn < WEAK_RN:
        warnings.append(caution("weak-fit", rn=rn))
    if rivals:
        warnings.append(caution("rival-peaks", linf=rivals[0].linf, k=rivals[0].k, rn=rivals[0].rn))
    if (months := len({(day.year, day.month) for day in samples.dates})) < 6:
        warnings.append(caution("few-months", n=months, wanted=6))
    if (n_fish := (samples.counts if samples.measured is None else samples.measured).sum()) < 500:
        warnings.append(caution("few-fish", n=round(n_fish), wanted=500))
    return warnings


def _scan(scorer: Scorer, best: Floats, linfs: Floats, ks: Floats) -> list[list[Peak]]:
    """The best starting date for each L∞ and K."""
    anchors = (best[2] + np.arange(36) / 36) % 1
    grid = np.stack(np.meshgrid(linfs, ks, anchors, indexing="ij"), axis=-1).reshape(-1, 3)
    rn = scorer.rn(scorer.esp(np.column_stack([grid, np.tile(best[3:], (len(grid), 1))]))).reshape(
        len(linfs), len(ks), -1
    )
    return [
        [
            Peak(float(linf), float(k), float(anchors[cell.argmax()]), float(cell.max()))
            for k, cell in zip(ks, row, strict=True)
        ]
        for linf, row in zip(linfs, rn, strict=True)
    ]


def _surface(scorer: Scorer, best: Floats, low: Floats, high: Floats) -> Surface:
    linfs, ks = np.unique(np.linspace(low[0], high[0], 30)), np.unique(np.geomspace(low[1], high[1], 40))
    return Surface(
        linfs.tolist(), ks.tolist(), [[peak.rn for peak in row] for row in _scan(scorer, best, linfs, ks)]
    )


def _resampled(samples: Samples, rng: np.random.Generator) -> Samples:
    """Each sample's measured fish, drawn again with replacement (Schwamborn et al. 2019)."""
    totals = samples.counts.sum(axis=1)
    sizes = np.clip(np.round(totals if samples.measured is None else samples.measured), 1, 1e9).astype(
        np.int64
    )
    return replace(samples, counts=rng.multinomial(sizes, samples.counts / totals[:, None]).astype(float))
