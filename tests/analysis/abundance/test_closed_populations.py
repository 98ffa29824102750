"""Cohort analysis and mark-recapture."""

import numpy as np
import pytest
from conftest import codes
from known_lakes import holds, steady

from fieldkit import analysis


@pytest.mark.parametrize("way", ["jones", "vpa"])
def test_cohort_analysis_counts_the_fish_that_stand_in_the_lake(way):
    landed, standing = steady()
    found = analysis.cohort(
        analysis.tally(landed[landed >= 14], 1), 50, 0.4, 0.5, terminal_f=0.6, a=0.016, b=2.96, method=way
    )
    assert found.mean_number.value == pytest.approx((standing >= 14).sum(), rel=0.02)
    assert found.biomass_kg.value == pytest.approx(
        (0.016 * standing[standing >= 14] ** 2.96).sum() / 1000, rel=0.03
    )


def closed_lake(rng, occasions=8, fish=3000, survival=1.0):
    marked, rows = np.zeros(fish, dtype=bool), []
    for _ in range(occasions):
        caught = rng.choice(fish, 150, replace=False)
        rows.append((150, marked[caught].sum(), (~marked[caught]).sum()))
        marked[caught] = True
        marked &= rng.random(fish) < survival
    return np.array(rows).T


def test_schnabel_intervals_cover_and_the_closure_test_keeps_its_level():
    rng = np.random.default_rng(9)
    found = [analysis.mark_recapture(*closed_lake(rng)) for _ in range(200)]
    for name in ("schnabel", "schumacher"):
        assert np.mean([getattr(one, name).lo < 3000 < getattr(one, name).hi for one in found]) > 0.9
    assert np.mean([one.closure.p < 0.05 for one in found]) < 0.08


def test_lost_tags_fail_the_closure_test_until_they_are_allowed_for():
    table = closed_lake(np.random.default_rng(10), occasions=30, survival=0.85)
    assert "not-closed" in codes(analysis.mark_recapture(*table))
    assert holds(analysis.mark_recapture(*table, years=np.arange(30), tag_loss=0.15).schnabel, 3000, 0.08)


def test_petersen_and_biomass_by_hand():
    found = analysis.mark_recapture([100, 80], [0, 19], [100, 0], mean_weight_g=500)
    assert (found.petersen.value, found.biomass_kg.value) == pytest.approx((101 * 81 / 20 - 1, 8000 / 19 / 2))
