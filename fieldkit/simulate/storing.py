"""Putting a simulated season into a file, through the same store as any other."""

import calendar

from fieldkit.assessment.stock import Stock
from fieldkit.assessment.stock_from_file import pick_stock
from fieldkit.records import kinds
from fieldkit.records.rules import clean_values
from fieldkit.simulate.survey import Season
from fieldkit.store import Store, imports, names, writes

WATER, SPECIES, GEAR = "Simulated Reservoir", "Cyprinus carpio", "Survey gillnet"
_READING = ("radius_mm", "annuli_mm")


def store_season(store: Store, season: Season) -> None:
    with store.writing():
        water_id = writes.add(store, kinds.WATER, {"name": WATER, "area_ha": 420, "temp_c": 19})
        species_id = writes.add(
            store, kinds.SPECIES, {"name": SPECIES, "local_name": "Common carp", "code": "CC"}
        )
        for name in season.survey.stations:
            writes.add(store, kinds.STATION, {"water_id": water_id, "name": name})
        store_catch(store, season, store_sets(store, season, water_id), water_id, species_id)


def store_sets(store: Store, season: Season, water_id: int) -> list[int]:
    """With the survey's gear, at stations that are there already."""
    survey = season.survey
    gear_id = writes.add(store, kinds.GEAR, {"name": GEAR, "kind": "gillnet"}) if survey.meshes_mm else None
    for mesh, length in zip(
        survey.meshes_mm, survey.panel_lengths_m or [25] * len(survey.meshes_mm), strict=True
    ):
        writes.add(
            store, kinds.PANEL, {"gear_id": gear_id, "mesh_mm": mesh, "length_m": length, "height_m": 2}
        )
    stations = {name: names.resolve(store, kinds.STATION, name, water_id) for name in survey.stations}
    return [
        writes.add(
            store,
            kinds.SET,
            {name: value for name, value in record.items() if name != "station"}
            | {
                "station_id": stations[record["station"]],
                "gear_id": gear_id if record["purpose"] == "survey" else None,
            },
        )
        for record in season.sets
    ]


def store_catch(
    store: Store,
    season: Season,
    set_ids: list[int],
    water_id: int,
    species_id: int,
    price: float | None = None,
) -> None:
    _store_fish(store, season, set_ids, species_id)
    _store_activity(store, season, water_id, species_id, price)


def _store_activity(
    store: Store, season: Season, water_id: int, species_id: int, price: float | None
) -> None:
    survey = season.survey
    months = {record["date"][:7] for record in season.sets if record["purpose"] == "commercial"}
    for month in sorted(months) if survey.boat_days_known else ():
        days = calendar.monthrange(int(month[:4]), int(month[5:]))[1]
        period = {"water_id": water_id, "first_date": f"{month}-01", "last_date": f"{month}-{days}"}
        writes.add(store, kinds.ACTIVITY, {**period, "boats": survey.boats, "days": survey.days_fished})
    for year, kg in season.landings_kg.items():
        period = {"water_id": water_id, "first_date": f"{year}-01-01", "last_date": f"{year}-12-31"}
        writes.add(
            store,
            kinds.ACTIVITY,
            {**period, "species_id": species_id, "landings_kg": kg, "price_per_kg": price},
        )


def _store_fish(store: Store, season: Season, set_ids: list[int], species_id: int) -> None:
    columns = [name for name in kinds.FISH.fields if any(name in fish for fish in season.fish)]
    rows, readings = [], []
    for seq, fish in enumerate(season.fish):
        values = clean_values(kinds.FISH, {name: fish[name] for name in columns if name in fish})
        rows.append(
            (store.new_id(), set_ids[fish["set"]], species_id, seq, *(values.get(name) for name in columns))
        )
        if "radius_mm" in fish:
            reading = clean_values(kinds.READING, {name: fish[name] for name in _READING})
            readings.append(
                (writes.key_id(kinds.READING, {"fish_id": rows[-1][0]}), rows[-1][0], *reading.values())
            )
    imports.insert_many(store, kinds.FISH, ["id", "set_id", "species_id", "seq", *columns], rows, len(rows))
    imports.insert_many(store, kinds.READING, ["id", "fish_id", *_READING], readings, len(readings))


def as_stock(season: Season) -> Stock:
    with Store.in_memory(simulated=True) as store:
        store_season(store, season)
        return pick_stock(store)
