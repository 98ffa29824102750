"""Abundance from tags."""

from dataclasses import replace

import numpy as np

from fieldkit import analysis
from fieldkit.analysis.abundance.mark_recapture import MarkRecapture
from fieldkit.analysis.estimate import floats
from fieldkit.assessment.effort import catch_column
from fieldkit.assessment.inputs import Input, Inputs
from fieldkit.assessment.tagging import Occasions, weekly_occasions
from fieldkit.errors import DataError, InputError, listed
from fieldkit.present import blocks as b
from fieldkit.present.blocks import Block
from fieldkit.present.digits import p_is
from fieldkit.present.method import Method
from fieldkit.records.dates import readings
from fieldkit.tables.headers import MARK_FIELDS
from fieldkit.tables.sheet import Sheet
from fieldkit.wording import say


def _tabled_occasions(sheet: Sheet) -> Occasions:
    if "newly_marked" not in sheet.fields:
        raise DataError(say("error.needs-newly-marked"))
    named = sheet.column("date" if "date" in sheet.fields else "occasion")
    names = [str(name or n) for n, name in enumerate(named.objects(), 1)]
    days = [found.get("") or found.get("ymd") for found in map(readings, names)]
    years = floats([day.toordinal() / 365.25 for day in days if day]) if all(days) else None
    keys = floats(names) if all(name.isdecimal() for name in names) else np.arange(len(names))
    order = np.argsort(keys if years is None else years, kind="stable")
    columns = (
        sheet.column(name).floats()[order] for name in ("caught", "recaptured", "newly_marked", "removed")
    )
    return Occasions([names[n] for n in order], None if years is None else years[order], *columns)


def _mark_recapture(inputs: Inputs) -> MarkRecapture:
    losses = {name: inputs.option(name, 0.0) for name in ("tag_loss", "initial_loss")}
    mean_weight = inputs.option("mean_weight")
    sheet = inputs.sheet([*MARK_FIELDS, "date"], ("caught", "recaptured"))
    if sheet is not None:
        if inputs.option("events"):
            raise InputError(say("error.events-of-a-table"))
        table = _tabled_occasions(sheet)
    else:
        # An allowance for lost tags stands in for the scars, so counting both would correct twice.
        table, warnings = weekly_occasions(inputs.stock, not any(losses.values()), inputs.option("events"))
        grams, number = catch_column(inputs.stock, "total_g"), catch_column(inputs.stock, "number")
        if mean_weight is None and np.any(known := (grams > 0) & (number > 0)):
            mean_weight = float(grams[known].sum() / number[known].sum())
            inputs.used["mean_weight"] = Input(mean_weight, "weights")
        inputs.warnings += warnings
    counts = (table.caught, table.recaptured, table.newly_marked, table.removed)
    found = analysis.mark_recapture(*counts, table.names, table.years, mean_weight_g=mean_weight, **losses)
    return replace(found, occasions_from=table.source)


def _show_mark_recapture(result: MarkRecapture, inputs: Inputs) -> list[Block]:
    names = ("marked", "recaptures", "petersen", "schnabel", "schnabel_chapman", "schumacher", "biomass_kg")
    found: list[Block] = [b.figures(result, *names)]
    if result.occasions_from != "table":
        events = listed([row.occasion for row in result.occasions], 6)
        found.append(b.text(f"occasions-{result.occasions_from}", n=len(result.occasions), events=events))
    if result.petersen:
        found.append(b.text("two-occasions"))
    if result.closure:
        found.append(
            b.text("closure-fails" if result.closure.p < 0.05 else "closure-holds", p=p_is(result.closure.p))
        )
    rows = [row for row in result.occasions if row.caught]
    if result.schnabel:
        at_large = floats([row.at_large for row in rows])
        seen = b.points(at_large, [100 * row.recaptured / row.caught for row in rows], b.label("occasion"), 1)
        ends = floats([0, at_large.max()])
        found.append(
            b.chart(
                "marked-share",
                "at_large",
                "percent_marked",
                seen,
                b.line(ends, 100 * ends / result.schnabel.value, b.label("schnabel")),
            )
        )
    return [
        *found,
        b.rows_table(
            "occasions",
            result.occasions,
            "occasion",
            "caught",
            "recaptured",
            "newly_marked",
            "removed",
            "at_large",
        ),
    ]


METHODS = [
    Method(
        "mark-recapture",
        _mark_recapture,
        _show_mark_recapture,
        "events tag_loss initial_loss mean_weight",
        "tag date",
        "length weight",
        "schnabel",
    ),
]
