"""Messages as data. Their words live in templates/wording/, so that they can be translated.

In a text, `{option:dates dmy}` and `{command:check}` are ways out. Each front end words them as its own.
"""

import re
import shlex
import string
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache, lru_cache, reduce
from numbers import Real
from typing import Any, NamedTuple

from fieldkit.catalogues import ENGLISH, all_english, catalogue, english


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
    name = str(english(f"spelled.{way.name}") or way.name).replace("_", "-")
    return str(english(f"way.{way.kind}")).format(words=f"{name} {value}".strip())


_FORMATTER = string.Formatter()
_AS_TYPED = {"text", "texts", "tag", "name", "header", "column", "version", "cleaned"}
_OF_RECORDS = ("flag.", "fault.", "finding.")
_MEASURE, _ISO_DAY = re.compile(r"-?\d+\.\d+( \w+)?"), re.compile(r"(\d{4})-(\d\d)-(\d\d)")
_language: ContextVar[list[str] | None] = ContextVar("language", default=None)
"""In a list, so that the screens can change it for all their tasks at once."""
_overrides: ContextVar[Mapping[str, str] | None] = ContextVar("wording", default=None)
_voice: ContextVar[Voice] = ContextVar("voice", default=as_typed)


@cache
def standard_wording() -> dict[str, str]:
    """Every English text by its dotted key, such as `label.linf`."""
    return {key: forms if isinstance(forms, str) else forms[-1] for key, forms in all_english().items()}


def has_words(key: str) -> bool:
    return english(key) is not None


def language() -> str:
    return (_language.get() or [ENGLISH])[0]


def text_of(key: str, n: object = None, spoken: str | None = None) -> str:
    """With its blanks unfilled. What a language lacks is given in English."""
    if spoken is None and (own := (_overrides.get() or {}).get(key)) is not None:
        return own
    spoken = spoken or language()
    if spoken != ENGLISH and (
        translated := _translated(spoken, key, n if isinstance(english(key), list) else None)
    ):
        return translated
    if (forms := english(key)) is None:
        raise KeyError(key)
    return forms if isinstance(forms, str) else forms[n != 1]


@lru_cache(maxsize=4096)
def _translated(spoken: str, key: str, n: object) -> str | None:
    return catalogue(spoken).text(key, n)


def _filled(key: str, text: str, values: Mapping[str, Any], ways: Mapping[str, object]) -> str:
    """As `str.format`, with numbers and dates as the language writes them. What one would type stays as it is."""
    parts = []
    for literal, name, form, cast in _FORMATTER.parse(text):
        parts.append(literal)
        if name is not None:
            value = _FORMATTER.convert_field(_FORMATTER.get_field(name, (), {**ways, **values})[0], cast)
            written = format(value, (form or "").format(**values))
            if isinstance(value, Real) and name not in _AS_TYPED:
                written = (
                    figures(written)
                    if written[-1] != "%"
                    else text_of("text.percent").format(value=figures(written[:-1]))
                )
            elif name not in _AS_TYPED and not isinstance(value, Message | _Ways):
                written = (
                    decimal(written)
                    if key.startswith(_OF_RECORDS) and _MEASURE.fullmatch(written)
                    else day(written)
                )
            parts.append(written)
    return "".join(parts)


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
        blanks, text = (
            {"option": _Ways("option", ways), "command": _Ways("command", ways)},
            text_of(key, values.get("n")),
        )
        message = super().__new__(cls, _filled(key, text, values, blanks))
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
    return number.replace(".", text_of("text.decimal-mark"))


def choice(value: str) -> str:
    """A stored value or an option's, in words."""
    return say(f"choice.{value}") if has_words(f"choice.{value}") else value


def figures(number: str) -> str:
    """A number that is written the English way, with this language's marks."""
    marks = {",": text_of("text.thousands-mark"), ".": text_of("text.decimal-mark"), "-": "−"}
    return number if "e" in number else number.translate(str.maketrans(marks))


def day(text: str) -> str:
    """A stored date as this language writes it. Other text stays as it is."""
    parts, order = _ISO_DAY.fullmatch(text), text_of("style.date-order")
    if not parts or order == "ymd":
        return text
    return text_of("style.date-mark").join(parts["ymd".index(letter) + 1] for letter in order)


def capital(text: str) -> str:
    return ("İ" if text[:1] == "i" and language() == "tr" else text[:1].upper()) + text[1:]


@contextmanager
def speaking(spoken: str | None) -> Iterator[None]:
    """With None, the language stays."""
    token = _language.set([spoken or language()])
    try:
        yield
    finally:
        _language.reset(token)


def change_language(spoken: str) -> None:
    """For the rest of the `speaking` block that this is called in."""
    (_language.get() or [""])[0] = spoken


def language_name(code: str) -> str:
    """In that language itself."""
    return text_of("style.language", spoken=code)
