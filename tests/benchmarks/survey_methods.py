"""Each survey method as a command, start-up included, on 100,000 fish of twelve years.

python tests/benchmarks/survey_methods.py
"""

import csv
import os
import tempfile
from pathlib import Path

import numpy as np
from measuring import fieldkit

FISH, YEARS, STATIONS = 100_000, 12, 8
CARP = ["--species", "Cyprinus carpio"]
COMMANDS = {
    "composition": [],
    "trend": [],
    "cpue": [],
    "annual-catch": [],
    "length-frequency": [*CARP, "--corrected"],
    "maturity": CARP,
    "fecundity": CARP,
    "size-structure": [*CARP, "--stock", 20, "--quality", 30, "--ws-a", -4.6, "--ws-b", 2.9],
    "age-agreement": CARP,
    "modes": CARP,
    "jolly-seber": [*CARP, "--pool", "year"],
    "depletion": [*CARP, "--station", "S0"],
    "surplus-production": CARP,
    "compare": CARP,
}


def write_rows(path, header, rows):
    with Path(path).open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows([header.split(), *rows])


def write_tables(rng):
    """Nine fish in ten are carp, whose catch rate falls and recovers."""
    level = 1 - 0.5 * np.sin(np.linspace(0, 2.6, YEARS))
    years, ages = rng.choice(YEARS, FISH, p=level / level.sum()), rng.geometric(0.4, FISH)
    lengths = 55 * -np.expm1(-0.3 * ages) * rng.normal(1, 0.07, FISH)
    rows = []
    for year, age, length in zip(years.tolist(), ages.tolist(), lengths.tolist(), strict=True):
        station, female, tagged = int(rng.integers(STATIONS)), rng.random() < 0.5, rng.random() < 0.05
        landed, mesh = (
            station >= STATIONS - 2,
            np.clip(20 * round(length * rng.lognormal(0, 0.17) / 7.2), 40, 120),
        )
        rows.append(
            [
                *(
                    "Lake",
                    f"{2013 + year}-{rng.integers(1, 13):02d}-{rng.choice([5, 20]):02d}",
                    f"S{station}",
                ),
                *("commercial" if landed else "survey", 2 + 3 * station),
                "Cyprinus carpio" if rng.random() < 0.9 else f"Other {rng.integers(9)}",
                *(
                    mesh,
                    round(length, 1),
                    round(0.015 * length**3 * rng.lognormal(0, 0.08), 1),
                    "MF"[int(female)],
                ),
                "mature" if length > rng.normal(28, 3) else "immature",
                round(2 * length**3) if female and length > 32 else "",
                *((age, age + (rng.random() < 0.1), age) if rng.random() < 0.2 else ("", "", "")),
                *(
                    (f"T{year // 3 + rng.integers(2)}-{rng.integers(1500)}", "released")
                    if tagged
                    else ("", "")
                ),
            ]
        )
    header = "water date station purpose depth_m species mesh_mm length_cm weight_g sex maturity eggs age_1 age_2 age"
    write_rows("fish.csv", f"{header} tag fate", rows)
    spans = [["Lake", f"{2013 + n}-01-01", f"{2013 + n}-12-31", round(30 - 2 * n), 200] for n in range(YEARS)]
    write_rows("activity.csv", "water first_date last_date boats days", spans)


def main():
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        write_tables(np.random.default_rng(0))
        fieldkit("published")
        for table in ("fish.csv", "activity.csv", "published.csv"):
            fieldkit("import", "a.db", table)
        print("| Method | Cost |\n|---|--:|")
        for method, words in COMMANDS.items():
            print(f"| `{method}` | {fieldkit('analyze', method, 'a.db', *words, runs=3)} |", flush=True)
        os.chdir("/")


if __name__ == "__main__":
    main()
