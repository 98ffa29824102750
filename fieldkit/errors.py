"""The one error family. A message is a sentence that names the cause and the way out."""

from collections.abc import Iterable
from typing import Any

from fieldkit.wording import day, has_words, say


class _Title:
    def __get__(self, error: object, kind: type) -> str:
        keys = (f"error-title.{own.__name__}" for own in kind.__mro__)
        return say(next(key for key in keys if has_words(key)))


class FieldkitError(Exception):
    title = _Title()
    inquiry: Any = None
    """For an import: all its open questions, with the answers that they suggest."""

    @property
    def message(self) -> str:
        """As data, where `str` gives only the words."""
        return self.args[0] if self.args and isinstance(self.args[0], str) else str(self)


class InputError(FieldkitError):
    """A value, a row or an option is impossible or ambiguous."""


class DataError(FieldkitError):
    """The data are sound but cannot support what was asked."""


class FileError(FieldkitError):
    """A file cannot be read or written."""


class Cancelled(FieldkitError):
    """Raised by a progress callback to stop the work that calls it."""


def listed(names: Iterable[object], most: int = 12) -> str:
    """Names for an error message, cut short when there are many."""
    words = [day(str(name)) for name in names]
    first = ", ".join(words[:most])
    return say("join.and-more", first=first, n=len(words) - most) if len(words) > most else first
