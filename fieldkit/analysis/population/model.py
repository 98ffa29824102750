"""The model's frame for one set of records: its grids of age and time, and where each parameter stands."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from fieldkit.analysis.estimate import Floats, floats
from fieldkit.analysis.population.observations import Knowledge, Observations
from fieldkit.analysis.population.priors import Prior, Shape, priors
from fieldkit.analysis.population.schooling import lean_sds

ONE_YEAR = 1.1
"""Records that span less are one year, with one F, even across New Year."""
YEAR_CLASS_SD, YEAR_CLASS_STREAK = 0.6, 0.3
F_STEP_SD, F_TREND_SD = 0.07, 0.07
"""Of ln F, a year."""
PANEL_SD = 0.25
LUMPS, LUMP_SD = 8, 0.25
"""A gang of unrecorded meshes catches some sizes better than their neighbours."""
STRETCH_SD = 0.025
"""Of the lengths of one year's fish, since years are good or bad for growth."""
CATCHABILITY_SD, SEASONAL_CATCHABILITY_SD = 0.2, 0.4
LEAST_INDEX_YEARS = 3
MOST_TO_A_SET = 300
"""A set, or a column of a table of classes, is worth no more independent fish than this."""
_AGE_STEP, _OLDEST = 0.026, 90.0


@dataclass(frozen=True)
class Scatter:
    """How much more the records vary than chance would make them. These are found from the fit itself."""

    lengths: float = 1.0
    meshes: float = 1.0
    recaptures: float = 1.0
    year_class_sd: float = YEAR_CLASS_SD
    catchability_sd: float = CATCHABILITY_SD


def model_years(times: Floats) -> Floats:
    """The middle of each year that has its own F."""
    first, last = times.min(), times.max()
    if last - first > ONE_YEAR:
        return floats(np.arange(math.floor(first), math.floor(last) + 1) + 0.5)
    return floats(math.floor(first) + 0.5 if math.floor(first) == math.floor(last) else (first + last) / 2)


class Frame:
    """What every shape of the model shares."""

    def __init__(self, data: Observations, known: Knowledge) -> None:
        self.data, self.known = data, known
        self.mid, self.landed, self.longest = data.mid, data.landed, data.length_at_share(0.995)
        oldest_read = data.ages[:, 2].max(initial=0)
        fine = np.expm1(np.arange(0, math.log1p(max(16.0, 1.2 * oldest_read)), _AGE_STEP))
        self.age_edges = np.append(fine, np.geomspace(fine[-1], max(_OLDEST, 2 * fine[-1]), 16)[1:])
        self.age, self.age_step = (self.age_edges[1:] + self.age_edges[:-1]) / 2, np.diff(self.age_edges)
        first, last = data.times.min(), data.times.max()
        self.years = model_years(data.times)
        self.first_class = math.floor(first - min(max(oldest_read, 7), 25)) - 1
        self.year_classes = math.floor(last) + 2 - self.first_class
        self.lengths = data.counts.sum(axis=1)
        self.effort = np.ones(data.counts.shape[:2]) if data.effort is None else data.effort
        sets = max(len(np.unique(data.sets[:, 0])), len(data.times))
        self.least_dispersion = max(float(data.counts.sum()) / (MOST_TO_A_SET * sets), 1.0)
        self.lean_sds, self.leaning = lean_sds(data)

    def __getstate__(self) -> dict[str, object]:
        """Without the large tables that can be worked out again."""
        return {name: value for name, value in vars(self).items() if not name.startswith("lived_by")}

    def year_of(self, times: Floats) -> NDArray[np.intp]:
        return np.asarray(np.clip(np.round(times - self.years[0]), 0, len(self.years) - 1), dtype=np.intp)

    def _years_lived(self, times: Floats) -> NDArray[np.intp]:
        """By time, age now and earlier age: the year in which a fish was that age, or -1 for one not yet reached."""
        ago = self.age[:, None] - self.age
        return np.where(ago > 0, self.year_of(times[:, None, None] - ago), -1)

    @cached_property
    def lived_by_samples(self) -> NDArray[np.intp]:
        return self._years_lived(self.data.times)

    @cached_property
    def lived_by_years(self) -> NDArray[np.intp]:
        return self._years_lived(self.years)

    @cached_property
    def aged(self) -> tuple[NDArray[np.intp], NDArray[np.intp], NDArray[np.intp]]:
        """The distinct pairs of sample and sex among the aged fish, and each row's pair."""
        ages = self.data.ages
        sexes = ages[:, 4] if ages.shape[1] > 4 else np.zeros(len(ages))
        pairs, of_row = np.unique(
            np.column_stack([ages[:, 0], sexes]).astype(np.intp), axis=0, return_inverse=True
        )
        return pairs[:, 0], pairs[:, 1], of_row.ravel()

    @cached_property
    def ages_read(self) -> tuple[Floats, NDArray[np.intp]]:
        """The distinct ages, and each row's place among them."""
        return np.unique(self.data.ages[:, 2], return_inverse=True)

    @cached_property
    def indexed(self) -> NDArray[np.intp] | None:
        """The year of each catch rate, counted among those that have one. None if they are too few for a trend."""
        samples = self.data.catch_rates[:, 0].astype(np.intp)
        years, of_rate = np.unique(self.year_of(self.data.times[samples]), return_inverse=True)
        return of_rate if len(years) >= LEAST_INDEX_YEARS else None

    @cached_property
    def recapture_cells(self) -> NDArray[np.intp]:
        """By release and sample, the cell in which its recaptures are counted: 0 where it is not yet at large.

        A cell is one sample, a third of the fish by their length at release, and a span of time at large.
        """
        assert self.data.tagging
        time, length, count, sample = self.data.tagging.releases.T
        order = np.argsort(length, kind="stable")
        thirds = np.empty(len(length))
        thirds[order] = np.floor(2.999 * np.cumsum(count[order]) / count.sum())
        times = self.data.times
        span = np.digitize(times - time[:, None], [0.25, 0.5, 1, 2, 4])
        cells = 1 + (np.arange(len(times)) * 3 + thirds[:, None]) * 6 + span
        # Fish need some days to mix, so those caught again in the month of their release do not count.
        at_large = np.floor(times * 12) > np.floor(times[sample.astype(np.intp), None] * 12)
        return np.unique(np.append(0, np.where(at_large, cells, 0)), return_inverse=True)[1][1:].reshape(
            cells.shape
        )


class Model:
    """Parameters are on scales where their priors are normal. Single ones come first, and then the series."""

    def __init__(self, frame: Frame, shape: Shape) -> None:
        self.frame, self.shape, self.data = frame, shape, frame.data
        self.priors = priors(frame.data, frame.known, shape)
        series = {"year_classes": np.full(frame.year_classes, YEAR_CLASS_SD), "leans": frame.lean_sds}
        if len(frame.years) > 1:
            self.priors["f_trend"] = Prior(0, F_TREND_SD)
            series["stretches"] = np.full(len(frame.years), STRETCH_SD)
            series["f_steps"] = np.full(len(frame.years) - 1, F_STEP_SD)
        if "power" in self.priors:
            series["panels"] = np.full(frame.effort.shape[1], PANEL_SD)
        if "falling" in self.priors:
            series["lumps"] = np.full(LUMPS, LUMP_SD)
        if frame.indexed is not None:
            self.priors |= dict.fromkeys(("q_sine", "q_cosine"), Prior(0, SEASONAL_CATCHABILITY_SD))
        self.names = [*self.priors, *(name for name, sds in series.items() for _ in sds)]
        self.index = {name: n for n, name in enumerate(self.priors)}
        self.series = {
            name: slice(first := self.names.index(name), first + len(sds)) for name, sds in series.items()
        }
        self.prior_sd = np.concatenate([[prior.sd for prior in self.priors.values()], *series.values()])
        self.prior_mean = np.zeros(len(self.names))
        self.prior_mean[: len(self.priors)] = [prior.mean for prior in self.priors.values()]
        self.free = np.flatnonzero(self.prior_sd > 0)

    def year_class_precision(self) -> Floats:
        """For an SD of 1. Each year class leans towards the one before it."""
        n = np.arange(self.frame.year_classes)
        return floats(np.linalg.inv(YEAR_CLASS_STREAK ** np.abs(n - n[:, None])))

    def precision(self, scatter: Scatter) -> Floats:
        """Of the free parameters' priors."""
        found = np.diag(np.maximum(self.prior_sd, 1e-9) ** -2.0)
        own = self.series["year_classes"]
        found[own, own] = self.year_class_precision() / scatter.year_class_sd**2
        return floats(found[np.ix_(self.free, self.free)])

    def carried_from(self, other: "Model", x: Floats) -> Floats:
        """The other model's parameters, where this one has them too."""
        found = self.prior_mean.copy()
        for name in self.index.keys() & other.index.keys():
            if self.priors[name].sd:
                found[self.index[name]] = x[other.index[name]]
        for name in self.series.keys() & other.series.keys():
            if len(found[self.series[name]]) == len(x[other.series[name]]):
                found[self.series[name]] = x[other.series[name]]
        return found
