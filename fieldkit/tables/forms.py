"""A form's submissions and repeats as ordinary tables: one for each repeat of the catch, with its sets' cells."""

import re
from collections import Counter
from dataclasses import dataclass, field

from fieldkit.cautions import Caution, caution
from fieldkit.errors import FileError, InputError, listed
from fieldkit.records.vocabulary import fold
from fieldkit.tables.form_files import FormTable
from fieldkit.tables.form_headers import AMOUNTS, OF_ONE_ROW, SHARED, STAMPS, Question, questions
from fieldkit.tables.grid import Grid
from fieldkit.tables.grid_builder import GridBuilder
from fieldkit.tables.headers import told
from fieldkit.tables.options import ReadOptions
from fieldkit.wording import say

_CATCH = {"species", "length", "lower", "mid", "class", "tag", *AMOUNTS}
_OF_A_SET = {"set", "gear", "station", "date", "set_time", "lift_time", "set_date", "soak", "latitude"}
_DATES = {"date", "set_date", "year"}
_REFUSED = ("rejected", "not approved", "validation status not approved")
Cells = dict[str, str]


@dataclass(frozen=True)
class _Above:
    """What a row hands down to its repeats."""

    cells: Cells = field(default_factory=dict)
    fields: dict[str, str] = field(default_factory=dict)
    """The header that gives each field."""
    label: str = ""
    submission: str = ""
    overflowing: bool = False


def form_grids(form: FormTable, options: ReadOptions) -> list[Grid]:
    return _Form(form, options).grids()


class _Form:
    def __init__(self, form: FormTable, options: ReadOptions) -> None:
        self._form, self._options = form, options
        self._given = {told(name, "set").field for name in options.set}
        self._warnings: list[Caution] = []
        self._counts: Counter[str] = Counter()
        self._questions: dict[FormTable, list[Question]] = {}
        self._builders: dict[FormTable, GridBuilder] = {}
        had_repeats = list(form.repeats)
        self._keep_the_catch(form)
        if not form.repeats and not self._fields(form) & _CATCH - {"species"}:
            if had_repeats:
                headers = [own.written for table in had_repeats for own in self._questions[table]]
                raise InputError(say("error.form-no-catch", source=form.source, headers=listed(headers)))
            self._warnings.append(caution("form-without-repeats"))
            for own in (own for own in self._questions[form] if own.field in OF_ONE_ROW | {"species"}):
                own.set_aside("form")
        self._tables = self._within(form)
        for table in self._tables:
            self._settle_levels(table)
        self._find_date()

    def _within(self, table: FormTable) -> list[FormTable]:
        return [table, *(inner for repeat in table.repeats for inner in self._within(repeat))]

    def _fields(self, *tables: FormTable) -> set[str]:
        return {own.field for table in tables for own in self._questions[table] if own.field}

    def _keep_the_catch(self, table: FormTable) -> bool:
        """A repeat of photographs or of the crew would multiply the fish, so it is left out."""
        inner, table.repeats = table.repeats, []
        self._questions[table] = questions(table, self._options)
        own, table.repeats = self._fields(table), inner
        others = [repeat for repeat in inner if not self._keep_the_catch(repeat)]
        below = self._fields(*self._within(table)[1:])
        if table.parent and "length" in own and ("species" in own or below.isdisjoint({"species", "length"})):
            # The rows are fish, and what is repeated within each is its prey or its tags.
            self._warnings += [
                caution("form-repeat-unused/of-a-fish", name=r.name) for r in inner if r not in others
            ]
            self._warnings += [caution("form-repeat-unused", name=repeat.name) for repeat in others]
            table.repeats = []
            return True
        table.repeats = [repeat for repeat in table.repeats if repeat not in others]
        self._warnings += [caution("form-repeat-unused", name=repeat.name) for repeat in others]
        self._questions[table] = questions(table, self._options)
        return bool(table.repeats or self._fields(table) & _CATCH)

    def _chain(self, table: FormTable) -> list[FormTable]:
        return [*(self._chain(table.parent) if table.parent else []), table]

    def _is_a_net(self, table: FormTable) -> bool:
        """Whether each row of a repeat is a set of its own within the submission."""
        fields = self._fields(table)
        return bool(table.parent and table.repeats and fields & _OF_A_SET and "species" not in fields)

    def _settle_levels(self, table: FormTable) -> None:
        """Above a repeat, a length or an age is the boat's or the fisher's, and an amount is a total."""
        if not table.repeats:
            return
        named = "species" in self._fields(*self._chain(table)) | self._given
        has_nets = any(map(self._is_a_net, self._within(table)[1:]))
        for own in self._questions[table]:
            if own.field == "notes" and not own.told and not table.parent:
                own.header = own.field = "set_notes"
            elif own.field in AMOUNTS and named:
                continue
            elif (own.field in OF_ONE_ROW or (has_nets and own.field in ("nets", "effort"))) and not own.told:
                own.set_aside("form")
        if self._is_a_net(table):
            self._warnings.append(caution("form-nets", name=table.name))

    def _find_date(self) -> None:
        if (self._fields(*self._tables) | self._given) & _DATES or not self._form.rows:
            return
        asked, stamps = [], {}
        for own in self._questions[self._form]:
            cells = [row[own.column] for _, row in self._form.rows if row[own.column]]
            if own.written in STAMPS and cells:
                stamps[own.written] = own
            elif cells and not own.field and not own.told and not own.written.startswith("_"):
                days = sum(bool(re.match(r"\d{4}-\d\d-\d\d|\d\d?/\d\d?/\d{4}", cell)) for cell in cells)
                asked += [own] * (days * 2 > len(cells))
        if len(asked) > 1:
            headers = [own.written for own in asked]
            raise InputError(
                say("error.form-dates", source=self._form.source, headers=listed(headers), first=headers[0])
            )
        chosen = next(iter(asked or [stamps[name] for name in STAMPS if name in stamps]), None)
        if chosen is None:
            raise InputError(say("error.no-dates", source=self._form.source))
        chosen.header = chosen.field = "date"
        self._warnings.append(caution("form-date/asked" if asked else "form-date", header=chosen.written))

    def grids(self) -> list[Grid]:
        # Downloads of one form differ in their names, but must be known as versions of one sheet.
        name = re.sub(r"[ _]-[ _](all[ _]versions|latest[ _]version).*| \(\d+\)$", "", self._form.name)
        for table in sorted(self._tables, key=lambda own: bool(own.repeats)):
            sheet = re.sub(r" \(\d+\)$", "", table.name).removeprefix(f"{name}-")
            source = str(self._form.place / name) + f", sheet {sheet}" * bool(table.parent)
            self._builders[table] = builder = GridBuilder(source, "form")
            for own in self._questions[table] if not table.repeats else ():
                if own.field or own.told:
                    builder.require(own.header)
            if table.repeats:
                builder.require("total")
        self._join(self._form, {"": _Above()})
        warnings = self._warnings + [caution(code, n=n) for code, n in self._counts.items() if n]
        grids = [builder.grid((), self._form.delimiter) for builder in self._builders.values()]
        grids = list(filter(len, grids)) or grids[:1]
        grids[0].warnings.extend(warnings)
        return grids

    def _join(self, table: FormTable, parents: dict[str, _Above | None]) -> None:
        """`parents` has None for the rows of a submission that its reviewer refused."""
        handed: dict[str, _Above | None] = {}
        with_rows = {key for repeat in table.repeats for key in repeat.parent_keys()}
        ids = table.cells("KEY", "_id", "_uuid", "_index")
        states = table.cells("ReviewState", "_validation_status")
        # Without repeats, a form that asks for a length is filled in once for each fish.
        labelled = bool(self._form.repeats) or "length" not in self._fields(self._form)
        is_net, places = self._is_a_net(table), Counter[str]()
        for (number, row), key, parent, own_id, state in zip(
            table.rows, table.keys(), table.parent_keys(), ids, states, strict=True
        ):
            if table.repeats and key in handed:
                raise FileError(say("error.key-twice", source=table.source, key=key))
            self._counts["form-orphans"] += parent not in parents
            above = parents.get(parent, _Above())
            if above is None or (not table.parent and fold(state) in _REFUSED):
                self._counts["form-refused"] += not table.parent
                handed[key] = None
                continue
            submission = above.submission if table.parent else own_id.removeprefix("uuid:") * labelled
            if is_net:
                places[parent] += 1
                submission += f"/{places[parent]}"
            here = self._with_row(table, row, above, submission)
            if table.repeats:
                handed[key] = self._hand_down(table, number, here, key in with_rows)
            else:
                self._add(table, table, number, here, here.cells)
        for repeat in table.repeats:
            self._join(repeat, handed)

    def _with_row(self, table: FormTable, row: list[str], above: _Above, submission: str) -> _Above:
        cells, fields, label = dict(above.cells), dict(above.fields), above.label
        for own in self._questions[table]:
            cell = row[own.column]
            if own.field == "set":
                label = cell or label
            elif own.field in above.fields and above.fields[own.field] != own.header:
                # Asked at two levels under two names: the reader must see one column.
                outer = cells.pop(above.fields[own.field], "")
                if own.field in ("species", "station", "water", "gear", "date"):
                    cell = cell or outer
                elif outer:
                    cells[f"form:{above.fields[own.field]}"] = outer
            if own.field != "set" and (cell or own.header not in cells):
                cells[own.header] = cell
            if own.field:
                fields[own.field] = own.header
        overflowing = above.overflowing or any(row[len(table.headers) :])
        return _Above(cells, fields, label, submission, overflowing)

    def _hand_down(self, table: FormTable, number: int, here: _Above, has_rows: bool) -> _Above:
        """Adds the row's own total, or the row itself as no catch, and returns what holds for its repeats."""
        amounts = {name: here.cells[header] for name, header in here.fields.items() if name in AMOUNTS}
        counted = bool(amounts.get("total") or amounts.get("count"))
        fields = {name: header for name, header in here.fields.items() if name not in AMOUNTS}
        spent = set(here.fields.values()) - set(fields.values())
        cells = {header: cell for header, cell in here.cells.items() if header not in spent}
        if counted or (any(amounts.values()) and not has_rows):
            whole = dict(here.cells)
            if amounts.get("count") and not amounts.get("total"):
                whole["total"] = whole.pop(here.fields["count"])
            for own in (own for own in self._questions[table] if own.told):
                self._builders[table].require(own.header)
            self._add(table, table, number, here, whole)
            self._counts["form-totals"] += has_rows
        elif has_rows:
            self._counts["form-weights-unused"] += any(amounts.values())
        else:
            of_catch = {header for name, header in fields.items() if name in SHARED | OF_ONE_ROW}
            empty = {header: cell for header, cell in cells.items() if header not in of_catch}
            self._add(next(own for own in self._within(table) if not own.repeats), table, number, here, empty)
        return _Above(cells, fields, here.label, here.submission, here.overflowing)

    def _add(self, to: FormTable, table: FormTable, number: int, here: _Above, cells: Cells) -> None:
        """The submission's id is in the label, so that two with one date and place stay two sets."""
        label = here.label or here.submission
        if here.label and here.submission:
            label = f"{here.label} ({here.submission})"
        builder, asked = (
            self._builders[to],
            {own.field: own for t in self._chain(to) for own in self._questions[t]},
        )
        header = asked["set"].header if "set" in asked else "set"
        for name in _DATES & asked.keys():
            builder.require(asked[name].header)
        builder.add({header: label, **cells}, self._tables.index(table), number, here.overflowing)
