"""The selectivity of the survey's gang of meshes, and its catch corrected for that."""

import numpy as np

from fieldkit.analysis.estimate import floats, require_enough
from fieldkit.analysis.survey.corrected_lengths import CorrectedLengths, corrected_lengths
from fieldkit.analysis.survey.selectivity import Selectivity, selectivity
from fieldkit.assessment.effort import meshes_of, relative_effort
from fieldkit.assessment.inputs import Inputs
from fieldkit.assessment.lengths import Lengths
from fieldkit.assessment.sizes import counts_by_set
from fieldkit.cautions import caution
from fieldkit.errors import InputError
from fieldkit.wording import say


def gang_selectivity(inputs: Inputs) -> Selectivity:
    stock, warnings = inputs.stock.preferring("survey")
    stock = stock.in_sets(~stock.sets["spoiled"])
    meshes = meshes_of(stock)
    require_enough(len(meshes), 2, say("needed.recorded-meshes"))
    lengths = Lengths(stock, inputs.optional("width"))
    mesh = lengths.column("mesh_mm")
    if unknown := lengths.measured[np.isnan(mesh)].sum():
        warnings.append(caution("no-mesh", n=unknown))
    counts = lengths.table(np.where(np.isnan(mesh), -1, np.searchsorted(meshes, mesh)), len(meshes))
    counts[:, np.isnan(floats(lengths.frequency().counts)).nonzero()[0]] = np.nan
    by_set = relative_effort(stock, meshes)
    effort = inputs.option("effort") or (None if by_set is None else by_set.sum(axis=0))
    if effort is not None and len(effort) != len(meshes):
        raise InputError(say("error.effort-count", n=len(meshes)))
    inputs.warnings += warnings + lengths.warnings()
    # Raising adds no information, so the counts go back to the number measured.
    counts *= lengths.measured.sum() / lengths.raised.sum()
    return selectivity(
        (lengths.edges[1:] + lengths.edges[:-1]) / 2, meshes, counts, effort, inputs.option("curve")
    )


def corrected_for_gang(inputs: Inputs, lengths: Lengths) -> CorrectedLengths:
    gang = gang_selectivity(inputs)
    found = corrected_lengths(lengths.frequency(), gang, counts_by_set(lengths))
    inputs.warnings += gang.warnings
    if found.fish_left_out:
        inputs.warnings.append(caution("poorly-retained", n=found.fish_left_out))
    return found
