"""Which fish are doubtful, judged against their species' own length-weight data."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from fieldkit.analysis.estimate import Floats
from fieldkit.analysis.growth.length_weight import resistant_curve
from fieldkit.records import doubts
from fieldkit.records.doubts import Curve, size_doubt
from fieldkit.records.fields import Record
from fieldkit.records.flags import worded_flag
from fieldkit.store.extract import Columns

FISH_FOR_A_CURVE = 20
_SIZES = ("length_cm", "weight_g", "gonad_g")
JUDGED_BY = (*_SIZES, "flag", "confirmed")


def own_curve(length: Floats, weight: Floats) -> Curve | None:
    """None while there are too few fish to judge by."""
    both = (length > 0) & (weight > 0)
    if both.sum() < FISH_FOR_A_CURVE:
        return None
    shortest, longest = np.percentile(length[both], [2, 98])
    return Curve(*resistant_curve(length[both], weight[both]), float(shortest), float(longest))


def curve_through(sizes: list[tuple[float, ...]]) -> Curve | None:
    """From pairs of length and weight."""
    length, weight = np.array(sizes, dtype=float).reshape(-1, 2).T
    return own_curve(length, weight)


def size_doubts(fish: Columns, species: Record) -> NDArray[Any]:
    """For each fish of one species, why it is flagged, or "". A confirmed fish is not."""
    length, weight, gonad = (fish[name] for name in _SIZES)
    curve = own_curve(length, weight)
    # A quick sieve, wider than the rule itself, so that the rule runs on few fish.
    suspect = (gonad > doubts.LARGEST_GONAD_SHARE * weight) | (length < (species.get("min_length_cm") or 0))
    suspect |= length > (species.get("max_length_cm") or doubts.LONGEST_LIKELY_CM)
    if curve:
        suspect |= (
            np.abs(np.log(weight / (curve.a * length**curve.b))) > doubts.CURVE_SPREADS * doubts.LEAST_SPREAD
        )
        suspect |= length > 2 * curve.longest_cm
    else:
        suspect |= (length > 0) & (weight > 0)
    found = fish["flag"].copy()
    for n in np.flatnonzero(found != "").tolist():
        found[n] = worded_flag(found[n])
    for n in np.flatnonzero(suspect & (found == "")).tolist():
        sizes = {name: None if np.isnan(fish[name][n]) else float(fish[name][n]) for name in _SIZES}
        found[n] = getattr(size_doubt(sizes, species, curve), "message", "")
    found[fish["confirmed"] == 1] = ""
    return found
