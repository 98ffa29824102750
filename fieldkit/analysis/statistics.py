"""The regressions and tests that several methods share."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from fieldkit.analysis.by_set import LEAST_SETS, Sets, Spread, spread_by_set
from fieldkit.analysis.estimate import Estimate, Floats


@dataclass(frozen=True)
class Line:
    n: int
    intercept: Estimate
    slope: Estimate
    r2: float | None
    rss: float
    df: int


@dataclass(frozen=True)
class FTest:
    f: float
    df: int
    df_residual: int
    p: float


@dataclass(frozen=True)
class ChiSquareTest:
    chi2: float
    df: int
    p: float


def fit_line(x: Floats, y: Floats, sets: Sets | None = None) -> Line:
    """Least squares. `x` must vary."""
    n, dx, dy = len(x), x - x.mean(), y - y.mean()
    sxx, syy = float(dx @ dx), float(dy @ dy)
    slope = float(dx @ dy) / sxx
    rss = float(((dy - slope * dx) ** 2).sum())
    variance = rss / (n - 2) if n > 2 else math.nan
    intercept_se = math.sqrt(variance * (1 / n + x.mean() ** 2 / sxx))
    intercept = y.mean() - slope * x.mean()
    slope_se, df = math.sqrt(variance / sxx), n - 2
    if sets is not None and (
        spread := spread_by_set(np.column_stack([np.ones(n), x]), dy - slope * dx, variance, sets)
    ):
        (intercept_se, slope_se), df = np.sqrt(np.diag(spread.covariance)), spread.df
    return Line(
        n,
        Estimate.symmetric(intercept, intercept_se, df),
        Estimate.symmetric(slope, slope_se, df),
        1 - rss / syy if syy > 0 else None,
        rss,
        df,
    )


def two_sided_p(t: float, df: float) -> float:
    from scipy import special

    return float(2 * special.stdtr(df, -abs(t)))


def chi_square_test(chi2: float, df: int) -> ChiSquareTest:
    from scipy import special

    return ChiSquareTest(float(max(chi2, 0)), df, float(special.chdtrc(df, max(chi2, 0))))


def f_test(explained: float, df: int, rss: float, df_residual: int) -> FTest | None:
    from scipy import special

    if df < 1 or df_residual < 1 or rss <= 1e-20:
        return None
    f = max(explained, 0) / df / (rss / df_residual)
    return FTest(float(f), int(df), int(df_residual), float(special.fdtrc(df, df_residual, f)))


def f_test_by_set(test: FTest, spread: Spread) -> FTest:
    """The statistic over its design effect, on the sets' degrees of freedom."""
    return f_test(test.f * test.df / spread.design_effect, test.df, spread.df, spread.df) or test


def anova_of_sets(values: Floats, levels: NDArray[np.str_], sets: Sets) -> FTest | None:
    """One factor that is the same throughout a set, tested on the sets' means."""
    _, first, own, n = np.unique(sets, return_index=True, return_inverse=True, return_counts=True)
    if len(n) < LEAST_SETS:
        return None
    return anova(np.bincount(own, values) / n, {"factor": levels[first]}).get("factor")


def kuiper_p(difference: float, variance: float) -> float:
    """Kuiper's test, which sees a wider or narrower distribution as readily as a shifted one.

    `difference` is the range of the gap between two cumulative shares; `variance` is 1/n for one sample of n.
    """
    if variance <= 0 or (x := difference**2 / variance) < 0.16:
        return 1.0
    return min(2 * sum((4 * j**2 * x - 1) * math.exp(-2 * j**2 * x) for j in range(1, 20)), 1.0)


def anova(values: Floats, factors: dict[str, NDArray[np.str_]]) -> dict[str, FTest]:
    """One or two factors, each tested after the other (type II), and their interaction."""
    codes = {name: np.unique(levels, return_inverse=True)[1] for name, levels in factors.items()}
    key = np.ravel_multi_index(tuple(codes.values()), [int(code.max()) + 1 for code in codes.values()])
    _, first, cell, n = np.unique(key, return_index=True, return_inverse=True, return_counts=True)
    means = np.bincount(cell, values) / n
    within = float(((values - means[cell]) ** 2).sum())

    def lack_of_fit(names: list[str]) -> tuple[float, int]:
        columns = [
            np.ones((len(n), 1)),
            *(np.eye(codes[name].max() + 1)[codes[name][first]] for name in names),
        ]
        design = np.hstack(columns) * np.sqrt(n)[:, None]
        fitted, _, rank, _ = np.linalg.lstsq(design, means * np.sqrt(n), rcond=None)
        return float(((means * np.sqrt(n) - design @ fitted) ** 2).sum()), int(rank)

    additive, rank = lack_of_fit(list(codes))
    tests = {}
    for name in codes:
        without, rank_without = lack_of_fit([other for other in codes if other != name])
        tests[name] = f_test(without - additive, rank - rank_without, within, len(values) - len(n))
    tests["interaction"] = f_test(additive, len(n) - rank, within, len(values) - len(n))
    return {name: test for name, test in tests.items() if test}


def covariance_from(jacobian: Floats, variance: float) -> Floats | None:
    """Of least-squares estimates; None where the data do not tell the parameters apart."""
    scale = np.linalg.norm(jacobian, axis=0)
    if not np.all(np.isfinite(scale) & (scale > 0)):
        return None
    return inverse((jacobian / scale).T @ (jacobian / scale) * np.outer(scale, scale) / max(variance, 1e-30))


def inverse(information: Floats) -> Floats | None:
    """None unless the matrix is clearly positive definite."""
    diagonal = np.diag(information)
    if not np.all(np.isfinite(information)) or np.any(diagonal <= 0):
        return None
    scale = np.outer(np.sqrt(diagonal), np.sqrt(diagonal))
    if np.linalg.eigvalsh(information / scale).min() < 1e-12:
        return None
    return np.asarray(np.linalg.inv(information / scale) / scale, dtype=float)


def slopes(function: Callable[[Floats], Floats], at: Floats, step: float = 1e-5) -> Floats:
    """The Jacobian by central differences, with one column for each parameter."""
    steps = np.eye(len(at)) * step
    return np.stack([(function(at + move) - function(at - move)) / (2 * step) for move in steps], axis=-1)


def curvature(function: Callable[[Floats], float], at: Floats) -> Floats:
    """The Hessian by central differences, for parameters whose scale is near 1."""
    return slopes(lambda x: slopes(lambda y: np.asarray(function(y)), x, 1e-4), at, 1e-4)


def least_on(function: Callable[[float], float], grid: Floats) -> tuple[float, bool]:
    """Where `function` is least, refined from the best grid point, and whether that is an end of the grid."""
    from scipy import optimize

    best = int(np.argmin([function(x) for x in grid]))
    bounds = (grid[max(best - 1, 0)], grid[min(best + 1, len(grid) - 1)])
    found = optimize.minimize_scalar(function, bounds=bounds, method="bounded", options={"xatol": 1e-10})
    at_end = best in (0, len(grid) - 1) and abs(found.x - grid[best]) < 1e-3 * (bounds[1] - bounds[0])
    return float(found.x), bool(at_end)
