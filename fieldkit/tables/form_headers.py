"""What the questions of a form mean, once their groups and the form's own columns are set aside."""

import re
from dataclasses import dataclass

from fieldkit.records.vocabulary import fold
from fieldkit.tables.form_files import FormTable
from fieldkit.tables.headers import CATCH_FIELDS, field_of, told
from fieldkit.tables.options import ReadOptions

STAMPS = ("today", "start", "starttime", "_submission_time", "SubmissionDate", "end", "endtime")
"""When the form was filled in or sent. The likeliest to be the day of the catch comes first."""
_LINKS = re.compile(r"(PARENT_)?KEY|_index|_parent_(index|table_name)|_submission_(?!time).*|SET-OF-.*")
_OF_THE_FORM = re.compile(
    r"_.*|meta[-/].*|instance(ID|Name)|device[iI]d|username|phonenumber|simserial|subscriberid|audit"
    r"|Submitter(ID|Name)|Attachments(Present|Expected)|Status|ReviewState|DeviceID|Edits|FormVersion"
)
SHARED = {"species", "mesh", "length_type", "fate", "random", "checked", "price_per_kg"}
"""The fields of the catch that, asked once, hold for every row of a repeat."""
AMOUNTS = {"count", "total", "weight", "catch"}
OF_ONE_ROW = CATCH_FIELDS.keys() - SHARED


@dataclass
class Question:
    column: int
    written: str
    header: str
    field: str | None
    told: bool = False
    """Whether the user has said what it is."""

    def set_aside(self, prefix: str) -> None:
        """The reader names it as not used."""
        self.header, self.field = f"{prefix}:{self.written}", None


def _steps(header: str, is_odk: bool) -> list[str]:
    """The groups and then the question. A slash in brackets, as in (dd/mm), parts nothing."""
    return re.split(r"[-/]" if is_odk else r"/(?![^(\[]*[)\]])", header)


def questions(table: FormTable, options: ReadOptions) -> list[Question]:
    said = {fold(header): told(name, "map").field for name, header in options.map.items() if header}
    kept = set(map(fold, options.keep))
    places = {
        found[1] for header in table.headers if (found := re.fullmatch(r"(?:.*/)?_(.*)_latitude", header))
    }
    result = []
    for column, header in enumerate(table.headers):
        *groups, last = _steps(header, table.is_odk)
        own = Question(column, header, header, field_of(header))
        if not header or _LINKS.fullmatch(header):
            continue
        if fold(header) in {*said, *kept}:
            own.field, own.told = said.get(fold(header)), True
        elif (found := re.fullmatch(r"_(.*)_(latitude|longitude)", last)) and found[1] in places:
            own.header = own.field = found[2]
        elif header in STAMPS or _OF_THE_FORM.fullmatch(header) or places & {header, last}:
            own.set_aside("form")
        elif groups and header[: -len(last) - 1] in table.headers:
            own.set_aside("choice")  # one box of a question with several answers
        elif groups and fold(last) in said:
            own.header, own.field, own.told = last, said[fold(last)], True
        elif groups:
            _without_groups(own, f"{groups[-1]}_{last}", last, above=bool(table.repeats))
        result.append(own)
    _part_rivals(result, table)
    return result


def _without_groups(own: Question, with_group: str, last: str, above: bool) -> None:
    """In catch/length the group says nothing, but in gonad/weight it does, and in net/length above a repeat."""
    alone, together = field_of(last), field_of(with_group)
    telling = together in ("gonad", "gutted") or (
        above and alone in OF_ONE_ROW and together not in OF_ONE_ROW
    )
    if together and (telling or not alone):
        own.header, own.field = with_group, together
    elif alone:
        own.header, own.field = last, alone


def _part_rivals(found: list[Question], table: FormTable) -> None:
    """set/date and lift/date keep their groups. Where that tells nothing, the reader asks which is meant."""
    headers = [own.header for own in found]
    for own in found:
        if headers.count(own.header) > 1 and not own.told:
            with_group = "_".join(_steps(own.written, table.is_odk)[-2:])
            if field := field_of(with_group):
                own.header, own.field = with_group, field
    seen: set[str] = set()
    for own in found:
        if own.header in seen:
            own.header += f" [{own.column + 1}]"
        seen.add(own.header)
