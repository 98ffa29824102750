"""The laboratory line: find a fish by its envelope, and add its age and annulus radii."""

from textual.content import Content

from fieldkit.errors import FieldkitError, InputError
from fieldkit.records import kinds
from fieldkit.records.fields import Record
from fieldkit.records.tags import next_in_series
from fieldkit.store import entry, laboratory, listing, writes
from fieldkit.tui.entry.boxes import Boxes, Hints, LinePage
from fieldkit.tui.shell import Shell
from fieldkit.tui.text import ALERT, GOOD, PICKED, QUIET, TITLE, clickable, styled, wrapped
from fieldkit.wording import decimal, say

_WIDTHS = {"envelope": 8, "age": 3, "radius": 5, "annuli": 22, "structure": 8, "reader": 7}
_OF_THE_SCALE = {"radius": kinds.READING.fields["radius_mm"], "annuli": kinds.READING.fields["annuli_mm"]}


def show_laboratory(shell: Shell) -> None:
    shell.show(Laboratory())


class Laboratory(LinePage):
    topic = "laboratory"

    def __init__(self) -> None:
        super().__init__()
        self.boxes = Boxes(list(_WIDTHS))
        self._found: list[Record] = []
        self._titles: list[str] = []
        self._chosen, self._saved = 0, list[str]()
        self._message, self._alarm = "", False

    def hints(self) -> Hints:
        several = [("down", str(say("key.other-fish")))] * (len(self._found) > 1)
        return [("enter", say("key.next-field")), ("ctrl+s", say("key.save")), *several]

    def draw(self, width: int, height: int) -> list[Content]:
        fish = [
            clickable(
                styled((f"{'▶' if n == self._chosen else ' '} {title}", PICKED if n == self._chosen else "")),
                f"fish {n}",
            )
            for n, title in enumerate(self._titles)
        ]
        message = self._message or say("lab.start")
        return [
            *self.boxes.drawn([say(f"line.{name}") for name in _WIDTHS], list(_WIDTHS.values()), width),
            *wrapped(message, width, ALERT if self._alarm else GOOD),
            *fish,
            styled(),
            styled((say("lab.read") * bool(self._saved), TITLE)),
            *(styled((line, QUIET)) for line in reversed(self._saved[-height:])),
        ]

    def press(self, key: str) -> None:
        try:
            self._alarm = False
            self._press(key)
        except FieldkitError as error:
            self._message, self._alarm, self.boxes.untouched = error.message, True, True
            self.app.bell()

    def _press(self, key: str) -> None:
        boxes = self.boxes
        if key in ("enter", "tab") and boxes.position == 0:
            self._find()
        elif key == "ctrl+s" or (key in ("enter", "tab") and boxes.position == len(boxes.names) - 1):
            self._save()
        elif key in ("enter", "tab"):
            boxes.move(1)
        elif key == "escape" and self._found:
            self._next("", "")
        elif key == "escape":
            self.shell.back()
        elif self._found and (key in ("up", "down") or key.startswith("fish ")):
            self._choose(
                int(key[5:]) if key.startswith("fish") else self._chosen + (1 if key == "down" else -1)
            )
        elif boxes.edit(key) and (boxes.position == 0 or not self._found):
            # A reading must never go to the fish of an envelope that is no longer the one typed.
            self._found, self._titles, boxes.position = [], [], 0

    def _find(self) -> None:
        envelope = self.boxes.text.strip()
        self._found = entry.fish_in_envelope(self.store, envelope)
        self._titles = [listing.Describer(self.store).title(kinds.FISH, fish) for fish in self._found]
        if not self._found:
            raise InputError(say("error.no-envelope", text=envelope))
        self._choose(0)
        self.boxes.move(1)

    def _choose(self, n: int) -> None:
        self._chosen = n % len(self._found)
        fish = self._found[self._chosen]
        reading = laboratory.scale_reading(self.store, fish["id"]) or {}
        # An earlier age is not shown, so that a second reader stays independent.
        self.boxes.texts[1:4] = [
            "",
            *(decimal(field.show(reading.get(field.name))) for field in _OF_THE_SCALE.values()),
        ]
        key = "lab.aged" if fish["age"] is not None else "lab.found"
        self._message = say(key)

    def _save(self) -> None:
        if not self._found:
            self._find()
            return
        store, fish = self.store, self._found[self._chosen]
        typed = dict(zip(self.boxes.names, (text.strip() for text in self.boxes.texts), strict=True))
        radii = {field.name: typed[name] for name, field in _OF_THE_SCALE.items()}
        with store.writing():
            if typed["age"] and typed["reader"]:
                writes.add(
                    store,
                    kinds.AGEING,
                    {"fish_id": fish["id"], **{k: typed[k] for k in ("age", "reader", "structure")}},
                )
            if typed["age"] and (fish["age"] is None or not typed["reader"]):
                writes.edit(
                    store,
                    kinds.FISH,
                    fish["id"],
                    {"age": typed["age"], "age_structure": typed["structure"] or fish["age_structure"]},
                )
            if reading := laboratory.scale_reading(store, fish["id"]):
                writes.edit(store, kinds.READING, reading["id"], radii | {"deleted": 0})
            elif any(radii.values()):
                writes.add(store, kinds.READING, radii | {"fish_id": fish["id"]})
        self._saved.append(
            " · ".join(filter(None, [fish["envelope"], self._titles[self._chosen], typed["age"]]))
        )
        self._next(next_in_series(fish["envelope"]) or "", say("lab.saved", envelope=fish["envelope"]))

    def _next(self, envelope: str, message: str) -> None:
        """The structure and the reader stay."""
        self.boxes = Boxes(list(_WIDTHS), [envelope, "", "", "", *self.boxes.texts[4:]], untouched=True)
        self._found, self._titles, self._message = [], [], message
