"""The commands in the order of the work. Each is loaded when it is first wanted, to start quickly."""

from collections.abc import Iterator, MutableMapping
from importlib import import_module

import click

_IN_MODULES = {
    "screens": "open enter",
    "records": "summary list add edit move delete restore join settle history",
    "exchanging": "import published export sync conflicts check backup",
    "analysing": "analyze assess",
    "reporting": "report demo",
}


class LoadedOnUse(MutableMapping[str, click.Command]):
    def __init__(self) -> None:
        self._known: dict[str, click.Command | str] = {
            name: module for module, names in _IN_MODULES.items() for name in names.split()
        }

    def __getitem__(self, name: str) -> click.Command:
        known = self._known[name]
        if isinstance(known, click.Command):
            return known
        members = vars(import_module(f"fieldkit.cli.{known}")).values()
        return next(one for one in members if isinstance(one, click.Command) and one.name == name)

    def __setitem__(self, name: str, command: click.Command) -> None:
        self._known[name] = command

    def __delitem__(self, name: str) -> None:
        del self._known[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._known)

    def __len__(self) -> int:
        return len(self._known)
