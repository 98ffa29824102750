"""The commands that analyse and report. Each method's command is built from its entry in the catalogue."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from fieldkit.cli.language import word
from fieldkit.cli.output import print_json, print_lines, progress_bar, width
from fieldkit.cli.parameters import (
    PATH,
    choosing,
    json_flag,
    reading,
    saving_results,
    take_options,
    take_read_options,
    take_selection,
    with_options,
)
from fieldkit.present.options import ASSESSMENT_OPTIONS
from fieldkit.wording import say

if TYPE_CHECKING:
    from fieldkit.present.method import Method, Outcome


def run_method(method: "Method", source: Path | None, given: dict[str, Any]) -> "Outcome":
    from fieldkit.assessment.sources import source_at

    options = take_options(method.options, given)
    with progress_bar() as progress:
        chosen = source and source_at(
            source, take_selection(given), take_read_options(given), given["skip_bad"], progress
        )
        return method(chosen or None, options, progress)


def show(outcome: "Outcome", given: dict[str, Any]) -> None:
    from fieldkit.present.terminal import section_lines

    try:
        if given["save_to"]:
            from fieldkit.reports.saving import save_outcome

            save_outcome(outcome, given["save_to"])
    finally:  # a result that took minutes is not lost to a full disk
        if given["as_json"]:
            print_json(outcome.data())
        else:
            print_lines(section_lines(outcome.section(), width(), given["charts"]))


def _method_command(method: "Method") -> click.Command:
    @with_options(method.options)
    @choosing
    @reading
    @saving_results
    @json_flag
    def run(source: Path | None, **given: Any) -> None:
        show(run_method(method, source, given), given)

    function = click.argument("source", type=PATH, required=not method.source_optional)(run)
    made = word(click.command(method.name)(function))
    made.help = f"{method.title}.\n\n{say(f'about.{method.name}')}"
    return made


class _Methods(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        from fieldkit.present.catalogue import CATALOGUE

        return list(CATALOGUE)

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        from fieldkit.present.subjects import methods_by_subject

        subjects = methods_by_subject()
        widest = max(len(name) for titles in subjects.values() for name in titles)
        for subject, titles in subjects.items():
            with formatter.section(subject):
                formatter.write_dl([(name.ljust(widest), title) for name, title in titles.items()])

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        from fieldkit.present.catalogue import CATALOGUE

        if cmd_name not in CATALOGUE and not ctx.resilient_parsing:
            raise click.UsageError(say("error.not-a-method", name=cmd_name, known=", ".join(CATALOGUE)), ctx)
        return _method_command(CATALOGUE[cmd_name]) if cmd_name in CATALOGUE else None


@click.group(cls=_Methods, subcommand_metavar="METHOD [SOURCE]")
def analyze() -> None:
    pass


@click.command()
@click.argument("source", type=PATH)
@with_options(ASSESSMENT_OPTIONS)
@click.option("--save-settings", is_flag=True, help="usage.save-settings")
@choosing
@reading
@saving_results
@json_flag
def assess(source: Path, save_settings: bool, **given: Any) -> None:
    from fieldkit.present.catalogue import CATALOGUE
    from fieldkit.store import Store, writes
    from fieldkit.store.connection import check_header

    if save_settings:
        check_header(source)
    outcome = run_method(CATALOGUE["assess"], source, given)
    try:
        if save_settings:
            stock = outcome.inputs.stock
            with Store.open(source) as store:
                saved = writes.save_settings(
                    store, stock.water["id"], stock.species["id"], outcome.inputs.options
                )
            key = "done.settings" if saved else "done.no-settings"
            click.echo(say(key, names=", ".join(saved)), err=True)
    finally:
        show(outcome, given)
