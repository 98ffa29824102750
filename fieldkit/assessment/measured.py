"""What a stock's records show without the population model. These figures stand even when its fit fails."""

from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np

from fieldkit.analysis.estimate import Estimate, require_positive, share_of
from fieldkit.analysis.growth.length_weight import length_weight
from fieldkit.analysis.growth.maturity import fit_ogive
from fieldkit.assessment.effort import catch_rates
from fieldkit.assessment.inputs import Inputs
from fieldkit.assessment.keyed_ages import keyed_z
from fieldkit.assessment.stock import Stock
from fieldkit.cautions import Caution
from fieldkit.errors import DataError, InputError
from fieldkit.wording import say

MATURITY_SPREAD = 0.15
"""Unless it is known, L95 is taken as this much more than L50."""
_LATEST_YEARS = 3


@dataclass(frozen=True)
class WeightCurve:
    a: Estimate
    b: Estimate
    origin: str
    warnings: list[Caution] = field(default_factory=list)

    @property
    def is_usual(self) -> bool:
        return 2 < self.b.value < 4


@dataclass(frozen=True)
class Maturity:
    l50: Estimate
    l95: Estimate
    origin: str


@dataclass(frozen=True)
class Measured:
    """Of the latest three years with sets. Each is None where the records do not give it."""

    keyed_z: Estimate | None = None
    """By a catch curve on ages through an age-length key, with no allowance for the nets' selection."""
    share_mature: Estimate | None = None
    """Among the staged fish."""
    fish_per_set: Estimate | None = None
    kg_per_set: Estimate | None = None


def weight_curve(stock: Stock, inputs: Inputs) -> WeightCurve | None:
    a, b = inputs.weight_curve()
    if a and b and (origin := inputs.used["a"].source) != "weights":
        return WeightCurve(Estimate(a), Estimate(b), origin)
    try:
        fish = stock.fish
        curve = length_weight(fish["length_cm"], fish["weight_g"], names=stock.fish_names(), sets=fish["set"])
    except DataError:
        return None
    return WeightCurve(
        curve.a, curve.b, "weights", [one for one in curve.warnings if one.code == "unusual-b"]
    )


def maturity(stock: Stock, inputs: Inputs) -> Maturity | None:
    l50, l95 = inputs.optional("l50"), inputs.optional("l95")
    require_positive(l50=l50, l95=l95)
    if l50:
        if l95 and l95 <= l50:
            raise InputError(say("error.l50-above-l95"))
        return Maturity(
            Estimate(l50), Estimate(l95 or l50 * (1 + MATURITY_SPREAD)), inputs.used["l50"].source
        )
    try:
        states, lengths = stock.maturity_states(), stock.fish["length_cm"]
        staged = (states >= 0) & (lengths > 0)
        ogive = fit_ogive(lengths[staged], states[staged], sets=stock.fish["set"][staged])
    except DataError:
        return None
    return (
        Maturity(ogive.l50, ogive.l95, "stages") if ogive.l50 and ogive.l95 and ogive.l50.value > 0 else None
    )


def measured(stock: Stock, width: float | None) -> Measured:
    stock = stock.in_sets(np.isin(stock.sets["year"], np.unique(stock.sets["year"])[-_LATEST_YEARS:]))
    z = share = fish = kg = None
    with suppress(DataError):
        curve = keyed_z(stock, width=width)
        z = curve.z if curve.z and curve.z.value > 0 else None
    with suppress(DataError):
        states = stock.maturity_states()
        share = share_of(float(np.nansum(states)), staged) if (staged := int(np.sum(states >= 0))) else None
    if len(stock.sets["id"]) > 1:
        with suppress(DataError):
            rates = catch_rates(stock)[0]
            fish, kg = rates.fish_per_set, rates.kg_per_set
    return Measured(z, share, fish, kg)
