"""The one reader: from a grid of text to a sheet of checked fields, in stored units."""

import re
from collections.abc import Callable, Collection
from dataclasses import replace

import numpy as np

from fieldkit.errors import InputError, listed
from fieldkit.records.fields import Value
from fieldkit.records.numbers import UNITS, convert, parse_number, split_unit
from fieldkit.records.vocabulary import fold, words
from fieldkit.tables import measures, remarks, unused_columns
from fieldkit.tables.as_meant import field_cells
from fieldkit.tables.classes import settle_classes
from fieldkit.tables.column import Column, combined
from fieldkit.tables.grid import Grid
from fieldkit.tables.headers import (
    DATE_PARTS,
    FIELDS,
    RECORD_FIELDS,
    SIDE_FIELDS,
    SYNONYM,
    TOLD,
    Meaning,
    assign,
    position_of,
    told,
)
from fieldkit.tables.options import ReadOptions
from fieldkit.tables.set_dates import count_nights, read_dates
from fieldkit.tables.sheet import ColumnUse, Sheet
from fieldkit.tables.wide import lengthened
from fieldkit.tables.workbooks import NumberCell
from fieldkit.wording import joined, option, say

_FILLED_DOWN = {"date", *DATE_PARTS, "water", "station", "gear", "set", "species", "mesh"}
_NEVER_SHARED = {
    "length",
    "weight",
    "gonad",
    "count",
    "tag",
    "tag2",
    "caught",
    "recaptured",
    "newly_marked",
    "removed",
}
"""A cell of one of these that is merged over several rows could be their total."""
_DITTO_MARKS = ('"', "''", "”", "“", "〃", "»", ",,")
_FINEST_GILLNET_MM = 10
_LENGTHS = ("length", "mid", "lower", "upper")


def read_sheet(grid: Grid, options: ReadOptions, wanted: Collection[str] = RECORD_FIELDS.keys()) -> Sheet:
    """Read the `wanted` fields. Bad rows are noted in the sheet; a table that is ambiguous raises InputError."""
    try:
        long = lengthened(grid, options)
        if long:
            dated = "date" in long.headers and "date" not in grid.headers
            given = {name: value for name, value in options.set.items() if name != "year"}
            options = replace(options, set=given, dates=None, calendar=None) if dated else options
        return _Reader(
            Sheet(long or grid, grid),
            options,
            wanted,
            tallied=long is not None and not (options.columns or "").startswith("length"),
        ).sheet
    except InputError as error:
        raise InputError(say("error.in-source", source=grid.source, cause=error)) from None


class _Reader:
    def __init__(self, sheet: Sheet, options: ReadOptions, wanted: Collection[str], tallied: bool) -> None:
        self.sheet, grid = sheet, sheet.grid
        self.options = options
        self.meanings, ruled = assign(grid.headers, grid.columns, options, wanted)
        if (
            "total" in self.meanings
            and "count" not in self.meanings
            and self.meanings.keys() & {"lower", "mid", "class"}
        ):
            self.meanings["count"] = replace(self.meanings.pop("total"), field="count")
        if not any(meaning.column is not None for meaning in self.meanings.values()):
            raise InputError(say("error.no-known-header", value=listed(filter(None, grid.headers))))
        if "set_date" in self.meanings and self.meanings.keys().isdisjoint({"date", "month"}):
            self.meanings["date"] = replace(self.meanings.pop("set_date"), field="date", variety="set")
        self.cells = {field: self._cells(meaning) for field, meaning in self.meanings.items()}
        for field in ("water", "station", "date"):
            if field in self.cells.keys() - sheet.constants and not any(self.cells[field].values):
                del self.cells[field], self.meanings[field]  # a column that nobody filled in
        self._spot_classes(tallied)
        self._account(ruled)
        read_dates(
            sheet,
            self.cells,
            options,
            self._parse,
            "date" in self.meanings and self.meanings["date"].variety == "set",
        )
        self._read_numbers()
        for field in sorted(self.cells.keys() - self.sheet.fields.keys() - DATE_PARTS.keys() - {"class"}):
            self._read_words(field)
        count_nights(sheet)
        self._read_length_type()
        self._refuse_serial_count()
        self._refuse_repeated_total()
        self._refuse_meshes_in_inches()
        settle_classes(self.sheet, self.cells.get("class"), self._unit_of_classes())
        for field in sorted({"tag", "tag2"} & sheet.fields.keys()) if "row_hash" not in sheet.fields else ():
            remarks.sort_out_tags(sheet, field)
        if "species" in sheet.fields.keys() - sheet.constants and "id" not in sheet.fields:
            remarks.sort_out_species(sheet, options.code.values())
        kept = [position_of(header, grid.headers, option("keep")) for header in options.keep]
        taken = {*kept, *(meaning.column for meaning in self.meanings.values() if meaning.column is not None)}
        declined = {told(name, "map").field for name, header in options.map.items() if not header}
        unused_columns.look_over(sheet, unused_columns.find(sheet, taken), wanted, declined)
        if options.keep:
            self.sheet.keep_extra(kept)

    def _cells(self, meaning: Meaning) -> Column:
        field, grid = meaning.field, self.sheet.grid
        if meaning.column is None:
            fields = {told(name, "set").field: name for name in self.options.set}
            name = fields.get(field) or fields["set_date"]
            self.sheet.header_of[field] = option("set", name)
            self.sheet.constants.add(field)
            return Column.constant(self.options.set[name] or None, len(grid))
        self.sheet.header_of[field] = grid.headers[meaning.column]
        codes = {}
        for name, value in self.options.code.items():
            coded, _, text = name.partition(":")
            if told(coded, "code").field == field:
                codes[text.casefold()] = value
        cells, shared = grid.unmerged(meaning.column)
        cells = field_cells(self.sheet, cells, field, self.meanings, self.options)
        self.sheet.cells_of[field] = cells
        if field in _FILLED_DOWN:
            ditto = cells.where(lambda text: text in _DITTO_MARKS or fold(text) in words("ditto"))
            if self.options.fill_down or ditto.any():
                above = cells.blanked(ditto).filled_down()
                cells = cells.replaced(ditto | self.options.fill_down, above).take(np.arange(len(cells)))
        if field in _NEVER_SHARED:
            cause = say("fault.merged-down")
            self.sheet.reject(shared, grid.headers[meaning.column], cause)
        else:
            self.sheet.written[meaning.column] = cells
        is_prose = FIELDS[field].type in ("text", "extra", "flag")
        return cells.map(
            lambda text: (
                codes.get(text.casefold(), text if is_prose or not self._missing(text) else None) or None
            )
        )

    def _missing(self, text: str) -> bool:
        if self.options.missing and re.sub(r"[.,]0+$", "", text) in self.options.missing:
            return True
        if text[0].isdigit() or len(text) > 20:
            return text in self.options.missing
        return text in self.options.missing or not text.strip("-–—._") or fold(text) in words("missing")

    def _spot_classes(self, tallied: bool) -> None:
        """A column of `12-14` is one of classes whatever its header says, and a bare `12` cannot say which."""
        for field in ("length", "lower", "class"):
            if field not in self.cells or "upper" in self.cells:
                continue
            texts = self.cells[field].distinct()
            ranges = sum(map(measures.is_class, texts[:200])) * 2 > len(texts[:200])
            exact = self.cells[field].where(lambda text: not measures.is_any_class(text))
            if (
                field == "length"
                and any(map(measures.is_class, texts))
                and measures.are_exact(self.cells[field], exact)
            ):
                self.cells["class"] = self.cells[field].blanked(exact).take(np.arange(len(exact)))
                self.cells[field] = self.cells[field].blanked(~exact).take(np.arange(len(exact)))
                self.sheet.header_of["class"], self.meanings["class"] = (
                    self.sheet.header_of[field],
                    replace(self.meanings[field], field="class"),
                )
                return
            if ranges and field != "class":
                for by_field in (self.cells, self.sheet.header_of):
                    by_field["class"] = by_field.pop(field)  # type: ignore[assignment]
                self.meanings["class"] = self.meanings.pop(field)
            elif texts and not ranges and (field == "class" or (field == "length" and tallied)):
                header = self.sheet.header_of[field]
                raise InputError(say("error.edges-or-midpoints", header=header))

    def _account(self, ruled: list[tuple[Meaning, Meaning]]) -> None:
        sheet, grid = self.sheet, self.sheet.grid
        for n, header in enumerate(grid.headers):
            fields = [field for field, meaning in self.meanings.items() if meaning.column == n]
            if fields or header or grid.columns[n].present().any():
                kept = "extra" if header in self.options.keep else None
                sheet.uses += [ColumnUse(header or f"#{n + 1}", field) for field in fields] or [
                    ColumnUse(header or f"#{n + 1}", kept)
                ]
        for chosen, other in ruled:
            used, passed = (grid.columns[meaning.column or 0].present() for meaning in (chosen, other))
            names = {"used": grid.headers[chosen.column or 0], "other": grid.headers[other.column or 0]}
            sheet.warn("column-chosen", field=chosen.field, only_other=int((passed & ~used).sum()), **names)

    def _parse(self, field: str, read: Callable[..., Value]) -> Column:
        if field in self.sheet.constants and self.cells[field].values[0] is not None:
            try:
                read(self.cells[field].values[0])
            except InputError as error:
                raise InputError(
                    say("error.given-value", header_of=self.sheet.header_of[field], cause=error)
                ) from None
        return self.sheet.parse(
            self.cells[field], self.sheet.header_of[field], read, side=field * (field in SIDE_FIELDS)
        )

    def _read_numbers(self) -> None:
        numeric = [field for field in self.cells if FIELDS[field].type in ("real", "int")]
        bare = {field: self.cells[field].map(lambda t, f=field: self._bare(t, f)) for field in numeric}  # type: ignore[misc]
        in_table = measures.proven_marks(text for field in numeric for text in bare[field].distinct())
        written = {}
        for field in numeric:
            whole = FIELDS[field].type == "int" or field in ("count", "total")
            mark = self.options.decimal or measures.decimal_mark(
                bare[field].distinct(),
                self.sheet.header_of[field],
                whole,
                in_table,
                self.sheet.grid.delimiter,
            )
            written[field] = self._parse(
                field,
                lambda t, f=field, m=mark: parse_number(
                    self._bare(t, f), "." if isinstance(t, NumberCell) else m
                ),
            )
        units = self._units(written)
        self.sheet.length_unit = units.get("length", "")
        for field in numeric:
            self._store_number(field, written[field], units[field])

    def _bare(self, text: str, field: str) -> str:
        """The number without a unit, or the plus sign of an age such as 3+ or a plus group."""
        if field in ("age", "lower", "mid"):
            text = text.rstrip("+ ") or text if text.endswith("+") else text
        return split_unit(text, FIELDS[field].unit)[0]

    def _stated_unit(self, field: str) -> str:
        in_cells = {split_unit(text, FIELDS[field].unit)[1] for text in self.cells[field].distinct()}
        return self.meanings[field].unit or (in_cells.pop() or "" if len(in_cells) == 1 else "")

    def _units(self, written: dict[str, Column]) -> dict[str, str]:
        units = {field: self._stated_unit(field) for field in written}
        length = next((field for field in _LENGTHS if field in written), None)
        if length and "weight" in written and not (units[length] and units["weight"]):
            pair = measures.units_from_weights(
                written[length].floats(), written["weight"].floats(), units[length], units["weight"]
            )
            for field, unit in zip((length, "weight"), pair or (), strict=False):
                if not units[field]:
                    units[field] = unit
                    self.sheet.warn("unit-from-weights", header=self.sheet.header_of[field], unit=unit)
        for field, column in written.items():
            if FIELDS[field].unit and not units[field]:
                units[field] = self._unstated_unit(field, column.distinct(), units)
        return units

    def _unstated_unit(self, field: str, values: list[float], units: dict[str, str]) -> str:
        stored, header = FIELDS[field].unit, self.sheet.header_of[field]
        if field.startswith("annulus") or field == "radius":
            return units.get("radius") or stored  # only their ratios are used
        if field in ("lower", "upper") and (units.get("lower") or units.get("upper")):
            return units.get("lower") or units["upper"]
        usual = {
            "mesh": (20 < max(values, default=0) <= 1000),
            "temp": max(values, default=0) <= 32,
            "soak": max(values, default=0) <= 100,
            **dict.fromkeys(("depth", "secchi", "water_level", "net_area", "net_length"), True),
        }
        if field == "length2" and units.get("length"):
            return units["length"]
        if not values or usual.get(field) or (field in ("gonad", "gutted") and units.get("weight") == "g"):
            if values:
                self.sheet.warn("unit-assumed", header=header, unit=stored)
            return stored
        typical = float(np.median(values))
        likely = {
            "mesh": "in",
            "temp": "f",
            "soak": "min",
            "weight": "kg" if typical < 5 else "g",
            "catch": "kg",
        }
        raise _ask_unit(
            field, header, likely.get(field) or ("mm" if stored == "cm" and typical > 90 else stored)
        )

    def _refuse_meshes_in_inches(self) -> None:
        meaning = self.meanings.get("mesh")
        if not meaning or meaning.rank == TOLD or meaning.unit != "mm" or "id" in self.cells:
            return
        if 0 < (largest := max(self.sheet.fields["mesh"].distinct(), default=0)) < _FINEST_GILLNET_MM:
            raise InputError(
                say("error.mesh-in-inches", header=self.sheet.header_of["mesh"], largest=largest)
            )

    def _unit_of_classes(self) -> str:
        if "class" not in self.cells:
            return ""
        if unit := self._stated_unit("class") or self.sheet.length_unit:
            return unit
        raise _ask_unit("class", self.sheet.header_of["class"])

    def _store_number(self, field: str, written: Column, unit: str) -> None:
        definition, cells = FIELDS[field], self.cells[field]
        doubled = self.meanings[field].variety == "bar"
        number_of = dict(zip(cells.values, written.values, strict=True))

        def stored(text: str) -> Value:
            number = number_of[text]
            if number is None or (number == 0 and field in ("weight", "radius")):
                return None  # too light for the scale, or not weighed
            own_unit = split_unit(text, definition.unit)[1] or unit
            return definition.read(convert(number, own_unit, definition.unit) * (2 if doubled else 1))

        self.sheet.fields[field] = self._parse(field, stored)
        if unit:
            self.sheet.describe(field, say("import.bar-mesh", unit=unit) if doubled else unit)
        if field == "weight" and (zeros := int(written.where(lambda number: number == 0).sum())):
            self.sheet.warn("zero-weights", n=zeros)
        if field == "age":
            self._spot_age_plus_group(cells)
        if field in ("lower", "mid") and (plus := cells.where(lambda text: text.endswith("+"))).any():
            self.sheet.fields["plus_group"] = Column([None, 1], plus.astype(np.int32))

    def _spot_age_plus_group(self, cells: Column) -> None:
        """0+, 1+, 2+ are plain ages; a plus on the oldest alone means "and older"."""
        ages, plus = self.sheet.fields["age"].floats(), cells.where(lambda text: text.endswith("+"))
        if plus.any() and (others := ages[~plus & (ages >= 0)]).size and np.all(ages[plus] > others.max()):
            self.sheet.fields["age"] = self.sheet.fields["age"].blanked(plus)
            if "notes" not in self.cells:
                self.sheet.fields["notes"] = cells.map(lambda text: f"age {text}").blanked(~plus)
            self.sheet.warn("age-plus-group", age=cells[int(np.argmax(plus))])

    def _read_words(self, field: str) -> None:
        def read(text: str) -> Value:
            if field == "sex" and fold(text) in ("0", "1", "2"):
                raise InputError(say("fault.sex-code", text=text))
            if field == "species" and fold(text) in words("no_catch"):
                return ""
            return FIELDS[field].read(text)

        self.sheet.fields[field] = self._parse(field, read)

    def _refuse_repeated_total(self) -> None:
        """Agencies write a set's whole catch beside each of its measured fish."""
        sheet = self.sheet
        if (
            not {"length", "count"} <= self.cells.keys()
            or self.meanings["count"].rank == TOLD
            or sheet.grid.from_columns
        ):
            return
        measured = sheet.has("length") & sheet.has("count")
        groups = combined(
            [sheet.column(name).take(measured) for name in ("date", "station", "set", "species", "mesh")]
        )
        counts, size = sheet.fields["count"].floats()[measured], np.bincount(groups.codes)
        mean = (np.bincount(groups.codes, counts) / np.maximum(size, 1))[groups.codes]
        several = size[groups.codes] > 1
        if several.sum() >= 3 and np.all((counts == mean) & (counts >= size[groups.codes]) | ~several):
            raise InputError(say("error.count-on-every-fish", header=sheet.header_of["count"]))

    def _refuse_serial_count(self) -> None:
        """A column headed "Number" that runs 1, 2, 3 beside single fish numbers them, and does not count them."""
        if "length" not in self.cells or "count" not in self.cells or self.meanings["count"].rank != SYNONYM:
            return
        counts = self.sheet.fields["count"].floats()
        rises = np.diff(counts) == 1
        if rises.sum() >= 3 and rises.sum() >= 0.8 * np.sum(counts[1:] > 1):
            header = self.sheet.header_of["count"]
            raise InputError(say("error.count-is-serial", header=header))

    def _read_length_type(self) -> None:
        for field in (*_LENGTHS, "class"):
            if field in self.meanings and (variety := self.meanings[field].variety):
                self.sheet.describe(field, variety)
                said = self.sheet.column("length_type")
                by_header = ~said.present() & self.cells[field].present()
                self.sheet.fields["length_type"] = said.replaced(
                    by_header, Column.constant(variety, len(said))
                )


def _ask_unit(field: str, header: str, likely: str = "") -> InputError:
    units = [likely, *(unit for unit in UNITS[FIELDS[field].unit] if unit != likely)]
    choices = [option("map", f"{field}_{unit}={header}") for unit in filter(None, units)][:3]
    return InputError(say("error.no-unit", header=header, choices=joined(choices, "choices")))
