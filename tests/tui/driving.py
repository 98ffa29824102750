"""A user of the screens, who types and clicks through Textual's Pilot and reads what is drawn."""

import asyncio
import re
from contextlib import asynccontextmanager
from functools import wraps

from conftest import run
from textual import events
from textual.keys import _character_to_key

from fieldkit.present.layout import cells_wide
from fieldkit.present.voices import plainly
from fieldkit.store import Store
from fieldkit.tui.app import FieldkitApp
from fieldkit.tui.dialogs import Working
from fieldkit.tui.entry.boxes import LinePage
from fieldkit.tui.sets import wanted_set
from fieldkit.wording import say, speaking, voiced

PLACE = {"water": "Mere", "station": "North", "species": "Cyprinus carpio", "date": "2024-04-09"}
_MOST_PAUSES = 30
A_FLAG_OR_COMMAND = re.compile(r"(?<![\w-])--[a-z]|`fieldkit")


def driven(test):
    @wraps(test)
    def run_it(*arguments, **named):
        asyncio.run(test(*arguments, **named))

    return run_it


class User:
    def __init__(self, pilot):
        self.pilot, self.app, self.keys, self.seen = pilot, pilot.app, 0, []

    def lines(self):
        return ["".join(part.text for part in strip) for strip in self.app.screen._compositor.render_strips()]

    def _at_rest(self):
        """A pause goes by the processor's clock, which on Windows is too coarse to tell."""
        screen = self.app.screen
        return not any(
            not one.is_mounted or one.message_queue_size or one._layout_required or one._recompose_required
            for one in screen.walk_children(with_self=True)
        )

    async def look(self):
        """What is on the screen once it has come to rest."""
        for n in range(_MOST_PAUSES):
            if n >= 2 and self._at_rest():
                break
            await self.pilot.pause()
            while isinstance(self.app.screen, Working) or any(
                worker.is_running and worker.name in ("species", "review") for worker in self.app.workers
            ):
                await self.pilot.pause(0.03)
        shown = "\n".join(self.lines())
        assert say("screen.fault") not in shown and not A_FLAG_OR_COMMAND.search(shown), shown
        self.seen.append(shown)
        return " ".join(shown.replace("│", " ").replace("┃", " ").split())

    async def type(self, keys):
        """Text, with | for Enter and named keys in angle brackets. It waits only after a key that is no letter."""
        for n, part in enumerate(keys.replace(">", "<").split("<")):
            for key in [part] if n % 2 else ["enter" if char == "|" else char for char in part]:
                named = len(key) > 1
                self.app.post_message(
                    events.Key(key if named else _character_to_key(key), None if named else key)
                )
                self.keys += 1
                if not isinstance(self.app.screen, LinePage) and (
                    named or not hasattr(self.app.focused, "value")
                ):
                    await self.look()
                elif named and key != "enter":
                    await self.pilot.pause()
        return await self.look()

    async def paste(self, text):
        self.app.post_message(events.Paste(text))
        return await self.look()

    async def click(self, text, nth=0, beside=0):
        """On the words, wherever they are drawn; or so many cells to their right."""
        await self.look()
        places = [
            (cells_wide(line[: found.start()]) + beside, y)
            for y, line in enumerate(self.lines())
            for found in re.finditer(re.escape(text), line)
        ]
        assert places, f"No “{text}” on:\n{self.seen[-1]}"
        await self.pilot.click(offset=places[nth])
        return await self.look()

    async def fill(self, **answers):
        """A form's fields, by name."""
        for widget, question in self.app.screen._fields.items():
            if question.name in answers:
                setattr(
                    widget, "text" if question.size == "long" else "value", str(answers.pop(question.name))
                )
        assert not answers
        return await self.type("<ctrl+s>")


@asynccontextmanager
async def opened(path=None, entry=None, size=(80, 24), language=None):
    store = Store.open(path, create=True) if path else None
    with voiced(plainly), speaking(language):
        app = FieldkitApp(store, wanted_set(store, entry) if entry else None)
        async with app.run_test(size=size) as pilot:
            user = User(pilot)
            await user.look()
            yield user
    app.use(None)


def fish(*fields, path="lake.db"):
    rows = run("list", path, "fish", "--since", "2024-04-09")["rows"]
    return [tuple(row[name] for name in fields or ("length_cm", "weight_g", "sex")) for row in rows]
