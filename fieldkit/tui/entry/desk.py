"""The fish being typed or corrected, and everything that the recorder can do to it."""

import re
from collections.abc import Callable

from fieldkit.errors import InputError
from fieldkit.records import kinds
from fieldkit.records.fields import Record
from fieldkit.records.rules import check_record
from fieldkit.tui.entry.line import Line, read_field, write_field
from fieldkit.tui.entry.naming import MARK_WORDS, place, words
from fieldkit.tui.entry.recorder import Entry, Recorder
from fieldkit.tui.entry.series import Series
from fieldkit.wording import joined, say

UNIDENTIFIED = "Unidentified"
_FATES = (None, "released", "kept")
_MARKS = tuple(MARK_WORDS)


class Desk:
    def __init__(self, recorder: Recorder, species_id: int | None, bell: Callable[[], None]) -> None:
        self.recorder, self.series, self._bell = recorder, Series(recorder), bell
        self.line = self.new_line()
        self.sticky: Record = {"species_id": species_id, "mesh_mm": None, "fate": None}
        """What stays from fish to fish."""
        self.mark: str | None = None
        self.correcting: Entry | None = None
        self.queried: Entry | None = None
        self.refused: list[str] = []
        self._set_aside: tuple[Line, Record, str | None] | None = None
        last = next(reversed(recorder.live()), None)
        if last and species_id is None:
            self.sticky |= {name: last.values.get(name) for name in ("species_id", "mesh_mm")}
        if self.sticky["species_id"] is None and len(recorder.species) == 1:
            self.sticky["species_id"] = next(iter(recorder.species))
        self.say(f"Type the {', '.join(self.line.names)}, with Enter after each. Each fish is saved at once.")

    def new_line(self) -> Line:
        return Line(self.recorder.protocol, list(self.recorder.protocol.fields))

    def say(self, message: str, alarm: bool = False) -> None:
        self.message, self.alarm = message, alarm
        if alarm:
            self._bell()

    def enter(self) -> None:
        line = self.line
        if (
            line.name in ("tag", "envelope")
            and line.text.endswith("+")
            and (offered := self.series.offer(line.name))
        ):
            line.set_text(line.text.lstrip("+") + offered)
        if self._is_late_sex():
            return
        if line.enter():
            self.finish()
        elif fault := line.fault(line.position - 1):
            self.say(
                f"{fault[0].upper()}{fault[1:]}. Backspace to mend it, or go on and the fish is flagged.",
                alarm=True,
            )
        elif line.names[line.position - 1] in ("weight", "tag"):
            fish = self._fish(line.fish()[0])
            story, query = self._queries(fish, self.correcting)
            if story or query:
                self.say(query or story, alarm=bool(query))

    def _is_late_sex(self) -> bool:
        """A sex typed again, just after a wrong letter was refused, belongs to that fish."""
        line, last = self.line, self.queried
        refused = (
            last
            and last is self.recorder.entries[-1]
            and re.match(r"sex: “\D*”[^;]*$", last.values["flag"] or "")
        )
        if (
            not (last and refused and line.position == 0 and line.text.lower() in ("f", "m", "u"))
            or self.correcting
        ):
            return False
        self._correct(last, {"sex": read_field("sex", line.text, line.protocol)})
        line.set_text("")
        return True

    def _fish(self, values: Record) -> Record:
        if self.sticky["species_id"] is None:
            self.sticky["species_id"] = self.recorder.add_species(UNIDENTIFIED)
        kept_type = self.correcting and self.correcting.values.get("length_cm")
        typed = (
            {}
            if kept_type
            else {"length_type": self.recorder.protocol.length_type if values.get("length_cm") else None}
        )
        return values | self.sticky | {"mark": self.mark} | typed

    def _queries(self, fish: Record, own: Entry | None = None) -> tuple[str, str | None]:
        story, tag_query = self.series.about(fish, own.id if own else None)
        doubt = self.recorder.judge(fish)
        return story, joined([tag_query, doubt.message if doubt else None]) or None

    def finish(self, unfinished: bool = False) -> None:
        values, faults = self.line.fish()
        if self.correcting:
            if self.correcting.kind is not kinds.FISH:
                raise InputError(
                    "This is not one fish: type = and the right count, or Ctrl+E for all its fields."
                )
            if faults:
                raise InputError(
                    f"{faults[0][0].upper()}{faults[0][1:]}. Mend it with ← and →, or Esc to leave the fish as it was."
                )
            self._correct(self.correcting, self._fish(values))
            self.stop_correcting()
            return
        typed = [text for text in self.line.texts if text.strip()]
        self.line = self.new_line()
        if not any(value is not None for value in values.values()) and len(typed) < 2 and not self.mark:
            self.refused += typed if faults else []
            self.say(
                f"NOT saved, {faults[0]}. Type the fish again."
                if faults
                else "Nothing was typed, so no fish was saved.",
                bool(faults),
            )
            return
        fish = self._fish(values)
        story, query = self._queries(fish)
        flag = joined([*faults, *[say("flag.unfinished")] * unfinished, query]) or None
        self.series.note(fish)
        added = self.recorder.add(kinds.FISH, fish | {"flag": flag})
        self.mark = None
        self._tell(added, "Saved", story)

    def _tell(self, entry: Entry, verb: str, story: str = "") -> None:
        flag = entry.values.get("flag")
        self.queried = entry if flag else self.queried if self.queried is not entry else None
        if self.recorder.unsaved:
            self.say("", alarm=True)
        else:
            self.say(
                f"{verb} and flagged {place(self.recorder, entry)}: {flag}"
                if flag
                else f"{verb} {words(self.recorder, entry)}. {story}",
                bool(flag),
            )

    def _correct(self, entry: Entry, values: Record) -> None:
        if all(value == entry.values.get(name) for name, value in values.items()):
            self.say(f"Nothing was changed in {words(self.recorder, entry)}.")
            return
        fish = entry.values | values
        story, query = self._queries(fish, entry)
        check_record(kinds.FISH, fish)
        self.recorder.change(entry, values | {"flag": query, "confirmed": None})
        self.series.forget()
        self._tell(entry, "Corrected", story)

    def select(self, step: int) -> None:
        """Move among the earlier entries; below the last is the new fish."""
        entries = self.recorder.live()
        target = max(
            (entries.index(self.correcting) if self.correcting in entries else len(entries)) + step, 0
        )
        if target >= len(entries):
            self.stop_correcting()
            return
        self._set_aside = self._set_aside or (self.line, self.sticky, self.mark)
        self.correcting, protocol = entries[target], self.recorder.protocol
        values = self.correcting.values
        names = list(
            dict.fromkeys([*protocol.fields, *["tag"] * bool(values.get("tag") or values.get("tag2"))])
        )
        texts = [
            write_field(name, values, protocol) if self.correcting.kind is kinds.FISH else ""
            for name in names
        ]
        self.line, self.mark = Line(protocol, names, texts, untouched=True), values.get("mark")
        self.sticky = {name: values.get(name) for name in self.sticky}
        self.say(f"Flagged: {values['flag']}" if values.get("flag") else "")

    def stop_correcting(self) -> None:
        if self._set_aside:
            self.line, self.sticky, self.mark = self._set_aside
        self.correcting = self._set_aside = None

    def next_fate(self) -> None:
        fate = self.sticky["fate"]
        self.sticky["fate"] = _FATES[(_FATES.index(fate) + 1) % len(_FATES)] if fate in _FATES else None
        self.say(f"The fish are now {self.sticky['fate'] or 'kept, unless they are tagged'}.")

    def next_mark(self) -> None:
        self.mark = _MARKS[(_MARKS.index(self.mark) + 1) % len(_MARKS)] if self.mark in _MARKS else None
        self.say(f"This fish: {MARK_WORDS[self.mark]}. Again for the next choice.")

    def add_tag_field(self) -> None:
        self.line.add_field("tag")
        self.say("Its tag is asked for last. To ask for every fish, use Fish line set-up.")

    def undo(self, again: bool = False) -> None:
        if not again and not self.correcting and not self.line.is_empty():
            self.line = self.new_line()
            self.say("The half-typed fish was cleared.")
            return
        self.stop_correcting()
        entry = self.recorder.undo(again)
        self.series.forget()
        if entry is None:
            self.say(f"There is nothing to {'redo' if again else 'undo'}.")
        else:
            gone = entry.values.get("deleted")
            self.queried = entry if entry.values.get("flag") and not gone else None
            self.say(
                f"{'Redone' if again else 'Undone'}: {words(self.recorder, entry)} is "
                f"{'removed' if gone else 'in the list'}."
            )

    def _flagged(self) -> Entry:
        entry = self.correcting or self.queried
        if entry is None or not entry.values.get("flag") or entry.values.get("deleted"):
            raise InputError("No fish is being queried; ↑ goes to an earlier one.")
        return entry

    def take_suggestion(self) -> None:
        entry = self._flagged()
        doubt = self.recorder.judge(entry.values)
        if doubt is None or doubt.likely is None:
            raise InputError("There is no suggestion for this fish; ↑ to correct it.")
        self._correct(entry, {doubt.field: doubt.likely})
        self.stop_correcting()

    def confirm(self) -> None:
        entry = self._flagged()
        self.recorder.change(entry, {"flag": None, "confirmed": 1})
        self.stop_correcting()
        self._tell(entry, "Confirmed")

    def no_catch(self) -> None:
        if self.recorder.live():
            raise InputError("This set has fish, so it cannot be “no catch”.")
        self.say("No catch: the set is saved, and counts as a zero. Ctrl+N starts the next one.")

    def unsaved_lines(self) -> list[str]:
        return [
            words(self.recorder, entry)
            for entry in dict.fromkeys(entry for entry, _ in self.recorder.unsaved)
            if entry.kind is not kinds.SPECIES
        ]

    def count(self, values: Record) -> None:
        """Save a bulk count, or correct the chosen one."""
        values = values | {name: self._fish({})[name] for name in self.sticky}
        if self.correcting and self.correcting.kind is kinds.COUNT:
            counted = self.correcting
            self.recorder.change(counted, values)
        else:
            counted = self.recorder.add(kinds.COUNT, values)
        self.stop_correcting()
        self._tell(counted, "Saved")

    def delete_chosen(self) -> None:
        if self.correcting:
            self.recorder.change(self.correcting, {"deleted": 1})
            self.say(f"Deleted {words(self.recorder, self.correcting)}. Ctrl+Z brings it back.")
            self.stop_correcting()
