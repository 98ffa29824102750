"""The form for any kind of record, built from its fields."""

from collections.abc import Callable, Mapping, Sequence
from datetime import date

from fieldkit.errors import InputError
from fieldkit.records import dates, kinds
from fieldkit.records.fields import Field, Record
from fieldkit.records.kinds import KINDS, Kind
from fieldkit.records.protocol import LINE_FIELDS
from fieldkit.store import Store, listing, names, writes
from fieldkit.tui.form import Blank, Form
from fieldkit.tui.shell import Shell

_HIDDEN = {"same_as", "set_id", "fish_id", "flag", "extra", "unread", "joined_to", "shoreline"}
_UNITS = {"c": "°C", "m2": "m²"}
_HINTS = {
    "set_time": "Such as 17:00. A time later than the lift means the evening before.",
    "lift_time": "Such as 07:00.",
    "label": "Only needed to tell apart two sets at one station on one day.",
    "purpose": "A commercial set is one sampled boat-day.",
    "spoiled": "A spoiled set is left out of catch rates.",
    "annuli_mm": "From the centre outwards, with spaces between.",
    "fields": f"In the order of asking, from: {' '.join(LINE_FIELDS)}.",
    "bar_mesh_mm": "Knot to knot, in place of the stretched mesh; it is doubled.",
    "landings_kg": "In place of boats and days, with its species.",
    "tl_per_fl": "TL = intercept + slope × FL.",
    "tl_per_sl": "TL = intercept + slope × SL.",
}


def written_day(store: Store, day: str | None) -> str:
    """A stored date in the file's calendar."""
    if not day or listing.protocol_of(store).calendar != "ethiopian":
        return day or ""
    return "{:04d}-{:02d}-{:02d}".format(*dates.to_ethiopian(date.fromisoformat(day)))


def stored_day(store: Store, text: str, label: str) -> str:
    try:
        return dates.parse_date(text, listing.protocol_of(store).calendar).isoformat()
    except InputError as error:
        raise InputError(f"{label}: {error}.") from None


def _blank(store: Store, field: Field, shown: Record) -> Blank:
    name = field.name.removesuffix("_id")
    if field.type == "ref":
        known = [thing["name"] for thing in names.named(store, KINDS[field.topic])]
        return Blank(
            name, field.label, shown.get(name) or "", "", list(dict.fromkeys(known)), new_allowed=True
        )
    label = f"{field.label} ({_UNITS.get(field.unit, field.unit)})" if field.unit else field.label
    if field.type == "date":
        calendar = ", Ethiopian calendar" * (listing.protocol_of(store).calendar == "ethiopian")
        return Blank(name, label, written_day(store, shown.get(name)), f"Year-month-day{calendar}.")
    choices = {"bool": ["yes", "no"], "maturity": ["immature", "mature"]}.get(field.type, field.choices)
    if name == "fields":
        choices = [
            "length weight sex",
            "length",
            "length weight sex tag",
            "length weight sex maturity gonad envelope",
        ]
    return Blank(name, label, field.show(shown.get(name)), _HINTS.get(name, ""), choices)


def blanks_for(store: Store, kind: Kind, shown: Record, order: Sequence[str] = ()) -> list[Blank]:
    fields = [field for field in kind.own_fields if field.name not in _HIDDEN]
    if kind is kinds.SET:
        fields.insert(0, kinds.STATION.fields["water_id"])
    blanks = [_blank(store, field, shown) for field in fields]
    if kind is kinds.PANEL:
        blanks.append(Blank("bar_mesh_mm", "Bar mesh (mm)", hint=_HINTS["bar_mesh_mm"]))
    return [next(blank for blank in blanks if blank.name == name) for name in order] or blanks


def named_id(store: Store, kind: Kind, name: str, water_id: int | None = None) -> int:
    """The thing with this name or code, added if there is none."""
    if names.matching(store, kind, name, water_id):
        return names.resolve(store, kind, name, water_id)
    return writes.add(
        store, kind, {"name": name, **({"water_id": water_id} if kind is kinds.STATION else {})}
    )


def as_values(store: Store, kind: Kind, texts: Mapping[str, str]) -> Record:
    """Inside a transaction: typed text as a record's values, with new parents added."""
    values: Record = {}
    for name, text in texts.items():
        field = kind.fields.get(name) or kind.fields.get(f"{name}_id")
        if name == "station" and text:
            if not texts["water"]:
                raise InputError("Water is needed.")
            values["station_id"] = named_id(
                store, kinds.STATION, text, named_id(store, kinds.WATER, texts["water"])
            )
        elif field and field.type == "ref":
            values[field.name] = named_id(store, KINDS[field.topic], text) if text else None
        elif field:
            values[name] = stored_day(store, text, field.label) if field.type == "date" and text else text
        elif name == "bar_mesh_mm" and text:
            values.pop("mesh_mm", None)
            values[name] = text
    return values


def add_form(
    shell: Shell, kind: Kind, shown: Record | None = None, added: Callable[[int], object] | None = None
) -> None:
    store = shell.store
    assert store

    def save(texts: dict[str, str]) -> None:
        with store.writing():
            row_id = writes.add(store, kind, as_values(store, kind, texts))
        if added:
            added(row_id)

    waters = names.named(store, kinds.WATER)
    defaults = {"water": waters[0]["name"]} if len(waters) == 1 else {}
    shell.show(Form(f"New {kind.name}", blanks_for(store, kind, defaults | (shown or {})), save))


def edit_form(shell: Shell, kind: Kind, row_id: int) -> None:
    """Only the fields that are changed are saved, so that a merge does not see edits that nobody meant."""
    store = shell.store
    assert store
    row, describe = store.get(kind, row_id), listing.Describer(store)
    described = describe(kind, row)
    blanks = blanks_for(store, kind, described | {name: row[name] for name in kind.fields})
    before = {blank.name: blank.text for blank in blanks}

    def save(texts: dict[str, str]) -> None:
        changed = {name: text for name, text in texts.items() if text != before[name]}
        if "station" in texts and changed.keys() & {"water", "station"}:
            changed |= {name: texts[name] for name in ("water", "station")}
        with store.writing():
            writes.edit(store, kind, row_id, as_values(store, kind, changed))

    flag = f"Flagged: {described['flag']}" if described.get("flag") else ""
    shell.show(Form(f"{kind.name.capitalize()}: {describe.title(kind, row)}", blanks, save, flag))


def edit_protocol(shell: Shell) -> None:
    store = shell.store
    assert store
    protocol = listing.protocol_of(store)
    shown = {**vars(protocol), "fields": " ".join(protocol.fields)}

    def save(texts: dict[str, str]) -> None:
        writes.add(store, kinds.PROTOCOL, {name: text for name, text in texts.items() if text != shown[name]})

    intro = (
        "What the fish line asks for. It is kept in the file, so it reaches the other laptops with a sync."
    )
    shell.show(Form("Fish line set-up", blanks_for(store, kinds.PROTOCOL, shown), save, intro))
