"""Tag histories. A recapture is derived from an earlier release of the tag, never from the typist."""

import re
from collections.abc import Iterable, Mapping
from datetime import date

from fieldkit.records.fields import Record, Value
from fieldkit.records.numbers import plain
from fieldkit.records.rules import fate_of
from fieldkit.wording import say

# Measuring a live fish twice differs by this much.
SHRINK_CM, SHRINK_SHARE = 1.0, 0.03


def tags_of(fish: Mapping[str, Value]) -> list[str]:
    """A fish's tags as they are compared: case aside, leading zeros kept."""
    return [fish[name].upper() for name in ("tag", "tag2") if fish.get(name)]


def histories(captures: Iterable[Record]) -> list[list[Record]]:
    """Group tagged captures, each with `water_id` and `date`, into one list for each fish, oldest first.

    A second tag on a capture carries the history over to that tag.
    """
    by_tag: dict[tuple[int, str], list[Record]] = {}
    found = []
    for capture in sorted(captures, key=lambda c: (c["date"] or "", fate_of(c) == "kept", c["seq"], c["id"])):
        keys = [(capture["water_id"], tag) for tag in tags_of(capture)]
        history = next((by_tag[key] for key in keys if key in by_tag), None)
        if history is None:
            history = []
            found.append(history)
        history.append(capture)
        by_tag.update(dict.fromkeys(keys, history))
    return found


def is_recapture(earlier: Mapping[str, Value], later: Mapping[str, Value]) -> bool:
    """Whether two successive captures of a tag can be one fish, released and caught again."""
    return bool(
        fate_of(earlier) == "released"
        and earlier["species_id"] == later["species_id"]
        and earlier["set_id"] != later["set_id"]
    )


def days_at_large(earlier: Mapping[str, Value], later: Mapping[str, Value]) -> int:
    return (date.fromisoformat(later["date"]) - date.fromisoformat(earlier["date"])).days


def tag_doubt(earlier: Mapping[str, Value], later: Mapping[str, Value]) -> str | None:
    """What is odd about a capture, given the capture of the same tag before it."""
    tag = later.get("tag") or later.get("tag2")
    if earlier["species_id"] != later["species_id"]:
        return say("flag.tag-on-another-species", tag=tag, species=earlier["species"], date=earlier["date"])
    if earlier["set_id"] == later["set_id"]:
        return say("flag.tag-twice-in-set", tag=tag)
    if fate_of(earlier) == "kept":
        return say("flag.tag-was-kept", tag=tag, date=earlier["date"])
    if earlier["date"] == later["date"] and earlier["station"] != later["station"]:
        return say("flag.tag-elsewhere", tag=tag, station=earlier["station"])
    before, after = earlier.get("length_cm"), later.get("length_cm")
    if not before or not after or len({earlier.get("length_type"), later.get("length_type")} - {None}) > 1:
        return None
    error = max(SHRINK_CM, SHRINK_SHARE * before)
    growth = {"tag": tag, "before": plain(before), "after": plain(after), "date": earlier["date"]}
    if after < before - error:
        return say("flag.tag-shrank", **growth)
    if earlier["date"] and later["date"] and after > before + 2 * error + 0.2 * days_at_large(earlier, later):
        return say("flag.tag-grew", **growth)
    return None


def next_in_series(label: str) -> str | None:
    """The tag or envelope after this one, keeping its prefix and leading zeros."""
    found = re.fullmatch(r"(.*?)([0-9]{1,30})(\D*)", label)
    return f"{found[1]}{int(found[2]) + 1:0{len(found[2])}d}{found[3]}" if found else None
