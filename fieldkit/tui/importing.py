"""Import: the sheet with a picker over each column, all its questions at once, and its bad cells to mend."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from pathlib import Path

import numpy as np
from textual.containers import Horizontal, VerticalScroll
from textual.widget import Widget
from textual.widgets import DataTable, Input, Select

from fieldkit.errors import InputError
from fieldkit.present.records_in_words import import_account, shown
from fieldkit.present.voices import plainly
from fieldkit.records.numbers import UNITS
from fieldkit.tables.grid import Grid
from fieldkit.tables.headers import RECORD_FIELDS, told
from fieldkit.tables.loading import ImportResult
from fieldkit.tables.options import STAND_INS
from fieldkit.tables.sheet import Problem
from fieldkit.tui.cell_editor import CellEditor, under_cursor
from fieldkit.tui.dialogs import Choice, Item, Notice, Working, confirm
from fieldkit.tui.form import Question
from fieldkit.tui.import_options import ask_options, choose_saved
from fieldkit.tui.import_trial import KEEP, Trial, base_of
from fieldkit.tui.page import Page, button, guarded, typing_done
from fieldkit.tui.shell import Shell
from fieldkit.tui.table import Rows
from fieldkit.tui.text import cell, styled, words
from fieldkit.wording import Way, again, capital, choice, say

_GOOD_ROWS, _BAD_ROWS, _MOST_COLUMNS = 40, 100, 80
_UNSHOWN = ("id", "set_id", "row_hash", "flag", "unread", "set_unread", "extra", "set_confirmed", "set_notes")


def preview_import(shell: Shell, table: Path) -> None:
    trial = Trial(shell.path, [table.relative_to(Path.cwd()) if table.is_relative_to(Path.cwd()) else table])
    shell.show(Working(say("screen.import"), trial.rehearse, lambda _: shell.show(ImportPreview(trial))))


def field_in_words(name: str) -> str:
    if name in ("", KEEP):
        return say("column.kept" if name else "column.unused")
    if not base_of(name) or base_of(name) not in RECORD_FIELDS:
        return name
    meaning, number = told(name, "map"), base_of(name).rpartition("_")[2]
    label = RECORD_FIELDS[meaning.field].label + f" {number}" * number.isdecimal()
    return say("ask.with-unit", label=label, unit=meaning.unit) if meaning.unit else label


def _field_names() -> list[str]:
    return [
        f"{name}_{unit}".rstrip("_")
        for name, field in RECORD_FIELDS.items()
        for unit in list(UNITS.get(field.unit, [""]))[:4]
        if name not in _UNSHOWN
        and (not name[-1].isdecimal() or (unit in ("", "mm") and not name[-2].isdecimal()))
    ]


def answer_in_words(way: Way) -> str:
    name, equals, value = way.value.partition("=")
    if way.name == "map" and equals:
        key = "answer.map" if value else "answer.unmap"
        return say(key, header=value, field=field_in_words(name))
    if way.name == "set" and equals:
        return say(
            "answer.set", field=field_in_words(name), value="" if value in STAND_INS else choice(value)
        )
    return capital(plainly(way).strip("“”«» \N{NO-BREAK SPACE}"))


class ImportPreview(Page):
    topic, AUTO_FOCUS = "import", "#sheet"
    BINDINGS = [
        button("ctrl+s", "go_on", "do.import", priority=True),
        button("ctrl+r", "answer", "do.answer", priority=True),
        button("f2", "options", "do.options"),
        button("f3", "saved", "do.choices"),
        button("f4", "add_table", "do.add-table"),
        button("f5", "next_table", "do.next-table"),
    ]

    def __init__(self, trial: Trial) -> None:
        super().__init__()
        self.trial, self._table = trial, 0
        self._answers: list[tuple[Select[Way], Input]] = []

    @property
    def grid(self) -> Grid | None:
        return self.trial.grids[self._table % len(self.trial.grids)] if self.trial.grids else None

    def heading(self) -> str:
        return f"{say('screen.import')}: {self.grid.file_name if self.grid else self.trial.tables[0].name}"

    def body(self) -> Iterable[Widget]:
        yield Rows(id="sheet", fixed_rows=1, fixed_columns=1)
        yield words("", "alert", "problem")
        yield VerticalScroll(id="account")

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        trial = self.trial
        return {
            "answer": bool(self._answers),
            "next_table": len(trial.grids) > 1,
            "go_on": not trial.questions,
        }.get(action, True)

    def again(self) -> None:
        self.shell.show(Working(say("screen.import"), self.trial.rehearse, lambda _: self.refill()))

    def fill(self) -> None:
        self._fill_sheet()
        account, self._answers = self.query_one("#account"), []
        account.remove_children()
        parts = list(self._questions())
        if self.trial.result:
            parts += [words(say("tell.with-answers"), "heading")] * bool(parts)
            parts += [words(again(line)) for line in import_account(self.trial.result, self.shell.path.name)]
        account.mount_all(parts)
        if wanted := [typed for _, typed in self._answers if typed.display]:
            self.call_after_refresh(self.set_focus, wanted[0])

    def _fill_sheet(self) -> None:
        grid, table = self.grid, self.query_one(DataTable)
        cursor = table.cursor_coordinate
        table.clear(columns=True)
        self._problems: dict[int, Problem] = {}
        self._rows: list[int] = []
        if grid is None:
            return
        read = self.trial.table_of(grid)
        self._problems = {problem.row: problem for problem in (read.problems if read else [])}
        bad = np.isin(grid.row_numbers, list(self._problems))
        self._rows = [*np.flatnonzero(bad)[:_BAD_ROWS].tolist(), *np.flatnonzero(~bad)[:_GOOD_ROWS].tolist()]
        table.add_columns(" ", *(cell(header, widest=22) for header in grid.headers[:_MOST_COLUMNS]))
        table.add_row(
            "",
            *(
                cell(f"▼ {field_in_words(name)}", style="bold" * bool(name), widest=24)
                for name in self.trial.fields_of(grid)[:_MOST_COLUMNS]
            ),
        )
        for row in self._rows:
            problem = self._problems.get(number := int(grid.row_numbers[row]))
            cells = []
            for header, column in list(zip(grid.headers, grid.columns, strict=True))[:_MOST_COLUMNS]:
                wrong = problem is not None and problem.column == header
                cells.append(cell("? " * wrong + shown(column[row]), style="bold reverse" * wrong, widest=22))
            table.add_row(cell(f"{'? ' * bool(problem)}{number}", True), *cells)
        table.move_cursor(row=cursor.row, column=max(cursor.column, 1))
        self._tell_problem()

    def _questions(self) -> Iterator[Widget]:
        for n, question in enumerate(self.trial.questions, 1):
            yield words(f"{n}. {again(question)}", "alert")
            ways = [
                way
                for way in dict.fromkeys(getattr(question, "ways", ()))
                if self.trial.request.with_(way) and way.name != "skip_bad"
            ]
            if question and getattr(question, "key", "") == "import.earlier-mapping":
                yield from self._answer_box([(say("choice.yes"), Way("all", ""))], True)
            elif ways:
                yield from self._answer_box([(answer_in_words(way), way) for way in ways], False)

    def _answer_box(self, answers: list[tuple[str, Way]], may_be_blank: bool) -> Iterator[Widget]:
        pairs = [
            (styled(label), way)
            for label, way in [*answers, *[(say("choice.no"), Way("none", ""))] * may_be_blank]
        ]
        chosen, typed = (
            Select(pairs, allow_blank=False, compact=True, classes="wide"),
            Input(compact=True, classes="wide"),
        )
        typed.display = answers[0][1].value.partition("=")[2] in STAND_INS
        self._answers.append((chosen, typed))
        yield Horizontal(chosen, typed)

    def on_select_changed(self, event: Select.Changed) -> None:
        for chosen, typed in self._answers:
            if chosen is event.select and isinstance(event.value, Way):
                typed.display = event.value.value.partition("=")[2] in STAND_INS

    async def on_input_submitted(self) -> None:
        await self.run_action("answer")

    async def action_answer(self) -> None:
        await typing_done(typed for _, typed in self._answers)
        trial, request = self.trial, self.trial.request
        for chosen, typed in self._answers:
            way = chosen.value
            assert isinstance(way, Way)
            if typed.display and not typed.value.strip():
                self.set_focus(typed)
                raise InputError(say("error.answer-needed", what=answer_in_words(way)))
            way = (
                way._replace(value=f"{way.value.partition('=')[0]}={typed.value.strip()}")
                if typed.display
                else way
            )
            earlier = [
                own
                for question in trial.questions
                if getattr(question, "key", "") == "import.earlier-mapping"
                for own in getattr(question, "ways", ())
            ]
            for own in earlier if way.kind == "all" else [way]:
                request = request.with_(own) or request
        trial.request = request
        self.set_focus(self.query_one(DataTable))
        self.again()

    def _tell_problem(self) -> None:
        row, grid = self.query_one(DataTable).cursor_row - 1, self.grid
        here = (
            self._problems.get(int(grid.row_numbers[self._rows[row]]))
            if grid and 0 <= row < len(self._rows)
            else None
        )
        general = say("tell.bad-rows", n=len(self._problems))
        self.say_in("problem", here.words() if here else general if self._problems else "")

    def on_data_table_cell_highlighted(self) -> None:
        self._tell_problem()

    @guarded
    def on_data_table_header_selected(self, event: DataTable.HeaderSelected) -> None:
        if event.column_index:
            self._pick_field(event.column_index - 1)

    @guarded
    def on_data_table_cell_selected(self, event: DataTable.CellSelected) -> None:
        row, column = event.coordinate.row - 1, event.coordinate.column - 1
        if column >= 0:
            self._pick_field(column) if row < 0 else self._mend(self._rows[row], column)

    def _pick_field(self, column: int) -> None:
        grid = self.grid
        assert grid

        def pick(name: str) -> None:
            self.trial.read_column_as(grid, column, name)
            self.again()

        items = [Item(field_in_words(name), partial(pick, name)) for name in ("", KEEP, *_field_names())]
        self.shell.show(Choice(say("ask.what-is", header=grid.headers[column]), items))

    def _mend(self, row: int, column: int) -> None:
        grid = self.grid
        assert grid

        def save(text: str) -> Callable[[], None]:
            self.trial.mends[grid.source, int(grid.places()[row]), column] = text
            return self.again

        question = Question("cell", grid.headers[column], shown(grid.columns[column][row]), say("hint.mend"))
        self.shell.show(CellEditor(question, under_cursor(self.query_one(DataTable)), save))

    def action_options(self) -> None:
        ask_options(self.shell, self.trial, self.again)

    def action_saved(self) -> None:
        choose_saved(self.shell, self.trial, self.again)

    def action_next_table(self) -> None:
        self._table += 1
        self.refill()

    def action_add_table(self) -> None:
        from fieldkit.tui.exchange import pick_table

        def add(table: Path) -> None:
            self.trial.tables.append(table)
            self.again()

        pick_table(self.shell, add)

    def action_go_on(self) -> None:
        shell, title = self.shell, say("screen.import")

        def done(result: ImportResult) -> None:
            text = "\n".join(import_account(result, shell.path.name))
            shell.back(lambda: shell.show(Notice(say("screen.done"), text)))

        def store() -> None:
            shell.show(Working(title, partial(self.trial.run, dry_run=False), done))

        if bad := sum(table.rejected for table in (self.trial.result.tables if self.trial.result else [])):
            confirm(shell, title, say("ask.skip-bad", n=bad), store)
        else:
            store()
