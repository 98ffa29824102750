"""Timing a real process and reading its peak memory, on Linux."""

import compileall
import os
import shutil
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

# As an installer does, or where Python may write no bytecode each start would compile the source.
compileall.compile_dir(Path(__file__).resolve().parents[2] / "fieldkit", quiet=1)
_HOME = tempfile.TemporaryDirectory()
os.environ["FIELDKIT_HOME"] = _HOME.name
# A child's peak memory starts from its parent's, so each is launched from a parent that holds nothing.
_LAUNCHER = """
import os, subprocess, sys, time
start = time.perf_counter()
child = subprocess.Popen(sys.argv[1:], stdout=subprocess.DEVNULL)
_, status, usage = os.wait4(child.pid, 0)
print(time.perf_counter() - start, usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10))
sys.exit(os.waitstatus_to_exitcode(status))
"""


@dataclass(frozen=True)
class Cost:
    seconds: float
    megabytes: float | None = None

    def __str__(self):
        time_taken = (
            f"{self.seconds * 1000:.0f} ms"
            if self.seconds < 0.1
            else f"{self.seconds:.{2 if self.seconds < 10 else 1}f} s"
        )
        return time_taken + (f", {self.megabytes:.0f} MB" if self.megabytes else "")


def python(*words):
    command = [sys.executable, "-c", _LAUNCHER, sys.executable, *map(str, words)]
    return Cost(
        *map(float, subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout.split())
    )


def median(measure, runs=3):
    return sorted((measure() for _ in range(runs)), key=lambda cost: cost.seconds)[runs // 2]


def fieldkit(*words, runs=1):
    return median(lambda: python("-m", "fieldkit", *words), runs)


def forgetting_fits(*words, runs=1):
    def afresh():
        shutil.rmtree(Path(os.environ["FIELDKIT_HOME"], "fits"), ignore_errors=True)
        return fieldkit(*words)

    return median(afresh, runs)


def timed(function, *arguments, **named):
    start = time.perf_counter()
    result = function(*arguments, **named)
    return Cost(time.perf_counter() - start), result


def peak_megabytes(process):
    status = Path(f"/proc/{process.pid}/status").read_text(encoding="ascii").splitlines()
    return next(int(line.split()[1]) / 1024 for line in status if line.startswith("VmHWM"))
