"""A report being put together: its title, numbered sections, captions and bookmarks."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from reportlab.graphics import renderPDF
from reportlab.lib.colors import black
from reportlab.pdfgen.canvas import Canvas

from fieldkit.cautions import Caution
from fieldkit.present.blocks import Block, Chart, Section, Table, Text
from fieldkit.present.voices import in_plain_words
from fieldkit.reports.charts import draw_chart
from fieldkit.reports.contents import Heading, contents_strips
from fieldkit.reports.drawing import FAINT, GREY, INK
from fieldkit.reports.pages import (
    Draw,
    Strip,
    paginate,
    rule,
    text_height,
    text_strips,
    text_width,
    write_pdf,
)
from fieldkit.reports.tables import table_strips
from fieldkit.reports.template import Template
from fieldkit.reports.typesetting import Style
from fieldkit.wording import say

_LEAD_IN_STRIPS = 3
"""A heading with only this much text below it would still look stranded at the foot of a page."""
_CHART_HEIGHT, _TALL_HEIGHT, _CHART_GAP = 150.0, 215.0, 16.0
_LOGO_HEIGHT, _LOGO_WIDTH = 46.0, 110.0
LONGEST_IN_BODY = 16
"""A table with more rows goes to the appendix."""
LONGEST_WITHOUT_CONTENTS = 5
_FULL_PAGE_ONE = 0.6


class Document:
    def __init__(
        self, template: Template, title: str, subtitle: str, simulated: bool, names: Iterable[str] = ()
    ) -> None:
        self.template = template
        self.width = text_width(template.paper)
        self.strips: list[Strip] = []
        self.blocks: list[Block] = []
        self._names = tuple(names)
        self._title = title
        self._footer = " · ".join(
            filter(None, [say("report.simulated-short") * simulated, template.station_name, title])
        )
        self._numbers: Counter[str] = Counter()
        self._warned: set[Caution] = set()
        self._headings: list[Heading] = []
        self._appendix: list[tuple[str, Table]] = []
        self._contents_at: int | None = None
        self._add_title(title, subtitle)
        if simulated:
            self.panel(say("report.simulated"), size=8)

    def style(self, size: float, bold: bool = False) -> Style:
        return Style(size, bold, self._names)

    def _add_title(self, title: str, subtitle: str) -> None:
        logo = self.template.logo
        width = self.width - (_LOGO_WIDTH + 10 if logo else 0)
        if logo:

            def draw_logo(canvas: Canvas, x: float, y: float) -> None:
                box = (x + width + 10, y - _LOGO_HEIGHT, _LOGO_WIDTH, _LOGO_HEIGHT)
                canvas.drawImage(logo, *box, mask="auto", preserveAspectRatio=True, anchor="ne")

            self.strips.append(Strip(0, draw_logo))
        self.strips += text_strips(self.template.station_name, self.style(10, True), width, GREY)
        self.strips += text_strips(title, self.style(17 if len(title) < 90 else 12, True), width, INK)
        self.strips += text_strips(subtitle, self.style(9.5), width)
        short = max(_LOGO_HEIGHT - sum(strip.height for strip in self.strips), 0) if logo else 0
        self.strips += [
            Strip(short + 4),
            Strip(8, lambda canvas, x, y: rule(canvas, x, y, self.width, 1.2, INK)),
        ]

    def panel(self, text: str, size: float, bold: bool = True) -> None:
        """Text on a tinted ground."""
        lines = text_strips(in_plain_words(text), self.style(size, bold), self.width - 8, indent=8)
        height = sum(line.height for line in lines) + size

        def ground(canvas: Canvas, x: float, y: float) -> None:
            canvas.setFillColor(FAINT)
            canvas.rect(x, y - height, self.width, height, stroke=0, fill=1)

        self.strips += [
            Strip(size * 0.55, ground, True),
            *(replace(line, keep_with_next=True) for line in lines),
            Strip(size * 0.45, lambda canvas, x, y: None),
            Strip(6),
        ]

    def heading(self, title: str, level: int = 0) -> None:
        self._numbers["bookmark"] += 1
        key = f"section{self._numbers['bookmark']}"
        depth = level if self._numbers["chapter"] else 0
        self._numbers["chapter"] += level == 0

        def bookmark(canvas: Canvas, x: float, y: float) -> None:
            canvas.bookmarkHorizontalAbsolute(key, y + 10)
            canvas.addOutlineEntry(title, key, depth)

        under_heading = bool(self.strips) and self.strips[-1].keep_with_next
        self.strips += [
            Strip(5 if level else 8, keep_with_next=under_heading),
            Strip(0, bookmark, True, anchor=key),
        ]
        self._headings.append(Heading(title, depth, key))
        self.strips += text_strips(title, self.style(10 if level else 12, True), self.width, INK, keep=True)
        self.strips.append(Strip(2, keep_with_next=True))

    def page_break(self) -> None:
        self.strips.append(Strip(0, lambda canvas, x, y: None, new_page=True))

    def end_page_one(self) -> None:
        """What follows starts a new page, unless that would leave this one mostly empty."""
        if self.pages() == 1 and sum(strip.height for strip in self.strips) > _FULL_PAGE_ONE * text_height(
            self.template.paper
        ):
            self.page_break()
        self._contents_at, self._headings = len(self.strips), []

    def paragraph(self, text: str, size: float = 8.8) -> None:
        for part in filter(str.strip, in_plain_words(text).splitlines()):
            self.strips += [*text_strips(part, self.style(size), self.width), Strip(4)]

    def bullets(self, texts: Iterable[str], size: float = 8.8) -> None:
        for text in texts:
            dot = replace(text_strips("•", self.style(size), self.width)[0], height=0, keep_with_next=True)
            self.strips += [
                dot,
                *text_strips(in_plain_words(text), self.style(size), self.width, indent=10),
                Strip(2),
            ]

    def own_words(self, name: str, record: Mapping[str, Any]) -> None:
        """One of the biologist's paragraphs, under its heading."""
        if record.get(name):
            self.heading(say(f"title.{name}"))
            self.paragraph(record[name])

    def warnings(self, warnings: Iterable[Caution], size: float = 7.8, remember: bool = True) -> None:
        """Each is printed once in a report, beside a rule."""
        for warning in warnings:
            if warning not in self._warned:
                self._warned.update([warning] if remember else [])
                for line in text_strips(
                    in_plain_words(warning.message), self.style(size), self.width, indent=8
                ):
                    self.strips += [Strip(0, _side_rule(line.height), True), line]
                self.strips.append(Strip(3))

    def section(self, section: Section, level: int = 0) -> None:
        self.heading(section.title, level)
        self.add(section.blocks)
        self.warnings(section.warnings, remember=all(block.key != "findings" for block in section.blocks))

    def add(self, blocks: Iterable[Block], chart_height: float = _CHART_HEIGHT) -> None:
        waiting = [b for b in blocks if isinstance(b, Text) or (b.rows if isinstance(b, Table) else b.series)]
        self.blocks += waiting
        while waiting:
            block = waiting.pop(0)
            if isinstance(block, Text):
                start = len(self.strips)
                opening = bool(self.strips) and self.strips[-1].keep_with_next
                self.paragraph(block.text, 7.8 if block.key == "references" else 8.8)
                if opening and waiting and len(self.strips) - start <= _LEAD_IN_STRIPS:
                    self.strips[start:] = [replace(one, keep_with_next=True) for one in self.strips[start:]]
            elif isinstance(block, Table) and block.caption and len(block.rows) > LONGEST_IN_BODY:
                self._appendix.append((f"A{len(self._appendix) + 1}", block))
                self.paragraph(
                    say("report.in-appendix", number=self._appendix[-1][0], caption=block.caption), 7.8
                )
            elif isinstance(block, Table):
                self._table(block, self._next("table") if block.caption else "")
            else:
                beside = waiting[0] if waiting and isinstance(waiting[0], Chart) else None
                pair = beside is not None and not block.tall and not beside.tall
                self._charts([block, waiting.pop(0)] if pair else [block], chart_height)  # type: ignore[list-item]

    def _next(self, kind: str) -> str:
        self._numbers[kind] += 1
        return str(self._numbers[kind])

    def _table(self, table: Table, number: str) -> None:
        if number:
            self.strips += [
                *self._caption("table", number, table.caption, self.width, keep=True),
                Strip(2, keep_with_next=True),
            ]
        self.strips += [*table_strips(table, self.width, self._names), Strip(9)]

    def _caption(self, kind: str, number: str, words: str, width: float, keep: bool = False) -> list[Strip]:
        caption = in_plain_words(say(f"report.{kind}", number=number, caption=words))
        return text_strips(caption, self.style(7.8), width, black, keep=keep)

    def _charts(self, charts: list[Chart], height: float) -> None:
        room, height = self.width - _CHART_GAP * (len(charts) - 1), _TALL_HEIGHT if charts[0].tall else height
        widths = [room / len(charts)] * len(charts)
        if len(charts) > 1 and charts[0].y_names and charts[0].y_names == charts[1].y_names:
            charts = [charts[0], replace(charts[1], y_names=dict.fromkeys(charts[0].y_names, ""))]
            widths = [0.62 * room, 0.38 * room]
        narrowing = 1 if len(charts) > 1 or charts[0].x_names or charts[0].tall else 0.75
        parts = [
            (
                draw_chart(chart, narrowing * width, height, self._names),
                self._caption("figure", self._next("figure"), chart.caption, width),
            )
            for chart, width in zip(charts, widths, strict=True)
        ]

        def draw(canvas: Canvas, x: float, y: float) -> None:
            for n, (drawing, caption) in enumerate(parts):
                left, top = x + n * (widths[0] + _CHART_GAP), y - height - 3
                renderPDF.draw(drawing, canvas, left, y - height)
                for line in caption:
                    assert line.draw
                    line.draw(canvas, left, top)
                    top -= line.height

        self.strips += [
            Strip(height + 3 + max(sum(line.height for line in caption) for _, caption in parts), draw),
            Strip(9),
        ]

    def pages(self) -> int:
        return len(paginate(self.strips, self.template.paper))

    def save(self, path: Path) -> int:
        """Adds the appendix and the contents. Returns the number of pages."""
        if self._appendix:
            self.heading(say("title.appendix"))
        for number, table in self._appendix:
            self._table(table, number)
        page_of: dict[str, int] = {}
        if self._contents_at is not None and self.pages() > LONGEST_WITHOUT_CONTENTS:
            anchors = {strip.anchor for strip in self.strips}
            headings = [heading for heading in self._headings if heading.key in anchors]
            self.strips[self._contents_at : self._contents_at] = [
                Strip(8),
                *text_strips(say("title.contents"), self.style(12, True), self.width, INK, keep=True),
                *contents_strips(headings, page_of, self.style(8), self.width),
            ]
        pages = paginate(self.strips, self.template.paper)
        page_of |= {strip.anchor: n for n, page in enumerate(pages, 1) for strip in page}
        write_pdf(path, pages, self.template.paper, self._title, self._footer)
        return len(pages)


def _side_rule(height: float) -> Draw:
    def draw(canvas: Canvas, x: float, y: float) -> None:
        canvas.setFillColor(GREY)
        canvas.rect(x, y - height, 2, height, stroke=0, fill=1)

    return draw
