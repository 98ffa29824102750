"""Everything that a program may rely on, one name to a line.

`python tests/promises/surface.py` adds what is new to public.txt. Nothing is ever taken out of that file.
"""

import dataclasses
import inspect
import json
import os
import re
import shutil
import sys
import tempfile
from pathlib import Path

from click.testing import CliRunner

sys.path.insert(0, str(Path(__file__).resolve().parents[2] / "docs"))
from make import all_commands

import fieldkit
from fieldkit import analysis, simulate
from fieldkit.api import File
from fieldkit.assessment.sources import StockSource
from fieldkit.assessment.stock_from_file import pick_stock
from fieldkit.cli import cli
from fieldkit.present.catalogue import CATALOGUE
from fieldkit.present.chaining import Chain
from fieldkit.records.kinds import KINDS
from fieldkit.store import Store

HERE = Path(__file__).resolve().parent
# Objects whose keys are data, such as months or names, and not part of the promise.
BY_DATA = re.compile(
    r"by_\w+|waters|stations|species|gsi|shares|restructured|missing|gsi\.\*|by_month_and_sex\.\*"
)


def python_names():
    things = {
        f"{module.__name__}.{name}": getattr(module, name)
        for module in (fieldkit, analysis, simulate)
        for name in module.__all__
    }
    things |= {f"File.{name}": method for name, method in vars(File).items() if not name.startswith("_")}
    for name, thing in things.items():
        yield f"python {name}"
        if inspect.isfunction(thing) or dataclasses.is_dataclass(thing):
            for place, parameter in enumerate(inspect.signature(thing).parameters.values()):
                if parameter.kind not in (parameter.VAR_KEYWORD, parameter.VAR_POSITIONAL):
                    yield f"python {name} argument {place} {parameter.name}"


def command_names():
    for path, command in all_commands().items():
        yield f"command {path}"
        yield from (f"command {path} {flag}" for parameter in command.params for flag in parameter.opts)


def keys_of(data, path=""):
    for key, value in (
        data.items() if isinstance(data, dict) else enumerate(data) if isinstance(data, list) else ()
    ):
        is_data = isinstance(data, list) or any(
            BY_DATA.fullmatch(".".join(path.split(".")[-n:])) for n in (1, 2)
        )
        own = f"{path}.{'*' if is_data else key}".lstrip(".")
        if not is_data and key not in ("se", "lo", "hi"):
            yield own
        yield from keys_of(value, own)


def json_keys(demo_db):
    """Runs in, and writes to, the current folder."""
    for name in ("a.db", "b.db"):
        shutil.copy(HERE / "format-1.db", name)
    shutil.copy(HERE / "format-1.csv", "t.csv")
    fish = json.loads((HERE / "format-1.json").read_text("utf-8"))["fish"][0]["id"]
    lines = [
        *(f"list a.db {kind.plural}" for kind in KINDS.values()),
        *(
            "summary a.db",
            "conflicts a.db",
            "check a.db",
            "sync a.db b.db",
            "backup a.db",
            "export a.db out.csv",
            "import c.db t.csv",
        ),
        *(f"{verb} a.db {fish}" for verb in ("delete", "restore", "history")),
        *(f"edit a.db {fish} age=4", "add a.db gear name=Fyke", "report station a.db"),
    ]
    for words in map(str.split, lines):
        data = json.loads(CliRunner().invoke(cli, [*words, "--json"], catch_exceptions=False).stdout)
        command = f"list {words[2]}" if words[0] == "list" else words[0]
        yield from (f"json {command} {key}" for key in keys_of(data))
    with Store.open(demo_db) as store:
        stock = dataclasses.replace(pick_stock(store), panels={})  # so that the fit has a warning
        chain, whole = Chain(pick_stock(store)), StockSource(pick_stock(store))
    # As the command line runs them, with growth from the ages.
    given = {"m": 0.45, "terminal_f": 0.9, "lc": 27}
    for name in ("indicators", "lbspr", "thompson-bell", "yield-per-recruit", "integrated", "assess"):
        method = CATALOGUE[name]
        options = {key: value for key, value in given.items() if key in method.option_names.split()}
        source = StockSource(stock) if name == "integrated" else whole
        yield from (f"json {name} {key}" for key in keys_of(method(source, options).data()))
    for name in CATALOGUE.keys() - {"integrated"}:
        try:
            yield from (f"json {name} {key}" for key in keys_of(chain.run(name).data()))
        except fieldkit.DataError:
            if name not in (
                "trend",
                "depletion",
                "surplus-production",
                "compare",
                "fecundity",
                "age-agreement",
            ):  # the demo has no data for these
                raise


def surface(demo_db):
    return {*python_names(), *command_names(), *json_keys(demo_db)}


def promised():
    return set((HERE / "public.txt").read_text("utf-8").splitlines())


if __name__ == "__main__":
    from fieldkit.simulate.demo import write_demo_file

    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        write_demo_file(Path("demo.db"))
        (HERE / "public.txt").write_text(
            "".join(f"{name}\n" for name in sorted(promised() | surface("demo.db"))), "utf-8"
        )
        os.chdir(HERE)
