"""The catalogue: how methods get their data, and what they say of awkward data."""

import json
import re

import pytest
from conftest import MADE_UP, PAPERS, codes, run, table, text_of

from fieldkit import DataError, FieldkitError
from fieldkit.analysis import Estimate
from fieldkit.assessment.stock_from_file import pick_stock
from fieldkit.present.catalogue import CATALOGUE
from fieldkit.present.chaining import Chain
from fieldkit.present.digits import with_interval
from fieldkit.present.terminal import section_lines
from fieldkit.store import Store

GIVEN = {"linf": 41, "k": 0.52, "m": 0.55, "terminal_e": 0.5, "lc": 20, "l50": 22, "l95": 26}
AYALEW = ["--linf", 41, "--k", 0.52]


@pytest.fixture(scope="module")
def demo_chain(demo_db):
    with Store.open(demo_db) as store:
        return Chain(pick_stock(store))


@pytest.mark.parametrize("name", CATALOGUE)
@pytest.mark.usefixtures("shared_fits")
def test_every_method_runs_on_the_demo_and_shows_itself(name, demo_chain):
    try:
        outcome = demo_chain.run(name)
    except DataError as error:
        if name not in ("trend", "depletion", "surplus-production", "compare", "fecundity", "age-agreement"):
            raise
        pytest.skip(str(error))
    assert json.loads(json.dumps(outcome.data(), allow_nan=False))["simulated"] is True
    shown = "\n".join(section_lines(outcome.section(), 100, charts=True))
    assert "simulated data" in " ".join(shown.split()) and not re.search(r"\bnan\b|None", shown)


@pytest.mark.parametrize(
    "text",
    [
        "date,length_cm,weight_g,age,sex,maturity,mesh_mm|2024-04-02,20,100,1,F,mature,50",
        "date,length_cm,weight_g,age,sex,maturity,mesh_mm,tag"
        + "|2024-04-02,20,100,1,F,mature,50,7|2024-05-02,20,100,2,M,immature,60,7" * 6,
        "date,species,count|2024-04-02,Carp,40|2024-04-09,,",
        "lower_cm,upper_cm,count|10,12,0|12,14,0",
        "lower_cm,upper_cm,count|40,45,5|45,50,|50,55,9|55,60,2",
        "lower_cm,upper_cm,2024-01-15,2024-02-15|10,12,5,5|12,14,5,5|14,16,5,5",
    ],
    ids=["one fish", "all alike", "only counts", "empty classes", "above linf with a blank", "flat"],
)
@pytest.mark.parametrize("name", CATALOGUE)
def test_thin_data_give_a_finite_result_or_a_sentence(name, text):
    options = [
        word
        for option in CATALOGUE[name].options
        if option.name in GIVEN
        for word in (option.flag, GIVEN[option.name])
    ]
    try:
        shown = text_of("analyze", name, table(text), *options, "--charts", "--save", "out")
    except FieldkitError as error:
        assert str(error).endswith(".")
    else:
        assert not re.search(r"\bnan\b|\binf\b|None", shown)


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["growth", MADE_UP / "ages-straight-line.csv"], "does not level off"),
        (["back-calculate", MADE_UP / "scales-backwards.csv"], "radius does not increase"),
        (["catch-curve", PAPERS / "ayalew-curve.csv", *AYALEW, "--from", 26, "--to", 30], "at least three"),
        (["catch-curve", PAPERS / "ayalew-curve.csv", "--linf", 41], "both --linf and --k"),
        (["cohort", PAPERS / "ayalew-catch.csv", *AYALEW, "--terminal-e", 0.5], "give --m"),
        (["cohort", PAPERS / "ayalew-catch.csv", *AYALEW, "--m", 0.5], "--terminal-f or --terminal-e"),
        (["yield-per-recruit", *AYALEW, "--m", 0.5], "give --lc"),
        (["life-history", "--linf", -4, "--k", 1], "--linf must be a number above zero"),
    ],
)
def test_what_is_missing_is_named(words, cause):
    with pytest.raises(FieldkitError, match=cause):
        run("analyze", *words)


def test_awkward_data_get_their_warnings():
    curve = ["analyze", "catch-curve", PAPERS / "ayalew-curve.csv", "--k", 0.52, "--from", 26, "--to", 40]
    assert "above-linf" in codes(run(*curve, "--linf", 37))
    too_high = run(*curve, "--linf", 41, "--m", 1.5)
    assert (too_high["e"], "m-above-z" in codes(too_high)) == (None, True)
    none = run("analyze", "mark-recapture", MADE_UP / "marks-none-recaptured.csv")
    assert (none["schnabel"], codes(none)) == (None, ["no-recaptures"])
    assert run("analyze", "age-catch-curve", MADE_UP / "ages-with-gap.csv")["z"]["value"] == pytest.approx(
        0.693147
    )
    assert (
        run("analyze", "yield-per-recruit", "--linf", 50, "--k", 0.5, "--m", 1, "--lc", 35)["e_max"] is None
    )
    pooled = run(
        "analyze",
        "cohort",
        PAPERS / "ayalew-catch.csv",
        "--linf",
        37,
        "--k",
        0.52,
        "--m",
        0.5,
        "--terminal-e",
        0.5,
    )
    assert (pooled["classes"][-1]["catch"], "above-linf-pooled" in codes(pooled)) == (107 + 81, True)


@pytest.mark.parametrize(
    ("estimate", "shown"),
    [
        (Estimate(389288, 1, 337434, 459972), "390,000 (340,000 to 460,000)"),
        (Estimate(1.23634, 1, 1.0417, 1.431), "1.24 (1.04 to 1.43)"),
        (Estimate(105, 1, 41.2, None), "105 (41 or more)"),
        (Estimate(17, 13, 2.1, 1620), "17 (2 to 1,620)"),
        (Estimate(-0.28761), "−0.288"),
    ],
)
def test_digits_match_the_uncertainty(estimate, shown):
    assert with_interval(estimate) == shown
