"""A stock's records as the observations of the population model."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from fieldkit.analysis.estimate import Floats, floats
from fieldkit.analysis.frequency import class_of, coarse_grid
from fieldkit.analysis.population.observations import FEMALE, MALE, Observations
from fieldkit.analysis.survey.length_frequency import round_step
from fieldkit.assessment.effort import counted_per_set, meshes_of, per_set, relative_effort
from fieldkit.assessment.lengths import Lengths
from fieldkit.assessment.stock import Stock, taken
from fieldkit.assessment.tag_records import growth_rows, releases_and_recaptures, set_times
from fieldkit.cautions import Caution, caution
from fieldkit.errors import listed

MOST_CLASSES = 65
MOST_MESHES = 16
LEAST_MESH_SHARE = 0.5
"""Meshes are used when at least this share of the measured fish have one."""
MOST_SAMPLES, MOST_YEARS = 60, 30
LEAST_OF_A_FLEET = 30
"""Fewer lengths from the survey, or from the landings, cannot show how it selects."""
_MOST_SEXED_SAMPLES = 16
_LEAST_GEAR_SHARE = 0.05
_STRAY = 1e-6


def _rounded_to(lengths: Floats) -> float:
    """The coarsest step on which nearly all the lengths fall."""
    steps = (5, 2.54, 2.5, 2, 1, 0.5, 0.254, 0.1)
    return next((s for s in steps if np.mean(np.abs(lengths / s - np.round(lengths / s)) < 1e-3) > 0.9), 0.0)


def _classes(stock: Stock, width: float | None) -> tuple[Lengths, slice]:
    """Finer than for a histogram, and reaching past the longest fish, since finding none there says something.

    Also returns the classes to be used.
    """
    measured = stock.fish["length_cm"][stock.fish["raised"] > 0]
    if len(measured) and not len(stock.classes["id"]):
        step = _rounded_to(measured)
        step, edge = coarse_grid(measured) or (step, -step / 2)
        width = width or round_step(float(np.percentile(measured, 99.8)), MOST_CLASSES)
        width = step * max(round(width / step), 1) if step else width
        # A length written as 20 is one of 19.5 to 20.5, so the edges fall between the written values.
        shortest = max(np.floor(0.85 * measured.min() / width), 1 if measured.min() > width else 0)
        edges = np.maximum(
            np.arange(shortest, 1.15 * measured.max() / width + 2) * width + (edge % -step if step else 0), 0
        )
        return Lengths(stock, edges=edges), slice(0, len(edges) - 1)
    lengths = Lengths(stock, width)
    frequency = lengths.frequency()
    first = frequency.occupied().start
    if frequency.plus_group:
        return lengths, slice(first, len(frequency.counts) - 1)
    step, longest = lengths.edges[-1] - lengths.edges[-2], frequency.trimmed().edges[-1]
    edges = np.append(lengths.edges, lengths.edges[-1] + step * np.arange(1, 0.15 * longest / step + 1))
    return Lengths(stock, edges=edges), slice(
        first, max(int(np.searchsorted(edges, 1.15 * longest)) - 1, first + 1)
    )


def _without_giants(stock: Stock) -> tuple[Stock, list[Caution]]:
    """One length typed ten times too long would stretch the classes over empty water."""
    lengths = stock.fish["length_cm"]
    if np.sum(lengths > 0) <= 50 or not (giants := lengths > 2 * np.nanpercentile(lengths, 98)).any():
        return stock, []
    return replace(stock, fish=taken(stock.fish, ~giants)), [caution("giants", n=int(giants.sum()))]


def _measured(stock: Stock) -> Floats:
    """By set, the fish of the length sample."""
    in_sample = [
        stock.fish["raised"] > 0,
        np.zeros(len(stock.counts["id"]), bool),
        stock.classes["count"] > 0,
    ]
    return per_set(stock, "number", np.concatenate(in_sample))


def latest_years(stock: Stock) -> tuple[Stock, list[Caution]]:
    """Years with lengths are counted, so a lake that is surveyed every third year keeps its surveys."""
    years = np.unique(stock.sets["year"][_measured(stock) > 0])
    if len(years) <= MOST_YEARS:
        return stock, []
    since = f"{years[-MOST_YEARS]}-01-01"
    latest = replace(stock.in_sets(stock.sets["year"] >= years[-MOST_YEARS]), period=(since, stock.period[1]))
    return latest, [caution("latest-years", years=MOST_YEARS, since=since)]


def _fitted_sets(stock: Stock) -> Stock:
    sound = stock.in_sets(~stock.sets["spoiled"])
    stock = sound if sound.has_lengths() else stock
    fleet = (stock.sets["purpose"] == "commercial").astype(np.intp)
    fish = np.bincount(fleet, _measured(stock), 2)
    return stock.in_sets((fish[fleet] >= LEAST_OF_A_FLEET) | (fleet == fish.argmax()))


@dataclass(frozen=True)
class _Samples:
    times: Floats
    landed: NDArray[np.bool_]
    of_set: NDArray[np.intp]
    """A set with no measured fish goes to the nearest sample of its fleet, or has -1 if none is near."""


def _samples(stock: Stock, fish: Floats) -> _Samples:
    """One for each month and fleet, in order of time. Over many years, months are pooled to keep them few."""
    times, landed, filled = set_times(stock), stock.sets["purpose"] == "commercial", fish > 0
    months = np.where(
        np.isnat(stock.sets["date"]), 0, stock.sets["date"].astype("datetime64[M]").astype(np.int64)
    )
    for pooled in (1, 2, 3, 4, 6, 12):
        keys, codes = np.unique((months // pooled * 2 + landed)[filled], return_inverse=True)
        if len(keys) <= MOST_SAMPLES:
            break
    middles = np.bincount(codes, (fish * times)[filled]) / np.bincount(codes, fish[filled])
    order = np.argsort(middles, kind="stable")
    middles, of_landings = middles[order], keys[order] % 2 == 1
    apart = np.abs(times[:, None] - middles) + (landed[:, None] != of_landings)
    of_set = np.where(apart.min(axis=1) < 0.25, apart.argmin(axis=1), -1)
    of_set[filled] = np.argsort(order)[codes]
    return _Samples(floats(middles), of_landings, of_set)


def _panels(stock: Stock, lengths: Lengths) -> tuple[Floats | None, NDArray[np.intp], list[Caution]]:
    """The survey's meshes, and each row's place among them: 0 for the landings, and -1 where it is unknown."""
    surveyed, mesh = lengths.of_sets("purpose") != "commercial", lengths.column("mesh_mm")
    meshes = meshes_of(stock.in_sets(stock.sets["purpose"] != "commercial"))
    known, unknown = (lengths.measured[surveyed & own].sum() for own in (mesh > 0, ~(mesh > 0)))
    if not known or known < LEAST_MESH_SHARE * (known + unknown):
        return None, np.zeros(len(mesh), dtype=np.intp), []
    if len(meshes) > MOST_MESHES:
        too_many = caution("no-meshes/too-many", n=len(meshes), most=MOST_MESHES)
        return None, np.zeros(len(mesh), dtype=np.intp), [too_many]
    panel = np.where(surveyed, np.where(mesh > 0, np.searchsorted(meshes, mesh), -1), 0)
    return meshes, panel, [caution("no-mesh", n=unknown)] * bool(unknown)


def _pooled_gears(stock: Stock, by_mesh: bool) -> list[Caution]:
    """Each fleet has one selection curve, which only a survey's meshes can share out among its gears."""
    fish, landed = _measured(stock), stock.sets["purpose"] == "commercial"
    pooled: list[str] = []
    for fleet in [landed] if by_mesh else [landed, ~landed]:
        gears, codes = np.unique(stock.sets["gear"][fleet], return_inverse=True)
        telling = gears[
            (np.bincount(codes, fish[fleet]) > _LEAST_GEAR_SHARE * fish[fleet].sum()) & (gears != "")
        ]
        pooled += telling.tolist() if len(telling) > 1 else []
    return [caution("several-gears/assessment", gears=listed(pooled))] if pooled else []


def _efforts(stock: Stock, samples: _Samples, meshes: Floats | None) -> tuple[Floats | None, Floats]:
    """By sample and mesh, where the panels are recorded; and the rows of `Observations.catch_rates`."""
    own = (stock.sets["purpose"] != "commercial") & (samples.of_set >= 0)
    survey, sample, n = stock.in_sets(own), samples.of_set[own], len(samples.times)
    by_mesh = None if meshes is None else relative_effort(survey, meshes)
    if by_mesh is None:
        sizes = [survey.sets[name] for name in ("soak_hours", "net_area_m2", "effort")]
        effort = np.prod([survey.sets["nets"], *(size for size in sizes if np.all(size > 0))], axis=0)
    else:
        effort = by_mesh.sum(axis=1)
    caught = counted_per_set(survey)
    sets, fish, fished = (np.bincount(sample, values, n) for values in (None, caught, effort))
    squares = np.bincount(sample, (caught - effort * (fish / (fished + _STRAY))[sample]) ** 2, n)
    # Few sets show little of how catches vary, so they are helped out by a set with the usual CV of 1.
    variance = fish + sets * (squares + (fish / np.maximum(sets, 1)) ** 2) / np.maximum(sets, 1)
    rates = np.column_stack([np.arange(n), fish, fished, variance])[(fish > 0) & (fished > 0)]
    # With one "set" to a sample it is a table of lengths, whose totals say only how many were measured.
    rates = rates if len(sample) >= 1.5 * len(rates) else rates[:0]
    if by_mesh is None:
        return None, floats(rates)
    table = np.column_stack([np.bincount(sample, column, n) for column in by_mesh.T])
    return floats(np.where(samples.landed[:, None], 1, table)), floats(rates)


def observations(stock: Stock, width: float | None = None) -> tuple[Observations, list[Caution]]:
    stock, warnings = _without_giants(stock)
    sampled = _fitted_sets(stock)
    lengths, classes = _classes(sampled, width)
    meshes, panel, unmeshed = _panels(sampled, lengths)
    n_sets, n_meshes, of_row = (
        len(sampled.sets["id"]),
        1 if meshes is None else len(meshes),
        lengths.column("set"),
    )
    used = (panel >= 0) & (lengths.raised > 0)
    groups, group = np.unique((of_row * n_meshes + panel)[used], return_inverse=True)
    codes = np.full(len(panel), -1)
    codes[used] = group
    rows, (sets, panels) = lengths.table(codes, len(groups))[:, classes], np.divmod(groups, n_meshes)
    samples = _samples(sampled, floats(np.bincount(sets, rows.sum(axis=1) + _STRAY, n_sets)))
    sample, edges = samples.of_set[sets], lengths.edges[classes.start : classes.stop + 1]
    # Raising gives the right shape, but no more information than the fish that were measured.
    measured, raised = (
        np.bincount(samples.of_set[of_row[used]], own[used]) for own in (lengths.measured, lengths.raised)
    )
    rows = rows * (measured / raised)[sample, None]
    counts = np.zeros((len(samples.times), n_meshes, rows.shape[1]))
    np.add.at(counts, (sample, panels), rows)
    row, column = np.nonzero(rows)
    cells = np.column_stack([sets[row], sample[row], panels[row] * rows.shape[1] + column, rows[row, column]])
    effort, rates = _efforts(sampled, samples, meshes)
    data = Observations(
        edges, samples.times, counts, meshes, effort, cells, commercial=samples.landed, catch_rates=rates
    )
    tagging = releases_and_recaptures(stock, sampled, samples.of_set, data)
    data = replace(data, ages=_ages(stock, data), tags=growth_rows(stock), tagging=tagging)
    return data, warnings + lengths.warnings() + unmeshed + _pooled_gears(sampled, meshes is not None)


def _ages(stock: Stock, data: Observations) -> Floats:
    """Each aged fish goes to the sample nearest in time. Age given length is unbiased however the fish were picked."""
    fish = stock.fish
    where = class_of(np.nan_to_num(fish["length_cm"]), data.edges)
    aged = (fish["age"] >= 0) & (fish["length_cm"] > 0) & (where >= 0) & (where < len(data.edges) - 1)
    sample = np.abs(set_times(stock)[:, None] - data.times).argmin(axis=1)[fish["set"][aged]]
    sex = FEMALE * (fish["sex"][aged] == "F") + MALE * (fish["sex"][aged] == "M")
    if min(np.sum(sex == FEMALE), np.sum(sex == MALE)) < 15 or len(np.unique(sample)) > _MOST_SEXED_SAMPLES:
        sex = 0 * sex
    age = fish["age"][aged]
    age = (
        np.round(age, 1)
        if np.mean(np.append(age % 1 > 0, 0)) > 0.5 and len(np.unique(age % 1)) > 1
        else np.floor(age)
    )
    rows, n = np.unique(np.column_stack([sample, where[aged], age, sex]), axis=0, return_counts=True)
    return floats(np.column_stack([rows[:, :3], n, rows[:, 3]]))
