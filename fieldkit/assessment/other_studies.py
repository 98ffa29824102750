"""The stored published values that a stock can be set beside, and its own."""

from fieldkit.analysis.growth.comparison import Comparison, Study, compare
from fieldkit.assessment.inputs import Inputs
from fieldkit.cautions import caution
from fieldkit.errors import DataError
from fieldkit.records.length_types import conversion
from fieldkit.wording import say


def _studies(inputs: Inputs) -> list[Study]:
    """L∞ is in the stock's own length type, or left out. Where a sex is chosen, a study gives that sex if it can."""
    stock = inputs.stock
    rows = [row for row in stock.published if row["linf"] or row["k"] or row["b"]]
    if stock.sex in ("F", "M"):
        sexed = {(row["place"], row["citation"]) for row in rows if row["sex"] == stock.sex}
        rows = [
            row
            for row in rows
            if row["sex"] in ((stock.sex,) if (row["place"], row["citation"]) in sexed else (None, "U"))
        ]
    found, unconverted = [], 0
    for row in sorted(rows, key=lambda row: (row["place"], row["citation"], row["sex"] or "")):
        linf, theirs = row["linf"], row["length_type"]
        if linf and theirs and stock.length_type and theirs != stock.length_type:
            line = conversion(stock.species, theirs, stock.length_type)
            linf = line[0] + line[1] * linf if line else None
            unconverted += line is None
        found.append(Study(row["place"], row["citation"], row["sex"], linf, row["k"], row["b"]))
    if unconverted:
        inputs.warnings.append(caution("published-length-type", n=unconverted, type=stock.length_type))
    return found


def among_published(inputs: Inputs) -> Comparison:
    studies = _studies(inputs)
    if not studies:
        raise DataError(say("error.needs-published"))
    b = inputs.optional("b") or inputs.weight_curve()[1]
    try:
        linf, k, _ = inputs.growth()
    except DataError as error:
        if b is None or inputs.options.keys() & {"linf", "k"}:
            raise
        inputs.warnings.append(caution("only-b-compared", reason=error))
        return compare(studies, b=b)
    return compare(studies, linf, k, b)
