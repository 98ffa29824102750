"""What the population model is fitted to: a stock's records, and what is known from elsewhere."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from fieldkit.analysis.estimate import Floats

UNSEXED, FEMALE, MALE = 0, 1, 2
ENOUGH_AGED = 30
"""So many ages or tag increments tell how fast the fish grow."""


def _none() -> Floats:
    return np.zeros((0, 4))


@dataclass(frozen=True)
class Tagging:
    releases: Floats
    """Rows of time, length, count, and the sample in which they were let go."""
    recaptures: Floats
    """Rows of the row of `releases`, a later sample, and count."""
    examined: Floats
    """By sample, the fish that were looked over for a tag."""


@dataclass(frozen=True)
class Observations:
    edges: Floats
    times: Floats
    """Of each sample, in years with their fraction."""
    counts: Floats
    """By sample, mesh and class; one "mesh" where they were not recorded."""
    meshes: Floats | None = None
    effort: Floats | None = None
    """By sample and mesh; equal unless given."""
    sets: Floats = field(default_factory=_none)
    """Rows of set number, sample, cell (mesh × classes + class) and count, for the set to be the sampling unit."""
    ages: Floats = field(default_factory=_none)
    """Rows of sample, class, age and count; and, if it is known of any, the sex."""
    tags: Floats = field(default_factory=_none)
    """Rows of length at marking, length at recapture, years at large and count; and perhaps the time of marking."""
    commercial: NDArray[np.bool_] | None = None
    """Which samples are of the landings. Their counts stand under the first mesh."""
    catch_rates: Floats = field(default_factory=_none)
    """Rows of survey sample, fish caught, effort, and the variance of the fish caught."""
    tagging: Tagging | None = None
    landings: Floats = field(default_factory=_none)
    """Rows of time, the kg landed a year at that time, and its log-scale error."""

    @property
    def mid(self) -> Floats:
        return (self.edges[1:] + self.edges[:-1]) / 2

    @property
    def landed(self) -> NDArray[np.bool_]:
        return np.zeros(len(self.times), dtype=bool) if self.commercial is None else self.commercial

    @property
    def n_meshes(self) -> int:
        return 0 if self.meshes is None else len(self.meshes)

    @property
    def months(self) -> int:
        """How many months of the calendar were sampled."""
        return len(np.unique(np.floor(self.times % 1 * 12)))

    @property
    def sampled_months(self) -> int:
        """How many months have lengths, counting those of each year. A month with two fleets is one."""
        return len(np.unique(np.floor(self.times * 12)))

    @property
    def follows_cohorts(self) -> bool:
        """Whether there are lengths from enough dates to see a mode move."""
        return self.sampled_months >= 4

    @property
    def tells_age(self) -> bool:
        return bool(self.ages[:, 3].sum() + self.tags[:, 3].sum() >= ENOUGH_AGED)

    def lengths_only(self) -> "Observations":
        return replace(self, ages=self.ages[:0], tags=self.tags[:0], tagging=None)

    def length_at_share(self, share: float, samples: NDArray[np.bool_] | slice = slice(None)) -> float:
        below = np.append(0, np.cumsum(self.counts[samples].sum(axis=(0, 1))))
        return float(np.interp(share * below[-1], below, self.edges))


@dataclass(frozen=True)
class Knowledge:
    """`linf`, `k`, `z` and `lc` are taken as exact. `m` has the log-scale error `m_sd`."""

    linf: float | None = None
    k: float | None = None
    z: float | None = None
    m: float | None = None
    m_sd: float | None = None
    lc: float | None = None
    temp_c: float | None = None
    tmax: float | None = None
    """Longevity, as the user gives it. The oldest fish of a sample enters through the ages."""
    published: Mapping[str, Floats] = field(default_factory=dict)
    """Other studies' values of linf, k and m."""
    growth_covariance: Floats | None = None
    """Of ln L∞ and ln K, where those come from another method and are not exact."""
    a: float = 0.01
    b: float = 3.0
