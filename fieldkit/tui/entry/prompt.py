"""The keypad's commands, typed in place of a value: / species, * mesh, = bulk count and + for the rest."""

import re
from collections.abc import Callable

from fieldkit.records import kinds
from fieldkit.records.fields import Record
from fieldkit.records.numbers import convert, parse_number, plain, split_unit
from fieldkit.records.rules import check_record
from fieldkit.records.vocabulary import fold
from fieldkit.tui.entry.current_fish import CurrentFish
from fieldkit.wording import joined, say

_USUAL_MESHES = (10, 300)


class Prompt:
    def __init__(self, current: CurrentFish) -> None:
        self.current = current
        self.new_species = ""
        """A name that the next Enter adds."""
        self.open("/" if current.sticky["species_id"] is None else "")
        self.commands: dict[str, tuple[str, Callable[[], object]]] = {
            "1": ("keypad.kept-or-released", current.next_fate),
            "2": ("keypad.bulk-count", lambda: self.open("=")),
            "3": ("keypad.tag-this-fish", current.add_tag_field),
            "4": ("keypad.clip-or-scar", current.next_mark),
            "5": ("keypad.undo", current.undo),
            "6": ("keypad.redo", lambda: current.undo(again=True)),
            "7": ("keypad.correct-the-last", lambda: current.select(-1)),
            "8": ("keypad.take-the-suggestion", current.take_suggestion),
            "9": ("keypad.it-is-right", current.confirm),
            "0": ("keypad.no-catch", current.no_catch),
        }

    def open(self, sign: str) -> None:
        self.text = sign
        """With its sign first; empty when no command is being typed."""
        self.picked = 0

    def press(self, key: str) -> None:
        if self.text == "/" and key in ("+", "*", "="):
            self.open(key)
        elif len(key) == 1:
            self.text, self.picked = (self.text + key)[:80], 0
        elif key in ("backspace", "escape"):
            self.text = self.text[:-1] if key == "backspace" else ""
        elif key in ("up", "down", "left", "right"):
            self.picked += 1 if key in ("down", "right") else -1
            if self.text[0] == "*" and (meshes := self.current.recorder.meshes):
                self.text = f"*{plain(meshes[(self.picked - (self.picked > 0)) % len(meshes)])}"
        elif key in ("enter", "tab"):
            sign, text, self.text = self.text[0], self.text[1:].strip(), ""
            {"/": self._choose_species, "*": self._choose_mesh, "=": self._count, "+": self._command}[sign](
                text
            )

    def species_matching(self, text: str) -> list[tuple[int, Record]]:
        """With their numbers: by code or whole name, else by number, else by the start of any word of any name."""
        recorder, wanted = self.current.recorder, fold(text)
        numbered = sorted(
            ((recorder.keypad[own], one) for own, one in recorder.species.items()), key=lambda pair: pair[0]
        )
        spellings = [
            [fold(one[name] or "") for name in ("code", "name", "local_name")] for _, one in numbered
        ]
        exact = [pair for pair, own in zip(numbered, spellings, strict=True) if wanted and wanted in own]
        starting = [
            pair
            for pair, own in zip(numbered, spellings, strict=True)
            if all(f" {word}" in f" {' '.join(own)}" for word in wanted.split())
        ]
        return exact or [pair for pair in numbered if str(pair[0]) == wanted] or starting

    def add_new_species(self) -> None:
        name, self.new_species = self.new_species, ""
        self._use_species(self.current.recorder.add_species(name), say("entry.species-added"))

    def _use_species(self, species_id: int, remark: str | None) -> None:
        current = self.current
        current.sticky["species_id"], current.unknown_species = species_id, ""
        now = say("entry.species-now", name=current.recorder.species[species_id]["name"])
        current.tell(joined([now, remark], "sentences"))
        current.recorder.curve(species_id)

    def _choose_species(self, text: str) -> None:
        current, found = self.current, self.species_matching(text)
        if found:
            others = say("entry.more-matched", n=len(found) - 1, text=text)
            self._use_species(
                found[self.picked % len(found)][1]["id"], others if len(found) > 1 and text else None
            )
        elif any(char.isalpha() for char in text):
            self.new_species, current.unknown_species = text, "" if current.correcting else text
            if current.recorder.species:
                current.tell(say("entry.species-new", text=text), alarm=True)
            else:
                self.add_new_species()
        elif text and current.sticky["species_id"] is not None and len(text) < 3 and text.isdecimal():
            current.unknown_species = "" if current.correcting else text
            current.tell(say("entry.no-such-number", text=text), alarm=True)
        else:
            # A number here is a length, typed by someone who has not noticed the question.
            current.line.set_text(text)
            current.enter()
            field = say(f"line-field.{current.line.names[0]}")
            current.tell(say("entry.number-as-field", text=text, field=field), alarm=True)

    def _choose_mesh(self, text: str) -> None:
        self.current.sticky["mesh_mm"] = (
            None  # if the new mesh is refused, the next fish must not get the old one
        )
        mesh = self.current.sticky["mesh_mm"] = kinds.FISH.fields["mesh_mm"].clean(text)
        panels = self.current.recorder.meshes
        odd = bool(mesh) and (
            mesh not in panels if panels else not _USUAL_MESHES[0] <= mesh <= _USUAL_MESHES[1]
        )
        said = say("entry.mesh-now", mesh=mesh) if mesh else say("entry.no-mesh")
        doubt = say("entry.no-panel" if panels else "entry.in-mm")
        self.current.tell(joined([said, doubt if odd else None], "sentences"), odd)

    def _count(self, text: str) -> None:
        """`45`, `45*12300` or `45*12kg`, or a weight alone; a final `-` says they were not checked for marks."""
        typed = re.sub(r"(?<=\d) +(?=[^\W\d])", "", text.rstrip("-").strip())
        number, _, weight = typed.replace(" ", "*", "*" not in typed).partition("*")
        if not weight and number and split_unit(number, "g")[1]:
            number, weight = "", number
        fields, usual = kinds.COUNT.fields, self.current.recorder.protocol.weight_unit
        amount, unit = split_unit(weight.strip(), "g") if weight.strip() else ("", None)
        grams = convert(parse_number(amount), unit or usual, "g") if amount else None
        values = {
            "count": fields["count"].clean(number),
            "weight_g": fields["weight_g"].clean(grams),
            "checked": 0 if text.endswith("-") else None,
        }
        check_record(kinds.COUNT, values)
        self.current.count(values)

    def _command(self, text: str) -> None:
        if text in self.commands:
            self.commands[text][1]()
        elif text:  # a board's reading with its sign
            self.current.line.set_text(text)
            self.current.enter()
