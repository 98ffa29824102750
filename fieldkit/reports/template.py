"""A report's template: its paper, name, logo, sections and wording, checked as it is read."""

import difflib
import json
import re
import string
import tomllib
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from reportlab.lib.utils import ImageReader

from fieldkit.errors import FileError, InputError
from fieldkit.files import replacing
from fieldkit.reports.pages import PAPERS
from fieldkit.resources import resource
from fieldkit.wording import say, standard_wording

PERIODS = ("week", "month", "season")
_SETTINGS = {"station_name": str, "logo": str, "paper": str, "species": int, "section": list, "wording": dict}
_SECTION = {"name": str, "show": list, "periods": list, "most_rows": int}


@dataclass(frozen=True)
class Part:
    name: str
    show: list[str] | None = None
    """The keys of its tables, charts and sentences, in order; all of them if None."""
    periods: Collection[str] = PERIODS
    most_rows: int = 60


@dataclass(frozen=True)
class Template:
    station_name: str
    logo: ImageReader | None
    paper: str
    species: int
    parts: list[Part]
    wording: dict[str, str]


def load_template(
    kind: str, sections: Collection[str], path: Path | None = None, paper: str | None = None
) -> Template:
    """The standard template, with whatever a station's own at `path` sets in its place."""
    settings = tomllib.loads(resource("templates", f"{kind}.toml").read_text(encoding="utf-8"))
    try:
        if path:
            own = tomllib.loads(path.read_text(encoding="utf-8-sig"))
            _check_keys(own, _SETTINGS, "setting")
            settings |= own
        chosen = (paper or settings["paper"]).capitalize()
        _check_name(chosen, PAPERS, "paper")
        parts = [_part(entry, sections) for entry in settings.get("section", [])]
        logo = _logo((path or Path()).parent / settings["logo"]) if settings["logo"] else None
        return Template(
            settings["station_name"],
            logo,
            chosen,
            settings.get("species", 1),
            parts,
            _wording(settings.get("wording", {})),
        )
    except OSError as error:
        raise FileError(say("error.template-unreadable", path=path, cause=error.strerror)) from None
    except UnicodeError:
        raise FileError(say("error.template-encoding", path=path)) from None
    except (tomllib.TOMLDecodeError, InputError) as error:
        raise InputError(say("error.template-mistake", path=path or kind, cause=error)) from None


def _check_name(name: object, known: Collection[str], what: str) -> None:
    if not isinstance(name, str) or name not in known:
        close = difflib.get_close_matches(str(name), list(known), 1)
        hint = (
            say("fault.did-you-mean", name=close[0])
            if close
            else say("fault.there-are", names=", ".join(known))
            if len(known) < 40
            else say("fault.see-standard")
        )
        raise InputError(say("fault.template-unknown", what=say(f"template.{what}"), name=name, hint=hint))


def _check_keys(entry: dict[str, Any], types: dict[str, type], what: str) -> None:
    for key, value in entry.items():
        _check_name(key, types, what)
        if type(value) is not types[key] or (isinstance(value, int) and value < 1):
            raise InputError(
                say("fault.template-type", key=key, kinds=say(f"template.{types[key].__name__}"))
            )


def _part(entry: Any, sections: Collection[str]) -> Part:
    if not isinstance(entry, dict) or "name" not in entry:
        raise InputError(say("fault.section-unnamed"))
    _check_keys(entry, _SECTION, "section-setting")
    _check_name(entry["name"], sections, "section")
    showable = {key.partition(".")[2] for key in standard_wording() if key.startswith(("caption.", "text."))}
    for key in entry.get("show", []):
        _check_name(key, {"figures", "sentences", *showable}, "part")
    for period in entry.get("periods", []):
        _check_name(period, PERIODS, "period")
    return Part(**entry)


def _logo(path: Path) -> ImageReader:
    try:
        with path.open("rb") as file:
            image = ImageReader(file)
            image.getRGBData()  # type: ignore[no-untyped-call]
    except Exception as error:  # the imaging library raises many kinds
        raise InputError(say("fault.logo-unreadable", path=path)) from error
    return image


def _blanks(text: str) -> set[tuple[str, str | None, str | None]]:
    return {(name, form, cast) for _, name, form, cast in string.Formatter().parse(text) if name is not None}


def _wording(groups: dict[str, Any]) -> dict[str, str]:
    standard = standard_wording()
    texts: dict[str, Any] = {}
    for group, entries in groups.items():
        texts |= (
            {f"{group}.{key}": text for key, text in entries.items()}
            if isinstance(entries, dict)
            else {group: entries}
        )
    for key, text in texts.items():
        _check_name(key, standard, "wording")
        try:
            # Only the standard text's own blanks are allowed, so a template can neither fail late nor reach
            # into objects.
            sound = isinstance(text, str) and _blanks(text) <= _blanks(standard[key])
        except ValueError:
            sound = False
        if not sound:
            blanks = " ".join(dict.fromkeys(re.findall(r"\{.*?\}", standard[key]))) or say("fault.no-braces")
            raise InputError(say("fault.wording-blanks", key=key, blanks=blanks))
    if len(texts.get("text.months", standard["text.months"]).split()) != 12:
        raise InputError(say("fault.month-names"))
    return texts


def copy_template(kind: str, path: Path) -> None:
    """A template to edit, with every text of the reports listed as a comment."""
    if path.exists():
        raise FileError(say("error.exists", path=path))
    texts = "".join(
        f'# "{key}" = {json.dumps(text, ensure_ascii=False)}\n' for key, text in standard_wording().items()
    )
    with replacing(path) as scratch:
        scratch.write_text(
            resource("templates", f"{kind}.toml").read_text(encoding="utf-8") + texts, encoding="utf-8"
        )
