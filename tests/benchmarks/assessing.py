"""The wall time and peak memory of `fieldkit assess` on untidy lakes.

python tests/benchmarks/assessing.py [--seed N] [--runs N]
"""

import argparse
import tempfile
from pathlib import Path

from lakes import draw_season
from measuring import forgetting_fits

from fieldkit.simulate.storing import store_season
from fieldkit.store import Store

DESIGNS = {"tagging": "A year with tags, ages and landings", "yearly": "Twelve yearly surveys with ages"}


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--seed", type=int, default=4000)
    parser.add_argument("--runs", type=int, default=3, help="the median is printed (default: 3)")
    asked = parser.parse_args()
    print("| Records | Fish | `fieldkit assess` |\n|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        for design, title in DESIGNS.items():
            season, path = draw_season(design, asked.seed), Path(folder) / f"{design}.db"
            with Store.creating(path, simulated=True) as store:
                store_season(store, season)
            print(
                f"| {title} | {len(season.fish):,} | {forgetting_fits('assess', path, runs=asked.runs)} |",
                flush=True,
            )


if __name__ == "__main__":
    main()
