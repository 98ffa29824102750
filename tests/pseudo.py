"""A language whose every letter is Cyrillic, so that a Latin word in what it shows has bypassed the wording."""

import re
import string
from contextlib import contextmanager
from unittest import mock

from translating import NEVER_TRANSLATED

from fieldkit import wording
from fieldkit.catalogues import english

_LETTERS = str.maketrans(string.ascii_letters, "абцдефгхийклмнопярстувшжыз" * 2)
_AS_THEY_ARE = (*NEVER_TRANSLATED, "style.date-order")


class Pseudo:
    def text(self, key, n):
        forms = english(key)
        if forms is None or key.startswith(_AS_THEY_ARE):
            return None
        parts = string.Formatter().parse(forms if isinstance(forms, str) else forms[n != 1])
        return "".join(
            re.sub("[{}]", r"\g<0>\g<0>", words).translate(_LETTERS)
            + ("" if name is None else f"{{{name}{f'!{cast}' if cast else ''}{f':{form}' if form else ''}}}")
            for words, name, form, cast in parts
        )


@contextmanager
def speaking_pseudo():
    with (
        mock.patch.object(wording, "_translated", lambda _, key, n: Pseudo().text(key, n)),
        wording.speaking("fr"),
    ):
        yield


def has_english(shown):
    """Names and values cannot be told from Latin words, so this looks for the small words of a sentence.

    What is quoted is the user's, and what is in brackets may be a library's.
    """
    shown = re.sub(r"“.*?”|\(.*?\)|not well-formed|What is it\?.*", "", shown)
    return bool(re.search(r"(?<![-=\w])(the|is|of|to|and|or|has|are|not|no|for|must|give) \w", str(shown)))


def untranslated(shown, allowed=""):
    """The Latin words of three letters or more, but for flags, commands, ids, files and the `allowed`."""
    shown = re.sub(
        r"--[\w-]+|`fieldkit\s[^`]*`|\w+-[0-9a-f]{16}|[0-9a-f]{16}|\S*[\w]\.(db|csv|pdf|xlsx)\b|/\S+|Ctrl\+\w|\w+…",
        " ",
        shown,
    )
    return set(re.findall(r"[A-Za-z]{3,}", shown)) - set(re.findall(r"[A-Za-z]+", allowed))
