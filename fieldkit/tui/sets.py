"""Getting to the fish line: starting a set, or going on with one."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import date
from functools import partial

from fieldkit.errors import InputError, listed
from fieldkit.records import dates, kinds
from fieldkit.records.fields import Record
from fieldkit.store import Store, entry, listing, names, writes
from fieldkit.tui.days import Days
from fieldkit.tui.dialogs import Choice, Item
from fieldkit.tui.entry.page import EntryPage
from fieldkit.tui.entry.recorder import Recorder
from fieldkit.tui.shell import Shell
from fieldkit.wording import choice, option, say

_FIRST_TIME = ("water", "station", "date")
_USUAL = (
    *_FIRST_TIME,
    "gear",
    "set_time",
    "lift_time",
    "nets",
    "purpose",
    "label",
    "crew",
    "temp_c",
    "depth_m",
    "spoiled",
    "notes",
)
_CARRIED = ("water", "station", "gear", "nets", "purpose", "label", "crew", "depth_m")


@dataclass(frozen=True)
class Wanted:
    """What `fieldkit enter` was asked for: a set, or else what is known towards one."""

    set_id: int | None
    species_id: int | None
    shown: Record


def set_title(store: Store, found: Record) -> str:
    parts = [
        found["station"],
        found["water"],
        Days(store).written(found["date"]),
        found["label"],
        found["gear"],
    ]
    return ", ".join(filter(None, [*parts, choice("commercial") * (found["purpose"] == "commercial")]))


def _day_given(store: Store, typed: str | None) -> str:
    """An option means the same on every computer, whatever its user prefers."""
    try:
        return str(dates.parse_date(typed, listing.protocol_of(store).calendar) if typed else date.today())
    except InputError as error:
        raise InputError(say("error.option-value", flag=option("date"), cause=error)) from None


def wanted_set(store: Store, options: Mapping[str, str | None]) -> Wanted:
    """Find the day's set at the station, or make it when water and station are beyond doubt."""
    with store.writing():
        day = _day_given(store, options.get("date"))
        species_id = writes.named_id(store, kinds.SPECIES, name) if (name := options.get("species")) else None
        water, station = options.get("water"), options.get("station")
        waters = {thing["id"]: thing["name"] for thing in names.named(store, kinds.WATER)}
        if not water:
            owners = {
                row["water_id"] for row in names.matching(store, kinds.STATION, station or "")
            } or waters.keys()
            if station and len(owners) > 1:
                raise InputError(say("error.several-waters", name=store.name, waters=listed(waters.values())))
            water = waters[next(iter(owners))] if len(owners) == 1 else None
        chosen: Record = {"since": day, "until": day}
        if water and station:
            chosen["station_id"] = writes.named_id(
                store, kinds.STATION, station, writes.named_id(store, kinds.WATER, water)
            )
        elif water:
            chosen["water_id"] = writes.named_id(store, kinds.WATER, water)
        found = [one for one in listing.live_sets(store, chosen) if not station or one["purpose"] == "survey"]
        set_id = found[0]["id"] if len(found) == 1 else None
        if not found and "station_id" in chosen:
            set_id = writes.add(store, kinds.SET, {"station_id": chosen["station_id"], "date": day})
    return Wanted(
        set_id,
        species_id,
        {name: text for name, text in (("date", day), ("water", water), ("station", station)) if text},
    )


def enter_fish(shell: Shell, set_id: int, species_id: int | None = None) -> None:
    assert shell.store
    recorder = shell.recorders.setdefault(set_id, Recorder(shell.store, set_id))

    def next_set() -> None:
        """The same morning's next net, which is mostly at another station."""
        start_set(
            shell,
            like(recorder.set) | {"date": recorder.set["date"], "station": "", "label": "", "depth_m": None},
        )

    shell.show(EntryPage(recorder, species_id, next_set))


def enter_or_start(shell: Shell, station: Record, set_ids: list[int], day: date) -> None:
    """A station's set of one week, or else a new one like its last."""
    store = shell.store
    assert store
    if len(set_ids) == 1:
        enter_fish(shell, set_ids[0])
    elif set_ids:
        items = [
            Item(set_title(store, entry.live_set(store, own) or {}), partial(enter_fish, shell, own))
            for own in set_ids
        ]
        shell.show(Choice(say("screen.which-set"), items))
    else:
        last = entry.latest_set(store, station["id"], "survey")
        place = {"station": station["name"], "water": store.get(kinds.WATER, station["water_id"])["name"]}
        start_set(shell, (like(last) if last else place) | {"date": day.isoformat()})


def choose_set(shell: Shell, shown: Record | None = None, species_id: int | None = None) -> None:
    store = shell.store
    assert store
    latest, days = entry.latest_set(store), Days(store)
    if latest is None:
        start_set(shell, shown, species_id)
        return
    shown = {"date": date.today().isoformat(), **(shown or {})}
    that_day = listing.live_sets(store, {"since": shown["date"], "until": shown["date"]})
    sizes = entry.catch_sizes(store, [found["id"] for found in that_day or [latest]])
    resume = [
        Item(
            say("do.go-on-with", set=set_title(store, found)),
            partial(enter_fish, shell, found["id"], species_id),
            say("count.fish", n=sizes[found["id"]]),
        )
        for found in that_day or [latest]
    ]
    repeats = [
        Item(
            say("do.same-again", station=last["station"]),
            partial(start_set, shell, like(last) | shown, species_id),
            days.written(last["date"]),
        )
        for last in entry.latest_of_each_station(store)
        if last["date"] != shown["date"] and shown.get("water", last["water"]) == last["water"]
    ]
    here = {"water": latest["water"]} | shown
    fresh = [
        Item(say("screen.new-set"), partial(start_set, shell, here, species_id)),
        Item(say("do.boat-day"), partial(start_set, shell, here | {"purpose": "commercial"}, species_id)),
    ]
    items = [*resume, *repeats, *fresh] if that_day else [*repeats, *fresh, *resume]
    shell.show(Choice(say("task.enter"), items, say("ask.which-set", day=days.written(shown["date"]))))


def like(earlier: Record) -> Record:
    """What a new set takes from the one before it."""
    times = {name: earlier[name] and earlier[name][-5:] for name in ("set_time", "lift_time")}
    return {name: earlier[name] for name in _CARRIED} | times


def start_set(shell: Shell, shown: Record | None = None, species_id: int | None = None) -> None:
    # Imported here, so that the fish line need not wait for their widgets.
    from fieldkit.tui.form import Form, Question, Texts
    from fieldkit.tui.record_forms import as_values, known_names, new_names, questions_for
    from fieldkit.tui.set_up import keep_name, name_question

    store = shell.store
    assert store
    first = entry.latest_set(store) is None
    questions = questions_for(
        store,
        kinds.SET,
        {"date": date.today().isoformat(), **(shown or {})},
        _FIRST_TIME if first else _USUAL,
    )
    if species_id is None and first:
        hint = say("hint.first-species")
        questions.append(
            Question("species", say("field.species"), "", hint, known=known_names(store, kinds.SPECIES))
        )

    def save(texts: Texts) -> Callable[[], None]:
        species = texts.pop("species", "")
        keep_name(shell, texts)
        with store.writing():
            set_id = writes.add(store, kinds.SET, as_values(store, kinds.SET, texts))
            chosen = writes.named_id(store, kinds.SPECIES, species) if species else species_id
        return partial(enter_fish, shell, set_id, chosen)

    guide = say("tell.first-set")
    title = say("screen.first-set") if first else say("screen.new-set")
    start_at = next(one.name for one in questions if not one.text or one.name == "date")
    shell.show(
        Form(
            title,
            [*questions, name_question()],
            save,
            guide if first else "",
            "do.start",
            start_at,
            partial(new_names, store),
        )
    )
