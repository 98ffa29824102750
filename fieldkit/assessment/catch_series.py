"""Catch and effort pass by pass, or year by year: from a table that sums them up, or from the stored records."""

from collections.abc import Collection
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fieldkit.analysis.abundance.depletion import Depletion, depletion
from fieldkit.analysis.estimate import Floats, floats
from fieldkit.analysis.yields.surplus_production import SurplusProduction, surplus_production
from fieldkit.assessment.effort import catch_column, meshes_of, panel_areas, per_set
from fieldkit.assessment.inputs import Inputs
from fieldkit.assessment.landings import periods_of, yearly_landings
from fieldkit.assessment.stock import Stock
from fieldkit.cautions import caution
from fieldkit.errors import DataError, listed
from fieldkit.tables.sheet import Sheet
from fieldkit.wording import say

LONGEST_CLOSED_DAYS = 60
_CATCHES = ("count", "caught", "total", "catch")
_OF_FISH = ("length", "lower", "mid", "class", "tag", "mesh", "age")


def _summary(
    inputs: Inputs, fields: Collection[str], telling: Collection[str], without: Collection[str] = ()
) -> tuple[Sheet, Floats, str | None] | None:
    """A table that has a catch in each row; those catches; and kg, if they are weights."""
    for name in _CATCHES if "occasion" in fields else reversed(_CATCHES):
        sheet = inputs.sheet([*fields, name], [*telling, name], [*_OF_FISH, *without])
        if sheet is not None:
            catch = sheet.column(name).floats()
            return (sheet, catch / 1000, "kg") if name == "catch" else (sheet, catch, None)
    return None


def _fished(inputs: Inputs, stock: Stock) -> tuple[Stock, Floats]:
    """The sound sets, and the effort of each in the fullest measure that all of them have."""
    if spoiled := int(stock.sets["spoiled"].sum()):
        inputs.warnings.append(caution("spoiled-sets", n=spoiled))
    stock = stock.in_sets(~stock.sets["spoiled"])
    sets = stock.sets
    if len(set(sets["gear"].tolist())) > 1:
        inputs.warnings.append(caution("gears-pooled"))
    if np.all(sets["effort"] > 0) and len(set(sets["effort_unit"].tolist())) == 1:
        return stock, sets["effort"]
    panels = panel_areas(stock, meshes_of(stock)).sum(axis=1)
    area = np.where(sets["net_area_m2"] > 0, sets["net_area_m2"] * sets["nets"], panels)
    size = area / 100 if np.all(area > 0) else sets["nets"]
    return stock, floats(size * (sets["soak_hours"] / 12 if np.all(sets["soak_hours"] > 0) else 1))


def _by_pass(names: NDArray[Any], catch: Floats, effort: Floats | None, unit: str) -> Depletion:
    """Rows of one name are one pass. Numbers and dates give their order, and other names keep that of the rows."""
    passes = list(dict.fromkeys(names.tolist()))
    if all(name.replace("-", "").isdecimal() for name in passes):
        passes.sort(key=lambda name: int(name.replace("-", "")))
    place = {name: n for n, name in enumerate(passes)}
    own = np.array([place[name] for name in names.tolist()], dtype=np.intp)
    caught, spent = np.bincount(own, catch), np.bincount(own, effort)
    if blank := [name for name, known in zip(passes, (caught >= 0) & (spent > 0), strict=True) if not known]:
        raise DataError(say("error.passes-incomplete", passes=listed(blank)))
    return depletion(caught, spent, passes, unit)


def depleted(inputs: Inputs) -> Depletion:
    fields = ("occasion", "date", "effort")
    table = _summary(inputs, fields, ["occasion"]) or _summary(inputs, fields, [], ["species", "station"])
    if table:
        sheet, catch, unit = table
        named = [sheet.column(name) for name in fields[:2] if sheet.has(name).all()]
        told = next((column.objects() for column in named if len(column.distinct()) > 1), None)
        names = (np.arange(len(sheet)) + 1 if told is None else told).astype(str)
        if sheet.has("effort").any():
            return _by_pass(names, catch, sheet.column("effort").floats(), unit or "fish")
        inputs.warnings.append(caution("passes-taken-as-equal"))
        return _by_pass(names, catch, None, unit or "fish")
    stock = inputs.stock
    if len(set(stock.sets["purpose"].tolist())) > 1:
        stock = stock.only("survey")
        inputs.warnings.append(caution("landings-not-removed"))
    stock, effort = _fished(inputs, stock)
    days = stock.sets["date"]
    if len(set(days.tolist())) == 1 and len(set(stock.sets["station"].tolist())) == 1:
        names = (np.arange(len(days)) + 1).astype(str)
        inputs.warnings.append(caution("sets-as-passes"))
    elif np.isnat(days).any():
        raise DataError(say("error.needs-passes"))
    else:
        names = days.astype(str)
        if len(days) and (span := int(np.ptp(days.astype(int)))) > LONGEST_CLOSED_DAYS:
            inputs.warnings.append(caution("long-depletion", days=span))
    if released := int((stock.fish["fate"] == "released").sum()):
        inputs.warnings.append(caution("released-not-removed", n=released))
    return _by_pass(names, per_set(stock, "number"), effort, "fish")


def production(inputs: Inputs) -> SurplusProduction:
    fields, of_sets = ("year", "date", "effort", "cpue"), ("station", "month", "day")
    table = _summary(inputs, fields, ["year"], of_sets)
    if table:
        sheet, catch, unit = table
        inputs.warnings[:] = [warning for warning in inputs.warnings if not warning.code.startswith("mid-")]
        if not sheet.has("date").all() or not sheet.has("cpue", "effort").any():
            raise DataError(say("error.needs-series"))
        years = floats([int(day[:4]) for day in sheet.column("date").objects()])
        effort = sheet.column("effort").floats()
        rate = catch / np.where(effort > 0, effort, np.nan)
        index = sheet.column("cpue").floats() if sheet.has("cpue").any() else rate
    else:
        landed, rates = _landings(inputs), _survey_rates(inputs)
        years, catch, unit = floats(list(landed)), floats(list(landed.values())), "kg"
        index = floats([rates.get(year) for year in landed])
    return surplus_production(
        years, catch, index, inputs.option("model", "schaefer"), inputs.option("start_depletion", 1.0), unit
    )


def _landings(inputs: Inputs) -> dict[int, float]:
    """The kg of each calendar year that has activity or known landings."""
    stock = inputs.stock
    periods = periods_of(stock)
    if not periods:
        raise DataError(say("error.needs-series"))
    if "sex" in stock.narrowed:
        raise DataError(say("error.landings-of-a-part", narrowed=say("setting.sex")))
    if stock.narrowed and any(period.landings_kg is None for period in periods):
        raise DataError(say("error.landings-of-a-part", narrowed=say(f"setting.{stock.narrowed[0]}")))
    whole = replace(
        stock, narrowed=()
    )  # a station or gear may choose the index, since known landings need no sets
    landed, partial = {}, []
    for year in sorted({year for one in periods for year in range(one.first.year, one.last.year + 1)}):
        own = [one for one in periods if one.first.year <= year <= one.last.year]
        if not any(one.landings_kg or one.boat_days for one in own):
            landed[year] = 0.0
            continue
        try:
            rows, _, warnings = yearly_landings(whole, floats(year + 0.5), None, None)
        except DataError:
            continue  # the method names the years that it lacks
        landed[year] = float(rows[0, 1])
        partial += [year] * any(warning.code == "part-year" for warning in warnings)
    if partial:
        inputs.warnings.append(caution("landings-of-part-years", years=listed(partial)))
    return landed


def _survey_rates(inputs: Inputs) -> dict[int, float]:
    """Σ catch / Σ effort of each year's survey sets: by weight, unless no fish was weighed."""
    stock = inputs.stock
    stock, effort = _fished(
        inputs, stock.in_sets((stock.sets["purpose"] != "commercial") & (stock.sets["year"] != ""))
    )
    grams, number = catch_column(stock, "total_g"), catch_column(stock, "number")
    if np.any(weighed := (grams > 0) & (number > 0)) or np.all(grams >= 0):
        mean_g = grams[weighed].sum() / max(number[weighed].sum(), 1)
        amounts = np.where(np.isnan(grams), number * mean_g, grams) / 1000
    else:
        amounts = number
        inputs.warnings.append(caution("index-in-numbers"))
    catch = np.bincount(catch_column(stock, "set"), amounts, len(effort))
    years = np.where(np.isnan(catch), "", stock.sets["year"])
    fished = {year: years == year for year in set(years.tolist()) - {""}}
    if len({frozenset(stock.sets["station"][own].tolist()) for own in fished.values()}) > 1:
        inputs.warnings.append(caution("index-stations-differ"))
    return {int(year): float(catch[own].sum() / effort[own].sum()) for year, own in fished.items()}
