"""The command as a real process."""

import subprocess
import sys
from pathlib import Path

import pytest


@pytest.mark.parametrize(
    ("words", "status"), [(["summary", "none.db"], 1), (["summary"], 2), (["analyze", "nothing"], 2)]
)
def test_the_real_command_fails_with_a_sentence_and_a_status(words, status):
    done = subprocess.run([sys.executable, "-m", "fieldkit", *words], capture_output=True, encoding="utf-8")
    assert (done.returncode, done.stdout) == (status, "")
    assert done.stderr and "Traceback" not in done.stderr
    assert not Path("none.db").exists()
