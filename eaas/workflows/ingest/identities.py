"""The checksums by which a held medium is recognised, whatever its container or name."""

import hashlib
from collections.abc import Mapping, Sequence

from eaas.catalog.store import Store
from eaas.catalog.tables.artifacts import Artifact
from eaas.catalog.tables.media import Medium
from eaas.media.containers.medium import is_mastered
from eaas.media.folder_archive import identity_of_archive


def digest(parts: Sequence[str]) -> str:
    return parts[0] if len(parts) == 1 else hashlib.sha256(" ".join(parts).encode()).hexdigest()


def image_identity(medium: Medium) -> str:
    audio = [track["audio"]["sha256"] for track in medium.tracks if track["audio"]]
    return digest([medium.sha256, *audio] if medium.sha256 else audio)


def wrapped_identity(name: str, originals: Mapping[str, str]) -> str:
    """Of a disc made of a file or an archive. One of several in an archive has its own name."""
    return digest([*sorted(originals.values()), *([] if name in originals else [name])])


def identities_of(store: Store, artifact: Artifact) -> list[str]:
    """Each medium's, as its delivery had it. Blocks."""
    if len(artifact.media) == 1:
        return [artifact.fingerprint]
    return [_identity(store, medium) for medium in artifact.media]


def _identity(store: Store, medium: Medium) -> str:
    if not (is_mastered(medium.container) and medium.originals):
        return image_identity(medium)
    if medium.container == "folder":
        return identity_of_archive(store.path(medium.originals[0].sha256))
    return wrapped_identity(medium.name, {each.name: each.sha256 for each in medium.originals})
