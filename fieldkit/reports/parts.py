"""A template's sections: worked out, whatever becomes of each, and then set in a report."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from pathlib import Path

from fieldkit.assessment.assess import Assessment
from fieldkit.cautions import Caution, caution
from fieldkit.errors import Cancelled, FieldkitError
from fieldkit.present.blocks import Block, Section, Table, Text, text
from fieldkit.present.disagreements import CLASSICAL
from fieldkit.present.voices import in_plain_words
from fieldkit.reports.document import Document
from fieldkit.reports.template import Part
from fieldkit.wording import say

_ALWAYS_SHOWN = ("disagreement",)


@dataclass
class Written:
    path: str
    pages: int = 0
    sections: list[str] = field(default_factory=list)
    missing: dict[str, str] = field(default_factory=dict)
    """The sections that the data cannot support, with why."""
    warnings: list[Caution] = field(default_factory=list)
    blocks: list[Block] = field(default_factory=list, repr=False)
    assessment: Assessment | None = field(default=None, repr=False)

    def finish(self, document: Document) -> "Written":
        self.pages, self.blocks = document.save(Path(self.path)), document.blocks
        return self


@dataclass(frozen=True)
class Piece:
    """With no section, the data cannot support it (`lacking`), or fieldkit is at fault (`failure`)."""

    part: Part
    section: Section | None = None
    lacking: str = ""
    failure: str = ""
    species: str = ""
    """Under whose heading it stands."""

    @property
    def title(self) -> str:
        title = say(f"title.{self.part.name}")
        return say("report.classical", title=title) if self.part.name in CLASSICAL else title


def work_out(part: Part, build: Callable[[], Section], species: str = "") -> Piece:
    """A section that fails never costs the report."""
    try:
        return Piece(part, build(), species=species)
    except Cancelled:
        raise
    except FieldkitError as error:
        return Piece(part, lacking=error.message, species=species)
    except Exception as error:
        return Piece(part, failure=repr(error), species=species)


def _chosen(blocks: list[Block], part: Part) -> list[Block]:
    def named(block: Block, key: str) -> bool:
        return block.key == key or (
            key == "sentences" and isinstance(block, Text) and block.key not in (part.show or ())
        )

    first = [block for block in blocks if block.key in _ALWAYS_SHOWN]
    rest = [block for block in blocks if block.key not in _ALWAYS_SHOWN]
    shown = rest if part.show is None else [block for key in part.show for block in rest if named(block, key)]
    return [shortened(block, part.most_rows) for block in first + shown]


def shortened(block: Block, most: int) -> Block:
    if not isinstance(block, Table) or block.figures or len(block.rows) <= most:
        return block
    caption = say("text.more-rows", caption=block.caption, shown=most, n=len(block.rows))
    return replace(block, caption=caption, rows=block.rows[:most])


def set_pieces(
    document: Document, written: Written, pieces: Iterable[Piece], several_species: bool = False
) -> None:
    under = ""
    for piece in pieces:
        name = piece.part.name + f": {piece.species}" * bool(several_species and piece.species)
        if piece.lacking:
            written.missing[name] = piece.lacking
            continue
        if piece.species and piece.species != under:
            document.heading(under := piece.species)
        start, level, failure = len(document.strips), int(bool(piece.species)), piece.failure
        try:
            if piece.section:
                blocks = _chosen(piece.section.blocks, piece.part)
                document.section(Section(piece.title, blocks, piece.section.warnings), level)
                written.sections.append(name)
        except Exception as error:
            failure = repr(error)
            del document.strips[start:]
        if failure:
            written.warnings.append(caution("section-failed", title=piece.title, reason=failure))
            document.section(Section(piece.title, [text("failed", reason=failure)]), level)


def list_missing(document: Document, pieces: Iterable[Piece], several_species: bool = False) -> None:
    """Sections that lack the same thing share a line, which gives the first sentence of the reason."""
    by_reason: dict[str, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    for piece in (piece for piece in pieces if piece.lacking):
        reason = re.split(r"(?<=\.) (?=[^a-z])", in_plain_words(piece.lacking))[0]
        by_reason[reason][say(f"title.{piece.part.name}")] += [piece.species] * bool(
            several_species and piece.species
        )
    if by_reason:
        document.heading(say("title.missing"))
    for reason, titles in by_reason.items():
        named = [
            say("report.of-species", title=title, names=", ".join(names)) if names else title
            for title, names in titles.items()
        ]
        document.bullets([say("report.missing", titles="; ".join(named), reason=reason)], size=7.8)
