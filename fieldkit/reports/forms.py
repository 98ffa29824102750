"""Blank paper sheets in the order of the fish line, for the day the battery dies."""

from collections.abc import Mapping
from pathlib import Path

from reportlab.pdfgen.canvas import Canvas

from fieldkit.records import kinds
from fieldkit.reports.document import Document
from fieldkit.reports.drawing import GREY
from fieldkit.reports.pages import FOOT, MARGIN, PAPERS, Strip, rule, write_line
from fieldkit.reports.parts import Written
from fieldkit.reports.template import load_template
from fieldkit.reports.typesetting import Style
from fieldkit.store import Store, listing, names
from fieldkit.wording import say, speaking, worded

_ROW_HEIGHT = 19.0
_SET_FIELDS = (("water", "station", "date"), ("gear", "label", "crew"), ("set_time", "lift_time", "temp"))
_WIDE = {"species": 1.5, "tag": 1.4, "notes": 1.6, "number": 0.5}


def paper_forms(
    store: Store,
    out: Path,
    pages: int = 2,
    template_path: Path | None = None,
    paper: str | None = None,
    language: str | None = None,
) -> Written:
    template = load_template("forms", (), template_path, paper)
    protocol = listing.protocol_of(store)
    species = names.named(store, kinds.SPECIES)
    with speaking(language), worded(template.wording):
        units = {"length": f"{protocol.length_type}, {protocol.length_unit}", "weight": protocol.weight_unit}
        columns = [
            "number",
            "species",
            "mesh",
            *protocol.fields,
            *(["fate"] if "tag" in protocol.fields else []),
            "notes",
        ]
        headers = {name: say(f"form.{name}", unit=units.get(name, "")) for name in columns}
        document = Document(
            template, say("form.title"), say("form.advice"), False, [one["name"] for one in species]
        )
        if codes := [f"{one['code']} = {one['name']}" for one in species if one["code"]]:
            document.paragraph(say("form.codes", codes=", ".join(codes[:40])), size=7)
        document.strips += [
            _blanks([say(f"form.{name}") for name in row], document.width) for row in _SET_FIELDS
        ]
        document.strips += [Strip(8), _row(headers, document.width, 26, bold=True)]
        top = list(document.strips)
        rows = int(
            (PAPERS[template.paper][1] - MARGIN - FOOT - sum(strip.height for strip in top)) // _ROW_HEIGHT
        )
        for page in range(pages):
            if page:
                document.page_break()
                document.strips += top
            for n in range(page * rows + 1, (page + 1) * rows + 1):
                document.strips.append(
                    _row(dict.fromkeys(columns, "") | {"number": str(n)}, document.width, _ROW_HEIGHT)
                )
        return Written(str(out)).finish(document)


def _blanks(labels: list[str], width: float) -> Strip:
    style, each = Style(8), width / len(labels)

    def draw(canvas: Canvas, x: float, y: float) -> None:
        for n, label in enumerate(labels):
            for line in style.wrap(label, each - 12)[:1]:
                write_line(canvas, line, style.size, x + n * each, y - 17)
            rule(canvas, x + n * each, y - 20, each - 12, colour=GREY)

    return Strip(22, draw)


def _row(cells: Mapping[str, str], width: float, height: float, bold: bool = False) -> Strip:
    style, unit = Style(7, bold), width / sum(_WIDE.get(name, 1) for name in cells)

    def draw(canvas: Canvas, x: float, y: float) -> None:
        canvas.setStrokeColor(GREY)
        canvas.setLineWidth(0.5)
        for name, words in cells.items():
            own = unit * _WIDE.get(name, 1)
            canvas.rect(x, y - height, own, height)
            for n, line in enumerate(style.wrap(words, own - 4)[:2]):
                write_line(canvas, line, style.size, x + 2, y - 11 - 9 * n)
            x += own

    return Strip(height, draw)
