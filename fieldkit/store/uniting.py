"""When two imports of one version first meet in a file, their rows are linked, row by row."""

from collections.abc import Collection, Iterator

from fieldkit.records import kinds
from fieldkit.records.fields import Record
from fieldkit.records.kinds import CATCH_KINDS, Kind
from fieldkit.store import claims, twins
from fieldkit.store.file import Store
from fieldkit.store.versions import Versions, same_name, version_key


def unite(store: Store, ours: Collection[int], theirs: Collection[int]) -> None:
    """No import of `ours` has been in one file with any of `theirs` before."""
    if not ours or not theirs:
        return
    versions = Versions(store)
    for own in ours:
        for other in theirs:
            new, old = sorted(
                (versions.records[own], versions.records[other]), key=lambda row: not row["cells"]
            )
            if new["cells"] and version_key(new) == version_key(old):
                for kind in CATCH_KINDS:
                    twins.link(store, kind, _by_place(store, kind, new, old))
            elif new["cells"] and not old["cells"] and may_be_format_1_of(old, new):
                _with_format_1(store, versions, new, old)


def may_be_format_1_of(old: Record, new: Record) -> bool:
    same_sheet = same_name(old["file"], new["file"]) and old["rows"] == new["rows"]
    return not new["salt"] and (old["digest"] == new["digest"] or same_sheet)


def _by_place(store: Store, kind: Kind, first: Record, second: Record) -> Iterator[tuple[int, int]]:
    claimed = "SELECT set_id, row_ids, places FROM main.claim WHERE import_id = ? AND kind = ?"
    if not store.tuples(f"{claimed} EXCEPT {claimed}", [first["id"], kind.name, second["id"], kind.name]):
        return
    ours, theirs = (claims.ids_by_place(store, kind, version) for version in (first, second))
    our_place, in_theirs = {own: place for place, own in ours.items()}, set(theirs.values())
    for place, own in ours.items():
        if own not in in_theirs:
            other = theirs.get(place)
            while other in our_place:  # the two paired equal rows with their past in different orders
                other = theirs.get(our_place[other])
            if other is not None:
                yield own, other


def _with_format_1(store: Store, versions: Versions, new: Record, old: Record) -> None:
    """Format 1 kept no places, so the rows are paired by their values. A name alone unites nothing."""
    from fieldkit.records import likeness, matching  # numpy would delay every sync
    from fieldkit.store.as_read import as_read

    pairs, alike = {}, old["digest"] == new["digest"]
    for kind in CATCH_KINDS:
        fields = [name for name in kind.fields if name != "deleted"]
        ours = [own for _, own in sorted(claims.ids_by_place(store, kind, new).items())]
        theirs = claims.claimed_ids(store, kind, [old["id"]])
        both = set(ours) & set(theirs)
        after, before = (
            as_read(store, kind, [own for own in ids if own not in both], fields, ancestry).read
            for ids, ancestry in ((ours, versions.ancestry([new["id"]])), (theirs, {}))
        )
        found = matching.match(kind.name, before, after)
        pairs[kind] = list(
            zip(after["id"][found >= 0].tolist(), before["id"][found[found >= 0]].tolist(), strict=True)
        )
        telling = likeness.telling_in_both(kind.name, matching.filled(before), matching.filled(after))
        placed, bare = (
            [matching.keys_of(side, [*lead, *telling]) for side in (before, after)]
            for lead in (["set_id"], [])
        )
        alike |= likeness.beyond_chance(*placed) or (
            len(telling) > 1 and likeness.same_elsewhere(bare[0], bare[1], 2)
        )
    if alike:
        twins.link(store, kinds.IMPORT, [(new["id"], old["id"])])
        for kind, own in pairs.items():
            twins.link(store, kind, own)
