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
ORDINARY_SPREADS = 2.5
"""A change is suggested only if it brings the fish this near to the usual weight."""
_WEIGHT_SLIPS = (0.1, 10, 0.01, 100, 0.001, 1000)
_LIGHTEST_USUAL_G = 2.0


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


_ANY_FISH = Curve(0.012, 3, 0.4, 6, 100)


def _off_weight(length_cm: float, weight_g: float | None, curve: Curve | None) -> float:
    """In spreads from the usual weight at that length."""
    curve = curve or _ANY_FISH
    return (
        math.log(weight_g / (curve.a * length_cm**curve.b)) / max(curve.spread, LEAST_SPREAD)
        if weight_g
        else 0
    )


def _off_length(length_cm: float, curve: Curve | None) -> float:
    curve = curve or _ANY_FISH
    spread = max(math.log(curve.longest_cm / curve.shortest_cm) / 4, 0.3)
    return math.log(length_cm / math.sqrt(curve.shortest_cm * curve.longest_cm)) / spread


def bulk_doubt(
    count: int | None, weight_g: float | None, curve: Curve | None, unit: str = "g"
) -> Doubt | None:
    """Judge the total weight of a bulk count, which is often read off a scale in kg."""
    if not weight_g:
        return None
    lightest = curve.a * curve.shortest_cm**curve.b / 4 if curve else _LIGHTEST_USUAL_G
    heaviest = 4 * (curve or _ANY_FISH).a * (curve or _ANY_FISH).longest_cm ** (curve or _ANY_FISH).b
    fish, per_g = count or 1, 0.001 if unit == "kg" else 1
    like_kg = weight_g < 100 and weight_g % 1 != 0 and not (curve and count)
    light, heavy = weight_g < fish * lightest or like_kg, bool(count) and weight_g > fish * heaviest
    if not (light or heavy):
        return None
    problem = say(
        "flag.bulk-light" if light else "flag.bulk-heavy", weight=f"{plain(weight_g * per_g)} {unit}"
    )
    meant = weight_g * (1000 if light else 0.001)
    fits = fish * lightest <= meant and (not count or meant <= fish * heaviest)
    return _doubt("weight_g", problem, meant if fits else None, per_g)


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
        slips = [(length * factor, weight) for factor in (0.1, 10) if length * factor >= 1]
        slips += [(length, weight * factor) for factor in _WEIGHT_SLIPS] if weight else []
        likely = [
            pair
            for pair in slips
            if fits(*pair) and abs(_off_weight(pair[0], pair[1], curve)) < ORDINARY_SPREADS
        ]
        meant = min(
            likely,
            key=lambda pair: _off_weight(pair[0], pair[1], curve) ** 2 + _off_length(pair[0], curve) ** 2,
            default=None,
        )
        odd_length = not shortest <= length <= longest
        if odd_length:
            problem = say("flag.long" if length > longest else "flag.short", length=said)
        else:
            assert weight is not None
            key = "flag.heavy" if weight > likely_weights(length, curve)[1] else "flag.light"
            problem = say(key, weight=f"{plain(weight * per_g)} {units[1]}", length=said)
        if meant and meant[0] != length:
            return _doubt("length_cm", problem, meant[0], per_cm, f" {units[0]}" * (not odd_length))
        return _doubt("length_cm" if odd_length else "weight_g", problem, meant and meant[1], per_g)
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
