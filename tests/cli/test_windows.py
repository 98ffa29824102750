"""Words as Windows' shells hand them over, and files as its programs hold them."""

import json
import subprocess
import sys
from pathlib import Path

import pytest
from conftest import new_lake, run, table

from fieldkit import FileError
from fieldkit.cli.windows import mended


def sheet(name, lengths):
    rows = "|".join(f"2024-04-02,Mere,{name[0]} bay,Perch,{length}" for length in lengths)
    return table(f"date,water,station,species,length_cm|{rows}", name)


def test_a_name_or_a_value_is_never_taken_for_a_pattern():
    sheet("catch 1.csv", [1])
    sheet("catch [1] 5%%.csv", [21, 22, "*"])
    sheet("catch 1 5%.csv", [1])
    words = [
        sys.executable,
        "-m",
        "fieldkit",
        "import",
        "a.db",
        "catch [1] 5%%.csv",
        "--missing",
        "*",
        "--json",
    ]
    assert json.loads(subprocess.run(words, capture_output=True, check=True).stdout)
    assert [fish["length_cm"] for fish in run("list", "a.db", "fish")["rows"]] == [21, 22, None]


def test_wildcards_find_tables_and_pass_over_the_lock_file_of_an_open_one():
    sheet("a [x].csv", [21])
    sheet("b [x].csv", [22, 23])
    Path("~$b [x].csv").write_bytes(b"\x05Abebe" + b"\0" * 160)
    run("import", "a.db", "*[x].csv")
    run("import", "b.db", "a [x].csv", "b [x].csv", "~$b [x].csv")
    assert [run("summary", name)["fish"] for name in ("a.db", "b.db")] == [3, 3]
    with pytest.raises(FileError, match=r"\*\.ods"):
        run("import", "a.db", "*.ods")


@pytest.mark.parametrize(
    ("arrived", "meant"),
    [
        ('E:"', ["E:\\"]),
        ('E:" --pull --json', ["E:\\", "--pull", "--json"]),
        ('E:\\field work" --pull', ["E:\\field work\\", "--pull"]),
        ('mesh=2"', ['mesh=2"']),
        ('notes=the "big" one', ['notes=the "big" one']),
    ],
)
def test_a_folder_quoted_with_its_last_backslash(arrived, meant):
    assert list(mended([arrived])) == meant


def test_the_backups_of_a_drive_are_refused_in_words():
    with pytest.raises(FileError, match="folder"):
        run("backup", Path.cwd().anchor, "--list")


@pytest.mark.skipif(sys.platform != "win32", reason="only Windows has such locks")
@pytest.mark.parametrize("others_may_read", [False, True])
def test_a_file_that_another_program_holds_is_called_locked(others_may_read):
    import _winapi

    new_lake()[0].close()
    handle = _winapi.CreateFile(
        "lake.db", _winapi.GENERIC_READ, others_may_read, 0, _winapi.OPEN_EXISTING, 0, 0
    )
    try:
        with pytest.raises(FileError, match="locked by another program"):
            run("add", "lake.db", "station", "water=Mere", "name=South")
    finally:
        _winapi.CloseHandle(handle)
