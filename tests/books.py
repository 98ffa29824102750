"""Writes one table in each workbook format, as the libraries that stations' databases use would."""

import struct
import zipfile
from datetime import date
from pathlib import Path
from typing import NamedTuple

import xlsxwriter


class Shown(NamedTuple):
    """A number with a prefix and leading zeros."""

    value: float
    prefix: str = ""

    @property
    def code(self):
        return f'"{self.prefix}"0000' if self.prefix else "0000"


class Merged(NamedTuple):
    value: object
    rows: int


FORMULA, ERROR = object(), object()


def write(form, rows, from_1904=False, far=None):
    """`far` is the row and column of one more cell."""
    cells = {(r, c): cell for r, row in enumerate(rows) for c, cell in enumerate(row) if cell is not None}
    spans = {place: cell.rows for place, cell in cells.items() if isinstance(cell, Merged)}
    cells |= {place: cells[place].value for place in spans} | ({far: "x"} if far else {})
    path = Path("b.xls" if form == "xml" else f"b.{form}")
    {"xlsx": _xlsx, "xls": _xls, "ods": _ods, "xml": _xml}[form](path, cells, spans, from_1904)
    return path


def _xlsx(path, cells, spans, from_1904):
    with xlsxwriter.Workbook(path, {"date_1904": from_1904}) as book:
        sheet = book.add_worksheet("Catch")
        for (r, c), rows in spans.items():
            sheet.merge_range(r, c, r + rows - 1, c, "")
        for place, cell in cells.items():
            if cell is FORMULA or cell is ERROR:
                sheet.write_formula(*place, "=5+7", None, "#DIV/0!" if cell is ERROR else 0)
            elif isinstance(cell, Shown):
                sheet.write(*place, cell.value, book.add_format({"num_format": cell.code}))
            else:
                sheet.write(*place, cell, book.add_format({"num_format": 14 * isinstance(cell, date)}))


def _xls(path, cells, spans, from_1904):
    def record(kind, form="", *values, tail=b""):
        body = struct.pack(f"<{form}", *values) + tail
        return struct.pack("<HH", kind, len(body)) + body

    def text(words, size="H"):
        return struct.pack(f"<{size}B", len(words), 1) + words.encode("utf-16-le")

    codes = ["General", "m/d/yyyy", *{cell.code for cell in cells.values() if isinstance(cell, Shown)}]
    head = record(0x809, "HH12x", 0x600, 5) + record(0x42, "H", 1200) + record(0x22, "H", from_1904)
    head += b"".join(record(0x41E, "H", 164 + n, tail=text(code)) for n, code in enumerate(codes))
    head += b"".join(record(0xE0, "HHH14x", 0, 164 + n, 0xFFF5) for n in range(len(codes)))
    head += record(0x85, "IH", len(head) + 26, 0, tail=text("Catch", "B")) + record(0x0A)
    body = record(0x809, "HH12x", 0x600, 0x10)
    for place, cell in cells.items():
        if cell is FORMULA:
            body += record(0x06, "HHHQ6x", *place, 0, 0xFFFF000000000003, tail=b"\3\0\x1e\x0c\0")
        elif cell is ERROR:
            body += record(0x205, "HHHBB", *place, 0, 7, 1)
        elif isinstance(cell, str):
            body += record(0x204, "HHH", *place, 0, tail=text(cell))
        elif isinstance(cell, date):
            epoch = date(1904, 1, 1) if from_1904 else date(1899, 12, 30)
            body += record(0x203, "HHHd", *place, 1, (cell - epoch).days)
        else:
            style, value = (codes.index(cell.code), cell.value) if isinstance(cell, Shown) else (0, cell)
            body += record(0x203, "HHHd", *place, style, value)
    for (r, c), rows in spans.items():
        body += record(0xE5, "5H", 1, r, r + rows - 1, c, c)
    path.write_bytes(head + body + record(0x0A))


def ods_of(path, rows, styles="", settings=""):
    spaces = " ".join(
        f'xmlns:{n}="urn:{n}"' for n in ("office", "table", "text", "number", "style", "calcext")
    )
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr(
            "content.xml",
            f"<office:document-content {spaces}><office:automatic-styles>{styles}</office:automatic-styles>"
            f'<office:body><office:spreadsheet>{settings}<table:table table:name="Catch">{rows}</table:table>'
            "</office:spreadsheet></office:body></office:document-content>",
        )
    return path


def _ods(path, cells, spans, from_1904):
    rows, styles, height = "", "", 0
    for row in sorted({r for r, _ in cells}):
        rows += f'<table:table-row table:number-rows-repeated="{row - height}"/>' * (row > height)
        rows, height, width = rows + "<table:table-row>", row + 1, 0
        for column in sorted(c for r, c in cells if r == row):
            rows += f'<table:table-cell table:number-columns-repeated="{column - width}"/>' * (column > width)
            cell, width = cells[row, column], column + 1
            if cell is FORMULA:
                own = 'table:formula="of:=5+7">'
            elif cell is ERROR:
                own = 'office:value-type="string" calcext:value-type="error"><text:p>#DIV/0!</text:p>'
            elif isinstance(cell, str):
                own = f'office:value-type="string"><text:p>{cell}</text:p>'
            elif isinstance(cell, date):
                own = f'office:value-type="date" office:date-value="{cell}">'
            elif isinstance(cell, Shown):
                own = f'table:style-name="c{cell.prefix}" office:value-type="float" office:value="{cell.value}">'
                styles += (
                    f'<number:number-style style:name="n{cell.prefix}"><number:text>{cell.prefix}</number:text>'
                    '<number:number number:min-integer-digits="4"/></number:number-style>'
                    f'<style:style style:name="c{cell.prefix}" style:data-style-name="n{cell.prefix}"/>'
                )
            else:
                own = f'office:value-type="float" office:value="{cell}">'
            span = spans.get((row, column), 1)
            rows += f'<table:table-cell table:number-rows-spanned="{span}" {own}</table:table-cell>'
        rows += "</table:table-row>"
    ods_of(path, rows, styles, '<table:null-date table:date-value="1904-01-01"/>' * from_1904)


def _xml(path, cells, spans, from_1904):
    rows, styles = "", ""
    for row in sorted({r for r, _ in cells}):
        rows += f'<Row ss:Index="{row + 1}">'
        for column in sorted(c for r, c in cells if r == row):
            cell, own = cells[row, column], f'ss:MergeDown="{spans.get((row, column), 1) - 1}"'
            if isinstance(cell, Shown):
                styles += f"<Style ss:ID='s{cell.prefix}'><NumberFormat ss:Format='{cell.code}'/></Style>"
                cell, own = cell.value, f'{own} ss:StyleID="s{cell.prefix}"'
            kind = "Error" if cell is ERROR else {str: "String", date: "DateTime"}.get(type(cell), "Number")
            value = "#N/A" if cell is ERROR else f"{cell}T00:00:00.000" if kind == "DateTime" else cell
            rest = ' ss:Formula="=5+7">' if cell is FORMULA else f'><Data ss:Type="{kind}">{value}</Data>'
            rows += f'<Cell ss:Index="{column + 1}" {own}{rest}</Cell>'
        rows += "</Row>"
    space = "urn:schemas-microsoft-com:office:spreadsheet"
    path.write_text(
        f'<?xml version="1.0"?><Workbook xmlns="{space}" xmlns:ss="{space}">{"<Date1904/>" * from_1904}'
        f'<Styles>{styles}</Styles><Worksheet ss:Name="Catch"><Table>{rows}</Table></Worksheet></Workbook>',
        "utf-8",
    )


def rewrite(path, change=lambda text: text, rename=lambda name: name):
    """Change the XML and the name of each member of an xlsx file."""
    with zipfile.ZipFile(path) as archive:
        members = {name: archive.read(name).decode() for name in archive.namelist()}
    with zipfile.ZipFile(path, "w") as archive:
        for name, text in members.items():
            archive.writestr(rename(name), change(text))
    return path
