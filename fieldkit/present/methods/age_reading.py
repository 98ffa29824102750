"""How far the ages can be trusted, from fish that were read more than once."""

from fieldkit.analysis.estimate import floats
from fieldkit.analysis.growth.age_agreement import AgeAgreement
from fieldkit.assessment.age_readings import stock_age_agreement
from fieldkit.assessment.inputs import Inputs
from fieldkit.present import blocks as b
from fieldkit.present.blocks import Block
from fieldkit.present.digits import number, p_is
from fieldkit.present.method import Method
from fieldkit.wording import say


def _show_age_agreement(result: AgeAgreement, inputs: Inputs) -> list[Block]:
    verdict = b.text("readings-never-differ")
    if test := result.evans_hoenig:
        key = "readings-biased" if test.p < 0.05 else "readings-unbiased"
        verdict = b.text(key, chi2=number(test.chi2), df=test.df, p=p_is(test.p))
    later = {say("text.reading", n=bias.reading): bias for bias in result.bias}
    ages = sorted({age for bias in result.bias for age in bias.by_age}, key=float)
    means = {
        name: [bias.by_age[age].mean_age if age in bias.by_age else None for age in ages]
        for name, bias in later.items()
    }
    x = floats(ages)
    series = [
        b.estimates(x + 0.12 * (n - (len(means) - 1) / 2), own, name, n % 4)
        for n, (name, own) in enumerate(means.items())
    ]
    same = b.line(x[[0, -1]], x[[0, -1]], b.label("same_age"), 4)
    return [
        b.figures(result, "n", "readings", "pct_agreeing", "pct_within_one_year", "acv", "ape"),
        verdict,
        b.table(
            "reading-bias",
            ["later_reading", "n", "age_difference"],
            ([name, bias.n, bias.difference] for name, bias in later.items()),
        ),
        b.chart("age-bias", "first_reading", "later_age", same, *series),
        b.table(
            "ages-read-again",
            ["first_reading", *map(b.heading, means)],
            zip(ages, *means.values(), strict=True),
        ),
    ]


METHODS = [
    Method("age-agreement", stock_age_agreement, _show_age_agreement, needs="ageings", helps="length weight")
]
