"""What was caught: catch rates and length frequencies."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from fieldkit.analysis.estimate import Estimate, Floats, floats, require_positive
from fieldkit.analysis.frequency import Frequency
from fieldkit.analysis.survey.cpue import CatchRate, Cpue
from fieldkit.analysis.survey.length_frequency import LengthFrequency, length_frequency
from fieldkit.assessment.effort import catch_rates
from fieldkit.assessment.gang import corrected_for_gang
from fieldkit.assessment.inputs import Inputs
from fieldkit.assessment.raising import weighed_by_curve
from fieldkit.assessment.sizes import sexes_by_length
from fieldkit.errors import InputError
from fieldkit.present import blocks as b
from fieldkit.present.blocks import Block, Latin, Series
from fieldkit.present.digits import number, p_is, percent
from fieldkit.present.method import Method
from fieldkit.present.methods.sizes import corrected_blocks, sex_ratio_blocks
from fieldkit.wording import say

_RATES = ("sets", "fish", "kg", "fish_per_set", "kg_per_set", "fish_per_100m2_12h")
MOST_MONTHS = 36


def histogram(frequency: Frequency, name: str = "") -> Series:
    return b.bars(frequency.lower, frequency.upper, frequency.counts, name)


def _cpue(inputs: Inputs) -> Cpue:
    stock = inputs.stock
    if inputs.options.keys() & {"a", "b"}:
        a, power = inputs.weight_curve()
        require_positive(a=a, b=power)
        if len(set(stock.names_of(stock.fish).tolist()) | set(stock.names_of(stock.classes).tolist())) > 1:
            raise InputError(say("error.curve-of-one-species"))
        stock = weighed_by_curve(stock, a or 0, power or 0)
    result, warnings = catch_rates(stock)
    inputs.warnings += warnings
    return result


def _show_cpue(result: Cpue, inputs: Inputs) -> list[Block]:
    by_catch = sorted(result.by_species, key=lambda name: -result.by_species[name].fish)
    groups: dict[str, Mapping[str, CatchRate]] = {
        "species": {Latin(name): result.by_species[name] for name in by_catch},
        "station": result.by_station,
        "gear": result.by_gear,
        "mesh": result.by_mesh,
        "depth": result.by_depth,
        "year": result.by_year,
        "season": {b.season_name(season): rate for season, rate in result.by_season.items()},
        "month": {b.month_name(month): rate for month, rate in result.by_month.items()},
    }
    found: list[Block] = [b.figures(result, *_RATES, "kg_per_100m2_12h")]
    found += [
        b.fields_table(f"cpue-by-{name}", name, rates, *_RATES)
        for name, rates in groups.items()
        if len(rates) > 1
    ]
    if result.stratified:
        means = (
            (b.label(name), one) for name, one in vars(result.stratified).items() if isinstance(one, Estimate)
        )
        found.append(b.table("cpue-stratified", ["quantity", "estimate"], means))
    if result.by_effort_unit:
        found.append(
            b.fields_table(
                "cpue-by-effort-unit", "effort_unit", result.by_effort_unit, "fish_per_own", "kg_per_own"
            )
        )
    if len(result.by_month) > 1:
        x, names = b.month_axis(result.by_month)
        rates = b.estimates(x, [rate.fish_per_set for rate in result.by_month.values()])
        found.append(
            b.chart("cpue-trend", "month", "fish_per_set", b.trend(rates.x, rates.y), rates, x_names=names)
        )
    return found


def _length_frequency(inputs: Inputs) -> LengthFrequency:
    lengths = inputs.lengths("survey")
    sexes = lengths.column("sex")
    groups = {
        "month": lengths.by(lengths.of_sets("month")),
        "sex": lengths.by(np.where(sexes == "", "U", sexes)) if np.any(sexes != "") else {},
        "mesh": {f"{mesh:g}": counts for mesh, counts in lengths.by(lengths.column("mesh_mm")).items()},
    }
    frequency = Frequency(
        lengths.edges, lengths.table(np.zeros(len(sexes), dtype=int), 1)[0], measured=lengths.measured.sum()
    )
    females, males = (float(lengths.measured[sexes == sex].sum()) for sex in "FM")
    return replace(
        length_frequency(frequency, lengths.mean(), groups, lengths.stock.fish["weight_g"], females, males),
        sex_ratio_by_length=sexes_by_length(lengths),
        corrected=corrected_for_gang(inputs, lengths) if inputs.option("corrected") else None,
    )


def sideways(x: Floats, edges: Floats, counts: Floats, room: float) -> Series:
    """One histogram for each date, lying on its side and scaled to its own peak."""
    width = room * counts / np.maximum(counts.max(axis=1, keepdims=True), 1e-12)
    left, lower, upper = (
        np.broadcast_to(v, counts.shape)[counts > 0] for v in (x[:, None], edges[:-1], edges[1:])
    )
    return b.bars(left, left + width[counts > 0], upper, base=lower)


def _show_length_frequency(result: LengthFrequency, inputs: Inputs) -> list[Block]:
    classes = result.frequency
    found: list[Block] = [b.figures(result, "measured", "raised", "mean_length_cm")]
    if ratio := result.sex_ratio:
        share = ratio.share_female
        values = {"females": number(ratio.females), "males": number(ratio.males), "p": p_is(ratio.p)}
        shares = {"share": percent(share.value), "lo": percent(share.lo or 0), "hi": percent(share.hi or 1)}
        found.append(b.text("sex-ratio-uneven" if ratio.p < 0.05 else "sex-ratio-even", **values, **shares))
    stacks = np.cumsum([np.zeros(len(classes.counts)), *result.by_sex.values()], axis=0)
    by_sex = [
        b.bars(classes.lower, classes.upper, stacks[n + 1], b.sex_name(sex), "FMU".find(sex) % 3, stacks[n])
        for n, sex in enumerate(result.by_sex)
    ]
    found.append(b.chart("length-histogram", "length", "fish", *(by_sex or [histogram(classes)])))
    found += corrected_blocks(result) + sex_ratio_blocks(result)
    if len(result.by_month) > 1:
        months = list(result.by_month)[-MOST_MONTHS:]
        x, names = b.month_axis(months)
        monthly = sideways(x, classes.edges, floats([result.by_month[month] for month in months]), 0.9)
        found.append(
            b.chart("lengths-by-month", "month", "length", monthly, x_names=names, from_zero=False, tall=True)
        )
    if len(result.by_mesh) > 1:
        x = np.arange(len(result.by_mesh), dtype=float)
        by_mesh = sideways(x, classes.edges, floats(list(result.by_mesh.values())), 0.8)
        names = dict(zip(x.tolist(), result.by_mesh, strict=True))
        found.append(b.chart("lengths-by-mesh", "mesh", "length", by_mesh, x_names=names, from_zero=False))
    if heavy := result.weight_classes:
        weights = b.bars([c.lower_g for c in heavy], [c.upper_g for c in heavy], [c.count for c in heavy])
        found.append(b.chart("weight-histogram", "weight_g", "fish", weights))
    parts = {b.sex_name(sex): c for sex, c in result.by_sex.items()} | {
        f"{mesh} mm": c for mesh, c in result.by_mesh.items()
    }
    for key, columns in (
        ("length-classes", parts),
        ("classes-by-month", {b.month_name(m): c for m, c in result.by_month.items()}),
    ):
        if key == "length-classes" or 1 < len(columns) <= 13:
            rows = zip(
                classes.lower.tolist(),
                classes.upper.tolist(),
                classes.counts.tolist(),
                *columns.values(),
                strict=True,
            )
            found.append(b.table(key, ["lower_cm", "upper_cm", "fish", *map(b.heading, columns)], rows))
    return found


METHODS = [
    Method(
        "cpue",
        _cpue,
        _show_cpue,
        "a b",
        needs="date effort",
        helps="length weight mesh",
        headline="kg_per_set",
        all_species=True,
    ),
    Method(
        "length-frequency",
        _length_frequency,
        _show_length_frequency,
        "width corrected curve effort",
        "length sex",
        "date mesh weight",
        "mean_length_cm",
    ),
]
