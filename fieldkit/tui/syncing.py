"""Syncing with a USB stick, and backups."""

from functools import partial
from pathlib import Path

from fieldkit import preferences
from fieldkit.present.layout import paragraph
from fieldkit.present.merging import sync_lines
from fieldkit.progress import Progress
from fieldkit.store import Store, backups, recovery
from fieldkit.store.sync import Synced, Unfinished, sync
from fieldkit.tui.menu import Item, Menu
from fieldkit.tui.picker import Picker
from fieldkit.tui.reader import Reader
from fieldkit.tui.review import show_review
from fieldkit.tui.shell import Shell
from fieldkit.tui.working import Working


def choose_sync(shell: Shell) -> None:
    path = shell.path
    last = Path(str(preferences.recall().get("stick", "")))

    def pick(pull: bool = False, dry_run: bool = False) -> None:
        def chosen(other: Path) -> None:
            preferences.remember(stick=str(other if other.is_dir() else other.parent))
            _sync(shell, pull, dry_run, False, other)

        shell.show(
            Picker(
                "Choose the stick's folder, or one file",
                chosen,
                {".db"},
                last if last.is_dir() else None,
                folders=True,
            )
        )

    def back_up() -> None:
        done = lambda made: shell.show(Reader.of_text("Backup", f"Wrote and verified {made}."))  # noqa: E731
        shell.show(Working("Backing up", lambda progress: recovery.back_up_by_hand(path), done))

    items = [
        Item("Sync", pick, "every file ends with everything"),
        Item("Pull only", partial(pick, pull=True), "change only this file"),
        Item("Preview", partial(pick, dry_run=True), "say what would come in"),
        Item("Back up now", back_up, "a verified copy beside the file"),
        Item("Go back to a backup", partial(_choose_backup, shell)),
    ]
    shell.show(
        Menu(
            "Sync and backups",
            items,
            "Plug in the stick, sync, and wait for the account before you pull it out.",
        )
    )


def pull_from(shell: Shell, other: Path) -> None:
    _sync(shell, True, False, False, other)


def _sync(shell: Shell, pull: bool, dry_run: bool, strangers: bool, other: Path) -> None:
    path = shell.path

    def work(progress: Progress) -> Synced:
        try:
            return sync(path, [other], pull, dry_run, lambda file, waters: strangers, progress)
        except Unfinished as error:
            return error.synced

    def done(synced: Synced) -> None:
        actions = (
            {"r": ("review", partial(show_review, shell))}
            if (synced.conflicts or synced.findings) and not dry_run
            else {}
        )
        if any(skipped.code == "other-waters" for skipped in synced.skipped):
            actions["y"] = ("merge the other waters too", partial(_sync, shell, pull, dry_run, True, other))

        def lines(width: int) -> list[str]:
            failures = [line for text in synced.undelivered for line in ["", *paragraph(text, width, "! ")]]
            return [*failures, "", *sync_lines(synced, path.name, width)]

        failed = bool(synced.undelivered)
        shell.show(Reader(Unfinished.title if failed else "Sync", lines, actions, alert=failed))

    shell.show(Working("Syncing", work, done))


def _choose_backup(shell: Shell) -> None:
    path = shell.path

    def go_back(backup: Path) -> None:
        shell.use(None)
        try:
            aside = recovery.go_back_to(path, backup)
        finally:
            shell.use(Store.open(path))
        shell.show(
            Reader.of_text(
                "Backup restored",
                f"The file is now as in {backup.name}.\nThe one that was there is kept as {aside}.",
            )
        )

    def confirm(backup: Path) -> None:
        items = [Item("No", lambda: None), Item("Yes, go back", partial(go_back, backup))]
        shell.show(
            Menu(
                "Go back",
                items,
                f"Go back to {backup.name}? The present file is set aside, not lost.",
                once=True,
            )
        )

    items = [Item(backup.stem[7:], partial(confirm, backup)) for backup in reversed(backups.backups_of(path))]
    shell.show(
        Menu("Backups, newest first", items, once=True)
        if items
        else Reader.of_text("Backups", "This file has no backups yet.")
    )
