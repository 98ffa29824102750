"""Values that are possible but unlikely, each with the slip that would explain it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from fieldkit.records.fields import Value
from fieldkit.records.numbers import plain
from fieldkit.wording import say

# Fulton's condition factor, from the thinnest eel to the roundest carp.
THINNEST, ROUNDEST = 0.08, 6.0
LONGEST_LIKELY_CM = 200.0
LARGEST_GONAD_SHARE = 0.4
CURVE_SPREADS = 4.5
LEAST_SPREAD = 0.1
SCALE_STEP_G = 0.1


@dataclass(frozen=True)
class Curve:
    """A species' own W = a·L^b, the spread of ln W about it, and the lengths it was fitted to."""

    a: float
    b: float
    spread: float
    shortest_cm: float
    longest_cm: float


@dataclass(frozen=True)
class Doubt:
    field: str
    message: str
    likely: float | None = None
    """The value that was probably meant, in the stored unit."""


def likely_weights(length_cm: float, curve: Curve | None) -> tuple[float, float]:
    """The lightest and heaviest weights that raise no query."""
    if curve is None:
        light, heavy = THINNEST * length_cm**3 / 100, ROUNDEST * length_cm**3 / 100
    else:
        beyond = max(0.0, math.log(curve.shortest_cm / length_cm), math.log(length_cm / curve.longest_cm))
        margin = math.exp(CURVE_SPREADS * max(curve.spread, LEAST_SPREAD) + 0.5 * beyond)
        expected = curve.a * length_cm**curve.b
        light, heavy = expected / margin, expected * margin
    return light - SCALE_STEP_G, heavy + SCALE_STEP_G


def size_doubt(
    fish: Mapping[str, Value],
    species: Mapping[str, Value] | None = None,
    curve: Curve | None = None,
    units: tuple[str, str] = ("cm", "g"),
) -> Doubt | None:
    """Judge a fish's sizes against its species' limits and curve, or broad limits where there are none."""
    length, weight, gonad = fish.get("length_cm"), fish.get("weight_g"), fish.get("gonad_g")
    shortest = (species or {}).get("min_length_cm") or 0
    longest = (species or {}).get("max_length_cm") or LONGEST_LIKELY_CM
    per_cm, per_g = (10 if units[0] == "mm" else 1), (0.001 if units[1] == "kg" else 1)

    def fits(length_cm: float, weight_g: float | None) -> bool:
        light, heavy = likely_weights(length_cm, curve)
        return shortest <= length_cm <= longest and (not weight_g or light <= weight_g <= heavy)

    if length and not fits(length, weight):
        said = f"{plain(length * per_cm)} {units[0]}"
        meant = next(
            (value for value in (length / 10, length * 10) if value >= 1 and fits(value, weight)), None
        )
        if not shortest <= length <= longest:
            problem = say("flag.long" if length > longest else "flag.short", length=said)
            return _doubt("length_cm", problem, meant, per_cm)
        assert weight is not None
        heavy = weight > likely_weights(length, curve)[1]
        problem = say(
            "flag.heavy" if heavy else "flag.light", weight=f"{plain(weight * per_g)} {units[1]}", length=said
        )
        slips = [weight * factor for factor in (0.1, 10, 0.01, 100) if fits(length, weight * factor)]
        if meant and not slips:
            return _doubt("length_cm", problem, meant, per_cm, f" {units[0]}")
        return _doubt("weight_g", problem, slips[0] if slips else None, per_g)
    if weight and gonad and gonad > LARGEST_GONAD_SHARE * weight:
        return _doubt(
            "gonad_g", say("flag.heavy-gonads", gonad=plain(gonad), weight=plain(weight)), gonad / 10, 1
        )
    if length and curve and not weight and length > 2.5 * curve.longest_cm:
        return _doubt(
            "length_cm", say("flag.long", length=f"{plain(length * per_cm)} {units[0]}"), length / 10, per_cm
        )
    return None


def _doubt(field: str, problem: str, likely: float | None, scale: float, unit: str = "") -> Doubt:
    if likely is None:
        return Doubt(field, problem)
    return Doubt(
        field,
        say("flag.meant", problem=problem, meant=f"{plain(likely * scale)}{unit}"),
        float(plain(likely)),
    )
