from datetime import date, timedelta

import elefan_oracle as oracle
import numpy as np
import pytest
from conftest import codes

from fieldkit import analysis
from fieldkit.analysis.growth.elefan_score import Scorer
from fieldkit.simulate import Lake, Population


def monthly_samples(seed=0, fish=600, **truth):
    """Unselective samples of a lake with L∞ 60 and K 0.5."""
    rng = np.random.default_rng(seed)
    lake = Lake(linf=60, k=0.5, m=0.5, f=0.1, linf_cv=0.025, hatching_sd=0.03, recruits=20_000, **truth)
    population, edges = Population(lake, 1.0, rng), np.arange(0.0, 72, 1)
    times = (np.arange(12) + 0.5) / 12
    counts = [
        np.histogram(population.length(rng.choice(population.alive(t), fish), t), edges)[0] for t in times
    ]
    return analysis.Samples(
        edges, tuple(date(2023, 1, 1) + timedelta(int(365 * t)) for t in times), np.array(counts, float)
    )


@pytest.mark.parametrize("even", [True, False])
@pytest.mark.parametrize("parameters", [3, 5])
def test_the_fast_scorer_agrees_with_the_plain_one(even, parameters):
    rng, samples = np.random.default_rng(1), monthly_samples(fish=150)
    if not even:
        samples = analysis.Samples(samples.edges**1.02, samples.dates, samples.counts)
    curves = rng.uniform([40, 0.1, 0, 0, 0], [90, 3, 1, 1, 1], (150, 5))[:, :parameters]
    scorer, table = Scorer(samples, 7), [oracle.restructured(row.tolist(), 7) for row in samples.counts]
    assert scorer.asp == pytest.approx(oracle.asp(table))
    assert scorer.esp(curves) == pytest.approx(
        [oracle.esp(table, samples.edges, samples.year_fractions, *curve) for curve in curves]
    )


def test_the_search_recovers_the_truth_with_intervals_and_repeats_exactly():
    found = analysis.elefan(monthly_samples(), ma=7, bootstrap=12, jackknife=True, surface=True)
    assert (found.linf.value, found.k.value) == pytest.approx((60, 0.5), rel=0.08)
    assert found.t_anchor.value == pytest.approx(0.35, abs=0.05)
    assert found.k.lo < found.k.hi and found.jackknife.k.value == pytest.approx(0.5, rel=0.1)
    assert np.max(found.surface.rn) <= found.rn
    assert analysis.elefan(monthly_samples(), ma=7).k.value == found.k.value


def test_many_years_give_the_truth_and_an_exact_score():
    year, rng = monthly_samples(), np.random.default_rng(2)
    dates = tuple(day.replace(year=2000 + n) for n in range(14) for day in year.dates)
    counts = np.array([rng.multinomial(150, row / row.sum()) for row in np.tile(year.counts, (14, 1))], float)
    samples = analysis.Samples(year.edges, dates, counts)
    found = analysis.elefan(samples, ma=7)
    curve = found.linf.value, found.k.value, found.t_anchor.value
    assert curve[:2] == pytest.approx((60, 0.5), rel=0.1)
    table = [oracle.restructured(row.tolist(), 7) for row in counts]
    assert found.esp == pytest.approx(oracle.esp(table, samples.edges, samples.year_fractions, *curve))


def test_seasonal_growth_is_recovered():
    found = analysis.elefan(monthly_samples(seasonal_c=0.8, seasonal_ts=0.6), ma=7, seasonal=True)
    assert (found.k.value, found.c.value, found.ts.value) == pytest.approx((0.5, 0.8, 0.6), rel=0.2)


def test_a_k_scan_holds_linf_and_an_estimate_on_a_bound_is_reported():
    scan = analysis.elefan(monthly_samples(), ma=7, linf=60)
    assert scan.linf.value == 60 and max(scan.k_scan, key=lambda peak: peak.rn).k == pytest.approx(
        0.5, rel=0.05
    )
    assert "on-bound" in codes(analysis.elefan(monthly_samples(), ma=7, linf=60, k_range=(0.4, 0.47)))


def test_lengths_with_no_cohorts_give_a_weak_fit_and_two_samples_give_rivals():
    assert "weak-fit" in codes(analysis.elefan(monthly_samples(hatching=())))
    assert "rival-peaks" in codes(analysis.elefan(monthly_samples(fish=60).take([0, 1])))
