"""Things that are joined into groups, each led by its lowest member."""

from collections import defaultdict


class Groups:
    def __init__(self) -> None:
        self._above: dict[int, int] = {}

    def leader(self, member: int) -> int:
        top = member
        while top in self._above:
            top = self._above[top]
        while member != top:
            self._above[member], member = top, self._above[member]
        return top

    def join(self, first: int, second: int) -> int:
        low, high = sorted((self.leader(first), self.leader(second)))
        if low != high:
            self._above[high] = low
        return low

    def members(self) -> dict[int, list[int]]:
        """Each group of two or more, by its leader."""
        found: dict[int, list[int]] = defaultdict(list)
        for member in list(self._above):
            found[self.leader(member)].append(member)
        return {leader: [leader, *rest] for leader, rest in found.items()}
