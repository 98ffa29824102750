"""The commands that open the TUI."""

import os
import sys
from pathlib import Path

import click

from fieldkit.cli.parameters import database
from fieldkit.errors import FieldkitError
from fieldkit.wording import say


def start(db: Path | None = None, entry: dict[str, str | None] | None = None) -> None:
    if not (sys.stdin.isatty() and sys.stdout.isatty()):
        raise FieldkitError(say("error.needs-terminal"))
    os.environ.setdefault("TEXTUAL_FPS", "120")  # a saved fish should not wait a sixtieth of a second to show
    from fieldkit.tui.app import run

    run(db, entry)


@click.command("open")
@database
def open_file(db: Path) -> None:
    """Open a file in the terminal screens, making it if need be."""
    start(db)


@click.command()
@database
@click.option("--water", help="The water; added if it is new.")
@click.option("--station", help="The station; added if it is new.")
@click.option("--species", help="The species to start with, by name or code; added if it is new.")
@click.option("--date", help="The day on which the nets were lifted (today, unless given).")
def enter(db: Path, **entry: str | None) -> None:
    """Go straight to the fish line."""
    start(db, entry)


COMMANDS = [open_file, enter]
