"""The one screen: a stack of pages between a title bar and a bar of keys."""

from collections.abc import Callable
from pathlib import Path

from textual import events
from textual.app import ComposeResult
from textual.content import Content
from textual.screen import Screen
from textual.widget import Widget

from fieldkit.errors import FieldkitError
from fieldkit.store import Store
from fieldkit.tui.page import Page, fitted, styled
from fieldkit.tui.reader import Reader

_EVERYWHERE = (
    "On every screen: F1 shows its help, Ctrl+T changes between the dark theme and the one for sunlight, "
    "Ctrl+P opens the command palette, and Ctrl+Q quits. Everything is saved as it is entered."
)


class _Canvas(Widget):
    ALLOW_SELECT = False

    def __init__(self, shell: "Shell") -> None:
        super().__init__()
        self._shell = shell

    def render(self) -> Content:
        return self._shell.picture(self.size.width, self.size.height)


class Shell(Screen[None]):
    def __init__(self, first: Callable[["Shell"], None]) -> None:
        super().__init__()
        self.store: Store | None = None
        self.simulated = False
        self.pages: list[Page] = []
        self.keys_taken = 0
        self._first = first
        self._canvas = _Canvas(self)
        self._after_return = False

    def compose(self) -> ComposeResult:
        yield self._canvas

    def on_mount(self) -> None:
        self.attempt(lambda: self._first(self))

    @property
    def page(self) -> Page:
        return self.pages[-1]

    @property
    def path(self) -> Path:
        assert self.store and self.store.path
        return self.store.path

    def show(self, page: Page) -> None:
        page.shell = self
        self.pages.append(page)
        try:
            page.shown()
        except BaseException:
            self.pages.remove(page)
            raise

    def back(self) -> None:
        if len(self.pages) > 1:
            self.pages.pop()
            self.page.shown()

    def replace(self, page: Page) -> None:
        former = self.page
        self.show(page)
        self.pages.remove(former)

    def may_leave(self, quitting: bool = False) -> bool:
        """Asks every page; one that objects comes to the top."""
        for n, page in reversed(list(enumerate(self.pages))):
            if not page.leaving(quitting):
                del self.pages[n + 1 :]
                return False
        return True

    def use(self, store: Store | None) -> None:
        if self.store:
            self.store.close()
        self.store, self.simulated = store, bool(store and store.simulated)

    def attempt(self, action: Callable[[], object]) -> None:
        """Whatever goes wrong becomes a notice, for a crash could cost what has been typed."""
        try:
            action()
        except FieldkitError as error:
            self.show(Reader.of_text(error.title, str(error), alert=True))
        except OSError as error:
            self.show(
                Reader.of_text(
                    "The file cannot be used", f"{error.filename or ''} {error.strerror}.", alert=True
                )
            )
        except Exception as error:
            self.show(
                Reader.of_text("A fault in fieldkit", f"{error!r}\nWhat was saved is safe.", alert=True)
            )
        self._canvas.refresh()

    def on_key(self, event: events.Key) -> None:
        event.stop()
        event.prevent_default()
        self.key(event.character if event.character and event.is_printable else event.key)

    def on_paste(self, event: events.Paste) -> None:
        for char in event.text:
            self.key(
                {"\r": "enter", "\n": "ctrl+j", "\t": "tab"}.get(char, char if char.isprintable() else "")
            )

    def on_mouse_scroll_down(self) -> None:
        self.key("down" * self.page.scrolls)

    def on_mouse_scroll_up(self) -> None:
        self.key("up" * self.page.scrolls)

    def key(self, key: str) -> None:
        self.keys_taken += 1
        # Instruments end a reading with CR, LF or both, and each of the three is one Enter.
        repeat, self._after_return = key == "ctrl+j" and self._after_return, key == "enter"
        if key and not repeat:
            self.attempt(lambda: self._dispatch({"ctrl+j": "enter", "ctrl+h": "backspace"}.get(key, key)))

    def _dispatch(self, key: str) -> None:
        if key in ("ctrl+q", "ctrl+c"):
            self.quit()
        elif key == "ctrl+t":
            self.app.theme = "lakeside" if self.app.theme == "sunlight" else "sunlight"
        elif key == "f1":
            self.show_help()
        else:
            self.page.press(key)

    def show_help(self) -> None:
        if not self.page.title.startswith("Help"):
            keys = "; ".join(f"{key}: {words}" for key, words in self.page.hints())
            self.show(
                Reader.of_text(
                    f"Help: {self.page.title}", "\n\n".join([self.page.help or f"{keys}.", _EVERYWHERE])
                )
            )

    def quit(self) -> None:
        if self.may_leave(quitting=True):
            self.app.exit()

    def picture(self, width: int, height: int) -> Content:
        if not self.pages or width < 20 or height < 8:
            return Content("")
        about = (
            f"{'SIMULATED · ' * self.simulated}{self.store.path.name}"
            if self.store and self.store.path
            else "fieldkit"
        )
        about = fitted(about, min(len(about), width // 3))
        top = styled(
            (f" {fitted(self.page.title, width - len(about) - 3)} {about} ", "bold $bar-text on $bar")
        )
        bottom = self._key_bar(width)
        room = height - 1 - len(bottom)
        body = [Content(" ") + line.truncate(width - 1) for line in self.page.draw(width - 2, room)[:room]]
        return Content("\n").join([top, *body, *[Content("")] * (room - len(body)), *bottom])

    def _key_bar(self, width: int) -> list[Content]:
        lines = [Content("")]
        for key, words in [*self.page.hints(), ("F1", "help")]:
            entry = styled((f" {key} ", "bold $primary"), f"{words} ")
            if lines[-1].cell_length + entry.cell_length > width:
                lines.append(Content(""))
            lines[-1] += entry
        return [
            line.pad_right(max(width - line.cell_length, 0)).stylize_before("on $surface") for line in lines
        ]
