"""An export in the terms of the PREMIS data dictionary, from which its XML and RDF are written."""

import json
import uuid
from dataclasses import dataclass, field
from datetime import datetime
from typing import Literal

from eaas.catalog.tables.artifacts import Access
from eaas.media.containers.medium import is_mastered
from eaas.metadata.captures import CaptureRecord
from eaas.metadata.constraints import inhibitors, statutes
from eaas.metadata.dublin_core import MEDIA
from eaas.metadata.evaluations import EvaluationRecord
from eaas.metadata.export import Export
from eaas.metadata.file_formats import FileFormat
from eaas.metadata.inventory import Part, copy_part, environment_parts
from eaas.metadata.migration_facts import components, significant_properties
from eaas.metadata.records import EventRecord, RevisionRecord
from eaas.metadata.stand_ins import StandInRecord

# The Library of Congress's terms, where ours differ and it has one.
_EVENT_TYPES = {
    "modification": "metadata modification",
    "publication": "dissemination",
    "evaluation": "rendering",
    "first look": "rendering",
    "import": "ingestion",
}
_IDS = uuid.UUID("0b3c7a52-6f0e-4d0b-9a54-1e2f6c8d7a31")
_ARCHITECTURE = ("hardware", "hardware architecture")
_EMULATOR = ("software", "software application", "emulator")
_FUNCTIONS = {
    "firmware": "firmware",
    "system": "operating system",
    "driver": "driver",
    "library": "software library",
    "application": "software application",
}
OPEN_TO: dict[Access, str | None] = {
    "public": None,
    "signed-in": "Only to people who are signed in",
    "reading-room": "Only in the reading room",
    "closed": "Closed",
}
NOT_PUBLISHED = "Not published"


@dataclass(frozen=True)
class Relationship:
    type: Literal["structural", "derivation", "dependency"]
    subtype: Literal["represents", "includes", "is included in", "has source", "requires"]
    target: str


@dataclass
class Entity:
    id: str
    category: Literal["intellectualEntity", "representation", "file"]
    name: str
    part: Part | None = None
    functions: tuple[str, ...] = ()
    """Of an environment, the most general first."""
    version: str | None = None
    note: str = ""
    properties: dict[str, str] = field(default_factory=dict)
    inhibitors: dict[str, list[str]] = field(default_factory=dict)
    """Of a file: the targets of each type."""
    relationships: list[Relationship] = field(default_factory=list)

    def requires(self, other: "Entity") -> None:
        self.relationships.append(Relationship("dependency", "requires", other.id))


@dataclass(frozen=True)
class Happening:
    id: str
    type: str
    at: datetime
    detail: str
    agent: str
    objects: tuple[str, ...]
    outcome: str | None = None
    outcome_note: str = ""
    source: str | None = None
    result: str | None = None
    """With `source`, the objects of a migration."""
    software: tuple[str, ...] = ()
    """The programs that carried it out."""


class Preservation:
    """A feature adds its derived files with `add_file`, and its events to `events`."""

    def __init__(self, export: Export, parts: list[Part]) -> None:
        self.export, self.id = export, export.artifact.id
        self.entities: dict[str, Entity] = {}
        self.work = self._add(Entity(self.id, "intellectualEntity", export.artifact.title))
        self.representation = self._add(
            Entity(f"{self.id}/representation", "representation", export.artifact.source)
        )
        self.representation.relationships.append(Relationship("structural", "represents", self.id))
        self.work.properties = {k: _text(v) for k, v in significant_properties(export).items()}
        functions = ("software", "storage software")
        self._add(Entity("store", "intellectualEntity", "eaas store", functions=functions))
        for part in parts:
            self.add_file(part)
        for path, found in inhibitors(export, parts).items():
            self.entities[self.file_id(path)].inhibitors = found
        self.statutes = statutes(export)
        for revision in export.view_paths:
            environment = self._add_environment(revision)
            if revision is export.view_path:
                self.representation.requires(environment)
                if export.stand_in:
                    self._add_stand_in(environment, export.stand_in)
        self._migrations = _Migrations(self)
        self.events = [self._happening(n, event) for n, event in enumerate(export.events, 1)]

    @property
    def agents(self) -> dict[str, str]:
        """The type of each, by name."""
        names = [self.export.generator, *(event.agent for event in self.events)]
        types = {name: "software" if name.split(" ")[0] == "eaas" else "person" for name in names}
        return types | {name: "software" for event in self.events for name in event.software}

    @property
    def restriction(self) -> str | None:
        artifact = self.export.artifact
        return OPEN_TO[artifact.access] if artifact.published else NOT_PUBLISHED

    @property
    def level(self) -> str:
        return "emulation" if self.export.view_path else "bit preservation"

    @property
    def identifiers(self) -> list[tuple[str, str]]:
        """The work's other ones, each with its type: the archive's, and those it came with."""
        own = self.export.artifact.archival_id
        types = {
            found["value"]: found["type"]
            for event in self.export.events
            if event.type == "import"
            for found in event.detail.get("identifiers", ())
            if found["value"] not in (own, self.id)
        }
        types |= dict.fromkeys(self.export.artifact.other_archival_ids, "archival id")
        types |= dict.fromkeys(self.export.artifact.former_ids, "former id")
        earlier = [(type, value) for value, type in types.items()]
        return [("archival id", own), *earlier] if own else earlier

    def carrier(self, part: Part) -> str | None:
        """What an original is an image of."""
        if part.role != "original" or part.medium is None:
            return None
        medium = self.export.artifact.media[part.medium]
        return None if is_mastered(medium.container) else MEDIA[medium.kind]

    def file_id(self, path: str) -> str:
        return f"{self.id}/{path}"

    def add_file(self, part: Part) -> Entity:
        file = self._add(Entity(self.file_id(part.path), "file", part.name, part))
        file.properties = dict(part.properties)
        for source in part.sources:
            file.relationships.append(
                Relationship("derivation", "has source", self.file_id(source))
            )
        if part.role != "environment":
            whole = self.representation
            file.relationships.append(Relationship("structural", "is included in", whole.id))
            whole.relationships.append(Relationship("structural", "includes", file.id))
        return file

    def _add(self, entity: Entity) -> Entity:
        self.entities[entity.id] = entity
        return entity

    def _add_environment(self, revision: RevisionRecord) -> Entity:
        environment = revision.environment
        id = _environment_id(environment.id, revision.revision)

        def add(path: str, name: str, version: str | None, *functions: str) -> Entity:
            return self._add(
                Entity(id + path, "intellectualEntity", name, functions=functions, version=version)
            )

        whole = add("", environment.name, str(revision.revision), "software", "view path")
        whole.note = environment.description
        version = self._emulator_version(revision)
        emulator = add("/emulator", environment.emulator, version, *_EMULATOR)
        below = add("/machine", environment.machine.architecture, None, *_ARCHITECTURE)
        hardware = environment.document()
        below.note = _text({key: hardware[key] for key in ("machine", "drives", "display")})
        below.requires(emulator)
        whole.requires(emulator)
        whole.requires(below)
        for number, (functions, name) in enumerate(components(environment), 1):
            below.requires(add(f"/machine/{number}", name, None, "hardware", *functions))
        for number, software in enumerate(environment.software, 1):
            function = _FUNCTIONS[software.kind]
            layer = add(
                f"/software/{number}", software.name, software.version, "software", function
            )
            layer.requires(below)
            whole.requires(layer)
            if software.kind in ("firmware", "system"):
                below = layer
        for part in environment_parts(environment):
            whole.requires(self.entities[self.file_id(part.path)])
        return whole

    def _add_stand_in(self, environment: Entity, stand_in: StandInRecord) -> None:
        """Under the work's id, since works that share an environment may differ in it."""
        entity = Entity(
            f"{self.id}/stand-in",
            "intellectualEntity",
            f"{stand_in.emulator}, in place of {stand_in.system}",
            functions=("software", "operating system"),
            version=stand_in.emulator_version,
            note=str(stand_in),
        )
        entity.requires(self.entities[f"{environment.id}/emulator"])
        self.representation.requires(self._add(entity))

    def _emulator_version(self, revision: RevisionRecord) -> str | None:
        """The one last seen to run it."""
        seen = []
        for made in self.export.made_in_revisions:
            here = (made.environment, made.revision) == (revision.environment.id, revision.revision)
            if here and not isinstance(made, CaptureRecord):
                holder = made.conditions if isinstance(made, EvaluationRecord) else made
                seen += (
                    [(made.created_at, holder.emulator_version)] if holder.emulator_version else []
                )
        return max(seen)[1] if seen else None

    def _happening(self, number: int, event: EventRecord) -> Happening:
        objects, outcome, note = [self.representation.id], event.detail.get("outcome"), ""
        if event.type == "migration":
            return self._migrations.happening(f"{self.id}/event/{number}", event)
        if event.type == "provenance":
            told = {name: _text(value) for name, value in event.detail.items()}
            return Happening(
                f"{self.id}/event/{number}",
                told.get("type") or event.type,
                event.at,
                told.get("detail") or "Taken over from a METS package",
                event.agent,
                tuple(objects),
                told.get("outcome") or None,
                told.get("note", ""),
            )
        for run in self.export.evaluations:
            if event.type == "evaluation" and run.id == event.detail.get("evaluation"):
                objects.append(_environment_id(run.environment, run.revision))
                outcome = "failure" if run.failures else "success"
                note = run.model_dump_json(include={"failures", "notes", "conditions"})
        return Happening(
            f"{self.id}/event/{number}",
            _EVENT_TYPES.get(event.type, event.type),
            event.at,
            f"{event.type}: {_text(event.detail)}" if event.detail else event.type,
            event.agent,
            tuple(objects),
            None if outcome is None else _text(outcome),
            note,
        )


class _Migrations:
    """Adds the files on the media that were converted, as the sources of their access copies."""

    def __init__(self, preservation: Preservation) -> None:
        self._whole, export = preservation, preservation.export
        self._copies = {copy.id: copy for copy in export.access_copies}
        self._files = {
            file.sha256: file
            for medium in reversed(export.contents.media)
            for files in reversed(medium.files)
            for file in reversed(files)
        }
        for copy in export.access_copies:
            if source := self._source(copy.source_sha256):
                made = preservation.entities[preservation.file_id(copy_part(copy).path)]
                made.relationships.append(Relationship("derivation", "has source", source))

    def _source(self, sha256: str) -> str | None:
        if (file := self._files.get(sha256)) is None:
            return None
        path = f"contents/{sha256}"
        if (id := self._whole.file_id(path)) not in self._whole.entities:
            format = FileFormat(file.format_name or "Unknown", file.puid)
            self._whole.add_file(Part("contained", path, file.path, sha256, file.size, (format,)))
        return id

    def happening(self, id: str, event: EventRecord) -> Happening:
        told = {name: _text(value) for name, value in event.detail.items()}
        copy = self._copies.get(told.get("copy", ""))
        source = self._source(told.get("source_sha256", ""))
        return Happening(
            id,
            event.type,
            event.at,
            f"{event.type}: {_text(event.detail)}",
            event.agent,
            () if source else (self._whole.representation.id,),
            told.get("outcome"),
            _text(copy.report) if copy else told.get("cause", ""),
            source,
            self._whole.file_id(copy_part(copy).path) if copy else None,
            tuple(copy.converters) if copy else (),
        )


def identifier(id: str) -> uuid.UUID:
    """The same wherever the artifact is held."""
    return uuid.uuid5(_IDS, id)


def _environment_id(environment: str, revision: int) -> str:
    return f"environment/{environment}@{revision}"


def _text(value: object) -> str:
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
