"""The methods, as pure functions: arrays in, a frozen result out. Lengths are in cm, weights in g, rates per year."""

from fieldkit.analysis.abundance.cohort import cohort
from fieldkit.analysis.abundance.depletion import depletion
from fieldkit.analysis.abundance.jolly_seber import jolly_seber
from fieldkit.analysis.abundance.mark_recapture import mark_recapture
from fieldkit.analysis.estimate import Estimate
from fieldkit.analysis.frequency import Frequency, Samples, tally
from fieldkit.analysis.growth.age_agreement import age_agreement
from fieldkit.analysis.growth.at_age import growth
from fieldkit.analysis.growth.comparison import Study, compare
from fieldkit.analysis.growth.condition import condition
from fieldkit.analysis.growth.elefan import elefan
from fieldkit.analysis.growth.fecundity import fecundity
from fieldkit.analysis.growth.length_weight import length_weight
from fieldkit.analysis.growth.life_history import life_history, natural_mortality
from fieldkit.analysis.growth.maturity import maturity
from fieldkit.analysis.growth.modes import modes
from fieldkit.analysis.growth.recruitment import recruitment
from fieldkit.analysis.growth.scales import back_calculate, marginal_increment
from fieldkit.analysis.growth.spawning import spawning_season, stages_by_month
from fieldkit.analysis.growth.tag_growth import tag_growth
from fieldkit.analysis.integrated import integrated
from fieldkit.analysis.mortality.age_catch_curve import age_catch_curve
from fieldkit.analysis.mortality.catch_curve import catch_curve
from fieldkit.analysis.mortality.mean_length import beverton_holt_z, powell_wetherall
from fieldkit.analysis.population.observations import Observations
from fieldkit.analysis.survey.annual_catch import Period, annual_catch
from fieldkit.analysis.survey.composition import composition
from fieldkit.analysis.survey.corrected_lengths import corrected_lengths
from fieldkit.analysis.survey.cpue import cpue
from fieldkit.analysis.survey.length_frequency import length_frequency, sex_ratio, sex_ratio_by_length
from fieldkit.analysis.survey.selectivity import selectivity
from fieldkit.analysis.survey.size_structure import age_composition, proportional_size, relative_weight
from fieldkit.analysis.survey.trend import trend
from fieldkit.analysis.yields.indicators import indicators
from fieldkit.analysis.yields.lbspr import lbspr
from fieldkit.analysis.yields.surplus_production import surplus_production
from fieldkit.analysis.yields.thompson_bell import thompson_bell
from fieldkit.analysis.yields.yield_per_recruit import yield_per_recruit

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
