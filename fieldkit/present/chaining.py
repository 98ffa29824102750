"""Running methods one after another on a stock, handing on what each needs and saying where it came from."""

from collections.abc import Mapping
from typing import Any

from fieldkit.analysis.estimate import Estimate
from fieldkit.analysis.life_history import central_m
from fieldkit.assessment.inputs import Input
from fieldkit.assessment.sources import StockSource
from fieldkit.assessment.stock import Stock
from fieldkit.errors import DataError
from fieldkit.present.blocks import Section
from fieldkit.present.catalogue import CATALOGUE
from fieldkit.present.method import Outcome
from fieldkit.progress import Progress, silent
from fieldkit.wording import say


class Chain:
    """For reports and the TUI, where a stated estimate of M serves better than a refusal."""

    def __init__(self, stock: Stock, options: Mapping[str, Any] | None = None) -> None:
        self.stock = stock
        self._options = {name: value for name, value in (options or {}).items() if value is not None}
        self._outcomes: dict[str, Outcome] = {}

    def run(self, name: str, progress: Progress = silent) -> Outcome:
        if name not in self._outcomes:
            method = CATALOGUE[name]
            wanted = method.option_names.split()
            given = {key: value for key, value in self._options.items() if key in wanted}
            self._outcomes[name] = method(
                StockSource(self.stock), self._handed_on(name, set(wanted), given) | given, progress
            )
        return self._outcomes[name]

    def section(self, name: str) -> Section:
        return self.run(name).section()

    def _handed_on(self, name: str, wanted: set[str], given: dict[str, Any]) -> dict[str, Input]:
        found = {}
        if "m" in wanted - given.keys() and self.stock.settings.get("m") is None:
            try:
                outcome = self.run("natural-mortality")
                estimates = {
                    key: one.value for key, one in vars(outcome.result).items() if isinstance(one, Estimate)
                }
                tmax = outcome.inputs.used.get("tmax")
                found["m"] = Input(central_m(estimates, bool(tmax and tmax.source != "ages")), "estimators")
            except DataError:
                pass  # the method itself says what it lacks
        if "terminal_f" in wanted and not given.keys() & {"terminal_f", "terminal_e"}:
            f = self.run("catch-curve").result.f
            if not f or f.value < 0.001:
                raise DataError(say("error.no-terminal-f"))
            found["terminal_f"] = Input(f.value, "catch-curve")
        if name == "yield-per-recruit" and "lc" not in given:
            curve = self.run("catch-curve").result
            found |= {
                key: Input(one.value, "catch-curve") for key, one in (("lc", curve.lc), ("e", curve.e)) if one
            }
        return found
