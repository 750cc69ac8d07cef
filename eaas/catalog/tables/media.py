"""Media, and what is on them."""

from typing import Any, Literal

from sqlalchemy import BigInteger, ForeignKey, UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column, relationship

from eaas.catalog.tables.base import Base

MediumKind = Literal["cdrom", "floppy"]


def name_encodings(filesystems: list[dict[str, Any]]) -> list[str | None]:
    """With these, `open_image` gives the paths that the catalogue has."""
    return [volume.get("name_encoding") for volume in filesystems]


class Medium(Base):
    __tablename__ = "media"
    __table_args__ = (UniqueConstraint("artifact_id", "position"),)

    id: Mapped[int] = mapped_column(primary_key=True)
    artifact_id: Mapped[str] = mapped_column(ForeignKey("artifacts.id"))
    position: Mapped[int]
    kind: Mapped[MediumKind]
    name: Mapped[str]
    label: Mapped[str]
    container: Mapped[str]
    sha256: Mapped[str | None] = mapped_column(index=True)
    """Of the copy that an emulator mounts. An audio CD has none."""
    size: Mapped[int] = mapped_column(BigInteger)
    tracks: Mapped[list[dict[str, Any]]]
    sessions: Mapped[list[int]]
    filesystems: Mapped[list[dict[str, Any]]]
    warnings: Mapped[list[str]]

    originals: Mapped[list["Original"]] = relationship(order_by="Original.id", lazy="selectin")

    @property
    def name_encodings(self) -> list[str | None]:
        return name_encodings(self.filesystems)

    @property
    def has_audio(self) -> bool:
        return any(track["audio"] for track in self.tracks)


class Original(Base):
    """A file exactly as it was handed in."""

    __tablename__ = "originals"

    id: Mapped[int] = mapped_column(primary_key=True)
    medium_id: Mapped[int] = mapped_column(ForeignKey("media.id"), index=True)
    name: Mapped[str]
    sha256: Mapped[str] = mapped_column(index=True)
    size: Mapped[int] = mapped_column(BigInteger)


class MediumFile(Base):
    """A file on a medium. The columns repeat those parts of its record that queries use."""

    __tablename__ = "medium_files"
    __table_args__ = (UniqueConstraint("medium_id", "filesystem", "path"),)

    id: Mapped[int] = mapped_column(primary_key=True)
    medium_id: Mapped[int] = mapped_column(ForeignKey("media.id"))
    filesystem: Mapped[int]
    """Its place in the medium's `filesystems`."""
    path: Mapped[str]
    size: Mapped[int] = mapped_column(BigInteger)
    sha256: Mapped[str | None] = mapped_column(index=True)
    puid: Mapped[str | None] = mapped_column(index=True)
    category: Mapped[str]
    record: Mapped[dict[str, Any]]
    """A `FoundFile`."""
