"""Storing one sheet: all of it or nothing, and never the same row twice."""

import json
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from functools import partial

import numpy as np
from numpy.typing import NDArray

from fieldkit.cautions import Caution
from fieldkit.errors import listed
from fieldkit.progress import Progress, silent
from fieldkit.records import kinds
from fieldkit.records.dates import is_far_ahead, stray_days
from fieldkit.records.fields import Record
from fieldkit.records.kinds import CATCH_KINDS
from fieldkit.store import Store, claims, edits, imports, names, totals, twins, uniting
from fieldkit.store.as_read import Meant
from fieldkit.store.file import now
from fieldkit.tables import (
    annotating,
    catch_rows,
    digests,
    exported_rows,
    format_1,
    laboratory_rows,
    leftovers,
    set_rows,
)
from fieldkit.tables.batches import Batch, batch_of
from fieldkit.tables.column import Column
from fieldkit.tables.options import ReadOptions
from fieldkit.tables.revision import Revision
from fieldkit.tables.set_changes import SetChanges
from fieldkit.tables.sheet import ColumnUse, Problem, Sheet
from fieldkit.tables.source_matching import Sources
from fieldkit.tables.storing import RowWriter
from fieldkit.tables.versioning import Decision, Mode, NeedsChoice, Versioning
from fieldkit.wording import say

__all__ = ["REJECTED_HEADER", "Imported", "Mode", "NeedsChoice", "store_sheet"]
REJECTED_HEADER = "rejected_because"
_PROBLEMS_KEPT = 1000


@dataclass
class Imported:
    source: str
    rows: int = 0
    id: str | None = None
    """None when the sheet was there already."""
    added: dict[str, int] = field(default_factory=dict)
    new_names: dict[str, list[str]] = field(default_factory=dict)
    """The waters, stations, species and gears that it brought, among which a slip is easy to see."""
    already_there: int = 0
    changed: int = 0
    replaced: int = 0
    """The rows of the version before that were corrected or removed."""
    flagged: int = 0
    rejected: int = 0
    rejected_file: str | None = None
    problems: list[Problem] = field(default_factory=list)
    columns: list[ColumnUse] = field(default_factory=list)
    warnings: list[Caution] = field(default_factory=list)
    removed: int = 0
    follows: str | None = None
    """The import that has this sheet already, or of which this is the next version."""


class _NothingNew(Exception):
    """Takes back the names that were added for a sheet that turns out to be there already."""


def store_sheet(
    store: Store,
    sheet: Sheet,
    options: ReadOptions,
    mode: Mode = None,
    skip_bad: bool = False,
    lone: bool = False,
    progress: Progress = silent,
    earlier: Sequence[Imported] = (),
) -> Imported:
    """Inside a transaction. A `lone` table is only being analysed, so it needs no date, water or species.

    The tables that went in `earlier` in the same run are other sheets, whatever they hold.
    """
    this_run = [kinds.parse_id(own)[1] for result in earlier for own in (result.id, result.follows) if own]
    progress(say("step.checking-rows"), 0)
    work = _Import(store, sheet, options, mode, progress)
    try:
        with store.writing():
            if annotating.annotates(sheet) and (earlier or not lone):
                work.annotate(skip_bad)
            else:
                work.store_catch(skip_bad, lone, this_run)
    except _NothingNew:
        work.result.new_names = {}
    result = work.result
    result.rejected, result.problems = int(sheet.bad().sum()), sheet.problems(_PROBLEMS_KEPT)
    result.columns, result.warnings = sheet.uses, sheet.warnings
    return result


def _names(store: Store) -> dict[str, set[str]]:
    return {
        kind.plural: {row["name"] for row in names.live_rows(store, kind)}
        for kind in kinds.KINDS.values()
        if kind.named
    }


def _require_species(sheet: Sheet, catch: NDArray[np.bool_], lone: bool) -> None:
    if "species" not in sheet.fields and catch.any():
        if not lone:
            raise set_rows.missing(sheet, "species", "NAME", "error.no-species")
        sheet.fields["species"] = Column.constant(set_rows.UNNAMED, len(sheet))
    cause = say("fault.blank", name="species")
    sheet.reject(catch & ~sheet.column("species").where(bool), sheet.header_of.get("species", ""), cause)


class _Import:
    def __init__(
        self, store: Store, sheet: Sheet, options: ReadOptions, mode: Mode, progress: Progress
    ) -> None:
        self.store, self.sheet, self.mode, self.progress = store, sheet, mode, progress
        self.result = Imported(sheet.grid.source, len(sheet))
        self.result.added = {kind.plural: 0 for kind in (kinds.SET, *CATCH_KINDS)}
        self.version: Record = {
            "id": store.new_id(),
            "file": sheet.grid.file_name,
            "at": now(),
            "who": store.who,
            "rows": len(sheet),
            "mapping": options.as_json(),
            "cells": digests.cells_digest(sheet.as_saved),
            "salt": None,
            "headers": digests.headers_of(sheet.as_saved),
            "mended": int(REJECTED_HEADER in sheet.grid.headers or ".rejected" in sheet.grid.name) or None,
        }

    def _refuse_bad_rows(self, skip_bad: bool) -> None:
        if not skip_bad:
            self.sheet.refuse_bad_rows(say("error.mend-or-skip-import"))
        self.version["rejected"] = int(self.sheet.bad().sum())

    def annotate(self, skip_bad: bool) -> None:
        catch_rows.check_fish(self.sheet)
        fish_ids = annotating.find_fish(self.store, self.sheet)
        revision = annotating.revise(self.store, self.sheet, fish_ids, Meant(self.store))
        self._refuse_bad_rows(skip_bad)
        revision = self._allowed(revision, "error.annotations-differ")
        self.result.already_there = int((~self.sheet.bad()).sum()) - len(revision.updated)
        leftovers.warn_of_annotations(self.store, self.sheet, fish_ids)
        if not revision.updated:
            raise _NothingNew
        with edits.acting(self.store, "import", self.version["id"]):
            revision.apply(self.store)
        self._record(revision)

    def _allowed(self, revision: Revision, question: str) -> Revision:
        """Of changes to rows that are not this source's own, those that the user has agreed to."""
        if revision.corrected and self.mode is None:
            row_id, kind = min(revision.corrected.items(), key=lambda entry: entry[0])
            source, n = self.result.source, len(revision.corrected)
            raise NeedsChoice(say(question, source=source, n=n, id=kind.public_id(row_id)))
        return revision if self.mode == "replace" else revision.blanks_only()

    def store_catch(self, skip_bad: bool, lone: bool, this_run: Collection[int]) -> None:
        store, sheet = self.store, self.sheet
        sorted_rows = catch_rows.sort_rows(sheet)
        _require_species(sheet, sorted_rows.any_catch(), lone)
        set_rows.require_places(store, sheet, lone)
        by_label = "date" not in sheet.fields and "set" in sheet.fields and imports.labels(store)
        sets = set_rows.join_by_label(store, sheet) if by_label else None
        self._refuse_bad_rows(skip_bad)
        known, meant = _names(store), Meant(store)
        sets = sets or set_rows.make_sets(store, sheet, bool(sorted_rows.any_catch().any()), meant)
        good = ~sheet.bad()
        species = (
            sheet.column("species").blanked(~good | ~sorted_rows.any_catch()).take(np.arange(len(sheet)))
        )
        species = species.map(partial(imports.NameFinder(store), kinds.SPECIES))
        batches = [
            batch_of(sheet, kind, sorted_rows.rows(kind, good), sets.of_row, species) for kind in CATCH_KINDS
        ]
        self.result.new_names = {
            kind: sorted(new) for kind, found in _names(store).items() if (new := found - known[kind])
        }
        self._warn_of_dates(sets)
        for batch in batches if "id" in sheet.fields else ():
            batch.ids[:] = exported_rows.own_ids(store, sheet, batch)
        self.version |= {
            "digest": format_1.digest(sheet, batches, REJECTED_HEADER in sheet.grid.headers),
            "reading": digests.reading_digest(batches, sets.records, laboratory_rows.columns_of(sheet)),
            "sketch": digests.sketch(batches),
        }
        self._store_batches(batches, sets, Meant(store), this_run)
        self._warn_of_totals(batches)

    def _warn_of_dates(self, sets: set_rows.SheetSets) -> None:
        own = [record["date"] for record in sets.records.values() if record["date"]]
        if is_far_ahead(latest := max(own, default="")):
            self.sheet.warn("future-dates", date=latest)
        stored = self.store.column("SELECT date FROM live_sets WHERE date IS NOT NULL")
        if strays := {day for day in stray_days([*stored, *own]) & set(own) if not is_far_ahead(day)}:
            self.sheet.warn("stray-dates", dates=listed(sorted(strays), 5))

    def _warn_of_totals(self, batches: list[Batch]) -> None:
        """Only where counts and fish came in separate tables: in one table, a count is plainly the rest."""
        fish, counts = (len(batch) > 0 for batch in batches[:2])
        if fish == counts or "id" in self.sheet.fields:
            return
        if n := totals.may_be_totals(self.store, batches[counts].columns["set_id"].distinct()):
            self.sheet.warn(
                "may-be-totals",
                n=n,
                header=self.sheet.header_of.get("count", "HEADER") if counts else "HEADER",
            )

    def _store_batches(
        self, batches: list[Batch], sets: set_rows.SheetSets, meant: Meant, this_run: Collection[int]
    ) -> None:
        store, sheet, result = self.store, self.sheet, self.result
        unnamed = [batch.ids == 0 for batch in batches]
        own = [
            batch if rows.all() else batch.take(rows) for batch, rows in zip(batches, unnamed, strict=True)
        ]
        self.progress(say("step.comparing-imports"), 0)
        sources = Sources(store, sheet, own, sets, meant)
        is_export = bool(sets.exported) or not all(rows.all() for rows in unnamed)
        decision = Versioning(sources, self.version, self.mode, this_run, is_export).decide()
        writer = RowWriter(store, sheet, meant, self.progress)
        if decision.known and not is_export:
            result.follows = kinds.IMPORT.public_id(decision.known["id"])
            result.already_there = writer.count_known(decision.known["id"], sum(map(len, batches)))
            raise _NothingNew
        self.version["salt"] = decision.salt
        returned = Revision()
        for batch, part, rows in zip(batches, own, unnamed, strict=True):
            stored = np.isin(batch.ids, writer.stored_ids(batch.kind, batch.ids[~rows])) & ~rows
            if stored.any():
                exported_rows.revise(store, sheet, batch.take(stored), returned, meant)
            writer.name_new_rows(part, self.version, sources.versions)
            batch.ids[rows] = part.ids
        set_changes = SetChanges(store, sheet, sets, decision, meant, self.mode)
        set_changes.revise_exported(returned)
        revision = decision.revision.with_(self._allowed(returned, "error.exported-rows-differ"))
        with edits.acting(store, "import", self.version["id"]):
            result.added["sets"] = set_changes.store(revision)
            for batch, rows in zip(batches, unnamed, strict=True):
                writer.store_rows(batch, rows, revision)
            revision.apply(store)
        result.added |= writer.added
        result.added["sets"] += writer.sets_made_anew
        result.flagged = writer.flagged + sum("unread" in record for record in sets.records.values())
        result.already_there = writer.already_there - len(revision.updated - sets.records.keys())
        writer.warn(revision)
        if (is_export or self._repeats(decision)) and not (
            revision.updated or revision.missing or any(result.added.values())
        ):
            leftovers.warn(store, sheet, decision.follows, returned)
            raise _NothingNew
        writer.claim(self.version, batches, unnamed, set_changes.claimed(), decision.follows)
        if decision.follows:
            self.version["replaces"] = json.dumps(sorted(decision.follows.replaces))
            result.follows = kinds.IMPORT.public_id(decision.follows.parent["id"])
        self._record(revision)
        leftovers.warn(store, sheet, decision.follows, returned)

    def _repeats(self, decision: Decision) -> bool:
        parent = decision.follows.parent if decision.follows else {}
        return all(parent.get(name) == self.version[name] for name in ("cells", "reading"))

    def _record(self, revision: Revision) -> None:
        store, result = self.store, self.result
        earlier = store.column("SELECT id FROM import_batch WHERE cells = ?", [self.version["cells"]])
        store.insert(kinds.IMPORT.table, self.version)
        result.id = kinds.IMPORT.public_id(self.version["id"])
        result.changed, result.removed = len(revision.updated), revision.missing
        result.replaced = len(revision.corrected) + revision.missing
        uniting.unite(store, [self.version["id"]], earlier)
        twins.regroup(store)
        claims.refresh(store)
