"""Totals raised from sampled boat-days, which can be added up with their errors."""

import math
from collections.abc import Hashable
from dataclasses import dataclass, field

import numpy as np

from fieldkit.analysis.estimate import Estimate, Floats


@dataclass(frozen=True)
class Totals:
    """Of several quantities at once."""

    values: Floats
    errors: dict[Hashable, Floats] = field(default_factory=dict)
    """By sample, each boat-day's part in the error. Species of one boat-day err together, so these add."""

    def __add__(self, other: "Totals") -> "Totals":
        both = {key: self.errors[key] + other.errors[key] for key in self.errors.keys() & other.errors.keys()}
        return Totals(self.values + other.values, self.errors | other.errors | both)

    def estimates(self, df: int) -> list[Estimate | None]:
        variances = sum(((part**2).sum(axis=0) for part in self.errors.values()), np.zeros(len(self.values)))
        # Rounding must not give a known total an interval.
        variances[variances < (1e-9 * self.values) ** 2] = 0
        return [
            None if math.isnan(total) else Estimate.positive(total, math.sqrt(variance), df)
            for total, variance in zip(self.values.tolist(), variances.tolist(), strict=True)
        ]


def raised(sample: Hashable, own: Floats, factor: float, residuals: Floats) -> Totals:
    """`factor` × the sum of the rows of `own`. The variance of one such row is that of `residuals`."""
    if len(residuals) < 2:
        return Totals(factor * own.sum(axis=0), {sample: np.full(own.shape, np.nan)})
    scale = factor * math.sqrt(len(own) / (len(residuals) - 1))
    return Totals(factor * own.sum(axis=0), {sample: scale * (residuals - residuals.mean(axis=0))})
