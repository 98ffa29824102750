"""What the fishery lands in a year."""

from dataclasses import replace

from fieldkit.analysis.estimate import require_positive
from fieldkit.analysis.survey.annual_catch import AnnualCatch, LandedSpecies, whole_catch
from fieldkit.assessment.inputs import Inputs
from fieldkit.assessment.landings import raised_landings, species_landed
from fieldkit.assessment.stock import Stock
from fieldkit.assessment.stock_from_file import one_species
from fieldkit.cautions import caution
from fieldkit.errors import DataError, InputError, listed
from fieldkit.present import blocks as b
from fieldkit.present.blocks import Block, Latin
from fieldkit.present.method import Method
from fieldkit.present.methods.catch import histogram
from fieldkit.wording import say

_TOTALS = ("fish", "kg", "value")


def _per_hectare(landed: AnnualCatch, stock: Stock) -> AnnualCatch:
    area = stock.water["area_ha"]
    return (
        replace(landed, kg_per_ha=landed.kg.through(lambda kg: kg / area)) if landed.kg and area else landed
    )


def landed_of(stock: Stock, inputs: Inputs) -> AnnualCatch:
    boat_days, landings_kg = inputs.optional("boat_days"), inputs.optional("landings_kg")
    require_positive(boat_days=boat_days, landings_kg=landings_kg)
    return _per_hectare(raised_landings(stock, inputs.optional("width"), boat_days, landings_kg), stock)


def _each_species(stock: Stock, names: list[str], inputs: Inputs) -> dict[str, AnnualCatch]:
    if "landings_kg" in inputs.options:
        raise InputError(say("error.landings-of-one-species"))
    if "boat_days" not in inputs.options and not stock.activity:
        landed_of(stock.only("commercial"), inputs)  # says what is missing, without going through the species
    found, failures = {}, {}
    for name in names:
        try:
            found[name] = landed_of(one_species(stock, name), inputs)
        except DataError as error:
            failures[name] = error
    for cause in list(failures.values())[:1]:
        if not found:
            raise cause
        inputs.warnings.append(caution("species-not-raised", species=listed(failures), cause=cause))
    return found


def _annual_catch(inputs: Inputs) -> AnnualCatch:
    stock = inputs.stock
    names = [stock.species["name"]] if stock.species else species_landed(stock)
    if len(names) > 1:
        each = _each_species(stock, names, inputs)
        whole = _per_hectare(whole_catch(each), stock)
    else:
        if names and not stock.species and not stock.narrowed:
            inputs.loaded = one_species(stock, names[0])
        whole = landed_of(inputs.stock, inputs)
        each = dict.fromkeys(names, whole)
    ranked = sorted(each.items(), key=lambda pair: -(pair[1].kg.value if pair[1].kg else 0))
    return replace(
        whole,
        by_species={
            name: LandedSpecies(
                one.fish, one.kg, one.value, one.mean_length_cm, one.mean_weight_g, one.kg_per_ha
            )
            for name, one in ranked
        },
    )


def _show_annual_catch(result: AnnualCatch, inputs: Inputs) -> list[Block]:
    found: list[Block] = [
        b.figures(
            result,
            boat_days_sampled=result.boat_days_sampled or None,
            landed_fish=result.fish,
            yield_kg=result.kg,
            kg_per_ha=result.kg_per_ha,
            landed_value=result.value,
            landed_length_cm=result.mean_length_cm,
            landed_weight_g=result.mean_weight_g,
        )
    ]
    if len(result.by_species) > 1:
        rows = (
            [Latin(name), one.fish, one.kg, one.value, one.mean_length_cm, one.mean_weight_g]
            for name, one in result.by_species.items()
        )
        found.append(
            b.table("landings-by-species", ["species", *_TOTALS, "mean_length_cm", "mean_weight"], rows)
        )
    found += [
        b.fields_table(f"landings-by-{name}", name, parts, *_TOTALS)
        for name, parts in (("gear", result.by_gear), ("site", result.by_site))
        if len(parts) > 1
    ]
    if result.classes:
        found.append(
            b.chart("landed-lengths", "length", "landed_fish", histogram(result.frequency.trimmed()))
        )
    months = {b.month_name(month): landed for month, landed in result.by_month.items()}
    return [
        *found,
        b.fields_table("landings-by-month", "month", months, "boat_days_sampled", "fish", "kg"),
        b.rows_table("landings-by-length", result.classes, "lower_cm", "upper_cm", "count", "kg"),
    ]


METHODS = [
    Method(
        "annual-catch",
        _annual_catch,
        _show_annual_catch,
        "width boat_days landings_kg",
        needs="length date weight",
        helps="mesh price_per_kg",
        headline="kg",
        all_species=True,
    )
]
