"""From a stock's records to its status, with the uncertainty carried through every step.

Each uncertain quantity is an array: its best value, and then draws that keep their links to the others.
"""

from contextlib import suppress
from dataclasses import dataclass, field, replace

import numpy as np

from fieldkit.analysis.estimate import Estimate, Floats, floats, require_positive, require_rates
from fieldkit.analysis.integrated import DRAWS, Integrated, integrated
from fieldkit.analysis.integrated_model import Observations
from fieldkit.analysis.length_weight import length_weight
from fieldkit.analysis.life_history import M_LOG_SD, central_m, empirical_l50, m_estimates
from fieldkit.analysis.mark_recapture import mark_recapture
from fieldkit.analysis.maturity import fit_ogive
from fieldkit.analysis.yield_per_recruit import yield_per_recruit
from fieldkit.assessment import findings as rules
from fieldkit.assessment import second_opinions as others
from fieldkit.assessment.fishery import Standing, fishery_selection, standing_stock
from fieldkit.assessment.inputs import Input, Inputs
from fieldkit.assessment.landings import periods_of, raised_landings
from fieldkit.assessment.observations import observations
from fieldkit.assessment.outlook import SELECTION_SPREAD, Scenario, outlook
from fieldkit.assessment.stock import Stock
from fieldkit.assessment.tagging import weekly_occasions
from fieldkit.cautions import Caution, caution
from fieldkit.errors import DataError, InputError
from fieldkit.wording import say

POOLED_YEARS = 3
MOVED_BY = 0.03
# Log-scale errors of what is assumed rather than measured.
EMPIRICAL_L50_ERROR, FISHERY_LC_ERROR = 0.17, 0.05
MATURITY_SPREAD = 0.15
ELEFAN_REFITS = 40


@dataclass(frozen=True)
class Year:
    fish: float
    z: Estimate | None
    e: Estimate | None
    p_overfished: float | None


@dataclass
class Assessment:
    """A figure is None where the data cannot give it. `origins` says where each came from."""

    status: str = rules.CANNOT_TELL
    p_overfished: float | None = None
    """The probability that E exceeds 0.5."""
    withheld_by: list[str] = field(default_factory=list)
    linf: Estimate | None = None
    k: Estimate | None = None
    z: Estimate | None = None
    m: Estimate | None = None
    f: Estimate | None = None
    e: Estimate | None = None
    spr: Estimate | None = None
    lc: Estimate | None = None
    l50: Estimate | None = None
    l95: Estimate | None = None
    a: Estimate | None = None
    b: Estimate | None = None
    e_01: Estimate | None = None
    e_max: Estimate | None = None
    origins: dict[str, str] = field(default_factory=dict)
    m_estimators: dict[str, float] = field(default_factory=dict)
    advice: list[Scenario] = field(default_factory=list)
    first_date: str | None = None
    last_date: str | None = None
    pooled: bool = False
    """Whether several years were fitted as one."""
    by_year: dict[str, Year] = field(default_factory=dict)
    standing: Standing | None = None
    abundance: Estimate | None = None
    classical: others.Classical | None = None
    growth_by_source: dict[str, others.GrowthOpinion] = field(default_factory=dict)
    integrated: Integrated | None = None
    warnings: list[Caution] = field(default_factory=list)
    stock: Stock | None = field(default=None, repr=False)
    """The part of the stock that was assessed."""
    selection_spread: float = field(default=SELECTION_SPREAD, repr=False)


def assess(inputs: Inputs) -> Assessment:
    return _Chain(inputs).run()


class _Chain:
    def __init__(self, inputs: Inputs) -> None:
        self.inputs, self.result = inputs, Assessment()
        self.seed = inputs.option("seed", 0)
        self.rng = np.random.default_rng([self.seed, 1])
        self.values: dict[str, Floats] = {}
        self.given = {
            name: inputs.optional(name)
            for name in ("linf", "k", "z", "m", "lc", "l50", "l95", "width", "from_cm", "to_cm")
        }
        require_positive(**{name: self.given[name] for name in ("linf", "lc", "l50", "l95", "width")})
        require_rates(**{name: self.given[name] for name in ("k", "z", "m")})
        self.stock = self.result.stock = self._choose_years(inputs.stock)

    def run(self) -> Assessment:
        result = self.result
        self._weigh()
        try:
            data, notes = observations(self.stock, self.given["width"])
            fit = result.integrated = self._fit(data)
        except DataError as error:
            if not self.stock.has_lengths():
                raise
            result.warnings.append(caution("too-little-data", reason=error))
            result.withheld_by = ["too-little-data"]
            return result
        result.warnings += (
            fit.warnings
            + rules.about_the_data(data, fit, "k" in self.values or bool(self.given["k"]))
            + notes
        )
        self.inputs.progress(say("step.classical-route"), 0.3)
        temperature = self.inputs.temperature()
        result.classical = others.classical_route(
            self.stock, self.given["width"], self.given["from_cm"], self.given["to_cm"], temperature
        )
        self._compare_growth(data, fit)
        if fit.linf and fit.k and fit.z:
            self._mortality(fit, temperature)
            self._per_recruit(fit)
            self._test_flagged(fit)
            self._standing_stock()
            if self.inputs.option("years") == "each":
                self._each_year()
        self._abundance()
        result.status, result.withheld_by = rules.verdict(
            result.p_overfished, result.warnings, self.given["z"] is not None
        )
        result.warnings.sort(
            key=lambda one: (one.code not in result.withheld_by, one.code in rules.MERE_NOTES)
        )
        return result

    def _choose_years(self, stock: Stock) -> Stock:
        """One Z cannot describe decades, so unless dates were chosen only the latest years are used."""
        days, result = stock.sets["date"], self.result
        measured = np.concatenate([stock.fish["set"][stock.fish["length_cm"] > 0], stock.classes["set"]])
        if not len(measured) or np.isnat(days).any():
            return stock
        start = (days[measured].max().astype("datetime64[M]") - 12 * POOLED_YEARS + 1).astype("datetime64[D]")
        if stock.period[0] is None and days[measured].min() < start:
            stock = replace(stock.in_sets(days >= start), period=(str(start), stock.period[1]))
            result.warnings.append(caution("latest-years", years=POOLED_YEARS, since=start))
        days = stock.sets["date"]
        result.first_date, result.last_date = str(days.min()), str(days.max())
        result.pooled = bool(np.ptp(days) > np.timedelta64(400, "D"))
        return stock

    def _set(self, name: str, values: Floats, origin: str) -> None:
        self.values[name], self.result.origins[name] = values, origin
        setattr(
            self.result,
            name,
            Estimate.from_draws(values[0], values[1:]) if np.ptp(values) > 0 else Estimate(float(values[0])),
        )

    def _spread(self, value: float | Floats, log_sd: float) -> Floats:
        return floats(value * np.exp(np.append(0, self.rng.normal(0, log_sd, DRAWS))))

    def _origin(self, name: str) -> str:
        return self.inputs.used[name].source

    def _weigh(self) -> None:
        result, fish = self.result, self.stock.fish
        a, b = self.inputs.weight_curve()
        if a and b and self._origin("a") != "weights":
            result.a, result.b, result.origins["b"] = Estimate(a), Estimate(b), self._origin("b")
            return
        with suppress(DataError):
            curve = length_weight(fish["length_cm"], fish["weight_g"], names=self.stock.fish_names())
            result.a, result.b, result.origins["b"] = curve.a, curve.b, "weights"
            result.warnings += [warning for warning in curve.warnings if warning.code == "unusual-b"]

    def _fit(self, data: Observations) -> Integrated:
        """A chosen source of growth is fitted first, and the integrated fit then holds L∞ and K at its values."""
        linf, k = self.given["linf"], self.given["k"]
        source = self.inputs.option("growth") or self.stock.settings.get("growth") or "integrated"
        if source != "integrated" and linf is None and k is None:
            try:
                draws = self._growth_from(source)
            except DataError as error:
                raise InputError(say("error.growth-source-fails", source=source, cause=error)) from None
            self._set("linf", draws[:, 0], source)
            self._set("k", draws[:, 1], source)
            linf, k = draws[0].tolist()
        return integrated(data, linf, k, self.inputs.option("curve"), self.seed, self.inputs.progress)

    def _growth_from(self, source: str) -> Floats:
        if source != "elefan":
            return others.growth_draws(self.stock, source, DRAWS, self.rng)
        found = others.elefan_of(self.stock, self.given["width"], ELEFAN_REFITS)
        return np.vstack([[found.linf.value, found.k.value], self.rng.choice(found.refits, DRAWS)])

    def _compare_growth(self, data: Observations, fit: Integrated) -> None:
        middle, opinions = data.length_at_share(0.5), self.result.growth_by_source
        for source in ("ages", "tags"):
            with suppress(DataError):
                opinions[source] = others.opinion(
                    others.growth_draws(self.stock, source, 500, self.rng), middle
                )
        if opinions and len(data.times) > 1:
            self.inputs.progress(say("step.growth-from-lengths"), 0.5)
            alone = integrated(
                replace(data, ages=data.ages[:0], tags=data.tags[:0]), curve=fit.curve, seed=self.seed
            )
            if alone.linf and alone.k:
                draws = np.column_stack(
                    [
                        np.append(alone.linf.value, alone.draws["linf"]),
                        np.append(alone.k.value, alone.draws["k"]),
                    ]
                )
                opinions["lengths"] = others.opinion(draws, middle)
        self.result.warnings += others.disagreements(opinions)

    def _mortality(self, fit: Integrated, temperature: float | None) -> None:
        result, values = self.result, self.values
        fitted = {name: np.append(getattr(fit, name).value, fit.draws[name]) for name in ("linf", "k", "z")}
        for name in (name for name in ("linf", "k") if name not in values):
            self._set(name, fitted[name], self._origin(name) if self.given[name] else "integrated")
        if z := self.given["z"]:
            self._set("z", np.full(DRAWS + 1, z), self._origin("z"))
        else:
            self._set("z", fitted["z"] * values["k"] / fitted["k"], "integrated")
        tmax = self.inputs.oldest_age()
        require_positive(temp=temperature, tmax=tmax)
        each = [
            m_estimates(linf, k, None, temperature, tmax)
            for linf, k in zip(values["linf"].tolist(), values["k"].tolist(), strict=True)
        ]
        result.m_estimators = each[0]
        centre = self.given["m"] or floats(
            [central_m(one, bool(tmax) and self._origin("tmax") != "ages") for one in each]
        )
        self._set("m", self._spread(centre, M_LOG_SD), self._origin("m") if self.given["m"] else "estimators")
        self._set("f", np.maximum(values["z"] - values["m"], 0), "z-less-m")
        self._set("e", values["f"] / values["z"], "f-over-z")
        result.p_overfished = float(np.mean(values["e"][1:] > 0.5))
        if values["m"][0] > values["z"][0]:
            result.warnings.append(caution("m-above-z/assessment", m=values["m"][0], z=values["z"][0]))

    def _maturity(self) -> None:
        l50, l95 = self.given["l50"], self.given["l95"]
        spread = l95 / l50 - 1 if l50 and l95 else MATURITY_SPREAD
        if spread <= 0:
            raise InputError(say("error.l50-above-l95"))
        try:
            if l50:
                self._set("l50", np.full(DRAWS + 1, l50), self._origin("l50"))
            else:
                states, lengths = self.stock.maturity_states(), self.stock.fish["length_cm"]
                ogive = fit_ogive(*(column[(states >= 0) & (lengths > 0)] for column in (lengths, states)))
                assert ogive.l50 and ogive.l95
                self._set(
                    "l50",
                    self._spread(ogive.l50.value, min((ogive.l50.se or 0) / ogive.l50.value, 0.5)),
                    "stages",
                )
                spread = ogive.l95.value / ogive.l50.value - 1
        except DataError:
            self._set(
                "l50",
                self._spread(
                    floats([empirical_l50(linf) for linf in self.values["linf"]]), EMPIRICAL_L50_ERROR
                ),
                "empirical",
            )
            self.result.warnings.append(caution("maturity-assumed", l50=self.values["l50"][0]))
        self._set("l95", self.values["l50"] * (1 + spread), self.result.origins["l50"])

    def _per_recruit(self, fit: Integrated) -> None:
        result, values = self.result, self.values
        self.inputs.progress(say("step.spawning-yield"), 0.7)
        self._maturity()
        if lc := self.given["lc"]:
            self._set("lc", np.full(DRAWS + 1, lc), self._origin("lc"))
        elif selection := fishery_selection(self.stock, fit):
            self._set("lc", self._spread(selection[0], FISHERY_LC_ERROR), "landings")
            result.selection_spread = selection[1]
        else:
            onset = min(fit.fit.model.value(fit.fit.x, "fished_from"), 0.9) * values["linf"][0]
            self._set("lc", np.append(onset, fit.draws["fished_from_cm"]), "assumed")
            result.warnings.append(caution("fishery-sizes-assumed", lc=onset))
        b = result.b.value if result.b and 2 < result.b.value < 4 else 3.0
        result.spr, result.advice = outlook(values, b, result.selection_spread)
        result.origins["spr"] = "per-recruit"
        if result.spr.value < rules.LOW_SPR:
            result.warnings.append(caution("low-spr", spr=result.spr.value, limit=rules.LOW_SPR))
        with suppress(DataError):
            curve = yield_per_recruit(*(float(values[name][0]) for name in ("linf", "k", "m", "lc")))
            result.e_01, result.e_max = curve.e_01, curve.e_max
        more = next(one.relative_yield for one in result.advice if one.effort == 1.5)
        if more and abs(more.value - 1) < 0.08:
            result.warnings.append(caution("flat-yield/per-recruit", change=abs(more.value - 1)))

    def _test_flagged(self, fit: Integrated) -> None:
        flagged = int((self.stock.fish["doubt"] != "").sum())
        if not flagged:
            return
        with suppress(DataError):
            linf, k = fit.fit.model.given
            without = integrated(
                observations(self.stock.without_flagged(), self.given["width"])[0],
                linf,
                k,
                fit.curve,
                self.seed,
            )
            for name, label in (("z", "Z"), ("k", "K"), ("linf", "L∞")):
                before, after = getattr(fit, name), getattr(without, name)
                if after and abs(after.value / before.value - 1) > MOVED_BY:
                    self.result.warnings.append(
                        caution(
                            "flagged-move-assessment",
                            n=flagged,
                            name=label,
                            before=before.value,
                            after=after.value,
                        )
                    )
                    return

    def _standing_stock(self) -> None:
        result, options = self.result, self.inputs.options
        told = [self.inputs.optional(name) for name in ("boat_days", "landings_kg")]
        require_positive(boat_days=told[0], landings_kg=told[1])
        if not (periods_of(self.stock) or options.keys() & {"boat_days", "landings_kg"}):
            return
        self.inputs.progress(say("step.cohort-analysis"), 0.85)
        try:
            if not (result.a and result.b):
                raise DataError(say("error.none-weighed"))
            landed = raised_landings(self.stock, self.given["width"], *told)
            result.standing, warnings = standing_stock(
                landed, self.values, result.a.value, result.b.value, self.rng
            )
            said = {finding.code for finding in result.warnings}
            result.warnings += [warning for warning in landed.warnings + warnings if warning.code not in said]
        except DataError as error:
            result.warnings.append(caution("no-standing-stock", reason=error))

    def _abundance(self) -> None:
        result = self.result
        with suppress(DataError):
            table, notes = weekly_occasions(self.stock)
            found = mark_recapture(
                table.caught, table.recaptured, table.newly_marked, table.removed, table.names, table.years
            )
            result.abundance = found.schnabel
            result.warnings += [
                w
                for w in found.warnings + notes
                if w.code in ("not-closed", "no-recaptures", "few-recaptures", "doubtful-tags")
            ]
        if result.abundance and result.standing:
            # The tags count every size that the nets catch, and the cohort analysis only those that are landed.
            lengths = self.stock.fish["length_cm"]
            tagged = (
                result.abundance.value * float(np.mean(lengths[lengths > 0] >= result.standing.from_cm))
                if np.any(lengths > 0)
                else 0
            )
            if tagged and not 0.5 < tagged / result.standing.mean_number.value < 2:
                result.warnings.append(
                    caution("abundance-disagrees", tags=tagged, cohort=result.standing.mean_number.value)
                )

    def _each_year(self) -> None:
        """Z year by year, with growth held at the pooled fit's."""
        years, values = self.inputs.stock.sets["year"].astype("U4"), self.values
        for n, year in enumerate(names := np.unique(years[years != ""]).tolist()):
            self.inputs.progress(say("step.year", year=year), n / len(names))
            try:
                data = observations(self.inputs.stock.in_sets(years == year), self.given["width"])[0]
                fit = integrated(
                    data,
                    float(values["linf"][0]),
                    float(values["k"][0]),
                    self.inputs.option("curve"),
                    self.seed,
                )
            except DataError:
                self.result.by_year[year] = Year(0, None, None, None)
                continue
            assert fit.z
            z = np.append(fit.z.value, fit.draws["z"]) * values["k"] / values["k"][0]
            e = np.maximum(1 - values["m"] / z, 0)
            estimates = (Estimate.from_draws(drawn[0], drawn[1:]) for drawn in (z, e))
            self.result.by_year[year] = Year(
                float(data.counts.sum()), next(estimates), next(estimates), float(np.mean(e[1:] > 0.5))
            )


def as_inputs(result: Assessment) -> dict[str, Input]:
    """The assessment's figures, for the single methods that a report draws beside it."""
    found = {name: getattr(result, name) for name in ("linf", "k", "m", "e", "lc", "l50", "l95")}
    values = {name: one.value for name, one in found.items() if one}
    if result.f and result.f.value > 0.001:
        values["terminal_f"] = result.f.value
    if result.lc:
        values["lc95"] = result.lc.value * (1 + result.selection_spread)
    return {name: Input(value, "assessment") for name, value in values.items()}
