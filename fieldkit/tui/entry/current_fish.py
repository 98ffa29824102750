"""The fish being typed or corrected, and everything that the recorder can do to it."""

import re
from collections.abc import Callable, Sequence

from fieldkit.errors import InputError
from fieldkit.records import kinds
from fieldkit.records.fields import Record
from fieldkit.records.flags import parts_of
from fieldkit.records.rules import check_record
from fieldkit.tui.entry.line import Line, read_field, write_field
from fieldkit.tui.entry.naming import place, words
from fieldkit.tui.entry.recorder import Entry, Recorder
from fieldkit.tui.entry.series import Series
from fieldkit.wording import capital, choice, joined, say

UNIDENTIFIED = "Unidentified"
_FATES = (None, "released", "kept")
_MARKS = (None, "new-clip", "clip", "scar", "unreadable")
_OF_THE_TYPING = (
    "flag.refused",
    "flag.stray",
    "flag.unfinished",
    "flag.no-next",
    "flag.species-unknown",
    "flag.extra-cell",
)
"""Queries that a suggested size does not answer."""


class CurrentFish:
    def __init__(self, recorder: Recorder, species_id: int | None, bell: Callable[[], None]) -> None:
        self.recorder, self.series, self._bell = recorder, Series(recorder), bell
        self.line = self.new_line()
        self.sticky: Record = {"species_id": species_id, "mesh_mm": None, "fate": None}
        """What stays from fish to fish."""
        self.mark: str | None = None
        self.correcting: Entry | None = None
        self.queried: Entry | None = None
        self.refused: list[str] = []
        self.unknown_species = ""
        """What was typed for a species that is none. The fish that follow are flagged until one is chosen."""
        self._as_stored: object = None
        self._set_aside: tuple[Line, Record, str | None] | None = None
        last = next(reversed(recorder.live()), None)
        if last and species_id is None:
            self.sticky |= {name: last.values.get(name) for name in ("species_id", "mesh_mm")}
        if self.sticky["species_id"] is None and len(recorder.species) == 1:
            self.sticky["species_id"] = next(iter(recorder.species))
        fields = ", ".join(say(f"line-field.{name}") for name in self.line.names)
        self.tell(say("entry.start", fields=fields))

    def new_line(self) -> Line:
        return Line(list(self.recorder.protocol.fields), protocol=self.recorder.protocol)

    def tell(self, message: str, alarm: bool = False) -> None:
        self.message, self.alarm = message, alarm
        if alarm:
            self._bell()

    def enter(self) -> None:
        line = self.line
        if line.name in ("tag", "envelope") and line.text.endswith("+"):
            offered = self.series.offer(line.name)
            line.set_text(line.text.lstrip("+") + offered if offered else line.text.rstrip("+"))
            line.strays += [] if offered else [say("flag.no-next", field=say(f"line-field.{line.name}"))]
        if self._is_late_sex():
            return
        if line.enter():
            self.finish()
        elif fault := line.fault(line.position - 1):
            self.tell(say("entry.mend", fault=capital(fault)), alarm=True)
        elif line.names[line.position - 1] in ("weight", "tag"):
            fish = self._fish(line.fish()[0])
            story, query = self._queries(fish, self.correcting)
            if story or query:
                self.tell(query or story, alarm=bool(query))

    def _is_late_sex(self) -> bool:
        """A sex typed again, just after a wrong letter was refused, belongs to that fish."""
        line, last = self.line, self.queried
        parts = parts_of(last.values["flag"]) if last and last is self.recorder.entries[-1] else []
        refused = (
            [part.key for part in parts] == ["flag.refused"]
            and getattr(parts[0].values["field"], "key", "") == "line-field.sex"
            and not re.search(r"\d", parts[0].values["cause"].values.get("text", "0"))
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
        if self.correcting:
            if not self.keep_correction():
                self.tell(say("entry.unchanged", fish=words(self.recorder, self.correcting)))
            self.stop_correcting()
            return
        values, faults = self.line.fish()
        typed = [text for text in self.line.texts if text.strip()]
        self.line = self.new_line()
        if not any(value is not None for value in values.values()) and len(typed) < 2 and not self.mark:
            self.refused += typed if faults else []
            key = "entry.not-saved" if faults else "entry.nothing-typed"
            self.tell(say(key, fault=joined(faults)), bool(faults))
            return
        fish = self._fish(values)
        story, query = self._queries(fish)
        flag = joined([*faults, *[say("flag.unfinished")] * unfinished, self._species_query(), query]) or None
        if any(
            part.key == "flag.no-next" and part.values["field"].key.endswith("tag") for part in parts_of(flag)
        ):
            fish["fate"] = fish["fate"] or "released"  # as any tagged fish is
        self.series.note(fish)
        added = self.recorder.add(kinds.FISH, fish | {"flag": flag})
        self.mark = None
        self._tell_of(added, "saved", story)

    def _species_query(self) -> str | None:
        return say("flag.species-unknown", text=self.unknown_species) if self.unknown_species else None

    def take_row(self, cells: list[str]) -> None:
        """A pasted row is one whole fish."""
        if self.correcting:
            self.leave_correction()
        if not self.line.is_empty():
            self.finish(unfinished=True)
        line = self.line = self.new_line()
        line.texts[: len(cells)] = cells[: len(line.names)]
        line.strays += [say("flag.extra-cell", text=text) for text in cells[len(line.names) :] if text]
        self.finish()

    def _as_typed(self) -> object:
        return (
            list(filter(None, self.line.texts)),
            self.line.texts[: len(self.recorder.protocol.fields)],
            dict(self.sticky),
            self.mark,
        )

    def keep_correction(self, come_what_may: bool = False) -> bool:
        """Save what has been changed in the chosen entry, and say whether anything was."""
        entry = self.correcting
        if entry is None or self._as_typed() == self._as_stored:
            return False
        values, faults = self.line.fish()
        if entry.kind is not kinds.FISH:
            if not (self.line.is_empty() or come_what_may):
                raise InputError(say("error.not-one-fish"))
            self.recorder.change(
                entry, {name: value for name, value in self.sticky.items() if name in entry.kind.fields}
            )
            self._tell_of(entry, "corrected")
        elif faults and not come_what_may:
            raise InputError(capital(say("error.mend-correction", fault=faults[0])))
        else:
            fish = self._fish(values)
            if not come_what_may or not _is_impossible(entry.values | fish):
                self._correct(entry, fish, faults)
        self._as_stored = self._as_typed()
        return True

    def leave_correction(self, come_what_may: bool = False) -> None:
        self.keep_correction(come_what_may)
        self.stop_correcting()

    def _tell_of(self, entry: Entry, verb: str, story: str = "") -> None:
        flag = entry.values.get("flag")
        self.queried = entry if flag else self.queried if self.queried is not entry else None
        if self.recorder.unsaved:
            self.tell("", alarm=True)
        else:
            key = f"entry.{verb}" + "-flagged" * bool(flag)
            names = {"place": place(self.recorder, entry), "fish": words(self.recorder, entry)}
            self.tell(say(key, flag=flag, story=story, **names), bool(flag))

    def _correct(self, entry: Entry, values: Record, queries: Sequence[str] = ()) -> None:
        fish = entry.values | values
        story, query = (
            self._queries(fish, entry) if entry.kind is kinds.FISH else ("", self._count_query(fish))
        )
        check_record(entry.kind, fish)
        self.recorder.change(entry, values | {"flag": joined([*queries, query]) or None, "confirmed": None})
        self.series.forget()
        self._tell_of(entry, "corrected", story)

    def _count_query(self, values: Record) -> str | None:
        doubt = self.recorder.judge(values, kinds.COUNT)
        return doubt.message if doubt else None

    def select(self, step: int) -> None:
        """Move among the earlier entries; below the last is the new fish."""
        entries = self.recorder.live()
        self.go_to(
            max((entries.index(self.correcting) if self.correcting in entries else len(entries)) + step, 0)
        )

    def go_to(self, target: int) -> None:
        entries, saved = self.recorder.live(), self.keep_correction()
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
        self.line, self.mark = Line(names, texts, untouched=True, protocol=protocol), values.get("mark")
        self.sticky = {name: values.get(name) for name in self.sticky}
        self._as_stored = self._as_typed()
        if not saved:
            self.tell(say("tell.flagged", flag=values["flag"]) if values.get("flag") else "")

    def stop_correcting(self) -> None:
        if self._set_aside:
            self.line, self.sticky, self.mark = self._set_aside
        self.correcting = self._set_aside = None

    def next_fate(self) -> None:
        fate = self.sticky["fate"]
        self.sticky["fate"] = _FATES[(_FATES.index(fate) + 1) % len(_FATES)] if fate in _FATES else None
        self.tell(say(f"entry.now-{self.sticky['fate'] or 'usual'}"))

    def next_mark(self) -> None:
        self.mark = _MARKS[(_MARKS.index(self.mark) + 1) % len(_MARKS)] if self.mark in _MARKS else None
        self.tell(say("entry.mark", mark=choice(self.mark) if self.mark else say("entry.no-mark")))

    def add_tag_field(self) -> None:
        self.line.add_field("tag")
        self.tell(say("entry.tag-last"))

    def undo(self, again: bool = False) -> None:
        if not again and not self.correcting and not self.line.is_empty():
            self.line = self.new_line()
            self.tell(say("entry.cleared"))
            return
        self.stop_correcting()
        entry = self.recorder.undo(again)
        self.series.forget()
        if entry is None:
            self.tell(say("entry.no-redo" if again else "entry.no-undo"))
        else:
            gone = entry.values.get("deleted")
            self.queried = entry if entry.values.get("flag") and not gone else None
            state = say("entry.removed" if gone else "entry.listed", fish=words(self.recorder, entry))
            self.tell(say("entry.redone" if again else "entry.undone", state=state))

    def _flagged(self) -> Entry:
        entry = self.correcting or self.queried
        if entry is None or not entry.values.get("flag") or entry.values.get("deleted"):
            raise InputError(say("error.no-query"))
        return entry

    def take_suggestion(self) -> None:
        self.keep_correction()
        entry = self._flagged()
        doubt = self.recorder.judge(entry.values, entry.kind)
        if doubt is None or doubt.likely is None:
            raise InputError(say("error.no-suggestion"))
        unanswered = [part for part in parts_of(entry.values["flag"]) if part.key in _OF_THE_TYPING]
        self._correct(entry, {doubt.field: doubt.likely}, unanswered)
        self.stop_correcting()

    def confirm(self) -> None:
        self.keep_correction()
        entry = self._flagged()
        self.recorder.change(entry, {"flag": None, "confirmed": 1})
        self.stop_correcting()
        self._tell_of(entry, "confirmed")

    def no_catch(self) -> None:
        if self.recorder.live():
            raise InputError(say("error.has-catch"))
        self.tell(say("entry.no-catch"))

    def unsaved_lines(self) -> list[str]:
        return [
            words(self.recorder, entry)
            for entry in dict.fromkeys(entry for entry, _ in self.recorder.unsaved)
            if entry.kind is not kinds.SPECIES
        ]

    def count(self, values: Record) -> None:
        """Save a bulk count, or correct the chosen one."""
        values = values | {name: self._fish({})[name] for name in self.sticky}
        values["flag"] = joined([self._species_query(), self._count_query(values)]) or None
        if self.correcting and self.correcting.kind is kinds.COUNT:
            counted = self.correcting
            self.recorder.change(counted, values)
        else:
            counted = self.recorder.add(kinds.COUNT, values)
        self.stop_correcting()
        self._tell_of(counted, "saved")

    def delete_chosen(self) -> None:
        if self.correcting:
            self.recorder.change(self.correcting, {"deleted": 1})
            self.tell(say("entry.deleted", fish=words(self.recorder, self.correcting)))
            self.stop_correcting()


def _is_impossible(fish: Record) -> bool:
    try:
        check_record(kinds.FISH, fish)
    except InputError:
        return True
    return False
