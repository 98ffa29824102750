"""Sheets as stations keep them. Every expected value was counted or worked out from the sheet itself."""

import shlex

import pytest
from conftest import MADE_UP, PAPERS, codes, run, table, text_of

from fieldkit.errors import FieldkitError, InputError

SHEETS = MADE_UP / "sheets"
PLACE = ("--set", "water=Mere", "--set", "station=North")


def loaded(*imports):
    """The summary after importing each of these, which are a sheet's name and then options."""
    for words in imports:
        text_of("import", "x.db", *(SHEETS / w if w.endswith(".csv") else w for w in words.split()))
    return run("summary", "x.db")


def said(result):
    return " ".join(warning["message"] for warning in result["warnings"])


def advice(*words):
    """The questions that an import asks, and the command with which it ends."""
    with pytest.raises(FieldkitError) as stopped:
        text_of("import", *words)
    return str(stopped.value), shlex.split(str(stopped.value).splitlines()[-1])[1:]


@pytest.mark.parametrize(
    ("imports", "expected"),
    [
        (["numbered-fish.csv", "their-radii.csv"], {"fish": 3}),
        (["totals.csv --map total=count", "subsample.csv"], {"fish": 16, "measured": 5}),
        (["count-by-another-name.csv"], {"fish": 52}),
        (["events.csv occurrences.csv"], {"sets": 2, "fish": 3}),
        (["boats.csv"], {"sets": 3}),
        (["week-of-month.csv"], {"sets": 2}),
        (["two-lifts.csv"], {"sets": 2}),
        (["unmeasured.csv --set species=Smelt"], {"fish": 4, "measured": 2}),
        (["species-as-columns.csv --columns species"], {"sets": 3, "fish": 24}),
        (["classes-among-lengths.csv"], {"fish": 49}),
        (["year-only.csv"], {"fish": 2, "sets": 2}),
        (["empty-station.csv"], {"fish": 2}),
        (["odd-side-cells.csv"], {"fish": 3, "to_review": 3}),
        (["remark-as-tag.csv"], {"fish": 6, "recaptures": 1}),
    ],
    ids=lambda value: value[0] if isinstance(value, list) else "",
)
def test_what_a_sheet_holds(imports, expected):
    summary = loaded(*imports)
    assert {name: summary[name] for name in expected} == expected


def test_the_edge_of_a_scale_is_no_ring():
    result = run("analyze", "back-calculate", SHEETS / "edge-as-last-radius.csv")
    assert {age: row["n"] for age, row in result["by_age"].items()} == {"1": 6, "2": 4, "3": 2}
    assert "edge-as-radius" in codes(result)


def test_radii_join_their_fish_by_number():
    loaded("numbered-fish.csv", "their-radii.csv")
    assert run("analyze", "back-calculate", "x.db")["n"] == 3


def test_rings_that_disagree_with_the_age_or_begin_with_a_gap():
    text = "date,species,length_mm,age,radcap,rad1,rad2|2024-04-02,Perch,150,2,2,1.4,|2024-04-02,Perch,190,2,2.6,,2.2"
    result = run("import", "x.db", table(text), *PLACE)
    assert {"rings-and-age", "unread"} <= set(codes(result))
    assert result["added"]["fish"] == 2


def test_a_total_is_not_added_to_its_subsample_in_any_figure():
    loaded("totals.csv --map total=count", "subsample.csv")
    assert run("analyze", "cpue", "x.db")["fish_per_set"]["value"] == 8
    assert run("analyze", "length-frequency", "x.db")["raised"] == pytest.approx(16)
    text_of("export", "x.db", "all.xlsx")
    text_of("import", "y.db", "all.xlsx")
    assert run("summary", "y.db")["fish"] == 16


def test_a_count_that_may_be_a_total_is_asked_about():
    loaded("totals.csv")
    assert "may-be-totals" in codes(run("import", "x.db", SHEETS / "subsample.csv"))


def test_a_total_repeated_on_each_measured_fish_counts_once():
    text = "date,species,length_cm,total count|2024-04-02,Perch,15,30|2024-04-02,Perch,17,30"
    text_of("import", "x.db", table(text), *PLACE, "--map", "total=total count")
    assert run("summary", "x.db")["fish"] == 30


def test_a_weighed_catch_includes_the_fish_that_were_weighed_singly():
    text = "date,species,length_cm,weight_g,catch_kg|2024-04-02,Perch,15,50,2|2024-04-02,Perch,17,70,2"
    text_of("import", "x.db", table(text), *PLACE)
    assert run("analyze", "cpue", "x.db")["kg"] == pytest.approx(2)


def test_kilograms_are_not_fish():
    loaded("catch-in-kg.csv")
    assert run("analyze", "cpue", "x.db")["kg"] == pytest.approx(45)
    assert "catch_kg" in said(run("import", "y.db", SHEETS / "weights-only.csv"))


def test_a_soak_of_two_days():
    loaded("long-soak.csv")
    text_of("add", "x.db", "panel", "gear=Std", "mesh_mm=40", "length_m=50", "height_m=2")
    # 26 fish in 26 hours and 50 in 50, from 100 m².
    assert run("analyze", "cpue", "x.db")["fish_per_100m2_12h"]["value"] == pytest.approx(12)


def test_sets_and_fish_join_by_an_id_of_any_name():
    sets = table("Kode,date|A7,2024-04-02|B9,2024-04-02|C1,2024-04-03", "sets.csv")
    fish = table("Kode,species,length_cm|A7,Perch,15|A7,Perch,16|C1,Perch,17", "fish.csv")
    assert "joined-by" in codes(run("import", "x.db", fish, sets, *PLACE))
    assert run("analyze", "cpue", "x.db")["fish_per_set"]["value"] == 1


@pytest.mark.parametrize(
    ("name", "options", "fish"),
    [("years-as-columns.csv", [], 75), ("meshes-as-columns.csv", ["--columns", "mesh_mm"], 88)],
)
def test_runs_of_count_columns(name, options, fish):
    assert run("analyze", "length-frequency", SHEETS / name, *options)["raised"] == pytest.approx(fish)


def test_one_unreadable_count_does_not_lose_its_species_column():
    sheet = table("Date,Tilapia,Carp|2024-05-14,about 12,3|2024-05-15,7,1")
    with pytest.raises(InputError, match="about 12"):
        text_of("import", "x.db", sheet, *PLACE, "--columns", "species")


def test_a_blank_among_counts_is_named():
    sheet = table("date,species,count|2024-05-14,Perch,|2024-05-15,Perch,50")
    assert "blank-counts" in codes(run("import", "x.db", sheet, *PLACE))


def test_lengths_as_columns_keep_the_fish_that_were_only_counted():
    sheet = table("date,species,count,10,12,14|2024-04-02,Perch,9,1,2,3|2024-04-02,Roach,4,,,")
    assert "--columns length_cm" in said(run("import", "y.db", sheet, *PLACE))
    text_of("import", "x.db", sheet, *PLACE, "--columns", "length_cm")
    summary = run("summary", "x.db")
    assert (summary["fish"], summary["measured"]) == (13, 6)


def test_a_year_with_no_day_stays_out_of_the_months():
    loaded("year-only.csv")
    result = run("analyze", "length-frequency", "x.db")
    assert result["raised"] == 2
    assert "2021-07" not in str(result)


@pytest.mark.parametrize(
    "headers",
    [
        "Fecha,Lago,Estación,Especie,Longitud total (cm),Peso (g)",
        "Data,Lago,Estação,Espécie,Comprimento total (cm),Peso (g)",
        "DATEPULL,Lake,Site,Species,cm,grams",
    ],
)
def test_headers_of_other_offices(headers):
    text_of("import", "x.db", table(f"{headers}|2024-04-02,Mere,North,Carpa,31.5,420"))
    (fish,) = run("list", "x.db", "fish")["rows"]
    assert (fish["date"], fish["station"], fish["length_cm"], fish["weight_g"]) == (
        "2024-04-02",
        "North",
        31.5,
        420,
    )


def test_agency_headers():
    text = "DATEPULL,Species,FLEN,RWT,Floy #|2024-04-02,Walleye,420,700,0042|2024-04-02,Walleye,510,1300,"
    text_of("import", "x.db", table(text), *PLACE)
    fish = run("list", "x.db", "fish")["rows"][0]
    assert (fish["length_cm"], fish["length_type"], fish["weight_g"], fish["tag"]) == (42, "FL", 700, "0042")
    text_of("import", "y.db", table("DATEPULL,Species,CATCNT|2024-04-02,Walleye,17"), *PLACE)
    assert run("summary", "y.db")["fish"] == 17


@pytest.mark.parametrize("words", [["analyze", "length-frequency"], ["assess"]])
def test_unused_columns_are_named_by_every_command(words):
    rows = "".join(f"|{'pike' if n % 2 else 'perch'},{15 + n % 20}" for n in range(60))
    assert "“Zuvis” could be the species" in said(run(*words, table(f"Zuvis,length_cm{rows}")))


def test_a_count_under_an_unknown_name_is_asked_about():
    questions, command = advice(
        "x.db", table("date,species,Kiek|2024-04-02,Roach,40|2024-04-02,Perch,12"), *PLACE
    )
    assert "Kiek" in questions
    text_of(*command)
    assert run("summary", "x.db")["fish"] == 52


def test_a_method_counts_the_fish_that_it_leaves_out():
    text = "length_cm,weight_g|10,12|20,95|30,330|40,800|25,|,300"
    assert run("analyze", "length-weight", table(text))["left_out"] == {"length": 1, "weight": 1}


def test_an_unread_side_cell_is_kept_and_can_be_read_later():
    sheet = table("date,species,length_cm,sex|2024-04-02,Perch,20,1|2024-04-02,Perch,21,F")
    assert "--code sex:1=M" in said(run("import", "x.db", sheet, *PLACE))
    assert run("summary", "x.db")["to_review"] == 1
    text_of("import", "x.db", sheet, *PLACE, "--code", "sex:1=M", "--replace")
    assert [fish["sex"] for fish in run("list", "x.db", "fish")["rows"]] == ["M", "F"]
    assert run("summary", "x.db")["to_review"] == 0


def test_a_remark_is_no_species():
    text = "date,species,length_cm|2024-04-02,Perch,20|2024-04-02,Perch (dead),21"
    with pytest.raises(InputError, match="row 3"):
        text_of("import", "x.db", table(text), *PLACE)


def test_five_million_on_a_measured_row_is_refused_and_loads_as_a_class():
    questions, _ = advice(
        "x.db",
        table("date,species,length_cm,count|2024-04-02,Smelt,9,5000000|2024-04-02,Smelt,10,20"),
        *PLACE,
    )
    assert "5,000,000" in questions
    text_of("import", "x.db", "table.csv", *PLACE, "--map", "mid_cm=length_cm")
    assert run("summary", "x.db")["fish"] == 5_000_020


def test_meshes_in_inches_under_a_millimetre_header():
    _, command = advice("x.db", SHEETS / "inch-meshes.csv")
    text_of(*command)
    assert [fish["mesh_mm"] for fish in run("list", "x.db", "fish")["rows"]] == [38.1, 114.3]


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["catch-curve", PAPERS / "ayalew-curve.csv", "--linf", 410, "--k", 0.52], r"\bmm\b|millimet"),
        (["life-history", "--linf", 40, "--k", 0.5, "--a", 0.00001, "--b", 3], r"\bmm\b|millimet"),
        (
            [
                "lbspr",
                PAPERS / "ayalew-curve.csv",
                "--linf",
                41,
                "--k",
                0.5,
                "--m",
                0.75,
                "--l50",
                45,
                "--l95",
                50,
            ],
            "below",
        ),
    ],
)
def test_values_that_no_fish_could_have(words, cause):
    with pytest.raises(InputError, match=cause):
        run("analyze", *words)


@pytest.mark.parametrize("year", [1900, 2099])
def test_one_stray_date_does_not_drop_the_other_fish(year):
    rows = "".join(f"|2024-{1 + n % 12:02}-02,Perch,{15 + n % 20}" for n in range(60))
    result = run("import", "x.db", table(f"date,species,length_cm{rows}|{year}-04-02,Perch,20"), *PLACE)
    assert {"stray-dates", "future-dates"} & set(codes(result))
    assert run("analyze", "length-frequency", "x.db")["raised"] == 60


def test_maturity_stages_need_to_be_told():
    assert "--mature-stage" in text_of("assess", SHEETS / "staged.csv")


def test_every_question_comes_in_one_run_and_the_command_answers_them():
    sheet = table(
        "when,mesh,len,wgt|03/04/2024,2.5,316,400|03/04/2024,3,396,700|33/04/2024,3,300,350|34/04/2024,3,310,360"
    )
    questions, command = advice("x.db", sheet)
    for asked in ("mesh_in=mesh", "--dates dmy", "species=NAME", "water=NAME", "2 bad rows"):
        assert asked in questions
    with pytest.raises(InputError, match="NAME"):
        text_of(*command)
    text_of(*(word.replace("NAME", "Mere") for word in command))
    assert [(f["date"], f["length_cm"]) for f in run("list", "x.db", "fish")["rows"]] == [
        ("2024-04-03", 31.6),
        ("2024-04-03", 39.6),
    ]


def test_a_sheet_with_known_headers_is_offered_their_mapping():
    options = ("--map", "length_mm=Gr", "--map", "date=Tg", "--set", "species=Perch", *PLACE)
    text_of("import", "x.db", table("Tg,Gr|2024-04-02,150", "april.csv"), *options)
    questions, command = advice("x.db", table("Tg,Gr|2024-05-02,170", "may.csv"))
    assert "april.csv" in questions
    text_of(*command)
    assert [fish["length_cm"] for fish in run("list", "x.db", "fish")["rows"]] == [15, 17]


def test_a_note_below_the_totals_is_no_bad_row_but_a_date_there_is_still_a_set():
    rows = "date,length_cm,weight_g|2024-05-14,26,221|Total,,221|Checked by M.D. 12/06/2025,,|14 June 2024,,"
    place = ["--set", "water=Mere", "--set", "station=North", "--set", "species=Carp"]
    [result] = run("import", "x.db", table(rows), *place)["tables"]
    assert (result["added"]["sets"], result["added"]["fish"]) == (2, 1)
    assert "Notes below the totals were left out, in these rows: 4." in str(result["warnings"])
