"""Each set's catch beside its effort."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from fieldkit.analysis.cpue import Catches, Cpue, cpue
from fieldkit.analysis.estimate import Floats, floats
from fieldkit.assessment.stock import Stock
from fieldkit.cautions import Caution, caution

STANDARD_AREA_M2, STANDARD_HOURS = 100, 12


def catch_column(stock: Stock, name: str) -> NDArray[Any]:
    return np.concatenate([part[name] for part in (stock.fish, stock.counts, stock.classes)])


def per_set(stock: Stock, name: str, among: NDArray[np.bool_] | bool = True) -> Floats:
    """The sum of `number` or `total_g` in each set."""
    values = np.where(among, catch_column(stock, name), 0)
    return floats(np.bincount(catch_column(stock, "set"), values, len(stock.sets["id"])))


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


def catch_rates(stock: Stock) -> tuple[Cpue, list[Caution]]:
    warnings = []
    if len(set(stock.sets["purpose"].tolist())) > 1:
        stock = stock.only("survey")
        warnings.append(caution("survey-only"))
    if spoiled := int(stock.sets["spoiled"].sum()):
        stock = stock.in_sets(~stock.sets["spoiled"])
        warnings.append(caution("spoiled-sets", n=spoiled))
    meshes, mesh = meshes_of(stock), catch_column(stock, "mesh_mm")
    areas = panel_areas(stock, meshes)
    effort = areas / STANDARD_AREA_M2 * (stock.sets["soak_hours"] / STANDARD_HOURS)[:, None]

    def catches(among: NDArray[np.bool_] | bool, own_effort: Floats) -> Catches:
        return Catches(per_set(stock, "number", among), per_set(stock, "total_g", among) / 1000, own_effort)

    own_area = (
        stock.sets["net_area_m2"]
        * stock.sets["nets"]
        / STANDARD_AREA_M2
        * stock.sets["soak_hours"]
        / STANDARD_HOURS
    )
    whole = catches(True, np.where(own_area > 0, own_area, effort.sum(axis=1)))
    # A set in which no fish has its mesh recorded would count as a zero for every mesh.
    meshless = per_set(stock, "number", np.isnan(mesh))
    told = (meshless == 0) | (per_set(stock, "number", mesh > 0) > 0)
    if len(meshes) and np.nansum(meshless):
        warnings.append(caution("no-mesh/rates", n=np.nansum(meshless)))
    if len(meshes) > 1 and not set(stock.sets["gear_id"].tolist()) <= stock.panels.keys():
        warnings.append(caution("equal-effort"))
    by_mesh = {
        f"{size:g}": catches(mesh == size, effort[:, n]).take(rows)
        for n, size in enumerate(meshes)
        if (rows := told & (areas[:, n] != 0)).any()
    }
    species = stock.names_of({"species_id": catch_column(stock, "species_id")})
    by_species = {name: catches(species == name, whole.effort) for name in sorted(set(species.tolist()))}
    estimated = catch_column(stock, "estimated") & ~np.isnan(catch_column(stock, "total_g"))
    if estimated.any():
        warnings.append(caution("weights-estimated", n=catch_column(stock, "number")[estimated].sum()))
    groups = {name: stock.sets[name] for name in ("station", "month", "gear")}
    return cpue(whole.fish, whole.kg, whole.effort, groups, by_mesh, by_species), warnings
