"""An entry of the fish line, in words."""

from fieldkit.records import kinds
from fieldkit.records.numbers import plain
from fieldkit.records.protocol import LINE_FIELDS
from fieldkit.tui.entry.line import write_field
from fieldkit.tui.entry.recorder import Entry, Recorder
from fieldkit.wording import choice, decimal, say


def species_name(recorder: Recorder, species_id: int | None) -> str:
    return str(recorder.species.get(species_id or 0, {}).get("name") or say("entry.no-species"))


def place(recorder: Recorder, entry: Entry) -> str:
    entries = recorder.live()
    return say("entry.place", n=entries.index(entry) + 1) if entry in entries else ""


def sizes(recorder: Recorder, entry: Entry) -> str:
    values, protocol = entry.values, recorder.protocol
    if entry.kind is kinds.CLASS:
        return say("entry.class", n=values["count"] or 0, lower=values["lower_cm"], upper=values["upper_cm"])
    parts: list[str | None] = [say("entry.counted", n=values["count"])] if values.get("count") else []
    parts += [
        f"{text} {protocol.unit_of(name)}".strip()
        for name in LINE_FIELDS
        if (text := write_field(name, values, protocol))
    ]
    parts += [
        choice(values.get("mark") or ""),
        say("entry.unchecked") if values.get("checked") == 0 else None,
    ]
    return ", ".join(filter(None, parts))


def words(recorder: Recorder, entry: Entry) -> str:
    mesh = entry.values.get("mesh_mm")
    parts = [species_name(recorder, entry.values["species_id"]), sizes(recorder, entry)]
    fish = ", ".join(filter(None, [*parts, mesh and say("entry.mesh", mesh=decimal(plain(mesh)))]))
    return f"{place(recorder, entry)} ({fish})" if place(recorder, entry) else fish
