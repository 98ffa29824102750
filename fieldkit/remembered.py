"""A function's results by argument, for columns of a million values. It is quicker than `lru_cache`."""

from collections.abc import Callable
from typing import TypeVar

Key = TypeVar("Key")
Result = TypeVar("Result")
_MOST_KEPT = 100_000


class Remembered(dict[Key, Result]):
    def __init__(self, function: Callable[[Key], Result]) -> None:
        self._function = function

    def __missing__(self, key: Key) -> Result:
        if len(self) > _MOST_KEPT:
            self.clear()
        result = self[key] = self._function(key)
        return result
