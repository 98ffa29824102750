"""The fields of one fish as they are typed. It knows nothing of the screen or the file.

A value that is refused never holds up the line, for the recorder may not be looking: the keys that
follow still land in their own fields, and the refused text is kept in the fish's flag.
"""

import re
from dataclasses import dataclass, field

from fieldkit.errors import InputError
from fieldkit.records import kinds
from fieldkit.records.fields import Record, Value
from fieldkit.records.numbers import UNITS, convert, parse_number, plain, split_unit
from fieldkit.records.protocol import LINE_FIELDS, Protocol
from fieldkit.records.rules import check_record
from fieldkit.tui.entry.boxes import Boxes
from fieldkit.wording import decimal, say

_LIKE_A_TAG = re.compile(r"[^\W\d]\D*\d.*|.{6,}")


def read_field(name: str, text: str, protocol: Protocol) -> Value:
    """The stored value. A scale or a board may send its unit too."""
    definition = kinds.FISH.fields[LINE_FIELDS[name]]
    if definition.type != "real" or not text.strip():
        return definition.read(text)
    number, unit = split_unit(text.strip().lstrip("+ ") or text, definition.unit)
    return definition.read(convert(parse_number(number), unit or protocol.unit_of(name), definition.unit))


def write_field(name: str, fish: Record, protocol: Protocol) -> str:
    definition, value = kinds.FISH.fields[LINE_FIELDS[name]], fish.get(LINE_FIELDS[name])
    if value is not None and definition.type == "real":
        return decimal(plain(value / UNITS[definition.unit][protocol.unit_of(name)]))
    return "+".join(filter(None, [value, fish.get("tag2")])) if name == "tag" else definition.show(value)


@dataclass
class Line(Boxes):
    protocol: Protocol = field(default_factory=Protocol)
    strays: list[str] = field(default_factory=list)

    def add_field(self, name: str) -> None:
        if name not in self.names:
            self.names.append(name)
            self.texts.append("")

    def fault(self, position: int, text: str | None = None) -> str | None:
        try:
            self._values(self.names[position], self.texts[position] if text is None else text)
        except InputError as error:
            return say("flag.refused", field=say(f"line-field.{self.names[position]}"), cause=error)
        return None

    def _values(self, name: str, text: str) -> Record:
        if name != "tag" or not text.strip():
            return {LINE_FIELDS[name]: read_field(name, text, self.protocol)} | (
                {"tag2": None} if name == "tag" else {}
            )
        read_field(name, text, self.protocol)
        first, _, second = text.partition("+")
        return {
            "tag": read_field(name, first, self.protocol),
            "tag2": read_field(name, second, self.protocol),
        }

    def enter(self) -> bool:
        """Go on to the next field, and say whether the fish is complete."""
        if self.fault(self.position):
            self._fall_into_step()
        if self.position == len(self.names) - 1:
            return True
        self.move(1)
        return False

    def _fall_into_step(self) -> None:
        """A value that is wrong for its field may be right for its neighbour."""
        here = self.position
        # The recorder typed a refused value again, or began with a stray Enter: everything since is one field late.
        start = next((n for n in range(here) if self.fault(n) or (n == 0 and not self.texts[0])), None)
        if start is not None and not any(self.fault(n, self.texts[n + 1]) for n in range(start, here)):
            self._keep_if_tag(self.texts[start])
            self.texts[start : here + 1] = [*self.texts[start + 1 : here + 1], ""]
            self.position -= 1
        # The sex was typed where the weight was due.
        elif (
            self.names[here + 1 : here + 2] == ["sex"]
            and here
            and self.text.strip().lower() in ("f", "m", "u")
        ):
            self.texts[here : here + 2] = ["", self.text]
            self.position += 1

    def _keep_if_tag(self, dropped: str) -> None:
        """A tag reader may fire before the board. Its reading is no slip, and must not be lost."""
        if not (_LIKE_A_TAG.fullmatch(dropped.strip())):
            return
        if "tag" in self.names[self.position + 1 :] and not self.texts[self.names.index("tag")]:
            self.texts[self.names.index("tag")] = dropped
        else:
            self.strays.append(say("flag.stray", text=dropped))

    def fish(self) -> tuple[Record, list[str]]:
        """The values that pass, and why the others did not."""
        values: Record = {}
        faults = [fault for n in range(len(self.names)) if (fault := self.fault(n))]
        for n, name in enumerate(self.names):
            values |= {} if self.fault(n) else self._values(name, self.texts[n])
        try:
            check_record(kinds.FISH, values)
        except InputError:
            faults.append(
                say(
                    "flag.gonads-outweigh",
                    gonad=plain(values.pop("gonad_g")),
                    weight=plain(values["weight_g"]),
                )
            )
        return values, faults + self.strays
