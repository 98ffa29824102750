"""The words that users write for fields and values, from schemas/vocabulary.toml."""

import re
import tomllib
import unicodedata
from functools import cache, lru_cache
from typing import Any

from fieldkit.resources import resource
from fieldkit.wording import language


@lru_cache(maxsize=4096)
def fold(text: str) -> str:
    """Lower-case words with no accents or punctuation, for matching against the vocabulary."""
    text = unicodedata.normalize("NFKD", text.replace("ı", "i").casefold())
    text = "".join(char for char in text if not unicodedata.combining(char))
    return " ".join(re.sub(r"[^\w♀♂?#]|_", " ", text).split())


@cache
def vocabulary() -> dict[str, Any]:
    return tomllib.loads(resource("schemas", "vocabulary.toml").read_text(encoding="utf-8"))


@cache
def meanings(topic: str) -> dict[str, str]:
    """Each folded spelling of a topic's values, with the value that it stands for."""
    entries = vocabulary()["values"][topic]
    return {fold(word): value for value, words in entries.items() for word in [value, *words]}


@cache
def words(topic: str) -> frozenset[str]:
    return frozenset(fold(word) for word in vocabulary()["words"][topic])


_TURKISH_ORDER = str.maketrans({"ç": "czz", "ğ": "gzz", "ı": "hzz", "ö": "ozz", "ş": "szz", "ü": "uzz"})


def sort_key(text: str) -> str:
    """Accents do not count, except that in Turkish ç, ğ, ı, ö, ş and ü are letters of their own."""
    if language() == "tr":
        text = text.replace("I", "ı").replace("İ", "i").lower().translate(_TURKISH_ORDER)
    return fold(text)
