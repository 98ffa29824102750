"""Every option of the methods, described once for the command line, the TUI and the manual."""

from dataclasses import dataclass
from typing import Any, Literal

from fieldkit.errors import InputError
from fieldkit.records.numbers import parse_number
from fieldkit.wording import Way, as_typed, option, say


@dataclass(frozen=True)
class Option:
    name: str
    type: Literal["number", "whole", "numbers", "flag", "choice", "events"] = "number"
    choices: tuple[str, ...] = ()

    @property
    def help(self) -> str:
        return say(f"option.{self.name}")

    @property
    def flag(self) -> str:
        return as_typed(Way("option", self.name))

    def read(self, text: str) -> Any:
        """The value of typed text."""
        try:
            return self.parse(text)
        except InputError as error:
            raise InputError(say("error.option-value", flag=option(self.name), cause=error)) from None

    def parse(self, text: str) -> Any:
        """As `read`, but an error gives only the cause."""
        if self.type == "numbers":
            return [parse_number(part) for part in text.replace(",", " ").split()]
        if self.type == "events":
            from fieldkit.records.fields import event_dates  # every command loads this module

            return " ".join(f"{first}/{last}" for first, last in event_dates(text))
        if self.type == "choice" and text not in self.choices:
            raise InputError(say("fault.not-a-choice", text=text, choices=", ".join(self.choices)))
        if self.type in ("choice", "flag"):
            return text if self.type == "choice" else text.lower() in ("y", "yes")
        value = parse_number(text, ".")
        if self.type == "whole" and not (value.is_integer() and 0 <= value < 2**63):
            raise InputError(say("fault.text-not-whole", text=text))
        return int(value) if self.type == "whole" else value


CURVES = ("normal-location", "normal-scale", "lognormal")
OPTIONS = {
    option.name: option
    for option in (
        Option("width"),
        Option("corrected", "flag"),
        Option("modes", "whole"),
        Option("stock_cm"),
        Option("quality_cm"),
        Option("ws_a"),
        Option("ws_b"),
        Option("ws_from_cm"),
        Option("linf"),
        Option("k"),
        Option("t0"),
        Option("m"),
        Option("m_sd"),
        Option("z"),
        Option("m_over_k"),
        Option("a"),
        Option("b"),
        Option("temp"),
        Option("tmax"),
        Option("from_cm"),
        Option("to_cm"),
        Option("from_age"),
        Option("to_age"),
        Option("key", "flag"),
        Option("l50"),
        Option("l95"),
        Option("mature_stage", "whole"),
        Option("spawning_stage", "whole"),
        Option("lc"),
        Option("new_lc"),
        Option("lc75"),
        Option("lc95"),
        Option("e"),
        Option("method", "choice", ("jones", "vpa")),
        Option("terminal_f"),
        Option("terminal_e"),
        Option("catch", "choice", ("annual", "sample")),
        Option("boat_days"),
        Option("landings_kg"),
        Option("events", "events"),
        Option("pool", "choice", ("month", "quarter", "year")),
        Option("tag_loss"),
        Option("initial_loss"),
        Option("mean_weight"),
        Option("model", "choice", ("schaefer", "fox")),
        Option("start_depletion"),
        Option("curve", "choice", CURVES),
        Option("effort", "numbers"),
        Option("meshes", "numbers"),
        Option("mode_cm"),
        Option("sd_cm"),
        Option("ma", "whole"),
        Option("at", "numbers"),
        Option("linf_range", "numbers"),
        Option("k_range", "numbers"),
        Option("seasonal", "flag"),
        Option("surface", "flag"),
        Option("jackknife", "flag"),
        Option("bootstrap", "whole"),
        Option("seed", "whole"),
        Option("growth", "choice", ("integrated", "ages", "tags", "elefan")),
        Option("years", "choice", ("pooled", "each")),
    )
}
# Named here, and not with the method, so that a command's help need not load the analysis.
ASSESSMENT = (
    "linf k z m m_sd temp tmax growth width curve lc l50 l95 mature_stage a b from_cm to_cm boat_days "
    "landings_kg years seed"
)
ASSESSMENT_OPTIONS = [OPTIONS[name] for name in ASSESSMENT.split()]
