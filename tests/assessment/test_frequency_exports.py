"""The frequency tables for R."""

import csv
from decimal import Decimal
from itertools import pairwise
from pathlib import Path

import pytest
from conftest import new_lake, run, text_of


def listed(kind, *fields, db="x.db"):
    return [tuple(row[name] for name in fields) for row in run("list", db, kind)["rows"]]


def frequencies(path="f.csv"):
    rows = list(csv.reader(Path(path).read_text().splitlines()))[1:]
    return [Decimal(row[0]) for row in rows], [float(row[1]) for row in rows]


@pytest.mark.parametrize(("linf", "past"), [(None, 59), (80, 100)])
def test_the_lbspr_table_runs_past_linf_in_empty_classes(linf, past):
    file, _, _ = new_lake(lengths=(20, 25, 30))
    if linf:
        file.add("settings", water="Mere", species="CC", linf=linf)
    file.export("f.csv", "lbspr", width=0.7)
    mid, counts = frequencies()
    assert mid[-1] > past and {b - a for a, b in pairwise(mid)} == {Decimal("0.7")}
    assert sum(counts) == 3 and not any(n for own, n in zip(mid, counts, strict=True) if own > 31)


def test_uneven_classes_are_exported_at_one_width_and_keep_their_fish():
    file, set_id, _ = new_lake(lengths=())
    for lower, upper, count in ((10, 12, 5), (12, 14, 7), (14, 18, 3), (18, 22, 1)):
        file.add("class", set=set_id, species="CC", lower_cm=lower, upper_cm=upper, count=count)
    file.export("f.csv", "lbspr")
    mid, counts = frequencies()
    assert (mid[:4], counts[:4]) == ([12, 16, 20, 24], [12, 3, 1, 0])
    assert {b - a for a, b in pairwise(mid)} == {4}


@pytest.mark.parametrize(
    ("lengths", "classes"), [((21, 22, 31), [(20, 25, 2), (30, 35, 1)]), ((21,), [(20, 25, 1)])]
)
def test_the_tropfishr_table_imports_back(lengths, classes):
    file, _, _ = new_lake(lengths=lengths)
    file.add("fish", set=file.add("set", station="North", date="2024-05-06"), species="CC", length_cm=24)
    file.export("f.csv", "tropfishr", width=5)
    text_of("import", "x.db", "f.csv", "--set", "water=Mere", "--set", "species=Carp")
    assert [row for row in listed("classes", "date", "lower_cm", "upper_cm", "count") if row[3]] == [
        *(("2024-04-02", *own) for own in classes),
        ("2024-05-06", 20, 25, 1),
    ]
