"""Given values that no fish could have, most often because they are for millimetres."""

from collections.abc import Mapping

import numpy as np

from fieldkit.assessment.stock import Stock
from fieldkit.cautions import Caution, caution
from fieldkit.errors import InputError
from fieldkit.records.doubts import ROUNDEST, THINNEST
from fieldkit.wording import say

LENGTHS = ("linf", "l50", "l95", "lc", "new_lc", "mode_cm", "from_cm", "stock_cm", "quality_cm", "ws_from_cm")
_LONGEST_INLAND_CM = 300


def longest_fish(stock: Stock) -> float:
    filled = stock.classes["upper_cm"][stock.classes["count"] > 0]
    return float(np.nanmax(np.concatenate([stock.fish["length_cm"], filled, [0.0]])))


def check_given(given: Mapping[str, float], stock: Stock | None) -> list[Caution]:
    """Raises InputError for what is impossible, and returns warnings of what is only unlikely."""
    longest, found = longest_fish(stock) if stock else 0.0, []
    for name in (name for name in LENGTHS if name in given):
        value = given[name]
        if longest and value > 4 * longest and value > 60:
            raise InputError(
                say("error.length-in-mm", name=name, value=value, longest=longest, cm=value / 10)
            )
        if value > (2.5 * longest if longest else _LONGEST_INLAND_CM):
            found.append(caution("length-unlikely", name=name, value=value))
    if "a" in given and "b" in given:
        length = longest or given.get("linf", 30.0)
        condition = 100 * given["a"] * (0.6 * length) ** (given["b"] - 3)
        if condition < THINNEST / 2:
            raise InputError(say("error.a-for-mm", a=given["a"], converted=given["a"] * 10 ** given["b"]))
        if condition > 2 * ROUNDEST:
            found.append(
                caution(
                    "a-unlikely", a=given["a"], length=0.6 * length, kg=condition * (0.6 * length) ** 3 / 1e5
                )
            )
    if given.get("l50", 0) >= given.get("linf", np.inf) > 0:
        raise InputError(say("error.l50-above-linf"))
    return found
