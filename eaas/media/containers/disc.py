"""From the layout of a disc to its image, its table of tracks and its audio files."""

from dataclasses import replace
from pathlib import Path

from eaas.base.errors import BadInput
from eaas.base.text import file_name, human_size, printable
from eaas.media.containers import audio
from eaas.media.containers.data_image import MAX_START, build_image
from eaas.media.containers.layout import RAW_SECTOR, Layout, StoredTrack
from eaas.media.containers.medium import Track, Unpacked
from eaas.media.containers.workspace import Workspace

MAX_TRACKS = 99


def assemble(path: Path, container: str, layout: Layout, workspace: Workspace) -> Unpacked:
    _check(path, layout.tracks)
    tracks = [kept for track in layout.tracks if (kept := _as_stored(track)).runs]
    if not tracks:
        raise BadInput(f"{path}: the image holds none of the sectors of its tracks")
    if sum(track.sectors for track in tracks if track.is_audio) > audio.MAX_SECTORS:
        raise BadInput(f"{path}: {audio.TOO_LONG}")
    data = [track for track in tracks if not track.is_audio]
    image = build_image(data, workspace) if data else None
    return Unpacked(
        kind="cdrom",
        name=file_name(path),
        container=container,
        originals=[path],
        image=image.path if image else None,
        tracks=[_listed(track, image.places if image else {}) for track in tracks],
        sessions=image.sessions if image else [],
        audio=_audio_files(tracks, workspace),
        warnings=[
            *layout.warnings,
            *_losses(layout.tracks),
            *(image.warnings if image else []),
            *_told_of_emphasis(tracks),
        ],
    )


def _emphasised(tracks: list[StoredTrack]) -> list[int]:
    return [track.number for track in tracks if track.is_audio and "PRE" in track.flags]


def _told_of_emphasis(tracks: list[StoredTrack]) -> list[str]:
    if not (numbers := _emphasised(tracks)):
        return []
    which = f"track{'s' if numbers[1:] else ''} {', '.join(map(str, numbers))}"
    return [f"The pre-emphasis of {which} is undone for playback; the original keeps it."]


def _check(path: Path, tracks: list[StoredTrack]) -> None:
    if not tracks:
        raise BadInput(f"{path}: it lists no tracks")
    previous = 0
    for track in tracks:
        if not previous < track.number <= MAX_TRACKS:
            raise BadInput(
                f"{path}: track {track.number} is out of order; numbers rise from 1 to {MAX_TRACKS}"
            )
        runs = (*track.runs, *track.gap)
        size = RAW_SECTOR if track.is_audio else int(track.mode[-4:])
        if any(run.sectors < 0 or run.offset < 0 or run.stride < size for run in runs):
            raise BadInput(f"{path}: damaged: track {track.number} has an impossible size")
        if not 0 <= track.start <= MAX_START:
            raise BadInput(
                f"{path}: track {track.number} begins at sector {track.start:,}, "
                f"outside the limits of 0 and {MAX_START:,}"
            )
        previous = track.number


def _as_stored(track: StoredTrack) -> StoredTrack:
    return replace(track, runs=[kept for run in track.runs if (kept := run.stored()).sectors])


def _losses(tracks: list[StoredTrack]) -> list[str]:
    """What lies beyond the end of each file."""
    ends: dict[Path, int] = {}
    harmed = []
    for track in tracks:
        for run in track.runs:
            ends[run.path] = max(ends.get(run.path, 0), run.offset + run.sectors * run.stride)
        if _as_stored(track).sectors < max(1, track.sectors):
            harmed.append(str(track.number))
    if not harmed:
        return []
    missing = sum(max(0, end - path.stat().st_size) for path, end in ends.items())
    which = f"track {harmed[0]}" if len(harmed) == 1 else f"tracks {', '.join(harmed)}"
    if not missing:
        return [f"The image holds nothing of {which}."]
    return [f"The image is truncated: at least {human_size(missing)} are missing, from {which}."]


def _listed(track: StoredTrack, places: dict[int, int]) -> Track:
    return Track(
        number=track.number,
        kind="audio" if track.is_audio else "data",
        mode=track.mode,
        start=max(track.start, places.get(track.number, 0)),
        sectors=track.sectors,
        pregap=track.pregap,
        title=printable(track.title),
        performer=printable(track.performer),
        # On a data track the bits of the last two mean something else.
        flags=[f for f in dict.fromkeys(track.flags) if track.is_audio or f not in ("PRE", "4CH")],
        isrc=track.isrc,
    )


def _audio_files(tracks: list[StoredTrack], workspace: Workspace) -> dict[int, Path]:
    sounds = {}
    for track, following in zip(tracks, [*tracks[1:], None], strict=True):
        if track.is_audio:
            # Music often carries on through the next track's gap, and a CD player plays it.
            gap = following.gap if following and following.is_audio else []
            sounds[track.number] = track.runs + ([] if audio.is_silent(gap) else gap)
    if not sounds:
        return {}
    total = sum(run.sectors for runs in sounds.values() for run in runs) * RAW_SECTOR
    advance = workspace.progress("Converting audio tracks", total)
    files = {number: workspace.new_file(f"-track{number:02}.flac") for number in sounds}
    emphasised = _emphasised(tracks)
    for number, runs in sounds.items():
        audio.write_flac(runs, files[number], advance, de_emphasise=number in emphasised)
    return files
