"""A station's life on three laptops, played against a model of which real fish exist.

python tests/station_life.py HISTORIES [FIRST_SEED]
"""

import csv
import random
import shutil
import sys
import tempfile
from collections import Counter
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from pathlib import Path
from unittest import mock

import fieldkit
from fieldkit.records import kinds
from fieldkit.store import Store, file, review
from fieldkit.store.merge import examined, pull
from fieldkit.tables.importing import NeedsChoice

TABLES = [kind.table for kind in kinds.KINDS.values()] + [
    "edit",
    "claim",
    "conflict",
    "link",
    "twin",
    "answered",
]
ACTIONS = {
    "type_a_paper": 2,
    "type_a_copy_or_the_rest": 2,
    "write_a_sheet": 3,
    "change_a_sheet": 7,
    "import_a_sheet": 9,
    "age_or_correct_a_fish": 3,
    "delete_a_fish": 1,
    "tidy_twin_sets": 2,
    "undo_an_import": 1,
    "export": 1,
    "edit_an_export": 2,
    "sync_two": 4,
    "sync_all": 1,
}


@dataclass(eq=False)
class Fish:
    """A weighed fish is known by its weight, which is its own and is never miswritten."""

    length: int
    weight: float | None
    age: int
    deleted: bool = False
    aged: bool = False
    corrected: bool = False


@dataclass(frozen=True)
class Row:
    fish: Fish
    day: str
    length: int
    number: int


@dataclass(eq=False)
class Sheet:
    name: str
    station: str
    weighed: bool
    numbered: bool
    versions: list = field(default_factory=list)
    """Each is its rows, and whether it has a column of ages."""


@dataclass(eq=False)
class Paper:
    day: str
    fish: list
    typed_again: bool = False


class Station:
    def __init__(self, folder, seed):
        self.folder, self.rng = folder, random.Random(seed)
        self.laptops = [fieldkit.open(folder / f"{name}.db", create=True) for name in "abc"]
        for laptop in self.laptops:
            laptop._store.run("PRAGMA synchronous = OFF")
            laptop.add("water", name="Mere")
            laptop.add("station", water="Mere", name="Dam")
            laptop.add("species", name="Carp")
        self.by_weight, self.sheets, self.papers, self.exports, self.log = {}, [], [], [], []
        self.imports, self.undone, self.paper_of = {}, set(), {}
        self.days = (str(date(2024, 4, 1) + timedelta(days=n)) for n in range(1000))
        self.checks = Counter()

    def close(self):
        for laptop in self.laptops:
            laptop.close()

    def play(self, steps):
        for action in self.rng.choices(list(ACTIONS), list(ACTIONS.values()), k=steps):
            laptop = self.rng.choice(self.laptops)
            self.log.append(f"{laptop.path.stem}: {action}")
            getattr(self, action)(laptop)
        self.sync_all(self.laptops[0])
        self.answer_everything(self.laptops[0])

    def catch(self, n, weighed=True):
        found = []
        for _ in range(n):
            length = self.rng.randint(18, 30)
            weight = round(length**3 / 80 * self.rng.uniform(0.8, 1.2), 1) if weighed else None
            while weight in self.by_weight:
                weight = round(weight + 0.1, 1)
            found.append(Fish(length, weight, length // 8))
            self.by_weight |= {weight: found[-1]} if weighed else {}
        return found

    # ---- At the lakeside

    def type_a_paper(self, laptop):
        self.papers.append(Paper(next(self.days), self.catch(self.rng.randint(1, 4))))
        self.type(laptop, self.papers[-1], self.papers[-1].fish)

    def type_a_copy_or_the_rest(self, laptop):
        papers = [paper for paper in self.papers if not paper.typed_again]
        if papers:
            paper = self.rng.choice(papers)
            paper.typed_again = self.rng.choice(["copy", "rest"])
            if paper.typed_again == "copy" and any(fish.deleted for fish in paper.fish):
                paper.typed_again = "rest"
            more = self.catch(2) if paper.typed_again == "rest" else []
            self.type(laptop, paper, more or paper.fish)
            paper.fish = paper.fish + more

    def type(self, laptop, paper, fish):
        set_id = laptop.add("set", station="Dam", date=paper.day)
        self.paper_of[set_id] = paper
        for one in fish:
            laptop.add("fish", set=set_id, species="Carp", length_cm=one.length, weight_g=one.weight)

    # ---- In the office

    def rows(self, sheet, day, first_number):
        caught = self.catch(self.rng.choice([2, 3, 6, 6, 12]), sheet.weighed)
        slips = [self.rng.choice([0, 0, 0, 0, 1]) for _ in caught]
        return [
            Row(one, day, one.length + slip, first_number + n)
            for n, (one, slip) in enumerate(zip(caught, slips, strict=True))
        ]

    def write_a_sheet(self, laptop):
        """Another crew may fish the same station on the same day, and next week's sheet may have the same name."""
        name = self.rng.choice(["catch", f"sheet {len(self.sheets)}", f"sheet {len(self.sheets)}"])
        sheet = Sheet(name, "North", self.rng.random() < 0.7, self.rng.random() < 0.3)
        shared = self.sheets and self.rng.random() < 0.3 and name != "catch"
        day = self.rng.choice(self.sheets).versions[-1][0][0].day if shared else next(self.days)
        sheet.versions.append((self.rows(sheet, day, 1), False))
        self.sheets.append(sheet)
        self.import_a_sheet(laptop, sheet)

    def change_a_sheet(self, laptop):
        if not self.sheets:
            return
        sheet = self.rng.choice(self.sheets)
        rows, ages = sheet.versions[-1]
        how = self.rng.choice(
            ["grow", "grow", "sort", "correct", "correct", "ages", "remove", "insert", "date"]
        )
        numbers = 1 + max(row.number for version, _ in sheet.versions for row in version)
        rows, at = list(rows), self.rng.randrange(len(rows))
        if how == "grow":
            rows += self.rows(sheet, next(self.days), numbers)
        elif how == "insert":
            rows.insert(at, self.rows(sheet, rows[at].day, numbers)[0])
        elif how == "sort":
            rows.sort(key=lambda row: row.length, reverse=self.rng.random() < 0.5)
        elif how == "correct" and (
            wrong := [n for n, row in enumerate(rows) if row.length != row.fish.length]
        ):
            at = self.rng.choice(wrong)
            rows[at] = replace(rows[at], length=rows[at].fish.length)
        elif how == "remove" and sum(row.day == rows[at].day for row in rows) > 2:
            del rows[at]
        elif how == "date" and sheet.weighed and sum(row.day == rows[at].day for row in rows) >= 5:
            # Fewer fish, or lengths alone, that also stand under another date are no evidence of a copy.
            old, new = rows[at].day, next(self.days)
            rows = [replace(row, day=new) if row.day == old else row for row in rows]
        self.log[-1] += f" {sheet.name} {how}"
        sheet.versions.append((rows, ages or how == "ages"))
        if self.rng.random() < 0.7:
            self.import_a_sheet(laptop, sheet)

    def known_imports(self, laptop):
        return [row["id"] for row in laptop.rows("imports") if row["id"] in self.imports]

    def import_a_sheet(self, laptop, sheet=None):
        if not self.sheets:
            return
        sheet = sheet or self.rng.choice(self.sheets)
        rows, ages = sheet.versions[-1]
        columns = {
            "date": lambda row: row.day,
            **({"fish_no": lambda row: row.number} if sheet.numbered else {}),
            "length_cm": lambda row: row.length,
            **({"weight_g": lambda row: row.fish.weight} if sheet.weighed else {}),
            **({"age": lambda row: row.fish.age} if ages else {}),
        }
        path = self.folder / f"{sheet.name}.csv"
        with path.open("w", newline="") as out:
            csv.writer(out).writerows([columns, *([cell(row) for cell in columns.values()] for row in rows)])
        given = {"set": {"water": "Mere", "station": sheet.station, "species": "Carp"}}
        try:
            (result,) = laptop.import_tables(path, **given).tables
        except NeedsChoice as question:
            ours = any(self.imports[own][0] is sheet for own in self.known_imports(laptop))
            self.log.append(f"  asked: {question}; {'replace' if ours else 'add'}")
            (result,) = laptop.import_tables(path, mode="replace" if ours else "add", **given).tables
        self.log.append(
            f"  {sheet.name} {[(r.day, r.length, r.fish.weight) for r in rows]} as {result.id} after {result.follows}"
        )
        if result.id:
            self.imports[result.id] = (sheet, len(sheet.versions) - 1)

    def undo_an_import(self, laptop):
        if known := self.known_imports(laptop):
            own = self.rng.choice(known)
            self.log[-1] += f" {own}"
            laptop.delete(own)
            self.undone.add(own)

    def some_fish(self, laptop):
        rows = [row for row in laptop.rows("fish") if row["weight_g"]]
        row = self.rng.choice(rows) if rows else None
        self.log[-1] += f" {row and row['weight_g']}"
        return (row, self.by_weight[row["weight_g"]]) if row else (None, None)

    def is_twice(self, laptop, fish):
        return sum(row["weight_g"] == fish.weight for row in laptop.rows("fish")) > 1

    def age_or_correct_a_fish(self, laptop):
        row, fish = self.some_fish(laptop)
        if row and row["length_cm"] != fish.length:
            laptop.edit(row["id"], length_cm=fish.length)
            fish.corrected = row["id"]
        elif row:
            laptop.edit(row["id"], age=fish.age)
            fish.aged = row["id"]

    def delete_a_fish(self, laptop):
        """It turns out never to have been caught."""
        row, fish = self.some_fish(laptop)
        if row and not self.is_twice(laptop, fish):
            laptop.delete(row["id"])
            fish.deleted = row["id"]

    def tidy_twin_sets(self, laptop):
        for finding in review.findings(laptop._store):
            if finding.code == "duplicate-set" and (paper := self.paper_of.get(finding.ids[0])):
                first, second = self.rng.sample(finding.ids, 2)
                self.log[-1] += f" {paper.typed_again} {first}"
                if paper.typed_again == "rest":
                    laptop.join(first, second)
                elif not any(fish.deleted for fish in paper.fish):
                    laptop.delete(first)
                return

    def export(self, laptop):
        if laptop.rows("fish"):
            self.exports.append((laptop, self.folder / f"export {len(self.exports)}.csv"))
            laptop.export(self.exports[-1][1])

    def edit_an_export(self, laptop):
        """Perhaps an old one, from which only the changed cell may be taken."""
        if not self.exports:
            return
        laptop, path = self.rng.choice(self.exports)
        with path.open(encoding="utf-8-sig", newline="") as saved:
            rows = list(csv.DictReader(saved))
        live = {row["id"] for row in laptop.rows("fish")}
        if weighed := [row for row in rows if row["weight_g"] and row["id"] in live]:
            row = self.rng.choice(weighed)
            fish = self.by_weight[float(row["weight_g"])]
            row["age"], fish.aged = fish.age, row["id"]
            self.log[-1] += f" on {laptop.path.stem} {path.name} {fish.weight}"
            with path.open("w", encoding="utf-8", newline="") as out:
                writer = csv.DictWriter(out, list(row))
                writer.writeheader()
                writer.writerows(rows)
            laptop.import_tables(path, mode="replace")

    # ---- With the stick

    def pull(self, into, other):
        with examined(other.path, integrity=False) as sound:
            pull(into._store, sound)

    def sync_two(self, laptop):
        other = self.rng.choice([own for own in self.laptops if own is not laptop])
        self.log[-1] += f" {other.path.stem}"
        self.pull(laptop, other)
        self.pull(other, laptop)

    def sync_all(self, laptop):
        others = self.rng.sample([own for own in self.laptops if own is not laptop], 2)
        for other in others:
            self.pull(laptop, other)
        for other in others:
            self.pull(other, laptop)
        dumps = [
            {name: sorted(own._store.tuples(f"SELECT * FROM {name}"), key=repr) for name in TABLES}
            for own in self.laptops
        ]
        assert dumps[0] == dumps[1] == dumps[2], "the files differ"
        wrong, named = self.days_that_differ(laptop), self.days_in_findings(laptop)
        assert wrong <= named, f"no finding names {wrong - named}"
        self.checks["named" if wrong else "equal"] += 1

    # ---- The model

    def real_fish(self):
        """Each fish that exists, with its day: those typed, and those of each sheet's last version that stands."""
        found = [(paper.day, fish, fish.length) for paper in self.papers for fish in paper.fish]
        for sheet in self.sheets:
            standing = [n for own, (of, n) in self.imports.items() if of is sheet and own not in self.undone]
            found += (
                [(row.day, row.fish, row.length) for row in sheet.versions[max(standing)][0]]
                if standing
                else []
            )
        return [(day, fish, length) for day, fish, length in found if not fish.deleted]

    def days_that_differ(self, laptop):
        live = Counter((row["date"], row["weight_g"] or row["length_cm"]) for row in laptop.rows("fish"))
        real = Counter((day, fish.weight or length) for day, fish, length in self.real_fish())
        # Deleting one laptop's copy of a fish says nothing of a copy that it had not been made one with.
        more = {
            key
            for key in live - real
            if not (key[1] in self.by_weight and self.other_copy_deleted(laptop, key[1]))
        }
        self.log.append(f"  more {more}, fewer {set(real - live)}")
        return {day for day, _ in more | set(real - live)}

    def other_copy_deleted(self, laptop, weight):
        deleted = self.by_weight[weight].deleted
        return deleted and laptop._store.get(*kinds.parse_id(deleted))["deleted"]

    def days_of(self, laptop, record_id):
        if record_id in self.imports:
            return {row.day for rows, _ in self.imports[record_id][0].versions for row in rows}
        kind, row_id = kinds.parse_id(record_id)
        row = laptop._store.get(kind, row_id)
        if kind is kinds.FISH:
            sheets = [
                s
                for s in self.sheets
                if any(r.fish.weight == row["weight_g"] for v, _ in s.versions for r in v)
            ]
            own = laptop._store.get(kinds.SET, row["set_id"])["date"]
            return {own, *(row.day for sheet in sheets for rows, _ in sheet.versions for row in rows)}
        return {row["date"]} if kind is kinds.SET else set()

    def days_in_findings(self, laptop):
        found = [finding for finding in review.findings(laptop._store) if finding.code != "flagged"]
        self.log += [f"  {finding.code} {finding.ids}" for finding in found]
        ids = [own for finding in found for own in finding.ids] + [
            conflict.id for conflict in laptop.conflicts()
        ]
        return {day for own in ids for day in self.days_of(laptop, own)}

    def answer_everything(self, laptop):
        """A truthful answer ends its finding, and work that people did is not lost by it."""
        for finding in review.findings(laptop._store):
            if finding.code == "under-deleted" and self.imports.keys() & finding.ids[1:]:
                laptop.restore(finding.ids[0])
                self.undone.remove(finding.ids[0])
        for _ in range(40):
            found = [
                finding for finding in review.findings(laptop._store) if finding.code in review.ANSWERABLE
            ]
            if not found:
                break
            first, second = found[0].ids[:2]
            sheets = [self.imports.get(own, [None])[0] for own in (first, second)]
            paper = self.paper_of.get(first)
            self.log.append(f"answering {found[0].code} {first} {second}")
            if found[0].code == "duplicate-set" and paper and paper.typed_again == "rest":
                laptop.join(first, second)
            elif found[0].code == "both-deleted" and "fish" in first + second:
                laptop.delete(first)  # it was removed from its sheet, or never caught
            else:
                laptop.settle(first, second, same=sheets[0] is sheets[1])
        else:
            raise AssertionError("the findings never end")
        weights = Counter(row["weight_g"] for row in laptop.rows("fish") if row["weight_g"])
        assert max(weights.values(), default=1) == 1, f"a fish is there twice: {weights.most_common(1)}"
        shown = {row["weight_g"]: row for row in laptop.rows("fish")}
        disputed = {conflict.id for conflict in laptop.conflicts()}
        for _, fish, _ in self.real_fish():
            row = shown.get(fish.weight) if fish.weight else None
            if row and row["id"] not in disputed:
                assert not self.lives_in(laptop, fish.aged, row) or row["age"] == fish.age, (
                    f"{fish.weight} lost its age"
                )
                assert not self.lives_in(laptop, fish.corrected, row) or row["length_cm"] == fish.length, (
                    f"{fish.weight} lost its correction"
                )

    def lives_in(self, laptop, edited, row):
        """Unless the copy that was edited has been deleted or undone by someone."""
        stored = edited and laptop._store.get(*kinds.parse_id(edited))
        twins = edited and laptop._store.value("SELECT 1 FROM twin WHERE row_id = ?", [stored["id"]])
        return edited == row["id"] or bool(twins and not stored["deleted"])


@contextmanager
def seeded(seed):
    rng = random.Random(seed)
    with (
        mock.patch.object(file, "random_id", lambda: rng.getrandbits(62)),
        mock.patch.object(Store, "back_up"),
    ):
        yield


def play(seed, steps=25):
    """Returns how many full syncs found the model's fish ("equal"), and how many a difference that is "named"."""
    folder = Path(tempfile.mkdtemp())
    with seeded(seed):
        station = Station(folder, seed)
        try:
            station.play(steps)
        except Exception as error:
            error.add_note("\n".join([f"seed {seed}", *station.log]))
            raise
        finally:
            station.close()
            shutil.rmtree(folder)
    return station.checks


if __name__ == "__main__":
    histories, first = int(sys.argv[1]), int(sys.argv[2]) if sys.argv[2:] else 0
    checks, failed = Counter(), 0
    for own in range(first, first + histories):
        try:
            checks += play(own)
        except Exception as fault:
            failed += 1
            print(f"seed {own}: {fault!r}"[:200], flush=True)
    print(f"{histories - failed:,} of {histories:,} histories hold; full syncs: {dict(checks)}")
