"""Figures that would mislead: subsampled ages, selection at L∞, and intervals that bound nothing."""

import numpy as np
import pytest
from conftest import codes, run, table, text_of

import fieldkit
from fieldkit.analysis.estimate import Estimate
from fieldkit.assessment.keyed_ages import keyed_z
from fieldkit.assessment.stock_from_file import pick_stock
from fieldkit.present.digits import value_and_interval
from fieldkit.store import Store


def survey(seed, choose):
    """3,000 fish dying at Z = 0.5, of which `choose` picks those to age."""
    rng = np.random.default_rng(seed)
    age = rng.geometric(1 - np.exp(-0.5), 3000)
    length = 60 * (1 - np.exp(-0.2 * age)) * rng.normal(1, 0.06, 3000)
    aged = choose(length)
    rows = (
        f"2024-04-02,Mere,N,Carp,{x:.1f},{a if own else ''}"
        for x, a, own in zip(length, age, aged, strict=True)
    )
    return table("|".join(["date,water,station,species,length_cm,age", *rows]))


def by_class(length):
    classes = length // 2
    return np.array([(classes[:n] == own).sum() < 15 for n, own in enumerate(classes)])


def stock_of(path):
    run("import", "x.db", path)
    with Store.open(path.with_name("x.db")) as store:
        return pick_stock(store)


def test_ages_subsampled_by_length_are_noticed_and_keyed():
    path = survey(1, by_class)
    plain, keyed = (run("analyze", "age-catch-curve", path, *key) for key in ([], ["--key"]))
    assert plain["z"]["value"] < 0.35
    assert any(one["code"] == "ages-subsampled" and "--key" in one["message"] for one in plain["warnings"])
    assert "ages-not-random" in codes(run("analyze", "growth", path))
    assert keyed["z"]["value"] == pytest.approx(0.5, rel=0.15) and "ages-subsampled" not in codes(keyed)
    assert keyed_z(stock_of(path)).z.value == pytest.approx(0.5, rel=0.15)


@pytest.mark.parametrize("n", [60, 300, 2900, 3000])
def test_random_ages_raise_no_alarm(n):
    path = survey(n, lambda length: np.arange(3000) < n)
    assert "ages-subsampled" not in codes(run("analyze", "age-catch-curve", path))


def test_no_ages_give_no_keyed_z():
    with pytest.raises(fieldkit.DataError, match="an age and a length"):
        keyed_z(stock_of(survey(1, lambda length: length < 0)))


@pytest.mark.parametrize(("sl50", "warned"), [(25, False), (47, True)])
def test_lbspr_warns_when_selection_reaches_linf(sl50, warned):
    rng = np.random.default_rng(1)
    length = rng.normal(50, 5, 60_000) * (1 - np.exp(-rng.exponential(1 / 1.5, 60_000)))
    caught = length[length > sl50 + rng.logistic(0, 1.5, 60_000)][:1500]
    path = table("|".join(["length_cm", *(f"{x:.1f}" for x in caught)]))
    found = run("analyze", "lbspr", path, "--linf", 50, "--m-over-k", 1.5, "--l50", 28, "--l95", 33)
    assert ("selection-reaches-linf" in codes(found)) == warned


@pytest.mark.parametrize(
    ("value", "lo", "hi", "words"),
    [
        (4, 0.0002, 75_000, "not bounded by the data"),
        (30, 0, 75_000, "not bounded by the data"),
        (30, -9000, 9060, "not bounded by the data"),
        (30, 20, 75_000, "20 or more"),
        (30, 20, float("inf"), "20 or more"),
        (0.02, 0, 0.6, "0.00 to 0.60"),
        (0.01, -1.5, 1.5, "−1.5 to 1.5"),
    ],
)
def test_an_interval_that_says_nothing_is_put_in_words(value, lo, hi, words):
    assert value_and_interval(Estimate(value, 1, lo, hi))[1] == words


def test_the_gonad_index_of_two_unlike_fish_is_unbounded_in_print_and_a_number_in_json():
    path = table("date,length_cm,weight_g,gonad_g,sex|2024-04-02,20,100,1,F|2024-04-02,20,100,9,F")
    assert "not bounded" in text_of("analyze", "maturity", path)
    # 5 × exp(12.706 × 4/5)
    assert run("analyze", "maturity", path)["gsi"]["F"]["2024-04"]["gsi"]["hi"] == pytest.approx(
        129_890, rel=0.01
    )
