"""Analyse: the methods by subject, for the stock and the data that are chosen."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from typing import Any

from textual.widget import Widget
from textual.widgets import OptionList, Select
from textual.widgets.option_list import Option

from fieldkit.errors import DataError
from fieldkit.present.subjects import methods_by_subject
from fieldkit.progress import Progress
from fieldkit.store import Store, extract
from fieldkit.store.selection import Selection
from fieldkit.tui.dialogs import Working
from fieldkit.tui.form import Form, Texts
from fieldkit.tui.outcome import Study, show_outcome
from fieldkit.tui.page import Page, button, guarded
from fieldkit.tui.record_forms import selection_in_words, selection_of, selection_questions
from fieldkit.tui.shell import Shell
from fieldkit.tui.text import styled, words
from fieldkit.wording import say


def show_methods(shell: Shell) -> None:
    path = shell.path

    def work(progress: Progress) -> list[extract.Holding]:
        with Store.open(path) as store:
            if holdings := extract.holdings(store, {}):
                return holdings
        raise DataError(say("error.nothing-to-analyse"))

    shell.show(Working(say("task.analyse"), work, lambda holdings: shell.show(Methods(holdings))))


class Methods(Page):
    topic, AUTO_FOCUS = "analyse", "#methods"
    BINDINGS = [button("s", "stock", "do.stock"), button("d", "narrow", "do.narrow")]

    def __init__(self, holdings: list[extract.Holding]) -> None:
        super().__init__()
        self._holdings = holdings
        self._study = Study(Selection(holdings[0].water, species=holdings[0].species))

    def heading(self) -> str:
        return " · ".join([say("task.analyse"), *selection_in_words(self.store, self._study.selection)])

    def body(self) -> Iterable[Widget]:
        waters = [one.water for one in self._holdings]
        stocks: list[tuple[Any, tuple[str, str | None]]] = [
            (
                styled(f"{one.species}, {one.water}: {say('count.fish', n=round(one.fish))}"),
                (one.water, one.species),
            )
            for one in self._holdings
        ]
        stocks += [
            (styled(say("analyse.all-species", water=water)), (water, None))
            for water in dict.fromkeys(waters)
            if waters.count(water) > 1
        ]
        chosen = self._study.selection
        yield Select(stocks, value=(chosen.water or "", chosen.species), allow_blank=False, compact=True)
        subjects = list(methods_by_subject().items())
        options = [
            option
            for subject, titles in [subjects[-1], *subjects[:-1]]
            for option in (
                Option(styled(subject), disabled=True),
                *(
                    Option(styled(f"  {title}"), name)
                    for name, title in sorted(titles.items(), key=lambda pair: pair[0] != "assess")
                ),
            )
        ]
        yield OptionList(*options, id="methods", compact=True, classes="fill")
        yield words("", "quiet", "about")

    def fill(self) -> None:
        methods = self.query_one("#methods", OptionList)
        methods.highlighted = methods.highlighted or 1

    def on_option_list_option_highlighted(self, event: OptionList.OptionHighlighted) -> None:
        if event.option_id:
            self.say_in("about", say(f"about.{event.option_id}"))

    @guarded
    def on_option_list_option_selected(self, event: OptionList.OptionSelected) -> None:
        if event.option_id:
            show_outcome(self.shell, self._study, event.option_id)

    def action_stock(self) -> None:
        stocks = self.query_one(Select)
        self.set_focus(stocks)
        stocks.action_show_overlay()

    @guarded
    def on_select_changed(self, event: Select.Changed) -> None:
        assert isinstance(event.value, tuple)
        before = self._study.selection
        if event.value != (before.water, before.species):
            station = before.station if before.water == event.value[0] else None
            self._choose(
                Study(replace(before, water=event.value[0], species=event.value[1], station=station))
            )

    def _choose(self, study: Study) -> None:
        self._study = study
        self.refill()
        self.call_after_refresh(self.set_focus, self.query_one("#methods"))

    def action_narrow(self) -> None:
        study = self._study

        def save(texts: Texts) -> Callable[[], None]:
            return partial(
                self._choose, Study(selection_of(self.store, texts, study.selection), study.options)
            )

        questions = selection_questions(
            self.store, study.selection, ("since", "until", "station", "sex", "purpose", "gear")
        )
        self.shell.show(Form(say("do.narrow"), questions, save, verb="do.choose"))
