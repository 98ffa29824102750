"""A stock among published values, and the columns and ranges that the four studies print."""

import math

import pytest
from conftest import PAPERS, codes, new_lake, run, text_of
from pytest import approx

from fieldkit import DataError, FieldkitError
from fieldkit.analysis import Study, compare

HAZAR = [PAPERS / "hazar-catch.csv", "--linf", 53.77, "--k", 0.16]


def test_a_study_counts_once_and_the_prediction_interval_is_students():
    rows = [("A", None, 2.8), ("A", "F", 2.0), ("B", "F", 2.9), ("B", "M", 3.1), ("C", None, 3.2)]
    found = compare([Study(place, "X", sex, b=b) for place, sex, b in rows], b=3.1).b
    assert (found.studies, found.median, found.studies_below, found.unusual) == (3, 3, 2, False)
    assert found.expected_hi == approx(3 + 4.302653 * 0.2 * math.sqrt(4 / 3))


def test_the_shipped_table_imports_once_and_a_stock_is_set_beside_it():
    new_lake(lengths=(60, 120))[0].close()
    with pytest.raises(DataError, match="fieldkit published"):
        run("analyze", "compare", "lake.db", "--linf", 60, "--k", 0.2)
    text_of("published")
    for _ in range(2):
        text_of("import", "lake.db", "published.csv")
    found = run("analyze", "compare", "lake.db", "--linf", 200, "--k", 0.25, "--b", 3)
    # Thirteen curves in Arekit's Table 6, twelve in Sidi Saad's Table II, and Ayalew's.
    assert (found["linf"]["studies"], found["linf"]["highest"], found["linf"]["unusual"]) == (26, 130, True)
    assert (found["phi_prime"]["value"], found["k"]["unusual"]) == (approx(4), False)
    koka = next(row for row in found["published"] if row["place"].startswith("Koka"))
    assert koka["phi_prime"] == approx(3.19, abs=0.005) and "Tesfaye and Wolff" in koka["citation"]
    with pytest.raises(FieldkitError, match="exists"):
        text_of("published")


def test_another_length_type_is_converted_or_left_out_and_b_is_compared_without_growth():
    file, _, fish = new_lake()
    for one in fish:
        file.edit(one, length_type="TL")
    file.add("published", species="CC", place="Tarn", citation="X", length_type="FL", linf=50, k=0.3, b=2.9)
    found = file.analyze("compare", linf=60, k=0.2)
    assert (found.linf.studies, found.k.studies, codes(found)) == (0, 1, ["published-length-type"])
    file.edit(file.rows("species")[0]["id"], tl_per_fl=1.1)
    assert file.analyze("compare", linf=60, k=0.2).linf.median == approx(55)
    assert "only-b-compared" in codes(file.analyze("compare", b=3))


def test_the_cohort_table_has_the_columns_that_hazar_prints():
    rows = run("analyze", "cohort", *HAZAR, "--t0", -1.84, "--m", 0.363, "--terminal-e", 0.5)["classes"]
    assert [rows[7]["age"], rows[7]["dt"]] == approx([2.28, 0.47], abs=0.011)
    assert [rows[7]["h"], rows[7]["f_over_z"]] == approx([1.088, 0.564], abs=0.001)
    assert (rows[-1]["dt"], rows[-1]["h"], rows[-1]["f_over_z"]) == (None, None, approx(0.5))


def test_the_catch_curve_says_when_the_range_decides_the_verdict():
    assert "range-decides" in codes(run("analyze", "catch-curve", *HAZAR, "--m", 0.363))
    for clear in (["--m", 0.2], ["--m", 0.7], []):
        assert "range-decides" not in codes(run("analyze", "catch-curve", *HAZAR, *clear))


def test_the_extrapolated_points_continue_the_line_below_the_range():
    curve = [PAPERS / "ayalew-curve.csv", "--linf", 41, "--k", 0.52, "--from", 26, "--to", 40]
    rows = run("analyze", "catch-curve", *curve)["classes"]
    # The study's seven points have their mean at (3.467, 6.374), its Z is 1.236, and its first class is aged 1.03.
    assert rows[0]["extrapolated"] == approx(6.374 + 1.236 * (3.467 - 1.03), abs=0.02)
    assert [row["extrapolated"] is None for row in rows] == [row["used"] for row in rows]
