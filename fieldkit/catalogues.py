"""Where the words are: English in templates/wording/*.toml, and each other language in a gettext catalogue."""

import re
import tomllib
from collections import defaultdict
from collections.abc import Callable
from functools import cache
from typing import NamedTuple

from fieldkit.resources import resource

ENGLISH = "en"
Forms = str | list[str]
"""A text that counts something is a list, of which its `n` picks one."""
_STRINGS = r'((?:"(?:[^"\\\n]|\\.)*"\s*)+)'


@cache
def _sections() -> dict[str, list[str]]:
    """Each group is parsed only when it is first needed, which keeps the start quick."""
    found = defaultdict(list)
    for path in sorted(resource("templates", "wording").glob("*.toml")):
        parts = re.split(r"\n\[([\w-]+)\](?=\n)", "\n" + path.read_text(encoding="utf-8"))
        for group, text in zip(parts[1::2], parts[2::2], strict=True):
            found[group].append(text)
    return dict(found)


@cache
def _group(name: str) -> dict[str, Forms]:
    return tomllib.loads("".join(_sections().get(name, [])))


def english(key: str) -> Forms | None:
    group, _, name = key.partition(".")
    return _group(group).get(name)


def all_english() -> dict[str, Forms]:
    return {f"{group}.{name}": forms for group in _sections() for name, forms in _group(group).items()}


class Catalogue(NamedTuple):
    entries: dict[str, str]
    """By key, each as it stands in the file."""
    plural: Callable[[int], int]

    def text(self, key: str, n: object) -> str | None:
        """None for one that is missing, blank or marked fuzzy."""
        entry = self.entries.get(key, "")
        forms = [
            _unquoted(one) for one in re.findall(rf"^msgstr(?:\[\d+\])? {_STRINGS}", entry, re.MULTILINE)
        ]
        chosen = self.plural(int(n)) if len(forms) > 1 and isinstance(n, int | float) and n % 1 == 0 else -1
        return forms[min(chosen, len(forms) - 1)] or None if forms else None


def _unquoted(strings: str) -> str:
    import json  # English starts without it

    return "".join(json.loads(line, strict=False) for line in strings.splitlines() if line.strip())


@cache
def catalogue(language: str) -> Catalogue:
    from gettext import c2py

    text = resource("templates", "languages", f"{language}.po").read_text(encoding="utf-8-sig")
    header, *blocks = re.split(r"\n\s*\n", text)
    entries = {
        key[1]: block
        for block in blocks
        if (key := re.search(r'^msgctxt "(.+)"', block, re.MULTILINE))
        and not re.search("^#,.*fuzzy", block, re.MULTILINE)
    }
    rule = re.search(r"plural=([^;]+)", header.replace('"\n"', ""))
    return Catalogue(entries, c2py(rule[1] if rule else "n != 1"))


def languages() -> list[str]:
    return [ENGLISH, *sorted(path.stem for path in resource("templates", "languages").glob("*.po"))]
