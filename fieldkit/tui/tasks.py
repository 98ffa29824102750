"""The main tasks, for the dashboard and for "Go to"."""

from collections.abc import Callable
from importlib import import_module

from fieldkit.tui.dialogs import Item
from fieldkit.tui.shell import Shell
from fieldkit.wording import say

_TASKS = {
    "enter": "sets.choose_set",
    "season": "season.show_season",
    "laboratory": "entry.laboratory.show_laboratory",
    "records": "records.show_records",
    "review": "review.show_review",
    "analyse": "analysis.show_methods",
    "reports": "printing.choose_report",
    "sync": "syncing.show_sync",
    "exchange": "exchange.choose_exchange",
    "set-up": "set_up.choose_set_up",
}


def task(shell: Shell, name: str) -> Callable[[], object]:
    """The analysis and report libraries would slow the first screen, so a task's module loads when it is chosen."""
    module, _, function = _TASKS[name].rpartition(".")
    return lambda: getattr(import_module(f"fieldkit.tui.{module}"), function)(shell)


def tasks(shell: Shell) -> list[Item]:
    return [Item(say(f"task.{name}"), task(shell, name)) for name in _TASKS]
