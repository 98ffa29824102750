"""Growth from ages, tags and scales."""

import numpy as np

from fieldkit import analysis
from fieldkit.analysis.estimate import Floats, floats
from fieldkit.analysis.growth.at_age import Growth, Sizes
from fieldkit.analysis.growth.scales import BackCalculation, MarginalIncrement
from fieldkit.analysis.growth.tag_growth import TagGrowth
from fieldkit.assessment.inputs import Inputs
from fieldkit.assessment.keyed_ages import aged_by_length
from fieldkit.assessment.tagging import increments
from fieldkit.cautions import caution
from fieldkit.errors import DataError
from fieldkit.present import blocks as b
from fieldkit.present.blocks import Block, Cell, Table
from fieldkit.present.digits import number, p_is
from fieldkit.present.method import Method
from fieldkit.tables.headers import INCREMENT_FIELDS
from fieldkit.tables.sheet import Sheet
from fieldkit.wording import say


def _growth(inputs: Inputs) -> Growth:
    fish = inputs.stock.fish
    if np.any((fish["random"] == 0) & (fish["age"] >= 0)):
        inputs.warnings.append(caution("ages-not-random"))
    elif aged_by_length(inputs.stock):
        inputs.warnings.append(caution("ages-not-random/by-length"))
    return analysis.growth(
        fish["age"], fish["length_cm"], fish["sex"], fish["weight_g"], inputs.optional("width"), fish["set"]
    )


def _sizes_by_sex(result: Growth) -> Table:
    def span(least: float | None, most: float | None) -> Cell:
        if least is None or most is None:
            return None
        if least == most:
            return number(least)
        return say("text.size-range", least=number(least), most=number(most))

    def cells(own: Sizes) -> list[Cell]:
        lengths, weights = span(own.shortest_cm, own.longest_cm), span(own.lightest_g, own.heaviest_g)
        return [own.n, own.length_cm, lengths, own.weight_g, weights]

    groups = result.by_age.items()
    rows = [[b.sex_name(s), age, *cells(g.by_sex[s])] for s in "FM" for age, g in groups if s in g.by_sex]
    rows += [[b.label("all"), age, *cells(group)] for age, group in groups]
    columns = ["sex", "age", "n", "length_cm", "length_range", "weight_g", "weight_range"]
    return b.table("size-at-age-by-sex", columns, rows)


def _show_growth(result: Growth, inputs: Inputs) -> list[Block]:
    ages = np.linspace(result.ages.min(), result.ages.max(), 80)
    sexes = {b.sex_name(sex): curve for sex, curve in result.by_sex.items()}
    found: list[Block] = [b.figures(result, "n", "linf", "k", "t0", "phi_prime", "winf")]
    if test := result.sex_difference:
        found.append(
            b.text(
                "curves-differ" if test.p < 0.05 else "curves-alike", chi2=number(test.chi2), p=p_is(test.p)
            )
        )
    curves = [
        b.line(ages, curve.length_cm(ages), name, n + 1) for n, (name, curve) in enumerate(sexes.items())
    ]
    fish = b.points(result.ages, result.lengths_cm, b.label("fish"), 4)
    models = {b.label(name): model for name, model in result.models.items()}
    years = list(result.by_age)
    key = (
        [row.lower_cm, row.upper_cm, row.n, *(row.shares.get(year) for year in years)]
        for row in result.age_length_key
    )
    found += [
        b.chart(
            "growth-curve",
            "age",
            "length",
            fish,
            b.line(ages, result.length_cm(ages), b.label("all")),
            *curves,
        ),
        b.fields_table("growth-by-sex", "sex", sexes, "n", "linf", "k", "t0", "winf"),
        b.fields_table("growth-models", "model", models, "linf", "rate", "age_offset", "delta_aic"),
        b.fields_table(
            "size-at-age", "age", result.by_age, "n", "length_cm", "fitted_cm", "weight_g", "fitted_g"
        ),
        _sizes_by_sex(result),
        b.table("age-length-key", ["lower_cm", "upper_cm", "n", *map(b.heading, years)], key),
    ]
    if result.winf and result.b:
        weights = result.winf.value * (np.maximum(result.length_cm(ages), 0) / result.linf.value) ** result.b
        mean_ages = [result.ages[np.floor(result.ages) == float(year)].mean() for year in years]
        means = b.estimates(mean_ages, [group.weight_g for group in result.by_age.values()], b.label("mean"))
        found.append(
            b.chart("weight-growth", "age", "weight_g", means, b.line(ages, weights, b.label("fitted")))
        )
    return found


def _years_at_large(sheet: Sheet) -> Floats:
    if "years" in sheet.fields or "days" in sheet.fields:
        return (
            sheet.fields["years"].floats()
            if "years" in sheet.fields
            else sheet.fields["days"].floats() / 365.25
        )
    if "date_marked" not in sheet.fields or "date_recaptured" not in sheet.fields:
        raise DataError(say("error.needs-time-at-large"))
    marked, recaptured = (
        sheet.fields[name].objects().astype("datetime64[D]") for name in ("date_marked", "date_recaptured")
    )
    return floats((recaptured - marked) / np.timedelta64(1, "D") / 365.25)


def _tag_growth(inputs: Inputs) -> TagGrowth:
    lengths = ("length_marked", "length_recaptured")
    sheet = inputs.sheet(INCREMENT_FIELDS, lengths)
    if sheet is None:
        return analysis.tag_growth(*increments(inputs.stock))
    return analysis.tag_growth(
        sheet.fields[lengths[0]].floats(), sheet.fields[lengths[1]].floats(), _years_at_large(sheet)
    )


def _show_tag_growth(result: TagGrowth, inputs: Inputs) -> list[Block]:
    expected = (result.linf.value - result.marked_cm) * (1 - np.exp(-result.k.value * result.years))
    ends = [0, max(expected.max(), 0)]
    return [
        b.figures(result, "n", "linf", "k", "phi_prime"),
        b.chart(
            "tag-increments",
            "expected_growth",
            "observed_growth",
            b.points(expected, result.grown_cm, style=1),
            b.line(ends, ends),
        ),
    ]


def _back_calculate(inputs: Inputs) -> BackCalculation:
    rows, radii, annuli = inputs.stock.scale_readings()
    age, rings = np.floor(inputs.stock.fish["age"][rows]), np.array([len(own) for own in annuli])
    # With a ring missing, every later length would be given to the wrong age.
    if (odd := (age >= 0) & (rings > 0) & (rings != age)).any():
        inputs.warnings.append(caution("rings-left-out", n=int(odd.sum())))
    sound = [[] if doubtful else own for own, doubtful in zip(annuli, odd, strict=True)]
    return analysis.back_calculate(inputs.stock.fish["length_cm"][rows], radii, sound)


def _show_back_calculation(result: BackCalculation, inputs: Inputs) -> list[Block]:
    ages = list(result.by_age)
    classes = (
        [
            age,
            group.n,
            group.length_at_capture_cm,
            *group.lengths_cm,
            *[None] * (len(ages) - len(group.lengths_cm)),
        ]
        for age, group in result.by_age_class.items()
    )
    radii, x = floats([0, result.radii.max()]), np.linspace(1, len(ages), 60)
    curve = {name: getattr(result.growth, name) for name in ("linf", "k", "t0")} if result.growth else {}
    means = b.estimates(
        floats(ages), [annulus.length_cm for annulus in result.by_age.values()], b.label("back_calculated")
    )
    caught = result.by_age_class
    observed = b.estimates(
        floats(list(caught)), [g.observed_cm for g in caught.values()], b.label("observed"), 2
    )
    fitted = [
        b.line(x, own.length_cm(x), b.label(name), style)
        for own, name, style in (
            (result.growth, "back_calculated_curve", 0),
            (result.observed_growth, "observed_curve", 2),
        )
        if own
    ]
    return [
        b.figures(result, "n", "r2", intercept_cm=result.intercept, **curve),
        b.fields_table("length-at-annulus", "age", result.by_age, "n", "length_cm", "increment_cm"),
        b.table(
            "back-calculated", ["age_class", "n", "length_at_capture_cm", *map(b.heading, ages)], classes
        ),
        b.chart(
            "length-on-radius",
            "radius",
            "length",
            b.points(result.radii, result.lengths_cm, style=4),
            b.line(radii, result.intercept.value + result.slope.value * radii),
        ),
        b.chart("back-calculated-growth", "age", "length", means, observed, *fitted),
    ]


def _marginal_increment(inputs: Inputs) -> MarginalIncrement:
    rows, radii, annuli = inputs.stock.scale_readings()
    return analysis.marginal_increment(
        radii, annuli, [month[5:] for month in inputs.stock.of_fish("month")[rows]]
    )


def _show_marginal_increment(result: MarginalIncrement, inputs: Inputs) -> list[Block]:
    x, names = b.month_axis(result.by_month)
    means = b.estimates(x, [month.increment for month in result.by_month.values()])
    test, lowest = result.anova, b.month_name(result.lowest_month)
    return [
        b.text("annulus-season", month=lowest, p=p_is(test.p))
        if test and test.p < 0.05
        else b.text("no-annulus-season"),
        b.fields_table(
            "increment-by-month",
            "month",
            {b.month_name(m): v for m, v in result.by_month.items()},
            "n",
            "increment",
        ),
        b.chart("increment-trend", "month", "increment", b.trend(x, means.y), means, x_names=names),
    ]


METHODS = [
    Method(
        "growth", _growth, _show_growth, "width", "length age sex", headline="linf k", each_fish="length age"
    ),
    Method("tag-growth", _tag_growth, _show_tag_growth, needs="length tag date"),
    Method(
        "back-calculate",
        _back_calculate,
        _show_back_calculation,
        needs="length scales",
        headline="intercept",
        each_fish="length scales",
    ),
    Method(
        "marginal-increment",
        _marginal_increment,
        _show_marginal_increment,
        needs="scales date",
        helps="",
        headline="n",
        each_fish="scales",
        needs_months=True,
    ),
]
