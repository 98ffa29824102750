"""The commands that write PDF files."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from fieldkit.cli.output import progress_bar, report, width
from fieldkit.cli.parameters import (
    PATH,
    Commands,
    choosing,
    database,
    json_flag,
    take_options,
    take_selection,
    with_options,
)
from fieldkit.present.options import ASSESSMENT_OPTIONS, OPTIONS

if TYPE_CHECKING:
    from fieldkit.reports.parts import Written

_STATION_OPTIONS = [*ASSESSMENT_OPTIONS, OPTIONS["t0"]]


def _printing(name: str) -> Callable[[Callable[..., None]], Callable[..., None]]:
    def decorate(function: Callable[..., None]) -> Callable[..., None]:
        function = click.option(
            "--paper", type=click.Choice(["A4", "Letter"], case_sensitive=False), help="The paper size."
        )(function)
        function = click.option("--template", type=PATH, help="A station's own template.")(function)
        return click.option(
            "-o", "--out", type=PATH, default=f"{name}.pdf", show_default=True, help="The PDF to write."
        )(function)

    return decorate


_saving = click.option(
    "--save", "save_to", type=PATH, help="Also save its tables (CSV) and charts (SVG and PNG) in this folder."
)


def _tell(written: "Written", as_json: bool, save_to: Path | None = None) -> None:
    from fieldkit.present.layout import paragraph, warning_lines

    lines = [f"Wrote {written.path} ({written.pages} page{'s' * (written.pages > 1)})."]
    if written.missing:
        lines += paragraph(
            f"The data cannot support these sections, and the report says why: {'; '.join(written.missing)}.",
            width(),
        )
    try:
        if save_to:
            from fieldkit.reports.saving import save_blocks

            save_blocks(written.blocks, save_to)
    finally:  # the PDF is written, whatever becomes of its tables
        report(written, as_json, lines + warning_lines(written.warnings, width()))


@click.group("report", cls=Commands)
def report_group() -> None:
    """Write a PDF: a station report, an assessment, or blank forms."""


@report_group.command()
@database
@_printing("station")
@click.option("--week", help="One week, as 2024-W14 or any day of it.")
@click.option("--month", help="One month, as 2024-04.")
@choosing
@with_options(_STATION_OPTIONS)
@_saving
@json_flag
def station(db: Path, out: Path, week: str | None, month: str | None, **given: Any) -> None:
    """The work of a week, a month or a season (all the data, unless chosen)."""
    from fieldkit.reports.station import station_report
    from fieldkit.store import Store
    from fieldkit.store.selection import week_of

    if bool(week) + bool(month) + bool(given["since"] or given["until"]) > 1:
        raise click.UsageError("Give only one of --week, --month, or --since and --until.")
    if month and not re.fullmatch(r"\d{4}-(0?[1-9]|1[0-2])", month):
        raise click.UsageError(f"--month takes a month such as 2024-04, and not “{month}”.")
    if week or month:
        given["since"], given["until"] = week_of(week) if week else (month, month)
    options = take_options(_STATION_OPTIONS, given)
    with Store.open(db) as store, progress_bar() as progress:
        written = station_report(
            store, out, take_selection(given), options, given["template"], given["paper"], progress
        )
    _tell(written, given["as_json"], given["save_to"])


@report_group.command()
@database
@_printing("assessment")
@choosing
@with_options(ASSESSMENT_OPTIONS)
@_saving
@json_flag
def assessment(db: Path, out: Path, **given: Any) -> None:
    """One stock's status and advice on page one, and then the evidence."""
    from fieldkit.reports.assessment import assessment_report
    from fieldkit.store import Store

    options = take_options(ASSESSMENT_OPTIONS, given)
    with Store.open(db) as store, progress_bar() as progress:
        written = assessment_report(
            store, out, take_selection(given), options, given["template"], given["paper"], progress
        )
    _tell(written, given["as_json"], given["save_to"])


@report_group.command()
@database
@_printing("forms")
@click.option("--pages", type=click.IntRange(1, 100), default=2, show_default=True, help="How many pages.")
@json_flag
def forms(db: Path, out: Path, template: Path | None, paper: str | None, pages: int, as_json: bool) -> None:
    """Blank paper sheets in the order of the fish line."""
    from fieldkit.reports.forms import paper_forms
    from fieldkit.store import Store

    with Store.open(db) as store:
        _tell(paper_forms(store, out, pages, template, paper), as_json)


@report_group.command()
@click.argument("kind", type=click.Choice(["station", "assessment", "forms"]))
@click.option("-o", "--out", type=PATH, required=True, help="The TOML file to write.")
def template(kind: str, out: Path) -> None:
    """Copy a template, to set a station's name, logo, sections and wording."""
    from fieldkit.reports.template import copy_template

    copy_template(kind, out)
    click.echo(f"Wrote {out}. Edit it, then give it as --template.")


@click.command()
@click.argument("folder", type=PATH, default="fieldkit-demo")
@click.option("--seed", type=click.IntRange(0), default=0, help="Another seed gives another year.")
@json_flag
def demo(folder: Path, seed: int, as_json: bool) -> None:
    """Simulate a year on a reservoir and eight on a lake, and write their files and reports into FOLDER."""
    from fieldkit.reports.demo import demo_lines, run_demo

    with progress_bar() as progress:
        made = run_demo(folder, seed, progress)
    report(made, as_json, demo_lines(made, width()))


COMMANDS = [report_group, demo]
