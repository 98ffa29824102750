"""A station's season on a simulated lake: gillnet sets, sampled boat-days, ageing and tagging."""

import math
from dataclasses import dataclass, field
from datetime import date, timedelta

import numpy as np

from fieldkit.records.fields import Record
from fieldkit.simulate import truth
from fieldkit.simulate.design import Survey, retention
from fieldkit.simulate.handling import Bench
from fieldkit.simulate.lake import Lake, Population


@dataclass
class Season:
    lake: Lake
    survey: Survey
    sets: list[Record] = field(default_factory=list)
    fish: list[Record] = field(default_factory=list)
    """Each has in `set` its position in `sets`, and in `true_age` what no station knows."""
    truth: dict[str, float] = field(default_factory=dict)
    """Z, M, F and E are the last year's means among fish longer than 1.2 × `fished_from_cm`."""
    stock_truth: dict[str, float] = field(default_factory=dict)
    """The last year's `spr`, and its mean `biomass_kg` of fish longer than `fished_from_cm`."""
    landings_kg: dict[int, float] = field(default_factory=dict)
    """By calendar year, as reported to the station."""


def simulate(lake: Lake | None = None, survey: Survey | None = None, seed: int = 0) -> Season:
    return _Crew(lake or Lake(), survey or Survey(), np.random.default_rng(seed)).season


class _Crew:
    def __init__(self, lake: Lake, survey: Survey, rng: np.random.Generator) -> None:
        self.lake, self.survey, self.rng = lake, survey, rng
        self.years = survey.span_years
        self.population = Population(lake, self.years + 0.02, rng)
        self.bench = Bench(self.population, survey, rng)
        self.season = Season(lake, survey, fish=self.bench.records)
        self._record_truth()
        if survey.meshes_mm:
            self._set_nets()
        self._sample_boats()
        self.bench.age_by_length()
        self._report_landings()

    def _record_truth(self) -> None:
        lake, population = self.lake, self.population
        months = truth.last_years_lengths(population)
        rates = truth.mortality(population, months)
        self.season.truth = {"linf": lake.linf, "k": lake.k, **rates, "b": lake.b, "l50": lake.l50}
        if self.years > 0.99:
            self.season.truth["yield_kg"] = truth.landed_kg(population, 0)
        self.season.stock_truth = {
            "spr": truth.spr(population),
            "biomass_kg": truth.biomass_kg(population, months),
        }

    def _report_landings(self) -> None:
        sd = self.survey.landings_sd
        if sd is None:
            return
        for year in range(int(self.years + 0.01)):
            reported = truth.landed_kg(self.population, year) * math.exp(self.rng.normal(-(sd**2) / 2, sd))
            self.season.landings_kg[self.survey.year + year] = round(reported, 1)

    def _relative_catchability(self, times: list[float]) -> list[float]:
        """With a mean of 1, so that the nets still catch about `fish`."""
        survey, at = self.survey, np.array(times)
        logs = survey.catchability_swing * np.cos(math.tau * (at - survey.catchability_peak))
        if survey.catchability_sd:
            logs += self.rng.normal(0, survey.catchability_sd, math.ceil(self.years))[at.astype(int)]
        return [float(share) for share in np.exp(logs) / np.exp(logs).mean()]

    def _set_nets(self) -> None:
        survey, population, rng = self.survey, self.population, self.rng
        effort = np.array(survey.panel_lengths_m or [25.0] * len(survey.meshes_mm))[:, None]
        visits = survey.visits()
        times = [time for time, _ in visits]
        # A short survey sees the lake in one season only, so the whole year's mean would mislead.
        gauged = times[:: math.ceil(len(times) / 12)] if survey.years > 1 or survey.first_week else None
        seasons = ((population.alive(t), t) for t in gauged or np.linspace(0, self.years, 6).tolist())
        catchable = np.mean([(effort * retention(survey, population.length(*at))).sum() for at in seasons])
        usual = survey.fish / (catchable * len(visits) * len(survey.stations))
        shares = survey.station_shares or (1.0,) * len(survey.stations)
        for (time, week), relative in zip(visits, self._relative_catchability(times), strict=True):
            catchability = usual * relative
            alive = population.alive(time)
            # Only a few fish come near a net in a week; the rest need not be looked at.
            near = min(1.0, 40 * catchability * effort.sum() * len(survey.stations))
            alive = alive[rng.random(len(alive)) < near]
            length = population.length(alive, time)
            chances = np.cumsum(catchability / near * effort * retention(survey, length), axis=0)
            for station, share in zip(survey.stations, shares, strict=True):
                luck = share * math.exp(rng.normal(-(survey.set_sd**2) / 2, survey.set_sd))
                lean = (np.maximum(length, 1) / (self.lake.linf / 2)) ** rng.normal(0, survey.schooling)
                mesh = (rng.random(len(alive)) > chances * luck * lean).sum(axis=0)
                caught = np.flatnonzero(mesh < len(survey.meshes_mm))
                caught = caught[np.argsort(mesh[caught], kind="stable")]
                number = self._add_set(time, station, "survey")
                for n in caught.tolist():
                    self.bench.handle(
                        int(alive[n]),
                        time,
                        number,
                        float(survey.meshes_mm[mesh[n]]),
                        week < survey.tagging_weeks,
                    )

    def _sample_boats(self) -> None:
        survey, population = self.survey, self.population
        months = round(self.years * 12) if survey.boat_days_sampled else 0
        for month in range(months):
            landed = np.flatnonzero(population.landed & (np.floor(population.died * 12) == month))
            landed = landed[np.argsort(population.died[landed])]
            boat_days = survey.boats * survey.days_fished
            # A month's boat-days follow one another, and each lands the fish that die in its turn.
            turn = np.floor((population.died[landed] * 12 - month) * boat_days)
            for n in range(survey.boat_days_sampled):
                sampled = int((n + 0.5) * boat_days / survey.boat_days_sampled)
                time = (month + (sampled + 0.5) / boat_days) / 12
                number = self._add_set(
                    time,
                    survey.stations[n % len(survey.stations)],
                    "commercial",
                    f"Boat {n % survey.boats + 1}",
                )
                for fish in landed[turn == sampled].tolist():
                    self.bench.handle(fish, time, number, None, may_tag=False)

    def _add_set(self, time: float, station: str, purpose: str, crew: str | None = None) -> int:
        day = date(self.survey.year, 1, 1) + timedelta(days=round(time * 365.25))
        record: Record = {"date": day.isoformat(), "station": station, "purpose": purpose, "crew": crew}
        if purpose == "survey":
            lifted = f"0{self.rng.integers(6, 8)}:{self.rng.choice(['00', '30'])}"
            temperature = round(19 - 6 * math.cos(math.tau * (time - 0.08)) + self.rng.normal(0, 0.6), 1)
            record |= {"nets": 1, "set_time": "17:30", "lift_time": lifted, "temp_c": temperature}
        self.season.sets.append(record)
        return len(self.season.sets) - 1
