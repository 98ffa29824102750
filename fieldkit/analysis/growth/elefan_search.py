"""The global search of ELEFAN's stepped, many-topped surface."""

from dataclasses import dataclass

import numpy as np

from fieldkit.analysis.estimate import Floats
from fieldkit.analysis.growth.elefan_score import Scorer, quick_scorer


@dataclass(frozen=True)
class Effort:
    scattered: int
    climbers: int
    rounds: int
    tries: int


THOROUGH = Effort(scattered=24_000, climbers=240, rounds=36, tries=2400)
REFIT = Effort(scattered=5_000, climbers=60, rounds=18, tries=600)
_EXACT_FROM = 0.9


def search(
    exact: Scorer, low: Floats, high: Floats, effort: Effort, rng: np.random.Generator
) -> tuple[Floats, Floats]:
    """Scatter curves between the bounds, then let the best climb in shrinking steps, thinning them as they go.

    Returns the tops that were reached, best first, and their ESP. L∞ and K are searched on the log scale.
    """
    circular = np.isin(np.arange(len(low)), (2, 4))

    def curves(unit: Floats) -> Floats:
        found = low + unit * (high - low)
        found[:, :2] = low[:2] * (high[:2] / low[:2]) ** unit[:, :2]
        return found

    scorer = quick_scorer(exact)
    scattered = rng.random((effort.scattered, len(low)))
    esp = scorer.esp(curves(scattered))
    best = np.argsort(-esp, kind="stable")[: effort.climbers]
    places, esp = scattered[best], esp[best]
    for progress in np.linspace(0, 1, effort.rounds):
        if progress > _EXACT_FROM and scorer is not exact:
            scorer, esp = exact, exact.esp(curves(places))
        order = np.argsort(-esp, kind="stable")
        climbing = order[: max(6, round(effort.climbers * 0.03**progress))]
        tries = effort.tries // len(climbing)
        shape = (len(climbing), tries, len(low))
        # Differences between good curves point along the ridge on which L∞ and K trade off.
        ridge = places[rng.choice(climbing, shape[:2])] - places[rng.choice(climbing, shape[:2])]
        ridge[..., circular] = (ridge[..., circular] + 0.5) % 1 - 0.5
        size = 0.08 * 0.06**progress * np.exp(rng.normal(0, 1, (*shape[:2], 1)))
        moves = size * rng.normal(size=shape) * (rng.random(shape) < 0.7)
        tried = places[climbing, None] + moves + ridge * rng.random((*shape[:2], 1)) ** 2
        tried = np.where(circular, tried % 1, np.clip(tried, 0, 1))
        scores = scorer.esp(curves(tried.reshape(-1, len(low)))).reshape(shape[:2])
        top = scores.argmax(axis=1)
        better = scores[np.arange(len(climbing)), top] >= esp[climbing]
        places[climbing[better]], esp[climbing[better]] = (
            tried[better, top[better]],
            scores[better, top[better]],
        )
    order = np.argsort(-esp, kind="stable")
    return curves(places[order]), esp[order]
