"""Fulton's K = 100·W/L³, and Le Cren's relative condition W/(a·L^b)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fieldkit.analysis.by_set import Sets, mean_by_set, set_codes
from fieldkit.analysis.estimate import Estimate, Floats, floats, labels, require_enough
from fieldkit.analysis.growth.length_weight import length_weight
from fieldkit.analysis.statistics import FTest, anova, anova_of_sets
from fieldkit.cautions import Caution, caution
from fieldkit.errors import DataError
from fieldkit.wording import say


@dataclass(frozen=True)
class MeanCondition:
    n: int
    fulton: Estimate
    relative: Estimate | None


@dataclass(frozen=True)
class Condition(MeanCondition):
    by_month: dict[str, MeanCondition]
    by_sex: dict[str, MeanCondition]
    by_month_and_sex: dict[str, dict[str, MeanCondition]]
    anova: dict[str, FTest]
    """Of Fulton's K, by month, sex and their interaction."""
    anova_relative: dict[str, FTest]
    warnings: list[Caution]


def condition(
    length_cm: ArrayLike,
    weight_g: ArrayLike,
    month: ArrayLike | None = None,
    sex: ArrayLike | None = None,
    names: ArrayLike | None = None,
    sets: ArrayLike | None = None,
) -> Condition:
    length, weight = floats(length_cm), floats(weight_g)
    both = (length > 0) & (weight > 0)
    require_enough(int(both.sum()), 1, say("needed.weighed-fish"))
    months, sexes = labels(month, len(length))[both], labels(sex, len(length))[both]
    in_set = set_codes(sets, len(length))[both]
    fulton = 100 * weight[both] / length[both] ** 3
    try:
        curve = length_weight(length, weight, names=names, sets=sets)
        relative = weight[both] / curve.weight_g(length[both])
        warnings = [warning for warning in curve.warnings if warning.code != "unusual-b"]
        if curve.isometry and curve.isometry.growth != "isometric":
            warnings.append(caution("fulton-depends-on-size", b=curve.b.value))
    except DataError:
        relative, warnings = None, [caution("few-fish", n=len(fulton), wanted=30)]

    def means(rows: NDArray[np.intp]) -> MeanCondition:
        return MeanCondition(
            len(rows),
            mean_by_set(fulton[rows], in_set[rows]),
            None if relative is None else mean_by_set(relative[rows], in_set[rows]),
        )

    def by_sex(among: NDArray[np.intp]) -> dict[str, MeanCondition]:
        return {s: means(rows) for s in "FMU" if len(rows := among[sexes[among] == s])}

    order = np.argsort(months, kind="stable")
    levels, starts = np.unique(months[order], return_index=True)
    in_month = {
        str(name): rows for name, rows in zip(levels, np.split(order, starts[1:]), strict=True) if name
    }
    everyone, sexed = np.arange(len(fulton)), np.flatnonzero(np.isin(sexes, ["F", "M"]))
    tested = sexed if len(np.unique(sexes[sexed])) == 2 else everyone
    by_both = tested is sexed
    if (months[tested] != "").any():  # fish known only by their year are no month of their own
        tested = tested[months[tested] != ""]
    factors = {"month": months[tested], "sex": np.where(by_both, sexes[tested], "")}
    return Condition(
        **vars(means(everyone)),
        by_month={name: means(rows) for name, rows in in_month.items()},
        by_sex=by_sex(everyone),
        by_month_and_sex={name: by_sex(rows) for name, rows in in_month.items()},
        anova=_tests(fulton[tested], factors, in_set[tested]),
        anova_relative={} if relative is None else _tests(relative[tested], factors, in_set[tested]),
        warnings=warnings,
    )


def _tests(values: Floats, factors: dict[str, NDArray[np.str_]], sets: Sets) -> dict[str, FTest]:
    """Months differ between sets, and so are tested on sets. The sexes are compared mostly within them."""
    tests = anova(values, factors)
    if "month" in tests:
        month, male = np.unique(factors["month"], return_inverse=True)[1], floats(factors["sex"] == "M")
        within = male - (np.bincount(month, male) / np.bincount(month))[month]
        sex_effect = within @ values / (within @ within) if within.any() else 0
        of_sets = anova_of_sets(values - sex_effect * male, factors["month"], sets)
        if of_sets and of_sets.p > tests["month"].p:
            tests["month"] = of_sets
    return tests
