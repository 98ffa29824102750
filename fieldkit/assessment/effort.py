"""Each set's catch beside its effort."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fieldkit.analysis.estimate import Floats, floats
from fieldkit.analysis.survey.cpue import Catches, CatchRate, Cpue, OwnRate, catch_rate, cpue, ratio
from fieldkit.analysis.survey.strata import Stratified, stratified_mean
from fieldkit.assessment.stock import Stock
from fieldkit.cautions import Caution, caution

STANDARD_AREA_M2, STANDARD_HOURS = 100, 12


def catch_column(stock: Stock, name: str) -> NDArray[Any]:
    return np.concatenate([part[name] for part in (stock.fish, stock.counts, stock.classes)])


def per_set(stock: Stock, name: str, among: NDArray[np.bool_] | bool = True) -> Floats:
    """The sum of `number` or `total_g` in each set."""
    values = np.where(among, catch_column(stock, name), 0)
    return floats(np.bincount(catch_column(stock, "set"), values, len(stock.sets["id"])))


def counted_per_set(stock: Stock, among: NDArray[np.bool_] | bool = True) -> Floats:
    """The fish whose number is known. A catch that was only weighed adds none, and takes none away."""
    return per_set(stock, "number", among & ~np.isnan(catch_column(stock, "number")))


def by_set_and_species(stock: Stock) -> tuple[list[str], Floats, Floats]:
    """The species' names, and their fish and grams with a row for each set."""
    species = catch_column(stock, "species_id")
    own_ids = np.unique(species)
    names, of_id = np.unique([stock.species_names[own] for own in own_ids.tolist()], return_inverse=True)
    cells = catch_column(stock, "set") * len(names) + of_id[np.searchsorted(own_ids, species)]
    shape = len(stock.sets["id"]), len(names)
    fish, grams = (
        floats(np.bincount(cells, catch_column(stock, name), shape[0] * shape[1])).reshape(shape)
        for name in ("number", "total_g")
    )
    return names.tolist(), fish, grams


def meshes_of(stock: Stock) -> Floats:
    """Those that caught fish, and those that were set and caught none."""
    fished = [
        p["mesh_mm"] for gear in set(stock.sets["gear_id"].tolist()) for p in stock.panels.get(gear, [])
    ]
    caught = catch_column(stock, "mesh_mm")
    return floats(np.union1d(caught[caught > 0], fished))


def panel_areas(stock: Stock, meshes: Floats) -> Floats:
    """The m² of each mesh in each set: 0 where its gear has no such panel, NaN where that is not recorded."""
    areas = np.full((len(stock.sets["id"]), len(meshes)), np.nan)
    for gear_id, panels in stock.panels.items():
        own = {
            panel["mesh_mm"]: (panel["length_m"] or np.nan) * (panel["height_m"] or np.nan)
            for panel in panels
        }
        areas[stock.sets["gear_id"] == gear_id] = [own.get(mesh, 0.0) for mesh in meshes.tolist()]
    return floats(areas * stock.sets["nets"][:, None]).reshape(areas.shape)


def relative_effort(stock: Stock, meshes: Floats) -> Floats | None:
    """By set and mesh, in area and hours as far as they are recorded; None where the panels are not."""
    gears = set(stock.sets["gear_id"].tolist())
    if not gears <= stock.panels.keys():
        return None
    panels = [panel for gear in gears for panel in stock.panels[gear]]
    sizes = [name for name in ("length_m", "height_m") if all(panel[name] for panel in panels)]
    effort = np.zeros((len(stock.sets["id"]), len(meshes)))
    for gear in gears:
        own = {panel["mesh_mm"]: np.prod([panel[name] for name in sizes]) for panel in stock.panels[gear]}
        effort[stock.sets["gear_id"] == gear] = [own.get(mesh, 0.0) for mesh in meshes.tolist()]
    mesh, rows = catch_column(stock, "mesh_mm"), catch_column(stock, "set")
    known = np.isin(mesh, meshes)
    if np.any(effort[rows[known], np.searchsorted(meshes, mesh[known])] == 0):
        return None  # fish from a mesh that their gear is not said to have
    hours = stock.sets["soak_hours"]
    return floats(effort * (stock.sets["nets"] * (hours if np.all(hours > 0) else 1))[:, None]).reshape(
        effort.shape
    )


def rated_sets(stock: Stock) -> tuple[Stock, list[Caution]]:
    """The sets whose catches can be compared: the survey's, and none that was spoiled."""
    warnings = []
    if len(set(stock.sets["purpose"].tolist())) > 1:
        stock = stock.only("survey")
        warnings.append(caution("survey-only"))
    if spoiled := int(stock.sets["spoiled"].sum()):
        stock = stock.in_sets(~stock.sets["spoiled"])
        warnings.append(caution("spoiled-sets", n=spoiled))
    return stock, warnings


def seasons(stock: Stock) -> list[str]:
    """Quarters of the year, 1 to 4, which suit either hemisphere."""
    return [month and str((int(month[5:]) + 2) // 3) for month in stock.sets["month"].tolist()]


def standard_effort(stock: Stock) -> Floats:
    """By set, in 100 m² of net for 12 hours. NaN or 0 where it is not known."""
    own = stock.sets["net_area_m2"] * stock.sets["nets"]
    area = np.where(own > 0, own, panel_areas(stock, meshes_of(stock)).sum(axis=1))
    return floats(area / STANDARD_AREA_M2 * stock.sets["soak_hours"] / STANDARD_HOURS)


def _by_depth(stock: Stock, whole: Catches) -> tuple[dict[str, CatchRate], Stratified | None, list[Caution]]:
    """By the water's strata, or else by bands of 3 m. A stratum includes its shallow edge."""
    depth = stock.sets["depth_m"]
    if np.isnan(depth).all():
        return {}, None, []
    strata = sorted((row["from_m"], row["to_m"], row["area_ha"] or np.nan) for row in stock.strata)
    strata = strata or [(3 * n, 3 * n + 3, np.nan) for n in np.unique(depth[depth >= 0] // 3).tolist()]
    tops, bottoms, areas = floats(strata).T
    stratum = np.searchsorted(tops, depth, "right") - 1
    inside = (stratum >= 0) & (depth <= bottoms[stratum])
    sets = np.bincount(stratum[inside], minlength=len(tops))
    rates = {
        f"{tops[n]:g}–{bottoms[n]:g}": catch_rate(whole.take(inside & (stratum == n)))
        for n in np.flatnonzero(sets)
    }
    if np.isnan(areas).any() or not inside.any():
        return rates, None, []
    own = whole.take(inside)
    means = [
        stratified_mean(catch / effort, stratum[inside], areas)
        for effort in (1, np.where(own.effort > 0, own.effort, np.nan))
        for catch in (own.fish, own.kg)
    ]
    share = float(areas[sets > 0].sum() / areas.sum())
    warnings = [caution("strata-unfished", share=share)] * (0 in sets) + [caution("stratum-one-set")] * (
        1 in sets
    )
    warnings += [caution("sets-outside-strata", n=int((~inside).sum()))] * (not inside.all())
    return rates, Stratified(means[0], means[1], means[2], means[3], share), warnings


def _in_own_unit(stock: Stock, whole: Catches) -> dict[str, OwnRate]:
    units, effort = stock.sets["effort_unit"], stock.sets["effort"]
    return {
        unit or "?": OwnRate(
            *(ratio(catch, np.where(units == unit, effort, 0)) for catch in (whole.fish, whole.kg))
        )
        for unit in np.unique(units[effort > 0]).tolist()
    }


def catch_rates(stock: Stock) -> tuple[Cpue, list[Caution]]:
    stock, warnings = rated_sets(stock)
    meshes, mesh = meshes_of(stock), catch_column(stock, "mesh_mm")
    areas = panel_areas(stock, meshes)
    effort = areas / STANDARD_AREA_M2 * (stock.sets["soak_hours"] / STANDARD_HOURS)[:, None]

    def catches(among: NDArray[np.bool_] | bool, own_effort: Floats) -> Catches:
        fish, grams = (per_set(stock, name, among) for name in ("number", "total_g"))
        return Catches(fish, grams / 1000, own_effort, counted_per_set(stock, among))

    whole = catches(True, standard_effort(stock))
    # A set in which no fish has its mesh recorded would count as a zero for every mesh.
    meshless = per_set(stock, "number", np.isnan(mesh))
    told = (meshless == 0) | (per_set(stock, "number", mesh > 0) > 0)
    if len(meshes) and (n := counted_per_set(stock, np.isnan(mesh)).sum()):
        warnings.append(caution("no-mesh/rates", n=n))
    if len(meshes) > 1 and not set(stock.sets["gear_id"].tolist()) <= stock.panels.keys():
        warnings.append(caution("equal-effort"))
    by_mesh = {
        f"{size:g}": catches(mesh == size, effort[:, n]).take(rows)
        for n, size in enumerate(meshes)
        if (rows := told & (areas[:, n] != 0)).any()
    }
    names, fish, grams = by_set_and_species(stock)
    by_species = {name: Catches(fish[:, n], grams[:, n] / 1000, whole.effort) for n, name in enumerate(names)}
    estimated = catch_column(stock, "estimated") & ~np.isnan(catch_column(stock, "total_g"))
    if estimated.any():
        warnings.append(caution("weights-estimated", n=catch_column(stock, "number")[estimated].sum()))
    groups = {name: stock.sets[name] for name in ("station", "month", "gear", "year")} | {
        "season": seasons(stock)
    }
    rates = cpue(whole.fish, whole.kg, whole.effort, groups, by_mesh, by_species, whole.counted)
    by_depth, stratified, notes = _by_depth(stock, whole)
    return replace(
        rates, by_depth=by_depth, stratified=stratified, by_effort_unit=_in_own_unit(stock, whole)
    ), warnings + notes
