"""A stock's lengths, picked for its size structure, its modes and its sexes by length."""

import numpy as np

from fieldkit.analysis.estimate import Floats
from fieldkit.analysis.growth.modes import Modes, modes
from fieldkit.analysis.survey.length_frequency import SexesOfClass, sex_ratio_by_length
from fieldkit.analysis.survey.size_structure import (
    AgeShare,
    RelativeWeight,
    SizeDistribution,
    SizeStructure,
    age_composition,
    proportional_size,
    relative_weight,
)
from fieldkit.assessment.inputs import Inputs
from fieldkit.assessment.lengths import Lengths
from fieldkit.cautions import caution
from fieldkit.errors import DataError
from fieldkit.wording import joined, say

LONGEST_SAMPLE_DAYS = 100
"""Over a longer time young fish grow enough to smear their mode."""


def counts_by_set(lengths: Lengths, weights: Floats | None = None) -> Floats:
    """A row for each set, in the classes of `lengths.frequency()`, whose plus group holds all longer ones."""
    table = lengths.table(lengths.column("set"), len(lengths.stock.sets["id"]), weights)
    return np.add.reduceat(table, np.arange(len(lengths.frequency().counts)), axis=1)


def sexes_by_length(lengths: Lengths) -> list[SexesOfClass]:
    sexes = lengths.column("sex")
    females, males = (counts_by_set(lengths, lengths.measured * (sexes == sex)) for sex in "FM")
    return sex_ratio_by_length(lengths.frequency().edges, females, males)


def stock_modes(inputs: Inputs) -> Modes:
    lengths = inputs.lengths("survey")
    days = lengths.of_sets("date")
    days = days[~np.isnat(days)].astype(int)
    if len(days) and np.ptp(days) > LONGEST_SAMPLE_DAYS:
        inputs.warnings.append(caution("modes-pooled", days=int(np.ptp(days))))
    return modes(lengths.frequency(), inputs.option("modes"), counts_by_set(lengths))


def _pair(inputs: Inputs, first: str, second: str) -> tuple[float, float]:
    one, other = inputs.of_species(first), inputs.of_species(second)
    if one is None or other is None:
        raise DataError(say(f"error.needs-{first}-and-{second}"))
    return one, other


def _distribution(inputs: Inputs, lengths: Lengths) -> SizeDistribution:
    limits = _pair(inputs, "stock_cm", "quality_cm")
    fish, classes = lengths.stock.fish, lengths.stock.classes
    sampled = fish["length_cm"][fish["raised"] > 0]
    lower, upper = (np.append(sampled, classes[edge]) for edge in ("lower_cm", "upper_cm"))
    if any(np.any((lower + 1e-6 < limit) & (limit < upper - 1e-6)) for limit in limits):
        inputs.warnings.append(caution("threshold-in-class"))
    return proportional_size(lower, *limits, upper, lengths.measured, lengths.raised, lengths.column("set"))


def _plumpness(inputs: Inputs, lengths: Lengths) -> RelativeWeight:
    a, b = _pair(inputs, "ws_a", "ws_b")
    fish, from_cm = lengths.stock.fish, inputs.of_species("ws_from_cm")
    found = relative_weight(
        fish["length_cm"], fish["weight_g"], a, b, from_cm or 0, lengths.edges, fish["set"]
    )
    if from_cm is None:
        inputs.warnings.append(caution("standard-weight-for-all"))
    if not 50 < found.mean.value < 160:
        inputs.warnings.append(caution("standard-weight-unlikely"))
    return found


def _ages(inputs: Inputs, lengths: Lengths) -> dict[str, AgeShare]:
    """The key is made of every aged fish, and applied to the chosen sets."""
    fish, frequency = inputs.stock.fish, lengths.frequency()
    edges = np.append(frequency.lower, np.inf) if frequency.plus_group else frequency.edges
    found, lacking = age_composition(
        fish["age"], fish["length_cm"], edges, counts_by_set(lengths), frequency.sample_size
    )
    if lacking:
        inputs.warnings.append(caution("key-has-gaps", n=lacking))
    return found


def size_structure(inputs: Inputs) -> SizeStructure:
    """Whichever of the three parts the data allow, with what each of the others lacks."""
    lengths = inputs.lengths("survey")
    sizes, weights, ages, lacks = None, None, {}, []
    try:
        sizes = _distribution(inputs, lengths)
    except DataError as error:
        lacks.append(caution("no-psd", reason=error))
    try:
        weights = _plumpness(inputs, lengths)
    except DataError as error:
        lacks.append(caution("no-relative-weight", reason=error))
    try:
        ages = _ages(inputs, lengths)
    except DataError as error:
        lacks.append(caution("no-age-composition", reason=error))
    if not (sizes or weights or ages):
        raise DataError(joined((lack.message for lack in lacks), "sentences"))
    if (sizes or weights) and inputs.stock.length_type not in (None, "TL"):
        lacks.append(caution("thresholds-are-total-length", type=inputs.stock.length_type))
    return SizeStructure(
        psd=sizes.psd if sizes else None,
        stock_fish=sizes.stock_fish if sizes else None,
        quality_fish=sizes.quality_fish if sizes else None,
        relative_weight=weights.mean if weights else None,
        weighed=weights.n if weights else None,
        weight_classes=weights.classes if weights else [],
        by_age=ages,
        warnings=lacks,
        frequency=lengths.frequency().trimmed(),
    )
