"""Record ids. The hashes and the name normalisation are part of the file format: never change them."""

import hashlib
import json
import secrets
import unicodedata

ID_MASK = (1 << 63) - 1


def normal_name(name: str) -> str:
    """The form in which two spellings count as one name: case and spacing aside, accents kept."""
    text = unicodedata.normalize("NFKC", name).casefold()
    # Turkish has two letters i, and a laptop set to another language confuses them.
    text = text.replace("i\u0307", "i").replace("ı", "i")
    return " ".join(text.split())


def hashed_id(*parts: object) -> int:
    """The id that every laptop gives to the same natural key."""
    digest = hashlib.blake2b(json.dumps(parts).encode(), digest_size=8).digest()
    return int.from_bytes(digest, "big") & ID_MASK


def natural_id(kind: str, key: list[object], salt: int = 0) -> int:
    return hashed_id(kind, salt, *key)


def random_id() -> int:
    """Leaves room above it, so that ids can count up from here."""
    return secrets.randbits(62) + 1
