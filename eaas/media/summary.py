"""What a work's media say about it: its platforms, its year and its programs."""

import re
from collections.abc import Iterator, Sequence
from pathlib import PurePosixPath
from typing import Literal, Self

from pydantic import model_validator

from eaas.base.dates import now
from eaas.base.models import Model
from eaas.media import bundled
from eaas.media.findings import Director, Facts, FoundFile, FoundVolume, Platform, Survey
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

_STARTERS = re.compile(r"\b(start|run|play|go|main|menu|intro|autorun|begin|launch|click)")
_FRONT_PAGES = ("index", "default", "home")
_SHARED_CASTS = ("shared", "shared cast", "shardcst")
_LITTER = re.compile(r"(^|/)(\.[^/]*|thumbs\.db|desktop (db|df)|desktop\.ini|trans\.tbl)$", re.I)
_KEPT_OF_EACH_KIND = 5
CLOSE_TO_THE_BEST = 25
_PLAUSIBLE = 20
READING_VERSION = 1
"""Raise it with each new playable format, and works that are held already gain that."""
_EARLIEST_YEAR = 1984
_LAST_YEAR_OF_THE_PERIOD = 2012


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
        return self.likelihood >= _PLAUSIBLE and not is_recording


class MediaSummary(Model):
    platforms: list[Family] = []
    year: int | None = None
    boots: Literal["pc", "mac"] | None = None
    programs: list[Startable] = []
    """The likeliest first."""
    reasons: list[str] = []


def read_media(
    surveys: Sequence[Survey], *, copied: bool = False, audio: Sequence[bool] = ()
) -> MediaSummary:
    """`copied` media are loose files, whose dates may be those of a later copy.

    `audio` says of each medium whether it has audio tracks.
    """
    volumes = [volume for survey in surveys for volume in survey.filesystems]
    programs = _likeliest(
        [
            program
            for medium, survey in enumerate(surveys)
            for volume in survey.filesystems
            for program in _startables(medium, volume)
        ]
    )
    programs = _with_sounds(programs, audio)
    platforms = _platforms(programs, volumes)
    year, dated = _year(volumes, copied)
    return MediaSummary(
        platforms=list(platforms),
        year=year,
        boots=next((survey.boots for survey in surveys if survey.boots), None),
        programs=programs,
        reasons=[*(f"{FAMILY_NAMES[name]}: {why}." for name, why in platforms.items()), dated],
    )


def _startables(medium: int, volume: FoundVolume) -> Iterator[Startable]:
    opened = {
        file.autorun.lower() for file in volume.files if file.autorun and "/" not in file.path
    }
    contents = [(file, content_of(file)) for file in volume.files]
    projectors = {_stem(file.path) for file, content in contents if content and content.embedded}
    for file, content in contents:
        if (file.runs_on or content) and "wrapper" not in file.metadata:
            names = {name.lower() for name in (file.path, file.short_path) if name}
            names |= {name.rpartition(".")[0] for name in names}
            likelihood, reason = _likelihood(
                file, content, volume.label, projectors, autorun=bool(names & opened)
            )
            yield Startable(
                medium=medium,
                likelihood=likelihood - 5 * medium,
                reason=reason,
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
        likelihood=_PLAUSIBLE,
        reason="It has audio tracks",
    )
    return sorted([*programs, tracks], key=lambda program: -program.likelihood)


def _stem(path: str) -> str:
    return PurePosixPath(path.lower()).stem


def _likelihood(
    file: FoundFile, content: Content | None, label: str, projectors: set[str], *, autorun: bool
) -> tuple[int, str]:
    path = PurePosixPath(file.path.lower())
    score = 50 - 10 * min(len(path.parents) - 1, 4)
    reason = f"{file.path} is {_describe(file, content)}"
    is_named = bool(_STARTERS.search(path.stem)) or _letters(path.stem)[:8] == _letters(label)[:8]
    if content and content.embedded:
        score += 30
    elif content:
        score -= playable(content.format).doubt + 30 * (path.stem in _SHARED_CASTS)
        is_named |= path.stem in _FRONT_PAGES or path.stem in projectors
    if is_named:
        score += 15
    if bundled.SOFTWARE.search(str(path)):
        score -= 70
    elif bundled.INSTALLERS_AND_PAPERS.search(str(path)):
        score -= 45
    if autorun:
        return max(score, 10) + 60, f"{reason}, and AUTORUN.INF opens it"
    return score, reason


def _letters(text: str) -> str:
    return re.sub(r"[\W_]", "", text.lower())


def _describe(file: FoundFile, content: Content | None) -> str:
    systems = " and ".join(PLATFORM_NAMES[platform] for platform in file.runs_on)
    what = str(content or "program")
    article = "an" if re.match("A|HT|MP", what) else "a"
    return f"{article} {what} for {systems}" if systems else f"{article} {what}"


def _likeliest(programs: list[Startable]) -> list[Startable]:
    """A few of each kind, so that a disc of a thousand tools does not swamp the record."""
    kinds: dict[tuple[str, ...], dict[tuple[int, str], Startable]] = {}
    # Of documents that are otherwise alike, the first tends to have the shortest name.
    programs.sort(key=lambda each: (-each.likelihood, 0 if each.runs_on else len(each.path)))
    for program in programs:
        format = program.content.format if program.content else ""
        kept = kinds.setdefault(tuple(program.runs_on) or (format,), {})
        if len(kept) < _KEPT_OF_EACH_KIND:
            kept.setdefault((program.medium, program.path.lower()), program)
    chosen = (program for kept in kinds.values() for program in kept.values())
    return sorted(chosen, key=lambda program: -program.likelihood)


def _platforms(programs: list[Startable], volumes: list[FoundVolume]) -> dict[Family, str]:
    found: dict[Family, Startable] = {}
    for program in programs:
        for platform in program.runs_on:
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
    told = bool(platforms)
    for volume in volumes:
        if volume.kind in ("hfs", "hfsplus"):
            platforms.setdefault("mac", "it has a Macintosh file system")
        elif not told and "joliet" in volume.features:
            platforms.setdefault("windows", "it has no program, but has Windows' long file names")
    return platforms


def _year(volumes: list[FoundVolume], copied: bool) -> tuple[int | None, str]:
    plausible = range(_EARLIEST_YEAR, (_LAST_YEAR_OF_THE_PERIOD if copied else now().year) + 1)
    years = sorted(
        file.modified.year
        for volume in volumes
        for file in volume.files
        if file.modified and file.modified.year in plausible and not _LITTER.search(file.path)
    )
    mastered = [v.created.year for v in volumes if v.created and v.created.year in plausible]
    if years:
        # The very newest may come from one computer with a wrong clock.
        year = years[-1 - len(years) // 20]
        if not mastered or year <= max(mastered):
            return year, f"The newest files date from {year}."
    if mastered:
        return max(mastered), f"It was mastered in {max(mastered)}."
    return None, "Its dates do not show when it was made."
