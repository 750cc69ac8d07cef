"""What a work's media say about it: its platforms, its year and its programs."""

import re
from collections.abc import Sequence
from typing import Literal, Self

from pydantic import model_validator

from eaas.base.models import Model
from eaas.media import dating
from eaas.media.findings import Director, Facts, FoundFile, FoundVolume, Platform, Survey
from eaas.media.likelihood import PLAUSIBLE, Candidate, candidates
from eaas.media.playable import AUDIO_TRACKS, Content, content_of, playable

Family = Literal["dos", "windows", "mac"]
FAMILIES: dict[Platform, Family] = {
    "dos": "dos",
    "win16": "windows",
    "win32": "windows",
    "mac68k": "mac",
    "macppc": "mac",
    "macosx": "mac",
}
FAMILY_NAMES: dict[Family, str] = {"dos": "DOS", "windows": "Windows", "mac": "Macintosh"}
PLATFORM_NAMES: dict[Platform, str] = {
    "dos": "DOS",
    "win16": "16-bit Windows",
    "win32": "32-bit Windows",
    "mac68k": "68k Macintosh",
    "macppc": "PowerPC Macintosh",
    "macosx": "Mac OS X",
}

_KEPT_OF_EACH_KIND = 5
CLOSE_TO_THE_BEST = 25
READING_VERSION = 2
"""Raise it with each new playable format or rule, and works that are held already gain that."""


class Startable(Model):
    """A program or a document that a player could start."""

    medium: int
    path: str
    short_path: str | None = None
    runs_on: list[Platform] = []
    content: Content | None = None
    director: Director | None = None
    """As characterisation found it. Older readings have this and no `content`."""
    likelihood: int
    """Higher for one that is more likely the work itself than an installer or a tool."""
    reason: str

    @model_validator(mode="after")
    def _content_of_an_older_reading(self) -> Self:
        if self.director and not self.content:
            object.__setattr__(self, "content", content_of(Facts(director=self.director)))
        return self

    @property
    def is_interactive_work(self) -> bool:
        """A program, a page or the like that is no installer or tool."""
        is_recording = self.content is not None and playable(self.content.format).is_recording
        return self.likelihood >= PLAUSIBLE and not is_recording


class MediaSummary(Model):
    platforms: list[Family] = []
    year: int | None = None
    earliest_year: int | None = None
    """By the versions of its formats and the date on which its program was built."""
    boots: Literal["pc", "mac"] | None = None
    programs: list[Startable] = []
    """The likeliest first."""
    reasons: list[str] = []

    def is_beside_the_work(self, program: Startable) -> bool:
        """A program on a disc that is plainly one of pages or Flash."""
        return _is_beside_the_work(program, self.programs[0])


def read_media(
    surveys: Sequence[Survey], *, copied: bool = False, audio: Sequence[bool] = ()
) -> MediaSummary:
    """`copied` media are loose files, whose dates may be those of a later copy.

    `audio` says of each medium whether it has audio tracks.
    """
    volumes = [volume for survey in surveys for volume in survey.filesystems]
    found = [
        (medium, candidate)
        for medium, survey in enumerate(surveys)
        for volume in survey.filesystems
        for candidate in candidates(volume)
    ]
    found.sort(key=lambda each: (-_likelihood(*each), _among_equals(each[1])))
    programs = _with_sounds(_likeliest(found), audio)
    platforms = _platforms(programs, volumes, copied)
    dated = dating.by_dates(volumes, copied=copied)
    earliest = dating.earliest(_of_the_work([candidate for _, candidate in found]))
    reasons = [f"{FAMILY_NAMES[name]}: {why}." for name, why in platforms.items()]
    reasons.append(dated.reason if dated else "Its dates do not show when it was made.")
    if earliest and (not dated or dated.year < earliest.year):
        reasons.append(earliest.reason)
    return MediaSummary(
        platforms=list(platforms),
        year=max(dated.year, earliest.year if earliest else 0) if dated else None,
        earliest_year=earliest.year if earliest else None,
        boots=next((survey.boots for survey in surveys if survey.boots), None),
        programs=programs,
        reasons=reasons,
    )


def _likelihood(medium: int, candidate: Candidate) -> int:
    return candidate.score - 5 * medium


def _among_equals(candidate: Candidate) -> tuple[bool, int]:
    """The work tends to be the largest program, or the document with the shortest name."""
    file = candidate.file
    return not file.runs_on, -file.size if file.runs_on else len(file.path)


def _of_the_work(found: list[Candidate]) -> list[FoundFile]:
    """The likeliest and the movies, but no other program, which may be a later addition."""
    movies = [each for each in found if each.content and not (each.file.runs_on or each.is_aside)]
    return [each.file for each in (*found[:1], *movies)]


def _startable(medium: int, candidate: Candidate) -> Startable:
    file, content = candidate.file, candidate.content
    return Startable(
        medium=medium,
        likelihood=_likelihood(medium, candidate),
        reason=", and ".join([f"{file.path} is {_describe(file, content)}", *candidate.evidence]),
        content=content,
        **file.model_dump(include={"path", "short_path", "runs_on", "director"}),
    )


def _with_sounds(programs: list[Startable], audio: Sequence[bool]) -> list[Startable]:
    """Nearly every work has sounds. They are the work only where it has little else."""
    if any(each.is_interactive_work for each in programs):
        return [
            p for p in programs if not p.content or playable(p.content.format).document != "sound"
        ]
    if not any(audio):
        return programs
    tracks = Startable(
        medium=audio.index(True),
        path=AUDIO_TRACKS,
        content=Content(format="audio-cd"),
        likelihood=PLAUSIBLE,
        reason="It has audio tracks",
    )
    return sorted([*programs, tracks], key=lambda program: -program.likelihood)


def _describe(file: FoundFile, content: Content | None) -> str:
    systems = " and ".join(PLATFORM_NAMES[platform] for platform in file.runs_on)
    is_batch = file.metadata.get("executable_format") == "bat"
    what = str(content or ("batch file" if is_batch else "program"))
    article = "an" if re.match("A|HT|MP", what) else "a"
    return f"{article} {what} for {systems}" if systems else f"{article} {what}"


def _likeliest(found: list[tuple[int, Candidate]]) -> list[Startable]:
    """A few of each kind, so that a disc of a thousand tools does not swamp the record."""
    kinds: dict[tuple[str, ...], set[tuple[int, str]]] = {}
    chosen = []
    for medium, each in found:
        format = each.content.format if each.content else ""
        kept = kinds.setdefault(tuple(each.file.runs_on) or (format,), set())
        if len(kept) < _KEPT_OF_EACH_KIND and (key := (medium, str(each.path))) not in kept:
            kept.add(key)
            chosen.append(_startable(medium, each))
    return chosen


def _is_beside_the_work(program: Startable, best: Startable) -> bool:
    is_web = not best.runs_on and best.content and best.content.format in ("html", "flash")
    is_far_behind = best.likelihood - program.likelihood > CLOSE_TO_THE_BEST
    return bool(is_web and program.runs_on and not program.content and is_far_behind)


def _platforms(
    programs: list[Startable], volumes: list[FoundVolume], copied: bool
) -> dict[Family, str]:
    found: dict[Family, Startable] = {}
    for program in programs:
        for platform in () if _is_beside_the_work(program, programs[0]) else program.runs_on:
            found.setdefault(FAMILIES[platform], program)
    # Windows discs carry DOS tools, and DOS discs Windows installers.
    if "dos" in found and "windows" in found:
        lead = found["windows"].likelihood - found["dos"].likelihood
        if abs(lead) > CLOSE_TO_THE_BEST:
            del found["dos" if lead > 0 else "windows"]
    platforms = {family: program.reason for family, program in found.items()}
    if not platforms:
        for program in programs:
            if program.content and program.content.platform:
                platforms.setdefault(program.content.platform, program.reason)
    # A disc that we made of a Macintosh's files has Windows' names as well.
    told = bool(platforms) or (copied and any(v.kind in ("hfs", "hfsplus") for v in volumes))
    for volume in volumes:
        if volume.kind in ("hfs", "hfsplus"):
            platforms.setdefault("mac", "it has a Macintosh file system")
        elif not told and "joliet" in volume.features:
            platforms.setdefault("windows", "it has Windows' long file names")
    return platforms
