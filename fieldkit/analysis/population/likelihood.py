"""How likely each kind of record is, given the population. The numbers are those of docs/population-model.md."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from fieldkit.analysis.estimate import Floats, floats
from fieldkit.analysis.population.cached_parts import part
from fieldkit.analysis.population.dynamics import Population, normal_below
from fieldkit.analysis.population.model import Model, Scatter
from fieldkit.analysis.population.priors import LC_SHARE, LC_SHARE_SD, PREDICTED_M_SD, from_studies, m_prior

STRAY_LENGTHS, STRAY_AGES = 0.0003, 0.01
"""The shares of records that may be simply wrong, so that no single fish can pull the fit far."""
MOST_AGES = 1000
"""More are worth only so many, since the same readers made the same mistakes in all."""
GIVEN_Z_SD = 0.005


class Likelihood(Population):
    @part
    def log_lengths(self) -> Floats:
        """(16) ln of the fish expected in each sample and class, given the sample's total."""
        shares = self.catchable / self.catchable.sum(axis=1, keepdims=True)
        shares = (1 - STRAY_LENGTHS) * shares + STRAY_LENGTHS / shares.shape[1]
        return floats(np.log(shares * (self.frame.lengths.sum(axis=1, keepdims=True) + 1e-9)).ravel())

    def mesh_shares(self) -> Floats:
        """By survey sample, mesh and class: how the fish of a class fall among the meshes."""
        effort = self.frame.effort[~self.frame.landed, :, None]
        shares = effort * self.retention
        shares = shares / shares.sum(axis=1, keepdims=True)
        return floats(
            (1 - STRAY_LENGTHS) * shares + STRAY_LENGTHS * effort / effort.sum(axis=1, keepdims=True)
        )

    @part
    def log_meshes(self) -> Floats:
        """(17) ln of the fish expected in each mesh and class, given the class's total."""
        lengths = self.frame.lengths[~self.frame.landed, None]
        return floats(np.log((self.mesh_shares() * lengths).sum(axis=0) + 1e-9).ravel())

    @part
    def rings(self) -> Floats:
        """(18) By aged sample, number of rings and true age. The offset takes up t₀ and a missed first ring."""
        frame = self.frame
        samples, of_pair = np.unique(frame.aged[0], return_inverse=True)
        times, offset = self.data.times[samples], np.full(len(samples), self["age_offset"])
        if self.model.shape.calendar_ages:
            offset += 1 - (self.clock(times) - self.clock(np.floor(times)))
        counts = np.arange(1, self.data.ages[:, 2].max() + 3)[:, None]
        blur = np.hypot(frame.age_step / math.sqrt(12), 0.03)
        fewer = normal_below((counts - frame.age - offset[:, None, None]) / blur)
        return floats(np.diff(fewer, axis=1, prepend=0, append=1)[of_pair])

    @part
    def readings(self) -> Floats:
        """(19) By aged sample, age read and true age."""
        read = self.frame.ages_read[0][:, None]
        if np.any(read % 1):  # the reader added the part of the year
            sd = np.hypot(self["age_sd"] / 2, self["age_cv"] * self.frame.age) + self.frame.age_step / 2
            late = read - self.frame.age - self["age_offset"]
            return floats(normal_below((late + 0.05) / sd) - normal_below((late - 0.05) / sd))[None]
        counts = np.arange(self.rings.shape[1])
        sd = np.hypot(self["age_sd"], self["age_cv"] * counts)
        below = np.where(read > 0, normal_below((read - 0.5 - counts) / sd), 0)
        return floats((normal_below((read + 0.5 - counts) / sd) - below) @ self.rings)

    @part
    def aged_sizes(self) -> Floats:
        """By aged sample and sex, age and class: the survivors of one fish hatched."""
        samples, sexes, _ = self.frame.aged
        shares = self.types[2]
        of_sex = np.vstack([np.ones(shares.shape[1]), shares / shares.sum(axis=0)])[sexes]
        alive = self.survival[samples if len(self.survival) > 1 else 0 * samples] * of_sex[:, None]
        return floats((alive.transpose(1, 0, 2) @ self.sizes).transpose(1, 0, 2))

    @part
    def ages_by_length(self) -> Floats:
        """By aged sample and sex, age read and class; and in a last row, the fish of all ages."""
        hatched = self.hatched[self.frame.aged[0], None]
        return floats(np.concatenate([self.readings * hatched, hatched], axis=1) @ self.aged_sizes)

    @part
    def log_ages(self) -> Floats:
        """(20) ln of the chance of each age read, given the fish's length and sex."""
        samples, _, pair = self.frame.aged
        (read, code), length = self.frame.ages_read, self.data.ages[:, 1].astype(np.intp)
        joint = self.in_their_year(self.ages_by_length, samples)
        return floats(
            np.log(joint[pair, code, length] / (joint[pair, -1, length] + 1e-200) + STRAY_AGES / len(read))
        )

    @part
    def type_given_length(self) -> Floats:
        """By sample, class and type."""
        found = (self.numbers.transpose(2, 0, 1) @ self.sizes.transpose(1, 0, 2)).transpose(1, 2, 0)
        found[..., -1] += 1e-30  # a fish longer than any that the model has
        return floats(found / found.sum(axis=2, keepdims=True))

    def _types_of(self, times: Floats, lengths: Floats) -> Floats:
        sample = np.abs(times[:, None] - self.data.times).argmin(axis=1)
        nearest = np.searchsorted(self.data.edges[1:-1], lengths, "right")
        return floats(self.type_given_length[sample, nearest])

    @part
    def log_increments(self) -> Floats:
        """(21) Each tagged fish grows towards the L∞ of its likely types. Student's t, with 5 d.f."""
        tags, (linf, k, _) = self.data.tags, self.types
        marked, recaptured, years = tags.T[:3]
        when = tags[:, 4] if tags.shape[1] > 4 else np.full(len(tags), self.data.times.mean())
        elapsed = self.clock(when + years) - self.clock(when) if tags.shape[1] > 4 else years
        shares = self._types_of(when, marked)
        grown = (marked[:, None] - linf) * np.expm1(-k * elapsed[:, None])
        mean = (shares * grown).sum(axis=1)
        variance = (shares * (grown - mean[:, None]) ** 2).sum(axis=1) + (self["tag_sd"] * marked) ** 2
        return floats(
            -0.5 * np.log(variance) - 3 * np.log1p((recaptured - marked - mean) ** 2 / variance / 5)
        )

    @part
    def tagged_lengths(self) -> Floats:
        """By release and sample."""
        assert self.data.tagging
        (time, length, *_), (linf, k, _) = self.data.tagging.releases.T, self.types
        shares = self._types_of(time, length)
        elapsed = np.maximum(self.clock(self.data.times) - self.clock(time)[:, None], 0)
        return floats(
            length[:, None] + (length - shares @ linf)[:, None] * np.expm1(-(shares @ k)[:, None] * elapsed)
        )

    @part
    def tagged_classes(self) -> tuple[NDArray[np.intp], Floats]:
        """Where those lengths fall in `selection`: the cell below, and how far towards the next."""
        classes = len(self.frame.mid)
        place = np.interp(self.tagged_lengths, self.frame.mid, np.arange(classes)).clip(
            max=classes - 1.000001
        )
        return place.astype(np.intp) + classes * np.arange(len(self.data.times)), place % 1

    @part
    def tags_at_large(self) -> Floats:
        """(22) By release and sample: the fish that are alive and still bear a tag."""
        assert self.data.tagging
        time, length, count, _ = self.data.tagging.releases.T
        steps = np.diff(np.maximum(self.data.times - time[:, None], 0), axis=1, prepend=0)
        midway = self.tagged_lengths - np.diff(self.tagged_lengths, axis=1, prepend=length[:, None]) / 2
        f = self.f[
            self.frame.year_of(self.data.times - np.diff(self.data.times, prepend=self.data.times[0]) / 2)
        ]
        losses = self.natural_at(midway) + f * self.fished_at(midway) + self["shedding"]
        return floats(count[:, None] * np.exp(-np.cumsum(losses * steps, axis=1)))

    @part
    def log_recaptures(self) -> Floats:
        """(23) ln of the recaptures expected in each cell: a tagged fish is as likely to be caught as any other."""
        assert self.data.tagging
        below, share = self.tagged_classes
        selected = self.selection.take(below) * (1 - share) + self.selection.take(below + 1) * share
        chance = selected * self.data.tagging.examined / (self["recruits"] * self.catchable.sum(axis=1))
        expected = self["tags_found"] * self.tags_at_large * chance
        return floats(np.log(np.bincount(self.frame.recapture_cells.ravel(), expected.ravel())[1:] + 1e-4))

    def catch_rate_gaps(self) -> Floats:
        """(24) By year, ln of the survey's catch over what its effort would take at a catchability of 1."""
        years = self.frame.indexed
        assert years is not None
        samples, caught, effort, _ = self.data.catch_rates.T
        own = samples.astype(np.intp)
        angle = math.tau * self.data.times[own]
        season = np.exp(self["q_sine"] * np.sin(angle) + self["q_cosine"] * np.cos(angle))
        expected = effort * season * self.catchable[own].sum(axis=1)
        return floats(np.log(np.bincount(years, caught) / np.bincount(years, expected)))

    @part
    def landings_errors(self) -> Floats:
        """(25) In SDs."""
        time, kg, log_sd = self.data.landings.T[:3]
        return floats(
            np.log(kg / (self["recruits"] * self.yield_kg[self.frame.year_of(time)] + 1e-300)) / log_sd
        )

    @part
    def m_error(self) -> float:
        """(26) M against its prior, in SDs. A given M is that of the fully fished sizes."""
        known = self.frame.known
        prior = m_prior(known, self["linf"], self["k"])
        return (math.log(self.mean_rates[0][-1] if known.m else self.m) - prior.mean) / prior.sd

    @part
    def prior_errors(self) -> Floats:
        """The priors that join several parameters, in SDs."""
        known = self.frame.known
        errors = [0 if known.z and known.m else self.m_error]
        if not (known.m or known.m_sd):  # a wider prior is a lower one
            errors.append(
                math.sqrt(2 * math.log(m_prior(known, self["linf"], self["k"]).sd / PREDICTED_M_SD))
            )
        if not known.lc:
            # An L∞ far beyond the longest fish says nothing of where fishing starts.
            largest = min(self["linf"], 1.4 * self.frame.longest)
            errors.append(math.log(self["lc"] / largest / LC_SHARE) / LC_SHARE_SD)
        if known.z:
            errors.append(math.log(sum(rates[-1] for rates in self.mean_rates) / known.z) / GIVEN_Z_SD)
        if known.z and known.m:
            errors.append(math.log(self["f_over_m"] / max(known.z / known.m - 1, 0.05)) / 0.3)
        for name in {"linf", "k"} & known.published.keys():
            studies = from_studies(name, known.published[name])
            errors.append((math.log(self[name]) - studies.mean) / studies.sd)
        return floats(errors)

    def expected(self) -> Floats:
        """As the counts: by sample, mesh and class."""
        lengths, landed = np.exp(self.log_lengths).reshape(self.frame.lengths.shape), self.frame.landed
        found = np.zeros(self.data.counts.shape)
        found[landed, 0] = lengths[landed]
        if not landed.all():
            found[~landed] = self.mesh_shares() * lengths[~landed, None]
        return found


@dataclass(frozen=True)
class Term:
    """One kind of record. Its values are a part of `Likelihood`, taken as errors in SDs."""

    name: str

    def values(self, at: Likelihood) -> Floats:
        found: Floats = getattr(at, self.name)
        return found

    def misfit(self, values: Floats) -> float:
        """Minus the log-likelihood."""
        return float(values @ values) / 2

    def pull(self, values: Floats) -> tuple[Floats, Floats]:
        """The log-likelihood's slope in each value, and its curvature."""
        return -values, np.ones(len(values))


@dataclass(frozen=True)
class Counts(Term):
    """Values are ln of expected counts, which are Poisson but for their `dispersion`."""

    seen: Floats
    dispersion: float

    def misfit(self, values: Floats) -> float:
        return float(np.exp(values).sum() - self.seen @ values) / self.dispersion

    def pull(self, values: Floats) -> tuple[Floats, Floats]:
        expected = np.exp(values)
        return (self.seen - expected) / self.dispersion, expected / self.dispersion


@dataclass(frozen=True)
class Chances(Term):
    """Values are ln of the chance of what was seen, so many times."""

    times: Floats

    def misfit(self, values: Floats) -> float:
        return -float(self.times @ values)

    def pull(self, values: Floats) -> tuple[Floats, Floats]:
        return self.times, self.times


@dataclass(frozen=True)
class CatchRates(Term):
    """Catchability is whatever suits the years best, so only their differences count."""

    sds: Floats

    def values(self, at: Likelihood) -> Floats:
        gaps = at.catch_rate_gaps()
        return floats((gaps - np.average(gaps, weights=self.sds**-2)) / self.sds)


def terms(model: Model, scatter: Scatter) -> list[Term]:
    frame, data = model.frame, model.data
    found = [Term("prior_errors"), Counts("log_lengths", frame.lengths.ravel(), scatter.lengths)]
    if data.counts.shape[1] > 1 and not frame.landed.all():
        found.append(Counts("log_meshes", data.counts[~frame.landed].sum(axis=0).ravel(), scatter.meshes))
    if len(data.ages):
        found.append(Chances("log_ages", data.ages[:, 3] * min(MOST_AGES / data.ages[:, 3].sum(), 1)))
    if len(data.tags):
        found.append(Chances("log_increments", data.tags[:, 3]))
    if data.tagging:
        cells, (release, sample, count) = frame.recapture_cells, data.tagging.recaptures.T
        seen = np.bincount(cells[release.astype(np.intp), sample.astype(np.intp)], count, cells.max() + 1)[1:]
        found.append(Counts("log_recaptures", floats(seen), scatter.recaptures))
    if frame.indexed is not None:
        caught, variance = (np.bincount(frame.indexed, data.catch_rates[:, n]) for n in (1, 3))
        found.append(CatchRates("catch_rates", np.sqrt(scatter.catchability_sd**2 + variance / caught**2)))
    if len(data.landings):
        found.append(Term("landings_errors"))
    return found
