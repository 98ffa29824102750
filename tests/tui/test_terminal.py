import random
import sys

import pytest
from conftest import run
from terminal import Terminal

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
ENTER = ["enter", "lake.db", "--water", "Mere", "--station", "North", "--species", "Carp"]


def burst(n):
    """Fish and their keystrokes, with decimal commas, slips mended by Backspace, and some doubtful weights."""
    rng, fish, keys = random.Random(0), [], ""
    for number in range(n):
        length = rng.randint(120, 480) / 10
        weight, sex = round(length**3 / 80) * (10 if number % 37 == 5 else 1), rng.choice("FMU")
        fish.append((length, weight, sex))
        typed = str(length).replace(".", rng.choice(".,")) + "7\x7f" * (number % 5 == 0)
        keys += (
            typed
            + "\r\x7f" * (number % 11 == 0)
            + f"\r{weight}\r"
            + rng.choice([sex.lower(), "120"["FMU".index(sex)]])
            + "\r"
        )
    return fish, keys


def stored():
    return [(row["length_cm"], row["weight_g"], row["sex"]) for row in run("list", "lake.db", "fish")["rows"]]


def test_a_burst_of_200_fish_survives_sigkill_exactly():
    fish, keys = burst(200)
    with Terminal(*ENTER) as terminal:
        terminal.wait_for("Fish no. 1")
        terminal.send(keys)
        terminal.wait_for("Fish no. 201")
    assert terminal.process.returncode == -9
    assert stored() == fish


def test_quitting_cannot_overtake_the_keys_before_it():
    fish, keys = burst(30)
    with Terminal(*ENTER) as terminal:
        terminal.wait_for("Fish no. 1")
        terminal.send(keys + "\x11")
        assert terminal.finish() == 0
    assert stored() == fish
