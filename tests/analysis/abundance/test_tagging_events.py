"""Tagging occasions: found from gaps, given, or weeks."""

from datetime import date, timedelta

import pytest
from conftest import codes, run, table, text_of

import fieldkit

HEADER = "date,water,station,species,length_cm,tag,fate"


def fish(day, tags, fate="released"):
    return [f"{date(2024, 4, 1) + timedelta(day)},Mere,North,Carp,30,{tag},{fate}" for tag in tags]


def tags(first, last):
    return [f"T{n}" for n in range(first, last)]


def two_events(*more):
    """M = 40; C = 30 and R = 10. One fish is caught twice within each event."""
    marking = fish(3, tags(0, 15)) + fish(5, tags(15, 30)) + fish(8, ["T0", *tags(30, 40)])
    recapture = fish(47, tags(0, 6)) + fish(50, tags(5, 10)) + fish(50, [""] * 20, "kept")
    return table("|".join([HEADER, *marking, *more, *recapture]))


def test_two_events_give_chapmans_petersen():
    found = run("analyze", "mark-recapture", two_events())
    assert [row["occasion"] for row in found["occasions"]] == [
        "2024-04-04/2024-04-09",
        "2024-05-18/2024-05-21",
    ]
    assert found["petersen"]["value"] == pytest.approx(41 * 31 / 11 - 1)
    assert "found from the gaps" in " ".join(text_of("analyze", "mark-recapture", two_events()).split())


def test_given_events_leave_out_other_sets_but_not_the_marks_that_they_remove():
    path, events = (
        two_events(*fish(25, ["T20", "T21", ""], "kept")),
        "2024-04-01/2024-04-10,2024-05-15/2024-05-25",
    )
    found = run("analyze", "mark-recapture", path, "--events", events)
    assert found["petersen"]["value"] == pytest.approx(39 * 31 / 11 - 1)
    assert found["occasions_from"] == "option" and "sets-outside-events" in codes(found)
    run("import", "x.db", path)
    with fieldkit.open("x.db") as file:
        file.add("settings", water="Mere", species="Carp", events=events)
    saved = run("analyze", "mark-recapture", "x.db")
    assert (saved["occasions_from"], saved["petersen"]) == ("settings", found["petersen"])
    with pytest.raises(fieldkit.DataError, match="two of the events"):
        run("analyze", "mark-recapture", "x.db", "--events", "2023-04-01,2024-04-04")


@pytest.mark.parametrize(
    ("days", "weeks"),
    [
        ([0, 7, 14, 21], 4),
        ([0, 1, 14, 15, 28, 29], 3),
        ([6, 7, 20, 21, 34, 35], 6),
        ([0, 7, 14, 35, 42, 49], 6),
        ([*range(0, 70, 7), *range(140, 210, 7)], 20),
        ([7 * week + day for week in (0, 1, 2, 3, 5, 6, 7) for day in range(5)], 7),
    ],
)
def test_steady_sampling_stays_in_weeks(days, weeks):
    rows = [row for n, day in enumerate(days) for row in fish(day, tags(2 * n, 2 * n + 3))]
    found = run("analyze", "mark-recapture", table("|".join([HEADER, *rows])))
    assert (found["occasions_from"], len(found["occasions"])) == ("weeks", weeks)


def test_two_occasions_with_many_recaptures_have_an_upper_limit():
    found = fieldkit.analysis.mark_recapture([500, 600], [0, 100], [500, 0]).schnabel
    # The exact Poisson limits of 100 are 81.36 and 121.63.
    assert (found.lo, found.hi) == pytest.approx((300_000 / 121.63, 300_000 / 81.36), rel=1e-3)
