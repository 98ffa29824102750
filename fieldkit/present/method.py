"""The one description of a method, from which every front end runs and shows it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from fieldkit.analysis.estimate import Estimate
from fieldkit.assessment import implausible_inputs
from fieldkit.assessment.effort import counted_per_set
from fieldkit.assessment.inputs import Input, Inputs
from fieldkit.assessment.left_out import fish_lacking
from fieldkit.assessment.sources import Source, StockSource
from fieldkit.assessment.stock import Stock
from fieldkit.cautions import Caution, caution
from fieldkit.errors import DataError, InputError, listed
from fieldkit.present.as_data import plain_data
from fieldkit.present.blocks import Block, Section, label, text
from fieldkit.present.digits import number
from fieldkit.present.options import OPTIONS, Option
from fieldkit.progress import Progress, silent
from fieldkit.records import kinds
from fieldkit.tables.set_rows import UNNAMED
from fieldkit.wording import figures, joined, say

MOVED_BY = 0.01
"""Flagged fish are named when leaving them out moves a headline figure by this share."""


@dataclass(frozen=True)
class Method:
    name: str
    run: Callable[[Inputs], Any]
    show: Callable[[Any, Inputs], list[Block]]
    option_names: str = ""
    needs: str = "length"
    """The groups of a lone table's fields that must be readable; `helps` are used if they are."""
    helps: str = "weight"
    headline: str = ""
    """The figures to recompute without flagged fish. A slow method has none, and only names those fish."""
    source_optional: bool = False
    all_species: bool = False
    each_fish: str = ""
    """What a fish must have to be used, for a method that works on single fish."""
    needs_months: bool = False
    lists_inputs: bool = True
    """False for a method that itself shows where its figures came from."""

    @property
    def title(self) -> str:
        return say(f"title.{self.name}")

    @property
    def options(self) -> list[Option]:
        return [OPTIONS[name] for name in self.option_names.split()]

    def inputs(
        self, source: Source | None, options: Mapping[str, Any], progress: Progress = silent
    ) -> Inputs:
        if unknown := options.keys() - set(self.option_names.split()):
            raise InputError(
                say(
                    "error.unknown-option",
                    name=self.name,
                    unknown=listed(sorted(unknown)),
                    option_names=listed(self.option_names.split(), 30),
                )
            )
        return Inputs(source, options, self.needs.split(), self.helps.split(), self.all_species, progress)

    def __call__(
        self, source: Source | None, options: Mapping[str, Any] | None = None, progress: Progress = silent
    ) -> "Outcome":
        inputs = self.inputs(source, options or {}, progress)
        given = {name: value for name, value in inputs.options.items() if isinstance(value, int | float)}
        sized = (
            source is not None
            and not given.keys().isdisjoint((*implausible_inputs.LENGTHS, "a"))
            and "length" in self.needs.split()
        )
        inputs.warnings += implausible_inputs.check_given(
            given, inputs.stock if sized and not self.source_optional else None
        )
        result = self.run(inputs)
        stock = inputs.loaded
        if stock:
            inputs.warnings += self._passed_over(stock, inputs)
        warnings = [*result.warnings, *inputs.warnings, *(stock.warnings if stock else [])]
        if stock:
            warnings += self._flagged(stock, result, options or {})
            warnings += [caution("open-conflicts", n=stock.conflicts)] if stock.conflicts else []
        return Outcome(self, replace(result, warnings=list(dict.fromkeys(warnings))), inputs)

    def _passed_over(self, stock: Stock, inputs: Inputs) -> list[Caution]:
        found = []
        if "mature_stage" in self.option_names.split() and "l50" not in inputs.options:
            try:
                stock.maturity_states()
            except DataError:
                found.append(caution("needs-mature-stage"))
        year_only = (stock.sets["month"] == "") & (stock.sets["year"] != "")
        if self.needs_months and year_only.any():
            found.append(caution("year-only", n=float(counted_per_set(stock)[year_only].sum())))
        return found

    def _flagged(self, stock: Stock, result: Any, options: Mapping[str, Any]) -> list[Caution]:
        rows = np.flatnonzero(stock.fish["doubt"] != "")
        if not len(rows):
            return []
        ids = [
            f" ({kinds.FISH.public_id(row_id)})" * stock.stored
            for row_id in stock.fish["id"][rows[:4]].tolist()
        ]
        fish = "; ".join(
            stock.fish["doubt"][row].split(";")[0] + name for row, name in zip(rows[:3], ids, strict=False)
        )
        if not self.headline:
            return [caution("flagged-included", n=len(rows), fish=fish)]
        try:
            without = self.run(self.inputs(StockSource(stock.without_flagged()), options))
        except DataError:
            return [caution("flagged-included", n=len(rows), fish=fish)]
        for name in self.headline.split():
            before, after = getattr(result, name), getattr(without, name)
            if (
                isinstance(before, Estimate)
                and after
                and abs(after.value - before.value) > MOVED_BY * abs(before.value)
            ):
                values = {"before": number(before.value), "after": number(after.value)}
                return [caution("flagged-fish", n=len(rows), fish=fish, name=label(name), **values)]
        return []


@dataclass(frozen=True)
class Outcome:
    method: Method
    result: Any
    inputs: Inputs

    def data(self) -> dict[str, Any]:
        """The result as `--json` prints it."""
        stock = self.inputs.loaded
        about = {
            "analysis": self.method.name,
            "water": _name(stock.water) if stock else None,
            "species": _name(stock.species) if stock else None,
            "length_type": stock.length_type if stock else None,
            "simulated": bool(stock and stock.simulated),
            "conflicts": stock.conflicts if stock else 0,
            "inputs": plain_data(self.inputs.used),
            "left_out": self.left_out(),
        }
        return {**about, **plain_data(self.result)}

    def left_out(self) -> dict[str, int]:
        """How many of the fish caught the method could not use, by the first thing that each lacks."""
        stock = self.inputs.loaded
        return (
            fish_lacking(stock, self.method.each_fish.split())
            if stock and not self.inputs.options.get("key")
            else {}
        )

    def blocks(self) -> list[Block]:
        used = self.inputs.used if self.method.lists_inputs else {}
        lacking = [say(f"lacking.{name}", n=n) for name, n in self.left_out().items()]
        notes = [text("left-out", fish=joined(lacking))] * bool(lacking) + [
            text("inputs", inputs=_origins(used))
        ] * bool(used)
        return [*self.method.show(self.result, self.inputs), *notes]

    def section(self) -> Section:
        stock = self.inputs.loaded
        parts = (
            [
                _name(stock.species),
                _name(stock.water),
                stock.length_type and say("text.lengths-as", type=stock.length_type),
            ]
            if stock
            else []
        )
        about = ", ".join(part for part in parts if part)
        title = f"{self.method.title}: {about}" if about else self.method.title
        simulated = f" ({say('text.simulated')})" if stock and stock.simulated else ""
        return Section(title + simulated, self.blocks(), self.result.warnings)


def _name(record: Mapping[str, Any]) -> str | None:
    return None if record.get("name", UNNAMED) == UNNAMED else str(record["name"])


def _origins(used: Mapping[str, Input]) -> str:
    by_source: dict[str, list[str]] = {}
    for name, given in used.items():
        value = float(f"{given.value:.4g}")
        by_source.setdefault(given.source, []).append(f"{label(name)} = {figures(f'{value:g}')}")
    return "; ".join(
        f"{', '.join(values)} ({say(f'source.{source}')})" for source, values in by_source.items()
    )
