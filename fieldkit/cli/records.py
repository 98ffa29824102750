"""The commands that show and change records."""

from collections.abc import Callable
from functools import partial
from itertools import islice, takewhile
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from fieldkit.cli.output import print_json, print_lines, progress_bar, report, width
from fieldkit.cli.parameters import choosing, database, json_flag, take_selection
from fieldkit.wording import joined, quoted, say

if TYPE_CHECKING:
    from fieldkit.store.bulk import Changed

_LISTED_AS_TEXT = 500
_search = click.option("--search", default="", help="usage.search")


@click.command()
@database
@choosing
@json_flag
def summary(db: Path, as_json: bool, **given: Any) -> None:
    from fieldkit.present.records_in_words import summary_lines
    from fieldkit.store import Store
    from fieldkit.store.summary import summarise

    with Store.open(db) as store:
        found = summarise(store, take_selection(given))
    report(found, as_json, summary_lines(found, width()))


@click.command("list")
@database
@click.argument("kind")
@choosing
@_search
@click.option("--deleted", is_flag=True, help="usage.deleted")
@click.option(
    "--limit",
    type=click.IntRange(1, 10**9),
    help="usage.limit",
)
@json_flag
def list_records(
    db: Path, kind: str, search: str, deleted: bool, limit: int | None, as_json: bool, **given: Any
) -> None:
    from fieldkit.present.records_in_words import record_lines
    from fieldkit.records.kinds import kind_named
    from fieldkit.store import Store, listing

    wanted, limit = kind_named(kind), limit or (None if as_json else _LISTED_AS_TEXT)
    with Store.open(db) as store, store.reading():
        stored = (
            listing.deleted_rows(store, wanted)
            if deleted
            else listing.stored_rows(store, wanted, take_selection(given), search)
        )
        describe = listing.Describer(store)
        rows = [describe(wanted, row) for row in islice(stored, limit and limit + 1)]
        more, simulated = len(rows) > len(rows[:limit]), store.simulated
    result = {"kind": wanted.plural, "simulated": simulated, "more": more, "rows": rows[:limit]}
    report(result, as_json, record_lines(wanted, rows[:limit], more, simulated, width()))


def _say_done(as_json: bool, record_id: str, words: str, **more: Any) -> None:
    report({"id": record_id, **more}, as_json, [words])


@click.command()
@database
@click.argument("kind")
@click.argument("values", nargs=-1, required=True, metavar="FIELD=VALUE...")
@json_flag
def add(db: Path, kind: str, values: tuple[str, ...], as_json: bool) -> None:
    from fieldkit.api import add_record
    from fieldkit.store import Store
    from fieldkit.tables.options import pairs

    with Store.open(db) if db.exists() else Store.creating(db) as store:
        record_id, warnings = add_record(store, kind, pairs(values, "FIELD=VALUE"))
    _say_done(
        as_json,
        record_id,
        "\n".join([say("done.saved", id=record_id), *(f"! {w.message}" for w in warnings)]),
        warnings=warnings,
    )


_in_set = click.option("--in", "in_set", metavar="SET_ID", help="usage.in")


def _as_one_step(
    db: Path, targets: list[str], given: dict[str, Any], work: Callable[..., "Changed"], as_json: bool
) -> None:
    from fieldkit.api import chosen_records
    from fieldkit.present.records_in_words import step_words
    from fieldkit.store import Store

    in_set, search = given.pop("in_set"), given.pop("search")
    with Store.open(db) as store, progress_bar() as progress, store.writing():
        done = work(
            store, chosen_records(store, targets, take_selection(given), in_set, search), progress=progress
        )
    report(done, as_json, [step_words(done, db)])


def _is_one_record(targets: list[str], given: dict[str, Any]) -> bool:
    return len(targets) == 1 and "-" in targets[0] and not any(given.values())


@click.command()
@database
@click.argument("record_id", metavar="ID...")
@click.argument("values", nargs=-1, required=True, metavar="FIELD=VALUE...")
@choosing
@_in_set
@_search
@json_flag
def edit(db: Path, record_id: str, values: tuple[str, ...], as_json: bool, **given: Any) -> None:
    from fieldkit.api import edit_record
    from fieldkit.store import Store, bulk
    from fieldkit.tables.options import pairs

    targets = [record_id, *takewhile(lambda word: "=" not in word, values[:-1])]
    changes = pairs(values[len(targets) - 1 :], "FIELD=VALUE")
    if not _is_one_record(targets, given):
        _as_one_step(db, targets, given, partial(bulk.change_all, values=changes), as_json)
        return
    with Store.open(db) as store:
        changed, warnings = edit_record(store, record_id, changes)
    words = say("done.changed" if changed else "done.unchanged", fields=", ".join(changed))
    _say_done(
        as_json,
        record_id,
        "\n".join([words, *(f"! {w.message}" for w in warnings)]),
        changed=changed,
        warnings=warnings,
    )


@click.command()
@database
@click.argument("targets", nargs=-1, required=True, metavar="ID...")
@click.option("--to", required=True, metavar="SET_ID", help="usage.to")
@choosing
@_in_set
@_search
@json_flag
def move(db: Path, targets: tuple[str, ...], to: str, as_json: bool, **given: Any) -> None:
    from fieldkit.store import bulk

    _as_one_step(db, list(targets), given, partial(bulk.move_all, set_id=to), as_json)


@click.command()
@database
@click.argument("record_id", metavar="ID")
@click.argument("more_ids", nargs=-1, metavar="[ID]...")
@choosing
@_in_set
@_search
@json_flag
def delete(db: Path, record_id: str, more_ids: tuple[str, ...], as_json: bool, **given: Any) -> None:
    from fieldkit.api import delete_record
    from fieldkit.present.records_in_words import counted
    from fieldkit.store import Store, bulk

    targets = [record_id, *more_ids]
    if not _is_one_record(targets, given):
        _as_one_step(
            db,
            targets,
            given,
            partial(bulk.change_all, values={"deleted": 1}, action="delete"),
            as_json,
        )
        return
    with Store.open(db) as store:
        hidden, warnings = delete_record(store, record_id)
    under = say("done.hidden", what=counted(hidden)) if hidden else None
    verb = say("records.undone" if record_id.startswith(("import", "step")) else "done.deleted")
    back = say("done.bring-back", db=quoted(str(db)), id=record_id)
    words = [
        joined([verb, under, back], "sentences"),
        *(f"! {w.message}" for w in warnings),
    ]
    _say_done(as_json, record_id, "\n".join(words), hidden=hidden, warnings=warnings)


@click.command()
@database
@click.argument("first_id", metavar="ID")
@click.argument("second_id", metavar="OTHER_ID")
@click.option("--same/--different", default=None, help="usage.same")
@json_flag
def settle(db: Path, first_id: str, second_id: str, same: bool | None, as_json: bool) -> None:
    from fieldkit.present.merging import settled_words
    from fieldkit.store import Store, answers

    if same is None:
        raise click.UsageError(say("error.same-or-different"))
    with Store.open(db) as store:
        settled = answers.settle(store, first_id, second_id, same)
    report(settled, as_json, [settled_words(settled, db)])


@click.command()
@database
@click.argument("record_id", metavar="ID")
@json_flag
def restore(db: Path, record_id: str, as_json: bool) -> None:
    from fieldkit.records.kinds import parse_id
    from fieldkit.store import Store, writes

    with Store.open(db) as store:
        writes.restore(store, *parse_id(record_id))
    _say_done(as_json, record_id, say("records.restored"))


@click.command()
@database
@click.argument("record_id", metavar="ID")
@click.argument("into_id", metavar="INTO_ID")
@json_flag
def join(db: Path, record_id: str, into_id: str, as_json: bool) -> None:
    from fieldkit.api import join_records
    from fieldkit.store import Store

    with Store.open(db) as store:
        join_records(store, record_id, into_id)
    _say_done(as_json, into_id, say("done.joined", id=into_id))


@click.command()
@database
@click.argument("record_id", metavar="ID")
@json_flag
def history(db: Path, record_id: str, as_json: bool) -> None:
    from fieldkit.present.records_in_words import history_lines
    from fieldkit.records.kinds import parse_id
    from fieldkit.store import Store, conflicts, listing

    kind, row_id = parse_id(record_id)
    with Store.open(db) as store:
        changes, row = conflicts.history(store, kind, row_id), store.get(kind, row_id)
        describe = listing.Describer(store)
        if as_json:
            print_json(
                {
                    "id": record_id,
                    "deleted": bool(row["deleted"]),
                    "record": describe(kind, row),
                    "edits": changes,
                }
            )
        else:
            print_lines([describe.title(kind, row), *history_lines(changes, width())])
