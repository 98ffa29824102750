"""A stock's repeated readings of age, side by side."""

import numpy as np

from fieldkit.analysis.growth.age_agreement import AgeAgreement, age_agreement
from fieldkit.assessment.inputs import Inputs
from fieldkit.cautions import caution


def stock_age_agreement(inputs: Inputs) -> AgeAgreement:
    """A fish's own age may be the one agreed afterwards, so it is a reading only where no fish has two others."""
    fish, read = inputs.stock.fish, inputs.stock.ageings
    table = np.full((len(fish["id"]), 0), np.nan)
    if read and (own := np.isin(read["fish_id"], fish["id"])).any():
        by_id = np.argsort(fish["id"])
        rows = by_id[np.searchsorted(fish["id"], read["fish_id"][own], sorter=by_id)]
        table = np.full((len(by_id), int(read["number"][own].max())), np.nan)
        table[rows, read["number"][own] - 1] = read["age"][own]
    if not np.any((table >= 0).sum(axis=1) > 1):
        table = np.column_stack([np.floor(fish["age"]), table[:, (table >= 0).any(axis=0)]])
        inputs.warnings.append(caution("age-as-first-reading"))
    return age_agreement(table)
