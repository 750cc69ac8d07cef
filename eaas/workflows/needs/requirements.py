"""What the files on an artifact's discs ask of an environment."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import PurePosixPath

from eaas.media.findings import FoundFile
from eaas.media.playable import content_of
from eaas.media.references import References
from eaas.media.summary import FAMILIES, Family, MediaSummary
from eaas.workflows.needs import identifiers
from eaas.workflows.needs.knowledge import Knowledge, Release

MAC_VOLUMES = ("hfs", "hfsplus")
_DOCUMENTS = ("document", "markup", "text")
_RUNTIME = "runtime_library"


@dataclass(frozen=True)
class DiscFile:
    file: FoundFile
    on_mac_volume: bool


@dataclass(frozen=True)
class Want:
    module: str
    type: str
    path: str
    """A file that shows it."""
    name: str | None = None
    """For a format that the knowledge files do not name."""


def wants_of(
    knowledge: Knowledge,
    files: Sequence[DiscFile],
    reading: MediaSummary,
    platforms: Sequence[Family],
    program: str,
) -> list[Want]:
    """`platforms` and `program` are what a curator has said."""
    own = _without_bundled(knowledge, files, program)
    format = _first_format(reading, program)
    if format in ("html", "flash"):
        own = _without_unlinked_papers(own)
    platforms = platforms or reading.platforms
    wants = [
        *_starts(knowledge, [each.file for each in own], reading, platforms, program),
        *_contents(knowledge, own, platforms, is_bare=format == "director"),
        *_runtimes(knowledge, [each.file for each in files], reading, program),
    ]
    first: dict[tuple[str, str], Want] = {}
    for want in wants:
        first.setdefault((want.module, want.type), want)
    return list(first.values())


def _is_projector(file: FoundFile) -> bool:
    content = content_of(file)
    return content is not None and content.embedded


def _first_format(reading: MediaSummary, program: str) -> str | None:
    """Of the document with which the work starts. None where that is a program."""
    named = (p for p in reading.programs if not program or p.path.lower() == program.lower())
    first = next(named, None)
    return first.content.format if first and first.content and not first.runs_on else None


def _without_unlinked_papers(files: Sequence[DiscFile]) -> list[DiscFile]:
    """In a browser, a visitor never comes to a PDF to which nothing links."""
    papers = [each.file for each in files if "pdf_version" in each.file.metadata]
    if not papers:
        return list(files)
    references = References([each.file for each in files], papers)
    linked = {paper.path for each in files for paper in references.targets(each.file)}
    unlinked = {paper.path for paper in papers} - linked
    return [each for each in files if each.file.path not in unlinked]


def _without_bundled(
    knowledge: Knowledge, files: Sequence[DiscFile], program: str
) -> list[DiscFile]:
    """A folder called QuickTime is bundled software if it has a program, and else has movies."""
    programs = [each.file for each in files if each.file.category == "program" or each.file.runs_on]
    with_programs = {folder for file in programs for folder in PurePosixPath(file.path).parents}
    with_the_work = {
        folder
        for file in programs
        if file.path.lower() == program.lower()
        or (_is_projector(file) and not knowledge.bundled.search(PurePosixPath(file.path).name))
        for folder in PurePosixPath(file.path).parents
    }
    bundles = {f for f in with_programs - with_the_work if knowledge.bundled.search(f.name)}

    def is_bundled(file: FoundFile) -> bool:
        path = PurePosixPath(file.path)
        if file.path.lower() == program.lower():
            return False
        told_by_name = bool(file.runs_on) or file.category in _DOCUMENTS
        return (told_by_name and bool(knowledge.bundled.search(path.name))) or any(
            folder in bundles for folder in path.parents
        )

    return [each for each in files if not is_bundled(each.file)]


def _starts(
    knowledge: Knowledge,
    files: Sequence[FoundFile],
    reading: MediaSummary,
    platforms: Sequence[Family],
    program: str,
) -> Iterator[Want]:
    """The ways to start the work, any one of which will do."""
    if reading.boots:
        yield Want(identifiers.bootable(reading.boots), identifiers.STARTS, "")
    rank = {found.path: place for place, found in reversed(list(enumerate(reading.programs)))}
    likeliest = sorted(
        files,
        key=lambda file: (file.path.lower() != program.lower(), rank.get(file.path, len(rank))),
    )
    programs = [each for each in reading.programs if each.runs_on]
    are_extras = not program and bool(programs) and all(map(reading.is_beside_the_work, programs))
    for file in likeliest:
        for platform in () if are_extras else file.runs_on:
            if not platforms or FAMILIES[platform] in platforms:
                yield Want(identifiers.program(platform), identifiers.STARTS, file.path)
    yield from _played(knowledge, likeliest, reading, program)


def _played(
    knowledge: Knowledge, files: Sequence[FoundFile], reading: MediaSummary, program: str
) -> Iterator[Want]:
    """The formats that may be the work itself, each in the latest version that it has."""
    best = max((each.likelihood for each in reading.programs if each.runs_on), default=None)
    leading = {
        each.content.format
        for each in reading.programs
        if each.content and (best is None or each.likelihood >= best)
    }
    contents = [(content, file) for file in files if (content := content_of(file))]
    leading |= {c.format for c, file in contents if c.embedded or file.path == program}
    for rule in knowledge.formats:
        if rule.played_as in leading and (
            found := [
                (knowledge.reader(rule, content.version), file)
                for content, file in contents
                if content.format == rule.played_as
            ]
        ):
            release, file = max(found, key=lambda each: _place(each[0]))
            yield Want(identifiers.format_for(rule.name, release), identifiers.STARTS, file.path)


def _runtimes(
    knowledge: Knowledge, files: Sequence[FoundFile], reading: MediaSummary, program: str
) -> Iterator[Want]:
    """The library that the work's program is linked to, unless the disc has it, packed or not."""
    started = (program or next((each.path for each in reading.programs), "")).lower()
    for file in files:
        if file.path.lower() == started and (library := file.metadata.get(_RUNTIME)):
            stem = PurePosixPath(str(library)).stem
            if all(PurePosixPath(other.path.lower()).stem != stem for other in files):
                for rule in knowledge.formats:
                    if rule.matches({_RUNTIME: str(library)}):
                        module = identifiers.format_for(rule.name)
                        yield Want(module, identifiers.RENDERS, file.path)


def _place(release: Release | None) -> int:
    return release.product.versions.index(release.version) if release and release.version else -1


def _contents(
    knowledge: Knowledge, files: Sequence[DiscFile], platforms: Sequence[Family], *, is_bare: bool
) -> Iterator[Want]:
    # The runtime that a bare movie needs is a projector too.
    has_projector = is_bare or any(_is_projector(each.file) for each in files)
    rules = [
        rule
        for rule in knowledge.formats
        if not (rule.only_starts or (rule.in_projectors and has_projector))
    ]
    has_two_sides = (
        "mac" in platforms
        and len(platforms) > 1
        and len({each.on_mac_volume for each in files}) > 1
    )
    for each in files:
        file, type = each.file, identifiers.RENDERS
        if has_two_sides:
            type = identifiers.RENDERS_ON_MAC if each.on_mac_volume else identifiers.RENDERS_ON_PC
        facts = {key: str(value) for key, value in file.metadata.items() if key != _RUNTIME}
        if (content := content_of(file)) and content.version:
            facts[f"{content.format}_version"] = content.version
        if file.puid:
            facts["puid"] = file.puid
            name = " ".join(filter(None, [file.format_name, file.format_version])) or file.puid
            yield Want(identifiers.format_module(file.puid), identifiers.CONTAINS, file.path, name)
        for rule in rules:
            if rule.matches(facts):
                release = knowledge.reader(rule, facts.get(rule.version_from or ""))
                yield Want(identifiers.format_for(rule.name, release), type, file.path)
