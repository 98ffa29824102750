"""The fish's bodies: weight at length, condition and maturity."""

import numpy as np

from fieldkit import analysis
from fieldkit.analysis.growth.condition import Condition
from fieldkit.analysis.growth.length_weight import LengthWeight
from fieldkit.analysis.growth.maturity import Maturity
from fieldkit.analysis.yields.yield_per_recruit import logistic
from fieldkit.assessment.breeding import stock_maturity
from fieldkit.assessment.inputs import Inputs
from fieldkit.present import blocks as b
from fieldkit.present.blocks import Block
from fieldkit.present.digits import number, p_is, p_value
from fieldkit.present.method import Method
from fieldkit.present.methods.breeding import season_blocks


def _length_weight(inputs: Inputs) -> LengthWeight:
    fish = inputs.stock.fish
    return analysis.length_weight(
        fish["length_cm"], fish["weight_g"], fish["sex"], inputs.stock.fish_names(), fish["set"]
    )


def _show_length_weight(result: LengthWeight, inputs: Inputs) -> list[Block]:
    found: list[Block] = [b.figures(result, "n", "a", "b", "r2")]
    if test := result.isometry:
        found.append(b.text(f"isometry-{test.growth}", t=number(test.t), p=p_is(test.p)))
    if difference := result.sex_difference:
        found.append(b.text("slopes-differ" if difference.p < 0.05 else "slopes-alike", p=p_is(difference.p)))
    curves = {b.sex_name(sex): curve for sex, curve in result.by_sex.items()}
    found.append(
        b.fields_table("weight-by-sex", "sex", curves, "n", "shortest_cm", "longest_cm", "a", "b", "r2")
    )
    x, odd = np.linspace(result.shortest_cm, result.longest_cm, 80), result.outlying
    return [
        *found,
        b.chart(
            "weight-curve",
            "length",
            "weight_g",
            b.points(result.lengths_cm[~odd], result.weights_g[~odd], b.label("fish"), 4),
            b.points(result.lengths_cm[odd], result.weights_g[odd], b.label("outlier"), 2),
            b.line(x, result.weight_g(x), f"W = {number(result.a.value)}·L^{number(result.b.value)}"),
        ),
    ]


def _condition(inputs: Inputs) -> Condition:
    stock = inputs.stock
    return analysis.condition(
        stock.fish["length_cm"],
        stock.fish["weight_g"],
        stock.of_fish("month"),
        stock.fish["sex"],
        stock.fish_names(),
        stock.fish["set"],
    )


def _show_condition(result: Condition, inputs: Inputs) -> list[Block]:
    by_sex = {
        sex: [sexes[sex].fulton if sex in sexes else None for sexes in result.by_month_and_sex.values()]
        for sex in "FM"
    }
    months = (
        (b.month_name(month), mean.n, by_sex["F"][n], by_sex["M"][n], mean.fulton, mean.relative)
        for n, (month, mean) in enumerate(result.by_month.items())
    )
    tests = (
        (b.label(name), test.f, test.df, test.df_residual, p_value(test.p))
        for name, test in result.anova.items()
    )
    found: list[Block] = [
        b.figures(result, "n", "fulton", "relative"),
        b.fields_table(
            "condition-by-sex",
            "sex",
            {b.sex_name(s): c for s, c in result.by_sex.items()},
            "n",
            "fulton",
            "relative",
        ),
        b.table("condition-by-month", ["month", "n", "fulton_f", "fulton_m", "fulton", "relative"], months),
        b.table("condition-anova", ["effect", "f_ratio", "df", "df_residual", "p"], tests),
    ]
    if len(result.by_month) > 1:
        x, names = b.month_axis(result.by_month)
        series = [
            b.estimates(x + shift, by_sex[sex], b.sex_name(sex), n)
            for n, (sex, shift) in enumerate((("F", -0.1), ("M", 0.1)))
        ]
        everyone = b.estimates(x, [mean.fulton for mean in result.by_month.values()])
        shown = series if any(len(one.x) for one in series) else [everyone]
        trend = b.trend(x, everyone.y, b.label("all") if shown is series else "")
        found.append(
            b.chart("condition-trend", "month", "fulton", trend, *shown, x_names=names, from_zero=False)
        )
    return found


def _show_maturity(result: Maturity, inputs: Inputs) -> list[Block]:
    found: list[Block] = []
    if result.l50 and result.l95:
        x = np.linspace(result.classes[0].lower_cm, result.classes[-1].upper_cm, 100)
        observed = b.points(
            [(c.lower_cm + c.upper_cm) / 2 for c in result.classes],
            [c.share for c in result.classes],
            b.label("observed"),
        )
        ogive = b.line(x, logistic(x, result.l50.value, result.l95.value), b.label("fitted"))
        found += [
            b.figures(result, "n", "l50", "l95"),
            b.fields_table(
                "maturity-by-sex",
                "sex",
                {b.sex_name(s): o for s, o in result.by_sex.items()},
                "n",
                "l50",
                "l95",
            ),
            b.chart("maturity-ogive", "length", "share_mature", observed, ogive),
        ]
    found += season_blocks(result)
    if months := sorted({month for own in result.gsi.values() for month in own}):
        x, names = b.month_axis(months)
        columns = {
            b.sex_name(sex): [own[m].gsi if m in own else None for m in months]
            for sex, own in result.gsi.items()
        }
        series = [b.estimates(x, values, name, n) for n, (name, values) in enumerate(columns.items())]
        rows = zip(map(b.month_name, months), *columns.values(), strict=True)
        found += [
            b.table("gsi-by-month", ["month", *map(b.heading, columns)], rows),
            b.chart("gsi-trend", "month", "gsi", *series, x_names=names),
        ]
    return found


METHODS = [
    Method(
        "length-weight",
        _length_weight,
        _show_length_weight,
        needs="length weight sex",
        helps="",
        headline="b a",
        each_fish="length weight",
    ),
    Method(
        "condition",
        _condition,
        _show_condition,
        needs="length weight sex date",
        helps="",
        headline="fulton",
        each_fish="length weight",
    ),
    Method(
        "maturity",
        stock_maturity,
        _show_maturity,
        "mature_stage spawning_stage width",
        "length maturity sex gonad",
        "weight date",
        "l50",
        each_fish="length maturity",
    ),
]
