"""Choosing a stock from a file, and making its records fit to analyse."""

from collections import defaultdict
from dataclasses import replace
from datetime import date

import numpy as np

from fieldkit.assessment.flags import JUDGED_BY, size_doubts
from fieldkit.assessment.raising import raise_to_catch
from fieldkit.assessment.stock import Stock, taken
from fieldkit.cautions import Caution, caution
from fieldkit.errors import DataError, listed
from fieldkit.records import kinds
from fieldkit.records.dates import soak_hours, stray_days
from fieldkit.records.fields import Record
from fieldkit.records.length_types import conversion
from fieldkit.records.rules import fault_of
from fieldkit.store import Store, extract, listing, names
from fieldkit.store.conflicts import open_conflicts
from fieldkit.store.extract import Columns
from fieldkit.store.selection import Selection
from fieldkit.store.tagging import tag_histories
from fieldkit.wording import say

WATER_READINGS = ("temp_c", "secchi_m", "oxygen_mg_l", "ph", "conductivity_us_cm", "water_level_m")
SET_NUMBERS = (*WATER_READINGS, "depth_m", "net_area_m2", "net_length_m", "effort", "latitude", "longitude")
_LEAST_DAYS = {"month": 28, "year": 365}


def pick_stock(
    store: Store, selection: Selection | None = None, all_species: bool = False, numbers_only: bool = False
) -> Stock:
    """The stock that `selection` means. A water or species need not be named where the data hold one.

    With `numbers_only`, single fish may come as counts, which is far quicker.
    """
    with store.reading():
        chosen = (selection or Selection()).resolved(store)
        sex = chosen.pop("sex", None)
        sets = _settle_choice(store, chosen, all_species)
        sets, strays = _without_strays(store, sets)
        sets, coarse = _dated_finely_enough(chosen, sets)
        stock = replace(_load(store, chosen, sets, numbers_only), warnings=strays + coarse)
    narrowed = [name for name in ("station", "gear") if f"{name}_id" in chosen] + ["sex"] * bool(sex)
    stock = _prepared(_without_impossible(replace(stock, narrowed=tuple(narrowed), sex=sex)))
    if sex:
        fish, classes = (
            taken(c, np.where(c["sex"] == "", "U", c["sex"]) == sex) for c in (stock.fish, stock.classes)
        )
        histories = [
            history for history in stock.histories if any(capture["sex"] == sex for capture in history)
        ]
        left_out = [caution("unsexed-counts")] if len(stock.counts["id"]) else []
        counts = taken(stock.counts, np.zeros(len(stock.counts["id"]), dtype=bool))
        stock = replace(
            stock,
            fish=fish,
            classes=classes,
            counts=counts,
            histories=histories,
            warnings=stock.warnings + left_out,
        )
    return stock


def one_species(whole: Stock, name: str) -> Stock:
    """From a stock of all species and both sexes, the catch, activity and settings of one."""
    species = whole.every_species[name]
    own_ids = [own for own, called in whole.species_names.items() if called == name]
    fish, counts, classes = (
        taken(part, np.isin(part["species_id"], own_ids))
        for part in (whole.fish, whole.counts, whole.classes)
    )
    return _prepared(
        replace(
            whole,
            species=species,
            fish=fish,
            counts=counts,
            classes=classes,
            settings=next((row for row in whole.every_settings if row["species_id"] == species["id"]), {}),
            activity=[row for row in whole.activity if row["species_id"] in (None, species["id"])],
            histories=[history for history in whole.histories if history[0]["species_id"] == species["id"]],
        )
    )


def _prepared(stock: Stock) -> Stock:
    """In one type of length, with unlikely fish flagged, and raised to the catch."""
    if stock.species:
        stock = _in_one_length_type(stock)
    for name, own in stock.rows_by_species(stock.fish).items():
        sizes = {column: stock.fish[column][own] for column in JUDGED_BY}
        stock.fish["doubt"][own] = size_doubts(sizes, stock.every_species[name])
    return raise_to_catch(stock)


def _settle_choice(store: Store, chosen: Record, all_species: bool) -> list[Record]:
    sets = listing.live_sets(store, chosen)
    if not sets:
        raise DataError(say("error.no-sets-chosen" if chosen else "error.no-sets", name=store.name))
    waters = {found["water_id"]: found["water"] for found in sets}
    if len(waters) > 1 or ("species_id" not in chosen and not all_species):
        holdings = extract.holdings(store, chosen)
        waters = {holding.water_id: holding.water for holding in holdings} or waters
        if len(waters) > 1:
            raise DataError(say("error.several-waters", name=store.name, waters=listed(waters.values())))
        if not all_species and not holdings:
            raise DataError(say("error.no-fish-chosen" if chosen else "error.no-fish", name=store.name))
        if not all_species and len(holdings) > 1:
            species = listed((holding.species for holding in holdings), 40)
            raise DataError(say("error.several-species", name=store.name, species=species))
        if not all_species:
            chosen["species_id"] = holdings[0].species_id
    chosen["water_id"] = next(iter(waters))
    return [found for found in sets if found["water_id"] == chosen["water_id"]]


def _without_strays(store: Store, sets: list[Record]) -> tuple[list[Record], list[Caution]]:
    """One set of 2099 would otherwise be the latest year, and the only one assessed."""
    days = stray_days(found["date"] or "" for found in sets)
    strays = [s for s in sets if s["date"] in days and not store.get(kinds.SET, s["id"])["confirmed"]]
    if not strays:
        return sets, []
    warning = caution(
        "stray-sets", n=len(strays), dates=listed(sorted({found["date"] for found in strays}), 5)
    )
    return [found for found in sets if found not in strays], [warning]


def _dated_finely_enough(chosen: Record, sets: list[Record]) -> tuple[list[Record], list[Caution]]:
    """A set that is known only by its year is stored as of 1 July, but is not July's."""
    first, last = (_day(chosen.get(end)) for end in ("since", "until"))
    days = (last - first).days + 1 if first and last else _LEAST_DAYS["year"]
    fine = [found for found in sets if _LEAST_DAYS.get(found["date_precision"], 0) <= days]
    if len(fine) == len(sets):
        return sets, []
    warning = caution("coarse-sets", n=len(sets) - len(fine))
    if not fine:
        raise DataError(warning.message)
    return fine, [warning]


def _day(text: str | None) -> date | None:
    try:
        return date.fromisoformat(text or "")
    except ValueError:
        return None


def _set_columns(sets: list[Record]) -> Columns:
    days = [_day(found["date"]) for found in sets]
    hours = [soak_hours(found) for found in sets]
    return {
        **{
            name: np.array([found[name] or 0 for found in sets], dtype=np.int64) for name in ("id", "gear_id")
        },
        **{
            name: np.array([found[name] or "" for found in sets], dtype=str)
            for name in ("station", "gear", "purpose", "effort_unit")
        },
        "date": np.array(days, dtype="datetime64[D]"),
        "month": np.array(
            [
                d.isoformat()[:7] if d and s["date_precision"] != "year" else ""
                for d, s in zip(days, sets, strict=True)
            ],
            dtype=str,
        ),
        "year": np.array([str(day.year) if day else "" for day in days], dtype=str),
        "has_week": np.array([found["date_precision"] not in _LEAST_DAYS for found in sets]),
        "spoiled": np.array([bool(found["spoiled"]) for found in sets]),
        "nets": np.array([found["nets"] or 1 for found in sets], dtype=float),
        "soak_hours": np.array(hours, dtype=float),
        **{name: np.array([found[name] for found in sets], dtype=float) for name in SET_NUMBERS},
    }


def _load(store: Store, chosen: Record, set_rows: list[Record], numbers_only: bool) -> Stock:
    water_id, species_id = chosen["water_id"], chosen.get("species_id")
    sets = _set_columns(set_rows)
    by_id = np.argsort(sets["id"])
    counts, classes = (extract.catch_columns(store, kind, chosen) for kind in (kinds.COUNT, kinds.CLASS))
    # A catch that was only weighed takes its number from the single fish's weights.
    tallied = numbers_only and not np.isnan(counts["count"]).any()
    fish = extract.catch_columns(store, kinds.FISH, chosen | {"until": ""} if tallied else chosen)
    catch = [fish, extract.fish_as_counts(store, chosen, counts) if tallied else counts, classes]
    catch = [
        taken(columns, known) if not (known := np.isin(columns["set_id"], sets["id"])).all() else columns
        for columns in catch
    ]
    for columns in catch:
        columns["set"] = by_id[np.searchsorted(sets["id"], columns.pop("set_id"), sorter=by_id)]
    catch[0]["doubt"] = np.full(len(catch[0]["id"]), "", dtype=object)
    panels = defaultdict(list)
    for panel in listing.records(store, "panel"):
        panels[panel["gear_id"]].append(panel)
    stock = Stock(
        next(water for water in names.named(store, kinds.WATER) if water["id"] == water_id),
        next((species for species in names.named(store, kinds.SPECIES) if species["id"] == species_id), {}),
        sets,
        catch[0],
        catch[1],
        catch[2],
        settings=next(iter(listing.records(store, "settings", water_id=water_id, species_id=species_id)), {}),
        panels=dict(panels),
        activity=_activity(
            store, {name: chosen[name] for name in ("water_id", "species_id") if name in chosen}
        ),
        every_species={species["name"]: species for species in names.named(store, kinds.SPECIES)},
        every_settings=listing.records(store, "settings", water_id=water_id),
        readings=[row for row in extract.readings(store, catch[0]["id"]) if not fault_of(kinds.READING, row)],
        ageings=extract.ageings(store, catch[0]["id"]),
        histories=[
            h
            for h in ([] if numbers_only else tag_histories(store, water_id))
            if species_id in (None, h[0]["species_id"])
        ],
        published=listing.records(store, "published", species_id=species_id) if species_id else [],
        strata=listing.records(store, "stratum", water_id=water_id),
        species_names=names.species_names(store),
        period=(chosen.get("since"), chosen.get("until")),
        simulated=store.simulated,
        stored=store.path is not None,
    )
    return replace(stock, conflicts=_conflicts_in(store, stock))


def _activity(store: Store, chosen: Record) -> list[Record]:
    gears, sites = (
        {row["id"]: row["name"] for row in names.named(store, kind)} for kind in (kinds.GEAR, kinds.STATION)
    )
    return [
        row | {"gear": gears.get(row["gear_id"], ""), "site": sites.get(row["station_id"], "")}
        for row in listing.records(store, "activity", **chosen)
    ]


def _conflicts_in(store: Store, stock: Stock) -> int:
    disputed = open_conflicts(store)
    if not disputed:
        return 0
    sets = set(stock.sets["id"].tolist())
    own = {"water_id": stock.water["id"], "species_id": stock.species.get("id")}
    leaders = names.canonical_ids(store, kinds.SPECIES) | names.canonical_ids(store, kinds.WATER)

    def concerns(kind: kinds.Kind, row: Record) -> bool:
        row = (store.find(kinds.FISH, row["fish_id"]) or {}) if kind is kinds.READING else row
        ids = {**row, f"{kind.name}_id": row.get("id")}
        if kind is kinds.PROTOCOL or (
            "set_id" in ids and ids["set_id"] not in sets and not row.get("deleted")
        ):
            return False
        return all(
            wanted is None or leaders.get(ids.get(name) or 0, wanted) == wanted
            for name, wanted in own.items()
        )

    return sum(concerns(kind, row) for kind, row, _ in disputed)


def _without_impossible(stock: Stock) -> Stock:
    """A merge or another program can leave values that no check would have let in."""
    blanked = 0
    for kind, columns in zip(kinds.CATCH_KINDS, (stock.fish, stock.counts, stock.classes), strict=True):
        for name, definition in kind.fields.items():
            if definition.type in ("real", "int") and name in columns:
                values = columns[name]
                low = values <= 0 if definition.least is None else values < definition.least
                impossible = low | (values > definition.most)
                if impossible.any():
                    values[impossible] = np.nan
                blanked += int(impossible.sum())
    sound = stock.classes["lower_cm"] < stock.classes["upper_cm"]
    blanked += int((~sound).sum())
    warnings = [caution("impossible-values", n=blanked)] if blanked else []
    return replace(stock, classes=taken(stock.classes, sound), warnings=stock.warnings + warnings)


def _in_one_length_type(stock: Stock) -> Stock:
    """Convert to the species' own length type by its stated conversions; never pool without one."""
    parts = [(stock.fish, ("length_cm",)), (stock.classes, ("lower_cm", "upper_cm"))]
    types = {
        t for columns, sizes in parts for t in set(columns["length_type"][columns[sizes[0]] >= 0].tolist())
    }
    stated = sorted(types - {""})
    target = stock.species["length_type"] or max(stated, default="")
    warnings: list[Caution] = [caution("length-type-assumed", type=target)] if stated and "" in types else []
    histories = stock.histories
    for other in (name for name in stated if name != target):
        line = conversion(stock.species, other, target)
        if line is None:
            record_id = kinds.SPECIES.public_id(stock.species["id"])
            fault = say(
                "error.length-types",
                species=stock.species["name"],
                other=other,
                target=target,
                id=record_id,
                other_type=(other if other != "TL" else target).lower(),
            )
            return replace(stock, length_fault=fault)
        for columns, sizes in parts:
            for name in sizes:
                columns[name] = np.where(
                    columns["length_type"] == other, line[0] + line[1] * columns[name], columns[name]
                )
        histories = [
            [
                c | {"length_cm": line[0] + line[1] * c["length_cm"]}
                if c["length_type"] == other and c["length_cm"]
                else c
                for c in h
            ]
            for h in histories
        ]
        warnings.append(
            caution("lengths-converted", source=other, target=target, intercept=line[0], slope=line[1])
        )
    return replace(stock, length_type=target or None, histories=histories, warnings=stock.warnings + warnings)
