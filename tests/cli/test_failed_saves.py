"""A result is not lost with the file that it was to be saved in."""

import json
import subprocess
import sys
from pathlib import Path

import pytest
from conftest import new_lake

import fieldkit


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
