"""The parts of a station report that are about the work as a whole, and not one method."""

from collections import Counter
from collections.abc import Mapping
from datetime import date, timedelta
from itertools import pairwise

import numpy as np

from fieldkit.analysis.by_set import mean_by_set
from fieldkit.analysis.estimate import floats
from fieldkit.analysis.survey.cpue import Cpue
from fieldkit.analysis.survey.length_frequency import sex_ratio
from fieldkit.assessment.effort import counted_per_set, per_set
from fieldkit.assessment.stock import Stock, taken
from fieldkit.cautions import caution
from fieldkit.errors import DataError
from fieldkit.present import blocks as b
from fieldkit.present.blocks import Block, Cell, Latin, Section
from fieldkit.present.digits import number, percent
from fieldkit.records.rules import fate_of
from fieldkit.records.tags import days_at_large, is_recapture
from fieldkit.wording import say

_FLAGS_LISTED = 12


def _monday(day: date) -> date:
    return day - timedelta(days=day.weekday())


def effort(stock: Stock) -> Section:
    sets = stock.sets
    days = np.where(sets["has_week"], sets["date"], np.datetime64("NaT"))
    weeks = np.array([_monday(day) if day else None for day in days.tolist()])
    dated = [week for week in weeks if week]
    span = (max(dated) - min(dated)).days // 7 + 1 if dated else 0
    empty, survey = per_set(stock, "number") == 0, sets["purpose"] == "survey"
    rows: list[list[Cell]] = []
    for station in np.unique(sets["station"]).tolist():
        own = sets["station"] == station
        hours = (sets["soak_hours"] * sets["nets"])[own & survey]
        counts = [
            (own & survey).sum(),
            (own & ~survey).sum() if not survey.all() else None,
            (own & empty).sum(),
            (own & sets["spoiled"]).sum(),
        ]
        net_hours = round(float(hours.sum())) if len(hours) and not np.isnan(hours).any() else None
        rows.append(
            [
                station,
                *(None if n is None else int(n) for n in counts),
                len(set(weeks[own]) - {None}) or None,
                net_hours,
            ]
        )
    columns = [
        "station",
        "survey_sets",
        "boat_days_sampled",
        "empty_sets",
        "spoiled_sets",
        "weeks_fished",
        "net_hours",
    ]
    totals = {"sets": number(len(survey)), "stations": len(rows), "fished": len(set(dated)), "weeks": span}
    fish = number(round(counted_per_set(stock).sum()))
    return Section(
        say("title.effort"),
        [b.text("effort", fish=fish, **totals), b.table("effort-by-station", columns, rows)],
    )


def earlier_periods(now: Cpue, earlier: Mapping[str, Cpue]) -> Section:
    """`earlier` is keyed by the label of each period."""
    if not earlier:
        raise DataError(say("text.no-earlier-sets"))
    rates = dict(sorted(earlier.items()))
    species = sorted(now.by_species, key=lambda name: -now.by_species[name].fish)
    periods = [now, *rates.values()]
    rows: list[list[Cell]] = [
        [Latin(name), *(p.by_species[name].fish_per_set if name in p.by_species else 0 for p in periods)]
        for name in species
    ]
    rows += [[b.label("all"), *(p.fish_per_set for p in periods)]] if len(species) != 1 else []
    meshes = [
        [f"{mesh} mm", *(p.by_mesh[mesh].fish_per_set if mesh in p.by_mesh else None for p in periods)]
        for mesh in now.by_mesh
    ]
    columns = ["this_period", *rates]
    blocks: list[Block] = [
        b.table("earlier-by-species", ["species", *columns], rows),
        b.table("earlier-by-mesh", ["mesh", *columns], meshes),
    ]
    return Section(say("title.earlier-periods"), blocks)


def species_overview(stock: Stock) -> Section:
    measured = {
        name: own[stock.fish["length_cm"][own] > 0] for name, own in stock.rows_by_species(stock.fish).items()
    }
    rows: list[list[Cell]] = []
    for name in sorted(
        (name for name in measured if len(measured[name])), key=lambda name: -len(measured[name])
    ):
        fish = {
            key: stock.fish[key][measured[name]]
            for key in ("length_cm", "weight_g", "sex", "length_type", "set")
        }
        length, weighed = fish["length_cm"], fish["weight_g"] > 0
        ratio = sex_ratio(*(float((fish["sex"] == sex).sum()) for sex in "FM"))
        each = 100 * fish["weight_g"][weighed] / length[weighed] ** 3
        fulton = mean_by_set(each, fish["set"][weighed]) if weighed.any() else None
        sizes: list[Cell] = [float(length.mean()), float(length.min()), float(length.max()), fulton]
        pooled = len(set(fish["length_type"].tolist()) - {""}) < 2
        rows.append(
            [
                Latin(name),
                len(length),
                *(sizes if pooled else [None] * 4),
                ratio.share_female if ratio else None,
            ]
        )
    if not rows:
        raise DataError(say("text.none-measured"))
    columns = ["species", "measured", "mean_length_cm", "shortest_cm", "longest_cm", "fulton", "share_female"]
    return Section(say("title.species-overview"), [b.table("species-overview", columns, rows)])


def tags(stock: Stock) -> Section:
    chosen = set(stock.sets["id"].tolist())
    put_out: Counter[str] = Counter()
    days: dict[str, list[int]] = {}
    kept: Counter[str] = Counter()
    for history in stock.histories:
        species = history[0]["species"]
        put_out[species] += history[0]["set_id"] in chosen and fate_of(history[0]) == "released"
        for earlier, later in pairwise(history):
            if later["set_id"] in chosen and is_recapture(earlier, later):
                days.setdefault(species, []).append(days_at_large(history[0], later))
                kept[species] += fate_of(later) == "kept"
    rows: list[list[Cell]] = [
        [
            Latin(name),
            put_out[name],
            len(days.get(name, [])),
            kept[name],
            float(np.median(floats(days[name]))) if name in days else None,
        ]
        for name in sorted(put_out)
        if put_out[name] or name in days
    ]
    columns = ["species", "tags_put_out", "recaptures", "removed", "days_at_large"]
    return Section(say("title.tags"), [b.table("tags", columns, rows) if rows else b.text("no-tags")])


def quality(stock: Stock) -> Section:
    fish = stock.fish
    flagged = np.flatnonzero(fish["doubt"] != "")
    blocks: list[Block] = [b.text("quality", flagged=number(len(flagged)), conflicts=number(stock.conflicts))]
    if len(fish["id"]):
        known = {name: fish[name] > 0 for name in ("length_cm", "weight_g", "mesh_mm")} | {
            "sex": np.isin(fish["sex"], ["F", "M"])
        }
        blocks.append(
            b.text(
                "completeness",
                n=number(len(fish["id"])),
                **{k: percent(float(v.mean())) for k, v in known.items()},
            )
        )
    shown = taken(fish, flagged[np.argsort(stock.of_fish("date")[flagged], kind="stable")][:_FLAGS_LISTED])
    places = (stock.sets[name][shown["set"]].astype(str).tolist() for name in ("date", "station"))
    rows = zip(*places, map(Latin, stock.names_of(shown)), shown["doubt"].tolist(), strict=True)
    blocks.append(
        b.table(
            "flagged-fish",
            ["date", "station", "species", "query"],
            rows,
            shown=len(shown["id"]),
            n=len(flagged),
        )
    )
    return Section(
        say("title.quality"),
        blocks,
        [*stock.warnings, *([caution("open-conflicts", n=stock.conflicts)] if stock.conflicts else [])],
    )
