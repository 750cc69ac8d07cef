"""A METS package as something to ingest: its media, description and history."""

import contextlib
import os
import re
import shutil
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from sqlalchemy import select

from eaas.base.dates import now, parse_date
from eaas.base.errors import BadInput
from eaas.base.models import validated
from eaas.base.progress import Progress
from eaas.base.text import file_name, printable
from eaas.catalog.database import Transaction
from eaas.catalog.tables.artifacts import Artifact
from eaas.catalog.tables.events import Event
from eaas.media.arrangement import MOST_MEDIA, Arrangement, media_among
from eaas.media.mastering import loose_files
from eaas.metadata.dublin_core import PLATFORMS
from eaas.metadata.inventory import safe_name
from eaas.metadata.markup import XSI, Element
from eaas.metadata.migration_facts import INSTRUCTIONS, PROGRAM
from eaas.metadata.survey import statements
from eaas.metadata.survey.objects import links
from eaas.metadata.survey.statements import premis, text_at
from eaas.workflows.artifacts.records import Description
from eaas.workflows.artifacts.spreadsheet.columns import read_date
from eaas.workflows.ingest.mets_files import MetsPackage, is_mets, mets_in, read_package, verify
from eaas.workflows.ingest.rights import limits_in

_LONGEST = {"title": 500, "artist": 500, "display_date": 100, "archival_id": 500, "program": 500}
_LONGEST_PARAGRAPHS = 50_000


def _says_more_than_a_year(date: str) -> bool:
    try:
        return "display_date" in read_date(date)
    except ValueError:
        return False


def describe(package: MetsPackage) -> tuple[Description, list[tuple[str, str]]]:
    """The description, and the type and value of each identifier."""
    root = next(iter(package.documents.values()))
    whole, everything = _of_the_whole(package, root), list(package.sections.values())
    said = statements.dublin_core(whole)
    found = _identifiers(root, whole, said)
    years = re.findall(r"(?<!\d)((?:19|20|21)\d\d)(?:\d{4})?(?!\d)", " ".join(said.get("date", ())))
    fields: dict[str, Any] = {
        "title": " ".join(said.get("title", [root.get("LABEL", "")])[0].split()),
        "artist": " ".join("; ".join(said.get("creator", ())).split()),
        "year": years[0] if years else None,
        "display_date": next(filter(_says_more_than_a_year, said.get("date", ())), None),
        "description": "\n\n".join(said.get("description", ())),
        "rights": "\n\n".join(said.get("rights", []) + statements.rights(everything)),
        "archival_id": found[0][1] if found else None,
        "platforms": [id for id, name in PLATFORMS.items() if name in said.get("format", ())],
    }
    if text_at(root, "metsHdr/agent/name").startswith("eaas "):
        fields |= _our_own(whole, said)
    for name, value in fields.items():
        if isinstance(value, str) and len(value) > (
            most := _LONGEST.get(name, _LONGEST_PARAGRAPHS)
        ):
            fields[name] = value[: most - 1] + "…"
            package.warnings.append(f"{name}: cut to {most:,} characters; the METS file has it all")
    stated = {name: value for name, value in fields.items() if value}
    return validated(Description, stated | limits_in(everything, package.warnings)), found


def _of_the_whole(package: MetsPackage, root: Element) -> list[Element]:
    """The sections that the top division links to, then those that no file or part does."""
    tops = root.findall("{*}structMap/{*}div") + root.findall("{*}structSec/{*}structMap/{*}div")
    of_whole = {link for top in tops for link in links(top, inherited=False)}
    of_parts = {
        link
        for part in root.iter("{*}file", "{*}div")
        # Archivematica describes the whole on the folder “objects”.
        if (part.get("TYPE"), part.get("LABEL")) != ("Directory", "objects")
        for link in links(part, inherited=False)
    }
    first, others = [], []
    for section, content in package.sections.items():
        holders = [section, *section.iterancestors()]
        ids = {holder.get("ID") for holder in holders}
        if holders[-1] is root and ids & of_whole:
            first.append(content)
        elif holders[-1] is root and not ids & of_parts:
            others.append(content)
    return first + others


def _identifiers(
    root: Element, whole: list[Element], said: dict[str, list[str]]
) -> list[tuple[str, str]]:
    """The likeliest to be the archive's own first."""
    works = [
        object
        for object in premis(whole, "object")
        if object.get(f"{{{XSI}}}type", "").endswith(("intellectualEntity", "representation"))
        and object.find("{*}environmentFunction") is None
    ]
    of_premis = list(statements.identifiers(works[:1]))
    alternatives = root.iterfind("{*}metsHdr/{*}altRecordID")
    found = [
        *(pair for pair in of_premis if pair[0] == "archival id"),
        ("OBJID", root.get("OBJID", "").strip()),
        *(("identifier", value) for value in said.get("identifier", ())),
        *of_premis,
        *((other.get("TYPE", "altRecordID"), (other.text or "").strip()) for other in alternatives),
    ]
    types: dict[str, str] = {}
    for type, value in found:
        types.setdefault(value, type or "identifier")
    return [(type, value) for value, type in types.items() if value]


def _our_own(whole: list[Element], said: dict[str, list[str]]) -> dict[str, Any]:
    """What our export says in a way that others' may not mean."""
    properties = {
        text_at(found, "significantPropertiesType"): text_at(found, "significantPropertiesValue")
        for found in premis(whole, "significantProperties")
    }
    instructions = properties.get(INSTRUCTIONS)
    return {
        "description": "\n\n".join(t for t in said.get("description", ()) if t != instructions),
        "instructions": instructions,
        "program": properties.get(PROGRAM),
        "rights": "\n\n".join(said.get("rights", ())),
        "kind": "software" if "Software" in said.get("type", ()) else None,
    }


_MADE_AGAIN = {"mounted", "audio"}
_ABOUT_THE_WORK = {
    *("metadata", "attachment", "capture", "environment", "frozen", "thumbnail", "license"),
    *("documentation", "submissiondocumentation", "schemas"),
}


@dataclass(frozen=True)
class Handover:
    """What a package brings besides its files."""

    name: str
    description: Description
    identifiers: list[tuple[str, str]]
    events: list[statements.EarlierEvent]
    files_checked: int
    constraints: dict[str, list[dict[str, str]]]
    """Its statutes and inhibitors, where it has any, which are exported again."""


def open_package(
    paths: Sequence[Path], workspace: Path, progress: Progress
) -> tuple[Arrangement, Handover] | None:
    """None where the paths hold no METS."""
    found = [
        (mets, path)
        for path in paths
        for mets in (mets_in(path) if path.is_dir() else [path] if is_mets(path) else [])
    ]
    if not found:
        return None
    if len(found) > 1:
        names = ", ".join(file_name(mets) for mets, _ in found[:5])
        raise BadInput(f"{paths[0]}: several METS files ({names}); ingest each of them by name")
    ((mets, given),) = found
    package = read_package(mets, given if given.is_dir() else mets.parent)
    checked = verify(package, mets, progress)
    description, identifiers = describe(package)
    others = []
    for path in paths:
        files, warnings = loose_files(path) if path.is_dir() else ([path], [])
        others += [file.parent.resolve() / file.name for file in files]
        package.warnings += warnings
    arrangement = _arrange(package, others, workspace)
    events = statements.events(list(package.sections.values()))
    name = _name(next(iter(package.documents)), package.folder)
    stated = {
        "statutes": [s.model_dump() for s in statements.statutes(list(package.sections.values()))],
        "inhibitors": [inhibitor.model_dump() for inhibitor in package.inhibitors],
    }
    constraints = {kind: found for kind, found in stated.items() if found}
    return arrangement, Handover(name, description, identifiers, events, checked, constraints)


def _arrange(package: MetsPackage, beside: list[Path], workspace: Path) -> Arrangement:
    mets = next(iter(package.documents))
    uses = {file.path: file.use for file in package.files} | dict.fromkeys(
        package.documents, "metadata"
    )
    unlisted = [path for path in beside if path not in uses]
    content = _content(uses) or [path for path in unlisted if not path.name.startswith(".")]
    if not content:
        raise BadInput(f"{mets}: names no file of the work that lies in its package")
    named_for_mets = mets.stem.lower().startswith("mets") or mets.parent != package.folder
    title = file_name(package.folder if named_for_mets else Path(mets.stem)) or "Untitled"
    arrangement = Arrangement(
        title, file_name(mets), warnings=list(dict.fromkeys(package.warnings))
    )
    if images := media_among(content):
        if len(images) > MOST_MEDIA:
            raise BadInput(f"{mets}: more than {MOST_MEDIA} discs for one artifact")
        order = {path: place for place, path in enumerate(content)}
        arrangement.media = sorted((paths[0] for paths in images), key=lambda p: order.get(p, 0))
        used = {path for paths in images for path in paths}
    else:
        arrangement.media, used = (
            [_gather(content, workspace / "loose" / safe_name(title))],
            {*content},
        )
    for path in dict.fromkeys((mets, *uses, *unlisted)):
        if path not in used and uses.get(path) not in _MADE_AGAIN:
            name = _name(path, mets.parent)
            while name in arrangement.attachments:
                name = f"_{name}"
            arrangement.attachments[name] = path
    if unlisted:
        arrangement.warnings.append(
            f"Kept, though the METS file does not list them: {file_name(unlisted[0])}"
            + (f" and {len(unlisted) - 1} more" if len(unlisted) > 1 else "")
        )
    return arrangement


def _content(uses: dict[Path, str]) -> list[Path]:
    """Our export holds a mastered folder as a tar file, for which its disc stands in."""
    mounted = {path.parent: path for path, use in uses.items() if use == "mounted"}
    return [
        mounted.get(path.parent.parent, path) if path.suffix == ".tar" else path
        for path, use in uses.items()
        if use not in _ABOUT_THE_WORK | _MADE_AGAIN
    ]


def _gather(files: list[Path], folder: Path) -> Path:
    """Without the metadata among them, which is no part of the disc."""
    home = os.path.commonpath([file.parent for file in files])
    for file in files:
        target = folder / file.relative_to(home)
        target.parent.mkdir(parents=True, exist_ok=True)
        shutil.copy2(file, target)
    return folder


def _name(path: Path, home: Path) -> str:
    parts = path.relative_to(home).parts if path.is_relative_to(home) else (path.name,)
    return "/".join(file_name(Path(part)) for part in parts)


def filling_in(artifact: Artifact, handover: Handover, given: Description) -> Description:
    """For an artifact that is held, a package overwrites nothing. One on show gains no text."""
    stated = handover.description.model_dump(exclude_unset=True, exclude={"access", "downloads"})
    if artifact.published_at:
        stated = {name: value for name, value in stated.items() if name == "archival_id"}
    empty = {k: v for k, v in stated.items() if not getattr(artifact, k) and v != artifact.id}
    return Description(**empty | given.model_dump(exclude_unset=True))


async def add_history(
    transaction: Transaction, artifact: Artifact, handover: Handover, agent: str
) -> None:
    """Nothing twice, however often the package comes."""
    held = list(await transaction.scalars(select(Event).filter_by(artifact_id=artifact.id)))
    known = {frozenset(event.detail.items()) for event in held if event.type == "provenance"}
    for event in handover.events:
        detail = {name: printable(text) for name, text in asdict(event).items()}
        by = detail.pop("agent") or "unknown"
        ours = event.identifier.startswith(f"{artifact.id}/")
        if not ours and frozenset(detail.items()) not in known:
            at = _moment(event.date)
            transaction.add(
                Event(artifact_id=artifact.id, type="provenance", agent=by, at=at, detail=detail)
            )
    taken = {
        "source": handover.name,
        "identifiers": [
            {"type": printable(type), "value": printable(value)}
            for type, value in handover.identifiers
        ],
        "checksums_verified": handover.files_checked,
        **handover.constraints,
    }
    if all(event.detail != taken for event in held):
        transaction.add(Event(artifact_id=artifact.id, type="import", agent=agent, detail=taken))


def _moment(written: str) -> datetime:
    """Now, for a date that cannot be read. The event keeps it as it was written."""
    for read in (datetime.fromisoformat, lambda t: datetime.fromisoformat(str(parse_date(t)))):
        with contextlib.suppress(ValueError, OverflowError):
            moment = read(written)
            return moment.replace(tzinfo=moment.tzinfo or UTC).astimezone(UTC)
    return now()
