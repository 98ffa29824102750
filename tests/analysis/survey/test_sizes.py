"""Size structure, modes, and what a length frequency says of the sexes and of the fish that the nets miss."""

import numpy as np
import pytest
from conftest import MADE_UP, codes, new_lake, run, table, text_of
from pytest import approx

from fieldkit import DataError, InputError, analysis

SURVEY = MADE_UP / "survey"


def holds(estimate, truth):
    return estimate.lo < truth < estimate.hi


def test_size_structure_of_the_reference_carp():
    options = ["--stock", 28, "--quality", 41, "--ws-a", -4.639, "--ws-b", 2.92, "--ws-from", 20]
    found = run("analyze", "size-structure", SURVEY / "carp-sizes.csv", *options)
    figures = found["psd"]["value"], found["psd"]["lo"], found["relative_weight"]["value"]
    assert figures == approx((43.67816, 33.74255, 90.48834))


def test_thresholds_come_from_the_species_unless_given():
    file, _, _ = new_lake(lengths=(19.9, 20, 25, 30, 35))
    with pytest.raises(DataError, match="--stock and --quality"):
        file.analyze("size-structure")
    file.edit(file.rows("species")[0]["id"], stock_cm=20, quality_cm=30)
    assert file.analyze("size-structure").psd.value == 50
    assert file.analyze("size-structure", quality_cm=25).psd.value == 75
    with pytest.raises(InputError, match="must be above"):
        file.analyze("size-structure", quality_cm=15)


def test_psd_shares_out_a_class_that_holds_a_threshold():
    classes = table("lower_cm,upper_cm,count|10,20,50|20,30,30|30,40,10")
    found = run("analyze", "size-structure", classes, "--stock", 20, "--quality", 35)
    assert (found["psd"]["value"], "threshold-in-class" in codes(found)) == (12.5, True)


def test_psd_holds_its_truth_when_fish_school_by_size():
    random, sets, held = np.random.default_rng(1), np.repeat(np.arange(20), 30), 0
    for _ in range(200):
        lengths = 40 + random.normal(0, 3, 20)[sets] + random.normal(0, 2, 600)
        held += holds(analysis.proportional_size(lengths, 10, 40, sets=sets).psd, 50)
    assert held >= 180


def test_the_key_undoes_ageing_a_fixed_number_from_each_class():
    random = np.random.default_rng(2)
    ages = random.choice([1, 2, 3], 6000, p=[0.7, 0.2, 0.1])
    lengths = random.normal(8 + 6 * ages, 2)
    caught = analysis.tally(lengths, 2)
    aged = np.concatenate([np.flatnonzero(lengths // 2 == n)[:30] for n in range(30)])
    found, _ = analysis.age_composition(ages[aged], lengths[aged], caught.edges, caught.counts, 6000)
    assert np.mean(ages[aged] == 1) < 0.5
    assert [found[age].share.value for age in "123"] == approx([0.7, 0.2, 0.1], abs=0.03)
    assert holds(found["1"].share, 0.7)


def test_modes_of_the_reference_frequency():
    found = run("analyze", "modes", SURVEY / "modes.csv", "--modes", 3)["modes"]
    figures = [*(mode["mean_cm"]["value"] for mode in found), found[0]["share"]["value"]]
    assert figures == approx([13.06018, 21.9037, 29.34358, 0.5003621], rel=1e-3)


@pytest.mark.parametrize("means", [[20], [10, 18, 25, 33]])
def test_modes_are_counted_and_found(means):
    random = np.random.default_rng(3)
    found = analysis.modes(analysis.tally(random.normal(random.choice(means, 2000), 1.6), 1))
    assert [mode.mean_cm.value for mode in found.modes] == approx(means, abs=0.3)
    assert [mode.sd_cm.value for mode in found.modes] == approx([1.6] * len(means), abs=0.25)
    assert codes(found) == []


def test_modes_that_overlap_are_not_told_apart():
    random = np.random.default_rng(4)
    found = analysis.modes(analysis.tally(random.normal(random.choice([20, 22.5], 20000), 2), 1), 2)
    assert "modes-overlap" in codes(found)


def test_the_correction_recovers_the_lengths_in_the_water():
    random, meshes = np.random.default_rng(5), np.array([40, 50, 64])
    lengths = random.uniform(16, 36, 9000)
    mesh = random.choice(meshes, 9000)
    caught = random.random(9000) < np.exp(-0.5 * ((lengths - mesh / 2) / 3) ** 2)
    rows = "|".join(f"{n:.2f},{m}" for n, m in zip(lengths[caught], mesh[caught], strict=True))
    words = ["analyze", "length-frequency", table(f"length_cm,mesh_mm|{rows}"), "--width", 2]
    found = run(*words, "--corrected")
    assert found["classes"][-1]["count"] / found["raised"] < 0.07
    assert [c["share"]["value"] for c in found["corrected"]["classes"][:10]] == approx([0.1] * 10, abs=0.02)
    assert found["corrected"]["mean_length_cm"]["lo"] < 26 < found["corrected"]["mean_length_cm"]["hi"]
    assert "retention" in text_of(*words, "--corrected", "--charts")
    with pytest.raises(DataError, match="mesh sizes"):
        run("analyze", "length-frequency", table("length_cm|20|25"), "--corrected")


def test_the_sexes_by_length_by_hand():
    fish = table("length_cm,sex|11,F|12,M|13,M|14,M|15,|21,F|22,F|35,")
    found = run("analyze", "length-frequency", fish, "--width", 10)["sex_ratio_by_length"]
    assert [(c["lower_cm"], c["males"], c["share_female"]["value"]) for c in found] == [
        (10, 3, 0.25),
        (20, 0, 1),
    ]


def test_lengths_written_as_the_labels_of_wide_classes_keep_those_classes():
    counts = {11: 20, 14: 60, 16: 70, 19: 50, 21: 30, 24: 10}
    rows = "".join(f"|{length}" * n for length, n in counts.items())
    classes = run("analyze", "length-frequency", table(f"length_cm{rows}"))["classes"]
    assert [(one["lower_cm"], one["count"]) for one in classes] == [
        (10 + 2.5 * n, count) for n, count in enumerate(counts.values())
    ]
