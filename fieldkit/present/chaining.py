"""Running methods on one stock for the screens and the reports. What a method lacks comes from the assessment."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

from fieldkit.assessment.assess import Assessment
from fieldkit.assessment.fit_as_inputs import as_inputs, lacking
from fieldkit.assessment.sources import StockSource
from fieldkit.assessment.stock import Stock
from fieldkit.errors import DataError
from fieldkit.present.blocks import Section
from fieldkit.present.catalogue import CATALOGUE
from fieldkit.present.disagreements import disagreement
from fieldkit.present.method import Outcome
from fieldkit.progress import Progress, silent

Outcomes = dict[tuple[str, str], Outcome]
_FITS = ("assess", "integrated", "elefan")
"""These find growth themselves."""
_NOT_OF_THE_FIT = ("from_cm", "to_cm")


class Chain:
    """Chains on the same stock may share their `outcomes`. The assessment is of `history`, where that is given."""

    def __init__(
        self,
        stock: Stock,
        options: Mapping[str, Any] | None = None,
        outcomes: Outcomes | None = None,
        assessment: Assessment | None = None,
        history: Stock | None = None,
    ) -> None:
        self.stock, self._assessment, self._history = stock, assessment, history or stock
        self._options = {name: value for name, value in (options or {}).items() if value is not None}
        self._outcomes = {} if outcomes is None else outcomes

    def run(self, name: str, progress: Progress = silent) -> Outcome:
        method = CATALOGUE[name]
        wanted = set(method.option_names.split())
        given = {key: value for key, value in self._options.items() if key in wanted}
        saved = {key: value for key, value in self.stock.settings.items() if value is not None}
        if name not in _FITS and (needed := lacking(wanted, saved | given)):
            needed |= {"l50", "l95"} & wanted if "l50" not in saved | given else set()
            with suppress(DataError):  # the method itself says what it lacks
                found = as_inputs(self.assessment(progress))
                given = {key: found[key] for key in needed & found.keys()} | given
        return self._outcome(name, given, progress)

    def assessment(self, progress: Progress = silent) -> Assessment:
        if self._assessment is None:
            wanted = set(CATALOGUE["assess"].option_names.split()) - set(_NOT_OF_THE_FIT)
            options = {key: self._options[key] for key in wanted & self._options.keys()}
            if self._history is self.stock:
                self._assessment = self._outcome("assess", options, progress).result
            else:
                self._assessment = CATALOGUE["assess"](StockSource(self._history), options, progress).result
        return self._assessment

    def _outcome(self, name: str, options: Mapping[str, Any], progress: Progress) -> Outcome:
        key = name, repr(sorted(options.items()))
        if key not in self._outcomes:
            self._outcomes[key] = CATALOGUE[name](StockSource(self.stock), options, progress)
        return self._outcomes[key]

    def section(self, name: str, progress: Progress = silent) -> Section:
        outcome = self.run(name, progress)
        section = outcome.section()
        return replace(
            section, blocks=[*disagreement(name, outcome.result, self._assessment), *section.blocks]
        )
