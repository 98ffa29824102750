"""What a crew writes down about a simulated fish: its size, tag, sex, maturity and age."""

import itertools
import math
from collections import defaultdict
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fieldkit.records.fields import Record
from fieldkit.simulate.design import Survey
from fieldkit.simulate.lake import Population, ogive

SCALE_INTERCEPT_CM, SCALE_CM_PER_MM = 2.5, 5.0


class Bench:
    def __init__(self, population: Population, survey: Survey, rng: np.random.Generator) -> None:
        self.population, self.lake, self.survey, self.rng = population, population.lake, survey, rng
        self.records: list[Record] = []
        self.tags: dict[int, str] = {}
        self.tag_numbers = itertools.count(1)
        self.shed_at: dict[int, float] = {}
        self.removed: set[int] = set()
        self.unaged: dict[tuple[int, int], list[tuple[int, int, float]]] = defaultdict(list)
        """By year and length class: the record's position, the fish and the time."""

    def handle(self, fish: int, time: float, set_number: int, mesh: float | None, may_tag: bool) -> None:
        """Record one capture. Untagged fish that the survey keeps are too few to thin the lake."""
        if fish in self.removed:
            return
        lake, survey, rng = self.lake, self.survey, self.rng
        length = float(self.population.length(np.array([fish]), time)[0])
        spawning = math.cos(math.tau * (time - (lake.hatching or (0,))[0] + 0.08))
        weight = lake.a * length**lake.b * math.exp(0.03 * spawning + rng.normal(-0.0032, 0.08))
        record: dict[str, Any] = {
            "set": set_number,
            "mesh_mm": mesh,
            "length_cm": self._measure(length),
            "length_type": "TL",
            "weight_g": max(round(weight, 0 if weight > 20 else 1), 0.1),
            "true_age": time - self.population.hatched[fish],
        }
        if time >= self.shed_at.get(fish, math.inf):
            del self.tags[fish], self.shed_at[fish]
        if (
            may_tag
            and fish not in self.tags
            and length > survey.tagged_from_cm
            and rng.random() < survey.tagged_share
        ):
            self._tag(fish, time)
        if fish in self.tags:
            record |= {"tag": self.tags[fish], "fate": "released" if mesh else "kept"}
            self.removed.update([] if mesh else [fish])
        elif mesh:
            record |= self._dissect(fish, record, time, length, spawning)
            if survey.aged_per_class and "age" not in record:
                size = int(record["length_cm"] // survey.aged_class_cm)
                self.unaged[math.floor(time), size].append((len(self.records), fish, time))
        self.records.append(record)

    def age_by_length(self) -> None:
        """Draw each length class's quota from the whole year's catch, so that no month is favoured."""
        for candidates in self.unaged.values():
            for n in self.rng.permutation(len(candidates))[: self.survey.aged_per_class]:
                number, fish, time = candidates[n]
                self.records[number] |= self._read_age(fish, time, number)

    def _measure(self, length: float) -> float:
        survey = self.survey
        read = length + self.rng.normal(0, survey.length_sd_cm)
        if survey.heaped_to_cm and self.rng.random() < survey.heaped_share:
            read = max(round(read / survey.heaped_to_cm), 1) * survey.heaped_to_cm
        return max(round(read, 1), 0.1)

    def _tag(self, fish: int, time: float) -> None:
        survey, rng = self.survey, self.rng
        self.tags[fish] = f"A{next(self.tag_numbers):04d}"
        if survey.shed_at_once and rng.random() < survey.shed_at_once:
            self.shed_at[fish] = time
        elif survey.shed_per_year:
            self.shed_at[fish] = time + rng.exponential(1 / survey.shed_per_year)

    def _dissect(self, fish: int, record: Record, time: float, length: float, spawning: float) -> Record:
        lake, rng = self.lake, self.rng
        found: Record = {"sex": ("F" if self.population.female[fish] else "M") if length > 12 else "U"}
        if rng.random() < self.survey.staged_share:
            mature = rng.random() < ogive(np.array([length]), lake.l50, lake.l95 - lake.l50)[0]
            share = (0.14 if found["sex"] == "F" else 0.06) * (0.55 + 0.45 * spawning) ** 2 * mature + 0.004
            gonad = round(record["weight_g"] * share * math.exp(rng.normal(0, 0.15)), 1)
            found |= {"maturity": "mature" if mature else "immature", "gonad_g": gonad}
        if rng.random() < self.survey.aged_share and length > 2 * SCALE_INTERCEPT_CM:
            found |= self._read_age(fish, time, len(self.records))
            found |= self._measure_scale(fish, record["true_age"], length)
        return found

    def _read_age(self, fish: int, time: float, number: int) -> Record:
        survey, rng, hatched = self.survey, self.rng, self.population.hatched[fish]
        age = time - (math.floor(hatched) if survey.ages_from_january else hatched)
        if survey.misread_share and rng.random() < survey.misread_share:
            error = rng.choice([-1, 1]) * (1 + rng.poisson(age / 20))
            age = max(age + error, age % 1)
        return {
            "age": round(age, 1) if survey.decimal_ages else float(int(age)),
            "age_structure": "scale",
            "envelope": f"S{number:04d}",
        }

    def _measure_scale(self, fish: int, true_age: float, length: float) -> Record:
        """Annuli form on birthdays, so they are left out where they would give away a miscounted age."""
        if self.survey.ages_from_january or self.survey.misread_share:
            return {}
        age = int(true_age)
        birthdays: NDArray[np.float64] = self.population.hatched[fish] + np.arange(1, age + 1)
        lengths = np.append(self.population.length(np.full(age, fish), birthdays), length)
        radii = np.round(
            (lengths - SCALE_INTERCEPT_CM) / SCALE_CM_PER_MM * math.exp(self.rng.normal(0, 0.04)), 2
        )
        if self.lake.t0 > 0 and radii[0] <= 0:  # it had no scales yet on its first birthday
            return {}
        return {"radius_mm": float(radii[-1]), "annuli_mm": radii[:-1].tolist()}
