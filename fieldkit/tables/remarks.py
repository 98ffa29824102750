"""Remarks that were written where a tag or a species belongs."""

import re
from collections import Counter
from collections.abc import Collection

import numpy as np

from fieldkit.records.vocabulary import fold, words
from fieldkit.tables.column import Column
from fieldkit.tables.sheet import Sheet
from fieldkit.wording import say


def _shape(tag: str) -> str:
    return re.sub(r"[^\W\d]+", "a", re.sub(r"\d+", "0", tag))


def _has_word(text: str, topic: str) -> bool:
    return not words(topic).isdisjoint(fold(text).split())


def sort_out_tags(sheet: Sheet, field: str) -> None:
    """Read as a tag, "lost tag" on two fish would be a recapture."""
    tags = sheet.fields[field]
    shapes = Counter(map(_shape, tags.distinct()))
    numbered = any("0" in shape for shape in shapes)

    def is_remark(tag: str) -> bool:
        if not re.search(r"\d", tag):
            return numbered or _has_word(tag, "tag_remark") or _has_word(tag, "tag_lost")
        odd = shapes[_shape(tag)] * 2 <= shapes.total()
        return "?" in tag or (
            odd
            and bool(re.search(r"\s|\(", tag))
            and (_has_word(tag, "tag_remark") or _has_word(tag, "tag_lost"))
        )

    remarks = tags.where(is_remark)
    if not remarks.any():
        return
    lost = remarks & tags.where(lambda tag: _has_word(tag, "tag_lost") and not re.search(r"\d", tag))
    if lost.any():
        sheet.fields["mark"] = sheet.column("mark").replaced(
            lost & ~sheet.has("mark"), Column.constant("scar", len(sheet))
        )
        sheet.warn("tags-lost", text=tags[int(np.argmax(lost))], n=int(lost.sum()))
    sheet.set_aside(field, remarks)


def sort_out_species(sheet: Sheet, vouched: Collection[str]) -> None:
    """A remark must not become a species, and a net that was lost must not count as one that caught nothing."""
    species, header = sheet.fields["species"], sheet.header_of["species"]
    bare = ~sheet.has("length", "weight", "tag", "lower", "catch") & ~(sheet.column("count").floats() > 0)
    spoiled = bare & species.where(lambda name: _has_word(name, "spoiled"))
    if spoiled.any():
        sheet.fields["spoiled"] = sheet.column("spoiled").replaced(spoiled, Column.constant(1, len(sheet)))
        sheet.fields["set_notes"] = sheet.column("set_notes").replaced(spoiled, species)
        sheet.warn("sets-spoiled", text=species[int(np.argmax(spoiled))], n=int(spoiled.sum()))
        species = sheet.fields["species"] = species.replaced(spoiled, Column.constant("", len(sheet)))
    names = {fold(name): name for name in species.distinct() if name}
    for name in (name for name in names.values() if name not in vouched) if len(names) < 2000 else ():
        stem, _, rest = re.sub(r"\s*[(\[,;?]\s*|\s+-\s+", "\0", name, count=1).partition("\0")
        remark = "?" in name or _has_word(rest, "species_remark")
        if remark and stem:
            cause = say("fault.species-with-remark", text=name, species=names.get(fold(stem), stem))
            sheet.reject(species.where(name.__eq__), header, cause)
        elif remark or _has_word(name, "not_a_species"):
            sheet.reject(species.where(name.__eq__), header, say("fault.not-a-species", text=name))
