"""The assessment's figures as the inputs of single methods, so that the screens and the reports show one M."""

from collections.abc import Mapping
from typing import Any

from fieldkit.assessment.assess import Assessment
from fieldkit.assessment.inputs import Input

# Each input, and those whose being given makes it needless.
_UNLESS = {
    "linf": ("k",),
    "k": ("linf",),
    "m": ("m_over_k",),
    "terminal_f": ("terminal_e",),
    "lc": (),
}
_WITH = {"t0": "k", "e": "lc", "lc95": "lc"}


def lacking(wanted: set[str], given: Mapping[str, Any]) -> set[str]:
    """Those of a method's inputs that only the assessment can supply."""
    found = {name for name in wanted & _UNLESS.keys() if given.keys().isdisjoint((name, *_UNLESS[name]))}
    return found | {name for name in wanted - given.keys() if _WITH.get(name) in found}


def as_inputs(result: Assessment) -> dict[str, Input]:
    found = {name: getattr(result, name) for name in ("linf", "k", "m", "e", "lc", "l50", "l95")}
    if not result.k:
        return {}
    found |= {"terminal_f": result.f, "t0": result.integrated and result.integrated.t0}
    values = {name: one.value for name, one in found.items() if one and (one.value > 0.001 or name == "t0")}
    if result.lc:
        values["lc95"] = result.lc.value * (1 + result.selection_spread)
    return {name: Input(value, "assessment") for name, value in values.items()}
