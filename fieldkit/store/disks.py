"""Telling a stick from a folder on the computer's own disk."""

from pathlib import Path

from fieldkit.errors import FileError
from fieldkit.wording import say

MOUNT_ROOTS = [Path(name) for name in ("/media", "/run/media", "/mnt", "/Volumes")]
"""Where sticks appear. On Windows, a stick's drive letter goes when the stick does."""


def same_disk(one: Path, other: Path) -> bool:
    return _disk(one) == _disk(other)


def check_mounted(folder: Path, own: Path, writing: bool = True) -> None:
    """Refuse the folder that a stick leaves behind, where a copy would stay on this computer unnoticed."""
    if not folder.is_dir():
        return
    real, home = folder.resolve(), own.resolve().parent
    for root in (root.resolve() for root in MOUNT_ROOTS if root.is_absolute() and root.is_dir()):
        # A stick may be mounted on /mnt itself, whereas /Volumes is on another volume than its parent.
        if not real.is_relative_to(root) or not same_disk(
            real, root if root.name == "Volumes" else root.parent
        ):
            continue
        area = root.joinpath(*real.relative_to(root).parts[:1])
        if home.is_relative_to(area) and home.is_dir() and same_disk(home, real):
            continue  # the station keeps its `own` file here, so these are plain folders
        empty = all(found.name.startswith(".") for found in real.iterdir())
        # People keep ordinary folders under /mnt, and a copy that strayed anywhere may still be read.
        if empty or (writing and root.name != "mnt"):
            raise FileError(say("error.no-stick", folder=folder, root=root))


def _disk(path: Path) -> int:
    return path.stat().st_dev
