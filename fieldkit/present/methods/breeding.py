"""When the fish spawn, and how many eggs they carry."""

import numpy as np

from fieldkit.analysis.growth.fecundity import EggCurve, Fecundity
from fieldkit.analysis.growth.maturity import Maturity
from fieldkit.assessment.breeding import stock_fecundity
from fieldkit.assessment.inputs import Inputs
from fieldkit.present import blocks as b
from fieldkit.present.blocks import Block, Cell, Chart
from fieldkit.present.digits import number, p_is
from fieldkit.present.method import Method
from fieldkit.wording import say


def season_blocks(result: Maturity) -> list[Block]:
    found: list[Block] = []
    if season := result.spawning_season:
        values = {"sign": say(f"ripeness.{season.basis}"), "p": p_is(season.p), "n": season.months_sampled}
        if season.peak_month:
            first, last, peak = map(b.month_name, (season.months[0], season.months[-1], season.peak_month))
            key = "spawning-month" if first == last else "spawning-season"
            found.append(b.text(key, first=first, last=last, peak=peak, **values))
        else:
            found.append(b.text("no-spawning-season", **values))
    if len(result.by_month) > 1:
        months = result.by_month.values()
        stages = list(next(iter(months)).shares)
        names = [say("text.stage", stage=s) if s.isdecimal() else say(f"stage.{s}") for s in stages]
        shares = np.array([[month.shares[stage].value for month in months] for stage in stages])
        x, ticks = b.month_axis(result.by_month)
        tops = np.cumsum(shares, axis=0)
        bars = [
            b.bars(x - 0.4, x + 0.4, tops[n], name, n % 4, tops[n] - shares[n])
            for n, name in enumerate(names)
        ]
        rows: list[list[Cell]] = [
            [b.month_name(name), month.n, *(100 * shares[:, n]).round(1).tolist()]
            for n, (name, month) in enumerate(result.by_month.items())
        ]
        found += [
            b.table("stages-by-month", ["month", "n", *map(b.heading, names)], rows),
            b.chart("stage-shares", "month", "share", *bars, x_names=ticks),
        ]
    return found


def _egg_chart(key: str, axis: str, symbol: str, curve: EggCurve) -> Chart:
    x = np.linspace(curve.sizes.min(), curve.sizes.max(), 80)
    formula = f"{number(curve.a.value)}·{symbol}^{number(curve.b.value)}"
    fish = b.points(curve.sizes, curve.eggs, b.label("fish"), 4)
    return b.chart(key, axis, "eggs", fish, b.line(x, curve.eggs_at(x), formula))


def _show_fecundity(result: Fecundity, inputs: Inputs) -> list[Block]:
    curves: dict[str, EggCurve] = {b.label("length"): result}
    charts = [_egg_chart("eggs-on-length", "length", "L", result)]
    if result.on_weight:
        curves[b.label("weight_g")] = result.on_weight
        charts.append(_egg_chart("eggs-on-weight", "weight_g", "W", result.on_weight))
    return [
        b.figures(result, "n", "mean_eggs", "fewest_eggs", "most_eggs", "eggs_per_g"),
        b.fields_table("egg-curves", "size", curves, "n", "a", "b", "r2"),
        *charts,
    ]


METHODS = [
    Method(
        "fecundity",
        stock_fecundity,
        _show_fecundity,
        needs="length eggs",
        helps="weight sex date",
        headline="b mean_eggs",
        each_fish="length eggs",
    )
]
