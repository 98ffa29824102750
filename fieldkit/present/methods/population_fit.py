"""The population model's fit, beside the records that it was fitted to."""

import numpy as np

from fieldkit.analysis.estimate import Floats
from fieldkit.analysis.frequency import Samples
from fieldkit.analysis.integrated import Integrated
from fieldkit.analysis.population.likelihood import Likelihood
from fieldkit.assessment.inputs import Inputs
from fieldkit.present import blocks as b
from fieldkit.present.blocks import Block
from fieldkit.present.methods.catch import MOST_MONTHS, sideways
from fieldkit.present.methods.length_progression import curves_over_lengths
from fieldkit.present.methods.net_selection import selection_chart
from fieldkit.wording import choice

_FIGURES = ("linf", "k", "z", "z_over_k", "phi_prime", "t_anchor", "mode_cm", "length_cv")


def _totals(key: str, at: Likelihood, seen: Floats, fitted: Floats) -> Block:
    edges = at.data.edges
    observed = b.bars(edges[:-1], edges[1:], seen.sum(axis=0), b.label("observed"))
    return b.chart(
        key, "length", "fish", observed, b.line(at.data.mid, fitted.sum(axis=0), b.label("fitted"))
    )


def _nets(at: Likelihood, expected: Floats) -> list[Block]:
    data, survey = at.data, ~at.data.landed
    if data.meshes is None or not survey.any():
        return []
    x = np.linspace(max(data.edges[0], 0.1), data.edges[-1], 160)
    retained = at.retention_at(x)
    effort = at.frame.effort[survey].sum(axis=0)
    totals = (np.round(part[survey].sum(axis=(0, 2))).tolist() for part in (data.counts, expected))
    return [
        selection_chart(data.meshes, effort, at["mode"], x, retained / retained.max()),
        b.table(
            "fit-by-mesh", ["mesh", "observed", "fitted"], zip(data.meshes.tolist(), *totals, strict=True)
        ),
    ]


def _by_month(samples: Samples, fitted: Floats) -> Block:
    seen, fitted, mid = (
        samples.counts[-MOST_MONTHS:],
        fitted[-MOST_MONTHS:],
        (samples.edges[1:] + samples.edges[:-1]) / 2,
    )
    places, names = b.month_axis(f"{day:%Y-%m}" for day in samples.dates[-MOST_MONTHS:])
    outlines = [
        b.line(place + 0.85 * row / max(own.max(), 1e-9), mid, style=3)
        for place, own, row in zip(places, seen, fitted, strict=True)
    ]
    monthly = sideways(places, samples.edges, seen, 0.85)
    return b.chart(
        "fit-by-month", "month", "length", monthly, *outlines, x_names=names, from_zero=False, tall=True
    )


def show_integrated(result: Integrated, inputs: Inputs | None = None) -> list[Block]:
    at, checks = result.fit.population(), result.diagnostics
    data, expected = at.data, at.expected()
    counted = {name: getattr(checks, name) for name in ("fish", "samples", "sets", "aged", "tagged")}
    found: list[Block] = [
        b.figures(result, *_FIGURES, c=result.seasonal_c),
        b.text("fit-data", **counted),
        b.text(f"pulses-{result.pulses}", curve=choice(result.curve)),
        b.text("fit-good" if checks.dispersion < 1.5 else "fit-rough", dispersion=checks.dispersion),
    ]
    shown = data.landed if data.landed.all() else ~data.landed
    times, seen, fitted = data.times[shown], data.counts.sum(axis=1), expected.sum(axis=1)
    years = (np.floor(times) - 1970).astype(int).astype("datetime64[Y]")
    samples = Samples(
        data.edges,
        tuple((years.astype("datetime64[D]") + (times % 1 * 365).astype(int)).tolist()),
        seen[shown],
    )
    if result.linf and result.k and result.t_anchor and len(times) > 1:
        anchors = [at["anchor"] % 1 + later for later in (0, at["gap"])[: result.pulses]]
        found.append(
            curves_over_lengths(
                "integrated-curves", samples, at["linf"], at["k"], anchors, (at["sine"], at["cosine"])
            )
        )
    found.append(_totals("integrated-fit", at, seen[shown], fitted[shown]))
    if not shown.all():
        found.append(_totals("landings-fit", at, seen[~shown], fitted[~shown]))
    return [*found, *_nets(at, expected), *([_by_month(samples, fitted[shown])] if len(times) > 1 else [])]
