"""Total mortality from lengths and from ages."""

import numpy as np
import pytest
from known_lakes import holds, steady

from fieldkit import analysis


def test_catch_curves_and_mean_lengths_in_a_steady_lake():
    catch = analysis.tally(steady()[0], 1)
    found = analysis.catch_curve(catch, 50, 0.4, m=0.5)
    assert (found.z.value, found.e.value, found.lc.value) == pytest.approx((1.1, 0.6 / 1.1, 18), rel=0.07)
    assert (
        found.survival.value + found.share_caught.value + found.share_dying_naturally.value
        == pytest.approx(1)
    )
    assert analysis.beverton_holt_z(catch, 50, 0.4, 24).value == pytest.approx(1.1, rel=0.02)
    plot = analysis.powell_wetherall(catch, 24, 42)
    assert holds(plot.linf, 50, 0.02) and holds(plot.z_over_k, 2.75, 0.05)


def test_the_age_catch_curve():
    ages = np.floor(np.random.default_rng(5).exponential(1 / 0.6, 3000))
    found = analysis.age_catch_curve(ages, np.ones(3000), 0, 9)
    assert holds(found.z, 0.6, 0.08) and holds(found.chapman_robson.z, 0.6, 0.04)
    # n = 70 and T = 40, so S = 40/109.
    assert analysis.age_catch_curve([2, 3, 4], [40, 20, 10]).chapman_robson.survival.value == pytest.approx(
        40 / 109
    )


def test_uneven_year_classes_widen_chapman_and_robsons_survival_as_they_do_z():
    found = analysis.age_catch_curve([2, 3, 4, 5, 6], [400, 60, 250, 20, 70]).chapman_robson
    # Z = −ln S, so the error of Z is that of S as a share of S.
    assert found.survival.se / found.survival.value == pytest.approx(found.z.se, rel=0.01)
    assert found.survival.se > 3 * (0.5 * 0.5**2 / 800) ** 0.5  # the error if the classes were even
