"""Messages as data. Their words live in templates/wording/, so that they can be translated.

In a text, `{option:dates dmy}` and `{command:check}` are ways out. Each front end words them as its own.
"""

import re
import shlex
import tomllib
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache, reduce
from typing import Any, NamedTuple

from fieldkit.resources import resource


class Way(NamedTuple):
    """A way out: an option with the value to give it, or a command with its arguments."""

    kind: str
    name: str
    value: str = ""


Voice = Callable[[Way], str]


def quoted(word: str) -> str:
    """One argument, in quotes that the Windows and the Unix shells both understand where there are any."""
    if re.fullmatch(r"[\w@+=:,./-][\w@+=:,./#-]*", word):
        return word
    return shlex.quote(word) if re.search(r'["$`!]|\\$', word) else f'"{word}"'


def as_typed(way: Way) -> str:
    """The command line's voice, which is also that of errors raised through the API."""
    value = quoted(way.value) if way.value and way.kind == "option" else way.value
    name = standard_wording().get(f"spelled.{way.name}", way.name).replace("_", "-")
    return standard_wording()[f"way.{way.kind}"].format(words=f"{name} {value}".strip())


_overrides: ContextVar[Mapping[str, str] | None] = ContextVar("wording", default=None)
_voice: ContextVar[Voice] = ContextVar("voice", default=as_typed)


@cache
def _forms() -> dict[str, str | list[str]]:
    """A text that counts something is a list: for an `n` of one, and for any other."""
    texts: dict[str, str | list[str]] = {}
    for path in sorted(resource("templates", "wording").glob("*.toml")):
        for group, entries in tomllib.loads(path.read_text(encoding="utf-8")).items():
            texts.update({f"{group}.{key}": text for key, text in entries.items()})
    return texts


@cache
def standard_wording() -> dict[str, str]:
    """Every text by its dotted key, such as `label.linf`."""
    return {key: text if isinstance(text, str) else text[-1] for key, text in _forms().items()}


def _text_of(key: str, n: object) -> str:
    text = (_overrides.get() or {}).get(key, _forms()[key])
    return text if isinstance(text, str) else text[n != 1]


class _Ways:
    """Stands for `option` or `command` while a text is filled in, and notes each that it names."""

    def __init__(self, kind: str, found: list[Way]) -> None:
        self._kind, self._found = kind, found

    def __format__(self, words: str) -> str:
        name, _, value = words.partition(" ")
        self._found.append(Way(self._kind, name.replace("-", "_") if self._kind == "option" else name, value))
        return _voice.get()(self._found[-1])


class Message(str):
    """A text that remembers its key, its values and its ways out, so that it can be worded again."""

    key: str
    values: Mapping[str, Any]
    ways: tuple[Way, ...]

    def __new__(cls, key: str, values: Mapping[str, Any]) -> "Message":
        ways: list[Way] = []
        blanks = {"option": _Ways("option", ways), "command": _Ways("command", ways), **values}
        message = super().__new__(cls, _text_of(key, values.get("n")).format(**blanks))
        inner = [way for value in values.values() if isinstance(value, Message) for way in value.ways]
        message.key, message.values, message.ways = key, values, (*ways, *inner)
        return message

    def __reduce__(self) -> tuple[Any, ...]:
        return Message, (self.key, self.values)


def say(key: str, /, **values: object) -> Message:
    """An error among the values stands for its message."""
    return Message(key, {name: getattr(value, "message", value) for name, value in values.items()})


def option(name: str, value: object = "") -> Message:
    """An option on its own, as the front end words it."""
    return say("way.named", name=name, value=value)


def again(text: str) -> str:
    """A message in the wording and the voice that are now in force. Other text stays as it is."""
    if not isinstance(text, Message):
        return text
    return Message(text.key, {k: again(v) if isinstance(v, str) else v for k, v in text.values.items()})


def joined(parts: Iterable[str | None], how: str = "clauses") -> str:
    """Several messages as one, by `join.HOW`. Blank ones are left out."""
    texts = [part for part in parts if part]
    if len(texts) < 3:
        return reduce(lambda first, rest: say(f"join.{how}", first=first, rest=rest), texts) if texts else ""
    half = len(texts) // 2  # a long list must not nest deeply
    return say(f"join.{how}", first=joined(texts[:half], how), rest=joined(texts[half:], how))


@contextmanager
def worded(overrides: Mapping[str, str]) -> Iterator[None]:
    """Use a station's own wording inside the block."""
    token = _overrides.set(overrides)
    try:
        yield
    finally:
        _overrides.reset(token)


@contextmanager
def voiced(voice: Voice) -> Iterator[None]:
    token = _voice.set(voice)
    try:
        yield
    finally:
        _voice.reset(token)


def decimal(number: str) -> str:
    """A number as one would type it, with this language's decimal mark."""
    return number.replace(".", _text_of("text.decimal-mark", None))


def choice(value: str) -> str:
    """A stored value or an option's, in words."""
    return say(f"choice.{value}") if f"choice.{value}" in _forms() else value


def capital(text: str) -> str:
    return text[:1].upper() + text[1:]
