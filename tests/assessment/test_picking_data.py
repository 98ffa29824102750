"""How a stock's records become a method's inputs."""

import math
from pathlib import Path

import pytest
from conftest import MADE_UP, codes, new_lake, run, table, text_of

import fieldkit
from fieldkit import DataError


def test_schnabel_from_tag_records_by_hand():
    found = run("analyze", "mark-recapture", MADE_UP / "tags-by-week.csv")
    rows = [(row["caught"], row["at_large"], row["recaptured"]) for row in found["occasions"]]
    assert (rows, found["schnabel"]["value"]) == ([(20, 0, 0), (30, 4, 1), (40, 5, 2), (25, 4, 1)], 105)


def test_catch_rates_count_empty_sets_leave_out_spoiled_ones_and_use_net_area():
    file, set_id, _ = new_lake()
    file.add("gear", name="Net")
    file.add("panel", gear="Net", mesh_mm=50, length_m=25, height_m=2)
    night = {"gear": "Net", "set_time": "19:00", "lift_time": "07:00"}
    file.edit(set_id, **night)
    file.add("set", station="North", date="2024-04-09", nets=2, **night)
    file.add("fish", set=file.add("set", station="North", date="2024-04-16", spoiled="yes"), species="CC")
    found = file.analyze("cpue")
    assert (found.sets, found.fish_per_set.value, found.fish_per_100m2_12h.value) == (2, 1.5, 3 / 1.5)


def test_measured_fish_are_raised_by_set_and_mesh():
    rows = "50,20,,yes|50,,3,|60,30,,|60,30,,|60,45,,no|,,7,"
    found = run("analyze", "length-frequency", table(f"mesh_mm,length_cm,count,random|{rows}"), "--width", 10)
    # 1 → 4 in one mesh and 2 → 3 in the other; then all 7 are doubled by the 7 of no known mesh.
    assert (found["measured"], [row["count"] for row in found["classes"]]) == (3, [8, 6])


def test_fork_and_total_lengths_are_pooled_only_by_a_stated_conversion():
    file, _, fish = new_lake()
    for one, length_type in zip(fish, ["FL", "TL", "TL"], strict=True):
        file.edit(one, length_type=length_type)
    with pytest.raises(DataError, match="without a conversion"):
        file.analyze("length-frequency")
    file.edit(file.rows("species")[0]["id"], tl_per_fl=1.1, tl_at_zero_fl=1)
    assert file.analyze("length-frequency").mean_length_cm.value == pytest.approx((23 + 25 + 30) / 3)


def test_several_species_are_listed_and_a_column_that_is_not_needed_cannot_block():
    path = table(
        "date,species,length_cm,weight_g|03/04/2024,Pike,40,400"
        + "".join(f"|03/04/2024,Carp,{n},{n**3 / 80}" for n in (20, 25, 30))
    )
    with pytest.raises(DataError, match=r"\(Carp, Pike\); choose one with --species"):
        run("analyze", "length-weight", path)
    assert run("analyze", "length-weight", path, "--species", "carp")["b"]["value"] == pytest.approx(3)
    assert "column-unread" in codes(run("analyze", "length-frequency", path, "--species", "carp"))


def test_a_mere_sample_gives_relative_figures_and_saved_settings_are_used(demo_db):
    Path("demo.db").write_bytes(demo_db.read_bytes())
    with fieldkit.open("demo.db") as file:
        file.add("settings", water="Simulated Reservoir", species="CC", m=0.45, linf=56, k=0.28)
    found = run("analyze", "cohort", "demo.db", "--terminal-e", 0.5, "--purpose", "survey")
    assert (found["recruits"], found["classes"][0]["survivors"]) == (None, pytest.approx(1000))
    assert found["inputs"]["m"] == {"value": 0.45, "source": "settings"}


def test_a_flagged_fish_is_named_where_it_moves_the_result():
    rows = "".join(f"|{n},{n**3 / 80}" for n in range(15, 40))
    found = run("analyze", "condition", table(f"length_cm,weight_g{rows}|26.4,2310"))
    assert "2310 g is heavy" in found["warnings"][codes(found).index("flagged-fish")]["message"]


def landed_lake():
    """Twelve sampled boat-days of 10 fish of 1 kg each, and a year's activity of 365 boat-days."""
    rows = "".join(
        f"|2023-{month:02d}-15,commercial,{sex},{length},1000"
        for month in range(1, 13)
        for sex in "FM"
        for length in range(40, 45)
    )
    text_of(
        "import",
        "x.db",
        table(f"date,purpose,sex,length_cm,weight_g{rows}"),
        "--set",
        "water=Mere",
        "--set",
        "species=Carp",
    )
    file = fieldkit.open("x.db")
    file.add("activity", water="Mere", first_date="2023-01-01", last_date="2023-12-31", boats=1, days=365)
    return file


def test_known_landings_replace_only_the_days_that_they_cover():
    file = landed_lake()
    file.add(
        "activity",
        water="Mere",
        species="Carp",
        first_date="2023-06-01",
        last_date="2023-06-30",
        landings_kg=1000,
    )
    assert file.analyze("annual-catch").kg.value == pytest.approx(1000 + 335 * 10)


def test_the_whole_landings_are_never_given_to_one_sex():
    file = landed_lake()
    with pytest.raises(DataError, match="for one sex"):
        file.analyze("annual-catch", sex="F")
    assert file.analyze("cohort", sex="F", linf=60, k=0.3, m=0.4, terminal_e=0.5, width=1).relative


def test_a_plus_group_is_never_taken_for_one_class_or_one_age():
    path = table("class (cm),count|20-22,80|22-24,60|24-26,40|26-28,30|28+,90")
    shares = run("analyze", "indicators", path, "--linf", 41, "--m-over-k", 1, "--l50", 22)
    assert (shares["mature"]["value"], shares["mega_spawners"]) == (pytest.approx(220 / 300), None)
    curve = run("analyze", "catch-curve", path, "--linf", 41, "--k", 0.52, "--from", 20, "--to", 40)
    assert (curve["to_cm"], curve["beverton_holt_z"]) == (28, None)
    assert run("analyze", "age-catch-curve", table("age,count|1,80|2,40|3,20|4+,78"))["z"][
        "value"
    ] == pytest.approx(0.693147)
    assert run("analyze", "age-catch-curve", table("age,count|1+,80|2+,40|3+,20"))["to_age"] == 3


def test_recorded_classes_keep_their_edges_whatever_their_widths_or_empty_ends():
    uneven = run(
        "analyze", "length-frequency", table("lower_cm,upper_cm,count|10,12,5|12,14,6|14,18,7|18,20,8")
    )
    assert [(row["lower_cm"], row["count"]) for row in uneven["classes"]] == [
        (10, 5),
        (12, 6),
        (14, 7),
        (18, 8),
    ]
    rows = "lower_cm,upper_cm,count|11,13,5|13,15,6|15,17,7"
    wide = [
        run("analyze", "length-frequency", table(text), "--width", 4)["classes"]
        for text in (rows, f"{rows}|9,11,0")
    ]
    assert wide[0] == wide[1]
    with pytest.raises(DataError, match="narrower"):
        run("analyze", "length-frequency", table(rows), "--width", 1)


def test_a_table_of_marks_is_put_in_order_of_its_dates_and_checked():
    rows = (
        "week_start,caught,recaptured,newly_marked|15/04/2024,50,5,0|01/04/2024,100,0,100|08/04/2024,50,5,100"
    )
    assert run("analyze", "mark-recapture", table(rows))["schnabel"]["value"] == (50 * 100 + 50 * 200) / 10
    with pytest.raises(DataError, match="more marked fish recaptured"):
        run("analyze", "mark-recapture", table("caught,recaptured,newly_marked|5,0,5|100,40,0"))


def test_one_fish_without_a_mesh_does_not_take_its_set_out_of_the_rates_by_mesh():
    found = run("analyze", "cpue", table("date,mesh_mm,count|2024-04-01,60,30|2024-04-01,,1|2024-04-03,50,4"))
    assert (found["by_mesh"]["60"]["fish"], found["fish_per_set"]["lo"], "no-mesh" in codes(found)) == (
        30,
        None,
        True,
    )


def test_one_unclear_column_does_not_cost_a_method_its_other_columns():
    lengths = [(age, 600 * (1 - 0.8**age) + wobble) for age in range(1, 9) for wobble in (-15, -5, 0, 5, 15)]
    rows = [f"{age},{mm:.0f},{mm**3 / 1e5:.0f},2.5" for age, mm in lengths]
    found = run("analyze", "integrated", table("\n".join(["age,len,wgt,mesh", *rows])))
    unread = [one["message"] for one in found["warnings"] if one["code"] == "column-unread"]
    assert found["diagnostics"]["aged"] == 40 and len(unread) == 1 and "“mesh”" in unread[0]


@pytest.mark.parametrize(
    ("landed", "z", "code"), [(729, math.log(3), "commercial-only"), (27, math.log(2), "survey-only")]
)
def test_the_ages_of_the_survey_and_the_landings_are_never_pooled(landed, z, code):
    """The survey's numbers halve with each year of age, and those of the landings fall to a third."""
    rows = [f"survey,a,{age}" for age in range(1, 5) for _ in range(512 >> age)]
    rows += [f"commercial,b,{age}" for age in range(1, 5) for _ in range(3 * landed // 3**age)]
    lines = (f"2024-04-02,Mere,North,Perch,20,{row}" for row in rows)
    run("import", "x.db", table("|".join(["date,water,station,species,length_cm,purpose,set,age", *lines])))
    found = run("analyze", "age-catch-curve", "x.db", "--from", 1, "--to", 4)
    assert found["z"]["value"] == pytest.approx(z) and code in codes(found)
