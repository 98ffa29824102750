"""Page one of a station report: what was caught, what changed, and what needs attention."""

import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from fieldkit.analysis.estimate import Estimate
from fieldkit.analysis.survey.annual_catch import AnnualCatch
from fieldkit.analysis.survey.composition import Composition
from fieldkit.analysis.survey.cpue import CatchRate, Cpue
from fieldkit.analysis.survey.trend import Trend
from fieldkit.assessment.assess import Assessment
from fieldkit.assessment.lengths import Lengths
from fieldkit.assessment.stock import Stock
from fieldkit.errors import DataError, listed
from fieldkit.present import blocks as b
from fieldkit.present.blocks import Block, Cell, Chart, Latin
from fieldkit.present.digits import number, percent, with_interval
from fieldkit.present.methods.assessing import chance, grade
from fieldkit.present.methods.catch import histogram
from fieldkit.present.methods.community import trend_sentence
from fieldkit.wording import joined, say

MOST_LINES, MOST_BARS, MOST_TRENDS = 12, 7, 3


@dataclass(frozen=True)
class News:
    """Each is None, or empty, where the records do not give it."""

    stock: Stock
    rates: Cpue | None
    shares: Composition | None
    landed: AnnualCatch | None
    earlier: Mapping[str, Cpue]
    """By the label of the period, the most telling first."""
    whole_trend: Trend | None
    trends: Mapping[str, Trend]
    assessments: Mapping[str, Assessment]
    unvisited: list[str]


def _caught(news: News) -> list[str]:
    rates, shares = news.rates, news.shares
    if rates is None:
        return []
    kind = "boats" if np.all(news.stock.sets["purpose"] == "commercial") else "sets"
    fish = say("count.fish", n=round(rates.fish))
    fish = fish if rates.fish_per_set else say("news.more-than", fish=fish)
    fish = say("news.weighing", fish=fish, kg=number(float(f"{rates.kg:.3g}"))) if rates.kg else fish
    found: list[str] = [say(f"news.caught-{kind}", n=rates.sets, fish=fish)]
    if rates.fish_per_set and rates.sets > 1:
        found.append(say(f"news.rate-{kind}", rate=with_interval(rates.fish_per_set)))
    if shares and shares.richness > 1:
        name, first = next(iter(shares.by_species.items()))
        assert first.pct_number
        found.append(
            say("news.commonest", n=shares.richness, name=name, share=percent(first.pct_number.value / 100))
        )
    if news.landed and news.landed.kg:
        kg = news.landed.kg
        found.append(say("news.landed", kg=with_interval(kg) if kg.lo else number(float(f"{kg.value:.3g}"))))
    return found


def _ratio(now: CatchRate, before: CatchRate) -> Estimate | None:
    first, second = now.fish_per_set, before.fish_per_set
    if not (first and second and first.se and second.se):
        return None
    ratio = first.value / second.value
    error = math.hypot(first.se / first.value, second.se / second.value)
    return Estimate.positive(ratio, ratio * error, min(now.sets, before.sets) - 1)


def _against_earlier(news: News) -> list[str]:
    for period, before in news.earlier.items():
        ratio = _ratio(news.rates, before) if news.rates else None
        if ratio and ratio.lo and ratio.hi:
            way = "lower" if ratio.hi < 1 else "higher" if ratio.lo > 1 else "unclear"
            pct, lo, hi = (100 * (share - 1) for share in (ratio.value, ratio.lo, ratio.hi))
            lo, hi = (-hi, -lo) if way == "lower" else (lo, hi)
            return [say(f"news.{way}", period=say(f"news.{period}"), pct=abs(pct), lo=lo, hi=hi)]
    return []


def _clear_trends(news: News) -> dict[str, Trend]:
    return {name: one for name, one in news.trends.items() if one.direction != "unclear"}


def _over_the_years(news: News) -> list[str]:
    named = dict(list(_clear_trends(news).items())[:MOST_TRENDS])
    if news.whole_trend and not any(news.whole_trend.by_year == one.by_year for one in news.trends.values()):
        named[say("text.whole-catch")] = news.whole_trend
    return [
        trend_sentence(name, one).text for name, one in (named or dict(list(news.trends.items())[:1])).items()
    ]


def _status(result: Assessment) -> str:
    if result.withheld_by or result.p_overfished is None:
        return say("status.withheld")
    return say(f"status.{grade(result)}", chance=chance(result.p_overfished))


def headlines(news: News) -> list[str]:
    """Short paragraphs."""
    statuses = [say("news.status", name=name, status=_status(one)) for name, one in news.assessments.items()]
    groups = (_caught(news) + _against_earlier(news), _over_the_years(news))
    return [*(joined(group, "sentences") for group in groups if group), *statuses]


def _trend_chart(news: News) -> Chart | None:
    shown = dict(list((_clear_trends(news) | dict(news.trends)).items())[:MOST_TRENDS])
    if not shown:
        return None
    series = []
    for style, (name, found) in enumerate(shown.items()):
        x, indices = b.year_axis(found.by_year)[0], [one.index for one in found.by_year.values()]
        series.append(b.line(x, [one.value if one else 0 for one in indices], name * (len(shown) > 1), style))
        series += [b.estimates(x, indices)] * (len(shown) == 1)
    names = b.year_axis(year for found in shown.values() for year in found.by_year)[1]
    return b.chart("news-trend", "year", "catch_index", *series, x_names=names)


def _share_chart(news: News) -> Chart | None:
    if not news.shares or news.shares.richness < 2:
        return None
    commonest = list(news.shares.by_species.items())[:MOST_BARS]
    return b.ranked_bars(
        "news-shares", "pct_number", {name: one.pct_number for name, one in commonest if one.pct_number}
    )


def _rate_charts(rates: Cpue | None) -> list[Chart]:
    found = []
    if rates and len(rates.by_month) > 1 and len(rates.by_year) < 3:
        x, names = b.month_axis(rates.by_month)
        points = b.estimates(x, [rate.fish_per_set for rate in rates.by_month.values()])
        found.append(
            b.chart(
                "news-months", "month", "fish_per_set", b.trend(points.x, points.y), points, x_names=names
            )
        )
    by_station = {
        name: one.fish_per_set
        for name, one in (rates.by_station if rates else {}).items()
        if one.fish_per_set
    }
    if len(by_station) > 1 and any(one.lo for one in by_station.values()):
        best = sorted(by_station.items(), key=lambda pair: -pair[1].value)[:MOST_BARS]
        found.append(b.ranked_bars("news-stations", "fish_per_set", dict(best)))
    return found


def charts(news: News) -> list[Chart]:
    wanted = (_share_chart(news), _trend_chart(news), *_rate_charts(news.rates))
    found = [*filter(None, wanted)][:2]
    if len(found) < 2 and news.shares and news.shares.richness == 1:
        with suppress(DataError):
            sizes = Lengths(news.stock.preferring("survey")[0]).frequency()
            found += [b.chart("length-histogram", "length", "fish", histogram(sizes))] * (
                len(set(news.stock.fish["length_type"].tolist()) - {""}) < 2
            )
    return found


def species_lines(news: News) -> list[Block]:
    if not (news.rates and news.shares and news.shares.richness > 1):
        return []
    rows: list[list[Cell]] = [
        [
            Latin(name),
            None if share.fish is None else round(share.fish),
            round(share.pct_number.value, 1) if share.pct_number else None,
            news.rates.by_species[name].fish_per_set,
            news.trends[name].pct_per_year if name in news.trends else None,
        ]
        for name, share in news.shares.by_species.items()
    ]
    columns = ["species", "fish", "pct_number", "fish_per_set", "pct_per_year"]
    return [b.table("news-species", columns, rows)]


def needing_attention(news: News) -> list[str]:
    stock = news.stock
    named = {
        "falling": [name for name, one in news.trends.items() if one.direction == "falling"],
        "overfished": [
            name
            for name, one in news.assessments.items()
            if not one.withheld_by and grade(one) in ("overfished", "probably")
        ],
        "unvisited": news.unvisited,
    }
    counted = {
        "spoiled": int(stock.sets["spoiled"].sum()),
        "flagged": int((stock.fish["doubt"] != "").sum()),
        "conflicts": stock.conflicts,
    }
    found: list[str] = [
        say(f"attention.{key}", names=listed(names, 6)) for key, names in named.items() if names
    ]
    found += [say(f"attention.{key}", n=n) for key, n in counted.items() if n]
    return found or [say("attention.nothing")]
