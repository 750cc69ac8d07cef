"""ISO 9660 and High Sierra: the best names that a session has, with DOS's beside them."""

from collections import defaultdict
from dataclasses import replace

from eaas.media.filesystems.image import SECTOR, Damaged
from eaas.media.filesystems.iso_tree import Item, Tree
from eaas.media.filesystems.iso_volume import Session, displacement
from eaas.media.filesystems.listing import Listing
from eaas.media.filesystems.tree import Entry, FileSystem


def read_iso9660(listing: Listing, sessions: list[Session]) -> FileSystem:
    usable = [session for session in sessions if session.primary or session.joliet]
    session = (usable or sessions)[-1]
    is_last = session is sessions[-1]
    if session.primary and listing.encoding:
        session = replace(session, primary=replace(session.primary, encoding=listing.encoding))
    volume = session.primary or session.joliet
    if volume is None:
        raise Damaged("its primary volume descriptor is missing or cut short")
    if volume.sierra:
        listing.title = "High Sierra"
    if not session.primary:
        listing.warn("the primary volume descriptor is missing, so only Joliet could be read")
    if not is_last:
        listing.warn("the last session is damaged, so an earlier one was read")
    displaced = 0 if session.start else displacement(listing.image, volume)
    listing.end = session.ends[0]
    if displaced:
        listing.end -= displaced * SECTOR if volume.size > volume.root * SECTOR else 0
        listing.warn(
            f"addresses count from {displaced:,} sectors before the image begins: it is a later "
            "session copied by itself, which an emulated drive may not read"
        )
    first = Tree(listing.another(), volume, displaced)
    trees = [first]
    if session.primary and session.joliet and not _is_sound_rock_ridge(first):
        trees.append(Tree(listing.another(), session.joliet, displaced))
    best = trees[-1]
    if best.listing.problems or not best.items:
        best = max(reversed(trees), key=lambda tree: len(tree.items))
    for tree in trees:
        listing.features |= tree.listing.features
        for problem in tree.listing.problems:
            listing.warn(problem)
    if not session.primary:
        listing.entries = [item.entry for item in best.items]
    elif best is first:
        listing.entries = [_joined(item, item, first) for item in first.items]
    else:
        listing.entries = _with_primary(best, first)
    features = {
        "joliet": session.joliet,
        "multi-session": len(sessions) > 1 or session.start or displaced,
        "el-torito": session.el_torito,
        "xa": volume.raw[1024:1032] == b"CD-XA001",
    }
    listing.features |= {name for name, present in features.items() if present}
    listing.boots = session.el_torito
    listing.folders = best.listing.folders
    listing.legacy_names = best.listing.legacy_names
    if not session.joliet:
        # The label may be the only evidence of an encoding.
        listing.name(volume.raw_label, "cp1252", may_be_utf8=True)
    return FileSystem(
        "highsierra" if volume.sierra else "iso9660",
        session.label,
        listing.finish(),
        volume.created,
        sorted(listing.features),
        volume.details,
    )


def _is_sound_rock_ridge(tree: Tree) -> bool:
    return "rock-ridge" in tree.listing.features and not tree.listing.problems


def _with_primary(joliet: Tree, primary: Tree) -> list[Entry]:
    """Pair the trees' files by where they are stored, and those stored together by name."""
    twins: dict[tuple[int, int], dict[str, Item]] = defaultdict(dict)
    for item in sorted(primary.items, key=lambda item: _likeness(item.plain_path), reverse=True):
        twins[item.stored][item.entry.path.upper()] = item
    paired = [(i, twins[i.stored].pop(i.entry.path.upper(), None)) for i in joliet.items]
    entries = []
    for item, twin in sorted(paired, key=lambda pair: _likeness(pair[0].plain_path)):
        if twin is None and twins[item.stored]:
            _, twin = twins[item.stored].popitem()
        entries.append(_joined(item, twin, primary) if twin else item.entry)
    return entries


def _likeness(path: str) -> str:
    return path.upper().replace(" ", "").replace("_", "")


def _joined(item: Item, twin: Item, primary: Tree) -> Entry:
    entry, plain = item.entry, primary.plain_path(twin)
    if twin is not item and (twin.entry.mac_type or twin.entry.resource):
        entry = replace(
            entry,
            resource=entry.resource or twin.entry.resource,
            mac_type=entry.mac_type or twin.entry.mac_type,
            mac_creator=entry.mac_creator or twin.entry.mac_creator,
        )
    return entry if plain.upper() == entry.path.upper() else replace(entry, short_path=plain)
