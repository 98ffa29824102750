"""Where a classical estimate and the population model really differ, a sentence that says why."""

import math

from fieldkit.analysis.estimate import Estimate
from fieldkit.assessment.assess import Assessment
from fieldkit.present import blocks as b
from fieldkit.present.blocks import Block
from fieldkit.present.digits import value_and_interval
from fieldkit.wording import say

WORTH_SAYING = 0.1
_COMPARED = {
    "growth": (("linf", "linf"), ("k", "k")),
    "tag-growth": (("linf", "linf"), ("k", "k")),
    "elefan": (("linf", "linf"), ("k", "k")),
    "catch-curve": (("z", "z"),),
    "age-catch-curve": (("z", "z"),),
    "mark-recapture": (("schnabel", "mean_number"),),
    "cohort": (("biomass_kg", "biomass_kg"),),
    "thompson-bell": (("msy_kg", "msy_kg"),),
    "lbspr": (("spr", "spr"),),
}
"""By method, its figures and the model's that answer to them."""
CLASSICAL = {
    *_COMPARED,
    *("back-calculate", "powell-wetherall", "natural-mortality", "jolly-seber", "depletion"),
    *("yield-per-recruit", "surplus-production"),
}


def _reach(one: Estimate, towards: float) -> float:
    limit = one.hi if towards > one.value else one.lo
    return 0 if limit is None else abs(limit - one.value)


def differ(first: Estimate, second: Estimate) -> bool:
    """By more than their two errors together."""
    allowed = math.hypot(_reach(first, second.value), _reach(second, first.value))
    return abs(first.value - second.value) > max(allowed, WORTH_SAYING * abs(second.value))


def disagreement(method: str, result: object, assessment: Assessment | None) -> list[Block]:
    if assessment is None or assessment.integrated is None or assessment.integrated.failed:
        return []
    for theirs, ours in _COMPARED.get(method, ()):
        classical = getattr(result, theirs, None)
        model = getattr(assessment, ours, None) or getattr(assessment.standing, ours, None)
        if isinstance(classical, Estimate) and model and differ(classical, model):
            figures = {"classical": value_and_interval(classical)[0], "model": value_and_interval(model)[0]}
            return [b.text("disagreement", what=say(f"compared.{ours}"), why=say(f"why.{method}"), **figures)]
    return []
