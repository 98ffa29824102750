"""Whether two lists of fish are copies of one list. Equal values prove nothing, so chance is allowed for."""

import math
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence

from fieldkit.records.fields import Value

TELLING = {
    "fish": ("length_cm", "weight_g", "tag", "envelope"),
    "count": ("count", "weight_g"),
    "class": ("lower_cm", "count"),
}
"""The fields that tell one row from another. Species and sex hardly do."""
Keys = Sequence[Hashable]
SKETCH_SIZE = 32
_KEYS_TRIED, _MOST_HOLDERS = 8, 200


def telling_in_both(kind: str, first: Iterable[str], second: Iterable[str]) -> list[str]:
    """Of the fields that each side has values in."""
    both = set(first) & set(second)
    return [name for name in TELLING[kind] if name in both]


def filled_fields(rows: Iterable[Mapping[str, Value]]) -> set[str]:
    return {name for row in rows for name, value in row.items() if value is not None}


def _misses(first: Keys, second: Keys) -> tuple[int, float]:
    """How many rows of the shorter list the longer lacks, and how many it would lack if they were other fish."""
    few, many = sorted((Counter(first), Counter(second)), key=Counter.total)
    n, size = few.total(), many.total()
    # A value seen once stands for the values not seen at all (Good 1953). Two Poisson counts with a mean of k
    # differ by sqrt(k / π) on one side.
    unseen = sum(k == 1 for k in many.values())
    scatter = sum(math.sqrt(k / math.pi) for k in many.values() if k > 1)
    return (few - many).total(), n * (unseen + scatter * n / size) / size


def much_the_same(first: Keys, second: Keys) -> bool:
    """For two lists from one place and day."""
    if not first or not second:
        return False
    missed, by_chance = _misses(first, second)
    if by_chance >= 1:
        return missed <= by_chance / 2
    shorter = min(len(first), len(second))
    return not missed and (len(first) == len(second) or list(first[:shorter]) == list(second[:shorter]))


def beyond_chance(first: Keys, second: Keys) -> bool:
    """Much the same, in enough rows that two crews would hardly come to it."""
    if not much_the_same(first, second):
        return False
    missed, by_chance = _misses(first, second)
    return by_chance - missed >= 3


def same_elsewhere(first: Keys, second: Keys, measures: int, vouched: bool = False) -> bool:
    """For lists from different places or days, where far more lists meet and so more is asked.

    Less is asked once a person has `vouched` that the two sheets hold the same fish.
    """
    longer = max(len(first), len(second))
    if not measures or not first or not second:
        return False
    shared = (Counter(first) & Counter(second)).total()
    in_step = sum(a == b for a, b in zip(first, second, strict=False))
    if shared == longer or (in_step >= 0.75 * longer and len(set(first)) > 0.5 * len(first)):
        return True
    if vouched and measures > 1:
        return 2 * shared >= min(len(first), len(second))
    return measures > 1 and shared >= max(longer / 2, 2) and much_the_same(first, second)


def copied_sets(
    first: Mapping[int, Keys],
    second: Mapping[int, Keys],
    measures: int,
    least: int = 1,
    vouched: bool = False,
) -> dict[int, int]:
    """The sets of `first`, with at least so many rows, whose fish are those of a set of `second`."""
    holders = defaultdict(list)
    for set_id, keys in second.items():
        for key in set(keys):
            holders[key].append(set_id)
    found: dict[int, int] = {}
    taken = set()
    for set_id, keys in first.items():
        rarest = sorted(holders.keys() & set(keys), key=lambda key: len(holders[key]))[:_KEYS_TRIED]
        votes = Counter(
            other for key in rarest for other in holders[key][:_MOST_HOLDERS] if other not in taken
        )
        for other, _ in votes.most_common(_KEYS_TRIED) if len(keys) >= least else ():
            if same_elsewhere(keys, second[other], measures, vouched):
                found[set_id] = other
                taken.add(other)
                break
    return found


def least_elsewhere(measures: int) -> int:
    """Fewer rows than this are equal on two days by chance."""
    return 2 if measures > 1 else 5


def sketches_meet(first: str, second: str) -> bool:
    """A sieve for `copied_sets`. A sketch is a sheet's lowest hashes, so two are compared as far as both reach."""
    ours, theirs = first.split(), second.split()
    reach = min((own[-1] for own in (ours, theirs) if len(own) == SKETCH_SIZE), default="z")
    fewer = min(sum(part <= reach for part in own) for own in (ours, theirs))
    return fewer > 0 and len(set(ours) & set(theirs)) >= max(0.4 * fewer, min(2, fewer))
