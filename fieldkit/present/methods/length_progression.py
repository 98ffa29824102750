"""What the progression of lengths through the year tells: growth by ELEFAN, and the season of recruitment."""

import math

import numpy as np

from fieldkit import analysis
from fieldkit.analysis.estimate import Floats, floats
from fieldkit.analysis.frequency import Samples
from fieldkit.analysis.growth.elefan import Elefan
from fieldkit.analysis.growth.recruitment import Recruitment
from fieldkit.assessment.inputs import Inputs
from fieldkit.present import blocks as b
from fieldkit.present.blocks import Block, Chart
from fieldkit.present.contours import contours
from fieldkit.present.method import Method
from fieldkit.present.methods.catch import MOST_MONTHS, sideways

_OPTIONS = "width ma at linf linf_range k_range seasonal surface jackknife bootstrap seed"


def _clock(time: Floats, swing: tuple[float, float]) -> Floats:
    return floats(time + swing[0] * np.sin(math.tau * time) + swing[1] * np.cos(math.tau * time))


def curves_over_lengths(
    key: str,
    samples: Samples,
    linf: float,
    k: float,
    anchors: list[float],
    swing: tuple[float, float] = (0, 0),
) -> Chart:
    """The cohorts' growth curves drawn through the samples' length frequencies.

    Seasonal growth runs on the clock t + swing[0]·sin 2πt + swing[1]·cos 2πt, on which the `anchors` are too.
    """
    samples = samples.take(np.arange(len(samples.dates))[-MOST_MONTHS:])
    times = floats([day.year for day in samples.dates]) + samples.year_fractions
    room = min(0.9 * float(np.median(np.diff(times))), 0.2) if len(times) > 1 else 0.08
    when = np.linspace(times[0] - 0.03, times[-1] + room, 160)
    filled = np.flatnonzero(samples.counts.any(axis=0))
    shortest, longest = samples.edges[filled[0]], samples.edges[filled[-1] + 1]
    curves = []
    years = math.floor(when[-1]) - np.arange(math.ceil(np.ptp(when) + min(2.5 / k, 14)) + 1)
    for born in np.add.outer(years, floats(anchors)).ravel():
        length = linf * -np.expm1(-k * (_clock(when, swing) - born))
        curves.append(
            b.line(
                12 * when, np.where((length >= 0.7 * shortest) & (length <= longest), length, np.nan), style=3
            )
        )
    _, names = b.month_axis(f"{day:%Y-%m}" for day in samples.dates)
    histograms = sideways(12 * times, samples.edges, samples.counts, 12 * room)
    return b.chart(key, "month", "length", histograms, *curves, x_names=names, from_zero=False, tall=True)


def _elefan(inputs: Inputs) -> Elefan:
    given = {name: value for name in _OPTIONS.split()[1:] if (value := inputs.option(name)) is not None}
    return analysis.elefan(inputs.lengths("survey").samples(), progress=inputs.progress, **given)


def show_elefan(result: Elefan, inputs: Inputs | None = None) -> list[Block]:
    size, phase = (
        (result.c.value / math.tau, math.tau * result.ts.value) if result.c and result.ts else (0, 0)
    )
    swing = (size * math.cos(phase), -size * math.sin(phase))
    anchors = _clock(floats(result.t_anchor.value), swing).tolist()
    jackknife = (
        {"jackknife_linf": result.jackknife.linf, "jackknife_k": result.jackknife.k}
        if result.jackknife
        else {}
    )
    found: list[Block] = [
        b.figures(result, "linf", "k", "t_anchor", "c", "ts", "phi_prime", "rn", "esp", "asp", **jackknife),
        curves_over_lengths(
            "elefan-curves", result.samples, result.linf.value, result.k.value, anchors, swing
        ),
        b.rows_table("rival-peaks", result.rivals, "linf", "k", "t_anchor", "rn"),
    ]
    if result.linf_range and result.k_range:
        found.insert(1, b.text("search-bounds", linf=result.linf_range, k=result.k_range))
        scan = b.line([peak.k for peak in result.k_scan], [peak.rn for peak in result.k_scan])
        best = b.points(result.k.value, result.rn, b.label("best"))
        found.append(b.chart("k-scan", "k", "rn", scan, best, values={"linf": result.linf.value}))
    if surface := result.surface:
        best = b.points(result.k.value, result.linf.value, b.label("best"))
        found.append(
            b.chart(
                "response-surface",
                "k",
                "linf",
                *contours(surface.k, surface.linf, surface.rn, 4),
                best,
                from_zero=False,
            )
        )
    return found


def _recruitment(inputs: Inputs) -> Recruitment:
    return analysis.recruitment(inputs.lengths("survey").samples(), *inputs.growth())


def _show_recruitment(result: Recruitment, inputs: Inputs) -> list[Block]:
    x, names = b.month_axis(result.by_month)
    shares = b.estimates(x, list(result.by_month.values()))
    return [
        b.text("recruitment-peak", month=b.month_name(result.peak_month)),
        b.chart(
            "recruitment-pattern",
            "month",
            "recruits_percent",
            b.bars(x - 0.4, x + 0.4, shares.y),
            shares,
            x_names=names,
        ),
        b.table(
            "recruits-by-month",
            ["month", "recruits_percent"],
            ([b.month_name(m), v] for m, v in result.by_month.items()),
        ),
    ]


METHODS = [
    Method("elefan", _elefan, show_elefan, _OPTIONS, "length date", "weight mesh", needs_months=True),
    Method(
        "recruitment",
        _recruitment,
        _show_recruitment,
        "linf k t0 width",
        "length date",
        "weight mesh age",
        "n",
        needs_months=True,
    ),
]
