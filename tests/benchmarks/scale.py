"""Time and peak memory of the everyday work, in files of 20 years, 50 stations and 40 species.

python tests/benchmarks/scale.py [FISH ...]
"""

import csv
import os
import shutil
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from measuring import Cost, fieldkit, median, peak_megabytes, python, timed

sys.path.insert(0, str(Path(__file__).parent.parent))
from terminal import Terminal

from fieldkit.simulate import Survey, simulate

BARE_COPY = """
import csv, sqlite3
rows = csv.reader(open("a.csv", newline=""))
names = next(rows)
with sqlite3.connect("bare.db") as db:
    db.execute(f"CREATE TABLE fish ({', '.join(names)})")
    db.executemany(f"INSERT INTO fish VALUES ({', '.join('?' * len(names))})", rows)
"""
MAIN = ["--species", "Species 0"]


def write_table(path, fish, seed):
    """Each species is one simulated year's survey catch, scaled in size and drawn from again and again."""
    rng = np.random.default_rng(seed)
    season = simulate(survey=Survey(fish=20_000), seed=0)
    by_week = {}
    for one in season.fish:
        by_week.setdefault(season.sets[one["set"]]["date"][5:], []).append(
            (one["mesh_mm"], one["length_cm"], one["weight_g"], one["sex"])
        )
    days = [(f"{year}-{day}", day) for year in range(2005, 2025) for day in by_week if day != "02-29"]
    sets = sorted(
        {(int(rng.integers(len(days))), int(rng.integers(50))) for _ in range(max(fish // 40, 500))}
    )
    shares = 1 / np.arange(1, 41)
    picks = zip(
        np.sort(rng.integers(len(sets), size=fish)),
        rng.choice(40, fish, p=shares / shares.sum()),
        rng.random(fish),
        strict=True,
    )
    with Path(path).open("w", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(
            ["date", "water", "station", "species", "mesh_mm", "length_cm", "weight_g", "sex", "tag"]
        )
        for n, (own, species, which) in enumerate(picks):
            (day, week), size = days[sets[own][0]], 1 - species / 80
            mesh, length, weight, sex = by_week[week][int(which * len(by_week[week]))]
            tag = f"T{seed}-{n:07d}" if n % 100 == 0 else ""
            place = [day, "Great Lake", f"Station {sets[own][1] + 50 * seed}", f"Species {species}"]
            writer.writerow(
                [*place, f"{mesh:g}", round(length * size, 1), max(round(weight * size**3, 1), 0.1), sex, tag]
            )


def entering():
    """The first screen, and the 99th percentile from the last Enter to the fish being saved and shown."""
    start = time.perf_counter()
    with Terminal("enter", "a.db", "--water", "Great Lake", "--station", "Station 1", *MAIN) as terminal:
        terminal.wait_for_output("Fish no. 1")
        first = Cost(time.perf_counter() - start)
        time.sleep(4)  # the day's backup
        waits = []
        for n in range(2, 302):
            terminal.send(f"{20 + n % 10}\r{(20 + n % 10) ** 3 // 70}\rf")
            time.sleep(0.06)
            terminal.send("\r")
            waits.append(timed(terminal.wait_for_output, f"Fish no. {n}")[0].seconds)
        saving = Cost(float(np.percentile(waits, 99)), peak_megabytes(terminal.process))
    return first, saving


def browsing():
    """The dashboard, its trend, and the table of fish: opening it, sorting it and filtering it."""

    def after(keys, text):
        time.sleep(0.5)
        terminal.drain()
        terminal.send(keys)
        return timed(terminal.wait_for_output, text)[0]

    start = time.perf_counter()
    with Terminal("open", "a.db") as terminal:
        terminal.wait_for_output("Last fished")
        costs = {"The dashboard drawn": Cost(time.perf_counter() - start)}
        terminal.wait_for_output("Species 0")
        costs["Its catch and trend filled in"] = Cost(time.perf_counter() - start)
        time.sleep(4)  # the search for what waits for review
        costs["First page of the fish"] = after("4", "and more")
        costs["Sorted by length"] = after("\x1b[C\x1b[Cs", "▲")
        after("f", "at least")
        after("\t" * 7 + "45", "45")
        costs["Filtered by length"] = Cost(
            after("\x13", "Records · Length").seconds, peak_megabytes(terminal.process)
        )
    return costs


def bare_copy():
    Path("bare.db").unlink(missing_ok=True)
    return python("-c", BARE_COPY)


def first_import():
    Path("a.db").unlink(missing_ok=True)
    return fieldkit("import", "a.db", "a.csv")


def first_pull():
    shutil.copy("a.db", "c.db")
    os.sync()  # or the merge's commit would wait for the copy to be written too
    return fieldkit("sync", "c.db", "b.db", "--pull")


def import_rows(db, rows):
    Path("more.csv").write_text("\n".join(["date,water,station,species,length_cm", *rows]), encoding="utf-8")
    return fieldkit("import", db, "more.csv")


def weekly_pull():
    import_rows(
        "e.db", (f"2025-01-07,Great Lake,Station {n % 10},Species 0,{20 + n / 50}" for n in range(1000))
    )
    os.sync()
    return fieldkit("sync", "d.db", "e.db", "--pull")


def new_stations():
    return import_rows("stations.db", (f"2024-04-02,Mere,Site {n},Perch,20" for n in range(2000)))


def measure(fish):
    write_table("a.csv", fish, 0)
    write_table("b.csv", fish, 1)
    costs = {
        "`--help`": fieldkit("--help", runs=5),
        "Bare csv.reader-to-executemany copy": median(bare_copy),
        "`import`": median(first_import),
        "`import` of the same table again": fieldkit("import", "a.db", "a.csv"),
        "`summary`": fieldkit("summary", "a.db", runs=5),
        "`check`": fieldkit("check", "a.db"),
        "`export` to CSV": fieldkit("export", "a.db", "out.csv"),
    }
    fieldkit("import", "b.db", "b.csv")
    shutil.copy("a.db", "d.db")
    costs |= {
        "`sync --pull` of as many other fish": median(first_pull),
        "`sync --pull` with nothing new": fieldkit("sync", "d.db", shutil.copy("a.db", "e.db"), "--pull"),
        "`sync --pull` of one week's fish": weekly_pull(),
        "`import` of 2,000 new stations": new_stations(),
        "`analyze elefan`, 20 years": fieldkit("analyze", "elefan", "a.db", *MAIN),
        "`assess`": fieldkit("assess", "a.db", *MAIN),
    }
    line = ("First screen of `enter`", "Enter to saved and shown, 99th percentile")
    return costs | browsing() | dict(zip(line, entering(), strict=True))


def main(sizes):
    found = []
    for fish in sizes:
        with tempfile.TemporaryDirectory() as folder:
            os.chdir(folder)
            found.append(measure(fish))
            os.chdir("/")
    print(f"| Fish in the file | {' | '.join(f'{fish:,}' for fish in sizes)} |\n|---{'|--:' * len(sizes)}|")
    for name in found[0]:
        print(f"| {name} | {' | '.join(str(costs[name]) for costs in found)} |")


if __name__ == "__main__":
    main([int(word) for word in sys.argv[1:]] or [10_000, 100_000, 1_000_000])
