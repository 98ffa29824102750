"""The frequency tables for R, and saving that fails."""

import csv
import json
import subprocess
import sys
from decimal import Decimal
from itertools import pairwise
from pathlib import Path

import pytest
from conftest import new_lake, run, text_of

import fieldkit
from fieldkit import FileError
from fieldkit.assessment.exports import export
from fieldkit.errors import Cancelled
from fieldkit.store import Store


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


def contents(folder):
    return {str(path): path.is_file() and path.read_bytes() for path in Path(folder).rglob("*")}


@pytest.fixture
def exported_and_changed():
    file, set_id, _ = new_lake()
    file.export("out")
    Path("out/notes.txt").write_text("the station's own")
    file.add("fish", set=set_id, species="CC", length_cm=40)
    file.add("count", set=set_id, species="CC", count=5)
    file.add("gear", name="Nordic")
    return file


def test_a_cancelled_folder_export_leaves_everything_as_it_was(exported_and_changed):
    def cancel(step, share):
        if "counts" in step:
            raise Cancelled("stop")

    before = contents("out")
    with Store.open(Path("lake.db")) as store:
        for out in ("out", "new/deeper"):
            with pytest.raises(Cancelled):
                export(store, Path(out), progress=cancel)
    assert contents("out") == before and not Path("new").exists()


@pytest.mark.parametrize("failing", [0, 3, 9, 13])
def test_a_folder_export_that_cannot_move_a_file_puts_the_others_back(
    exported_and_changed, monkeypatch, failing
):
    before, move, calls = contents("out"), Path.replace, iter(range(1000))

    def locked(source, target):
        if next(calls) == failing:
            raise PermissionError
        return move(source, target)

    monkeypatch.setattr(Path, "replace", locked)
    with pytest.raises(FileError, match="open in another program"):
        exported_and_changed.export("out")
    assert contents("out") == before
    exported_and_changed.export("out")
    assert contents("out").keys() - before.keys() == {str(Path("out/gears.csv"))}
    assert Path("out/notes.txt").exists() and run("import", "x.db", "out")["added"]["fish"] == 4


@pytest.mark.parametrize(
    ("words", "key", "value"),
    [
        (["analyze", "length-frequency", "lake.db"], "measured", 3),
        (["report", "station", "lake.db"], "path", "station.pdf"),
    ],
)
def test_a_failed_save_still_prints_the_result(words, key, value):
    new_lake()[0].close()
    Path("taken").write_text("a file, and not a folder")
    start = f"import sys; sys.path.insert(0, {str(Path(fieldkit.__file__).parents[1])!r}); import fieldkit.cli as c"
    command = [sys.executable, "-c", f"{start}; c.main()", *words, "--save", "taken", "--json"]
    done = subprocess.run(command, capture_output=True, encoding="utf-8", check=False)
    assert (done.returncode, json.loads(done.stdout)[key]) == (1, value)
    assert "taken" in done.stderr
