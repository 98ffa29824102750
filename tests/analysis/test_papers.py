"""The four lake studies, from their own tables. docs/studies.md explains the corrected figures."""

import pytest
from conftest import PAPERS, codes, run

AYALEW = ["--linf", 41, "--k", 0.52]
HAZAR = ["--linf", 53.77, "--k", 0.16, "--m", 0.363, "--terminal-e", 0.5]
AREKIT = ["--linf", 51.45, "--k", 1.1]


def values(result, *names):
    return [result[name]["value"] for name in names]


def test_ayalew_life_history_and_catch_curve():
    assert values(run("analyze", "life-history", *AYALEW), "t0", "l50") == pytest.approx(
        [-0.29, 23.44], abs=0.005
    )
    assert values(run("analyze", "natural-mortality", *AYALEW), "taylor") == pytest.approx([0.55], abs=0.005)
    curve = run(
        "analyze", "catch-curve", PAPERS / "ayalew-curve.csv", *AYALEW, "--from", 26, "--to", 40, "--m", 0.55
    )
    assert values(curve, "z", "f", "e") == pytest.approx([1.23, 0.68, 0.55], abs=0.007)


def test_ayalew_cohort_analysis():
    weights = ["--a", 0.0565, "--b", 2.5303]
    found = run(
        "analyze", "cohort", PAPERS / "ayalew-catch.csv", *AYALEW, "--m", 0.55, "--terminal-f", 0.68, *weights
    )
    assert values(found, "recruits", "mean_number", "biomass_kg", "yield_kg") == pytest.approx(
        [17629, 18580, 2918, 1517], rel=0.003
    )


def test_hazar_schnabel():
    found = run("analyze", "mark-recapture", PAPERS / "hazar-marks.csv")
    assert found["sum_cm"] == pytest.approx(66_957_479, rel=1e-4)
    assert [found["schnabel"][part] for part in ("value", "lo", "hi")] == pytest.approx(
        [389_288, 337_434, 459_972], rel=1e-4
    )
    assert values(found, "schumacher") == pytest.approx([507_411], rel=1e-4)
    assert {"not-closed", "estimators-differ"} <= set(codes(found))


def test_hazar_cohort_analysis_and_its_flat_yield_curve():
    found = run("analyze", "cohort", PAPERS / "hazar-catch.csv", *HAZAR)
    assert values(found, "recruits", "biomass_kg", "yield_kg") == pytest.approx(
        [390_151, 95_257, 25_703], rel=0.002
    )
    assert (found["classes"][7]["survivors"], found["classes"][7]["f"]) == pytest.approx(
        (122_413, 0.470), rel=0.002
    )
    forecast = run("analyze", "thompson-bell", PAPERS / "hazar-catch.csv", *HAZAR)
    assert values(forecast, "msy_kg", "effort_at_msy") == pytest.approx([27_777, 2.75], rel=0.005)
    assert "flat-yield" in codes(forecast)
    assert values(run("analyze", "natural-mortality", *HAZAR[:4], "--temp", 16), "pauly") == pytest.approx(
        [0.353], abs=5e-4
    )


def test_arekit_vpa_life_history_and_yield_per_recruit():
    vpa = run(
        "analyze",
        "cohort",
        PAPERS / "arekit-catch.csv",
        "--method",
        "vpa",
        *AREKIT,
        "--m",
        1.58,
        "--terminal-f",
        0.97,
    )
    assert [vpa["classes"][0]["survivors"], vpa["classes"][0]["f"], vpa["classes"][3]["f"]] == pytest.approx(
        [523.64, 0.1378, 2.5299], rel=0.001
    )
    history = run("analyze", "life-history", *AREKIT, "--m", 1.58)
    assert values(history, "t0", "phi_prime", "tmax", "lopt", "topt") == pytest.approx(
        [-0.1241, 3.464, 2.603, 34.79, 0.901], rel=0.001
    )
    own = run("analyze", "yield-per-recruit", *AREKIT, "--m", 1.584, "--lc", 30.3555)
    assert values(own, "e_max", "e_05") == pytest.approx([0.838, 0.389], abs=0.001)
    printed = run("analyze", "yield-per-recruit", "--linf", 100, "--k", 1, "--m", 1, "--lc", 5)
    assert values(printed, "e_max", "e_05") == pytest.approx([0.421, 0.278], abs=0.002)


def test_sidi_saad_growth():
    found = run("analyze", "growth", PAPERS / "sidi-saad-ages.csv")
    assert values(found, "linf", "k", "t0") == pytest.approx([60.05, 0.1577, -0.9205], rel=0.001)
