"""The screen before any file is open."""

from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path

from textual.widget import Widget
from textual.widgets import OptionList

from fieldkit import preferences
from fieldkit.progress import Progress
from fieldkit.store import Store
from fieldkit.tui.dialogs import Item, Working
from fieldkit.tui.form import Form, Question, Texts
from fieldkit.tui.page import Page, guarded
from fieldkit.tui.picker import Picker
from fieldkit.tui.text import QUIET, STRONG, styled, words
from fieldkit.wording import say


class Start(Page):
    topic = "start"

    def __init__(self, open_store: Callable[[Store], None]) -> None:
        super().__init__()
        self._open_store = open_store

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        return action != "back"

    def body(self) -> Iterable[Widget]:
        self._items = [
            *(
                Item(say("do.open-file", name=path.name), partial(self._open, path), str(path.parent))
                for path in preferences.recent_files()
            ),
            Item(say("do.new-file"), self._ask_name, say("hint.new-file")),
            Item(
                say("do.open-other"),
                lambda: self.shell.show(Picker(say("do.open-other"), self._open, {".db"})),
            ),
            Item(say("do.demo"), self._demo, say("hint.demo")),
        ]
        yield words(say("tell.welcome"))
        yield OptionList(
            *(styled((item.label, STRONG), (f"  {item.hint}", QUIET)) for item in self._items), compact=True
        )

    def fill(self) -> None:
        self.query_one(OptionList).highlighted = 0

    @guarded
    def on_option_list_option_selected(self, event: OptionList.OptionSelected) -> None:
        self._items[event.option_index].action()

    def _open(self, path: Path) -> None:
        self._open_store(Store.open(path))

    def _ask_name(self) -> None:
        def create(texts: Texts) -> Callable[[], None]:
            path = Path(texts["name"] if Path(texts["name"]).suffix else f"{texts['name']}.db")
            with Store.creating(path):
                return partial(self._open, path)

        hint = say("hint.in-folder", folder=Path.cwd())
        name = Question("name", say("ask.file-name"), "lake.db", hint, required=True, size="path")
        self.shell.show(Form(say("do.new-file"), [name], create, verb="do.make"))

    def _demo(self) -> None:
        def work(progress: Progress) -> Path:
            from fieldkit.simulate.programme import write_programme_file

            path = Path("fieldkit-demo", "programme.db")
            path.parent.mkdir(exist_ok=True)
            write_programme_file(path, progress=progress)
            return path

        self.shell.show(Working(say("do.demo"), work, self._open))
