"""Settling conflicts, and repairing what `check` finds."""

from collections.abc import Callable
from functools import partial

from fieldkit.assessment.audit import Audit, audit
from fieldkit.present.accounts import shown, who_and_when
from fieldkit.progress import Progress
from fieldkit.records.kinds import parse_id
from fieldkit.store import Store, answers, conflicts, entry, writes
from fieldkit.store.review import ANSWERABLE, Finding
from fieldkit.tui import sets
from fieldkit.tui.browse import show_history
from fieldkit.tui.menu import Item, Menu
from fieldkit.tui.record_forms import edit_form
from fieldkit.tui.shell import Shell
from fieldkit.tui.working import Working

_KINDS_OF_FINDING = (
    {"duplicate-set": "Twice?", "under-deleted": "Deleted", "joined-values": "Joined"}
    | dict.fromkeys(("same-fish", "read-twice", "two-places"), "Twice?")
    | {"both-deleted": "Deleted"}
)


def show_review(shell: Shell) -> None:
    path = shell.path

    def work(progress: Progress) -> Audit:
        with Store.open(path) as store:
            return audit(store, progress)

    shell.show(Working("Review", work, lambda found: shell.show(Review(found.findings))))


class Review(Menu):
    help = (
        "A conflict is a field that two laptops changed differently; settling it here settles it "
        "everywhere at the next "
        "sync. The other entries are doubtful records. Nothing is repaired until you choose how."
    )

    def __init__(self, findings: list[Finding]) -> None:
        super().__init__("Review")
        self._findings = findings
        self._opened: tuple[Finding, object] | None = None

    def _state(self, finding: Finding) -> object:
        """Changes when one of the finding's records is edited."""
        return [conflicts.history(self.store, *parse_id(record_id)) for record_id in finding.ids[:2]]

    def shown(self) -> None:
        if self._opened and self._state(self._opened[0]) != self._opened[1]:
            self._findings.remove(self._opened[0])
            self._opened = None
        disputed = conflicts.conflicts(self.store)
        self.items = [
            Item(f"Conflict: {one.record}", partial(self._settle, one), one.field) for one in disputed
        ]
        for finding in self._findings:
            sort = _KINDS_OF_FINDING.get(finding.code, finding.code.capitalize())
            self.items.append(
                Item(f"{sort}: {finding.record}", partial(self._repair, finding), finding.message)
            )
        self.intro = (
            f"The file is sound. Conflicts: {len(disputed):,}. Doubtful records: {len(self._findings):,}."
        )
        self.items = self.items or [Item("Nothing needs a look", self.shell.back)]
        self.position = min(self.position, len(self.items) - 1)

    def _choice(self, label: str, action: Callable[..., object], *arguments: object, hint: str = "") -> Item:
        def act() -> None:
            action(*arguments)
            if self.shell.page is self:
                self.shown()

        return Item(label, act, hint)

    def _settle(self, conflict: conflicts.Conflict) -> None:
        store, record = self.store, parse_id(conflict.id)
        items = [
            self._choice(
                f"Keep {shown(side.new) or '(blank)'}",
                conflicts.settle,
                store,
                conflict,
                n,
                hint=who_and_when(side),
            )
            for n, side in enumerate(conflict.edits)
        ]
        items += [
            self._choice("Type another value", edit_form, self.shell, *record),
            self._choice("See its history", show_history, self.shell, *record),
        ]
        self.shell.show(
            Menu(
                "Conflict",
                items,
                f"{conflict.record}\nWhich is the right value of “{conflict.field}”?",
                once=True,
            )
        )

    def _answers(self, finding: Finding) -> list[Item]:
        def answer(first: str, second: str, same: bool) -> None:
            answers.settle(self.store, first, second, same)
            self._findings.remove(finding)
            self._opened = None

        first, second = finding.ids[:2]
        items = [self._choice("They are the same fish", answer, first, second, True)]
        if finding.code in ("two-places", "read-twice"):
            items.append(self._choice("The same fish, and the other is right", answer, second, first, True))
        return [*items, self._choice("They are different fish", answer, first, second, False)]

    def _repair(self, finding: Finding) -> None:
        store, shell, choice = self.store, self.shell, self._choice
        self._opened = (finding, self._state(finding))
        kind, row_id = parse_id(finding.ids[0])
        if finding.code == "duplicate-set":
            ids = [parse_id(record_id)[1] for record_id in finding.ids]
            sizes = [f"{n} fish" for n in entry.catch_sizes(store, ids).values()]
            items = [choice("Join them: two parts of one set", writes.join, store, kind, ids[1], ids[0])]
            for name, own, size in zip(("first", "second"), ids, sizes, strict=True):
                items += [
                    choice(f"Look at the {name}", sets.enter_fish, shell, own, hint=size),
                    choice(f"Delete the {name}", writes.delete, store, kind, own, hint=size),
                ]
            items.append(choice("Label the second: two real sets", edit_form, shell, kind, ids[1]))
            items += self._answers(finding)
        elif finding.code in ANSWERABLE:
            items = self._answers(finding)
        elif finding.code == "under-deleted":
            items = [
                choice("Restore it, with that work", writes.restore, store, kind, row_id),
                choice("Let it all go", writes.delete, store, kind, row_id),
            ]
        else:
            items = [choice("Correct it", edit_form, shell, kind, row_id)]
            if finding.code == "tag":
                items.append(
                    choice("Correct the earlier capture", edit_form, shell, *parse_id(finding.ids[1]))
                )
            if "confirmed" in kind.fields and finding.code != "impossible":
                items.append(choice("It is right", writes.edit, store, kind, row_id, {"confirmed": 1}))
            items.append(choice("Delete it", writes.delete, store, kind, row_id))
        items.append(choice("See its history", show_history, shell, kind, row_id))
        shell.show(Menu("Doubtful record", items, f"{finding.record}\n{finding.message}", once=True))
