"""Dates as this computer's user writes them, in the file's calendar."""

from datetime import date

from fieldkit import preferences
from fieldkit.records import dates
from fieldkit.store import Store, listing
from fieldkit.wording import say

ORDERS = ("ymd", "dmy", "mdy")


class Days:
    def __init__(self, store: Store) -> None:
        preferred = preferences.recall().get("dates")
        self.order: str = preferred if preferred in ORDERS else str(say("style.date-order"))
        self.calendar = listing.protocol_of(store).calendar

    def written(self, stored: str | None) -> str:
        try:
            day = date.fromisoformat(stored or "")
        except ValueError:
            return stored or ""
        year, month, number = dates.to_ethiopian(day) if self.calendar == "ethiopian" else day.timetuple()[:3]
        parts = {"y": f"{year:04d}", "m": f"{month:02d}", "d": f"{number:02d}"}
        return ("-" if self.order == "ymd" else say("style.date-mark")).join(
            parts[letter] for letter in self.order
        )

    def stored(self, typed: str) -> str:
        """A date with its year first is read whatever the preference."""
        preferred = dates.readings(typed, self.calendar).get(self.order) if self.order != "ymd" else None
        return (preferred or dates.parse_date(typed, self.calendar)).isoformat()

    def hint(self) -> str:
        key = "hint.date-ethiopian" if self.calendar == "ethiopian" else "hint.date"
        return say(key, example=self.written("2024-04-25"))
