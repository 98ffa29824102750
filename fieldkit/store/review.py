"""What needs a person's eye: things that are found and offered for repair, never guessed at."""

import json
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache
from itertools import pairwise

from fieldkit.records import doubts, kinds
from fieldkit.records.dates import is_far_ahead, stray_days
from fieldkit.records.kinds import CATCH_KINDS, KINDS, Kind
from fieldkit.records.rules import fault_of, query_on
from fieldkit.records.tags import tag_doubt
from fieldkit.store import doubles, losses, names, totals
from fieldkit.store.doubles import Found
from fieldkit.store.file import Store
from fieldkit.store.listing import Describer
from fieldkit.store.packing import AMONG, among
from fieldkit.store.second_connection import Rows, queried_beside
from fieldkit.store.tagging import repeated_histories
from fieldkit.store.versions import Versions
from fieldkit.wording import say


@dataclass(frozen=True)
class Finding:
    code: str
    """impossible, flagged, tag, joined-values, under-deleted, or one of ANSWERABLE."""
    ids: list[str]
    record: str
    message: str


ANSWERABLE = ("same-fish", "duplicate-set", "two-places", "read-twice", "both-deleted")
"""The findings whose first two ids are settled by "the same" or "different"."""
_JUST_ABOVE_ZERO = 1e-300


def findings(store: Store, thorough: bool = False) -> list[Finding]:
    describe = Describer(store)
    checks = [_doubtful_tags, doubles.findings, losses.findings, _joined_values]
    checks += [_short_totals, _odd_dates, _emptied_sets]
    checks += [_orphans] if thorough else []
    search = " UNION ALL ".join(
        f"SELECT '{kind.name}', id FROM {kind.table} WHERE ({_suspects(kind)}) AND NOT deleted"
        for kind in CATCH_KINDS
    )
    with store.reading(), queried_beside(store, search, store.all_committed) as suspects:
        others = [one for check in checks for one in check(store)]
        found = [*_impossible_or_flagged(store, suspects), *others]
    return [
        Finding(code, [kind.public_id(row["id"]), *ids], describe.title(kind, row), message)
        for code, kind, row, message, ids in found
    ]


def _suspects(kind: Kind) -> str:
    """SQL that lets through every row of a large table that the rules might object to, and few others."""
    terms = []
    for field in kind.own_fields:
        if field.type in ("real", "int"):
            least = _JUST_ABOVE_ZERO if field.least is None else field.least
            terms.append(f"{field.name} NOT BETWEEN {least} AND {field.most}")
        elif field.type in ("choice", "maturity"):
            allowed = field.choices or ["immature", "mature", *"0123456789"]
            # SQLite scans a third faster this way than with NOT IN.
            terms.append(
                " AND ".join([f"{field.name} NOT NULL", *(f"{field.name} != {one!r}" for one in allowed)])
            )
    own = {
        "fish": f"flag IS NOT NULL OR length_cm > {doubts.LONGEST_LIKELY_CM} "
        f"OR gutted_g > weight_g OR gonad_g > {doubts.LARGEST_GONAD_SHARE} * weight_g "
        f"OR 100 * weight_g / (length_cm * length_cm * length_cm) NOT BETWEEN {doubts.THINNEST} AND {doubts.ROUNDEST}",
        "count": "coalesce(count, weight_g) IS NULL OR flag IS NOT NULL",
        "class": "lower_cm >= upper_cm",
    }
    return " OR ".join(["unread IS NOT NULL", *terms, own[kind.name]])


def _suspect_sets(store: Store) -> Iterator[int]:
    """Sets that differ only in station and gear are judged once."""
    judged = ", ".join(name for name, field in kinds.SET.fields.items() if field.type != "ref")
    for row in store.rows(f"SELECT *, json_group_array(id) AS ids FROM net_set GROUP BY {judged}"):
        if fault_of(kinds.SET, row) or query_on(kinds.SET, row):
            yield from json.loads(row["ids"])


def _impossible_or_flagged(store: Store, suspects: Callable[[], Rows]) -> Found:
    is_live = cache(lambda set_id: store.value("SELECT 1 FROM live_sets WHERE id = ?", [set_id]))
    species = {row["id"]: row for row in store.rows("SELECT * FROM species")}
    for kind in KINDS.values():
        query = f"SELECT * FROM {kind.table} WHERE NOT deleted AND {{}} ORDER BY id"
        if kind in CATCH_KINDS:
            ids = among(own for name, own in suspects() if name == kind.name)
            rows = store.rows(query.format(f"id {AMONG}"), [ids])
        elif kind is kinds.SET:
            rows = store.rows(query.format(f"id {AMONG}"), [among(_suspect_sets(store))])
        else:
            rows = store.rows(query.format("1"))
        for row in rows:
            if row.get("withdrawn") or (kind in CATCH_KINDS and not is_live(row["set_id"])):
                continue
            if fault := fault_of(kind, row):
                yield "impossible", kind, row, fault, []
            elif "unread" in row and (doubt := query_on(kind, row, species.get(row.get("species_id")))):
                yield "flagged", kind, row, doubt, []


def _orphans(store: Store) -> Found:
    """Another program may have removed a row that others hang on."""
    for kind in KINDS.values():
        for column, parent in kind.parents.items():
            lost = (
                f"SELECT id FROM {kind.table} WHERE {column} IS NOT NULL AND +{column} NOT IN (SELECT id "
                f"FROM {parent.table}) AND NOT deleted"
            )
            for row_id in store.column(lost):
                message = say("finding.orphan", kind=parent.in_words)
                yield "impossible", kind, store.get(kind, row_id), message, []


def _odd_dates(store: Store) -> Found:
    sets = store.tuples("SELECT id, date FROM live_sets WHERE date IS NOT NULL ORDER BY date")
    strays = stray_days(day for _, day in sets)
    ahead = {day for day in {day for _, day in sets[-2000:]} if is_far_ahead(day)}
    for set_id, day in sets:
        if (day in strays or day in ahead) and not (row := store.get(kinds.SET, set_id))["confirmed"]:
            code, key = (
                ("impossible", "finding.future") if day in ahead else ("flagged", "finding.stray-date")
            )
            yield code, kinds.SET, row, say(key), []


def _emptied_sets(store: Store) -> Found:
    """A set whose fish have all moved to another would count as one that caught nothing."""
    empty = " AND ".join(
        f"NOT EXISTS (SELECT 1 FROM {kind.table} WHERE set_id = s.id AND NOT (deleted OR withdrawn))"
        for kind in CATCH_KINDS
    )
    left = "SELECT CAST(old AS INTEGER) FROM edit WHERE field = 'set_id' AND origin = 'import'"
    claimed = f"SELECT set_id FROM claim WHERE kind != 'set' AND import_id {AMONG} AND set_id = s.id"
    for set_id in store.column(
        f"SELECT id FROM live_sets s WHERE id IN ({left}) AND {empty} AND EXISTS ({claimed})",
        [among(Versions(store).current)],
    ):
        if not (row := store.get(kinds.SET, set_id))["confirmed"]:
            yield "flagged", kinds.SET, row, say("finding.emptied-set"), []


def _short_totals(store: Store) -> Found:
    for count_id, rest in totals.rests(store).items():
        if rest.short and not (row := store.get(kinds.COUNT, count_id))["confirmed"]:
            yield "flagged", kinds.COUNT, row, say("finding.short-total"), []


def _doubtful_tags(store: Store) -> Found:
    for history in repeated_histories(store):
        for earlier, later in pairwise(history):
            if not later["confirmed"] and (doubt := tag_doubt(earlier, later)):
                yield (
                    "tag",
                    kinds.FISH,
                    store.get(kinds.FISH, later["id"]),
                    doubt,
                    [kinds.FISH.public_id(earlier["id"])],
                )


def _joined_values(store: Store) -> Found:
    for kind in (kind for kind in KINDS.values() if kind.named):
        rows = {row["id"]: row for row in names.live_rows(store, kind)}
        for row in rows.values():
            leader = rows.get(row["canonical_id"], row)
            for field in kind.own_fields:
                ours, theirs = leader[field.name], row[field.name]
                if (
                    field.name != "name"
                    and field.type != "ref"
                    and None not in (ours, theirs)
                    and ours != theirs
                ):
                    message = say(
                        "finding.joined-values",
                        label=field.label,
                        ours=field.show(ours),
                        theirs=field.show(theirs),
                        name=row["name"],
                    )
                    yield "joined-values", kind, leader, message, []
