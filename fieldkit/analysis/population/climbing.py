"""From a starting point to the nearest top of likelihood × prior, by Fisher scoring."""

import math
from dataclasses import dataclass, replace

import numpy as np

from fieldkit.analysis.estimate import Floats, floats
from fieldkit.analysis.population.likelihood import CatchRates, Counts, Likelihood, Term, terms
from fieldkit.analysis.population.model import CATCHABILITY_SD, YEAR_CLASS_SD, Model, Scatter
from fieldkit.analysis.population.priors import Shape

PRIOR_REACH = 3.5
"""The bounds of the search, in prior SDs. They stop a poor fit from escaping into impossible biology."""
_STEP, _LONGEST_STEP = 1e-5, 0.6
_SETTLED, _NEARLY_SETTLED = 0.03, 0.3
"""Gains in the log-likelihood from one step."""
_WORTH_YEARS = 4
"""How many years' weight the usual scatter has beside a lake's own."""


@dataclass(frozen=True)
class Fit:
    model: Model
    x: Floats
    scatter: Scatter
    misfit: float = math.inf
    """Minus the log of likelihood × prior."""
    information: Floats | None = None
    converged: bool = False

    def population(self) -> Likelihood:
        return Likelihood(self.model, self.x)

    def evidence(self) -> float:
        """The log marginal likelihood, by Laplace's approximation, so that extra parameters pay their way."""
        assert self.information is not None
        narrowing = (
            np.linalg.slogdet(self.information)[1] - np.linalg.slogdet(self.model.precision(self.scatter))[1]
        )
        return -self.misfit - 0.5 * float(narrowing)

    def reshaped(self, shape: Shape) -> "Fit":
        return self.moved_to(Model(self.model.frame, shape))

    def moved_to(self, model: Model) -> "Fit":
        return Fit(model, model.carried_from(self.model, self.x), self.scatter)

    def is_near(self, other: "Fit") -> bool:
        return self.model.shape == other.model.shape and bool(
            np.all(np.abs(self.x[:2] - other.x[:2]) < (0.025, 0.05))
        )


def reach(model: Model) -> Floats:
    """How far each parameter may go from its prior's mean."""
    return floats(
        model.prior_sd * np.where(np.arange(len(model.names)) < len(model.index), 1, 2.5) * PRIOR_REACH
    )


def slopes(at: Likelihood, own_terms: list[Term]) -> tuple[Floats, Floats]:
    """The log-likelihood's gradient in the free parameters, and its information."""
    free, values = at.model.free, [term.values(at) for term in own_terms]
    scores = [np.zeros((len(free), len(own))) for own in values]
    for row, n in enumerate(free.tolist()):
        moved = at.nudged(n, _STEP)
        for term, own, score in zip(own_terms, values, scores, strict=True):
            if (other := term.values(moved)) is not own:
                score[row] = (other - own) / _STEP
    pulls = [term.pull(own) for term, own in zip(own_terms, values, strict=True)]
    gradient = sum(score @ slope for score, (slope, _) in zip(scores, pulls, strict=True))
    information = sum(
        (score * curvature) @ score.T for score, (_, curvature) in zip(scores, pulls, strict=True)
    )
    return floats(gradient), floats(information)


def climb(fit: Fit, steps: int, only: str = "") -> Fit:
    """The step is damped whenever one fails (Levenberg-Marquardt). With `only`, no other term counts."""
    model, free = fit.model, fit.model.free
    own_terms = [term for term in terms(model, fit.scatter) if only in ("", term.name)]
    precision, far = model.precision(fit.scatter), reach(model)

    def misfit(at: Likelihood) -> float:
        off = (at.x - model.prior_mean)[free]
        return sum(term.misfit(term.values(at)) for term in own_terms) + float(off @ precision @ off) / 2

    at = Likelihood(model, np.clip(fit.x, model.prior_mean - far, model.prior_mean + far))
    best, damping, gain = misfit(at), 0.01, math.inf
    for _ in range(steps):
        off = (at.x - model.prior_mean)[free]
        gradient, information = slopes(at, own_terms)
        gradient, information = gradient - precision @ off, information + precision
        loose = (np.abs(off) < far[free] * (1 - 1e-9)) | (gradient * off < 0)
        curvature, gain = information * np.outer(loose, loose), 0.0
        for _ in range(9):
            step = np.zeros(len(at.x))
            damped = curvature + np.diag(
                damping * np.sqrt(np.diag(information) * np.diag(precision)) + ~loose
            )
            step[free] = np.linalg.solve(damped, gradient * loose)
            step *= min(
                1.0, _LONGEST_STEP / (np.abs(step) / np.clip(model.prior_sd, 0.7, 1)).max(initial=1e-12)
            )
            tried = Likelihood(model, np.clip(at.x + step, model.prior_mean - far, model.prior_mean + far))
            if (reached := misfit(tried)) < best:
                at, best, gain, damping = tried, reached, best - reached, damping / 4
                break
            damping = max(damping * 6, 0.02)
        if gain < _SETTLED:
            break
    return replace(fit, x=at.x, misfit=best, information=information, converged=gain < _NEARLY_SETTLED)


def pearson(term: Counts, at: Likelihood, fitted: float) -> tuple[float, float]:
    """χ², and its degrees of freedom once so many parameters are `fitted`."""
    expected = np.exp(term.values(at))
    filled = expected >= 1
    return float(((term.seen - expected)[filled] ** 2 / expected[filled]).sum()), float(filled.sum() - fitted)


def length_misfit(fit: Fit) -> tuple[float, float]:
    term = Counts("log_lengths", fit.model.frame.lengths.ravel(), 1)
    return pearson(term, fit.population(), 1.5 * len(fit.model.data.times) + 10)


def scatter_of(fit: Fit) -> Scatter:
    """What this fit shows of how much the records vary."""
    assert fit.information is not None
    model, at = fit.model, fit.population()
    misfits = {"lengths": length_misfit(fit)}
    found: dict[str, float] = {}
    for term in terms(model, fit.scatter):
        if isinstance(term, Counts) and term.name != "log_lengths":
            totals = model.data.counts[~model.frame.landed].any(axis=(0, 1)).sum()
            misfits[term.name.removeprefix("log_")] = pearson(
                term, at, totals + 5 if term.name == "log_meshes" else 2
            )
        if isinstance(term, CatchRates):
            errors, was = term.values(at), fit.scatter.catchability_sd
            # The year classes follow part of each year's error, which leaves about half the degrees of freedom.
            variance = max(was**2 + float(np.mean(term.sds**2) * (2 * np.mean(errors**2) - 1)), 0.1**2)
            found["catchability_sd"] = _towards(CATCHABILITY_SD, variance * len(errors) / 2, len(errors) / 2)
    found |= {name: max(chi2 / df, 1.0) if df >= 10 else 1.0 for name, (chi2, df) in misfits.items()}
    found |= {name: max(found.get(name, 1), model.frame.least_dispersion) for name in ("lengths", "meshes")}
    own = np.flatnonzero(np.array(model.names)[model.free] == "year_classes")
    unit, strengths = model.year_class_precision(), fit.x[model.series["year_classes"]]
    left_open = np.sum(np.linalg.inv(fit.information)[np.ix_(own, own)] * unit) / fit.scatter.year_class_sd**2
    found["year_class_sd"] = _towards(
        YEAR_CLASS_SD, float(strengths @ unit @ strengths), max(len(own) - left_open, 0)
    )
    return Scatter(**found)


def _towards(usual_sd: float, squares: float, df: float) -> float:
    return math.sqrt((squares + _WORTH_YEARS * usual_sd**2) / (df + _WORTH_YEARS))
