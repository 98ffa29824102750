"""Which kind of record, of those that a stock lacks, would narrow E most."""

import numpy as np

from fieldkit.analysis.estimate import Floats
from fieldkit.analysis.population.observations import ENOUGH_AGED, Observations
from fieldkit.analysis.population.posterior import Posterior

MEASURES = {
    "tags-and-landings": {"f": 0.25, "z": 0.25, "k": 0.15},
    "tags": {"f": 0.25, "z": 0.25, "k": 0.15},
    "total-landings": {"f": 0.25},
    "ages": {"k": 0.06, "z": 0.15},
    "landed-lengths": {"lc": 0.04},
    "meshes": {"k": 0.12, "z": 0.16},
    "years": {"z": 0.12},
}
"""What a usual study of each kind measures, and with about what log-scale error."""


def _lacking(data: Observations, has_trend: bool) -> list[str]:
    tagged, totalled = data.tagging is not None, len(data.landings) > 0
    lacks = {
        "tags-and-landings": not tagged and not totalled,
        "tags": totalled and not tagged,
        "total-landings": tagged and not totalled,
        "ages": data.ages[:, 3].sum() < ENOUGH_AGED,
        "landed-lengths": not data.landed.any(),
        "meshes": data.meshes is None or len(data.meshes) == 1,
        "years": not has_trend,
    }
    return [name for name, lacking in lacks.items() if lacking]


def narrowing(found: Posterior) -> dict[str, float]:
    """By kind, best first: the share by which it could be expected to narrow the interval of E."""

    def last(name: str) -> Floats:
        return found.figures[name].reshape(len(found.draws), -1)[:, -1]

    frame, gains = found.fits[0].model.frame, {}
    for kind in _lacking(frame.data, frame.indexed is not None):
        covariance = np.cov([last("e"), *(np.log(last(name)) for name in MEASURES[kind])])
        seen = covariance[1:, 1:] + np.diag(np.square(list(MEASURES[kind].values())))
        explained = covariance[0, 1:] @ np.linalg.solve(seen, covariance[0, 1:]) / (covariance[0, 0] + 1e-12)
        gains[kind] = float(1 - np.sqrt(1 - explained))
    return dict(sorted(gains.items(), key=lambda entry: -entry[1]))
