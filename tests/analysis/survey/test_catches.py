"""Length classes, selectivity and catch rates."""

import numpy as np
from conftest import codes
from known_lakes import holds, method, surveyed

from fieldkit import analysis


def test_classes_include_their_lower_edge_despite_float_noise():
    found = analysis.tally([160 * 0.1, 0.3 * 3 * 20, 17.99], width=2)
    assert (found.edges.tolist(), found.counts.tolist()) == ([16, 18, 20], [2, 1])


def test_selectivity_with_unequal_panels_finds_the_true_curve():
    found = method("selectivity", surveyed()[1])
    assert (
        found.curve == "normal-scale"
        and holds(found.mode_cm, 0.36 * 40, 0.02)
        and holds(found.sd_cm, 0.17 * 14.4, 0.04)
    )
    assert "equal-effort" not in codes(found)


def test_catch_rate_intervals_cover_the_true_mean_of_skewed_catches():
    rng = np.random.default_rng(11)
    rates = [analysis.cpue(rng.negative_binomial(1.5, 1.5 / 9.5, 20)).fish_per_set for _ in range(300)]
    assert 0.9 < np.mean([rate.lo < 8 < rate.hi for rate in rates]) < 0.99
