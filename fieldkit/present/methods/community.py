"""What is in the lake, and whether it is getting less."""

from fieldkit.analysis.survey.composition import GROUPS, Composition
from fieldkit.analysis.survey.trend import Trend
from fieldkit.assessment.inputs import Inputs
from fieldkit.assessment.stock_from_file import WATER_READINGS
from fieldkit.assessment.whole_catch import Trends, catch_composition, catch_trends
from fieldkit.present import blocks as b
from fieldkit.present.blocks import Block, Latin, Text
from fieldkit.present.digits import percent
from fieldkit.present.method import Method
from fieldkit.wording import say

_DIVERSITY = ("sets", "fish", "richness", "rarefied_richness", "shannon", "pielou", "simpson")
_MOST_NAMED = 4


def _composition(inputs: Inputs) -> Composition:
    result, warnings = catch_composition(inputs.stock)
    inputs.warnings += warnings
    return result


def _show_composition(result: Composition, inputs: Inputs) -> list[Block]:
    species = {Latin(name): share for name, share in result.by_species.items()}
    main = list(species)[:_MOST_NAMED]
    shares = [share.pct_number for share in species.values() if share.pct_number][:15]
    ranks = range(1, len(shares) + 1)
    found: list[Block] = [
        b.text("commonest", species=main[0], share=percent(shares[0].value / 100), n=result.richness),
        b.fields_table(
            "species-shares", "species", species, "fish", "pct_number", "pct_weight", "pct_sets", "pct_iri"
        ),
        b.figures(result, *_DIVERSITY, "rarefied_to"),
        b.chart(
            "species-ranks",
            "species_rank",
            "pct_number",
            b.estimates(list(ranks), shares),
            x_names={float(n): str(n) for n in ranks},
        ),
    ]
    for name in GROUPS:
        groups = {
            b.season_name(level) if name == "season" else level: one
            for level, one in getattr(result, f"by_{name}").items()
        }
        if len(groups) > 1:
            columns = [name, "sets", "richness", "rarefied_richness", "shannon", *map(b.heading, main)]
            rows = (
                [
                    level,
                    one.sets,
                    one.richness,
                    one.rarefied_richness,
                    one.shannon,
                    *(round(one.pct_number.get(own, 0)) for own in main),
                ]
                for level, one in groups.items()
            )
            found.append(
                b.table(f"community-by-{name}", columns, rows, n=next(iter(groups.values())).rarefied_to)
            )
    return found


def _trend(inputs: Inputs) -> Trends:
    result, warnings = catch_trends(inputs.stock)
    inputs.warnings += warnings
    return result


def trend_sentence(name: str, found: Trend) -> Text:
    change, years = found.pct_per_year, list(found.by_year)
    lo, hi = change.lo or 0, change.hi or 0
    lo, hi = (-hi, -lo) if found.direction == "falling" else (lo, hi)
    return b.text(
        f"trend-{found.direction}",
        name=name,
        pct=abs(change.value),
        lo=lo,
        hi=hi,
        first=years[0],
        last=years[-1],
    )


def _index_chart(name: str, found: Trend, unit: str) -> Block:
    years = [int(year) for year in found.by_year]
    index = b.estimates(years, [one.index for one in found.by_year.values()], b.label("catch_index"))
    plain = b.line(years, [one.plain_mean for one in found.by_year.values()], b.label("plain_mean"), 4)
    ticks = {float(year): str(year) for year in years[:: 1 + len(years) // 10]}
    return b.chart(
        "catch-index", "year", f"fish_per_{unit}", plain, index, values={"name": name}, x_names=ticks
    )


def _show_trend(result: Trends, inputs: Inputs) -> list[Block]:
    species = {Latin(name): one for name, one in result.by_species.items()}
    whole = (
        []
        if any(one.by_year == result.by_year for one in species.values())
        else [(say("text.whole-catch"), result)]
    )
    named: list[tuple[str, Trend]] = [*whole, *list(species.items())[:_MOST_NAMED]]
    clear = [(name, one) for name, one in list(species.items())[_MOST_NAMED:] if one.direction != "unclear"]
    found: list[Block] = [trend_sentence(name, one) for name, one in named + clear]
    found += [b.fields_table("trend-by-species", "species", species, "pct_per_year")] * (len(species) > 1)
    found += [_index_chart(name, one, result.effort_unit) for name, one in named]
    rows = (
        [
            year,
            one.sets,
            one.fish,
            one.index,
            *(result.water_by_year.get(year, {}).get(name) for name in WATER_READINGS),
        ]
        for year, one in result.by_year.items()
    )
    found.append(
        b.table(
            "index-by-year",
            ["year", "sets", "fish", "catch_index", *(f"water_{name}" for name in WATER_READINGS)],
            rows,
        )
    )
    for name, one in list(species.items())[:_MOST_NAMED]:
        body = [
            [year, own.mean_length_cm, own.fulton, own.share_mature] for year, own in one.fish_by_year.items()
        ]
        if any(any(row[1:]) for row in body):
            found.append(
                b.table("fish-by-year", ["year", "mean_length_cm", "fulton", "share_mature"], body, name=name)
            )
    return found


METHODS = [
    Method(
        "composition",
        _composition,
        _show_composition,
        needs="date effort",
        helps="length weight",
        all_species=True,
    ),
    Method(
        "trend", _trend, _show_trend, needs="date effort", helps="length weight maturity", all_species=True
    ),
]
