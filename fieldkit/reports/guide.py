"""The recorder's guide, on one page to pin up."""

from pathlib import Path

from fieldkit.present.blocks import Table
from fieldkit.reports.document import Document
from fieldkit.reports.parts import Written
from fieldkit.reports.template import load_template
from fieldkit.wording import say, speaking

_KEYS = {
    "species": ("/", "F2"),
    "mesh": ("*", "F3"),
    "fate": ("+1", "F4"),
    "bulk": ("+2", "F5"),
    "tag": ("+3", "F7"),
    "mark": ("+4", "F6"),
    "undo": ("+5, +6", "Ctrl+Z, Ctrl+Y"),
    "correct": ("+7", "↑"),
    "no-catch": ("+0", ""),
    "next-set": ("", "Ctrl+N"),
}


def recorders_guide(out: Path, paper: str | None = None, language: str | None = None) -> Written:
    with speaking(language):
        document = Document(
            load_template("forms", (), None, paper), say("guide.title"), say("guide.subtitle"), False
        )
        for topic in ("start", "fish", "keys", "bell", "unsaved"):
            document.heading(say(f"guide.{topic}-title"))
            document.paragraph(say(f"guide.{topic}"), size=10)
            if topic == "keys":
                headers: list[str] = [say(f"guide.{name}") for name in ("to", "keypad", "or")]
                document.add(
                    [
                        Table(
                            "keys",
                            "",
                            headers,
                            [[say(f"guide.do-{name}"), *keys] for name, keys in _KEYS.items()],
                        )
                    ]
                )
        return Written(str(out), sections=["guide"]).finish(document)
