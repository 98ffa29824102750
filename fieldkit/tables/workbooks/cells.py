"""A workbook's cells as text, in classes that remember what the text alone would lose.

The texts are part of the file format, since a sheet is known again by their digest.
"""

import re
from datetime import datetime, timedelta

# No workbook's own text has a NUL, so a reader can say with these what it found in place of a value.
ERROR, UNCOMPUTED = "\0error", "\0uncomputed"
ERROR_TEXT = re.compile(r"#(?:NULL!|DIV/0!|VALUE!|REF!|NAME\?|NUM!|N/A)|Err:\d{3}")
DAYS_1900_TO_1904 = 1462
_EPOCH = datetime(1899, 12, 30)
_LAST_SERIAL = 2_900_000


class NumberCell(str):
    """The text of a cell that the workbook holds as a number, whose point is therefore a decimal point."""

    __slots__ = ()


class Number1904(NumberCell):
    """A number in a workbook that counts its days from 1904."""

    __slots__ = ()


class Dressed(NumberCell):
    """A whole number that its format shows as a label, such as 0042 or A-0042."""

    shown: str


class Dressed1904(Dressed, Number1904):
    pass


class DateCell(str):
    """The ISO text of a cell that the workbook holds as a date."""

    __slots__ = ()


class Uncomputed(str):
    """A formula that was saved without its result."""

    place: str


class Apart(str):
    """Carries a cell past the pooling of equal texts, in which 42 and 42 shown as 0042 would become one."""

    cell: str


def number_cell(value: float, from_1904: bool = False, shown: str | None = None) -> str:
    # A spreadsheet keeps 15 digits, so a longer whole number has lost some and must look it.
    text = f"{value:.15G}"
    if shown is None or shown == text:
        return Number1904(text) if from_1904 else NumberCell(text)
    dressed, carrier = (Dressed1904 if from_1904 else Dressed)(text), Apart(f"{text}\0{shown}")
    dressed.shown, carrier.cell = shown, dressed
    return carrier


def label_in(shown: str, value: str) -> str | None:
    """What a file says that a whole number looks like, if that only adds zeros or letters before it."""
    is_label = shown != value and value.isdecimal() and shown.endswith(value)
    return shown.strip() if is_label and re.fullmatch(r"[^\d.,]*0*", shown[: -len(value)]) else None


def uncomputed_cell(place: str) -> Uncomputed:
    cell = Uncomputed(f"=? ({place})")
    cell.place = place
    return cell


def truth_cell(value: object) -> str:
    return "TRUE" if value else "FALSE"


def moment_cell(moment: datetime, with_time: bool = True) -> DateCell:
    # A time held as a share of a day may fall a moment short of its minute.
    text = (moment + timedelta(seconds=1)).isoformat(" ", "minutes")
    return DateCell(text if with_time else moment.date().isoformat())


def duration_cell(days: float) -> str:
    return "{:02d}:{:02d}".format(*divmod(round(days * 1440), 60))


def serial_cell(days: float, from_1904: bool) -> str:
    """A count of days that is formatted as a date or a time."""
    if not 0 <= days < _LAST_SERIAL:
        return number_cell(days)
    if days < 1:
        return (_EPOCH + timedelta(seconds=round(days * 86_400))).time().isoformat()
    # The 1900 system has a 29 February 1900.
    shift = DAYS_1900_TO_1904 if from_1904 else days < 60
    moment = _EPOCH + timedelta(milliseconds=round((days + shift) * 86_400_000))
    return moment_cell(moment, with_time=days % 1 > 0)


def iso_cell(text: str) -> str:
    """A date or a time that the workbook holds in ISO 8601."""
    try:
        return moment_cell(datetime.fromisoformat(text).replace(tzinfo=None), with_time="T" in text)
    except ValueError:
        return text.removeprefix("T")


def place_of(row: int, column: int) -> str:
    """B3, for row 2 and column 1."""
    letters = ""
    while column >= 0:
        column, letter = divmod(column, 26)
        letters, column = chr(ord("A") + letter) + letters, column - 1
    return f"{letters}{row + 1}"
