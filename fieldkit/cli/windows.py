"""What a Unix shell does for a command, and Windows' shells leave undone or do wrong."""

import re
from collections.abc import Iterable, Iterator
from pathlib import Path

from fieldkit.errors import FileError
from fieldkit.wording import say


def mended(words: Iterable[str]) -> Iterator[str]:
    r"""In `"E:\" --pull` the backslash hides the closing quote, so that `E:" --pull` arrives as one word."""
    for word in words:
        if swallowed := re.fullmatch(r'([A-Za-z]:|[^"]*\\[^"]*)"(?: +(.*))?', word):
            yield f"{swallowed[1]}\\"
            yield from (swallowed[2] or "").split()
        else:
            yield word


def matching(paths: Iterable[Path]) -> list[Path]:
    """The files that `*` and `?` stand for. A bracket is only a bracket, and Office's lock files are left out."""
    found = []
    for path in paths:
        wild = re.search(r"[*?]", str(path)) and not path.exists()
        pattern = str(path.relative_to(path.anchor)).replace("[", "[[]")
        matches = sorted(Path(path.anchor).glob(pattern)) if wild else [path]
        if not matches:
            raise FileError(say("error.no-such-file", path=path))
        found += matches
    return [path for path in found if not path.name.startswith("~$")] or found
