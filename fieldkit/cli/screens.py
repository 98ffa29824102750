"""The commands that open the TUI."""

import os
import sys
from pathlib import Path

import click

from fieldkit.cli.language import asked
from fieldkit.cli.parameters import database
from fieldkit.errors import FieldkitError
from fieldkit.wording import say


def start(db: Path | None = None, entry: dict[str, str | None] | None = None) -> None:
    if not (sys.stdin.isatty() and sys.stdout.isatty()):
        raise FieldkitError(say("error.needs-terminal"))
    os.environ.setdefault("TEXTUAL_FPS", "120")  # a saved fish should not wait a sixtieth of a second to show
    from fieldkit.tui.app import run

    run(db, entry, asked.get())


@click.command("open")
@database
def open_file(db: Path) -> None:
    start(db)


@click.command()
@database
@click.option("--water", help="usage.water")
@click.option("--station", help="usage.station")
@click.option("--species", help="usage.species")
@click.option("--date", help="usage.date")
def enter(db: Path, **entry: str | None) -> None:
    start(db, entry)
