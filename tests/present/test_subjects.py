"""The list of methods in the help."""

import re
import subprocess
import sys

from conftest import text_of

from fieldkit.present.catalogue import CATALOGUE


def test_the_help_lists_every_method_once_under_its_subject():
    shown = text_of("analyze", "--help")
    assert sorted(re.findall(r"^  ([a-z-]+)  ", shown.partition("The catch")[2], re.MULTILINE)) == sorted(
        CATALOGUE
    )
    assert shown.index("Mortality:") < shown.index("  catch-curve") < shown.index("Abundance:")


def test_the_help_does_not_load_numpy():
    words = [sys.executable, "-X", "importtime", "-m", "fieldkit", "analyze", "--help"]
    loaded = subprocess.run(words, capture_output=True, check=True).stderr
    assert b"fieldkit.present.subjects" in loaded and b"numpy" not in loaded
