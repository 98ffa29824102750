"""Maturity stages through the year, and the spawning season. Months are calendar months, 01 to 12."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from fieldkit.analysis.by_set import set_codes
from fieldkit.analysis.estimate import Estimate, floats, labels
from fieldkit.analysis.shares import share_by_set
from fieldkit.analysis.statistics import anova, anova_of_sets

LEAST_FISH = 5
"""In a month that is to count towards the season."""
LEAST_MONTHS = 3


@dataclass(frozen=True)
class MonthlyStages:
    n: int
    shares: dict[str, Estimate]


@dataclass(frozen=True)
class SpawningSeason:
    basis: str
    """What was followed through the year: `gsi`, `stage` or `mature`."""
    months: list[str]
    """From the first to the last; empty where the months do not differ clearly."""
    peak_month: str | None
    p: float
    months_sampled: int
    open_ended: bool
    """Whether a month within or beside the season has too few fish, so that its limits are not known."""


def stages_by_month(
    stage: ArrayLike, month: ArrayLike, sets: ArrayLike | None = None
) -> dict[str, MonthlyStages]:
    stages, months = labels(stage, 0), labels(month, 0)
    known = (stages != "") & (months != "")
    stages, months, in_set = stages[known], months[known], set_codes(sets, len(known))[known]
    found, names = {}, np.unique(stages).tolist()
    for name in np.unique(months).tolist():
        own = months == name
        n, whole = int(own.sum()), floats(np.bincount(in_set[own]))
        shares = {
            s: share_by_set(floats(np.bincount(in_set[own], stages[own] == s)), whole, n) for s in names
        }
        found[name] = MonthlyStages(n, shares)
    return found


def spawning_season(
    ripeness: ArrayLike, month: ArrayLike, sets: ArrayLike | None = None, basis: str = "gsi"
) -> SpawningSeason | None:
    """The run of months about the peak whose mean `ripeness` is over halfway from the lowest to the highest.

    None with too few months. The months must differ by ANOVA, of the fish and of the sets' means.
    """
    values, months = floats(ripeness), labels(month, 0)
    known = (values >= 0) & (months != "")
    names, n = np.unique(months[known], return_counts=True)
    names = names[n >= LEAST_FISH]
    if len(names) < LEAST_MONTHS:
        return None
    known &= np.isin(months, names)
    values, months, in_set = values[known], months[known], set_codes(sets, len(known))[known]
    means = {int(name): float(values[months == name].mean()) for name in names}
    top, bottom = max(means.values()), min(means.values())
    of_sets = None if sets is None else anova_of_sets(values, months, in_set)
    tests = [test.p for test in (anova(values, {"month": months}).get("month"), of_sets) if test]
    # There is no test where the fish of each month are all alike.
    p = max(tests, default=0.0 if top - bottom > 1e-9 else 1.0)
    if p >= 0.05:
        return SpawningSeason(basis, [], None, p, len(means), False)
    peak = max(means, key=means.__getitem__)

    def after(steps: int) -> int:
        return (peak - 1 + steps) % 12 + 1

    def reach(way: int) -> int:
        """One month with no sample does not end the season; two do."""
        last = 0
        for steps in range(1, 12):
            mean = means.get(after(way * steps))
            if steps - last > 2 or (mean is not None and mean <= (top + bottom) / 2):
                break
            last = last if mean is None else steps
        return way * last

    first, last = reach(-1), reach(1)
    season = [f"{after(steps):02d}" for steps in range(first, last + 1)]
    gaps = any(after(steps) not in means for steps in range(first - 1, last + 2))
    return SpawningSeason(basis, season, f"{peak:02d}", p, len(means), gaps)
