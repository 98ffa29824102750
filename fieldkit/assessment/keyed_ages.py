"""The catch's ages through an age-length key, and whether the aged fish can stand for the catch without one."""

from dataclasses import replace

import numpy as np

from fieldkit.analysis.estimate import require_enough
from fieldkit.analysis.frequency import class_of
from fieldkit.analysis.mortality.age_catch_curve import AgeCatchCurve, age_catch_curve
from fieldkit.analysis.statistics import kuiper_p
from fieldkit.assessment.lengths import Lengths
from fieldkit.assessment.stock import Mask, Stock
from fieldkit.cautions import Caution, caution
from fieldkit.errors import DataError
from fieldkit.wording import say

_ENOUGH_LANDED_AGES = 100
LEAST_DIFFERENCE = 0.05
"""Among many fish a smaller difference in shares is clear, and yet moves no estimate."""


def keyed_z(
    stock: Stock,
    purpose: str = "survey",
    width: float | None = None,
    from_age: float | None = None,
    to_age: float | None = None,
    m: float | None = None,
) -> AgeCatchCurve:
    """The catch curve of the sets of this `purpose`, or of the others if those have no lengths.

    The key is made of every aged fish, and each stands for an equal part of the catch in its length class.
    """
    if stock.length_fault:
        raise DataError(stock.length_fault)
    chosen, warnings = stock.preferring(purpose)
    fish, lengths = stock.fish, Lengths(chosen, width)
    warnings += lengths.warnings()
    where = class_of(np.nan_to_num(fish["length_cm"]), lengths.edges)
    aged = (fish["age"] >= 0) & (fish["length_cm"] > 0) & (where >= 0) & (where < len(lengths.edges) - 1)
    require_enough(int(aged.sum()), 1, say("needed.aged-and-measured-fish"))
    caught = lengths.table(np.zeros(len(lengths.raised), dtype=int), 1)[0]
    n = np.bincount(where[aged], minlength=len(caught))
    if caught[n == 0].any():
        warnings.append(caution("key-has-gaps", n=caught[n == 0].sum()))
    shares = caught[where[aged]] / n[where[aged]]
    # Scaled to the number aged, which is what Chapman and Robson's error may rest on.
    curve = age_catch_curve(fish["age"][aged], shares * aged.sum() / (shares.sum() or 1), from_age, to_age, m)
    return replace(curve, warnings=curve.warnings + warnings)


def of_one_fleet(stock: Stock) -> tuple[Stock, list[Caution]]:
    """Where both have random ages: the fishery, unless it has few of them and the survey more."""
    aged = (stock.fish["age"] >= 0) & (stock.fish["random"] != 0)
    landed = int(np.sum(stock.of_fish("purpose")[aged] == "commercial"))
    if landed in (0, aged.sum()):
        return stock, []
    purpose = "commercial" if landed >= min(_ENOUGH_LANDED_AGES, aged.sum() - landed) else "survey"
    return stock.only(purpose), [caution(f"{purpose}-only")]


def aged_by_length(stock: Stock) -> bool:
    """Whether the fish aged as a random sample differ in length from the catch by more than chance allows."""

    def is_aged(part: Stock) -> Mask:
        return np.asarray((part.fish["age"] >= 0) & (part.fish["raised"] > 0))

    # A fishery whose fish are never aged is not what the survey's ages were drawn from.
    stock = stock.in_sets(np.isin(stock.sets["purpose"], stock.of_fish("purpose")[is_aged(stock)]))
    aged = stock.fish["length_cm"][is_aged(stock)]
    if not len(aged) or stock.length_fault:
        return False
    lengths = Lengths(stock)
    caught = lengths.table(np.zeros(len(lengths.raised), dtype=int), 1)[0]
    seen = np.bincount(class_of(aged, lengths.edges), minlength=len(caught))
    difference = float(np.ptp(np.cumsum(seen / len(aged) - caught / caught.sum())))
    # The aged fish are among the measured ones, so only the rest, and uneven raising, can make them differ.
    uneven = float(lengths.raised @ lengths.column("raised")) / lengths.raised.sum() ** 2
    variance = 1 / len(aged) - 2 / lengths.measured.sum() + uneven
    return difference > LEAST_DIFFERENCE and kuiper_p(difference, variance) < 0.01
