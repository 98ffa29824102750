"""Weeks against stations, so that the gaps in a season show."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date, timedelta

from textual.widget import Widget
from textual.widgets import DataTable

from fieldkit.errors import DataError
from fieldkit.records import kinds
from fieldkit.records.fields import Record
from fieldkit.store import entry, listing, names
from fieldkit.store.plan import monday_of
from fieldkit.tui import sets
from fieldkit.tui.days import Days
from fieldkit.tui.page import Page, button, guarded
from fieldkit.tui.shell import Shell
from fieldkit.tui.table import Rows
from fieldkit.tui.text import cell, words
from fieldkit.wording import say

WEEKS = 26
_MOST_STATIONS = 60


def show_season(shell: Shell) -> None:
    assert shell.store
    latest = entry.latest_set(shell.store, purpose="survey")
    if latest is None:
        raise DataError(say("error.no-survey-sets"))
    last, today = monday_of(date.fromisoformat(latest["date"])), monday_of(date.today())
    shell.show(Season(today if timedelta(0) < today - last < timedelta(weeks=13) else last))


class Season(Page):
    topic = "season"
    BINDINGS = [
        button("enter", "open", "do.open-or-fill"),
        button("b", "turn(-1)", "do.earlier"),
        button("n", "turn(1)", "do.later"),
    ]

    def __init__(self, last_week: date) -> None:
        super().__init__()
        self._last = last_week

    def body(self) -> Iterable[Widget]:
        yield Rows(fixed_columns=1, classes="fill")
        yield words("", "quiet", "gaps")

    def fill(self) -> None:
        store, days = self.store, Days(self.store)
        self._weeks = [self._last - timedelta(weeks=n) for n in range(WEEKS)]
        found = listing.live_sets(
            store,
            {
                "purpose": "survey",
                "since": str(self._weeks[-1]),
                "until": str(self._last + timedelta(days=6)),
            },
        )
        self._sets: dict[tuple[date, int], list[Record]] = defaultdict(list)
        for one in found:
            self._sets[monday_of(date.fromisoformat(one["date"])), one["station_id"]].append(one)
        fished, sizes = (
            {one["station_id"] for one in found},
            entry.catch_sizes(store, [one["id"] for one in found]),
        )
        self._stations = sorted(names.named(store, kinds.STATION), key=lambda one: one["id"] not in fished)[
            :_MOST_STATIONS
        ]
        table = self.query_one(DataTable)
        cursor = table.cursor_coordinate
        table.clear(columns=True).add_columns(
            cell(say("season.week")), *(cell(one["name"], True, widest=14) for one in self._stations)
        )
        for week in self._weeks:
            own = [self._sets.get((week, one["id"]), []) for one in self._stations]
            name = say("season.row", day=days.written(str(week)), week=week.isocalendar().week)
            table.add_row(
                cell(name), *(cell(_in_words(these, sizes), True, "bold" if these else "") for these in own)
            )
        table.move_cursor(row=cursor.row, column=max(cursor.column, 1))
        gaps = sum((week, one["id"]) not in self._sets for week in self._weeks for one in self._stations)
        self.say_in("gaps", say("season.gaps", weeks=WEEKS, n=gaps))

    def action_turn(self, step: int) -> None:
        self._last += timedelta(weeks=step * WEEKS)
        self.refill()

    @guarded
    def on_data_table_cell_selected(self) -> None:
        self.action_open()

    def action_open(self) -> None:
        row, column = self.query_one(DataTable).cursor_coordinate
        week, station = self._weeks[row], self._stations[max(column - 1, 0)]
        last = entry.latest_set(self.store, station["id"], "survey")
        day = week + timedelta(days=date.fromisoformat(last["date"]).weekday() if last else 0)
        sets.enter_or_start(
            self.shell, station, [one["id"] for one in self._sets.get((week, station["id"]), [])], day
        )


def _in_words(found: list[Record], sizes: dict[int, int]) -> str:
    if not found:
        return say("season.gap")
    key = "season.spoiled" if any(one["spoiled"] for one in found) else "season.fish"
    return say(key, fish=sum(sizes[one["id"]] for one in found), n=len(found))
