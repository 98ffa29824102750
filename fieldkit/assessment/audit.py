"""`fieldkit check`: the file's integrity, and every record that needs a look."""

from dataclasses import dataclass

import numpy as np

from fieldkit.assessment.flags import JUDGED_BY, size_doubts
from fieldkit.progress import Progress, silent
from fieldkit.records import kinds
from fieldkit.store import Store, extract, listing, names, review
from fieldkit.store.conflicts import open_conflicts
from fieldkit.store.connection import check_integrity
from fieldkit.store.review import Finding
from fieldkit.wording import say


@dataclass(frozen=True)
class Audit:
    integrity: str
    simulated: bool
    conflicts: int
    findings: list[Finding]


def audit(store: Store, progress: Progress = silent) -> Audit:
    """Raises FileError if the file itself is damaged."""
    progress(say("step.checking-file"), 0)
    check_integrity(store.connection, store.name, thorough=True)
    with store.reading():
        progress(say("step.checking-records"), 0.4)
        found = review.findings(store, thorough=True)
        progress(say("step.checking-weights"), 0.7)
        named = {finding.ids[0] for finding in found if finding.code in ("impossible", "flagged")}
        found += [finding for finding in _off_their_curves(store) if finding.ids[0] not in named]
        return Audit("ok", store.simulated, len(open_conflicts(store)), found)


def _off_their_curves(store: Store) -> list[Finding]:
    describe, found = listing.Describer(store), []
    leaders = names.canonical_ids(store, kinds.SPECIES)
    for water in names.named(store, kinds.WATER):
        fish = extract.catch_columns(store, kinds.FISH, {"water_id": water["id"]}, ["species_id", *JUDGED_BY])
        for species in names.named(store, kinds.SPECIES):
            own = np.isin(
                fish["species_id"], [row_id for row_id, leader in leaders.items() if leader == species["id"]]
            )
            own &= ~(
                (fish["length_cm"] <= 0)
                | (fish["weight_g"] <= 0)
                | np.isinf(fish["length_cm"] + fish["weight_g"])
            )
            doubts = size_doubts({name: fish[name][own] for name in JUDGED_BY}, species)
            for row_id, doubt in zip(
                fish["id"][own][doubts != ""].tolist(), doubts[doubts != ""], strict=True
            ):
                title = describe.title(kinds.FISH, store.get(kinds.FISH, row_id))
                found.append(Finding("flagged", [kinds.FISH.public_id(row_id)], title, doubt))
    return found
