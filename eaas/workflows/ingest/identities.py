"""The checksums by which a held medium is recognised, whatever its container or name."""

import hashlib
from collections.abc import Sequence

from eaas.catalog.store import Store
from eaas.catalog.tables.artifacts import Artifact
from eaas.catalog.tables.media import Medium
from eaas.media.folder_archive import identity_of_archive


def digest(parts: Sequence[str]) -> str:
    return parts[0] if len(parts) == 1 else hashlib.sha256(" ".join(parts).encode()).hexdigest()


def image_identity(medium: Medium) -> str:
    audio = [track["audio"]["sha256"] for track in medium.tracks if track["audio"]]
    return digest([medium.sha256, *audio] if medium.sha256 else audio)


def identities_of(store: Store, artifact: Artifact) -> list[str]:
    """Each medium's, as its delivery had it. Blocks."""
    if len(artifact.media) == 1:
        return [artifact.fingerprint]
    return [
        identity_of_archive(store.path(medium.originals[0].sha256))
        if medium.container == "folder" and medium.originals
        else image_identity(medium)
        for medium in artifact.media
    ]
