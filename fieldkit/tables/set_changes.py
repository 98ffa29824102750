"""Storing a sheet's sets: adding the new ones, and changing those of which it says something new."""

from functools import cached_property

from fieldkit.records import kinds
from fieldkit.records.ids import normal_name
from fieldkit.store import Store, claims, edits, writes
from fieldkit.store.as_read import Meant, as_read, values_held
from fieldkit.store.packing import AMONG, among
from fieldkit.store.versions import Versions
from fieldkit.tables.exported_rows import Past
from fieldkit.tables.revision import Revision
from fieldkit.tables.set_rows import PLACE, UNNAMED, SheetSets
from fieldkit.tables.sheet import Sheet
from fieldkit.tables.versioning import Decision, Mode, NeedsChoice
from fieldkit.wording import say


class SetChanges:
    def __init__(
        self, store: Store, sheet: Sheet, sets: SheetSets, decision: Decision, meant: Meant, mode: Mode
    ) -> None:
        self._store, self._sheet, self._sets, self._meant, self._mode = store, sheet, sets, meant, mode
        self._follows = decision.follows
        self._records = dict(sets.records)
        query = f"SELECT * FROM net_set WHERE id {AMONG}"
        self._stored = {row["id"]: row for row in store.rows(query, [among(sets.records)])}

    @cached_property
    def _of_exports(self) -> set[int]:
        if not self._sets.exported:
            return set()
        return set().union(*claims.sets_claimed(self._store, Versions(self._store).exports()).values())

    def claimed(self) -> set[int]:
        """An export does not keep alive the sets that another import brought."""
        there = self._sets.exported.keys() - self._of_exports
        return (self._records.keys() - there) | (self._follows.carried_sets if self._follows else set())

    def revise_exported(self, revision: Revision) -> None:
        past = Past(self._store, kinds.SET, list(self._sets.exported), self._meant)
        for own, carried_hash in self._sets.exported.items():
            stored = self._stored[own]
            news = {
                name: self._records[own][name] for name in PLACE if self._records[own][name] != stored[name]
            }
            for name, values in self._sets.stated[own].items():
                # In a flat table a set's details stand on each of its rows, and one changed row is enough.
                for value in [value for value in values if value is not None] or [None]:
                    changed, disputed = past.news(stored, {name: value}, carried_hash)
                    news |= changed
                    revision.disputing |= {(own, name) for name in disputed}
            for name, value in news.items():
                revision.note(kinds.SET, own, name, stored[name], value)

    def store(self, revision: Revision) -> int:
        """Returns how many sets were added."""
        self._follow_labels(revision)
        new = {own: record for own, record in self._records.items() if own not in self._stored}
        for station_id in {record["station_id"] for record in new.values()}:
            writes.refuse_deleted_parents(self._store, kinds.SET, {"station_id": station_id})
        for own, record in new.items():
            self._store.insert(kinds.SET.table, {"id": own, **record, "imported": 1})
        self._carry_details({own: left for own, left in self._moves().items() if own in new}, revision)
        self._revise_details(revision)
        back = [own for own, row in self._stored.items() if row["withdrawn"] and not row["joined_to"]]
        return len(new) + len(self.claimed().intersection(back))

    def _moves(self) -> dict[int, int]:
        return self._follows.moved_sets if self._follows else {}

    def _follow_labels(self, revision: Revision) -> None:
        """A corrected table of sets keeps each labelled set, for other tables' fish hang on it."""
        if not self._follows or not self._follows.lost_sets:
            return
        lost = [self._store.get(kinds.SET, own) for own in sorted(self._follows.lost_sets)]
        new = {
            normal_name(r["label"]): own
            for own, r in self._records.items()
            if r["label"] and own not in self._stored
        }
        for row in lost:
            if own := new.pop(normal_name(row["label"] or ""), None):
                record = self._records[row["id"]] = self._records.pop(own)
                self._stored[row["id"]] = row
                self._follows.lost_sets.remove(row["id"])
                for name in (name for name in PLACE if record[name] != row[name]):
                    revision.note(kinds.SET, row["id"], name, row[name], record[name])

    def _carry_details(self, moves: dict[int, int], revision: Revision) -> None:
        """What people added to a set goes with its fish to their corrected date or place."""
        histories = values_held(self._store, kinds.SET, list(moves.values()))
        for own, left in moves.items():
            row = self._store.get(kinds.SET, left)
            units = {edit.field for edit in edits.heads(histories.get(left, [])) if edit.origin == "user"}
            for name in {name for unit in units for name in kinds.SET.units[unit]} - {
                "deleted",
                "joined_to",
                "set_date",
            }:
                if self._records[own].get(name) is None and row[name] is not None:
                    revision.note(kinds.SET, own, name, None, row[name])
            # A date or place that was corrected here holds, unless it is the one that the sheet has changed.
            for edit in histories.get(left, []):
                name, said = edit.field, self._records[own].get(edit.field)
                if (
                    edit.origin == "first"
                    and name in PLACE
                    and said is not None
                    and edit.new == said != row[name]
                ):
                    revision.note(kinds.SET, own, name, said, row[name])

    def _revise_details(self, revision: Revision) -> None:
        """Blanks are filled. Other details are taken only on the user's word."""
        differing = {
            own: news
            for own, row in self._stored.items()
            if own not in self._sets.exported
            and (news := {k: v for k, v in self._records[own].items() if k not in PLACE and v != row[k]})
        }
        unnamed = set(self._store.column("SELECT id FROM station WHERE name = ?", [UNNAMED]))
        for own in self._stored.keys() - self._sets.exported.keys():
            row, said = self._stored[own], self._records[own]
            for name in ("station_id", "gear_id"):
                if row[name] in (None, *unnamed) and said[name] not in (None, *unnamed):
                    revision.note(kinds.SET, own, name, row[name], said[name])
            if self._follows and row["unread"] and "unread" not in said and own not in self._of_other_sources:
                revision.note(kinds.SET, own, "unread", row["unread"], None)
        ancestry = self._follows.ancestry if self._follows else {}
        read = as_read(self._store, kinds.SET, list(differing), list(kinds.SET.fields), ancestry)
        kept = []
        for n, (own, news) in enumerate(differing.items()):
            row = self._stored[own]
            for name, value in news.items():
                if value in read.others.get((n, name), [read.read[name][n]]):
                    continue
                if row[name] is None or name == "unread" or row["withdrawn"] or self._mode == "replace":
                    revision.note(kinds.SET, own, name, row[name], value)
                else:
                    kept.append(own)
        if kept and self._follows and self._mode is None and (ours := set(kept) - self._of_other_sources):
            raise NeedsChoice(say("error.set-values-changed", source=self._sheet.grid.source, n=len(ours)))
        if kept:
            self._sheet.warn("set-values-kept", n=len(set(kept)))

    @cached_property
    def _of_other_sources(self) -> set[int]:
        assert self._follows
        others = set(Versions(self._store).current) - self._follows.ancestry.keys()
        return set().union(*claims.sets_claimed(self._store, others).values())
