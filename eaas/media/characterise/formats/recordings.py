"""Sound and video, through FFmpeg."""

import io
import re
from typing import TYPE_CHECKING, BinaryIO

from eaas.media.characterise.formats import flash
from eaas.media.characterise.formats.pronom import is_text
from eaas.media.characterise.formats.subject import Subject

if TYPE_CHECKING:
    from av.container import InputContainer

# Signature, our name, FFmpeg's, category. FFmpeg is told the format, because left to guess
# it would also take playlists, and open whatever they name.
_CONTAINERS = [
    (re.compile(signature, re.DOTALL), [container, demuxer, category])
    for signature, container, demuxer, category in (
        (rb"RIFF....WAVE", "wav", "wav", "sound"),
        (rb"RIFF....AVI ", "avi", "avi", "video"),
        (rb"RIFF....CDXA", "mpeg", "mpeg", "video"),
        (rb"FORM....AIF[FC]", "aiff", "aiff", "sound"),
        (rb"....ftyp(?!qt  |hei|avif|mif1)", "mp4", "mov", "video"),
        (rb"....(ftypqt|moov|mdat|wide|pnot)|\0...(free|skip)", "quicktime", "mov", "video"),
        (rb"....[\x11\x12]\xaf......[\x00\x08]\x00", "flic", "flic", "video"),
        (rb"\0\0\x01\xba", "mpeg", "mpeg", "video"),
        (rb"\0\0\x01\xb3", "mpeg", "mpegvideo", "video"),
        (rb"ID3[\x02-\x04]", "mp3", "mp3", "sound"),
        (rb"\.snd\0", "au", "au", "sound"),
        (rb"Creative Voice File", "voc", "voc", "sound"),
        (rb"\x30\x26\xb2\x75\x8e\x66", "asf", "asf", "video"),
        (rb"\.RMF\0|\.ra\xfd", "realmedia", "rm", "video"),
        (rb"SMK[24]", "smacker", "smk", "video"),
        (rb"BIK[b-k]", "bink", "bink", "video"),
        (rb"FLV\x01", "flv", "flv", "video"),
        (rb"OggS\0", "ogg", "ogg", "sound"),
        (rb"fLaC", "flac", "flac", "sound"),
        (rb"\x1a\x45\xdf\xa3", "matroska", "matroska", "video"),
    )
]
_MPEG_AUDIO = re.compile(rb"\0*\xff[\xe2-\xff]")
_LARGEST_MOVIE_RESOURCE = 2**24
_OPTIONS = {"protocol_whitelist": "none", "probesize": "1000000", "threads": "1"}


def read(subject: Subject) -> bool:
    head, file = subject.data.head, subject.data.file
    if subject.mac_type in ("MooV", None) and (movie := subject.resource(b"moov")):
        # A movie that was never flattened keeps its description in the resource fork.
        file = io.BytesIO(movie.read(_LARGEST_MOVIE_RESOURCE))
        names = ["quicktime", "mov", "video"]
    elif is_text(head):
        return False
    elif flash.HEADER.match(head):
        subject.facts["category"] = "video"
        subject.note(container="flash", flash_version=head[3])
        return True
    elif known := next((names for sign, names in _CONTAINERS if sign.match(head)), None):
        names = known
    elif _MPEG_AUDIO.match(head) and (
        subject.extension in ("mp3", "mp2") or subject.facts.get("mime") == "audio/mpeg"
    ):
        names = ["mp3", "mp3", "sound"]
    else:
        return False
    container, demuxer, subject.facts["category"] = names
    subject.note(container=container)
    _probe(subject, file, demuxer)
    return True


def _probe(subject: Subject, file: BinaryIO, demuxer: str) -> None:
    import av

    file.seek(0)
    with av.open(file, "r", demuxer, _OPTIONS, metadata_errors="replace") as opened:
        _describe(subject, opened)
        if opened.duration and opened.duration > 0:
            subject.note(duration=opened.duration / av.time_base)
    if demuxer == "flic":
        frames, rate = subject.data.number("<H", 6), subject.metadata.get("frame_rate")
        subject.note(frames=frames, duration=frames / rate if rate else None)


def _describe(subject: Subject, opened: "InputContainer") -> None:
    from av.stream import Disposition

    subject.note(title=opened.metadata.get("title"), software=opened.metadata.get("encoder"))
    sounds = opened.streams.audio
    videos = [s for s in opened.streams.video if Disposition.attached_pic not in s.disposition]
    if videos or sounds:
        subject.facts["category"] = "video" if videos else "sound"
    # A stream has no context where FFmpeg has no decoder for it.
    if videos and (picture := videos[0].codec_context):
        rate = videos[0].average_rate or videos[0].guessed_rate
        subject.note(
            video_codec=picture.codec.canonical_name,
            width=picture.width or None,
            height=picture.height or None,
            frame_rate=float(rate) if rate else None,
            frames=videos[0].frames or None,
        )
    elif videos:
        subject.note(video_codec="unknown")
    if sounds and (sound := sounds[0].codec_context):
        subject.note(
            audio_codec=sound.codec.canonical_name,
            sample_rate=sound.sample_rate or None,
            channels=sound.channels or None,
        )
    elif sounds:
        subject.note(audio_codec="unknown")
