"""Tags and envelopes at the fish line: the next number, and what a tag's history says."""

import re
from contextlib import suppress

from fieldkit.errors import FileError
from fieldkit.records.fields import Record
from fieldkit.records.tags import days_at_large, next_in_series, tag_doubt
from fieldkit.store import entry
from fieldkit.store.tagging import history_of_tag
from fieldkit.tui.entry.recorder import Recorder
from fieldkit.wording import say

_SKIP_ALLOWED = 20


def _near(earlier: str, later: str) -> bool:
    """Whether `later` follows `earlier` in one series, allowing for a few spoiled tags."""
    parts = [re.fullmatch(r"(.*?)([0-9]{1,30})(\D*)", tag.upper()) for tag in (earlier, later)]
    if not parts[0] or not parts[1] or (parts[0][1], parts[0][3]) != (parts[1][1], parts[1][3]):
        return False
    return abs(int(parts[1][2]) - int(parts[0][2])) <= _SKIP_ALLOWED


class Series:
    def __init__(self, recorder: Recorder) -> None:
        self._recorder = recorder
        self._new_tags: list[str] | None = None
        self._envelope: list[str | None] = []

    def _latest_tags(self) -> list[str]:
        if self._new_tags is None:
            self._new_tags = []
            with suppress(FileError):
                self._new_tags = entry.latest_new_tags(self._recorder.store, self._recorder.set["water_id"])
        return self._new_tags

    def _history(self, tag: str) -> list[Record]:
        with suppress(FileError):
            return history_of_tag(self._recorder.store, self._recorder.set["water_id"], tag)
        return []

    def forget(self) -> None:
        """After an undo or a correction, the file knows best."""
        self._new_tags, self._envelope = None, []

    def offer(self, name: str) -> str | None:
        """The next unused tag or envelope number."""
        if name == "envelope":
            if not self._envelope:
                with suppress(FileError):
                    self._envelope = [
                        entry.latest_envelope(self._recorder.store, self._recorder.set["water_id"])
                    ]
            return next_in_series(self._envelope[0]) if self._envelope and self._envelope[0] else None
        tag = next_in_series(self._latest_tags()[-1]) if name == "tag" and self._latest_tags() else None
        while tag and self._history(tag):
            tag = next_in_series(tag)
        return tag

    def note(self, fish: Record) -> None:
        """Before a new fish is saved."""
        if fish.get("envelope"):
            self._envelope = [fish["envelope"]]
        for tag in filter(None, (fish.get("tag"), fish.get("tag2"))):
            if fish.get("fate") != "kept" and not self._history(tag):
                self._new_tags = [*self._latest_tags()[-1:], tag]

    def about(self, fish: Record, own_id: int | None = None) -> tuple[str, str | None]:
        """What is known of the fish's tag, and a query if there is one."""
        tag, here = fish.get("tag") or fish.get("tag2"), self._recorder.set
        if not tag:
            return "", None
        capture = {**fish, "date": here["date"], "station": here["station"], "set_id": here["id"]}
        earlier = [c for c in self._history(tag) if c["id"] != own_id and c["date"] <= here["date"]]
        if not earlier:
            series = self._latest_tags()
            in_series = len(series) == 1 or (len(series) == 2 and _near(*series))
            odd = fish.get("fate") == "kept" or (
                fish.get("fate") is None and in_series and not _near(series[-1], tag)
            )
            return ("", say("flag.tag-unknown", tag=tag)) if odd else (say("entry.new-tag", tag=tag), None)
        first, last = earlier[0], earlier[-1]
        story: str = say(
            "entry.recapture",
            tag=tag,
            station=first["station"],
            date=first["date"],
            n=days_at_large(first, capture),
        )
        if first["length_cm"] and fish.get("length_cm"):
            story = say(
                "entry.grown",
                story=story,
                length=first["length_cm"],
                grown=fish["length_cm"] - first["length_cm"],
            )
        key = "entry.last-seen" if len(earlier) > 1 else "entry.sentence"
        story = say(key, story=story, station=last["station"], date=last["date"])
        doubt = tag_doubt(earlier[-1], capture)
        return "" if doubt else story, doubt
