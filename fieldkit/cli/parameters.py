"""The arguments and options that several commands share."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import click

from fieldkit.errors import InputError
from fieldkit.present.options import Option

if TYPE_CHECKING:
    from fieldkit.store.selection import Selection
    from fieldkit.tables.options import ReadOptions

Function = TypeVar("Function", bound=Callable[..., Any])
PATH = click.Path(path_type=Path, readable=False)
_CHOICES = {
    "water": "Only this water.",
    "station": "Only this station.",
    "species": "Only this species, by name or code.",
    "sex": "Only F, M or U.",
    "since": "From this day, month or year.",
    "until": "To the end of this day, month or year.",
    "purpose": "Only survey, or only commercial, sets.",
    "gear": "Only this gear.",
}


class Commands(click.Group):
    """Lists its commands in the order of the work, and not of the alphabet."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)


def _together(*decorators: Callable[[Any], Any]) -> Callable[[Function], Function]:
    def apply(function: Function) -> Function:
        for decorator in reversed(decorators):
            function = decorator(function)
        return function

    return apply


database = click.argument("db", type=PATH)
json_flag = click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
choosing = _together(*(click.option(f"--{name}", help=words) for name, words in _CHOICES.items()))
reading = _together(
    click.option("--map", multiple=True, metavar="FIELD=HEADER", help="Read this column as this field."),
    click.option("--set", multiple=True, metavar="FIELD=VALUE", help="Give every row this value."),
    click.option("--code", multiple=True, metavar="FIELD:TEXT=VALUE", help="Translate a code, as sex:1=M."),
    click.option(
        "--keep", multiple=True, metavar="HEADER", help="Keep this column as an extra of each fish."
    ),
    click.option("--sheet", multiple=True, metavar="NAME", help="The sheet of a workbook, or all."),
    click.option("--missing", multiple=True, metavar="TEXT", help="Read this, such as 999, as a blank."),
    click.option("--dates", type=click.Choice(["dmy", "mdy", "ymd", "ydm"]), help="The order within dates."),
    click.option(
        "--calendar", type=click.Choice(["gregorian", "ethiopian"]), help="The calendar of the dates."
    ),
    click.option(
        "--decimal", type=click.Choice([".", ","]), help="The decimal mark, where 1,234 is unclear."
    ),
    click.option("--encoding", metavar="NAME", help="The encoding of a text file, such as cp1254."),
    click.option("--fill-down", is_flag=True, help="A blank date, place, mesh or species means as above."),
    click.option(
        "--columns",
        type=click.Choice(
            ["species", "mesh_mm", "mesh_in", "bar_mesh_mm", "year", "age", "length_cm", "length_mm"]
        ),
        help="What a run of count columns stands for.",
    ),
    click.option("--mapping", type=PATH, help="Start from the reading options saved in this file."),
    click.option("--skip-bad", is_flag=True, help="Go on without the bad rows."),
)
saving_results = _together(
    click.option("--charts", is_flag=True, help="Draw the charts in the terminal too."),
    click.option(
        "--save",
        "save_to",
        type=PATH,
        help="Save tables (CSV) and charts (SVG and PNG) in this folder, tables in this xlsx, or all in this PDF.",
    ),
)


def take_selection(given: dict[str, Any]) -> "Selection":
    """Remove the options of `choosing` from `given`."""
    from fieldkit.store.selection import Selection

    return Selection(**{name: given.pop(name) for name in _CHOICES})


def take_read_options(given: dict[str, Any]) -> "ReadOptions":
    """Remove the options of `reading` from `given`, all but `skip_bad`."""
    from fieldkit.tables.options import ReadOptions, pairs

    forms = {"map": "FIELD=HEADER", "set": "FIELD=VALUE", "code": "FIELD:TEXT=VALUE"}
    values: dict[str, Any] = {name: pairs(given.pop(name), form) for name, form in forms.items()}
    values |= {name: list(given.pop(name)) for name in ("keep", "sheet", "missing")}
    values |= {
        name: given.pop(name) for name in ("dates", "calendar", "decimal", "encoding", "fill_down", "columns")
    }
    saved = given.pop("mapping")
    return ReadOptions(**values).over(saved) if saved else ReadOptions(**values)


def with_options(options: list[Option]) -> Callable[[Function], Function]:
    """A method's options. Values stay text here, so that they meet the same check as those typed in the TUI."""
    decorators = []
    for option in options:
        kinds: dict[str, dict[str, Any]] = {
            "flag": {"is_flag": True},
            "events": {"metavar": "DAYS,DAYS"},
            "choice": {"type": click.Choice(option.choices)},
        }
        settings = kinds.get(option.type, {"metavar": "N,N" if option.type == "numbers" else "N"})
        decorators.append(click.option(option.flag, option.name, help=option.help, **settings))
    return _together(*decorators)


def take_options(options: list[Option], given: dict[str, Any]) -> dict[str, Any]:
    try:
        typed = [(option, given.pop(option.name)) for option in options]
        return {
            o.name: text if o.type == "flag" else o.read(text)
            for o, text in typed
            if text not in (None, False)
        }
    except InputError as error:
        raise click.UsageError(str(error)) from None
