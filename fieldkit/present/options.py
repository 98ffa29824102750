"""Every option of the methods, described once for the command line, the TUI and the manual."""

from dataclasses import dataclass
from typing import Any, Literal

from fieldkit.errors import InputError
from fieldkit.records.fields import event_dates
from fieldkit.records.numbers import parse_number
from fieldkit.wording import option, say


@dataclass(frozen=True)
class Option:
    name: str
    help: str
    type: Literal["number", "whole", "numbers", "flag", "choice", "events"] = "number"
    choices: tuple[str, ...] = ()
    spelled: str = ""

    @property
    def flag(self) -> str:
        return self.spelled or f"--{self.name.replace('_', '-')}"

    def read(self, text: str) -> Any:
        """The value of typed text."""
        try:
            if self.type == "numbers":
                return [parse_number(part) for part in text.replace(",", " ").split()]
            if self.type == "events":
                return " ".join(f"{first}/{last}" for first, last in event_dates(text))
            if self.type == "choice" and text not in self.choices:
                raise InputError(say("fault.not-a-choice", text=text, choices=", ".join(self.choices)))
            if self.type in ("choice", "flag"):
                return text if self.type == "choice" else text.lower() in ("y", "yes")
            value = parse_number(text, ".")
            if self.type == "whole" and not (value.is_integer() and 0 <= value < 2**63):
                raise InputError(say("fault.text-not-whole", text=text))
        except InputError as error:
            raise InputError(say("error.option-value", flag=option(self.name), cause=error)) from None
        return int(value) if self.type == "whole" else value


CURVES = ("normal-location", "normal-scale", "lognormal")
OPTIONS = {
    option.name: option
    for option in (
        Option("width", "Width of the length classes, in cm."),
        Option("corrected", "Also correct the lengths for the selectivity of the gang of meshes.", "flag"),
        Option("modes", "The number of modes (chosen by BIC unless given).", "whole"),
        Option("stock_cm", "The species' stock length, in cm.", spelled="--stock"),
        Option("quality_cm", "The species' quality length, in cm.", spelled="--quality"),
        Option("ws_a", "a in the standard weight, log₁₀ Ws = a + b·log₁₀ L, for g and mm."),
        Option("ws_b", "b in the standard weight."),
        Option(
            "ws_from_cm", "The shortest fish that the standard weight is for, in cm.", spelled="--ws-from"
        ),
        Option("linf", "L∞, in cm."),
        Option("k", "K, per year."),
        Option("t0", "t₀, in years."),
        Option("m", "Natural mortality, per year."),
        Option("m_sd", "The log-scale error of M (0.31 for a given M; 0 holds it fixed)."),
        Option("z", "Total mortality, per year."),
        Option("m_over_k", "M/K, in place of --m and --k."),
        Option("a", "a in W = a·L^b, for g and cm."),
        Option("b", "b in W = a·L^b."),
        Option("temp", "Mean water temperature, in °C."),
        Option("tmax", "The oldest age seen, in years."),
        Option("from_cm", "The shortest length of the fitted range, in cm.", spelled="--from"),
        Option("to_cm", "The longest length of the fitted range, in cm.", spelled="--to"),
        Option("from_age", "The youngest age of the fitted range.", spelled="--from"),
        Option("to_age", "The oldest age of the fitted range.", spelled="--to"),
        Option("key", "Give every measured fish an age through the age-length key.", "flag"),
        Option("l50", "Length at 50% maturity, in cm."),
        Option("l95", "Length at 95% maturity, in cm."),
        Option("mature_stage", "The first maturity stage that counts as mature.", "whole"),
        Option("spawning_stage", "The maturity stage of spawning fish, for the season.", "whole"),
        Option("lc", "Length at first capture (50% retained), in cm."),
        Option(
            "new_lc", "Forecast for a fishery that spares all fish below this length, in cm.", spelled="--lc"
        ),
        Option("lc75", "Length at 75% capture, in cm, for selection by an ogive."),
        Option("lc95", "Length at 95% capture, in cm, for selection by an ogive."),
        Option("e", "Today's exploitation rate, to mark on the curve."),
        Option("method", "Jones's approximation (the default) or exact VPA.", "choice", ("jones", "vpa")),
        Option("terminal_f", "F on the last length class, per year."),
        Option("terminal_e", "F/Z on the last length class."),
        Option(
            "catch",
            "Whether the counts are a year's whole catch or a sample.",
            "choice",
            ("annual", "sample"),
        ),
        Option("boat_days", "Boat-days fished in a year, in place of the stored activity."),
        Option("landings_kg", "Known landings in a year, in kg, in place of the stored activity."),
        Option("events", "The tagging events, as 2024-04-01/2024-04-05,2024-06-03.", "events"),
        Option("pool", "Take each calendar period as one occasion.", "choice", ("month", "quarter", "year")),
        Option("tag_loss", "The share of tags lost in a year."),
        Option("initial_loss", "The share of tags lost at once."),
        Option("mean_weight", "Mean weight of a fish, in g, for the biomass."),
        Option("model", "The production curve (schaefer unless given).", "choice", ("schaefer", "fox")),
        Option("start_depletion", "Biomass before the first catch, as a share of K (1 unless given)."),
        Option("curve", "The shape of the selection curve.", "choice", CURVES),
        Option("effort", "Relative effort of each mesh, smallest first, as 1,1,2.", "numbers"),
        Option("meshes", "The meshes of a given gillnet selectivity, in mm, as 50,60.", "numbers"),
        Option("mode_cm", "The length that the smallest of those meshes catches best."),
        Option("sd_cm", "The spread of that mesh's selection curve, in cm."),
        Option("ma", "Classes in the moving average (odd; 5 unless given).", "whole"),
        Option("at", "Only score this curve: L∞,K,t_anchor[,C,ts].", "numbers"),
        Option("linf_range", "The L∞ to search, as 40,80.", "numbers"),
        Option("k_range", "The K to search, as 0.1,1.5.", "numbers"),
        Option("seasonal", "Let growth vary with the season.", "flag"),
        Option("surface", "Add the response surface over L∞ and K.", "flag"),
        Option("jackknife", "Refit without each sample in turn.", "flag"),
        Option("bootstrap", "Refit this many resamples, for intervals (200 is usual).", "whole"),
        Option("seed", "Seed of the random numbers (0 unless given).", "whole"),
        Option("growth", "Where growth comes from.", "choice", ("integrated", "ages", "tags", "elefan")),
        Option(
            "years",
            "With each, list every year, even a single one or one that was not fitted.",
            "choice",
            ("pooled", "each"),
        ),
    )
}
# Named here, and not with the method, so that `fieldkit --help` need not load the analysis.
ASSESSMENT = (
    "linf k z m m_sd temp tmax growth width curve lc l50 l95 mature_stage a b from_cm to_cm boat_days "
    "landings_kg years seed"
)
ASSESSMENT_OPTIONS = [OPTIONS[name] for name in ASSESSMENT.split()]
