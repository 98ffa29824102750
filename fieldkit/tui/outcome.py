"""One method's result, with its options changed on the spot."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any

from textual.widget import Widget

from fieldkit.analysis.mortality.catch_curve import CatchCurve
from fieldkit.assessment.stock import Stock
from fieldkit.assessment.stock_from_file import pick_stock
from fieldkit.errors import FieldkitError, InputError
from fieldkit.present.blocks import Chart, Section
from fieldkit.present.catalogue import CATALOGUE
from fieldkit.present.chaining import Chain, Outcomes
from fieldkit.present.digits import with_interval
from fieldkit.present.method import Outcome
from fieldkit.present.options import Option
from fieldkit.progress import Progress, silent
from fieldkit.records.numbers import plain
from fieldkit.store import Store, writes
from fieldkit.store.selection import Selection
from fieldkit.tui.dialogs import Working
from fieldkit.tui.form import Form, Question, Texts, in_words
from fieldkit.tui.page import Page, button
from fieldkit.tui.results import Results
from fieldkit.tui.shell import Shell
from fieldkit.tui.text import words
from fieldkit.wording import again, joined, say


@dataclass
class Study:
    """Shared by the methods, so that an M typed for one holds for the next."""

    selection: Selection
    options: dict[str, Any] = field(default_factory=dict)
    _read: dict[Selection, tuple[Stock, Outcomes]] = field(default_factory=dict)

    def forget(self) -> None:
        self._read.clear()

    def run(self, path: Path, name: str, progress: Progress) -> tuple[Outcome, Section]:
        chosen = replace(self.selection, species=None) if name == "composition" else self.selection
        if chosen.species is None and not CATALOGUE[name].all_species:
            raise InputError(say("error.choose-species"))
        if chosen not in self._read:
            progress(say("step.reading-records"), 0)
            with Store.open(path) as store:
                self._read[chosen] = pick_stock(store, chosen, all_species=chosen.species is None), {}
        chain = Chain(self._read[chosen][0], self.options, self._read[chosen][1])
        return chain.run(name, progress), chain.section(name)


def show_outcome(shell: Shell, study: Study, name: str) -> None:
    page = OutcomePage(study, name)
    page.work_out(shell, partial(shell.show, page))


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


class OutcomePage(Page):
    topic = "outcome"
    BINDINGS = [
        button("o", "options", "do.options"),
        button("s", "save_settings", "do.keep-settings"),
        button("w", "write", "do.write"),
        button("p", "print", "do.pdf"),
        button("1", "range('from_cm', -1)", "do.start-left"),
        button("2", "range('from_cm', 1)", "do.start-right"),
        button("3", "range('to_cm', -1)", "do.end-left"),
        button("4", "range('to_cm', 1)", "do.end-right"),
    ]

    def __init__(self, study: Study, name: str) -> None:
        super().__init__()
        self._study, self.method = study, CATALOGUE[name]
        self.outcome: Outcome | None = None
        self._section, self._failure = Section("", []), ""

    def heading(self) -> str:
        return self._section.title or self.method.title

    def body(self) -> Iterable[Widget]:
        yield Results()

    def work_out(self, shell: Shell, then: Callable[[], object]) -> None:
        def done(found: tuple[Outcome, Section]) -> None:
            (self.outcome, self._section), self._failure = found, ""
            then()

        def failed(error: Exception) -> None:
            if not isinstance(error, FieldkitError):
                raise error
            self.outcome, self._section, self._failure = None, Section("", []), error.message
            then()

        shell.show(
            Working(self.method.title, partial(self._study.run, shell.path, self.method.name), done, failed)
        )

    async def reword(self) -> None:
        self._section = self.outcome.section() if self.outcome else self._section
        await super().reword()

    def _curve(self) -> CatchCurve | None:
        return self.outcome.result if self.outcome and isinstance(self.outcome.result, CatchCurve) else None

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        wanted = {
            "options": self.method.options,
            "range": self._curve(),
            "write": self.outcome,
            "print": self.outcome,
        }
        return bool(
            (
                wanted
                | {
                    "save_settings": self._study.options
                    and self.outcome
                    and self.outcome.inputs.stock.species
                }
            ).get(action, True)
        )

    def fill(self) -> None:
        section, first = self._section, [words(again(self._failure), "alert")] if self._failure else []
        if curve := self._curve():
            first.append(
                words(
                    say("analyse.range", start=curve.from_cm, end=curve.to_cm, z=with_interval(curve.z)),
                    "heading",
                )
            )
            chart = next(block for block in section.blocks if isinstance(block, Chart))
            section = replace(
                section, blocks=[chart, *(block for block in section.blocks if block is not chart)]
            )
        self.query_one(Results).show(section, first)

    def action_range(self, end: str, step: int) -> None:
        curve, study = self._curve(), self._study
        assert curve
        edges = [
            row.lower_cm if end == "from_cm" else row.upper_cm
            for row in curve.classes
            if row.log_catch_rate is not None
        ]
        here = min(range(len(edges)), key=lambda n: abs(edges[n] - getattr(curve, end)))
        before = study.options
        study.options = before | {
            "from_cm": curve.from_cm,
            "to_cm": curve.to_cm,
            end: edges[max(0, min(here + step, len(edges) - 1))],
        }
        try:
            self.outcome, self._section = study.run(self.shell.path, self.method.name, silent)
        except FieldkitError as error:
            study.options = before
            self.announce(error.message)
        self.refill()

    def action_options(self) -> None:
        study = self._study
        saved = self.outcome.inputs.loaded.settings if self.outcome and self.outcome.inputs.loaded else {}

        def question(option: Option) -> Question:
            kept = say("hint.saved", value=_typed(saved[option.name])) if saved.get(option.name) else None
            choices = in_words(["yes"] if option.type == "flag" else option.choices)
            text = _typed(study.options.get(option.name))
            return Question(
                option.name,
                say(f"setting.{option.name}"),
                text,
                joined([option.help, kept], "sentences"),
                choices,
                check=option.parse,
            )

        def save(texts: Texts) -> Callable[[], None]:
            given = {
                option.name: option.read(texts[option.name]) if texts[option.name] else None
                for option in self.method.options
            }
            study.options = {
                name: value for name, value in (study.options | given).items() if value is not None
            }
            return partial(self.work_out, self.shell, self.refill)

        intro = say("tell.options")
        self.shell.show(
            Form(
                self.method.title, [question(option) for option in self.method.options], save, intro, "do.run"
            )
        )

    def action_save_settings(self) -> None:
        assert self.outcome
        stock = self.outcome.inputs.stock
        saved = writes.save_settings(self.store, stock.water["id"], stock.species["id"], self._study.options)
        if not saved:
            raise InputError(say("error.no-settings"))
        self._study.forget()
        self.announce(say("analyse.saved", names=", ".join(say(f"setting.{name}") for name in saved)))

    def action_write(self) -> None:
        hint = say("hint.tables")
        self._save_as(say("do.write"), self.method.name, hint)

    def action_print(self) -> None:
        from fieldkit.tui.printing import print_assessment

        if self.method.name == "assess":
            wanted = self.method.option_names.split()
            print_assessment(
                self.shell,
                self._study.selection,
                {k: v for k, v in self._study.options.items() if k in wanted},
            )
        else:
            self._save_as(say("do.pdf"), f"{self.method.name}.pdf", "")

    def _save_as(self, title: str, name: str, hint: str) -> None:
        from fieldkit.reports.saving import save_outcome
        from fieldkit.tui.printing import file_question, tell_written

        shell, outcome = self.shell, self.outcome
        assert outcome

        def save(texts: Texts) -> Callable[[], None]:
            out = shell.path.parent / texts["out"]
            return partial(
                shell.show,
                Working(
                    title, lambda progress: save_outcome(outcome, out), lambda _: tell_written(shell, out)
                ),
            )

        shell.show(Form(title, [file_question(shell, name, hint)], save))
