"""Parts of a model that are worked out once, and again only when a parameter that they read has moved.

A slope takes one evaluation for each parameter, and most parameters leave most parts alone.
"""

from collections.abc import Callable
from typing import Any, Generic, TypeVar

Value = TypeVar("Value")


class Remembering:
    def __init__(self) -> None:
        self.known: dict[str, tuple[Any, set[str]]] = {}
        """By part, its value and the parameters that went into it."""
        self.reading: set[str] = set()


class part(Generic[Value]):
    def __init__(self, work_out: Callable[[Any], Value]) -> None:
        self._work_out, self._name, self.__doc__ = work_out, work_out.__name__, work_out.__doc__

    def __get__(self, model: Remembering, owner: object = None) -> Value:
        if self._name not in model.known:
            outer, model.reading = model.reading, set()
            model.known[self._name] = self._work_out(model), model.reading
            model.reading = outer
        value: Value = model.known[self._name][0]
        model.reading |= model.known[self._name][1]
        return value
