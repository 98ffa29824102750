"""The accuracy study: `assess` on simulated lakes, with the classical route beside it.

python tests/benchmarks/accuracy.py [SCENARIO | tidy | untidy ...] [--lakes N] [--first-seed N] [--jobs N]
"""

import argparse
import multiprocessing
import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import numpy as np
from lakes import SCENARIOS, TIDY, UNTIDY, draw_lake

from fieldkit.assessment.sources import StockSource
from fieldkit.errors import DataError
from fieldkit.present.catalogue import CATALOGUE

FIRST_SEED = 4000
"""The model and the bar for a verdict were developed on lakes with lower seeds."""
NAMES = ("linf", "k", "z")
GROUPS = {"tidy": TIDY, "untidy": UNTIDY}
COLUMNS = (
    "Scenario",
    "Lakes with an L∞",
    "Median error % (L∞ / K / Z / E)",
    "Bias % (L∞ / K)",
    "Intervals holding the truth % (L∞ / K / Z / E)",
    "Median width % (L∞ / K / Z / E)",
    "Verdicts right / wrong",
    "Brier score",
    "Classical error % (L∞ / K / Z / E)",
    "Classical Z intervals holding %",
    "Classical verdicts right / wrong",
)


def against(estimate, truth):
    """The relative error, whether the interval holds the truth, and its relative width; NaN where there is none."""
    if estimate is None or estimate.lo is None:
        return [abs(estimate.value / truth - 1) if estimate else np.nan, np.nan, np.nan]
    return [
        abs(estimate.value / truth - 1),
        estimate.lo <= truth <= estimate.hi,
        (estimate.hi - estimate.lo) / truth,
    ]


def trial(scenario, seed):
    lake, stock = draw_lake(scenario, seed)
    try:
        found = CATALOGUE["assess"](StockSource(stock)).result
    except DataError:  # a refusal counts as a lake without estimates
        found = None
    classical, chance = getattr(found, "classical", None), getattr(found, "p_overfished", None)
    e = against(getattr(found, "e", None), lake.e)
    verdicts = {"overfished": True, "not overfished": False}
    classical_verdict = bool(classical.e and classical.e.value > 0.5) if classical and classical.z else None
    return {
        "integrated": [against(getattr(found, name, None), getattr(lake, name)) for name in NAMES],
        "classical": [against(getattr(classical, name, None), getattr(lake, name)) for name in NAMES],
        "e": e[1],
        "signed": [
            one.value / getattr(lake, name) - 1 if (one := getattr(found, name, None)) else np.nan
            for name in NAMES[:2]
        ],
        "integrated_e": e,
        "classical_e": against(getattr(classical, "e", None), lake.e),
        "brier": ((0.5 if chance is None else chance) - (lake.e > 0.5)) ** 2,
        "right": [
            None if said is None else said == (lake.e > 0.5)
            for said in (verdicts.get(found and found.status), classical_verdict)
        ],
    }


def percents(values):
    return " / ".join(
        "–" if np.isnan(value) else f"{100 * value:.1f}" if value < 0.2 else f"{100 * value:.0f}"
        for value in values
    )


def summary(trials, route):
    """The median error, the share of intervals that hold and their median width, each for L∞, K, Z and E."""
    found = np.ma.masked_invalid(np.array([[*one[route], one[f"{route}_e"]] for one in trials], dtype=float))
    error, _, width = np.ma.median(found, axis=0).filled(np.nan).T
    return error, found[:, :, 1].mean(axis=0).filled(np.nan), width


def verdicts(trials, route):
    said = [one["right"][route] for one in trials]
    return f"{said.count(True)} / {said.count(False)}"


def row(scenario, trials):
    error, held, width = map(percents, summary(trials, "integrated"))
    bias = np.nanmedian([one["signed"] for one in trials], axis=0)
    classical_error, classical_held, _ = summary(trials, "classical")
    cells = [
        scenario,
        f"{sum(not np.isnan(one['integrated'][0][0]) for one in trials)} of {len(trials)}",
        error,
        " / ".join(f"{100 * value:+.1f}" for value in bias),
        held,
        width,
        verdicts(trials, 0),
        f"{np.mean([one['brier'] for one in trials]):.2f}",
        percents(classical_error),
        percents([classical_held[NAMES.index("z")]]),
        verdicts(trials, 1),
    ]
    return f"| {' | '.join(cells)} |"


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    known = ", ".join([*GROUPS, *SCENARIOS])
    parser.add_argument("scenarios", nargs="*", help=f"any of: {known} (default: all)")
    parser.add_argument(
        "--lakes", type=int, help="in each scenario (default: 120 standard, 30 of each other)"
    )
    parser.add_argument("--first-seed", type=int, default=FIRST_SEED)
    parser.add_argument("--jobs", type=int, default=2, help="processes (default: 2)")
    asked = parser.parse_args()
    scenarios = [one for name in asked.scenarios or SCENARIOS for one in GROUPS.get(name, [name])]
    if unknown := [name for name in scenarios if name not in SCENARIOS]:
        parser.error(f"no scenario {unknown[0]!r}; there are: {known}")
    if asked.jobs < 1 or (asked.lakes is not None and asked.lakes < 1):
        parser.error("--lakes and --jobs must be at least 1")
    print(f"| {' | '.join(COLUMNS)} |")
    print("|---" * len(COLUMNS) + "|")
    with multiprocessing.Pool(asked.jobs) as pool:
        for scenario in scenarios:
            count = asked.lakes or (120 if scenario == "standard" else 30)
            tasks = [(scenario, asked.first_seed + n) for n in range(count)]
            print(row(scenario, pool.starmap(trial, tasks, 1)), flush=True)


if __name__ == "__main__":
    main()
