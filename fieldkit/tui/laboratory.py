"""The laboratory: find a fish by its envelope, and add its age and annulus radii."""

from functools import partial

from fieldkit.errors import InputError
from fieldkit.records import kinds
from fieldkit.records.fields import Record
from fieldkit.records.tags import next_in_series
from fieldkit.store import entry, laboratory, listing, writes
from fieldkit.tui.form import Blank, Form
from fieldkit.tui.menu import Item, Menu
from fieldkit.tui.record_forms import blanks_for
from fieldkit.tui.shell import Shell

_OF_THE_FISH = ("age", "age_structure")


def find_envelope(shell: Shell, last: Record | None = None) -> None:
    """`last` is the fish just read: the next envelope is offered, and its structure carried over."""
    store = shell.store
    assert store

    def find(texts: dict[str, str]) -> None:
        found = entry.fish_in_envelope(store, texts["envelope"])
        if not found:
            raise InputError(
                f"No fish has the envelope “{texts['envelope']}”. Sync first if it was typed on another laptop."
            )
        items = [
            Item(listing.Describer(store).title(kinds.FISH, fish), partial(_read, shell, fish, last))
            for fish in found
        ]
        if len(items) == 1:
            items[0].action()
        else:
            shell.show(Menu("Which fish?", items, "Several fish have that envelope number.", once=True))

    offered = next_in_series(last["envelope"]) if last else None
    intro = (
        f"Saved envelope {last['envelope']}." if last else "Find a fish by the number on its scale envelope."
    )
    shell.show(Form("Laboratory", [Blank("envelope", "Envelope", offered or "")], find, intro, "find"))


def _read(shell: Shell, fish: Record, last: Record | None) -> None:
    store = shell.store
    assert store
    reading = laboratory.scale_reading(store, fish["id"])
    shown = fish | {"age_structure": fish["age_structure"] or (last or {}).get("age_structure")}
    blanks = blanks_for(store, kinds.FISH, shown, _OF_THE_FISH) + blanks_for(
        store, kinds.READING, reading or {}
    )

    further = blanks_for(store, kinds.AGEING, {}, ("age", "reader", "structure")) * (fish["age"] is not None)
    for blank in further:
        blank.name, blank.label = f"further {blank.name}", f"Another reading: {blank.label.lower()}"

    def save(texts: dict[str, str]) -> None:
        ageing = {blank.name.split()[1]: texts.pop(blank.name) for blank in further}
        radii = {name: text for name, text in texts.items() if name not in _OF_THE_FISH}
        with store.writing():
            writes.edit(store, kinds.FISH, fish["id"], {name: texts[name] for name in _OF_THE_FISH})
            if reading:
                writes.edit(store, kinds.READING, reading["id"], radii | {"deleted": 0})
            elif any(radii.values()):
                writes.add(store, kinds.READING, radii | {"fish_id": fish["id"]})
            if ageing.get("age"):
                writes.add(store, kinds.AGEING, ageing | {"fish_id": fish["id"]})
        find_envelope(shell, store.get(kinds.FISH, fish["id"]))

    shell.show(
        Form(f"Envelope {fish['envelope']}", blanks, save, listing.Describer(store).title(kinds.FISH, fish))
    )
