"""The Python interface to a fieldkit file, for a notebook or a script."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from fieldkit.cautions import Caution, caution
from fieldkit.errors import InputError, listed
from fieldkit.records import kinds
from fieldkit.records.doubts import size_doubt
from fieldkit.records.fields import Record, Value
from fieldkit.records.kinds import kind_named, parse_id
from fieldkit.store import Store, bulk, entry, listing, writes
from fieldkit.store.bulk import Changed
from fieldkit.store.conflicts import Change, Conflict, conflicts, history
from fieldkit.store.selection import Selection
from fieldkit.store.summary import Summary, summarise
from fieldkit.store.versions import Versions
from fieldkit.wording import say

if TYPE_CHECKING:
    from fieldkit.assessment.assess import Assessment
    from fieldkit.assessment.audit import Audit
    from fieldkit.reports.parts import Written
    from fieldkit.store.answers import Settled
    from fieldkit.store.sync import Synced
    from fieldkit.tables.importing import Mode
    from fieldkit.tables.loading import ImportResult

Name = str | PathLike[str]


def _queried(store: Store, kind: kinds.Kind, row_id: int) -> list[Caution]:
    """Flag a fish that is unlikely as it now stands."""
    fish = store.get(kind, row_id)
    if kind is not kinds.FISH or fish["confirmed"]:
        return []
    from fieldkit.assessment.flags import curve_through

    doubt = size_doubt(
        fish,
        store.find(kinds.SPECIES, fish["species_id"]),
        curve_through(entry.some_sizes(store, fish["species_id"])),
    )
    return [caution("unlikely", doubt=doubt.message)] if doubt else []


def add_record(store: Store, kind_name: str, values: Mapping[str, Value]) -> tuple[str, list[Caution]]:
    kind = kind_named(kind_name)
    if kind in kinds.BATCH_KINDS:
        raise InputError(say("error.not-added-by-hand", kind=kind.plural_in_words))
    row_id = writes.add(store, kind, values)
    return kind.public_id(row_id), _queried(store, kind, row_id)


def edit_record(store: Store, record_id: str, values: Mapping[str, Value]) -> tuple[list[str], list[Caution]]:
    kind, row_id = parse_id(record_id)
    return writes.edit(store, kind, row_id, values), _queried(store, kind, row_id)


def delete_record(store: Store, record_id: str) -> tuple[dict[str, int], list[Caution]]:
    kind, row_id = parse_id(record_id)
    hidden = writes.delete(store, kind, row_id)
    others = Versions(store).holding(row_id) if kind is kinds.IMPORT else []
    return hidden, [
        caution("import-still-held", ids=listed(map(kind.public_id, others), 5))
    ] if others else []


def chosen_records(
    store: Store, targets: Sequence[str], selection: Selection, in_set: str | None = None, search: str = ""
) -> list[tuple[kinds.Kind, int]]:
    """Records by their ids, or all the live ones of a kind that match the choices."""
    narrowed = any(vars(selection).values()) or in_set or search
    if not narrowed and all("-" in target for target in targets):
        return [parse_id(target) for target in targets]
    if not narrowed or len(targets) > 1 or "-" in targets[0]:
        raise InputError(say("error.ids-or-choices"))
    kind, set_id = kind_named(targets[0]), parse_id(in_set)[1] if in_set else None
    if set_id:
        day = store.get(kinds.SET, set_id)["date"]
        selection = replace(selection, since=selection.since or day, until=selection.until or day)
    rows = listing.stored_rows(store, kind, selection, search)
    return [(kind, row["id"]) for row in rows if set_id in (None, row.get("set_id"))]


def join_records(store: Store, record_id: str, into_id: str) -> None:
    (kind, row_id), (other_kind, other_id) = parse_id(record_id), parse_id(into_id)
    if kind is not other_kind:
        raise InputError(say("error.join-other-kinds", kind=kind.in_words, other=other_kind.in_words))
    writes.join(store, kind, row_id, other_id)


def _take_selection(given: dict[str, Any]) -> Selection:
    return Selection(
        **{name: str(given.pop(name)) for name in list(given) if name in Selection.__dataclass_fields__}
    )


class File:
    """An open file. `**choices` are water, station, species, sex, since, until, purpose and gear."""

    def __init__(self, path: Name, create: bool = False) -> None:
        self.path = Path(path)
        self._store = Store.open(self.path, create)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        self._store.close()

    def summary(self, **choices: str) -> Summary:
        return summarise(self._store, Selection(**choices))

    def rows(self, kind: str, **choices: str) -> list[Record]:
        """The live records of a kind, such as "fish", as `fieldkit list` gives them."""
        wanted, describe = kind_named(kind), listing.Describer(self._store)
        return [
            describe(wanted, row) for row in listing.stored_rows(self._store, wanted, Selection(**choices))
        ]

    def add(self, kind: str, /, **values: Value) -> str:
        """Add a record and return its id. A parent is given by name (`species=`) or by id (`set=`)."""
        return add_record(self._store, kind, values)[0]

    def edit(self, record_id: str, /, **values: Value) -> list[str]:
        """Returns the fields that changed."""
        return edit_record(self._store, record_id, values)[0]

    def edit_many(self, record_ids: Iterable[str], /, **values: Value) -> "Changed":
        """One step, which deleting its id undoes."""
        return bulk.change_all(self._store, map(parse_id, record_ids), values)

    def move(self, record_ids: Iterable[str], set_id: str) -> "Changed":
        """Move fish, counts or classes to another set, as one step."""
        return bulk.move_all(self._store, map(parse_id, record_ids), set_id)

    def delete_many(self, record_ids: Iterable[str]) -> "Changed":
        return bulk.change_all(self._store, map(parse_id, record_ids), {"deleted": 1}, "delete")

    def settle(self, first_id: str, second_id: str, same: bool) -> "Settled":
        """Answer a finding, by its first two ids: are these the same fish, or different ones?"""
        from fieldkit.store.answers import settle

        return settle(self._store, first_id, second_id, same)

    def delete(self, record_id: str) -> None:
        writes.delete(self._store, *parse_id(record_id))

    def restore(self, record_id: str) -> None:
        writes.restore(self._store, *parse_id(record_id))

    def join(self, record_id: str, into_id: str) -> None:
        join_records(self._store, record_id, into_id)

    def history(self, record_id: str) -> list[Change]:
        return history(self._store, *parse_id(record_id))

    def conflicts(self) -> list[Conflict]:
        return conflicts(self._store)

    def import_tables(
        self,
        *tables: Name,
        mode: "Mode" = None,
        skip_bad: bool = False,
        dry_run: bool = False,
        **reading: Any,
    ) -> "ImportResult":
        """`reading` takes the reading options, such as `map={"length_mm": "TL"}` and `dates="dmy"`."""
        from fieldkit.tables.loading import import_files
        from fieldkit.tables.options import ReadOptions

        return import_files(
            self.path, [Path(t) for t in tables], ReadOptions(**reading), mode, skip_bad, dry_run
        )

    def export(
        self,
        out: Name,
        form: str | None = None,
        width: float | None = None,
        licence: str | None = None,
        **choices: str,
    ) -> list[Caution]:
        from fieldkit.assessment.exports import export

        return export(self._store, Path(out), form, Selection(**choices), width, licence=licence)

    def sync(self, *others: Name, pull: bool = False, dry_run: bool = False) -> "Synced":
        from fieldkit.store.sync import sync

        return sync(self.path, [Path(other) for other in others], pull, dry_run)

    def check(self) -> "Audit":
        from fieldkit.assessment.audit import audit

        return audit(self._store)

    def backup(self, out: Name | None = None) -> Path:
        from fieldkit.store.recovery import back_up_by_hand

        return back_up_by_hand(self.path, Path(out) if out else None)

    def station_report(
        self, out: Name, template: Name | None = None, *, language: str | None = None, **options: Any
    ) -> "Written":
        from fieldkit.reports.station import station_report

        return self._print(station_report, out, template, language, options)

    def assessment_report(
        self, out: Name, template: Name | None = None, *, language: str | None = None, **options: Any
    ) -> "Written":
        from fieldkit.reports.assessment import assessment_report

        return self._print(assessment_report, out, template, language, options)

    def _print(
        self,
        make: "Callable[..., Written]",
        out: Name,
        template: Name | None,
        language: str | None,
        options: dict[str, Any],
    ) -> "Written":
        own = Path(template) if template else None
        return make(self._store, Path(out), _take_selection(options), options, own, language=language)

    def assess(self, **options: Any) -> "Assessment":
        result: Assessment = self.analyze("assess", **options)
        return result

    def analyze(self, name: str, /, **options: Any) -> Any:
        """Run a method of the catalogue with its options and `**choices`, and return its frozen result."""
        from fieldkit.assessment.sources import FileSource
        from fieldkit.present.catalogue import method_named

        return method_named(name)(FileSource(self.path, _take_selection(options)), options).result
