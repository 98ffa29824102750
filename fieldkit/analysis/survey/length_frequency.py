"""The sizes and sexes in a catch."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from fieldkit.analysis.estimate import Estimate, Floats, floats, share_of
from fieldkit.analysis.frequency import Frequency, tally
from fieldkit.analysis.shares import share_by_set
from fieldkit.analysis.statistics import ChiSquareTest, chi_square_test
from fieldkit.analysis.survey.corrected_lengths import CorrectedLengths
from fieldkit.cautions import Caution


@dataclass(frozen=True)
class SexRatio(ChiSquareTest):
    """Tested against one female for each male."""

    females: float
    males: float
    share_female: Estimate


@dataclass(frozen=True)
class LengthClass:
    lower_cm: float
    upper_cm: float
    count: float | None


@dataclass(frozen=True)
class SexesOfClass:
    lower_cm: float
    upper_cm: float
    females: float
    males: float
    share_female: Estimate


@dataclass(frozen=True)
class WeightClass:
    lower_g: float
    upper_g: float
    count: float


@dataclass(frozen=True)
class LengthFrequency:
    measured: float
    raised: float
    mean_length_cm: Estimate
    classes: list[LengthClass]
    by_month: dict[str, list[float]]
    """Counts in the order of `classes`; so too by sex and by mesh."""
    by_sex: dict[str, list[float]]
    by_mesh: dict[str, list[float]]
    weight_classes: list[WeightClass]
    sex_ratio: SexRatio | None
    warnings: list[Caution]
    frequency: Frequency = field(repr=False)
    sex_ratio_by_length: list[SexesOfClass] = field(default_factory=list)
    corrected: CorrectedLengths | None = None


def sex_ratio(females: float, males: float) -> SexRatio | None:
    if females + males == 0:
        return None
    test = chi_square_test((females - males) ** 2 / (females + males), 1)
    return SexRatio(
        **vars(test), females=females, males=males, share_female=share_of(females, females + males)
    )


def sex_ratio_by_length(edges: ArrayLike, females: ArrayLike, males: ArrayLike) -> list[SexesOfClass]:
    """For each class with sexed fish. The counts have a column for each class, and may have a row for each set."""
    limits, by_class = floats(edges).tolist(), (np.atleast_2d(floats(sex)).T for sex in (females, males))
    return [
        SexesOfClass(
            limits[n], limits[n + 1], float(f.sum()), float(m.sum()), share_by_set(f, f + m, (f + m).sum())
        )
        for n, (f, m) in enumerate(zip(*by_class, strict=True))
        if (f + m).any()
    ]


def round_step(span: float, steps: int) -> float:
    """The least of 1, 2 or 5 times a power of ten that covers `span` in `steps` steps."""
    power = 10 ** math.floor(math.log10(span / steps))
    return float(next(m * power for m in (1, 2, 5, 10) if m * power * steps >= span * (1 - 1e-9)))


def length_frequency(
    frequency: Frequency,
    mean_length_cm: Estimate,
    groups: Mapping[str, Mapping[str, Floats]],
    weights_g: ArrayLike = (),
    females: float = 0,
    males: float = 0,
) -> LengthFrequency:
    """`groups` may hold the class counts by `month`, `sex` and `mesh`."""
    kept, classes = frequency.occupied(), frequency.trimmed()
    weights = floats(weights_g)[floats(weights_g) > 0]
    weight_classes = []
    if len(weights):
        heavy = tally(weights, round_step(float(weights.max()), 30))
        weight_classes = [
            WeightClass(*map(float, row)) for row in zip(heavy.lower, heavy.upper, heavy.counts, strict=True)
        ]

    def by(name: str) -> dict[str, list[float]]:
        return {level: np.nan_to_num(counts[kept]).tolist() for level, counts in groups.get(name, {}).items()}

    return LengthFrequency(
        measured=classes.sample_size,
        raised=classes.total,
        mean_length_cm=mean_length_cm,
        classes=[
            LengthClass(float(lower), float(upper), None if math.isnan(count) else float(count))
            for lower, upper, count in zip(classes.lower, classes.upper, classes.counts, strict=True)
        ],
        by_month=by("month"),
        by_sex=by("sex"),
        by_mesh=by("mesh"),
        weight_classes=weight_classes,
        sex_ratio=sex_ratio(females, males),
        warnings=[],
        frequency=classes,
    )
