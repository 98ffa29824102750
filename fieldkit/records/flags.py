"""A flag as it is stored: the key and values of its message, so that any laptop can word it."""

import json
from typing import Any

from fieldkit.wording import Message

_START = '{"key": '


def _as_data(value: Any) -> Any:
    if not isinstance(value, Message):
        return value
    return {"key": value.key, "values": {name: _as_data(own) for name, own in value.values.items()}}


def _as_message(data: Any) -> Any:
    if not isinstance(data, dict):
        return data
    return Message(data["key"], {name: _as_message(own) for name, own in data["values"].items()})


def stored_flag(message: Message) -> str:
    return json.dumps(_as_data(message), ensure_ascii=False, default=str)


def worded_flag(stored: str | None) -> str | None:
    """A person's own words, and the sentences of format 1, are stored as they are."""
    if not stored or not stored.startswith(_START):
        return stored
    try:
        message: Message = _as_message(json.loads(stored))
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
        return stored  # from a later release, whose words this one lacks
    return message


def parts_of(flag: str | None) -> list[Message]:
    """The separate queries that were joined into one flag."""
    if not isinstance(flag, Message):
        return []
    if flag.key.startswith("join."):
        return [*parts_of(flag.values["first"]), *parts_of(flag.values["rest"])]
    return [flag]
