"""A result's tables as CSV or a workbook, its charts as SVG and PNG, or all of it as a PDF."""

from collections import Counter
from collections.abc import Iterable
from contextlib import closing
from pathlib import Path

from reportlab.graphics import renderPDF, renderSVG

from fieldkit.files import replacing
from fieldkit.present.as_data import flat_rows
from fieldkit.present.blocks import Block, Chart, Table
from fieldkit.present.method import Outcome
from fieldkit.reports.charts import draw_chart
from fieldkit.reports.single import analysis_report
from fieldkit.reports.typesetting import REGULAR
from fieldkit.tables.writing import write_csv, write_workbook

_CHART_SIZE, _PNG_DPI = (400, 260), 300


def save_outcome(outcome: Outcome, target: Path) -> None:
    if target.suffix.lower() == ".pdf":
        analysis_report(outcome, target)
    else:
        save_blocks(outcome.blocks(), target)


def _save_chart(chart: Chart, folder: Path, name: str) -> None:
    import pypdfium2

    drawing = draw_chart(chart, *_CHART_SIZE)
    svg = renderSVG.drawToString(drawing)
    with replacing(folder / f"{name}.svg") as scratch:
        scratch.write_text(
            svg.replace(f"font-family: {REGULAR};", "font-family: DejaVu Sans, sans-serif;"), "utf-8"
        )
    with (
        closing(pypdfium2.PdfDocument(renderPDF.drawToString(drawing))) as pdf,
        replacing(folder / f"{name}.png") as scratch,
    ):
        pdf[0].render(scale=_PNG_DPI / 72).to_pil().save(
            scratch, "PNG", dpi=(_PNG_DPI, _PNG_DPI), compress_level=3
        )


def save_blocks(blocks: Iterable[Block], target: Path) -> None:
    """Into a folder; or, the tables alone, into one xlsx file."""
    seen: Counter[str] = Counter()
    named = {}
    for block in blocks:
        if (isinstance(block, Table) and block.rows) or (isinstance(block, Chart) and block.series):
            seen[block.key] += 1
            named[block.key + f"-{seen[block.key]}" * (seen[block.key] > 1)] = block
    tables = {
        name: flat_rows(block.headers, block.rows)
        for name, block in named.items()
        if isinstance(block, Table)
    }
    if target.suffix.lower() == ".xlsx":
        write_workbook(target, tables)
        return
    target.mkdir(parents=True, exist_ok=True)
    for name, block in named.items():
        if isinstance(block, Table):
            write_csv(target / f"{name}.csv", tables[name])
        else:
            _save_chart(block, target, name)
