"""Pairing the rows of two versions of a list, through sorting, inserted rows, new columns and corrections."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fieldkit.records.likeness import TELLING, copied_sets, telling_in_both
from fieldkit.records.numbers import plain

Table = Mapping[str, NDArray[Any]]
"""Columns of objects, with None for a blank. It has `set_id` and `species_id`."""
Places = NDArray[np.intp]
_UNCOMPARED = {"id", "flag", "confirmed", "unread", "deleted", "withdrawn"}
_MOST_SCORED = 250_000
_NEAR, _LIKELY = 0.4, 0.5
_RARER = 1.3
"""Two fish have one length far more often than one weight."""
_FEW_CORRECTIONS = 3


def table_of(rows: Sequence[Mapping[str, Any]], names: Iterable[str]) -> dict[str, NDArray[Any]]:
    return {name: np.array([row[name] for row in rows], dtype=object) for name in names}


def filled(table: Table) -> list[str]:
    return [name for name, values in table.items() if np.not_equal(values, None).any()]  # type: ignore[call-overload]


def keys_of(table: Table, names: Iterable[str], rows: Any = slice(None)) -> list[tuple[Any, ...]]:
    return list(zip(*(table[name][rows].tolist() for name in names), strict=True))


def occurrences(keys: NDArray[Any]) -> NDArray[np.int64]:
    """Each key's number among those equal to it, from 0."""
    order = np.argsort(keys, kind="stable")
    numbers = np.empty(len(keys), dtype=np.int64)
    numbers[order] = np.arange(len(keys)) - np.searchsorted(keys[order], keys[order])
    return numbers


def match(
    kind: str,
    old: Table,
    new: Table,
    gone: NDArray[np.bool_] | None = None,
    loosely: bool = True,
    vouched: bool = False,
) -> Places:
    """For each new row, the position of its old one, or -1.

    A row that is `gone` (deleted) is never paired on its position alone, for that would delete a new fish.
    Unless `loosely`, only rows with the same sizes are paired. `vouched`: a person says they are the same fish.
    """
    pairing = _Pairing(kind, old, new)
    if not len(pairing.taken) or not len(pairing.found):
        return pairing.found
    pairing.by_values()
    if pairing.follow_moved_sets(vouched):
        pairing.by_values()
    if loosely:
        pairing.by_likeness(np.zeros(len(pairing.taken), dtype=bool) if gone is None else gone)
    return pairing.found


class _Pairing:
    def __init__(self, kind: str, old: Table, new: Table) -> None:
        self.old, self.new = dict(old), new
        self.found: Places = np.full(len(new["set_id"]), -1, dtype=np.intp)
        self.taken = np.zeros(len(old["set_id"]), dtype=bool)
        in_new = filled(new)
        self.shared = [name for name in filled(old) if name in in_new and name not in _UNCOMPARED]
        self.telling = telling_in_both(kind, self.shared, TELLING[kind])
        self.core = ["set_id", "species_id", *self.telling]
        self._codes = {name: self._encoded(name) for name in self.shared}

    def _encoded(self, name: str) -> NDArray[np.int32]:
        """The old rows and then the new. A blank is 0."""
        known: dict[Any, int] = defaultdict(lambda: len(known), {None: 0})
        values = [*self.old[name].tolist(), *self.new[name].tolist()]
        return np.fromiter(map(known.__getitem__, values), np.int32, len(values))

    def _free(self) -> tuple[Places, Places]:
        return np.flatnonzero(~self.taken), np.flatnonzero(self.found < 0)

    def _pair(self, olds: Any, news: Any) -> None:
        self.found[news], self.taken[olds] = olds, True

    def _keys(self, names: Sequence[str], olds: Places, news: Places) -> tuple[NDArray[Any], NDArray[Any]]:
        rows = np.concatenate([olds, news + len(self.taken)])
        key = np.zeros(len(rows), dtype=np.int64)
        for name in names:
            if key.max(initial=0) >= 2**31:
                key = np.unique(key, return_inverse=True)[1]
            key = key * (int(self._codes[name].max()) + 1) + self._codes[name][rows]
        key = np.unique(key, return_inverse=True)[1]
        return key[: len(olds)], key[len(olds) :]

    def _equal(self, names: Sequence[str], often: str = "any", marked: str = "") -> tuple[Places, Places]:
        """Free rows with equal keys, the first with the first. A key may be as `often` as "once", or "equally"."""
        olds, news = self._free()
        if marked:
            olds, news = (
                olds[self._codes[marked][olds] > 0],
                news[self._codes[marked][news + len(self.taken)] > 0],
            )
        ours, theirs = self._keys(names, olds, news)
        size = len(olds) + len(news)
        if often != "any":
            here, there = np.bincount(ours, minlength=size), np.bincount(theirs, minlength=size)
            allowed = (here == there) & ((here == 1) | (often == "equally"))
            olds, news, ours, theirs = (
                olds[allowed[ours]],
                news[allowed[theirs]],
                ours[allowed[ours]],
                theirs[allowed[theirs]],
            )
        _, first, second = np.intersect1d(
            ours * size + occurrences(ours), theirs * size + occurrences(theirs), True, True
        )
        return olds[first], news[second]

    def _agree(self, olds: Any, news: Any, names: Sequence[str] = ()) -> NDArray[np.bool_]:
        """Whether the new rows are the old ones, at most with blanks outside the sizes filled in."""
        agree = np.ones(np.shape(olds), dtype=bool)
        for name in names or self.shared:
            before, after = self._codes[name][olds], self._codes[name][news + len(self.taken)]
            agree &= (before == after) | ((before == 0) & (name not in self.core))
        return agree

    def by_values(self) -> None:
        if "fish_no" in self.shared:
            self._by_number()
        self._in_place()
        self._pair(*self._equal(self.shared, "equally"))
        self._beside_pairs()
        for names in (self.shared, self.core):
            self._pair(*self._equal(names))
        for name in {"tag", "envelope"} & set(self.telling):
            self._pair(*self._equal(["set_id", name], "once", name))

    def _by_number(self) -> None:
        for scope in (["set_id", "species_id"], ["set_id"]):
            olds, news = self._equal([*scope, "fish_no"], "once", "fish_no")
            # Numbers that only count the rows shift when one is inserted; then the sizes know better.
            by_size = np.isin(self._equal(self.core)[1], news).sum()
            if self._agree(olds, news, self.core).sum() >= 0.8 * by_size:
                self._pair(olds, news)

    def _in_place(self) -> None:
        """Rows that stand where they stood, counted from the top or from the bottom."""
        size = min(len(self.taken), len(self.found))
        for from_the_top in (True, False):
            olds, news = (
                np.arange(size) if from_the_top else n - 1 - np.arange(size)
                for n in (len(self.taken), len(self.found))
            )
            same = self._agree(olds, news)
            if not (from_the_top and same.mean() >= 0.6 and same[-1 - size // 10 :].any()):
                same = np.logical_and.accumulate(same)
            elif len(self.taken) == len(self.found) and len(self.telling) == 1:
                same |= self._corrected_in_place(~same)
            same &= ~self.taken[olds] & (self.found[news] < 0)
            self._pair(olds[same], news[same])

    def _corrected_in_place(self, differing: NDArray[np.bool_]) -> NDArray[np.bool_]:
        """With lengths alone, 29 to 28 and 28 to 27 is two corrections, and not a 28 that moved."""
        rows = np.flatnonzero(differing)
        before, after = (keys_of(table, self.core, rows) for table in (self.old, self.new))
        if len(rows) > _FEW_CORRECTIONS or Counter(before) == Counter(after) or not set(before) & set(after):
            return np.zeros(len(differing), dtype=bool)
        slips = all(a[:-1] == b[:-1] and _one_slip(a[-1], b[-1]) for a, b in zip(before, after, strict=True))
        return differing & slips

    def _beside_pairs(self) -> None:
        """Of several equal rows, a row is the one that had the same neighbour (Heckel 1978)."""
        olds, news = self._free()
        ours, theirs = self._keys(self.shared, olds, news)
        key_of = dict(zip(olds.tolist(), ours.tolist(), strict=True))
        waiting = [(n, key) for n, key in zip(news.tolist(), theirs.tolist(), strict=True)] if key_of else []
        for step, rows in ((-1, waiting), (1, waiting[::-1])):
            for n, key in rows:
                beside = int(self.found[n + step]) if 0 <= n + step < len(self.found) else -1
                if beside >= 0 and self.found[n] < 0 and key_of.get(beside - step) == key:
                    del key_of[beside - step]
                    self._pair(beside - step, n)

    def _by_set(self, table: Table, rows: Places) -> dict[int, list[int]]:
        found = defaultdict(list)
        for row, set_id in zip(rows.tolist(), table["set_id"][rows].tolist(), strict=True):
            found[set_id].append(row)
        return found

    def follow_moved_sets(self, vouched: bool) -> bool:
        """Where a date or a place was corrected, a set is gone and a new one holds its fish."""
        before, after = (
            self._by_set(table, rows) for table, rows in zip((self.old, self.new), self._free(), strict=True)
        )
        staying = set(self.new["set_id"].tolist())
        names = ["species_id", *self.telling]
        left = {s: keys_of(self.old, names, rows) for s, rows in before.items() if s not in staying}
        arrived = {s: keys_of(self.new, names, rows) for s, rows in after.items()} if left else {}
        moves = copied_sets(left, arrived, len(self.telling), vouched=vouched)
        self.old["set_id"] = self.old["set_id"].copy()
        for set_id, other in moves.items():
            self._codes["set_id"][before[set_id]] = self._codes["set_id"][after[other][0] + len(self.taken)]
            self.old["set_id"][before[set_id]] = other
        return bool(moves)

    def by_likeness(self, gone: NDArray[np.bool_]) -> None:
        """What is left was corrected, if it is like an old row or stands in its place."""
        expected = self._expected_places()
        before, after = (
            self._by_set(table, rows) for table, rows in zip((self.old, self.new), self._free(), strict=True)
        )
        scored = []
        for set_id in before.keys() & after.keys():
            olds, news = before[set_id], after[set_id]
            if len(olds) * len(news) <= _MOST_SCORED:
                pairs = [(o, n) for o in olds for n in news]
            else:
                pairs = list(zip(olds, news, strict=False))
            alone = len(olds) == len(news) == 1
            scored += [
                (self._score(o, n, not gone[o] and (alone or expected[n] == o)), -n, o) for o, n in pairs
            ]
        for score, n, o in sorted(scored, reverse=True):
            if score >= _LIKELY and not self.taken[o] and self.found[-n] < 0:
                self._pair(o, -n)
        self._moved_alone(expected, gone)

    def _moved_alone(self, expected: Places, gone: NDArray[np.bool_]) -> None:
        """One row's own date or place was corrected."""
        elsewhere = [name for name in self.shared if name != "set_id"]
        if len(self.telling) > 1:
            self._pair(*self._equal(elsewhere, "once", self.telling[1]))
        news = np.flatnonzero((self.found < 0) & (expected < len(self.taken)))
        olds = expected[news]
        same = ~self.taken[olds] & ~gone[olds] & self._agree(olds, news, elsewhere)
        same &= (occurrences(olds) == 0) & (self.found >= 0).any()
        self._pair(olds[same], news[same])

    def _expected_places(self) -> Places:
        """Where each new row would have stood, going by the last paired row above it."""
        rows = np.arange(len(self.found))
        above = np.maximum.accumulate(np.where(self.found >= 0, rows, -1))
        return np.asarray(np.where(above >= 0, self.found[above], -1) + rows - above)

    def _score(self, old: int, new: int, in_place: bool) -> float:
        pairs = {name: (self.old[name][old], self.new[name][new]) for name in self.telling}
        scores = [
            (1.0 if name == "length_cm" else _RARER) if a == b else _NEAR * _one_slip(a, b)
            for name, (a, b) in pairs.items()
            if a is not None and b is not None
        ]
        other_species = bool(self.old["species_id"][old] != self.new["species_id"][new])
        return (sum(scores) + _LIKELY * in_place) / max(len(scores), 1) - 0.25 * other_species


def _one_slip(first: Any, second: Any) -> bool:
    """Whether one is the other with a digit changed, dropped or swapped, or with its point moved."""
    a, b = sorted((plain(v) if isinstance(v, float) else str(v) for v in (first, second)), key=len)
    a, b = a.replace(".", ""), b.replace(".", "")
    if a.strip("0") == b.strip("0") or sorted(a) == sorted(b):
        return True
    if len(a) == len(b):
        return sum(x != y for x, y in zip(a, b, strict=True)) == 1
    return any(b[:n] + b[n + 1 :] == a for n in range(len(b)))
