"""Tagged fish as the population model takes them: their growth, and how many of each release came back."""

from collections import Counter
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from fieldkit.analysis.estimate import Floats, floats
from fieldkit.analysis.population.observations import Observations, Tagging
from fieldkit.assessment.effort import counted_per_set
from fieldkit.assessment.stock import Stock
from fieldkit.assessment.tagging import measured_twice
from fieldkit.records.rules import fate_of
from fieldkit.records.tags import is_recapture

LEAST_RELEASED, LEAST_RECAPTURED = 50, 5
_MOST_INCREMENTS = 1000
"""More add time, but no precision that the model's own error would leave."""
_LENGTH_GROUPS = 20


def in_years(days: NDArray[np.datetime64]) -> Floats:
    """An undated table is taken as one sample."""
    days = np.where(np.isnat(days), np.datetime64("2001-07-01"), days)
    years = days.astype("datetime64[Y]")
    return floats(1970 + years.astype(int) + ((days - years).astype(int) + 0.5) / 366)


def set_times(stock: Stock) -> Floats:
    return in_years(stock.sets["date"])


def growth_rows(stock: Stock) -> Floats:
    """As `Observations.tags`."""
    pairs = sorted((a["date"], b["date"], a["length_cm"], b["length_cm"]) for a, b in measured_twice(stock))
    pairs = pairs[:: 1 + len(pairs) // _MOST_INCREMENTS]
    marked, recaptured = (
        in_years(np.array([pair[n] for pair in pairs], dtype="datetime64[D]")) for n in (0, 1)
    )
    lengths = np.array([pair[2:] for pair in pairs], dtype=float).reshape(-1, 2)
    return floats(np.column_stack([lengths, recaptured - marked, np.ones(len(pairs)), marked]))


def releases_and_recaptures(
    stock: Stock, sampled: Stock, sample_of_set: NDArray[np.intp], data: Observations
) -> Tagging | None:
    """Of numbered tags. `sampled` has the sets that the model fits, and only recaptures in those count."""
    if stock.narrowed:
        return None  # the tags speak of the whole water
    time_of = dict(zip(stock.sets["id"].tolist(), set_times(stock).tolist(), strict=True))
    sample_of = dict(zip(sampled.sets["id"].tolist(), sample_of_set.tolist(), strict=True))
    released: list[tuple[float, float, int]] = []
    returns = []
    for history in stock.histories:
        first = history[0]
        if first["set_id"] in time_of and first["length_cm"] and fate_of(first) != "kept":
            for earlier, later in pairwise(history):
                if not is_recapture(earlier, later):
                    break
                returns.append((len(released), sample_of.get(later["set_id"], -1)))
            released.append(
                (time_of[first["set_id"]], first["length_cm"], sample_of.get(first["set_id"], -1))
            )
    returns = [(fish, sample) for fish, sample in returns if sample >= 0]
    if len(released) < LEAST_RELEASED or len(returns) < LEAST_RECAPTURED:
        return None
    time, length, sample = floats(released).T
    sample = np.where(sample >= 0, sample, np.abs(time[:, None] - data.times).argmin(axis=1))
    size = np.floor(length / data.edges[-1] * _LENGTH_GROUPS)
    _, group = np.unique(sample * 10 * _LENGTH_GROUPS + size, return_inverse=True)
    n = np.bincount(group)
    time, length, sample = (np.bincount(group, values) / n for values in (time, length, sample))
    back = Counter((group[fish], sample) for fish, sample in returns)
    parts = (sampled.fish, sampled.counts, sampled.classes)
    checked = np.concatenate([part.get("checked", np.ones(len(part["id"]))) != 0 for part in parts])
    examined = counted_per_set(sampled, checked)[sample_of_set >= 0]
    return Tagging(
        floats(np.column_stack([time, length, n, np.round(sample)])),
        floats([(*cell, count) for cell, count in back.items()]),
        floats(np.bincount(sample_of_set[sample_of_set >= 0], examined, len(data.times))),
    )
