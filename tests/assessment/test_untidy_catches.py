"""Catches as stations really write them down. Every expected figure is worked out by hand."""

import pytest
from conftest import codes, run, table
from pypdf import PdfReader

from fieldkit import DataError


def stored(header, *rows, name="catch.csv"):
    return run("import", "x.db", table("|".join([header, *rows]), name), "--set", "water=Mere")["tables"][0]


@pytest.mark.parametrize(
    ("totals", "fish", "told"), [((40, 40), 40, True), ((30, 10), 40, False), ((1, 1), 2, False)]
)
def test_one_total_on_all_meshes_is_the_sets(totals, fish, told):
    rows = [
        f"2024-05-01,A,Perch,{cm},{mesh},{n}" for cm, mesh, n in zip((20, 30), (30, 50), totals, strict=True)
    ]
    assert (
        "total-of-all-meshes" in codes(stored("date,station,species,length_cm,mesh_mm,total", *rows))
    ) == told
    assert run("analyze", "cpue", "x.db")["fish"] == run("summary", "x.db")["fish"] == fish


def test_nights_count_where_the_day_of_setting_is_blank():
    stored(
        "date,station,net_area_m2,set_date,set_time,lift_time,nights,species,count",
        "2024-04-04,A,100,2024-04-02,17:00,07:00,,Perch,38",
        "2024-04-08,A,100,,17:00,07:00,2,Perch,38",
        "2024-04-12,A,100,,07:00,09:00,1,Perch,26",
    )
    assert run("analyze", "cpue", "x.db")["fish_per_100m2_12h"]["value"] == pytest.approx(12)


def test_a_species_that_was_only_weighed_takes_no_counted_fish_away():
    rows = "2024-05-01,A,Perch,10,1000", "2024-05-02,A,Perch,20,2000", "2024-05-02,A,Roach,,5000"
    stored("date,station,species,count,weight_g", *rows)
    rates, shares = (run("analyze", method, "x.db") for method in ("cpue", "composition"))
    assert (rates["fish"], rates["by_station"]["A"]["fish"], rates["fish_per_set"]) == (30, 30, None)
    assert (shares["richness"], shares["by_species"]["Roach"]["fish"]) == (2, None)
    run("report", "station", "x.db")
    text = " ".join(" ".join(page.extract_text() for page in PdfReader("station.pdf").pages).split())
    assert "caught more than 30 fish" in text and "Fish recorded: 30" in text


def test_a_fish_that_was_picked_out_is_not_the_weight_of_the_rest():
    rows = ("20,100,,", "20,100,,", "50,2000,no,", ",,,98")
    stored(
        "date,station,species,length_cm,weight_g,random,count", *(f"2024-05-01,A,Perch,{row}" for row in rows)
    )
    assert run("analyze", "cpue", "x.db")["kg"] == pytest.approx(12)


def test_a_weight_alone_among_counts_is_said_to_be_taken_for_one_fish():
    rows = ("2024-05-01,A,Perch,20,,100", "2024-05-02,A,Perch,,30,", "2024-05-03,A,Perch,,,20000")
    assert "blank-counts" in codes(stored("date,station,species,length_cm,count,weight_g", *rows))


def test_one_net_under_two_spellings_of_its_station_is_found_once_they_are_joined():
    stored("date,station,species,count", "2024-05-01,North,Perch,10", "2024-05-01,Nord,Roach,10")
    run("join", "x.db", *(row["id"] for row in run("list", "x.db", "stations")["rows"]))
    [finding] = run("check", "x.db")["findings"]
    run("join", "x.db", *finding["ids"])
    assert run("analyze", "cpue", "x.db")["fish_per_set"]["value"] == 20


def test_a_set_that_is_known_only_by_its_year_is_not_julys():
    stored("year,station,species,count", "2022,A,Perch,500", "2023,A,Perch,400", name="years.csv")
    stored("date,station,species,count", "2022-07-10,A,Perch,5")
    july, year = (
        run("analyze", "cpue", "x.db", "--since", one, "--until", one) for one in ("2022-07", "2022")
    )
    assert (july["fish"], year["fish"]) == (5, 505) and "coarse-sets" in codes(july)
    with pytest.raises(DataError, match="only by their month or year"):
        run("analyze", "cpue", "x.db", "--since", "2023-07", "--until", "2023-07")


def test_tagged_fish_that_the_fishery_killed_are_not_at_large_for_the_survey():
    rows = [f"2024-04-01,survey,A{n},released" for n in range(50)]
    rows += [f"2024-04-10,commercial,A{n},kept" for n in range(25)]
    rows += [f"2024-04-22,survey,{f'A{n}' * (n >= 40)},released" for n in range(50)]
    stored("station,species,length_cm,date,purpose,tag,fate", *(f"A,Carp,30,{row}" for row in rows))
    found = run("analyze", "mark-recapture", "x.db", "--purpose", "survey")
    assert found["petersen"]["value"] == pytest.approx(26 * 51 / 11 - 1)
