"""The commands that move data between files."""

import sys
from pathlib import Path
from typing import Any

import click

from fieldkit.cli.output import progress_bar, report, width
from fieldkit.cli.parameters import (
    PATH,
    choosing,
    database,
    json_flag,
    reading,
    take_options,
    take_read_options,
    take_selection,
    with_options,
)
from fieldkit.cli.windows import matching
from fieldkit.errors import FieldkitError
from fieldkit.present.options import OPTIONS
from fieldkit.wording import as_typed, quoted, say


@click.command("import")
@database
@click.argument("tables", nargs=-1, required=True, type=PATH, metavar="TABLE...")
@click.option("--dry-run", is_flag=True, help="usage.dry-run")
@click.option("--add", is_flag=True, help="usage.add")
@click.option("--replace", is_flag=True, help="usage.replace")
@reading
@click.option("--save-mapping", type=PATH, help="usage.save-mapping")
@json_flag
def import_tables(
    db: Path,
    tables: tuple[Path, ...],
    dry_run: bool,
    add: bool,
    replace: bool,
    save_mapping: Path | None,
    as_json: bool,
    **given: Any,
) -> None:
    from fieldkit.present.records_in_words import import_data, import_lines, inquiry_lines
    from fieldkit.tables.loading import import_files
    from fieldkit.tables.versioning import Mode

    if add and replace:
        raise click.UsageError(say("error.add-or-replace"))
    options = take_read_options(given)
    mode: Mode = "add" if add else "replace" if replace else None
    try:
        with progress_bar() as progress:
            result = import_files(db, matching(tables), options, mode, given["skip_bad"], dry_run, progress)
    except FieldkitError as error:
        if not error.inquiry:
            raise
        words = ["fieldkit", "import", *(quoted(str(path)) for path in (db, *tables))]
        words += [as_typed(way) for way in error.inquiry.suggested.ways()]
        words += ["--dry-run"] * dry_run + (
            ["--save-mapping", quoted(str(save_mapping))] if save_mapping else []
        )
        raise type(error)(
            "\n".join([*inquiry_lines(error.inquiry, db, width()), f"  {' '.join(words)}"])
        ) from None
    if save_mapping:
        options.save(save_mapping)
    report(import_data(result), as_json, import_lines(result, db, width()))


@click.command()
@database
@click.argument("out", type=PATH)
@click.option(
    "--format",
    "form",
    type=click.Choice(["xlsx", "csv", "folder", "dwca", "tropfishr", "lbspr"]),
    help="usage.format",
)
@click.option("--force", is_flag=True, help="usage.force")
@click.option(
    "--licence",
    metavar="NAME",
    help="usage.licence",
)
@with_options([OPTIONS["width"]])
@choosing
@json_flag
def export(db: Path, out: Path, form: str | None, as_json: bool, **given: Any) -> None:
    from fieldkit.assessment.exports import export as write
    from fieldkit.present.layout import warning_lines
    from fieldkit.store import Store

    class_width = take_options([OPTIONS["width"]], given).get("width")
    with Store.open(db) as store, progress_bar() as progress:
        warnings = write(
            store, out, form, take_selection(given), class_width, progress, given["force"], given["licence"]
        )
    report(
        {"path": str(out), "warnings": warnings},
        as_json,
        [say("done.wrote", path=out), *warning_lines(warnings, width())],
    )


@click.command()
@database
@click.argument("others", nargs=-1, required=True, type=PATH, metavar="OTHER...")
@click.option("--pull", is_flag=True, help="usage.pull")
@click.option("--dry-run", is_flag=True, help="usage.dry-run-exchanging")
@click.option("--yes", "-y", is_flag=True, help="usage.yes")
@json_flag
def sync(db: Path, others: tuple[Path, ...], pull: bool, dry_run: bool, yes: bool, as_json: bool) -> None:
    from fieldkit.present.merging import sync_data, sync_lines
    from fieldkit.store.sync import Unfinished
    from fieldkit.store.sync import sync as merge

    def ask(path: Path, waters: list[str]) -> bool:
        question = say("done.other-waters", path=path, waters=", ".join(waters))
        return yes or (sys.stdin.isatty() and not as_json and click.confirm(question, err=True))

    try:
        with progress_bar() as progress:
            synced = merge(db, matching(others), pull, dry_run, ask, progress)
    except Unfinished as error:
        report(sync_data(error.synced), as_json, sync_lines(error.synced, db, width()))
        raise
    report(sync_data(synced), as_json, sync_lines(synced, db, width()))


@click.command()
@database
@json_flag
def conflicts(db: Path, as_json: bool) -> None:
    from fieldkit.present.merging import conflict_lines
    from fieldkit.store import Store
    from fieldkit.store.conflicts import conflicts as listed

    with Store.open(db) as store, store.reading():
        found = listed(store)
    report({"conflicts": found}, as_json, conflict_lines(found, db, width()))


@click.command()
@database
@json_flag
def check(db: Path, as_json: bool) -> None:
    from fieldkit.assessment.audit import audit
    from fieldkit.present.merging import finding_lines
    from fieldkit.store import Store

    with Store.open(db) as store, progress_bar() as progress:
        found = audit(store, progress)
    report(found, as_json, finding_lines(found.findings, found.conflicts, db, width()))


@click.command()
@database
@click.argument("out", type=PATH, required=False)
@click.option("--list", "listing", is_flag=True, help="usage.list")
@click.option("--restore", type=PATH, metavar="BACKUP", help="usage.restore")
@json_flag
def backup(db: Path, out: Path | None, listing: bool, restore: Path | None, as_json: bool) -> None:
    from fieldkit.present.merging import same_disk_sentence
    from fieldkit.store import backups, disks, recovery

    if bool(out) + listing + bool(restore) > 1:
        raise click.UsageError(say("error.one-backup-task"))
    if listing:
        found = [
            str(path)
            for path in [*sorted(backups.folder_of(db).glob("set-aside-*.db")), *backups.backups_of(db)]
        ]
        report({"backups": found}, as_json, found or [say("done.no-backups", db=db)])
    elif restore:
        aside = recovery.go_back_to(db, restore)
        kept = [say("done.set-aside", path=aside)] if aside else []
        report(
            {"path": str(db), "set_aside": aside and str(aside)},
            as_json,
            [say("done.gone-back", db=db, path=restore), *kept],
        )
    else:
        made = recovery.back_up_by_hand(db, out)
        same_disk = disks.same_disk(made, db)
        note = [same_disk_sentence(made, db)] if out and same_disk else []
        report(
            {"path": str(made), "same_disk": same_disk}, as_json, [say("tell.backed-up", path=made), *note]
        )


@click.command()
@click.option("-o", "--out", type=PATH, default="published.csv", show_default=True, help="usage.out")
def published(out: Path) -> None:
    from fieldkit.tables.published import copy_published

    copy_published(out)
    click.echo(say("done.wrote", path=out))
    click.echo(say("tell.published"))
