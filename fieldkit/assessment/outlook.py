"""What the fitted population says of each year, of the stock's size, and of other ways to fish it."""

from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from fieldkit.analysis.estimate import Estimate, Floats, floats
from fieldkit.analysis.population.forecast import CHANGES, EFFORTS, Forecast
from fieldkit.assessment.fitting import Fitted
from fieldkit.assessment.stock import Stock

SMALL_LOSS = 0.05


@dataclass(frozen=True)
class Scenario:
    effort: float
    mesh: float
    lc: float
    relative_yield: Estimate | None
    """Today's long-term yield is 1."""
    spr: Estimate
    p_more_yield: float | None = None
    p_little_lost: float | None = None
    """The chance that the yield falls by less than `SMALL_LOSS`."""
    p_more_spawning: float | None = None
    boats: float | None = None
    nets: float | None = None
    mesh_mm: float | None = None
    """These three are None where today's is not recorded."""


@dataclass(frozen=True)
class Year:
    fish: float
    z: Estimate | None
    e: Estimate | None
    p_overfished: float | None
    f: Estimate | None = None
    spr: Estimate | None = None
    biomass_kg: Estimate | None = None
    biomass_to_mean: Estimate | None = None
    """The mean of all the years is 1."""
    recruitment: Estimate | None = None
    """The strength of the year class hatched in that year. The usual one is 1."""


@dataclass(frozen=True)
class Standing:
    """In the last year, of the sizes that the fishery takes: from `from_cm` up."""

    from_cm: float
    yield_kg: Estimate | None
    recruits: Estimate
    mean_number: Estimate
    biomass_kg: Estimate
    msy_kg: Estimate | None
    effort_at_msy: Estimate | None


def _fleet(stock: Stock) -> tuple[float | None, float | None, float | None]:
    """Today's boats, nets and mesh."""
    rows = [row for row in stock.activity if row["boats"]]
    latest = max((row["last_date"] for row in rows), default="")[:4]
    days = [
        (
            row["boats"],
            range(
                *(
                    date.fromisoformat(row[end]).toordinal() + n
                    for n, end in enumerate(("first_date", "last_date"))
                )
            ),
        )
        for row in rows
        if row["last_date"][:4] == latest
    ]
    fished = len({day for _, span in days for day in span})
    boats = sum(n * len(span) for n, span in days) / fished if fished else None
    landed = stock.only("commercial")
    nets, meshes = landed.sets["nets"], landed.fish["mesh_mm"]
    return (
        boats,
        boats * float(nets.mean()) if boats and np.any(nets > 1) else None,
        float(np.nanmedian(meshes)) if np.sum(meshes > 0) > len(meshes) / 2 else None,
    )


def scenarios(stock: Stock, ahead: Forecast, lc: float) -> list[Scenario]:
    boats, nets, mesh_mm = _fleet(stock)
    return [
        Scenario(
            effort,
            mesh,
            mesh * lc,
            Estimate.median_of(landed),
            Estimate.median_of(spr),
            float(np.mean(landed > 1)),
            float(np.mean(landed > 1 - SMALL_LOSS)),
            float(np.mean(spr > ahead.spr_by_year[:, -1])),
            boats and boats * effort,
            nets and nets * effort,
            mesh_mm and mesh_mm * mesh,
        )
        for (effort, mesh), landed, spr in zip(CHANGES, ahead.relative_yield.T, ahead.spr.T, strict=True)
    ]


def _known(draws: Floats) -> Estimate | None:
    return None if np.isnan(draws).any() else Estimate.median_of(draws)


def by_year(fitted: Fitted, ahead: Forecast) -> dict[str, Year]:
    drawn, frame = fitted.fit.posterior.figures, fitted.fit.fit.model.frame
    fish = np.bincount(frame.year_of(frame.data.times), frame.lengths.sum(axis=1), len(frame.years))
    timed = 1.0 if fitted.fit.k else np.nan
    return {
        str(int(year)): Year(
            float(fish[n].round()),
            _known(timed * drawn["z"][:, n]),
            _known(drawn["e"][:, n]),
            float(np.mean(drawn["e"][:, n] > 0.5)),
            _known(timed * drawn["f"][:, n]),
            _known(ahead.spr_by_year[:, n]),
            *(_known(timed * drawn[name][:, n]) for name in ("biomass_kg", "biomass_to_mean", "year_class")),
        )
        for n, year in enumerate(frame.years.tolist())
    }


def standing(fitted: Fitted, ahead: Forecast, weighed: bool) -> Standing | None:
    drawn = fitted.fit.posterior.figures
    recruits, number, biomass, landed = (
        _known(drawn[name][:, -1]) for name in ("recruits", "mean_number", "biomass_kg", "yield_kg")
    )
    if not (recruits and number and biomass and fitted.fit.k and weighed):
        return None
    top = ahead.yield_by_effort.argmax(axis=1)
    open_ended = float(np.mean(top == len(EFFORTS) - 1))
    best: list[Estimate | None] = [None, None]
    if open_ended < 0.5:
        found = map(
            Estimate.median_of, (ahead.yield_by_effort.max(axis=1) * ahead.yield_kg, floats(EFFORTS[top]))
        )
        best = [replace(one, se=None, hi=None) if open_ended > 0.025 else one for one in found]
    return Standing(
        float(np.median(drawn["lc"])), fitted.landed_kg or landed, recruits, number, biomass, *best
    )
