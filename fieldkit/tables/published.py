"""The table of published values that comes with fieldkit."""

from pathlib import Path

from fieldkit.errors import FileError
from fieldkit.files import replacing
from fieldkit.resources import resource
from fieldkit.wording import say


def copy_published(path: Path) -> None:
    if path.exists():
        raise FileError(say("error.exists", path=path))
    with replacing(path) as scratch:
        # Without the byte-order mark, Excel garbles the Turkish names.
        scratch.write_text(resource("templates", "published.csv").read_text("utf-8"), "utf-8-sig")
