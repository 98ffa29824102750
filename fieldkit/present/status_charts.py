"""An assessment in pictures, for a manager. They differ by shade and shape, so that a photocopy keeps them."""

import numpy as np

from fieldkit.analysis.estimate import Estimate
from fieldkit.assessment.assess import Assessment
from fieldkit.present import blocks as b
from fieldkit.present.blocks import Chart
from fieldkit.present.methods.assessing import chance, change_in_words, percent_change
from fieldkit.wording import say

_BARS_OF_E = np.linspace(0, 1, 21)


def status_chart(result: Assessment) -> list[Chart]:
    if result.withheld_by or result.p_overfished is None or result.integrated is None:
        return []
    draws = result.integrated.posterior.figures["e"][:, -1]
    shares, edges = 100 * np.histogram(draws, _BARS_OF_E)[0] / len(draws), 100 * _BARS_OF_E
    sides = (
        (slice(10), say("chart.within-limit", chance=chance(1 - result.p_overfished)), 2),
        (slice(10, None), say("chart.overfished", chance=chance(result.p_overfished)), 0),
    )
    series = [
        b.bars(edges[:-1][side], edges[1:][side], shares[side], name, style) for side, name, style in sides
    ]
    limit = b.line([50, 50], [0, 1.05 * shares.max()], style=1)
    return [b.chart("status-chances", "deaths_by_fishing", "chance", *series, limit)]


def stock_chart(result: Assessment) -> list[Chart]:
    """Over the years where there are years; else the sizes caught, beside the size of first spawning."""
    for size in ("biomass_kg", "biomass_to_mean"):
        years = {year: getattr(one, size) for year, one in result.by_year.items() if getattr(one, size)}
        if len(years) > 2:
            x, names = b.year_axis(years)
            middle = b.line(x, [one.value for one in years.values()])
            return [
                b.chart(
                    "stock-over-years", "year", size, b.band(x, list(years.values())), middle, x_names=names
                )
            ]
    if result.integrated is None:
        return []
    data = result.integrated.fit.model.data
    landed = bool(data.landed.any())
    counts = data.counts[data.landed == landed].sum(axis=(0, 1))
    filled = counts > 0
    series = [b.bars(data.edges[:-1][filled], data.edges[1:][filled], counts[filled])]
    if result.l50:
        assumed = any(one.code == "maturity-assumed" for one in result.warnings)
        name = say("chart.half-mature-assumed") if assumed else say("chart.half-mature")
        series.append(b.line([result.l50.value] * 2, [0, 1.15 * counts.max()], name))
    return [b.chart("sizes-landed" if landed else "sizes-surveyed", "length", "fish", *series)]


def option_charts(result: Assessment) -> list[Chart]:
    options = {change_in_words(one): one for one in result.advice if one.relative_yield}
    if not (options and result.spr):
        return []
    today = b.label("today")
    yields = {name: percent_change(one.relative_yield) for name, one in options.items() if one.relative_yield}
    spawning = {today: result.spr} | {name: one.spr for name, one in options.items()}
    return [
        b.ranked_bars("options-yield", "yield_change", {today: Estimate(0)} | yields),
        b.ranked_bars(
            "options-spawning",
            "spawning_left",
            {name: spr.through(lambda share: 100 * share) for name, spr in spawning.items()},
        ),
    ]
