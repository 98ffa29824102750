"""A stock's staged and ripe fish, picked for its maturity, its spawning season and its fecundity."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from fieldkit.analysis.estimate import Floats
from fieldkit.analysis.growth.fecundity import Fecundity, fecundity
from fieldkit.analysis.growth.maturity import Maturity, maturity
from fieldkit.analysis.growth.spawning import SpawningSeason, spawning_season, stages_by_month
from fieldkit.assessment.inputs import Inputs
from fieldkit.cautions import caution
from fieldkit.errors import DataError
from fieldkit.wording import say


def stock_maturity(inputs: Inputs) -> Maturity:
    stock, fish = inputs.stock, inputs.stock.fish
    gsi, states = 100 * fish["gonad_g"] / fish["weight_g"], stock.maturity_states()
    rest = (fish["sex"], gsi, stock.of_fish("month"), inputs.optional("width"), fish["set"])
    months = np.array([month[5:] for month in stock.sets["month"].tolist()], dtype=str)[fish["set"]]
    try:
        found = maturity(fish["length_cm"], states, *rest)
        season = _season(inputs, months, gsi, states, found.l50.value if found.l50 else None)
    except DataError as error:
        # A sample of adults alone has no ogive, and may still show when they spawn.
        season = _season(inputs, months, gsi, states, None)
        if season is None:
            raise
        found = Maturity(0, None, None, {}, [], {})
        if np.any((gsi >= 0) & (months != "")):
            found = maturity(fish["length_cm"], np.full(len(states), np.nan), *rest)
        found = replace(found, warnings=[caution("no-ogive", reason=error)])
    if season and season.open_ended:
        inputs.warnings.append(caution("season-open-ended"))
    by_month = stages_by_month(fish["maturity"], months, fish["set"])
    return replace(found, by_month=by_month, spawning_season=season)


def _season(
    inputs: Inputs, months: NDArray[np.str_], gsi: Floats, states: Floats, l50: float | None
) -> SpawningSeason | None:
    """From the best sign of ripeness that was recorded in enough months, and from females if they suffice."""
    fish = inputs.stock.fish
    # Young fish are never ripe, so a month in which many were caught would pass for a resting one.
    adult = states != 0 if l50 is None else fish["length_cm"] >= l50
    signs = {"gsi": gsi, "mature": states} if l50 else {"gsi": gsi}
    if (stage := inputs.option("spawning_stage")) is not None:
        if not np.any(at_stage := fish["maturity"] == str(stage)):
            raise DataError(say("error.no-fish-at-stage", stage=stage))
        signs = {"stage": np.where(fish["maturity"] == "", np.nan, at_stage)}
    for basis, values in signs.items():
        for chosen in (adult & (fish["sex"] == "F"), adult):
            if season := spawning_season(np.where(chosen, values, np.nan), months, fish["set"], basis):
                return season
    return None


def stock_fecundity(inputs: Inputs) -> Fecundity:
    fish = inputs.stock.fish
    male = fish["sex"] == "M"
    if n := int((male & (fish["eggs"] > 0)).sum()):
        inputs.warnings.append(caution("males-with-eggs", n=n))
    return fecundity(fish["length_cm"], np.where(male, np.nan, fish["eggs"]), fish["weight_g"], fish["set"])
