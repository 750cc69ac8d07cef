"""Reading an exported JSON document, which anyone may have written."""

import re
from collections.abc import Iterable
from typing import Any

from pydantic import ValidationError
from pydantic_core import from_json, to_json

from eaas.base.errors import BadInput, Unavailable
from eaas.base.models import describe
from eaas.base.text import printable, unicode_encoding
from eaas.media.findings import FoundFile
from eaas.metadata.export import FORMAT, FORMAT_VERSION, Export
from eaas.metadata.frozen import FrozenRecord
from eaas.metadata.inventory import inventory
from eaas.workflows.artifacts.records import Description

LARGEST_DOCUMENT = 256_000_000
MOST_FILES = 1_000_000
MOST_VALUES = 15_000_000
MOST_OTHER_VALUES = 3_000_000

_MOST_MISTAKES = 10_000
_OPTIONAL = {name for name, field in FoundFile.model_fields.items() if field.default is None}

# A browser is told these, so none may be one that it would run.
_CAPTURE_TYPES = ("image/png", "image/jpeg", "image/webp", "video/webm", "video/mp4")
_ID = r"[a-z0-9]{1,64}"
_SHA256 = r"[0-9a-f]{64}"


def read_export(data: bytes, source: str) -> Export:
    """Blocks."""
    try:
        export = _parse(data)
        Description.model_validate(export.artifact, from_attributes=True)
        _check_names(export)
        _check_references(export)
    except ValidationError as error:
        raise BadInput(f"{source}: {_mistakes(error)}") from error
    except MemoryError:
        raise Unavailable(f"{source}: there is not enough memory to import it") from None
    except (ValueError, RecursionError) as error:
        raise BadInput(f"{source}: neither a bag nor JSON: {error}") from error
    except BadInput as error:
        raise BadInput(f"{source}: {printable(str(error))}") from error
    return export


def _parse(data: bytes) -> Export:
    """The lists of files are nearly all of a large export, so they are validated one at a time."""
    if (encoding := unicode_encoding(data)) != "utf-8":
        data = data.decode(encoding).encode()
    _check_size(data, MOST_VALUES, 3 * MOST_FILES, "")
    document = from_json(data)
    _check_version(document)
    lists = _take_file_lists(document)
    if sum(map(len, lists.values())) > MOST_FILES:
        raise BadInput(f"lists more than the limit of {MOST_FILES:,} files")
    rest = to_json(document)
    del document
    _check_size(rest, MOST_OTHER_VALUES, MOST_OTHER_VALUES // 10, " besides its lists of files")
    export = Export.model_validate_json(rest)
    for (medium, volume), files in lists.items():
        for number, fields in enumerate(files):
            files[number] = _file(fields, f"contents.media[{medium}].files[{volume}][{number}]")
        export.contents.media[medium].files[volume].extend(files)
    return export


def _check_size(data: bytes, values: int, records: int, of: str) -> None:
    """Before parsing, since memory goes by the number of values and not by their bytes."""
    if data.count(b"{") + data.count(b"[") // 4 > records:
        raise BadInput(f"holds more than the limit of {records:,} records{of}")
    if data.count(b",") > values:
        raise BadInput(f"holds more than the limit of {values:,} values{of}")


def _take_file_lists(document: Any) -> dict[tuple[int, int], list[Any]]:
    """Leaves empty ones. What has another shape stays, for the model to refuse."""

    def listed(holder: Any, key: str) -> list[Any]:
        value = holder.get(key) if isinstance(holder, dict) else None
        return value if isinstance(value, list) else []

    taken: dict[tuple[int, int], list[Any]] = {}
    for place, medium in enumerate(listed(document.get("contents"), "media")):
        for volume, files in enumerate(volumes := listed(medium, "files")):
            if files and isinstance(files, list):
                taken[place, volume], volumes[volume] = files, []
    return taken


def _file(fields: Any, place: str) -> FoundFile:
    if isinstance(fields, dict):
        # A record remembers each field that was given, which would double its size.
        fields = {k: v for k, v in fields.items() if v is not None or k not in _OPTIONAL}
    try:
        return FoundFile.model_validate(fields)
    except ValidationError as error:
        raise BadInput(f"{place}: {_mistakes(error)}") from error


def _mistakes(error: ValidationError) -> str:
    if error.error_count() > _MOST_MISTAKES:
        return f"{error.error_count():,} of its fields are missing or wrong"
    return "; ".join(map(describe, error.errors()[:5]))


def _check_version(document: Any) -> None:
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise BadInput(f"not an export of eaas: its `format` is not “{FORMAT}”")
    version = document.get("format_version")
    if isinstance(version, int) and version > FORMAT_VERSION:
        raise BadInput(
            f"made by a newer eaas, in format {version}; this one reads format {FORMAT_VERSION}. "
            "Upgrade eaas to import it"
        )


def _check_names(export: Export) -> None:
    """Checksums become paths in the store, and ids become addresses."""
    ids = [made.id for made in export.made_in_revisions if not isinstance(made, FrozenRecord)]
    for id in (export.artifact.id, *ids, *(copy.id for copy in export.access_copies)):
        if not re.fullmatch(_ID, id):
            raise BadInput(f"“{id[:80]}” is not an id")
    for sha256 in (export.contents.fingerprint, *(part.sha256 for part in inventory(export))):
        if not re.fullmatch(_SHA256, sha256):
            raise BadInput(f"“{sha256[:80]}” is not a SHA-256")
    for medium in export.artifact.media:
        if "/" in medium.name or medium.name != printable(medium.name):
            raise BadInput(f"“{medium.name[:80]}” is not the name of a medium")
    for capture in export.captures:
        if capture.mime not in _CAPTURE_TYPES:
            raise BadInput(
                f"the capture {capture.id} is {capture.mime[:80]}, not a picture or film"
            )
    for revision in export.view_paths:
        environment = revision.environment
        if any(part and part.file for part in (environment.system_disk, environment.rom)):
            raise BadInput(f"the environment {environment.id} names a file in place of a checksum")
        if not 0 < revision.revision < 2**30:
            raise BadInput(f"{revision.revision} is not the number of a revision")


def _check_references(export: Export) -> None:
    artifact, contents, current = export.artifact, export.contents, export.view_path
    revisions = [(path.environment.id, path.revision) for path in export.view_paths]
    _once(revisions, "a revision")
    if artifact.environment != (current.environment.id if current else None) or any(
        id == artifact.environment and number > revisions[0][1] for id, number in revisions
    ):
        raise BadInput("view_path is not the latest revision of the artifact's environment")
    for made in export.made_in_revisions:
        if (made.environment, made.revision) not in revisions:
            raise BadInput(f"it lacks revision {made.revision} of {made.environment[:80]}")
    shape = [len(medium.filesystems) for medium in artifact.media]
    mounted = [place for place, medium in enumerate(artifact.media) if medium.sha256]
    if not shape or shape != [len(medium.files) for medium in contents.media]:
        raise BadInput("contents does not fit the artifact's media")
    if any(program.medium not in mounted for program in contents.reading.programs):
        raise BadInput("contents.reading names a program on a medium that is not there")
    for files in (files for medium in contents.media for files in medium.files):
        _once((file.path for file in files), "a file")
    _once((copy.id for copy in export.access_copies), "an access copy")
    held = {file.sha256 for medium in contents.media for files in medium.files for file in files}
    for copy in export.access_copies:
        if copy.source_sha256 not in held:
            raise BadInput(f"the access copy {copy.id} is of a file that is not on the media")


def _once(keys: Iterable[object], what: str) -> None:
    seen = set()
    for key in keys:
        if key in seen:
            raise BadInput(f"{what} is listed twice: {str(key)[:200]}")
        seen.add(key)
