"""Syncing with a USB stick, and backups."""

from collections.abc import Iterable
from functools import partial
from pathlib import Path

from textual.widget import Widget
from textual.widgets import OptionList

from fieldkit import preferences
from fieldkit.present.layout import paragraph
from fieldkit.present.merging import same_disk_sentence, sync_lines
from fieldkit.progress import Progress
from fieldkit.store import Store, backups, disks, recovery
from fieldkit.store.sync import Synced, Unfinished, sync
from fieldkit.tui.days import Days
from fieldkit.tui.dialogs import Notice, Working, confirm
from fieldkit.tui.page import Offer, Page, button, guarded
from fieldkit.tui.picker import Picker, drives
from fieldkit.tui.shell import Shell
from fieldkit.tui.tasks import task
from fieldkit.tui.text import QUIET, styled, words
from fieldkit.wording import joined, say

_LOOK_EVERY_SECONDS, _WIDTH = 2, 70


def show_sync(shell: Shell) -> None:
    shell.show(Sync())


def sync_with(
    shell: Shell, other: Path, pull: bool = False, dry_run: bool = False, strangers: bool = False
) -> None:
    path = shell.path

    def work(progress: Progress) -> Synced:
        try:
            return sync(path, [other], pull, dry_run, lambda file, waters: strangers, progress)
        except Unfinished as error:
            return error.synced

    def done(synced: Synced) -> None:
        ways: list[Offer] = []
        if (synced.conflicts or synced.findings) and not dry_run:
            ways.append(("r", say("task.review"), task(shell, "review")))
        if any(skipped.code == "other-waters" for skipped in synced.skipped):
            ways.append(("y", say("do.merge-others"), partial(sync_with, shell, other, pull, dry_run, True)))
        failures = [line for text in synced.undelivered for line in [*paragraph(text, _WIDTH, "! "), ""]]
        text = "\n".join([*failures, *sync_lines(synced, path.name, _WIDTH)])
        shell.show(Notice(Unfinished.title if failures else say("do.sync"), text, ways, bool(failures)))

    shell.show(Working(say("do.sync"), work, done))


class Sync(Page):
    topic = "sync"
    BINDINGS = [
        button("s", "sync(False, False)", "do.sync"),
        button("i", "sync(True, False)", "do.pull"),
        button("p", "sync(False, True)", "do.preview"),
        button("b", "back_up", "do.back-up"),
        button("c", "copy", "do.copy-to"),
        button("r", "other_backup", "do.other-backup"),
    ]

    def __init__(self) -> None:
        super().__init__()
        self._sticks: list[Path] | None = None

    def body(self) -> Iterable[Widget]:
        self._sticks = None
        yield words(say("tell.sync"))
        yield words(say("tell.sticks"), "heading")
        yield OptionList(id="sticks", compact=True)
        yield words(say("tell.backups"), "heading")
        yield OptionList(id="backups", compact=True)

    def on_mount(self) -> None:
        self.set_interval(_LOOK_EVERY_SECONDS, self._find_sticks)

    def fill(self) -> None:
        self._find_sticks()
        self._backups, days = backups.backups_of(self.shell.path)[::-1], Days(self.store)
        self.query_one("#backups", OptionList).set_options(
            styled(days.written(backups.day_of(one)), (f"  {one.name}", QUIET)) for one in self._backups
        )

    def _find_sticks(self) -> None:
        recalled = preferences.recall().get("stick")
        last = [Path(recalled)] if isinstance(recalled, str) and Path(recalled).is_dir() else []
        found = list(dict.fromkeys([*last, *drives()]))
        if found != self._sticks and self.query("#sticks"):
            self._sticks, used = found, "  " + say("tell.last-used")
            prompts = [styled(str(one), (used * (one in last), QUIET)) for one in found]
            self.query_one("#sticks", OptionList).set_options(
                [*prompts, styled(say("do.other-place"))]
            ).highlighted = 0

    @guarded
    def on_option_list_option_selected(self, event: OptionList.OptionSelected) -> None:
        if event.option_list.id == "sticks":
            self.action_sync(False, False)
        else:
            self._confirm_going_back(self._backups[event.option_index])

    def action_sync(self, pull: bool, dry_run: bool) -> None:
        n, sticks = self.query_one("#sticks", OptionList).highlighted or 0, self._sticks or []
        merge = partial(sync_with, self.shell, pull=pull, dry_run=dry_run)
        if n < len(sticks):
            merge(sticks[n])
        else:
            self.shell.show(Picker(say("screen.choose-stick"), merge, {".db"}, folders=True))

    def action_back_up(self, folder: Path | None = None) -> None:
        path, title = self.shell.path, say("do.back-up")

        def done(made: Path) -> None:
            near = (
                same_disk_sentence(made.name, path.name) if folder and disks.same_disk(made, path) else None
            )
            self.refill()
            self.shell.show(Notice(title, joined([say("tell.backed-up", path=made), near], "lines")))

        self.shell.show(Working(title, lambda progress: recovery.back_up_by_hand(path, folder), done))

    def action_copy(self) -> None:
        self.shell.show(Picker(say("do.copy-to"), self.action_back_up, (), folders=True))

    def action_other_backup(self) -> None:
        self.shell.show(Picker(say("do.other-backup"), self._confirm_going_back, {".db"}))

    def _confirm_going_back(self, backup: Path) -> None:
        asking = say("ask.go-back", name=backup.name)
        confirm(self.shell, say("screen.go-back"), asking, partial(self._go_back, backup))

    def _go_back(self, backup: Path) -> None:
        shell, path = self.shell, self.shell.path
        shell.use(None)
        try:
            aside = recovery.go_back_to(path, backup)
        finally:
            shell.use(Store.open(path))
        text = say("tell.gone-back", name=backup.name, aside=aside)
        shell.show(Notice(say("screen.go-back"), text))
