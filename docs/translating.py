"""Keeping each language's catalogue in step with the English."""

import string

import polib

from fieldkit.catalogues import all_english
from fieldkit.resources import resource

NEVER_TRANSLATED = ("reference.", "eml.", "way.", "spelled.")
_PLURALS = {"fr": "n > 1"}


def translatable():
    return {key: forms for key, forms in all_english().items() if not key.startswith(NEVER_TRANSLATED)}


def blanks(text):
    return {(name, form, cast) for _, name, form, cast in string.Formatter().parse(text) if name is not None}


def path_of(language):
    return resource("templates", "languages", f"{language}.po")


def _entry(key, forms, earlier):
    one, many = (forms, "") if isinstance(forms, str) else forms
    entry = polib.POEntry(msgctxt=key, msgid=one, msgid_plural=many)
    old = [*earlier.msgstr_plural.values()] or [earlier.msgstr] if earlier else [""]
    if many:
        entry.msgstr_plural = dict(enumerate(old if len(old) > 1 else old * 2))
    else:
        entry.msgstr = old[-1]
    if earlier and any(old) and (earlier.fuzzy or (earlier.msgid, earlier.msgid_plural) != (one, many)):
        entry.flags.append("fuzzy")
    return entry


def update(language):
    path, made = path_of(language), polib.POFile(wrapwidth=0)
    before = polib.pofile(str(path)) if path.exists() else polib.POFile()
    made.header = before.header
    made.metadata = before.metadata or {
        "Project-Id-Version": "fieldkit",
        "Language": language,
        "MIME-Version": "1.0",
        "Content-Type": "text/plain; charset=UTF-8",
        "Content-Transfer-Encoding": "8bit",
        "Plural-Forms": f"nplurals=2; plural=({_PLURALS.get(language, 'n != 1')});",
    }
    earlier = {entry.msgctxt: entry for entry in before}
    made.extend(_entry(key, forms, earlier.get(key)) for key, forms in translatable().items())
    made.save(str(path), newline="\n")
