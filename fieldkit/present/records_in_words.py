"""Plain accounts of what a file holds and of what was done to it, for the command line and the TUI."""

from collections import Counter
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from fieldkit.errors import listed
from fieldkit.present.as_data import plain_data
from fieldkit.present.layout import columns, paragraph, warning_lines
from fieldkit.records.fields import Record, Value
from fieldkit.records.kinds import Kind
from fieldkit.records.numbers import plain
from fieldkit.store.conflicts import Change
from fieldkit.store.summary import Summary
from fieldkit.wording import day, figures, joined, quoted, say

if TYPE_CHECKING:
    from fieldkit.store.bulk import Changed
    from fieldkit.tables.importing import Imported
    from fieldkit.tables.inquiry import Inquiry
    from fieldkit.tables.loading import ImportResult

_PROBLEMS_SHOWN = 10


def shown(value: Value) -> str:
    if isinstance(value, list):
        return " ".join(map(shown, value))
    return "" if value is None else plain(value) if isinstance(value, float) else str(value)


def headings(*keys: str) -> list[str]:
    return [say(f"heading.{key}") for key in keys]


def counted(counts: dict[str, int]) -> str:
    """{"sets": 1, "fish": 20} as “1 set and 20 fish”."""
    parts = [say(f"count.{name}", n=n) for name, n in counts.items() if n]
    return joined([joined(parts[:-1], "commas"), *parts[-1:]], "and") or say("count.nothing")


def summary_lines(summary: Summary, width: int) -> Iterator[str]:
    if summary.simulated:
        yield say("account.simulated")
    if not summary.sets:
        yield say("account.no-sets")
        return
    yield say(
        "account.period",
        sets=counted({"sets": summary.sets}),
        first=summary.first_date,
        last=summary.last_date,
    )
    yield say("account.fish", fish=summary.fish, measured=summary.measured)
    yield say("account.tags", tags=summary.tags, recaptures=summary.recaptures, conflicts=summary.conflicts)
    yield (
        say("account.to-review", n=summary.to_review)
        if summary.to_review
        else say("account.nothing-to-review")
    )
    for name, tallies in (
        ("water", summary.waters),
        ("station", summary.stations),
        ("species", summary.species),
    ):
        rows = [
            [
                key,
                figures(f"{t.sets:,}"),
                figures(f"{t.fish:,}"),
                figures(f"{t.measured:,}"),
                figures(f"{t.mean_length_cm:.1f}") if t.mean_length_cm else "–",
            ]
            for key, t in tallies.items()
        ]
        if rows:
            yield ""
            yield from columns(
                headings(name, "sets", "fish", "measured", "mean-length"), rows, [False, *[True] * 4], width
            )
    yield from warning_lines(summary.warnings, width)


def record_table(kind: Kind, rows: list[Record]) -> tuple[list[str], list[list[str]]]:
    """The columns that hold anything, as text."""
    names = [
        name
        for name in rows[0]
        if name not in ("set_id", "mapping") and any(row.get(name) is not None for row in rows)
    ]

    def cell(name: str, value: Value) -> str:
        return (
            kind.fields[name].show(value)
            if name in kind.fields and name not in ("fish_id", "flag")
            else shown(value)
        )

    return names, [[cell(name, row.get(name)) for name in names] for row in rows]


def record_lines(kind: Kind, rows: list[Record], more: bool, simulated: bool, width: int) -> Iterator[str]:
    if simulated:
        yield say("account.simulated")
    if not rows:
        yield say("account.no-such", kind=kind.plural_in_words)
        return
    names, cells = record_table(kind, rows)
    yield from columns(
        names,
        cells,
        [name in kind.fields and kind.fields[name].type in ("real", "int") for name in names],
        width,
    )
    if more:
        yield say("account.first-rows", n=len(rows))


def who_and_when(change: Change) -> str:
    stamp = change.when or ""
    if change.origin == "first" and change.who:
        return say("origin.first-by", who=change.who)
    return say(f"origin.{change.origin}", who=change.who, when=f"{day(stamp[:10])}{stamp[10:16]}")


def history_lines(changes: list[Change], width: int) -> list[str]:
    rows = [[change.field, shown(change.old), shown(change.new), who_and_when(change)] for change in changes]
    return (
        columns(headings("field", "from", "to", "by"), rows, [False] * 4, width)
        if rows
        else [say("account.never-changed")]
    )


def step_words(done: "Changed", db: object) -> str:
    return say("record.step-made", db=quoted(str(db)), **vars(done)) if done.id else say("record.step-empty")


def import_data(result: "ImportResult") -> dict[str, Any]:
    added: Counter[str] = Counter()
    for table in result.tables:
        added.update(table.added)
    totals = {
        name: sum(getattr(table, name) for table in result.tables)
        for name in ("already_there", "flagged", "rejected")
    }
    warnings = [warning for table in result.tables for warning in table.warnings]
    return {"added": dict(added), **totals, **plain_data(result), "warnings": plain_data(warnings)}


def import_lines(result: "ImportResult", db: object, width: int) -> Iterator[str]:
    for table in result.tables:
        yield from paragraph(
            say("import.table", source=table.source, rows=counted({"rows": table.rows})), width
        )
        used = [[use.header, use.field or "", use.how] for use in table.columns if use.field]
        yield from columns(headings("column", "read-as", "how"), used, [False] * 3, width)
        if unused := [use.header for use in table.columns if not use.field]:
            yield from paragraph(say("import.not-used", headers=", ".join(unused)), width)
        yield from warning_lines(table.warnings, width)
        for sentence in _import_sentences(table, db, result.dry_run):
            yield from paragraph(sentence, width)
        yield ""
    if result.dry_run:
        yield say("account.preview")


def import_account(result: "ImportResult", db: object) -> Iterator[str]:
    """What was done or would be, where the columns are in sight already."""
    for table in result.tables:
        if len(result.tables) > 1:
            yield say("import.table", source=table.source, rows=counted({"rows": table.rows}))
        yield from _import_sentences(table, db, result.dry_run)
        yield from (f"! {warning.message}" for warning in table.warnings)


def inquiry_lines(inquiry: "Inquiry", db: object, width: int) -> Iterator[str]:
    """The preview and the questions, up to the words that bring in the suggested answers."""
    from fieldkit.tables.options import STAND_INS

    if inquiry.preview:
        yield from [say("import.with-answers"), ""]
        yield from list(import_lines(inquiry.preview, db, width))[:-1]
    yield say("import.questions")
    for n, question in enumerate(inquiry.questions, 1):
        first, *rest = question.split("\n")
        yield from [f"{n}. {first}", *(f" {line}" for line in rest)]
    stand_ins = sorted(set(inquiry.suggested.options.set.values()) & STAND_INS.keys())
    key = "command-so-far" if not inquiry.preview else "command-to-fill" if stand_ins else "command"
    yield from ["", say(f"import.{key}", stand_ins=", ".join(stand_ins))]


def _import_sentences(table: "Imported", db: object, dry_run: bool) -> Iterator[str]:
    others = {"already-there": table.already_there, "updated": table.changed, "removed": table.removed}
    added = say("import.would-add" if dry_run else "import.added", what=counted(table.added))
    yield joined([added, *(say(f"import.{name}", n=n) for name, n in others.items() if n)], "sentences")
    yield from (
        say("import.new-names", kind=say(f"kinds.{kind}"), names=listed(names, 20))
        for kind, names in table.new_names.items()
    )
    if table.flagged:
        yield say("import.flagged", n=table.flagged)
    if table.rejected:
        yield say("import.rejected", n=table.rejected)
        yield from (f"- {problem}" for problem in table.problems[:_PROBLEMS_SHOWN])
    if table.rejected_file:
        yield say("import.rejected-file", path=table.rejected_file)
    if table.id and not dry_run:
        yield say("record.to-undo", db=quoted(str(db)), id=table.id)
