"""A method's inputs, each taken from an option, the stock's settings or its data, with where it came from."""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from fieldkit.analysis.growth.at_age import asymptote_warnings, fit_curve
from fieldkit.analysis.growth.length_weight import length_weight
from fieldkit.analysis.growth.maturity import fit_ogive
from fieldkit.analysis.growth.tag_growth import tag_growth
from fieldkit.assessment.lengths import Lengths
from fieldkit.assessment.sources import Source
from fieldkit.assessment.stock import Stock
from fieldkit.assessment.tagging import increments
from fieldkit.cautions import Caution
from fieldkit.errors import DataError, InputError
from fieldkit.progress import Progress, silent
from fieldkit.tables.sheet import Sheet
from fieldkit.wording import say

LEAST_RECAPTURES = 30
"""Fewer give a growth curve too loose to hand on unasked."""


@dataclass(frozen=True)
class Input:
    value: float
    source: str
    """A key under `source` in the wording: option, settings, ages, tags, and so on."""


class Inputs:
    def __init__(
        self,
        source: Source | None,
        options: Mapping[str, Any],
        needs: Collection[str] = (),
        helps: Collection[str] = (),
        all_species: bool = False,
        progress: Progress = silent,
    ) -> None:
        self.source = source
        self.options = {name: value for name, value in options.items() if value is not None}
        self.progress = progress
        self.used: dict[str, Input] = {}
        self.warnings: list[Caution] = []
        self.loaded: Stock | None = None
        self._reading = (needs, helps, all_species)
        for name, value in self.options.items():
            if isinstance(value, float) and not math.isfinite(value):
                raise InputError(say("error.option-not-a-number", name=name, value=value))

    @property
    def stock(self) -> Stock:
        if self.source is None:
            raise DataError(say("error.needs-data"))
        if self.loaded is None:
            stock = self.source.stock(*self._reading)
            if "mature_stage" in self.options:
                stock = replace(stock, species=stock.species | {"mature_stage": self.options["mature_stage"]})
            self.loaded = stock
        if self.loaded.length_fault and "length" in self._reading[0]:
            raise DataError(self.loaded.length_fault)
        return self.loaded

    def sheet(
        self, fields: Collection[str], telling: Collection[str], without: Collection[str] = ()
    ) -> Sheet | None:
        """A lone table that sums up a study, if that is what the source is."""
        found = self.source.sheet(fields, telling, without) if self.source else None
        self.warnings += [] if found is None else found.warnings
        return found

    def option(self, name: str, default: Any = None) -> Any:
        value = self.options.get(name, default)
        return value.value if isinstance(value, Input) else value

    def optional(self, name: str) -> float | None:
        """From an option or the stock's settings."""
        if isinstance(value := self.options.get(name), Input):
            return self._use(name, value.value, value.source)
        if value is not None:
            return self._use(name, value, "option")
        saved = self.stock.settings.get(name) if self.source else None
        return None if saved is None else self._use(name, saved, "settings")

    def of_species(self, name: str) -> float | None:
        """From an option or the species' record."""
        told, stored = self.optional(name), self.stock.species.get(name)
        return self._use(name, stored, "species") if told is None and stored is not None else told

    def required(self, name: str) -> float:
        value = self.optional(name)
        if value is None:
            raise DataError(say("error.needs-option", what=say(f"needed.{name}"), name=name))
        return value

    def _use(self, name: str, value: float, source: str) -> float:
        self.used[name] = Input(float(value), source)
        return float(value)

    def growth(self) -> tuple[float, float, float | None]:
        """L∞, K and t₀. The first two are tightly linked, so the data supply both or neither."""
        linf, k, t0 = self.optional("linf"), self.optional("k"), self.optional("t0")
        if linf is not None and k is not None:
            return linf, k, t0
        if linf is None and k is None and self.source:
            fish = self.stock.fish
            aged = (fish["age"] >= 0) & (fish["length_cm"] > 0)
            pairs = increments(self.stock)
            try:
                if aged.any() and self.stock.settings.get("growth") != "tags":
                    curve = fit_curve(fish["age"][aged], fish["length_cm"][aged])
                    self.warnings += asymptote_warnings(curve.linf, float(fish["length_cm"][aged].max()))
                    t0 = self._use("t0", curve.t0.value, "ages") if t0 is None else t0
                    return (
                        self._use("linf", curve.linf.value, "ages"),
                        self._use("k", curve.k.value, "ages"),
                        t0,
                    )
                if len(pairs[0]) >= LEAST_RECAPTURES:
                    grown = tag_growth(*pairs)
                    self.warnings += [
                        warning for warning in grown.warnings if warning.code == "linf-uncertain"
                    ]
                    return (
                        self._use("linf", grown.linf.value, "tags"),
                        self._use("k", grown.k.value, "tags"),
                        t0,
                    )
            except DataError as error:
                raise DataError(say("error.data-give-no-growth", cause=error)) from None
        raise DataError(say("error.needs-growth", least_recaptures=LEAST_RECAPTURES))

    def weight_curve(self) -> tuple[float | None, float | None]:
        """a and b, or two Nones."""
        a, b = self.optional("a"), self.optional("b")
        if (a is None) != (b is None):
            raise InputError(say("error.a-and-b"))
        if a is None and self.source:
            try:
                curve = length_weight(self.stock.fish["length_cm"], self.stock.fish["weight_g"])
            except DataError:
                return None, None
            if not 1 < curve.b.value < 5:  # no fish grows so; the weights cannot be handed on as a curve
                return None, None
            return self._use("a", curve.a.value, "weights"), self._use("b", curve.b.value, "weights")
        return a, b

    def maturity(self) -> tuple[float, float | None]:
        """L50, and L95 if it is known."""
        l50, l95 = self.optional("l50"), self.optional("l95")
        if l50 is not None:
            return l50, l95
        if l95 is not None:
            raise InputError(say("error.l95-needs-l50"))
        states, lengths = self.stock.maturity_states(), self.stock.fish["length_cm"]
        staged = (states >= 0) & (lengths > 0)
        if not staged.any():
            raise DataError(say("error.needs-l50"))
        ogive = fit_ogive(lengths[staged], states[staged])
        assert ogive.l50 and ogive.l95
        return self._use("l50", ogive.l50.value, "stages"), self._use("l95", ogive.l95.value, "stages")

    def temperature(self) -> float | None:
        told = self.optional("temp")
        if told is None and self.source and (self.stock.water["temp_c"] or 0) > 0:
            return self._use("temp", self.stock.water["temp_c"], "water")
        return told

    def oldest_age(self) -> float | None:
        told = self.optional("tmax")
        if told is None and self.source and np.any(self.stock.fish["age"] > 0):
            return self._use("tmax", float(np.nanmax(self.stock.fish["age"])), "ages")
        return told

    def lengths(self, purpose: str) -> Lengths:
        """The length frequency of survey or commercial sets, or of the other kind if there are none."""
        stock, warnings = self.stock.preferring(purpose)
        found = Lengths(stock, self.optional("width"))
        self.warnings += warnings + found.warnings()
        return found
