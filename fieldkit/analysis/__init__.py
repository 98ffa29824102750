"""The methods, as pure functions: arrays in, a frozen result out. Lengths are in cm, weights in g, rates per year."""

from fieldkit.analysis.age_agreement import age_agreement
from fieldkit.analysis.age_catch_curve import age_catch_curve
from fieldkit.analysis.annual_catch import Period, annual_catch
from fieldkit.analysis.catch_curve import catch_curve
from fieldkit.analysis.cohort import cohort
from fieldkit.analysis.comparison import Study, compare
from fieldkit.analysis.composition import composition
from fieldkit.analysis.condition import condition
from fieldkit.analysis.corrected_lengths import corrected_lengths
from fieldkit.analysis.cpue import cpue
from fieldkit.analysis.depletion import depletion
from fieldkit.analysis.elefan import elefan
from fieldkit.analysis.estimate import Estimate
from fieldkit.analysis.fecundity import fecundity
from fieldkit.analysis.frequency import Frequency, Samples, tally
from fieldkit.analysis.growth import growth
from fieldkit.analysis.indicators import indicators
from fieldkit.analysis.integrated import integrated
from fieldkit.analysis.jolly_seber import jolly_seber
from fieldkit.analysis.lbspr import lbspr
from fieldkit.analysis.length_frequency import length_frequency, sex_ratio, sex_ratio_by_length
from fieldkit.analysis.length_weight import length_weight
from fieldkit.analysis.life_history import life_history, natural_mortality
from fieldkit.analysis.mark_recapture import mark_recapture
from fieldkit.analysis.maturity import maturity
from fieldkit.analysis.mean_length import beverton_holt_z, powell_wetherall
from fieldkit.analysis.modes import modes
from fieldkit.analysis.population.observations import Observations
from fieldkit.analysis.recruitment import recruitment
from fieldkit.analysis.scales import back_calculate, marginal_increment
from fieldkit.analysis.selectivity import selectivity
from fieldkit.analysis.size_structure import age_composition, proportional_size, relative_weight
from fieldkit.analysis.spawning import spawning_season, stages_by_month
from fieldkit.analysis.surplus_production import surplus_production
from fieldkit.analysis.tag_growth import tag_growth
from fieldkit.analysis.thompson_bell import thompson_bell
from fieldkit.analysis.trend import trend
from fieldkit.analysis.yield_per_recruit import yield_per_recruit

__all__ = [
    "Estimate",
    "Frequency",
    "Observations",
    "Period",
    "Samples",
    "Study",
    "age_agreement",
    "age_catch_curve",
    "age_composition",
    "annual_catch",
    "back_calculate",
    "beverton_holt_z",
    "catch_curve",
    "cohort",
    "compare",
    "composition",
    "condition",
    "corrected_lengths",
    "cpue",
    "depletion",
    "elefan",
    "fecundity",
    "growth",
    "indicators",
    "integrated",
    "jolly_seber",
    "lbspr",
    "length_frequency",
    "length_weight",
    "life_history",
    "marginal_increment",
    "mark_recapture",
    "maturity",
    "modes",
    "natural_mortality",
    "powell_wetherall",
    "proportional_size",
    "recruitment",
    "relative_weight",
    "selectivity",
    "sex_ratio",
    "sex_ratio_by_length",
    "spawning_season",
    "stages_by_month",
    "surplus_production",
    "tag_growth",
    "tally",
    "thompson_bell",
    "trend",
    "yield_per_recruit",
]
