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
_CHOICES = ("water", "station", "species", "sex", "since", "until", "purpose", "gear")


class _Path(click.Path):
    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        """Windows' shells leave `~` as it is."""
        path = Path(value)
        return super().convert(path.expanduser() if path.parts[:1] == ("~",) else path, param, ctx)


PATH = _Path(path_type=Path, readable=False)


def _together(*decorators: Callable[[Any], Any]) -> Callable[[Function], Function]:
    def apply(function: Function) -> Function:
        for decorator in reversed(decorators):
            function = decorator(function)
        return function

    return apply


database = click.argument("db", type=PATH)
json_flag = click.option("--json", "as_json", is_flag=True, help="usage.json")
choosing = _together(*(click.option(f"--{name}", help=f"usage.only-{name}") for name in _CHOICES))
reading = _together(
    click.option("--map", multiple=True, metavar="FIELD=HEADER", help="usage.map"),
    click.option("--set", multiple=True, metavar="FIELD=VALUE", help="usage.set"),
    click.option("--code", multiple=True, metavar="FIELD:TEXT=VALUE", help="usage.code"),
    click.option("--keep", multiple=True, metavar="HEADER", help="usage.keep"),
    click.option("--sheet", multiple=True, metavar="NAME", help="usage.sheet"),
    click.option("--missing", multiple=True, metavar="TEXT", help="usage.missing"),
    click.option("--dates", type=click.Choice(["dmy", "mdy", "ymd", "ydm"]), help="usage.dates"),
    click.option("--calendar", type=click.Choice(["gregorian", "ethiopian"]), help="usage.calendar"),
    click.option("--decimal", type=click.Choice([".", ","]), help="usage.decimal"),
    click.option("--encoding", metavar="NAME", help="usage.encoding"),
    click.option("--fill-down", is_flag=True, help="usage.fill-down"),
    click.option(
        "--columns",
        type=click.Choice(
            ["species", "mesh_mm", "mesh_in", "bar_mesh_mm", "year", "age", "length_cm", "length_mm"]
        ),
        help="usage.columns",
    ),
    click.option("--mapping", type=PATH, help="usage.mapping"),
    click.option("--skip-bad", is_flag=True, help="usage.skip-bad"),
)
saving_results = _together(
    click.option("--charts", is_flag=True, help="usage.charts"),
    click.option(
        "--save",
        "save_to",
        type=PATH,
        help="usage.save",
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
        decorators.append(click.option(option.flag, option.name, help=f"option.{option.name}", **settings))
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
