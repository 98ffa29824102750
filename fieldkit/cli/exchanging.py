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
from fieldkit.errors import FieldkitError
from fieldkit.present.options import OPTIONS


@click.command("import")
@database
@click.argument("tables", nargs=-1, required=True, type=PATH, metavar="TABLE...")
@click.option("--dry-run", is_flag=True, help="Show how the tables would be read, and change nothing.")
@click.option("--add", is_flag=True, help="The table holds further fish of sets that were imported before.")
@click.option("--replace", is_flag=True, help="The table corrects one that was imported before.")
@reading
@click.option("--save-mapping", type=PATH, help="Save the reading options in this file, for --mapping.")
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
    """Bring in CSV files or workbooks, making DB if need be. It is all or nothing.

    A TABLE may also be a Darwin Core archive, or an export of KoboToolbox or ODK with its repeats.
    """
    from fieldkit.present.accounts import import_data, import_lines, inquiry_lines
    from fieldkit.tables.loading import import_files
    from fieldkit.tables.versioning import Mode
    from fieldkit.wording import as_typed, quoted

    if add and replace:
        raise click.UsageError("Give --add or --replace, not both.")
    options = take_read_options(given)
    mode: Mode = "add" if add else "replace" if replace else None
    try:
        with progress_bar() as progress:
            result = import_files(db, tables, options, mode, given["skip_bad"], dry_run, progress)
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
    help="Unless given, by the name of OUT.",
)
@click.option("--force", is_flag=True, help="Write over a file that is not an earlier export.")
@click.option(
    "--licence",
    metavar="NAME",
    help="For a Darwin Core archive: CC0, CC-BY, CC-BY-NC or your own words. Without it, none is granted.",
)
@with_options([OPTIONS["width"]])
@choosing
@json_flag
def export(db: Path, out: Path, form: str | None, as_json: bool, **given: Any) -> None:
    """Take the data out.

    OUT.xlsx, or a folder of CSV files, holds everything and imports back. OUT.csv is one flat table of the
    catch. OUT.zip is a Darwin Core archive. The formats tropfishr and lbspr are length-frequency tables.
    """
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
        [f"Wrote {out}.", *warning_lines(warnings, width())],
    )


@click.command()
@database
@click.argument("others", nargs=-1, required=True, type=PATH, metavar="OTHER...")
@click.option("--pull", is_flag=True, help="Change only DB.")
@click.option("--dry-run", is_flag=True, help="Say what would come in, and change nothing.")
@click.option(
    "--yes", "-y", is_flag=True, help="Also merge files in a folder that are about wholly other waters."
)
@json_flag
def sync(db: Path, others: tuple[Path, ...], pull: bool, dry_run: bool, yes: bool, as_json: bool) -> None:
    """Merge with other files, or with all those in a folder such as a USB stick. Every file ends with everything."""
    from fieldkit.present.merging import sync_data, sync_lines
    from fieldkit.store.sync import Unfinished
    from fieldkit.store.sync import sync as merge

    def ask(path: Path, waters: list[str]) -> bool:
        question = f"{path} is about other waters ({', '.join(waters)}). Merge it?"
        return yes or (sys.stdin.isatty() and not as_json and click.confirm(question, err=True))

    try:
        with progress_bar() as progress:
            synced = merge(db, others, pull, dry_run, ask, progress)
    except Unfinished as error:
        report(sync_data(error.synced), as_json, sync_lines(error.synced, db, width()))
        raise
    report(sync_data(synced), as_json, sync_lines(synced, db, width()))


@click.command()
@database
@json_flag
def conflicts(db: Path, as_json: bool) -> None:
    """List the fields that were changed differently in two files. `edit` settles one."""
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
    """Check that the file is sound, and list the records that need a look."""
    from fieldkit.assessment.audit import audit
    from fieldkit.present.merging import finding_lines
    from fieldkit.store import Store

    with Store.open(db) as store, progress_bar() as progress:
        found = audit(store, progress)
    report(found, as_json, finding_lines(found.findings, found.conflicts, db, width()))


@click.command()
@database
@click.argument("out", type=PATH, required=False)
@click.option("--list", "listing", is_flag=True, help="List the backups beside DB, oldest first.")
@click.option(
    "--restore", type=PATH, metavar="BACKUP", help="Go back to this backup. The present file is set aside."
)
@json_flag
def backup(db: Path, out: Path | None, listing: bool, restore: Path | None, as_json: bool) -> None:
    """Make a verified copy, beside DB or at OUT."""
    from fieldkit.present.merging import same_disk_sentence
    from fieldkit.store import backups, disks, recovery

    if bool(out) + listing + bool(restore) > 1:
        raise click.UsageError("Give only one of OUT, --list and --restore.")
    if listing:
        found = [
            str(path)
            for path in [*sorted(backups.folder_of(db).glob("set-aside-*.db")), *backups.backups_of(db)]
        ]
        report({"backups": found}, as_json, found or [f"{db} has no backups."])
    elif restore:
        aside = recovery.go_back_to(db, restore)
        kept = [f"The file that was there is now {aside}."] if aside else []
        report(
            {"path": str(db), "set_aside": aside and str(aside)},
            as_json,
            [f"{db} is now as in {restore}.", *kept],
        )
    else:
        made = recovery.back_up_by_hand(db, out)
        same_disk = disks.same_disk(made, db)
        note = [same_disk_sentence("It", db)] if out and same_disk else []
        report({"path": str(made), "same_disk": same_disk}, as_json, [f"Wrote and verified {made}.", *note])


@click.command()
@click.option(
    "-o", "--out", type=PATH, default="published.csv", show_default=True, help="The table to write."
)
def published(out: Path) -> None:
    """Write the values that four lake studies compare, with their citations, as a table to import."""
    from fieldkit.tables.published import copy_published

    copy_published(out)
    click.echo(f"Wrote {out}. Keep the rows that suit your water, add your own, and import it.")
    click.echo("Once imported, they also serve `fieldkit assess` as priors on L∞, K and M.")


COMMANDS = [import_tables, published, export, sync, conflicts, check, backup]
