"""Analysing a stock: any method of the catalogue, with its options changed on the spot."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

from fieldkit.analysis.mortality.catch_curve import CatchCurve
from fieldkit.assessment.picking import pick_stock
from fieldkit.assessment.stock import Stock
from fieldkit.errors import DataError, FieldkitError, InputError
from fieldkit.present.blocks import Chart, Section
from fieldkit.present.catalogue import CATALOGUE
from fieldkit.present.chaining import Chain, Outcomes
from fieldkit.present.digits import with_interval
from fieldkit.present.layout import paragraph
from fieldkit.present.method import Method, Outcome
from fieldkit.present.options import Option
from fieldkit.present.terminal import chart_lines, section_lines
from fieldkit.progress import Progress, silent
from fieldkit.records import kinds
from fieldkit.records.numbers import plain
from fieldkit.reports.saving import save_blocks
from fieldkit.store import Store, extract, listing, writes
from fieldkit.store.selection import Selection
from fieldkit.tui.browse import selection_blanks
from fieldkit.tui.form import Blank, Form
from fieldkit.tui.menu import Item, Menu
from fieldkit.tui.page import Keys
from fieldkit.tui.printing import print_assessment
from fieldkit.tui.reader import Reader
from fieldkit.tui.shell import Shell
from fieldkit.tui.working import Working


def choose_stock(shell: Shell) -> None:
    path = shell.path

    def work(progress: Progress) -> list[extract.Holding]:
        with Store.open(path) as store:
            return extract.holdings(store, {})

    def offer(holdings: list[extract.Holding]) -> None:
        if not holdings:
            raise DataError("There are no fish to analyse yet.")
        items = [
            Item(
                f"{one.species}, {one.water}",
                partial(_load, shell, Selection(one.water, species=one.species)),
                f"{one.fish:,.0f} fish",
            )
            for one in holdings
        ]
        shell.show(Menu("Which stock?", items))

    shell.show(Working("Analyse", work, offer))


def _load(shell: Shell, selection: Selection, former: "Methods | None" = None) -> None:
    path = shell.path

    def work(progress: Progress) -> Stock:
        progress("Reading the records", 0)
        with Store.open(path) as store:
            return pick_stock(store, selection)

    shell.show(
        Working(
            "Analyse",
            work,
            lambda stock: (shell.replace if former else shell.show)(Methods(stock, selection)),
        )
    )


class Methods(Menu):
    def __init__(self, stock: Stock, selection: Selection) -> None:
        super().__init__(" · ".join(filter(None, vars(selection).values())))
        self.stock, self.selection = stock, selection
        self.options: dict[str, Any] = {}
        self.outcomes: Outcomes = {}
        """Shared by the methods, so that an M typed for one holds for the next."""
        methods = sorted(CATALOGUE.values(), key=lambda method: method.name != "assess")
        self.items = [Item(method.title, partial(self._run, method)) for method in methods]
        self.items.insert(1, Item("Choose dates, station or sex", self._narrow))

    def _run(self, method: Method) -> None:
        result = Result(method, self)
        self.shell.show(result)
        result.run()

    def _narrow(self) -> None:
        def save(texts: dict[str, str]) -> None:
            chosen = Selection(**{**vars(self.selection), **texts})
            chosen.resolved(self.store)
            _load(self.shell, chosen, self)

        self.shell.show(
            Form(
                "Choose data",
                selection_blanks(self.shell, self.selection, ("since", "until", "station", "sex", "purpose")),
                save,
            )
        )


def _typed(value: Any) -> str:
    if isinstance(value, list):
        return ",".join(map(plain, value))
    return (
        ""
        if value in (None, False)
        else "yes"
        if value is True
        else plain(value)
        if isinstance(value, float)
        else str(value)
    )


class Result(Reader):
    help = (
        "o changes the method's options, such as the class width, growth or M. s saves them as this "
        "stock's settings, which "
        "every later analysis and report uses. w writes the tables as CSV and the charts as SVG. On "
        "a catch curve, ← and → "
        "move one end of the range, and Tab chooses which end."
    )

    def __init__(self, method: Method, parent: Methods) -> None:
        super().__init__(method.title, self._account)
        self.method, self._parent = method, parent
        self.outcome: Outcome | None = None
        self.message, self._end = "", "from_cm"
        self.actions = {"o": ("options", self._ask_options)} if method.options else {}
        self.actions |= {
            "s": ("save settings", self._save_settings),
            "w": ("write tables", self._write),
            "p": ("print", self._print),
        }

    def _work(self, progress: Progress) -> Outcome:
        return Chain(self._parent.stock, self._parent.options, self._parent.outcomes).run(
            self.method.name, progress
        )

    def run(self) -> None:
        self.shell.show(Working(self.method.title, self._work, self._show, self._show))

    def _show(self, outcome: Outcome | Exception) -> None:
        if isinstance(outcome, Exception) and not isinstance(outcome, FieldkitError):
            raise outcome
        self.outcome = outcome if isinstance(outcome, Outcome) else None
        self.message = "" if self.outcome else f"{outcome} Press o to give options."
        self.changed()

    def _curve(self) -> CatchCurve | None:
        return self.outcome.result if self.outcome and isinstance(self.outcome.result, CatchCurve) else None

    def _account(self, width: int) -> Iterator[str]:
        yield from paragraph(self.message, width, "! ")
        if self.outcome is None:
            return
        section = self.outcome.section()
        if curve := self._curve():
            ends = [
                f"[{plain(getattr(curve, end))}]" if end == self._end else plain(getattr(curve, end))
                for end in ("from_cm", "to_cm")
            ]
            yield f"Range {ends[0]} to {ends[1]} cm    Z = {with_interval(curve.z)}" + (
                f"    E = {curve.e.value:.2f}" if curve.e else ""
            )
            chart = next(block for block in section.blocks if isinstance(block, Chart))
            yield from chart_lines(chart, min(width, 110), 13)
            section = Section("", [block for block in section.blocks if block is not chart], section.warnings)
        yield from section_lines(section, width, charts=True)

    def hints(self) -> Keys:
        return ([("←→", "move the range"), ("Tab", "other end")] if self._curve() else []) + super().hints()

    def press(self, key: str) -> None:
        curve = self._curve()
        if curve and key == "tab":
            self._end = "to_cm" if self._end == "from_cm" else "from_cm"
            self.changed()
        elif curve and key in ("left", "right"):
            self._move_range(curve, 1 if key == "right" else -1)
        else:
            super().press(key)

    def _move_range(self, curve: CatchCurve, step: int) -> None:
        edges = [
            row.lower_cm if self._end == "from_cm" else row.upper_cm
            for row in curve.classes
            if row.log_catch_rate is not None
        ]
        moved_to = edges[max(0, min(edges.index(getattr(curve, self._end)) + step, len(edges) - 1))]
        before = self._parent.options
        self._parent.options = before | {"from_cm": curve.from_cm, "to_cm": curve.to_cm, self._end: moved_to}
        try:
            self._show(self._work(silent))
        except FieldkitError as error:
            self._parent.options, self.message = before, str(error)
            self.changed()

    def _ask_options(self) -> None:
        parent = self._parent

        def blank(option: Option) -> Blank:
            saved = parent.stock.settings.get(option.name)
            hint = option.help + (f" Saved: {_typed(saved)}." if saved is not None else "")
            return Blank(
                option.name,
                option.flag,
                _typed(parent.options.get(option.name)),
                hint,
                ["yes", "no"] if option.type == "flag" else option.choices,
            )

        def save(texts: dict[str, str]) -> None:
            given = {
                option.name: option.read(texts[option.name]) if texts[option.name] else None
                for option in self.method.options
            }
            parent.options = {
                name: value for name, value in (parent.options | given).items() if value not in (None, False)
            }
            self.run()

        intro = "A blank takes the stock's saved setting, or else what the data give."
        self.shell.show(
            Form(
                f"Options: {self.method.title}",
                [blank(option) for option in self.method.options],
                save,
                intro,
                "run",
            )
        )

    def _save_settings(self) -> None:
        stock = self._parent.stock
        saved = writes.save_settings(self.store, stock.water["id"], stock.species["id"], self._parent.options)
        if not saved:
            raise InputError("There is nothing to save yet: change an option with o, or move the range.")
        stock.settings.update(
            listing.records(
                self.store, kinds.SETTINGS.name, water_id=stock.water["id"], species_id=stock.species["id"]
            )[0]
        )
        self._parent.outcomes.clear()
        self.message = f"Saved as this stock's settings: {', '.join(saved)}."
        self.changed()

    def _write(self) -> None:
        def save(texts: dict[str, str]) -> None:
            save_blocks(self.outcome.blocks() if self.outcome else [], Path(texts["folder"]))
            self.message = f"Wrote the tables and charts in {texts['folder']}."
            self.changed()

        self.shell.show(
            Form(
                "Write tables and charts",
                [Blank("folder", "Folder", str(self.shell.path.with_name(self.method.name)))],
                save,
            )
        )

    def _print(self) -> None:
        wanted = CATALOGUE["assess"].option_names.split()
        print_assessment(
            self.shell, self._parent.selection, {k: v for k, v in self._parent.options.items() if k in wanted}
        )
