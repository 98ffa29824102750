"""XML read by its local names, since each program has its own prefixes, and strict OOXML its own namespaces."""

import codecs
import re
from collections.abc import Iterator
from functools import lru_cache
from typing import IO
from xml.etree.ElementTree import Element, iterparse


@lru_cache(maxsize=1000)
def local(name: str) -> str:
    return name.rpartition("}")[2]


def attributes(element: Element) -> dict[str, str]:
    return {local(name): value for name, value in element.items()}


def named(parent: Element, name: str) -> list[Element]:
    """At any depth."""
    return [element for element in parent.iter() if local(element.tag) == name]


def finished(file: IO[bytes] | IO[str], *names: str) -> Iterator[tuple[str, Element]]:
    """Each element of these names as it ends. It is emptied afterwards, to keep a large file out of memory."""
    for _, element in iterparse(file):
        if (name := local(element.tag)) in names:
            yield name, element
            element.clear()


def stated_encoding(start: bytes) -> str | None:
    """By the byte-order mark, the XML declaration or HTML's charset."""
    if start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    if start.startswith(codecs.BOM_UTF8):
        return "utf-8-sig"
    said = re.search(rb"""<(?:\?xml|meta)[^>]*(?:encoding|charset)\s*=\s*["']?([\w-]+)""", start, re.I)
    try:
        name = codecs.lookup(said[1].decode()).name if said else None
    except LookupError:
        return None
    # A declaration that could be read as ASCII is not in UTF-16, whatever it says.
    return None if name and name.startswith("utf-16") else name
