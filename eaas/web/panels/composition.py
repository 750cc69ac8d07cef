"""The media as the desk shows them."""

from typing import Any

from eaas.media.name_encodings import TITLES, WARNING
from eaas.metadata.records import ArtifactRecord, MediumRecord
from eaas.web.request_context import RequestContext
from eaas.workflows.composition.discs import fingerprint_of


async def for_curator(context: RequestContext, artifact: ArtifactRecord) -> dict[str, Any]:
    """With their fingerprint, so that a stale page changes nothing."""
    media = artifact.media
    return {
        "fingerprint": await fingerprint_of(context.installation, artifact.id),
        "with_files": {n: _with_encodings(m) for n, m in enumerate(media) if m.filesystems},
        "doubts": [f"{m.name}: {w}" for m in media for w in m.warnings if w.startswith(WARNING)],
        "encodings": TITLES,
    }


def _with_encodings(medium: MediumRecord) -> str:
    encodings = ", ".join(v.name_encoding for v in medium.filesystems if v.name_encoding)
    return f"{medium.name} (now {encodings})" if encodings else medium.name
