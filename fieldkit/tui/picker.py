"""Choosing a file or a folder, by browsing or by typing its path."""

import os
import string
from collections.abc import Callable, Collection, Iterable
from contextlib import suppress
from functools import partial
from pathlib import Path

from textual.widget import Widget
from textual.widgets import DirectoryTree, Input

from fieldkit.errors import FileError
from fieldkit.tui.dialogs import Choice, Item
from fieldkit.tui.page import Page, button, guarded
from fieldkit.tui.text import words
from fieldkit.wording import again, say


def drives() -> list[Path]:
    """Where a USB stick may be."""
    with suppress(OSError):
        if os.name == "nt":
            return [path for letter in string.ascii_uppercase[3:] if (path := Path(f"{letter}:/")).exists()]
        places = (("/media", "*"), ("/media", "*/*"), ("/run/media", "*/*"), ("/Volumes", "*"))
        return [
            path for root, pattern in places for path in sorted(Path(root).glob(pattern)) if path.is_mount()
        ]
    return []


class _Files(DirectoryTree):
    ICON_NODE, ICON_NODE_EXPANDED, ICON_FILE = "▶ ", "▼ ", "  "
    endings: Collection[str] = ()

    def filter_paths(self, paths: Iterable[Path]) -> Iterable[Path]:
        shown = (
            path for path in paths if not path.name.startswith((".", "~$")) and path.suffix != ".backups"
        )
        return [path for path in shown if path.suffix.lower() in self.endings or os.path.isdir(path)]  # noqa: PTH112 (it never raises)


class Picker(Page):
    topic, AUTO_FOCUS = "picker", "Input"
    BINDINGS = [
        button("ctrl+s", "this_folder", "do.this-folder"),
        button("f2", "up", "do.folder-up"),
        button("f3", "drives", "do.drives"),
        ("down", "app.focus_next"),
    ]

    def __init__(
        self,
        title: str,
        chosen: Callable[[Path], object],
        endings: Collection[str],
        start: Path | None = None,
        folders: bool = False,
    ) -> None:
        super().__init__()
        self._title, self._chosen, self._endings, self._folders = title, chosen, endings, folders
        self._folder = (start or Path()).absolute()

    def heading(self) -> str:
        return again(self._title)

    def body(self) -> Iterable[Widget]:
        yield words(str(self._folder), "quiet", "folder")
        yield Input(placeholder=say("ask.path"), compact=True)
        files = _Files(self._folder, classes="fill")
        files.endings = self._endings
        yield files

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        return action != "this_folder" or self._folders

    def _enter(self, folder: Path) -> None:
        self._folder = self.query_one(_Files).path = folder.resolve()
        self.query_one(Input).value = ""
        self.say_in("folder", str(self._folder))

    def _take(self, path: Path) -> None:
        self.shell.back(partial(self._chosen, path))

    def action_up(self) -> None:
        self._enter(self._folder.parent)

    def action_drives(self) -> None:
        places = [*drives(), Path.home(), Path.cwd()]
        self.shell.show(
            Choice(say("do.drives"), [Item(str(place), partial(self._enter, place)) for place in places])
        )

    def _typed(self) -> Path:
        path = self._folder / os.path.expanduser(self.query_one(Input).value.strip().strip('"'))  # noqa: PTH111 (it never raises)
        if not path.exists():
            raise FileError(say("error.no-such-file", path=path))
        return path

    def action_this_folder(self) -> None:
        self._take(self._typed())

    @guarded
    def on_input_submitted(self) -> None:
        path = self._typed()
        (self._enter if path.is_dir() else self._take)(path)

    @guarded
    def on_directory_tree_directory_selected(self, event: DirectoryTree.DirectorySelected) -> None:
        self._enter(event.path)

    @guarded
    def on_directory_tree_file_selected(self, event: DirectoryTree.FileSelected) -> None:
        self._take(event.path)
