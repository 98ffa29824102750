"""Home: this week against the plan, each species' catch and trend, and what waits."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from datetime import date
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from textual import events
from textual.binding import Binding
from textual.containers import Vertical
from textual.widget import Widget
from textual.widgets import DataTable, OptionList, Static
from textual.worker import Worker, WorkerState, get_current_worker

from fieldkit import preferences
from fieldkit.errors import FieldkitError
from fieldkit.records.fields import Record
from fieldkit.store import Store, backups, entry, review
from fieldkit.store.conflicts import open_conflicts
from fieldkit.store.plan import Visit, week_against_plan
from fieldkit.tui import sets
from fieldkit.tui.days import Days
from fieldkit.tui.dialogs import Item, Notice, Working
from fieldkit.tui.page import Page, guarded
from fieldkit.tui.table import Rows
from fieldkit.tui.tasks import task, tasks
from fieldkit.tui.text import ALERT, QUIET, STRONG, TITLE, cell, clickable, styled, words
from fieldkit.wording import language, say, speaking

if TYPE_CHECKING:
    from fieldkit.present.species_at_a_glance import Glance


class Home(Page):
    topic, AUTO_FOCUS = "home", "#tasks"
    BINDINGS = [Binding(key, f"task({n})", show=False) for n, key in enumerate("1234567890", 1)]

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        return action != "back"

    def body(self) -> Iterable[Widget]:
        yield OptionList(id="tasks", compact=True)
        yield Vertical(
            words("", "heading", "week-heading"),
            Rows(id="week", cursor_type="row"),
            words(say("home.catch"), "heading", "catch-heading"),
            Rows(id="species", show_cursor=False),
            words(say("home.counting"), id="review"),
            words("", id="safety"),
            classes="wide",
        )

    def fill(self) -> None:
        store, shell, days = self.store, self.shell, Days(self.store)
        latest = entry.latest_set(store)
        first = (
            Item(
                say("home.go-on"),
                partial(sets.enter_fish, shell, latest["id"]),
                f"{latest['station']}, {days.written(latest['date'])}",
            )
            if latest
            else Item(say("home.first-fish"), partial(sets.start_set, shell))
        )
        self._items = [first, *tasks(shell), Item(say("home.contents"), self._summarise)]
        prompts = [
            styled((f"{key} ", TITLE), item.label)
            for key, item in zip("1234567890 ", self._items[1:], strict=True)
        ]
        options = self.query_one(OptionList)
        chosen = options.highlighted or 0
        options.set_options(
            [styled((first.label, STRONG)) + "\n" + styled(first.hint), None, *prompts]
        ).highlighted = chosen
        self._fill_week(latest["water_id"] if latest else None, days)
        self._fill_safety(days)
        self._unread = {"species", "review"}
        self._read("species", partial(_species, shell.path, latest))

    def _read(self, name: str, work: Callable[[], object]) -> None:
        """In a thread, which must be given the language."""
        self.run_worker(speaking(language())(work), name, thread=True, exclusive=True, exit_on_error=False)

    def _fill_week(self, water_id: int | None, days: Days) -> None:
        self._visits: list[Visit] = week_against_plan(self.store, water_id, date.today()) if water_id else []
        fished, wanted = (sum(getattr(visit, name) for visit in self._visits) for name in ("sets", "planned"))
        key = "home.week-of-plan" if wanted else "home.week"
        self.say_in("week-heading", say(key, n=fished, planned=wanted))
        table = self.query_one("#week", DataTable).clear(columns=True)
        table.add_columns(
            *(cell(say(key)) for key in ("label.station", "label.sets", "label.fish", "home.last"))
        )
        for visit in self._visits:
            count = (
                say("home.of", n=visit.sets, planned=visit.planned)
                if visit.planned
                else str(visit.sets or "–")
            )
            due = visit.sets < visit.planned
            table.add_row(
                cell(visit.station["name"], widest=18),
                cell("! " * due + count, True, "bold" * due),
                cell(say("tell.number", n=visit.fish) if visit.sets else "", True),
                cell(days.written((visit.last or {}).get("date"))),
            )

    def _fill_safety(self, days: Days) -> None:
        path, never = self.shell.path, say("home.never")
        backup = next((backups.day_of(found) for found in reversed(backups.backups_of(path))), None)
        when = {"sync": preferences.of_file(path, "synced"), "backup": backup}
        text = say("home.safety", **{name: days.written(day) or never for name, day in when.items()})
        self.query_one("#safety", Static).update(clickable(styled((text, QUIET)), "sync"))

    @guarded
    def on_worker_state_changed(self, event: Worker.StateChanged) -> None:
        worker = event.worker
        if event.state is not WorkerState.SUCCESS or worker.is_cancelled:
            return
        self._unread.discard(worker.name)
        if worker.name == "species":
            self._show_species(worker.result)
            self._read("review", partial(_waiting, self.shell.path))
        elif worker.result is not None:
            text = say("home.waiting", n=worker.result) if worker.result else say("account.nothing-to-review")
            self.query_one("#review", Static).update(
                clickable(styled((text, ALERT if worker.result else "")), "review")
            )

    def _show_species(self, glance: "Glance | None") -> None:
        table = self.query_one("#species", DataTable).clear(columns=True)
        if glance:
            self.say_in("catch-heading", glance.heading)
            table.add_columns(*(cell(header, n == 1) for n, header in enumerate(glance.headers)))
            widest = max(self.size.width - 58, 16)
            table.add_rows(
                [cell(text, n == 1, widest=widest) for n, text in enumerate(row)] for row in glance.rows
            )

    def on_screen_suspend(self) -> None:
        """Reading a large file must not slow the fish line."""
        if getattr(self, "_unread", None):
            self.workers.cancel_node(self)
            self._filled_at = None

    @guarded
    def on_screen_resume(self) -> None:
        if self.is_active:
            self._fill_safety(Days(self.store))

    def action_task(self, n: int) -> None:
        self._items[n].action()

    @guarded
    def on_option_list_option_selected(self, event: OptionList.OptionSelected) -> None:
        self.action_task(event.option_index)

    @guarded
    def on_data_table_row_selected(self, event: DataTable.RowSelected) -> None:
        visit = self._visits[event.cursor_row]
        sets.enter_or_start(self.shell, visit.station, visit.set_ids, date.today())

    @guarded
    def on_click(self, event: events.Click) -> None:
        if name := event.style.meta.get("key"):
            task(self.shell, name)()

    def _summarise(self) -> None:
        from fieldkit.present.records_in_words import summary_lines
        from fieldkit.store.summary import summarise

        def work(progress: object) -> str:
            with Store.open(path) as store:
                return "\n".join(summary_lines(summarise(store), 70))

        path, title = self.shell.path, say("home.contents")
        self.shell.show(Working(title, work, lambda text: self.shell.show(Notice(title, text))))


def _stoppable(path: Path) -> Store:
    store, worker = Store.open(path), get_current_worker()
    store.stop_when(lambda: worker.is_cancelled)
    return store


def _species(path: Path, latest: Record | None) -> "Glance | None":
    from fieldkit.present.species_at_a_glance import glance

    with suppress(FieldkitError), _stoppable(path) as store:
        return glance(store, latest["water"], int(latest["date"][:4])) if latest else None
    return None


def _waiting(path: Path) -> int | None:
    with suppress(FieldkitError), _stoppable(path) as store, store.reading():
        return len(open_conflicts(store)) + len(review.findings(store))
    return None
