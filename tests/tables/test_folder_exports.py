"""An export to a folder is whole, or leaves the folder as it was."""

from pathlib import Path

import pytest
from conftest import new_lake, run

from fieldkit import FileError
from fieldkit.assessment.exports import export
from fieldkit.errors import Cancelled
from fieldkit.store import Store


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
