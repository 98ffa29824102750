"""The speed of ELEFAN and of an assessment.

python tests/benchmarks/analyses.py [TABLE OF LENGTH CLASSES BY DATE]
"""

import os
import sys
import tempfile
from dataclasses import replace
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import numpy as np
from measuring import fieldkit, forgetting_fits, timed

sys.path.insert(0, str(Path(__file__).parent.parent))
import elefan_oracle as oracle

from fieldkit.analysis import elefan
from fieldkit.analysis.growth.elefan_score import Scorer
from fieldkit.assessment.lengths import Lengths
from fieldkit.assessment.sources import StockSource, source_at
from fieldkit.present.catalogue import CATALOGUE
from fieldkit.simulate import Lake, Survey, simulate
from fieldkit.simulate.storing import as_stock, store_season
from fieldkit.store import Store


def elefan_rows(table):
    samples = Lengths(source_at(table).stock(["length", "date"], [], False)).samples()
    search, found = timed(elefan, samples, ma=11, linf_range=(60, 110), k_range=(0.1, 1.5))
    yield f"ELEFAN search, computing only (Rn = {found.rn:.3f})", search
    ranges = ["--ma", 11, "--linf-range", "60,110", "--k-range", "0.1,1.5"]
    yield (
        "`analyze elefan --bootstrap 200`",
        fieldkit("analyze", "elefan", table, *ranges, "--bootstrap", 200),
    )
    curves = np.random.default_rng(0).uniform([60, 0.1, 0], [110, 1.5, 1], (2000, 3))
    scores = [oracle.restructured(row.tolist(), 11) for row in samples.counts]
    edges, times = samples.edges.tolist(), samples.year_fractions.tolist()
    yield (
        "2,000 curves by the plain scorer",
        timed(lambda: [oracle.esp(scores, edges, times, *curve) for curve in curves.tolist()])[0],
    )
    yield "2,000 curves by fieldkit's scorer", timed(Scorer(samples, 11).esp, curves)[0]


def assessment_rows():
    with Store.creating(Path("year.db"), simulated=True) as store:
        store_season(store, simulate())
    yield "`assess`, a year of 3,000 fish", forgetting_fits("assess", "year.db", runs=3)
    for fish in (3000, 3000, 300_000):
        stock = as_stock(simulate(Lake(recruits=max(60_000, 3 * fish)), Survey(fish=fish)))
        cost = timed(CATALOGUE["assess"], StockSource(stock))[0]
        yield f"The same without reading, {fish:,} fish", cost


def main(table=None):
    table = table and Path(table).absolute()
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        if table is None:
            with Store.creating(Path("long.db"), simulated=True) as store:
                store_season(
                    store,
                    simulate(
                        replace(Lake(), linf=80, k=0.5),
                        Survey(weeks=108, meshes_mm=(60, 90, 130, 180), fish=30_000),
                    ),
                )
            fieldkit("export", "long.db", table := Path("classes.csv"), "--format", "tropfishr", "--width", 1)
        # The first of two runs of the same name only loads the libraries.
        for name, cost in dict([*elefan_rows(table), *assessment_rows()]).items():
            print(f"| {name} | {cost} |")
        os.chdir("/")


if __name__ == "__main__":
    main(*sys.argv[1:])
