"""The command as a real process."""

import subprocess
import sys
from importlib import import_module
from pathlib import Path
from pkgutil import iter_modules

import click
import pytest
from make import all_commands

import fieldkit.cli


@pytest.mark.parametrize(
    ("words", "status"), [(["summary", "none.db"], 1), (["summary"], 2), (["analyze", "nothing"], 2)]
)
def test_the_real_command_fails_with_a_sentence_and_a_status(words, status):
    done = subprocess.run([sys.executable, "-m", "fieldkit", *words], capture_output=True, encoding="utf-8")
    assert (done.returncode, done.stdout) == (status, "")
    assert done.stderr and "Traceback" not in done.stderr
    assert not Path("none.db").exists()


def test_the_list_of_commands_loads_none_of_them():
    program = "import sys; from fieldkit.cli import cli; cli(['--help'], standalone_mode=False); print(*sys.modules)"
    printed = subprocess.check_output([sys.executable, "-c", program], encoding="utf-8").split()
    assert {"summary", "sync", "assess", "completion"} <= set(printed)
    assert not {"numpy", "sqlite3", "textual", "fieldkit.cli.parameters"} & set(printed)


def test_every_command_that_is_written_can_be_reached():
    modules = [import_module(f"fieldkit.cli.{found.name}") for found in iter_modules(fieldkit.cli.__path__)]
    written = {one for module in modules for one in vars(module).values() if type(one) is click.Command}
    assert len(written) > 20 and written <= set(all_commands().values())
