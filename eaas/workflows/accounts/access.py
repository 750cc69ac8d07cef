"""Who may see, play and download which artifacts."""

from dataclasses import dataclass

from sqlalchemy import ColumnElement, true

from eaas.base.messages import translatable
from eaas.catalog.tables.artifacts import Access, Artifact
from eaas.metadata.records import ArtifactRecord

NO_DOWNLOADS = translatable("The archive does not offer downloads of this work.")


@dataclass(frozen=True)
class Audience:
    curator: bool = False
    signed_in: bool = False
    in_reading_room: bool = False

    @property
    def _levels(self) -> list[Access]:
        open_to: dict[Access, bool] = {
            "public": True,
            "signed-in": self.signed_in,
            "reading-room": self.in_reading_room,
        }
        return [level for level, is_open in open_to.items() if is_open]

    def may_see(self, artifact: Artifact) -> bool:
        return self.curator or (
            artifact.published_at is not None and artifact.access in self._levels
        )

    def may_download(self, artifact: Artifact | ArtifactRecord) -> bool:
        return self.curator or artifact.downloads

    def condition(self) -> ColumnElement[bool]:
        """`may_see`, for a query."""
        if self.curator:
            return true()
        return Artifact.published_at.is_not(None) & Artifact.access.in_(self._levels)


PUBLIC = Audience()
STAFF = Audience(curator=True, signed_in=True)


def strictest(*levels: Access) -> Access:
    """Open only to those whom every level admits. Neither middle level includes the other."""
    narrowing = set(levels) - {"public"}
    if len(narrowing) > 1:
        return "closed"
    return next((level for level in levels if level in narrowing), "public")
