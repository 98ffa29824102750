"""One set's catch being recorded: saving, querying, undoing, and holding on to what cannot be saved."""

from contextlib import AbstractContextManager, suppress
from dataclasses import dataclass, field
from pathlib import Path

from fieldkit.errors import FileError, InputError
from fieldkit.records import kinds
from fieldkit.records.doubts import Curve, Doubt, bulk_doubt, size_doubt
from fieldkit.records.fields import Record
from fieldkit.records.kinds import Kind
from fieldkit.store import Store, entry, listing, names, writes
from fieldkit.store.connection import is_out_of_reach
from fieldkit.tui.entry.keypad import keypad_numbers
from fieldkit.wording import say

_REFIT_EVERY = 10
_LOCK_WAIT_SECONDS = 0.5


@dataclass(eq=False)
class Entry:
    kind: Kind
    id: int
    values: Record


@dataclass(frozen=True)
class Step:
    """What to write to undo one action, and to do it again."""

    entry: Entry
    before: Record
    after: Record


@dataclass
class _Sizes:
    pairs: list[tuple[float, ...]]
    curve: Curve | None = None
    fitted_at: int = -_REFIT_EVERY


@dataclass
class Recorder:
    store: Store
    set_id: int
    entries: list[Entry] = field(default_factory=list)
    unsaved: list[tuple[Entry, Record | None]] = field(default_factory=list)
    """Writes that have failed, in order: a new entry (None) or a change to one."""
    failure: str = ""
    _out_of_reach: bool = False
    _before_changes: dict[Entry, Record] = field(default_factory=dict)
    """The values of the entries that have a change waiting, as they were without it."""
    _done: list[Step] = field(default_factory=list)
    _undone: list[Step] = field(default_factory=list)
    _sizes: dict[int, _Sizes] = field(default_factory=dict)

    def load(self) -> None:
        """Read what another screen may have changed. While writes are failing, memory is the better record."""
        if self.unsaved:
            return
        store = self.store
        found = entry.live_set(store, self.set_id)
        if found is None:
            raise InputError(say("error.set-deleted"))
        self.set, self.protocol, self.simulated = found, listing.protocol_of(store), store.simulated
        self.species = {row["id"]: row for row in names.named(store, kinds.SPECIES)}
        self.keypad = keypad_numbers(store.path, self.species)
        leaders = names.canonical_ids(store, kinds.SPECIES)
        self.meshes = [
            panel["mesh_mm"] for panel in listing.records(store, "panel", gear_id=found["gear_id"] or 0)
        ]
        self._context = entry.context_of(store, self.set_id)
        known = {one.id: one for one in self.entries}
        self.entries = []
        for kind, row in listing.catch_of(store, self.set_id):
            self.entries.append(known.get(row["id"]) or Entry(kind, row["id"], row))
            self.entries[-1].values = row | {"species_id": leaders.get(row["species_id"])}

    def live(self) -> list[Entry]:
        return [
            one
            for one in self.entries
            if not one.values.get("deleted") and one.values["species_id"] in self.species
        ]

    def add_species(self, name: str) -> int:
        values = {"name": kinds.SPECIES.fields["name"].clean(name)}
        try:
            species_id = writes.add(self.store, kinds.SPECIES, values)
        except FileError:
            species_id = writes.key_id(kinds.SPECIES, values)
            self.unsaved.append((Entry(kinds.SPECIES, species_id, values), None))
        self.species[species_id] = dict.fromkeys(kinds.SPECIES.fields) | values | {"id": species_id}
        self.keypad = keypad_numbers(self.store.path, self.species)
        self._context[kinds.SPECIES] = [
            row for row in self._context[kinds.SPECIES] if row["id"] != species_id
        ] + [{"id": species_id, **values}]
        return species_id

    def curve(self, species_id: int) -> Curve | None:
        """The species' own length-weight curve, which follows the fish as they are typed."""
        from fieldkit.assessment.flags import curve_through  # numpy would delay the first screen

        if species_id not in self._sizes:
            try:
                self._sizes[species_id] = _Sizes(entry.some_sizes(self.store, species_id))
            except FileError:
                self._sizes[species_id] = _Sizes([])
        sizes = self._sizes[species_id]
        if sizes.curve is None or len(sizes.pairs) >= sizes.fitted_at + _REFIT_EVERY:
            sizes.curve, sizes.fitted_at = (
                curve_through(sizes.pairs),
                len(sizes.pairs),
            )
        return sizes.curve

    def judge(self, fish: Record, kind: Kind = kinds.FISH) -> Doubt | None:
        units = (self.protocol.length_unit, self.protocol.weight_unit)
        if kind is kinds.COUNT:
            return bulk_doubt(fish["count"], fish["weight_g"], self.curve(fish["species_id"]), units[1])
        return size_doubt(fish, self.species[fish["species_id"]], self.curve(fish["species_id"]), units)

    def add(self, kind: Kind, values: Record) -> Entry:
        added = Entry(kind, self.store.new_id(), {**values, "set_id": self.set_id})
        self.entries.append(added)
        self._write(added, None)
        self._remember(Step(added, {"deleted": 1}, {"deleted": 0}))
        if (
            kind is kinds.FISH
            and values.get("length_cm")
            and values.get("weight_g")
            and values["species_id"] in self._sizes
        ):
            self._sizes[values["species_id"]].pairs.append((values["length_cm"], values["weight_g"]))
        return added

    def change(self, changed: Entry, values: Record) -> None:
        differing = {name: value for name, value in values.items() if value != changed.values.get(name)}
        if differing:
            # The store clears a flag when the sizes change, so one that is to stay must be written again.
            differing |= {name: values[name] for name in ("flag", "confirmed") if name in values}
            self._remember(Step(changed, {name: changed.values.get(name) for name in differing}, differing))
            self._write(changed, differing)

    def _remember(self, step: Step) -> None:
        self._done.append(step)
        self._undone.clear()

    def undo(self, again: bool = False) -> Entry | None:
        """Take back the last action, or with `again` redo it."""
        source, target = (self._undone, self._done) if again else (self._done, self._undone)
        if not source:
            return None
        target.append(source.pop())
        if target[-1].entry not in self.entries:
            self.entries.append(target[-1].entry)
        self._write(target[-1].entry, target[-1].after if again else target[-1].before)
        return target[-1].entry

    def _write(self, written: Entry, changes: Record | None) -> None:
        if changes:
            self._before_changes.setdefault(written, self._own(written))
        written.values = written.values | (changes or {})
        self.unsaved.append((written, changes))
        self.flush()

    def flush(self) -> None:
        """Write all that is waiting, in one transaction. If that fails it goes on waiting."""
        store = self.store
        try:
            with store.writing():
                for written, changes in self.unsaved:
                    if changes is None:
                        writes.add(store, written.kind, self._own(written), written.id)
                    else:
                        writes.edit(store, written.kind, written.id, changes)
        except (FileError, InputError) as error:
            self.failure = say("entry.keeps-trying", cause=error)
            self._out_of_reach = is_out_of_reach(error)
            return
        self._note_saved()

    def _note_saved(self) -> None:
        self.unsaved, self._before_changes, self.failure, self._out_of_reach = [], {}, "", False

    def briskly(self) -> AbstractContextManager[None]:
        """Wait only a moment for a lock, and not at all once saving has failed: typing comes first."""
        return self.store.waiting(0 if self.unsaved else _LOCK_WAIT_SECONDS)

    def retry(self) -> None:
        if self._out_of_reach:
            with suppress(FileError):
                self.store.reopen()
        with self.briskly():
            self.flush()

    @staticmethod
    def _own(written: Entry) -> Record:
        return {name: value for name, value in written.values.items() if name in written.kind.fields}

    def save_elsewhere(self, path: Path, meant_for: Path | None = None) -> Store:
        """Go on in a new file that holds this whole set, since the old one may be gone for good."""
        catch: list[entry.Write] = []
        # Changes go in as changes, so that they merge as corrections and not as conflicts.
        for one in self.entries:
            values = self._before_changes.get(one) or self._own(one)
            if not values.get("deleted") or one in self._before_changes:
                catch.append((one.kind, one.id, values, True))
                catch += [(one.kind, one.id, {"deleted": 1}, False)] * bool(values.get("deleted"))
        catch += [(one.kind, one.id, change, False) for one, change in self.unsaved if change]
        self.store = entry.rescue_file(path, self._context, self.simulated, catch, meant_for)
        self._note_saved()
        return self.store
