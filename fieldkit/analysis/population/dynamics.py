"""The population at one set of parameters: who hatched, how they grew, who died, and what the gears take.

Arrays run over samples (or years), ages, growth types and length classes, in that order.
The numbers in the docstrings are those of the equations in docs/population-model.md.
"""

import math
from typing import Self

import numpy as np
from numpy.typing import NDArray

from fieldkit.analysis.estimate import Floats, floats
from fieldkit.analysis.population.cached_parts import Remembering, part
from fieldkit.analysis.population.model import LUMPS, Model
from fieldkit.analysis.survey.selectivity import log_retention

TYPES = np.linspace(-2.4, 2.4, 9)
"""The growth types' own L∞, in SDs from the mean."""
_WITHIN_TYPE = 0.33
"""The SD within a type, likewise. With less, the types would show as modes."""
M_LENGTH, SMALLEST = 0.6, 0.15
"""As shares of L∞: the length at which M is the predicted one, and that below which it rises no more."""
FULLY_FISHED = 1.2
"""Rates are reported for fish of this many times Lc."""
_LN19 = math.log(19)


def logistic(steps: Floats) -> Floats:
    return floats(0.5 + 0.5 * np.tanh(steps / 2))


def normal_below(deviations: Floats) -> Floats:
    """The normal distribution to within 0.0002 (Page 1977), in a quarter of the time."""
    steps = deviations * deviations
    steps *= 0.0356774
    steps += 0.7978846
    steps *= deviations
    np.tanh(steps, out=steps)
    steps *= 0.5
    steps += 0.5
    return steps


class Population(Remembering):
    def __init__(self, model: Model, x: Floats) -> None:
        super().__init__()
        self.model, self.frame, self.data, self.x = model, model.frame, model.data, x

    def nudged(self, n: int, step: float) -> Self:
        """With one parameter moved, keeping every part that does not depend on it."""
        other, name = type(self)(self.model, self.x.copy()), self.model.names[n]
        other.x[n] += step
        other.known = {key: entry for key, entry in self.known.items() if name not in entry[1]}
        return other

    def __getitem__(self, name: str) -> float:
        """A parameter on its own scale. One that this model lacks is 0."""
        if name not in self.model.index:
            return 0.0
        self.reading.add(name)
        value = float(self.x[self.model.index[name]])
        return math.exp(value) if self.model.priors[name].log else value

    def series(self, name: str) -> Floats:
        self.reading.add(name)
        return self.x[self.model.series[name]]

    # Growth

    def clock(self, times: Floats) -> Floats:
        """(1) Seasonal growth is growth on a clock that runs fast in summer."""
        return floats(
            times + self["sine"] * np.sin(math.tau * times) + self["cosine"] * np.cos(math.tau * times)
        )

    @part
    def types(self) -> tuple[Floats, Floats, Floats]:
        """(2) Each type's L∞ and K, and its share of the females and of the males."""
        gap, spread = self["sex_gap"], math.hypot(self["cv"], self["sex_gap"])
        within_sex = math.sqrt(max(self["cv"] ** 2 - (_WITHIN_TYPE * spread) ** 2, (0.3 * spread) ** 2))
        shares = np.exp(-0.5 * ((TYPES * spread - floats([gap, -gap])[:, None]) / within_sex) ** 2)
        shares /= shares.sum(axis=1, keepdims=True)
        relative = np.maximum(1 + TYPES * spread, 0.1)
        return self["linf"] * relative, self["k"] * relative ** -self["k_link"], shares

    @part
    def length(self) -> Floats:
        """(3) By age and type."""
        linf, k, _ = self.types
        return floats(-linf * np.expm1(-k * self.frame.age[:, None]))

    @part
    def sizes(self) -> Floats:
        """(4) By age, type and class: the share of those fish that is measured in that class."""
        linf, k, _ = self.types
        between_types = np.gradient(self.length, TYPES, axis=1) * _WITHIN_TYPE
        within_step = self.frame.age_step[:, None] * k * (linf - self.length) / math.sqrt(12)
        sd = np.sqrt(between_types**2 + within_step**2 + (self["noise"] * self["linf"]) ** 2)
        return floats(np.diff(normal_below((self.data.edges - self.length[..., None]) / sd[..., None])))

    # Deaths

    @part
    def m(self) -> float:
        """At the length `M_LENGTH`."""
        return self["z_over_k"] * self["k"] / (1 + self["f_over_m"])

    @part
    def f(self) -> Floats:
        """(5) By year, on the sizes that the fishery takes best."""
        last = self.m * self["f_over_m"]
        if len(self.frame.years) == 1:
            return floats(last)
        changes = self["f_trend"] + self.series("f_steps")
        return floats(last * np.exp(-np.append(np.cumsum(changes[::-1])[::-1], 0)))

    def natural_at(self, length: Floats) -> Floats:
        """(6) M falls with size."""
        return floats(self.m * (M_LENGTH / np.maximum(length / self["linf"], SMALLEST)) ** self["m_slope"])

    def fished_at(self, length: Floats, mesh: Floats | float = 1.0) -> Floats:
        """(7) The fishery's selection, with its meshes so many times today's."""
        past, spread = length / (mesh * self["lc"]) - 1, self["lc_spread"]
        rising = logistic(_LN19 * past / spread)
        if not self.model.shape.domed:
            return rising
        return floats(rising * np.exp(-0.5 * (self["dome"] * np.maximum(past - 1.5 * spread, 0)) ** 2))

    @part
    def natural(self) -> Floats:
        return self.natural_at(self.length)

    @part
    def fished(self) -> Floats:
        return self.fished_at(self.length)

    def so_far(self, rates: Floats) -> Floats:
        """A rate by age and type, summed over life up to the middle of each age."""
        each = rates * self.frame.age_step[:, None]
        return floats(np.cumsum(each, axis=-2) - each / 2)

    @part
    def unfished(self) -> Floats:
        """By age and type, the survivors of one fish hatched if there were no fishery."""
        return floats(self.types[2].mean(axis=0) * np.exp(-self.so_far(self.natural)))

    def _survival(self, years_lived: NDArray[np.intp], times: Floats) -> Floats:
        """(8) Each age of a fish's life met the F of the year in which it fell."""
        each = self.fished * self.frame.age_step[:, None]
        earlier = np.append(self.f, 0).take(years_lived).reshape(-1, len(each)) @ each
        now = self.f[self.frame.year_of(times), None, None] * each / 2
        return floats(self.unfished * np.exp(-earlier.reshape(now.shape) - now))

    @part
    def steady_survival(self) -> Floats:
        return floats(self.unfished * np.exp(-self.f[-1] * self.so_far(self.fished)))[None]

    @part
    def survival(self) -> Floats:
        if len(self.frame.years) == 1:
            return self.steady_survival
        return self._survival(self.frame.lived_by_samples, self.data.times)

    @part
    def survival_by_year(self) -> Floats:
        if len(self.frame.years) == 1:
            return self.steady_survival
        return self._survival(self.frame.lived_by_years, self.frame.years)

    # Numbers

    def _hatched_between(self, progress: Floats) -> Floats:
        """`progress` counts the year classes that had hatched by each edge of age. Those not fitted are average."""
        surplus = np.append(0, np.cumsum(np.expm1(self.series("year_classes"))))
        so_far = progress + np.interp(progress, np.arange(len(surplus)), surplus)
        return floats(np.maximum(-np.diff(so_far), 0))

    @part
    def seasons(self) -> list[tuple[float, Floats]]:
        """For each hatching season its share, and by sample and edge of age how many year classes had hatched."""
        since = self.clock(self.data.times)[:, None] - self.frame.first_class - self.frame.age_edges
        if not self.model.shape.pulses:
            return [(1.0, since)]
        sd, second, found = self["hatching_sd"], self["second"], []
        whole = 2 * float(normal_below(floats(0.5 / sd))[0]) - 1
        for shift, share in ((0.0, 1.0), (self["gap"], second))[: self.model.shape.pulses]:
            own = since - self["anchor"] - shift
            year = np.round(own)
            found.append((share / (1 + second), year + 0.5 + (normal_below((own - year) / sd) - 0.5) / whole))
        return found

    @part
    def hatched(self) -> Floats:
        """(9) By sample and age, in average year classes."""
        return floats(sum(share * self._hatched_between(progress) for share, progress in self.seasons))

    @part
    def numbers(self) -> Floats:
        """(10) By sample, age and type."""
        return floats(self.hatched[:, :, None] * self.survival)

    @part
    def stretching(self) -> Floats:
        """By year, class and class: where the fish of a class stand once that year's growth is allowed for."""
        edges, moved = self.data.edges, self.frame.mid * np.exp(self.series("stretches"))[:, None]
        return floats(np.diff(normal_below((edges - moved[..., None]) / (0.5 * np.diff(edges)[:, None]))))

    def in_their_year(self, by_class: Floats, samples: NDArray[np.intp] | slice) -> Floats:
        """For values by sample, anything, and class."""
        if len(self.frame.years) == 1:
            return by_class
        return floats(by_class @ self.stretching[self.frame.year_of(self.data.times[samples])])

    @part
    def standing(self) -> Floats:
        """(11) By sample and class."""
        usual = self.numbers.reshape(len(self.numbers), -1) @ self.sizes.reshape(-1, len(self.frame.mid))
        return floats(self.in_their_year(usual[:, None], slice(None))[:, 0] + 1e-30)

    @part
    def numbers_by_year(self) -> Floats:
        """The year's mean, over which a year class spreads evenly across a year of age."""
        centre = self["anchor"] - 0.5 if self.model.shape.pulses else 0
        progress = self.frame.years[:, None] - self.frame.first_class - self.frame.age_edges - centre
        return floats(self._hatched_between(progress)[:, :, None] * self.survival_by_year)

    @part
    def weight_kg(self) -> Floats:
        return floats(self.frame.known.a / 1000 * self.length**self.frame.known.b)

    def by_year(self, values: Floats) -> Floats:
        """The sum over all fish of a value given by age and type, in average year classes."""
        return floats(self.numbers_by_year.reshape(len(self.frame.years), -1) @ values.ravel())

    def longer_than(self, length_cm: float) -> Floats:
        """By age and type, the share of such fish."""
        return logistic((self.length / length_cm - 1) / 0.015)

    @part
    def mean_rates(self) -> tuple[Floats, Floats]:
        """(12) M and F by year, among the fish that are fully fished."""
        counted = self.longer_than(min(FULLY_FISHED * self["lc"], 0.95 * self["linf"]))
        fish = self.by_year(counted) + 1e-300
        return self.by_year(counted * self.natural) / fish, self.f * self.by_year(
            counted * self.fished
        ) / fish

    @part
    def yield_kg(self) -> Floats:
        """(13) By year, for an average year class of one fish."""
        return floats(self.f * self.by_year(self.fished * self.weight_kg))

    # Gears

    def retention_at(self, length: Floats) -> Floats:
        """(14) By mesh and length: fish that are gilled, larger ones that tangle, and the largest, snagged."""
        meshes, mode, spread = self.data.meshes, self["mode"], self["spread"]
        if meshes is None or len(meshes) == 1:
            falling = self["falling"] * ((length - mode) / self.frame.longest) ** 2
            falling += (
                np.maximum(length / self["top_mode"] - 1, 0) / self["top_spread"]
            ) ** 2  # the largest mesh
            rising = (np.exp(-0.5 * ((length / mode - 1) / spread) ** 2) + self["least"]) / (
                1 + self["least"]
            )
            lumps = np.interp(
                length, np.linspace(self.data.edges[0], self.frame.longest, LUMPS), self.series("lumps")
            )
            return floats(np.where(length < mode, rising, np.exp(-falling / 2)) * np.exp(lumps))[None]
        relative, curve = meshes / meshes[0], self.model.shape.curve
        gilled = np.exp(log_retention(curve, length, relative, mode, spread * self.spread_unit))
        beyond = np.log(length / (mode * relative[:, None])) - self["tangle_at"]
        tangled = self["tangle"] * np.exp(-0.5 * (beyond / self["tangle_spread"]) ** 2)
        tangled += self["snagged"] * logistic(10 * beyond)
        power = relative ** self["power"] * np.exp(self.series("panels"))
        return floats((gilled + tangled) * power[:, None])

    @property
    def spread_unit(self) -> float:
        """What `log_retention` measures the spread in, so that its prior suits every curve."""
        assert self.data.meshes is not None
        middle = float(np.median(self.data.meshes) / self.data.meshes[0])
        return {"lognormal": 1, "normal-scale": self["mode"]}.get(
            self.model.shape.curve, self["mode"] * middle
        )

    @part
    def retention(self) -> Floats:
        return self.retention_at(self.frame.mid) + 1e-9

    @part
    def selection(self) -> Floats:
        """(15) By sample and class: the survey's nets together or the fishery, with the sample's own lean."""
        frame = self.frame
        found = np.tile(self.fished_at(frame.mid) + 1e-9, (len(frame.landed), 1))
        if not frame.landed.all():
            effort = frame.effort[~frame.landed]
            found[~frame.landed] = effort / effort.sum(axis=1, keepdims=True) @ self.retention
        return floats(found * np.exp(self.series("leans")[:, None] * frame.leaning))

    @part
    def catchable(self) -> Floats:
        return floats(self.selection * self.standing)
