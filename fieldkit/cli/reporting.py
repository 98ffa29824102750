"""The commands that write PDF files."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from fieldkit.cli.language import Commands, asked
from fieldkit.cli.output import progress_bar, report, width
from fieldkit.cli.parameters import (
    PATH,
    choosing,
    database,
    json_flag,
    take_options,
    take_selection,
    with_options,
)
from fieldkit.present.options import ASSESSMENT_OPTIONS, OPTIONS, Option
from fieldkit.wording import say

if TYPE_CHECKING:
    from fieldkit.reports.parts import Written

_STATION_OPTIONS = [*ASSESSMENT_OPTIONS, OPTIONS["t0"]]


def _printing(name: str) -> Callable[[Callable[..., None]], Callable[..., None]]:
    def decorate(function: Callable[..., None]) -> Callable[..., None]:
        function = click.option(
            "--paper", type=click.Choice(["A4", "Letter"], case_sensitive=False), help="usage.paper"
        )(function)
        function = click.option("--template", type=PATH, help="usage.template")(function)
        return click.option(
            "-o", "--out", type=PATH, default=f"{name}.pdf", show_default=True, help="usage.out-reporting-2"
        )(function)

    return decorate


_saving = click.option("--save", "save_to", type=PATH, help="usage.save-reporting")


def _tell(written: "Written", as_json: bool, save_to: Path | None = None) -> None:
    from fieldkit.present.layout import paragraph, warning_lines

    lines: list[str] = [say("done.pages", path=written.path, n=written.pages)]
    if written.missing:
        lacking = say("done.missing", names="; ".join(written.missing))
        lines += paragraph(lacking, width())
    try:
        if save_to:
            from fieldkit.reports.saving import save_blocks

            save_blocks(written.blocks, save_to)
    finally:  # the PDF is written, whatever becomes of its tables
        report(written, as_json, lines + warning_lines(written.warnings, width()))


def _print(
    make: Callable[..., "Written"], db: Path, out: Path, known: list[Option], given: dict[str, Any]
) -> None:
    from fieldkit.store import Store

    options = take_options(known, given)
    with Store.open(db) as store, progress_bar() as progress:
        written = make(
            store,
            out,
            take_selection(given),
            options,
            given["template"],
            given["paper"],
            progress,
            asked.get(),
        )
    _tell(written, given["as_json"], given["save_to"])


@click.group("report", cls=Commands)
def report_group() -> None:
    pass


@report_group.command()
@database
@_printing("station")
@click.option("--week", help="usage.week")
@click.option("--month", help="usage.month")
@choosing
@with_options(_STATION_OPTIONS)
@_saving
@json_flag
def station(db: Path, out: Path, week: str | None, month: str | None, **given: Any) -> None:
    from fieldkit.reports.station import station_report
    from fieldkit.store.selection import week_of

    if bool(week) + bool(month) + bool(given["since"] or given["until"]) > 1:
        raise click.UsageError(say("error.one-period"))
    if month and not re.fullmatch(r"\d{4}-(0?[1-9]|1[0-2])", month):
        raise click.UsageError(say("error.month-form", text=month))
    if week or month:
        given["since"], given["until"] = week_of(week) if week else (month, month)
    _print(station_report, db, out, _STATION_OPTIONS, given)


@report_group.command()
@database
@_printing("assessment")
@choosing
@with_options(ASSESSMENT_OPTIONS)
@_saving
@json_flag
def assessment(db: Path, out: Path, **given: Any) -> None:
    from fieldkit.reports.assessment import assessment_report

    _print(assessment_report, db, out, ASSESSMENT_OPTIONS, given)


@report_group.command()
@database
@_printing("forms")
@click.option("--pages", type=click.IntRange(1, 100), default=2, show_default=True, help="usage.pages")
@json_flag
def forms(db: Path, out: Path, template: Path | None, paper: str | None, pages: int, as_json: bool) -> None:
    from fieldkit.reports.forms import paper_forms
    from fieldkit.store import Store

    with Store.open(db) as store:
        _tell(paper_forms(store, out, pages, template, paper, asked.get()), as_json)


@report_group.command()
@click.option("-o", "--out", type=PATH, default="guide.pdf", show_default=True, help="usage.out-reporting-2")
@click.option("--paper", type=click.Choice(["A4", "Letter"], case_sensitive=False), help="usage.paper")
@json_flag
def guide(out: Path, paper: str | None, as_json: bool) -> None:
    from fieldkit.reports.guide import recorders_guide

    _tell(recorders_guide(out, paper, asked.get()), as_json)


@report_group.command()
@click.argument("kind", type=click.Choice(["station", "assessment", "forms"]))
@click.option("-o", "--out", type=PATH, required=True, help="usage.out-reporting")
def template(kind: str, out: Path) -> None:
    from fieldkit.reports.template import copy_template

    copy_template(kind, out)
    click.echo(say("done.template", path=out))


@click.command()
@click.argument("folder", type=PATH, default="fieldkit-demo")
@click.option("--seed", type=click.IntRange(0), default=0, help="usage.seed")
@json_flag
def demo(folder: Path, seed: int, as_json: bool) -> None:
    from fieldkit.reports.demo import demo_lines, run_demo

    with progress_bar() as progress:
        made = run_demo(folder, seed, progress, asked.get())
    report(made, as_json, demo_lines(made, width()))
