"""Four files that are changed, copied and merged at random must end alike, with no written value lost."""

import json
import random
import shutil
import tempfile
from pathlib import Path

from hypothesis import Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, rule

from fieldkit import InputError
from fieldkit.records import kinds
from fieldkit.store import Store, edits, file, writes
from fieldkit.store.merge import examined, pull
from fieldkit.tables.loading import import_files
from fieldkit.tables.options import ReadOptions

FILES = st.integers(0, 3)
PICK = st.integers(0, 50)
NAMES = st.sampled_from(["North", "north", "South", "Dam"])
TABLES = [kind.table for kind in kinds.KINDS.values()] + ["edit", "claim", "conflict", "link", "twin"]


class FourFiles(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.folder = Path(tempfile.mkdtemp())
        self.paths = [self.folder / f"{n}.db" for n in range(4)]
        self.written = set()
        self.next_value = 100
        self.random_id, seeded = file.random_id, random.Random(0)
        file.random_id = lambda: seeded.getrandbits(62)
        for n in range(4):
            Store.open(self.paths[n], create=True).close()
        self.add_fish(0, "North")
        for n in range(1, 4):
            self.copy(0, n)

    def open(self, path):
        store = Store.open(path)
        store.run("PRAGMA synchronous = OFF")
        return store

    def fresh(self):
        self.next_value += 1
        self.written.add(float(self.next_value))
        return self.next_value

    def change(self, n, kind, pick, action):
        with self.open(self.paths[n]) as store:
            ids = store.column(f"SELECT id FROM {kind.table} ORDER BY id")
            if ids:
                action(store, ids[pick % len(ids)])

    def pull(self, into, other):
        with self.open(into) as store, examined(other) as sound:
            pull(store, sound)

    @rule(n=FILES, station=NAMES)
    def add_fish(self, n, station):
        with self.open(self.paths[n]) as store:
            water_id = writes.add(store, kinds.WATER, {"name": "Mere"})
            station_id = writes.add(
                store, kinds.STATION, {"water_id": water_id, "name": station, "depth_m": self.fresh()}
            )
            set_id = writes.add(store, kinds.SET, {"station_id": station_id, "date": "2024-04-02"})
            species_id = writes.add(store, kinds.SPECIES, {"name": "Carp"})
            writes.add(
                store, kinds.FISH, {"set_id": set_id, "species_id": species_id, "length_cm": self.fresh()}
            )

    @rule(
        n=FILES,
        lengths=st.lists(st.sampled_from(["20", "21", "22"]), min_size=1, max_size=3),
        mode=st.sampled_from(["add", "replace"]),
    )
    def import_a_sheet(self, n, lengths, mode):
        (self.folder / "sheet.csv").write_text("\n".join(["length_cm", *lengths]))
        options = ReadOptions(
            set={"water": "Mere", "station": "North", "species": "Carp", "date": "2024-04-09"}
        )
        try:
            import_files(self.paths[n], [self.folder / "sheet.csv"], options, mode)
        except InputError as error:
            assert "is deleted" in str(error)

    @rule(n=FILES, pick=PICK, field=st.sampled_from(["length_cm", "weight_g"]))
    def edit(self, n, pick, field):
        self.change(
            n, kinds.FISH, pick, lambda store, row: writes.edit(store, kinds.FISH, row, {field: self.fresh()})
        )

    @rule(n=FILES, pick=PICK)
    def change_with_another_tool(self, n, pick):
        def fill_a_blank(store, row):
            if store.get(kinds.FISH, row)["mesh_mm"] is None:
                store.run("UPDATE fish SET mesh_mm = ? WHERE id = ?", [self.fresh(), row])

        self.change(n, kinds.FISH, pick, fill_a_blank)

    @rule(
        n=FILES,
        pick=PICK,
        kind=st.sampled_from([kinds.FISH, kinds.SET, kinds.STATION, kinds.IMPORT]),
        deleted=st.booleans(),
    )
    def delete_or_restore(self, n, pick, kind, deleted):
        self.change(
            n, kind, pick, lambda store, row: writes.edit(store, kind, row, {"deleted": int(deleted)})
        )

    @rule(n=FILES, pick=PICK, name=NAMES)
    def rename(self, n, pick, name):
        self.change(
            n, kinds.STATION, pick, lambda store, row: writes.edit(store, kinds.STATION, row, {"name": name})
        )

    @rule(n=FILES, pick=PICK, into=PICK)
    def join(self, n, pick, into):
        def join(store, row):
            ids = store.column("SELECT id FROM station ORDER BY id")
            try:
                writes.join(store, kinds.STATION, row, ids[into % len(ids)])
            except InputError:
                return  # the same row, or a deleted one

        self.change(n, kinds.STATION, pick, join)

    @rule(source=FILES, into=FILES)
    def copy(self, source, into):
        if source != into:
            self.pull(
                self.paths[source], self.paths[into]
            )  # or the overwritten work would be lost by the user
            shutil.copy(self.paths[source], self.paths[into])

    @rule(source=FILES, into=FILES)
    def merge(self, source, into):
        if source != into:
            self.pull(self.paths[into], self.paths[source])

    def dump(self, path):
        with self.open(path) as store:
            return {name: sorted(store.tuples(f"SELECT * FROM {name}"), key=repr) for name in TABLES}

    def teardown(self):
        try:
            self.check()
        finally:
            file.random_id = self.random_id
            shutil.rmtree(self.folder)

    def check(self):
        first, second = (self.folder / name for name in ("in-turn.db", "in-pairs.db"))
        shutil.copy(self.paths[0], first)
        for other in self.paths[1:]:
            self.pull(first, other)
        shutil.copy(self.paths[3], second)
        self.pull(second, self.paths[1])
        self.pull(self.paths[2], self.paths[0])
        self.pull(second, self.paths[2])
        whole = self.dump(first)
        assert self.dump(second) == whole
        self.pull(second, first)
        assert self.dump(second) == whole
        for path in self.paths:
            self.pull(path, first)
            assert self.dump(path) == whole
        with self.open(first) as store:
            kept = {json.loads(new) for new in store.column("SELECT new FROM edit WHERE field != 'position'")}
            kept |= {v for row in store.tuples("SELECT length_cm, weight_g, mesh_mm FROM fish") for v in row}
            assert self.written <= kept | set(store.column("SELECT depth_m FROM station"))
            # A value that no later edit knew of is on show, or in an open conflict.
            for row_id, field in edits.all_edits(store, kinds.FISH, "main"):
                heads = edits.heads(edits.edits_of(store, kinds.FISH, row_id, field))
                by_people = {edit.new for edit in heads if edit.origin in ("user", "outside")}
                disputed = store.value(
                    "SELECT 1 FROM conflict WHERE row_id = ? AND field = ?", [row_id, field]
                )
                shown = store.get(kinds.FISH, row_id)[field]
                assert shown in {edit.new for edit in heads}
                assert disputed or by_people <= {shown}
                assert not disputed or len({edit.new for edit in heads}) > 1


TestFourFiles = FourFiles.TestCase
TestFourFiles.settings = settings(max_examples=10, stateful_step_count=30, phases=[Phase.generate])
