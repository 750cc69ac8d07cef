"""How far the dependency graph has followed the catalogue."""

from typing import Any

from sqlalchemy import Connection, ForeignKey, delete, event, insert, inspect
from sqlalchemy.orm import Mapped, mapped_column

from eaas.catalog.tables.artifacts import Artifact
from eaas.catalog.tables.base import Base
from eaas.catalog.tables.trials import Trial

_DERIVED_FROM = ("title", "kind", "platforms", "program", "reading", "environment")


class StaleArtifact(Base):
    """One that is new or changed since its dependencies were derived."""

    __tablename__ = "stale_artifacts"

    artifact_id: Mapped[str] = mapped_column(
        ForeignKey("artifacts.id", ondelete="CASCADE"), primary_key=True
    )


class DerivationState(Base):
    """What the knowledge, or the environments, were when they were last put into the graph."""

    __tablename__ = "derivation_states"

    name: Mapped[str] = mapped_column(primary_key=True)
    state: Mapped[str]


class NeedExample(Base):
    """A file on an artifact's discs that shows why it depends on a module."""

    __tablename__ = "need_examples"

    artifact_id: Mapped[str] = mapped_column(
        ForeignKey("artifacts.id", ondelete="CASCADE"), primary_key=True
    )
    module: Mapped[str] = mapped_column(primary_key=True)
    path: Mapped[str]


class MissingLibrary(Base):
    """One that the artifact's sessions have asked for in vain."""

    __tablename__ = "missing_libraries"
    DEPENDS_ON = ("environment", "program", "settings")
    """It is forgotten when one of these fields of the artifact changes."""

    artifact_id: Mapped[str] = mapped_column(
        ForeignKey("artifacts.id", ondelete="CASCADE"), primary_key=True
    )
    name: Mapped[str] = mapped_column(primary_key=True)


class StartCheck(Base):
    """What kept the artifact from starting in one revision. It can be worked out again."""

    __tablename__ = "start_checks"
    DEPENDS_ON = (*MissingLibrary.DEPENDS_ON, "reading", "fingerprint")

    artifact_id: Mapped[str] = mapped_column(
        ForeignKey("artifacts.id", ondelete="CASCADE"), primary_key=True
    )
    revision_id: Mapped[int]
    cause: Mapped[str] = mapped_column(index=True)
    """Empty if nothing did."""


@event.listens_for(Artifact, "after_insert")
def _mark_new(_: Any, connection: Connection, artifact: Artifact) -> None:
    connection.execute(insert(StaleArtifact).values(artifact_id=artifact.id))


@event.listens_for(Artifact, "after_update")
def _mark_changed(mapper: Any, connection: Connection, artifact: Artifact) -> None:
    if any(inspect(artifact).attrs[name].history.has_changes() for name in _DERIVED_FROM):
        connection.execute(delete(StaleArtifact).where(StaleArtifact.artifact_id == artifact.id))
        _mark_new(mapper, connection, artifact)


@event.listens_for(Artifact, "after_update")
def _forget_libraries(_: Any, connection: Connection, artifact: Artifact) -> None:
    if any(inspect(artifact).attrs[n].history.has_changes() for n in MissingLibrary.DEPENDS_ON):
        connection.execute(delete(MissingLibrary).where(MissingLibrary.artifact_id == artifact.id))


@event.listens_for(Artifact, "after_update")
def _forget_start_check(_: Any, connection: Connection, artifact: Artifact) -> None:
    if any(inspect(artifact).attrs[n].history.has_changes() for n in StartCheck.DEPENDS_ON):
        connection.execute(delete(StartCheck).filter_by(artifact_id=artifact.id))


@event.listens_for(MissingLibrary, "after_insert")
@event.listens_for(Trial, "after_insert")
def _check_again(_: Any, connection: Connection, finding: MissingLibrary | Trial) -> None:
    connection.execute(delete(StartCheck).filter_by(artifact_id=finding.artifact_id))
