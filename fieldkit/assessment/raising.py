"""Raising the measured fish to the whole catch, by set, species and mesh."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from fieldkit.analysis.estimate import Floats
from fieldkit.analysis.growth.length_weight import length_weight
from fieldkit.assessment.stock import Mask, Stock, taken
from fieldkit.errors import DataError
from fieldkit.records.fields import Record
from fieldkit.store.extract import Columns

_READ = ("set", "mesh_mm", "length_cm", "lower_cm", "upper_cm", "count", "weight_g", "random", "doubt")
_ADDED = {"number": float, "total_g": float, "estimated": bool, "raised": float}


def _group(*keys: NDArray[np.generic]) -> NDArray[np.intp]:
    combined = np.zeros(len(keys[0]), dtype=np.int64)
    for key in keys:
        levels, codes = np.unique(key, return_inverse=True)
        combined = combined * len(levels) + codes
    return np.unique(combined, return_inverse=True)[1]


def _mean_by(group: NDArray[np.intp], values: Floats, weights: Floats) -> Floats:
    """For each row, the weighted mean of its group's known values."""
    known = (values > 0) & (weights > 0)
    total, n = (np.bincount(group, np.where(known, w, 0)) for w in (values * weights, weights))
    return np.asarray(total / np.where(n > 0, n, np.nan), dtype=float)[group]


def raise_to_catch(stock: Stock) -> Stock:
    """Add to every row `number` and `total_g`, estimated where they were not recorded, and `raised`.

    A fish with no length, or one that was not picked at random, is in the catch but not in its sample.
    """
    parts = stock.fish, stock.counts, stock.classes
    added = [{name: np.zeros(len(part["id"]), kind) for name, kind in _ADDED.items()} for part in parts]
    rows = [stock.rows_by_species(part) for part in parts]
    for species in set().union(*rows):
        own = [by_species.get(species, np.zeros(0, np.intp)) for by_species in rows]
        of_species = [
            taken({name: part[name] for name in _READ if name in part}, index)
            for part, index in zip(parts, own, strict=True)
        ]
        for name, values in _raised(of_species, stock.settings if stock.species else {}).items():
            pieces = np.split(values, np.cumsum([len(index) for index in own[:2]]))
            for columns, index, piece in zip(added, own, pieces, strict=True):
                columns[name][index] = piece
    fish, counts, classes = (part | columns for part, columns in zip(parts, added, strict=True))
    return replace(stock, fish=fish, counts=counts, classes=classes)


def _raised(parts: list[Columns], settings: Record) -> Columns:
    """For the rows of one species, end to end."""
    fish, counts, classes = parts
    sizes = [len(part["set"]) for part in parts]

    def joined(*columns: Floats | float) -> Floats:
        return np.concatenate(
            [np.broadcast_to(column, size) for column, size in zip(columns, sizes, strict=True)]
        )

    mesh = np.nan_to_num(np.concatenate([part["mesh_mm"] for part in parts]))
    in_set = _group(np.concatenate([part["set"] for part in parts]))
    in_mesh = _group(in_set, mesh)
    length = joined(fish["length_cm"], np.nan, (classes["lower_cm"] + classes["upper_cm"]) / 2)
    number = joined(1.0, counts["count"], np.nan_to_num(classes["count"]))
    recorded = joined(
        fish["weight_g"], counts["weight_g"], classes["weight_g"] * number[len(number) - sizes[2] :]
    )
    each = _weights_of_one(
        recorded / np.where(number > 0, number, np.nan), length, fish["doubt"] == "", settings
    )
    at_random = number * (joined(fish["random"], 1.0, 1.0) != 0)
    whole = np.zeros_like(in_set)
    # A fish that was picked out stands for others only where nothing else was weighed.
    for group, fish_of_row in (
        (in_mesh, at_random),
        (in_set, at_random),
        (whole, at_random),
        (whole, number),
    ):
        each = np.where(np.isnan(each), _mean_by(group, each, fish_of_row), each)
    number = np.where(np.isnan(number), recorded / each, number)
    total_g = np.where(np.isnan(recorded), np.where(number == 0, 0, each * number), recorded)

    in_sample = (length > 0) & (joined(fish["random"], 0.0, 1.0) != 0)
    sample, rest = np.where(in_sample, number, 0), np.where(in_sample, 0, np.nan_to_num(number))
    raised = np.where(in_sample, 1.0, 0)
    # Fish of a known mesh raise that mesh's sample; the others raise the whole set's.
    for group, extra in ((in_mesh, rest * (mesh > 0)), (in_set, rest * (mesh == 0))):
        standing = np.bincount(group, sample * raised)[group]
        raised = raised * (1 + np.bincount(group, extra)[group] / np.where(standing > 0, standing, np.inf))
    return {
        "number": number,
        "total_g": total_g,
        "estimated": np.isnan(recorded) & (number != 0),
        "raised": raised,
    }


def _weights_of_one(each: Floats, length: Floats, trusted: Mask, settings: Record) -> Floats:
    """Fill in from the length-weight curve the weights of fish that have only a length. Single fish come first."""
    if not np.any(np.isnan(each) & (length > 0)):
        return each
    try:
        expected = length_weight(length[: len(trusted)][trusted], each[: len(trusted)][trusted]).weight_g(
            length
        )
    except DataError:
        if not (settings.get("a") and settings.get("b")):
            return each
        expected = settings["a"] * length ** settings["b"]
    return np.where(np.isnan(each), expected, each)


def weighed_by_curve(stock: Stock, a: float, b: float) -> Stock:
    """With W = a·L^b for each measured fish and class that has no weight. They stay marked as estimated."""
    lengths = {
        "fish": stock.fish["length_cm"],
        "classes": (stock.classes["lower_cm"] + stock.classes["upper_cm"]) / 2,
    }
    parts = {}
    for name, length in lengths.items():
        own = getattr(stock, name)
        parts[name] = own | {"weight_g": np.where(np.isnan(own["weight_g"]), a * length**b, own["weight_g"])}
    raised = raise_to_catch(replace(stock, fish=parts["fish"], classes=parts["classes"]))
    fish, classes = (
        getattr(raised, name) | {"estimated": getattr(stock, name)["estimated"]} for name in lengths
    )
    return replace(raised, fish=fish, classes=classes)
