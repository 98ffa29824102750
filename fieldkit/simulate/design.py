"""How a station samples a simulated lake, and what its nets retain."""

from dataclasses import dataclass

import numpy as np

from fieldkit.analysis.estimate import Floats


@dataclass(frozen=True)
class Survey:
    year: int = 2024
    weeks: int = 52
    every_weeks: int = 1
    stations: tuple[str, ...] = ("North shore", "Dam", "River mouth")
    meshes_mm: tuple[float, ...] = (40, 55, 70, 90, 110)
    """With none there is no survey, and only the landings are sampled."""
    panel_lengths_m: tuple[float, ...] = ()
    """Equal, at 25 m, unless given."""
    mode_cm_per_mm: float = 0.36
    curve: str = "normal-scale"
    spread: float = 0.17
    """As a share of the modal length (for normal-location, of the middle mesh's)."""
    fish: int = 3000
    """How many the survey nets can expect to catch in all."""
    set_sd: float = 0.35
    """How much catches vary between sets, on the log scale."""
    schooling: float = 0.3
    """How far a set leans to small or to large fish: the SD of a slope on log length."""
    aged_share: float = 0.0
    decimal_ages: bool = False
    """Whether the reader adds to the annuli the part of a year since the hatching season."""
    staged_share: float = 0.0
    tagged_share: float = 0.0
    tagging_weeks: int = 12
    boat_days_sampled: int = 0
    """In each month."""
    boats: int = 4
    days_fished: int = 20
    tangling: float = 0.0
    """Fish too long to be gilled are tangled with this share of the mesh's best chance, fading with length."""
    mesh_powers: tuple[float, ...] = ()
    """Each mesh's chance at its modal length, against the others'. Equal unless given."""
    catchability_swing: float = 0.0
    """How far log catchability rises and falls with the season."""
    catchability_peak: float = 0.55
    """When it is highest, as a share of the year."""
    catchability_sd: float = 0.0
    """How much it varies between years, on the log scale."""
    length_sd_cm: float = 0.15
    heaped_to_cm: float = 0.0
    heaped_share: float = 1.0
    """The share of lengths that are rounded to `heaped_to_cm`."""
    aged_per_class: int = 0
    """How many of each length class are aged each year, besides any `aged_share`."""
    aged_class_cm: float = 2.0
    ages_from_january: bool = False
    """Whether a fish turns a year older on 1 January, and not on the day it hatched."""
    misread_share: float = 0.0
    """The share of ages that are out by a year, or in old fish sometimes by more."""
    tagged_from_cm: float = 16.0
    shed_at_once: float = 0.0
    shed_per_year: float = 0.0
    """An instantaneous rate."""
    boat_days_known: bool = True
    """Whether the file has each month's boats and days fished."""
    landings_sd: float | None = None
    """If given, the file has each whole year's total landings, with this error on the log scale."""
    years: int = 1
    """The survey of `weeks` is repeated through this many years."""
    every_years: int = 1
    """Counted back from the last year, which always has a survey."""
    first_week: int = 0
    station_shares: tuple[float, ...] = ()
    """Each station's catch against the usual one. Equal unless given."""

    @property
    def span_years(self) -> float:
        """From the first 1 January to the end of the sampling."""
        season = (self.first_week + self.weeks) * 7 / 365.25
        return season if self.years == 1 else self.years - 1 + max(season, 1)

    def visits(self) -> list[tuple[float, int]]:
        """The time of each week's sets, and how many weeks into its survey that is."""
        return [
            (year + (7 * (self.first_week + week) + 2) / 365.25, week)
            for year in range((self.years - 1) % self.every_years, self.years, self.every_years)
            for week in range(0, self.weeks, self.every_weeks)
        ]


def retention(survey: Survey, length: Floats) -> Floats:
    """With one row for each mesh."""
    modes = survey.mode_cm_per_mm * np.array(survey.meshes_mm, dtype=float)[:, None]
    if survey.curve == "lognormal":
        deviations = np.log(np.maximum(length, 1e-6) / modes) / survey.spread
    else:
        deviations = (length - modes) / (
            survey.spread * (modes if survey.curve == "normal-scale" else np.median(modes))
        )
    held = np.exp(-(deviations**2) / 2)
    if survey.tangling:
        held += (1 - held) * (length > modes) * survey.tangling * np.exp(1 - length / modes)
    if survey.mesh_powers:
        held *= np.array(survey.mesh_powers)[:, None] / max(survey.mesh_powers)
    return np.asarray(held, dtype=float)
