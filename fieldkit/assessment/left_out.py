"""The fish that a method cannot use, because they lack what it works on."""

from collections.abc import Sequence

import numpy as np

from fieldkit.assessment.stock import Mask, Stock


def _having(stock: Stock, name: str) -> Mask:
    if name == "scales":
        return np.isin(
            stock.fish["id"], [reading["fish_id"] for reading in stock.readings if reading["radius_mm"]]
        )
    values = stock.fish[{"length": "length_cm", "weight": "weight_g"}.get(name, name)]
    return np.asarray(values != "" if values.dtype == object else ~np.isnan(values))


def fish_lacking(stock: Stock, needs: Sequence[str]) -> dict[str, int]:
    """Each fish is counted once, under the first thing that it lacks. `counted` are in bulk counts and classes."""
    if not needs:
        return {}
    found = {
        "counted": round(sum(float(np.nansum(part["number"])) for part in (stock.counts, stock.classes)))
    }
    left = np.ones(len(stock.fish["id"]), dtype=bool)
    for name in needs:
        has = _having(stock, name)
        found[name], left = int((left & ~has).sum()), left & has
    return {name: n for name, n in found.items() if n}
