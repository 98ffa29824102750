"""Deciding what a sheet is: one that is there already, a new version of a source, or a new source."""

from collections.abc import Collection
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

from fieldkit.errors import InputError, listed
from fieldkit.records.fields import Record
from fieldkit.store import claims
from fieldkit.store.uniting import may_be_format_1_of
from fieldkit.store.versions import same_name
from fieldkit.tables.revision import Revision
from fieldkit.tables.source_matching import Candidate, Continuation, Sources
from fieldkit.wording import say

Mode = Literal["add", "replace"] | None


class NeedsChoice(InputError):
    """Rows that were imported before are missing or changed, so the user must choose to add or to replace."""


@dataclass
class Decision:
    known: Record | None = None
    """The import that has this sheet already, if nothing is to be done."""
    follows: Continuation | None = None
    revision: Revision = field(default_factory=Revision)
    salt: str | None = None


class Versioning:
    def __init__(
        self,
        sources: Sources,
        version: Record,
        mode: Mode,
        this_run: Collection[int],
        is_export: bool = False,
    ) -> None:
        """`version` is the import as it would be stored. The imports of `this_run` are other sheets."""
        self.sources, self.version, self.mode, self.this_run = sources, version, mode, this_run
        self.is_export = is_export
        self.versions, self.sheet = sources.versions, sources.sheet
        self.standing = [self.versions.records[own] for own in self.versions.standing]

    def decide(self) -> Decision:
        if self.is_export:
            return self._added_to_export()
        return self._same_cells() or self._format_1() or self._mended() or self._by_likeness()

    def _added_to_export(self) -> Decision:
        """The rows that were written into an export follow those of its last import, and of no other sheet."""
        sources = self.sources
        same = [own for own in self.standing if own["cells"] == self.version["cells"]]
        if same and self._is_current(same[0]):
            return self._follow(self._latest(same[0]), by_place=True)
        if not any(map(len, sources.batches)):
            return Decision()
        others = self.versions.records.keys() - set(self.versions.exports())
        alike = (
            own
            for own in sources.candidates(self.version["file"], "", [*others, *self.this_run])
            if own.alike
        )
        best = next((own for own in alike if own.named or own.sure), None)
        return self._asked(self._follow(best.import_id)) if best else Decision()

    def _latest(self, record: Record) -> int:
        current = self.versions.current_of(record["id"]) or [record["id"]]
        return next((own for own in current if own in self.versions.equals(record["id"])), current[0])

    def _is_current(self, record: Record) -> bool:
        return self._latest(record) in self.versions.equals(record["id"])

    def _same_cells(self) -> Decision | None:
        same = [record for record in self.standing if record["cells"] == self.version["cells"]]
        if not same:
            return None
        alike = [record for record in same if record["reading"] == self.version["reading"]]
        record = min(
            alike or same, key=lambda own: (own["id"] not in self.versions.current, own["salt"] or "")
        )
        latest = self.versions.records[self._latest(record)]
        if alike and self.mode != "replace":
            if (
                latest["reading"] != record["reading"]
                and record["id"] not in self.versions.current
                and not latest["mended"]
            ):
                self.sheet.warn("older-version", file=latest["file"])
            elif self.mode == "add":
                self.sheet.warn("same-cells", file=record["file"])
            return Decision(known=record)
        by_place = latest["cells"] == record["cells"]
        decision = self._follow(latest["id"], by_place=by_place)
        decision.salt = record["salt"]
        if self._only_grew(decision) and by_place:
            return decision
        if self.mode == "add":
            self._forget()
            return Decision(salt=self.version["reading"])
        if self.mode is None:
            raise NeedsChoice(
                say("error.read-to-other-values", source=self.sheet.grid.source, file=record["file"])
            )
        return decision

    def _format_1(self) -> Decision | None:
        """Format 1 knew a sheet by its values as the reader of that day read them, or failing that by its name."""
        for record in (
            own for own in self.standing if not own["cells"] and may_be_format_1_of(own, self.version)
        ):
            exact = record["digest"] == self.version["digest"]
            if not exact and (self.mode == "add" or not self._meets(record)):
                continue
            if self.mode == "replace":
                return self._follow(self._latest(record))
            if exact and not self._is_current(record):
                self.sheet.warn("older-version", file=self.versions.records[self._latest(record)]["file"])
            elif self._is_current(record):
                revision = self._follow(record["id"]).revision
                self._forget()
                if not exact or revision.updated:
                    self.sheet.warn("imported-in-format-1", file=record["file"])
            else:
                continue
            return Decision(known=record)
        return None

    def _meets(self, record: Record) -> bool:
        """Next week's sheet may have the same name and as many rows."""
        store = self.sources.store
        ours = claims.sets_claimed(store, [record["id"]])[record["id"]]
        if self.sources.days(ours) & self.sources.sheet_days:
            return True
        others = set(self.versions.current) - {record["id"]}
        return any(own.alike for own in self.sources.candidates(record["file"], "", others))

    def _mended(self) -> Decision | None:
        """The bad rows of an earlier import, mended, belong to its source."""
        if not self.version["mended"]:
            return None
        stem = self.sheet.grid.name.rpartition(".rejected")[0]
        rejecting = [own for own in self.standing if own["rejected"] and own["id"] not in self.this_run]
        named = [own for own in rejecting if same_name(rejected_stem(own["file"]), stem)]
        for group, must_meet in ((named, True), (rejecting, True), (named, False)):
            claimed = claims.sets_claimed(self.sources.store, [own["id"] for own in group])
            found = [own for own in group if not must_meet or claimed[own["id"]] & self.sources.sets]
            if found:
                record = max(
                    found, key=lambda own: (len(self.versions.ancestry([own["id"]])), own["at"] or "")
                )
                return self._asked(self._follow(self._latest(record), mends=record))
        return Decision()

    def _by_likeness(self) -> Decision:
        candidates = self.sources.candidates(self.version["file"], self.version["sketch"], self.this_run)
        best = next((own for own in candidates if own.alike or own.named), None)
        if best is None:
            if (
                self.mode == "replace"
                and self.standing
                and not self.this_run
                and any(map(len, self.sources.batches))
            ):
                self.sheet.warn("nothing-replaced")
            if candidates and self.mode != "add":
                self.sheet.warn("set-shared", files=self._files(candidates))
            return Decision()
        decision = self._follow(best.import_id)
        grew = self._only_grew(decision)
        if self.mode == "add":
            longer = any((batch.ids == 0).any() for batch in self.sources.batches)
            if grew and best.sure and (best.named or longer):
                return decision
            self._forget()
            if best.alike:
                self.sheet.warn("much-the-same", file=self._files([best]))
            return Decision()
        if grew and not (best.named or best.sure) and self.mode is None:
            raise NeedsChoice(
                say("error.may-be-a-version", source=self.sheet.grid.source, file=self._files([best]))
            )
        return self._asked(decision)

    def _sheet_name(self, follows: Continuation) -> str:
        """Its latest, passing over the files of its mended rows."""
        earlier = (
            self.versions.records[own] for own in sorted(follows.ancestry, key=follows.ancestry.__getitem__)
        )
        return str(next((own for own in earlier if not own["mended"]), follows.parent)["file"])

    def _files(self, candidates: list[Candidate]) -> str:
        return listed(dict.fromkeys(self.versions.records[own.import_id]["file"] for own in candidates), 3)

    def _follow(self, parent: int, by_place: bool = False, mends: Record | None = None) -> Decision:
        revision = Revision()
        follows = self.sources.follow(parent, revision, by_place, mends, selection=self.is_export)
        return Decision(follows=follows, revision=revision)

    def _forget(self) -> None:
        for batch in self.sources.batches:
            batch.ids[:] = 0

    @staticmethod
    def _only_grew(decision: Decision) -> bool:
        assert decision.follows
        return not (decision.revision.corrected or decision.revision.missing or decision.follows.lost_sets)

    def _asked(self, decision: Decision) -> Decision:
        assert decision.follows
        if self.mode != "replace" and not self._only_grew(decision):
            revision, follows = decision.revision, decision.follows
            counts = {
                "changed": len(revision.corrected),
                "missing": revision.missing + len(follows.lost_sets),
            }
            if self.mode == "add":
                self._forget()
                return Decision()
            source = self.sheet.grid.source
            raise NeedsChoice(
                say(
                    "error.rows-differ",
                    source=source,
                    file=self._sheet_name(follows),
                    n=sum(counts.values()),
                    **counts,
                )
            )
        return decision


def rejected_stem(file_name: str | None) -> str:
    """What the file of a table's bad rows is named for: the sheet, or else the file."""
    file, _, sheet = (file_name or "").partition(", sheet ")
    return "".join(char if char.isalnum() or char in " -_" else "_" for char in sheet or Path(file).stem)
