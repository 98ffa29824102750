"""The time that reports take, first with their stock fits and then with the fits kept.

python tests/benchmarks/reporting.py [FISH]
"""

import os
import sys
import tempfile

from measuring import fieldkit, forgetting_fits
from scale import MAIN, write_table


def main(fish):
    print("| Work | With the fits | With the fits kept |\n|---|--:|--:|")
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        print(f"| `demo` | {forgetting_fits('demo', '.')} | |")
        write_table("a.csv", fish, 0)
        fieldkit("import", "a.db", "a.csv")
        large = f"{fish:,} fish"
        reports = {
            "The programme's week": ["station", "programme.db", "--week", "2024-05-15"],
            "The programme's month": ["station", "programme.db", "--month", "2024-05"],
            "The demo's assessment": ["assessment", "demo.db"],
            f"A week of {large}": ["station", "a.db", "--week", "2024-W20"],
            f"A month of {large}": ["station", "a.db", "--month", "2024-05"],
            f"Twenty years of {large}": ["station", "a.db"],
            f"An assessment among {large}": ["assessment", "a.db", *MAIN],
        }
        for title, words in reports.items():
            first = forgetting_fits("report", *words)
            print(f"| {title} | {first} | {fieldkit('report', *words, runs=3)} |", flush=True)
        os.chdir("/")


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 1_000_000)
