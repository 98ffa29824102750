"""Review: both sides of each conflict or doubt, and settling it in one step."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

from textual import events
from textual.containers import VerticalScroll
from textual.widget import Widget
from textual.widgets import DataTable, OptionList

from fieldkit.assessment.audit import Audit, audit
from fieldkit.present.records_in_words import shown, who_and_when
from fieldkit.progress import Progress
from fieldkit.records import kinds
from fieldkit.records.kinds import parse_id
from fieldkit.store import Store, answers, conflicts, listing, review, writes
from fieldkit.store.conflicts import Conflict
from fieldkit.store.review import ANSWERABLE, Finding
from fieldkit.tui import sets
from fieldkit.tui.days import Days
from fieldkit.tui.dialogs import Item, Working
from fieldkit.tui.page import ButtonRows, Offer, Page
from fieldkit.tui.record_actions import show_history
from fieldkit.tui.record_forms import edit_form, label_of
from fieldkit.tui.record_table import field_of, text_of
from fieldkit.tui.shell import Shell
from fieldkit.tui.table import Rows
from fieldkit.tui.text import STRONG, cell, fitted, styled, words
from fieldkit.wording import choice, decimal, say

MOST_LISTED = 500


def show_review(shell: Shell) -> None:
    path = shell.path

    def work(progress: Progress) -> Audit:
        with Store.open(path) as store:
            return audit(store, progress)

    shell.show(Working(say("task.review"), work, lambda found: shell.show(Review(found.findings))))


class Review(Page):
    topic = "review"

    def __init__(self, findings: list[Finding]) -> None:
        super().__init__()
        self._findings, self._waiting = findings, list[Conflict | Finding]()
        self._opened: tuple[Finding, object] | None = None

    def body(self) -> Iterable[Widget]:
        yield words("", "quiet", "count")
        yield OptionList(id="waiting", compact=True)
        yield VerticalScroll(words("", id="question"), Rows(show_cursor=False, classes="sides"), id="sides")

    def _state(self, finding: Finding) -> object:
        """Changes when one of the finding's records is edited."""
        return [conflicts.history(self.store, *parse_id(record_id)) for record_id in finding.ids[:2]]

    def fill(self) -> None:
        if self._opened and self._state(self._opened[0]) != self._opened[1]:
            self._settled(self._opened[0])
        disputed, options = conflicts.conflicts(self.store), self.query_one(OptionList)
        self._waiting = [*disputed[:MOST_LISTED], *self._findings[:MOST_LISTED]]
        counts = say("settle.counts", conflicts=len(disputed), doubts=len(self._findings))
        self.say_in(
            "count", counts if self._waiting else f"{say('review.sound')} {say('account.nothing-to-review')}"
        )
        position = options.highlighted or 0
        options.set_options(
            styled((fitted(say(f"doubt.{getattr(one, 'code', 'conflict')}"), 13), STRONG), one.record)
            for one in self._waiting
        )
        options.highlighted = min(position, len(self._waiting) - 1) if self._waiting else None
        self._show_sides()

    def _settled(self, finding: Finding) -> None:
        """An answer may also close other findings about twins, so those are looked for again."""
        self._findings, self._opened = [one for one in self._findings if one is not finding], None
        if finding.code in ANSWERABLE:
            fresh = [one for one in review.findings(self.store) if one.code in ANSWERABLE]
            self._findings = fresh + [one for one in self._findings if one.code not in ANSWERABLE]

    @property
    def _current(self) -> Conflict | Finding | None:
        n = next(iter(self.query(OptionList)), None)
        return (
            self._waiting[n.highlighted]
            if n and n.highlighted is not None and n.highlighted < len(self._waiting)
            else None
        )

    def on_option_list_option_highlighted(self) -> None:
        self.shell.attempt(self._show_sides)
        self.query_one(ButtonRows).refresh(recompose=True)

    def _show_sides(self) -> None:
        one, table = self._current, self.query_one(DataTable).clear(columns=True)
        if isinstance(one, Conflict):
            field = field_of(parse_id(one.id)[0], one.field)
            self.say_in(
                "question",
                say("settle.which", record=one.record, field=label_of(field) if field else one.field),
            )
            table.add_columns(" ", cell(say("settle.value")), cell(say("settle.by")))
            table.add_rows(
                [str(n), cell(_value(side.new)), cell(who_and_when(side))]
                for n, side in enumerate(one.edits, 1)
            )
            return
        self.say_in("question", f"{one.record}\n{one.message}" if one else "")
        if one and len(one.ids) > 1:
            sides = [self._side(*parse_id(record_id)) for record_id in one.ids[:2]]
            table.add_columns(" ", cell(say("settle.first")), cell(say("settle.second")))
            widest = (self.size.width - 22) // 2
            for key in ("what", "who", "holds", "sizes"):
                if any(side.get(key) for side in sides):
                    table.add_row(
                        cell(say(f"side.{key}")),
                        *(cell(side.get(key) or "", widest=widest) for side in sides),
                    )

    def _side(self, kind: kinds.Kind, row_id: int) -> dict[str, str]:
        store, row = self.store, self.store.get(kind, row_id)
        found = {"what": listing.Describer(store).title(kind, row)}
        if kind is kinds.SET:
            catch = [one for _, one in listing.catch_of(store, row_id)]
            lengths = " ".join(decimal(shown(one["length_cm"])) for one in catch[:20] if one.get("length_cm"))
            return found | {
                "who": row["recorder"],
                "holds": say("count.fish", n=round(sum(one.get("count") or 1 for one in catch))),
                "sizes": lengths,
            }
        if kind is kinds.IMPORT:
            return found | {
                "who": row["who"],
                "holds": f"{say('count.rows', n=row['rows'] or 0)}, {text_of(kind, 'at', row['at'], Days(store))}",
            }
        return found | {"who": store.get(kinds.SET, row["set_id"])["recorder"] if "set_id" in row else ""}

    def offers(self) -> list[Offer]:
        one = self._current
        items = (
            []
            if one is None
            else self._sides_to_keep(one)
            if isinstance(one, Conflict)
            else self._repairs(one)
        )
        return [
            (str(n), item.label, partial(self._take, one, item.action)) for n, item in enumerate(items[:9], 1)
        ]

    def on_key(self, event: events.Key) -> None:
        for key, _, action in self.offers() if event.key.isdecimal() else ():
            if key == event.key:
                self.shell.attempt(action)

    def _take(self, one: Conflict | Finding | None, action: Callable[[], object]) -> None:
        self._opened = (one, self._state(one)) if isinstance(one, Finding) else None
        if isinstance(action(), answers.Settled) and isinstance(one, Finding):
            self._settled(one)
        if self.is_active:
            self.refill()

    def _sides_to_keep(self, conflict: Conflict) -> list[Item]:
        record = parse_id(conflict.id)
        keep = [
            Item(
                say("settle.keep", value=fitted(_value(side.new), 24).rstrip()),
                partial(conflicts.settle, self.store, conflict, n),
            )
            for n, side in enumerate(conflict.edits)
        ]
        other = Item(say("settle.other"), partial(edit_form, self.shell, *record))
        return [*keep, other, Item(say("do.history"), partial(show_history, self.shell, *record))]

    def _repairs(self, finding: Finding) -> list[Item]:
        store, shell, (kind, row_id), ids = self.store, self.shell, parse_id(finding.ids[0]), finding.ids
        ways: list[tuple[Any, ...]]
        if finding.code in ANSWERABLE:
            ways = [
                ("settle.same", answers.settle, store, ids[0], ids[1], True),
                ("settle.different", answers.settle, store, ids[0], ids[1], False),
            ]
            if finding.code in ("two-places", "read-twice"):
                ways.append(("settle.same-other", answers.settle, store, ids[1], ids[0], True))
            if finding.code == "duplicate-set":
                other = parse_id(ids[1])[1]
                ways += [
                    ("settle.join", writes.join, store, kind, other, row_id),
                    ("settle.see-first", sets.enter_fish, shell, row_id),
                    ("settle.see-second", sets.enter_fish, shell, other),
                ]
        elif finding.code == "under-deleted":
            ways = [
                ("settle.restore", writes.restore, store, kind, row_id),
                ("settle.let-go", writes.delete, store, kind, row_id),
            ]
        else:
            ways = [("settle.correct", edit_form, shell, kind, row_id)]
            if "confirmed" in kind.fields and finding.code != "impossible":
                ways.append(("settle.right", writes.edit, store, kind, row_id, {"confirmed": 1}))
            if finding.code == "tag":
                ways.append(("settle.correct-earlier", edit_form, shell, *parse_id(ids[1])))
            ways.append(("do.delete", writes.delete, store, kind, row_id))
        ways.append(("do.history", show_history, shell, kind, row_id))
        return [Item(say(key), partial(action, *given)) for key, action, *given in ways]


def _value(value: object) -> str:
    return decimal(shown(value)) if isinstance(value, float) else choice(shown(value)) or say("review.blank")
