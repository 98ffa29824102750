"""Messages are data: their words are in the wording files, and only a front end spells a flag or a command."""

import ast
import pickle
import re
import string
import tomllib
from collections import Counter
from pathlib import Path

import pytest
from conftest import table, text_of

import fieldkit
from fieldkit.records.flags import stored_flag, worded_flag
from fieldkit.resources import resource
from fieldkit.wording import Way, again, has_words, joined, say, standard_wording, voiced, worded

SOURCES = sorted(Path(fieldkit.__file__).parent.rglob("*.py"))
BELOW = [path for path in SOURCES if not {"cli", "tui"} & set(path.parts[-3:])]


def calls(paths, *names):
    for path in paths:
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if (
                isinstance(node, ast.Call)
                and getattr(node.func, "id", getattr(node.func, "attr", "")) in names
            ):
                yield f"{path.name}:{node.lineno}", node


def blanks_of(text):
    for _, name, form, _ in string.Formatter().parse(text):
        if name is not None:
            yield re.match(r"\w*", name)[0]
            yield from blanks_of(form)


def test_no_error_below_the_front_ends_has_its_words_in_the_code():
    errors = calls(BELOW, "InputError", "DataError", "FileError", "NeedsChoice")
    assert [place for place, call in errors if isinstance(call.args[0], ast.Constant | ast.JoinedStr)] == []


def test_no_flag_or_command_is_spelled_below_the_front_ends_or_in_the_wording():
    spelled = re.compile(r"(?<![\w-])--[a-z]|`fieldkit \w")
    found = [key for key, text in standard_wording().items() if spelled.search(text)]
    for path in BELOW:
        tree = ast.parse(path.read_text("utf-8"))
        docstrings = {node.value for node in ast.walk(tree) if isinstance(node, ast.Expr)}
        texts = [node for node in ast.walk(tree) if isinstance(node, ast.Constant) and node not in docstrings]
        found += [f"{path.name}:{node.lineno}" for node in texts if spelled.search(str(node.value))]
    assert found == []


def test_every_key_in_the_code_has_words_and_is_given_their_values():
    faults = []
    for group, names in (("", ["say"]), ("warning.", ["caution", "warn"])):
        for place, call in calls(SOURCES, *names):
            given = {keyword.arg for keyword in call.keywords}
            if isinstance(call.func, ast.Name) or group:
                for key in (
                    ast.walk(call.args[0]) if call.args and isinstance(call.args[0], ast.Constant) else ()
                ):
                    text = standard_wording().get(group + key.value)
                    if text is None or (
                        None not in given and set(blanks_of(text)) - given - {"option", "command"}
                    ):
                        faults.append((place, key.value))
    assert faults == []


def test_an_error_keeps_its_ways_out_and_can_be_worded_again():
    with pytest.raises(fieldkit.InputError) as caught:
        text_of("analyze", "length-frequency", table("date,length_cm|03/04/2024,20"), "--since", "2024")
    message = pickle.loads(pickle.dumps(caught.value.message))
    assert message.ways[:2] == (Way("option", "dates", "dmy"), Way("option", "dates", "mdy"))
    with voiced(lambda way: f"[{way.name}: {way.value}]"):
        assert "[dates: dmy]" in again(message) and "--" not in again(message)


def test_a_stored_flag_is_worded_by_the_laptop_that_reads_it():
    stored = stored_flag(joined([say("flag.long", length="195 cm"), say("flag.unfinished")]))
    assert "species" not in stored
    with worded({"flag.long": "{length} : trop long"}):
        assert worded_flag(stored) == "195 cm : trop long; the line was not finished"
    assert worded_flag('{"key": "flag.from-a-later-release", "values": {}}').startswith('{"key"')


def test_no_key_is_worded_in_two_files():
    """The later file would win without a word."""
    keys = Counter(
        f"{group}.{key}"
        for path in resource("templates", "wording").glob("*.toml")
        for group, entries in tomllib.loads(path.read_text("utf-8")).items()
        for key in entries
    )
    assert [key for key, n in keys.items() if n > 1] == []


def test_every_label_that_a_table_or_a_chart_names_has_words():
    """They are given bare, and some are reached only by unusual data."""
    places = {
        "label": slice(1),
        "figures": slice(1, None),
        "rows_table": slice(2, None),
        "fields_table": slice(1, None),
        "table": slice(1, 2),
        "chart": slice(1, 3),
    }
    root, names = Path(fieldkit.__file__).parent, set()
    for path in (*root.glob("present/**/*.py"), *root.glob("reports/*.py")):
        for call in ast.walk(ast.parse(path.read_text("utf-8"))):
            name = ast.unparse(call.func).removeprefix("b.") if isinstance(call, ast.Call) else ""
            for given in call.args[places[name]] if name in places else ():
                parts = given.elts if isinstance(given, ast.List) else [given]
                names |= {part.value for part in parts if isinstance(part, ast.Constant)}
            names |= {word.arg for word in call.keywords} if name == "figures" else set()
    assert len(names) > 200
    assert {name for name in names if name and not has_words(f"label.{name}")} == set()


def test_every_warning_in_the_code_has_its_wording_and_none_is_left_over():
    source = "".join(path.read_text("utf-8") for path in Path(fieldkit.__file__).parent.rglob("*.py"))
    worded = {key.removeprefix("warning.") for key in standard_wording() if key.startswith("warning.")}
    assert set(re.findall(r'(?:caution|\.warn)\(\s*"([\w/-]+)"', source)) <= worded
    assert {code for code in worded if f'"{code}"' not in source} == {
        "commercial-only",
        "mid-year",
        "mid-week",
        "archive-partial-dates",
        "archive-range-dates",
    }
