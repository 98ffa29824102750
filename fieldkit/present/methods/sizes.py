"""The make-up of a length frequency: its size classes, its ages and its modes."""

import math

import numpy as np

from fieldkit.analysis.estimate import floats
from fieldkit.analysis.growth.modes import Modes
from fieldkit.analysis.survey.length_frequency import LengthFrequency
from fieldkit.analysis.survey.size_structure import SizeStructure
from fieldkit.assessment.inputs import Inputs
from fieldkit.assessment.sizes import size_structure, stock_modes
from fieldkit.present import blocks as b
from fieldkit.present.blocks import Block
from fieldkit.present.digits import with_interval
from fieldkit.present.method import Method
from fieldkit.wording import choice


def corrected_blocks(result: LengthFrequency) -> list[Block]:
    if not (corrected := result.corrected):
        return []
    classes = result.frequency
    caught = b.bars(classes.lower, classes.upper, classes.counts / classes.total, b.label("as_caught"))
    shares = b.estimates(classes.mid, [row.share for row in corrected.classes], b.label("corrected"))
    rows = (
        [row.lower_cm, row.upper_cm, n, round(row.retention, 3), row.count, row.share]
        for row, n in zip(corrected.classes, classes.counts.tolist(), strict=True)
    )
    return [
        b.text(
            "corrected-lengths", curve=choice(corrected.curve), mean=with_interval(corrected.mean_length_cm)
        ),
        b.chart("corrected-histogram", "length", "share", caught, shares),
        b.table(
            "corrected-classes",
            ["lower_cm", "upper_cm", "as_caught", "retention", "corrected", "share"],
            rows,
        ),
    ]


def sex_ratio_blocks(result: LengthFrequency) -> list[Block]:
    rows = result.sex_ratio_by_length
    if len(rows) < 2 or not (any(row.females for row in rows) and any(row.males for row in rows)):
        return []
    shares = b.estimates([(r.lower_cm + r.upper_cm) / 2 for r in rows], [r.share_female for r in rows])
    even = b.line([rows[0].lower_cm, rows[-1].upper_cm], [0.5, 0.5], style=4)
    return [
        b.chart("females-at-length", "length", "share_female", even, shares),
        b.rows_table("sexes-by-length", rows, "lower_cm", "upper_cm", "females", "males", "share_female"),
    ]


def _show_size_structure(result: SizeStructure, inputs: Inputs) -> list[Block]:
    found: list[Block] = []
    if result.psd or result.relative_weight:
        found.append(b.figures(result, "psd", "stock_fish", "quality_fish", "relative_weight", "weighed"))
    if result.psd:
        classes = result.frequency
        marks = [
            b.line([inputs.used[name].value] * 2, [0, np.nanmax(classes.counts)], b.label(name), n)
            for n, name in enumerate(("stock_cm", "quality_cm"))
        ]
        bars = b.bars(classes.lower, classes.upper, classes.counts)
        found.append(b.chart("size-thresholds", "length", "fish", bars, *marks))
    if rows := result.weight_classes:
        means = b.estimates([(r.lower_cm + r.upper_cm) / 2 for r in rows], [r.relative_weight for r in rows])
        standard = b.line([rows[0].lower_cm, rows[-1].upper_cm], [100, 100], style=4)
        found += [
            b.chart("relative-weights", "length", "relative_weight", standard, means, from_zero=False),
            b.rows_table("relative-weight-by-length", rows, "lower_cm", "upper_cm", "n", "relative_weight"),
        ]
    if result.by_age:
        ages, shares = floats(list(result.by_age)), [group.share for group in result.by_age.values()]
        bars = b.bars(ages - 0.4, ages + 0.4, [share.value for share in shares])
        found += [
            b.chart("age-shares", "age", "share", bars, b.estimates(ages, shares)),
            b.fields_table(
                "age-composition", "age", result.by_age, "aged", "fish", "share", "mean_length_cm"
            ),
        ]
    return found


def _show_modes(result: Modes, inputs: Inputs) -> list[Block]:
    classes, width = result.frequency, result.width_cm
    x = np.linspace(classes.edges[0], classes.edges[-1], 200)
    curves, lines = [], []
    for mode in result.modes:
        mean, sd = mode.mean_cm.value, mode.sd_cm.value
        curves.append(mode.fish * width * np.exp(-0.5 * ((x - mean) / sd) ** 2) / sd / math.sqrt(2 * math.pi))
        # Grouping into classes adds width²/12 to the variance that the plot sees.
        ends = np.clip([mean - 1.5 * sd, mean + 1.5 * sd], x[0], x[-1])
        lines.append(b.line(ends, width * (mean - ends) / (sd**2 + width**2 / 12)))
    heights = classes.counts * width / np.diff(classes.edges)
    steps = result.bhattacharya
    rows = (
        [n, m.mean_cm, m.sd_cm, m.share, round(m.fish), m.separation] for n, m in enumerate(result.modes, 1)
    )
    return [
        b.text("modes-by-bic" if result.chosen_by_bic else "modes-given", k=len(result.modes), n=result.n),
        b.table("modes", ["mode", "mean_length_cm", "mode_sd", "share", "fish", "separation"], rows),
        b.chart(
            "mode-curves",
            "length",
            "fish",
            b.bars(classes.lower, classes.upper, heights, b.label("observed")),
            *(b.line(x, curve, "" if n else b.label("each_mode"), 4) for n, curve in enumerate(curves)),
            b.line(x, np.sum(curves, axis=0), b.label("fitted")),
        ),
        b.chart(
            "bhattacharya",
            "length",
            "log_step",
            b.line(x[[0, -1]], [0, 0], style=4),
            *lines,
            b.points([step.length_cm for step in steps], [step.log_step for step in steps], style=1),
            from_zero=False,
        ),
        b.table("mixtures", ["n_modes", "delta_bic"], ([m.modes, m.delta_bic] for m in result.mixtures)),
    ]


METHODS = [
    Method(
        "size-structure",
        size_structure,
        _show_size_structure,
        "stock_cm quality_cm ws_a ws_b ws_from_cm width",
        helps="weight age date mesh",
        headline="psd relative_weight",
    ),
    Method("modes", stock_modes, _show_modes, "modes width", helps="weight date mesh"),
]
