"""Assessments kept on this computer until their records, their options or the code change.

They are no records. They stay out of the fieldkit file, which travels, and losing them costs only time.
"""

import hashlib
import pickle
import zlib
from contextlib import suppress
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from fieldkit import preferences
from fieldkit.assessment.assess import Assessment, assess
from fieldkit.assessment.inputs import Inputs
from fieldkit.assessment.landings import periods_of
from fieldkit.assessment.observations import latest_years
from fieldkit.errors import FileError
from fieldkit.files import replacing
from fieldkit.records import kinds
from fieldkit.resources import resource

MOST_KEPT = 40
_BESIDE_THE_POINT = {
    *(paragraph.name for paragraph in kinds.PARAGRAPHS),
    *("period", "every_species", "every_settings", "warnings", "conflicts", "shoreline"),
}


@cache
def _code_digest() -> bytes:
    digest = hashlib.sha256(np.__version__.encode())
    for path in sorted(
        [*Path(__file__).parents[1].rglob("*.py"), *resource("templates", "wording").glob("*.toml")]
    ):
        digest.update(f"{path.name} {path.stat().st_size} {path.stat().st_mtime_ns}".encode())
    return digest.digest()


def _feed(digest: Any, value: object) -> None:
    if isinstance(value, dict):
        for name in sorted(value.keys() - _BESIDE_THE_POINT, key=str):
            digest.update(f"<{name}>".encode())
            _feed(digest, value[name])
    elif isinstance(value, np.ndarray) and value.dtype.kind != "O":
        digest.update(np.ascontiguousarray(value).tobytes())
    else:
        digest.update(repr(value.tolist() if isinstance(value, np.ndarray) else value).encode())


def _place(inputs: Inputs) -> Path:
    stock, digest = inputs.stock, hashlib.sha256(_code_digest())
    _feed(digest, {"stock": vars(stock), "options": inputs.options, "landings": periods_of(stock)})
    return preferences.folder() / "fits" / f"{digest.hexdigest()[:40]}.fit"


def assess_once(inputs: Inputs) -> Assessment:
    if not inputs.stock.stored:
        return assess(inputs)
    path, told = _place(inputs), len(inputs.warnings)
    try:
        result, used, warnings = pickle.loads(zlib.decompress(path.read_bytes()))
    except Exception:  # one that is missing or damaged, in whatever way, is made again
        result = assess(inputs)
        _keep(path, (replace(result, stock=None), inputs.used, inputs.warnings[told:]))
        return result
    with suppress(OSError):
        path.touch()
    inputs.used |= used
    inputs.warnings += warnings
    assert isinstance(result, Assessment)
    return replace(result, stock=latest_years(inputs.stock)[0])


def _keep(path: Path, kept: object) -> None:
    with suppress(OSError, FileError):
        path.parent.mkdir(parents=True, exist_ok=True)
        with replacing(path) as scratch:
            scratch.write_bytes(zlib.compress(pickle.dumps(kept), 1))
        for old in sorted(path.parent.glob("*.fit"), key=lambda one: -one.stat().st_mtime)[MOST_KEPT:]:
            old.unlink()
