"""Tables that list stations, species, panels, fishery activity and the like, under their own field names."""

from collections.abc import Iterator

from fieldkit.cautions import Caution
from fieldkit.errors import InputError
from fieldkit.records import kinds
from fieldkit.records.fields import Record
from fieldkit.records.kinds import KINDS, Kind
from fieldkit.records.vocabulary import fold
from fieldkit.store import Store, imports, writes
from fieldkit.store.as_read import Meant
from fieldkit.tables import shorelines
from fieldkit.tables.as_meant import as_meant
from fieldkit.tables.exported_rows import Past
from fieldkit.tables.grid import Grid
from fieldkit.tables.importing import Imported
from fieldkit.tables.options import ReadOptions
from fieldkit.tables.sheet import ColumnUse
from fieldkit.wording import say

LIST_KINDS = [kind for kind in KINDS.values() if kind.key is not None and not kind.of_a_fish]
# The columns by which a list is known under any name.
_TELLING = {
    "stratum": {"from_m", "to_m", "area_ha"},
    "published": {"citation"},
    "activity": {"first_date", "last_date"},
}


def list_columns(kind: Kind) -> list[str]:
    return [
        field.name.removesuffix("_id")
        for field in kind.own_fields
        if field.name not in ("same_as", "shoreline")
    ]


def listed_kind(grid: Grid) -> Kind | None:
    """A table is a list when it has only one kind's fields, and is named for it (as `stations`) or plainly is it."""
    headers = {header.lower() for header in grid.headers if header}
    if grid.headers[:4] == shorelines.HEADERS:
        return kinds.WATER
    for kind in LIST_KINDS:
        plainly = kind.name in _TELLING and _TELLING[kind.name] <= headers
        if (plainly or fold(grid.name) == kind.plural) and headers <= set(list_columns(kind)):
            return kind
    return None


def _records(
    grid: Grid, kind: Kind, options: ReadOptions, warnings: list[Caution]
) -> Iterator[tuple[int, Record]]:
    if grid.headers[:4] == shorelines.HEADERS:
        return ((int(grid.row_numbers[0]), water) for water in shorelines.waters_in(grid))
    types = {field.name.removesuffix("_id"): field.type for field in kind.own_fields}
    try:
        cells = {
            header.lower(): as_meant(column, header, types[header.lower()], options, warnings)
            for header, column in zip(grid.headers, grid.columns, strict=True)
            if header
        }
    except InputError as error:
        raise InputError(say("error.in-source", source=grid.source, cause=error)) from None
    return (
        (row, {name: column[n] for name, column in cells.items()})
        for n, row in enumerate(grid.row_numbers.tolist())
    )


def store_list(store: Store, grid: Grid, kind: Kind, options: ReadOptions | None = None) -> Imported:
    warnings = list(grid.warnings)
    before, rows, meant = len(imports.all_ids(store, kind)), 0, Meant(store)
    find = imports.NameFinder(store)
    for number, values in _records(grid, kind, options or ReadOptions(), warnings):
        rows += 1
        try:
            for column, parent in kind.parents.items():
                if name := values.pop(parent.name, None):
                    water_id = values.get("water_id") if parent is kinds.STATION else None
                    values[column] = find(parent, name, water_id)
            if grid.exported and _returned(store, kind, values, meant):
                continue
            if not (kind.named and find.add_if_new(kind, writes.cleaned(store, kind, values))):
                writes.add(store, kind, values)
        except InputError as error:
            raise InputError(say("error.list-row", source=grid.source, row=number, cause=error)) from None
    added = len(imports.all_ids(store, kind)) - before
    columns = [ColumnUse(header, header.lower()) for header in grid.headers if header]
    return Imported(
        grid.source,
        len(grid),
        None,
        {kind.plural: added},
        already_there=rows - added,
        columns=columns,
        warnings=warnings,
    )


def _returned(store: Store, kind: Kind, values: Record, meant: Meant) -> bool:
    """Takes only what is new from an exported record that is stored, so that an older export reverts nothing."""
    given = writes.cleaned(store, kind, values)
    if any(given.get(name) is None and kind.fields[name].required for name in kind.key or ()):
        return False
    stored = store.find(kind, writes.key_id(kind, given))
    if stored and not stored["deleted"]:
        writes.edit(
            store, kind, stored["id"], Past(store, kind, [stored["id"]], meant).news(stored, given)[0]
        )
    return stored is not None
