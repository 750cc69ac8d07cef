"""Prints, as JSON, the films and sounds on a work's media. The system's Python runs it, sandboxed.

Its arguments are the folder of media, and perhaps a medium's number and the path, in hexadecimal,
of the file to begin with.
"""

import json
import mmap
import os
import re
import struct
import sys
import zlib
from collections.abc import Iterator
from pathlib import Path

Item = dict[str, object]

# Left to guess, FFmpeg would also take playlists, and open whatever they name.
_DEMUXERS = {
    "wav": rb"RIFF....WAVE",
    "avi": rb"RIFF....AVI ",
    "mpeg": rb"RIFF....CDXA|\0\0\x01\xba",
    "mpegvideo": rb"\0\0\x01\xb3",
    "aiff": rb"FORM....AIF[FC]",
    "mov": rb"....(ftyp(?!hei|avif|mif1)|moov|mdat|wide|pnot)|\0...(free|skip)",
    "flic": rb"....[\x11\x12]\xaf......[\x00\x08]\x00",
    "mp3": rb"ID3[\x02-\x04]",
    "au": rb"\.snd\0",
    "voc": rb"Creative Voice File",
    "asf": rb"\x30\x26\xb2\x75\x8e\x66",
    "rm": rb"\.RMF\0|\.ra\xfd",
    "smk": rb"SMK[24]",
    "bink": rb"BIK[b-k]",
    "flv": rb"FLV\x01",
    "ogg": rb"OggS\0",
    "flac": rb"fLaC",
}
_LARGEST_HEADER = 2**24
_MOST_VIEWS = 200


def demuxer_of(path: Path) -> str | None:
    with path.open("rb") as file:
        head = file.read(4096)
    if path.suffix.lower() in (".mp3", ".mp2") and re.match(rb"\0*\xff[\xe2-\xff]", head):
        return "mp3"
    return next((name for name, sign in _DEMUXERS.items() if re.match(sign, head, re.DOTALL)), None)


def atoms(data: bytes | mmap.mmap, kind: bytes) -> Iterator[bytes]:
    at = 0
    while at + 8 <= len(data):
        size, found = struct.unpack_from(">I4s", data, at)
        if found == kind:
            yield data[at + 8 : at + min(size, _LARGEST_HEADER)]
        if size < 8:
            return
        at += size


def atom(data: bytes | mmap.mmap, path: str) -> bytes:
    """The content of the first one at this path; empty if there is none."""
    first, _, rest = path.partition("/")
    found = next(atoms(data, first.encode()), b"")
    return atom(found, rest) if rest else found


def samples(track: bytes, data: mmap.mmap) -> Iterator[bytes]:
    table = atom(track, "mdia/minf/stbl")
    sizes = atom(table, "stsz")
    common, count = struct.unpack_from(">II", sizes, 4)
    runs = {first: each for first, each, _ in struct.iter_unpack(">III", atom(table, "stsc")[8:])}
    number = in_chunk = 0
    for chunk, (at,) in enumerate(struct.iter_unpack(">I", atom(table, "stco")[8:]), 1):
        in_chunk = runs.get(chunk, in_chunk)
        for _ in range(min(in_chunk, min(count, _MOST_VIEWS) - number)):
            size = common or struct.unpack_from(">I", sizes, 12 + 4 * number)[0]
            yield data[at : at + min(size, 4096)]
            at, number = at + size, number + 1


def panoramas(header: bytes, data: mmap.mmap) -> Iterator[Item]:
    """Each node of a QuickTime VR panorama: where its tiles are, and how they fit together."""
    tracks = list(atoms(header, b"trak"))
    handlers = [atom(track, "mdia/hdlr")[8:12] for track in tracks]
    videos = [atom(t, "tkhd")[12:16] for t, h in zip(tracks, handlers, strict=True) if h == b"vide"]
    used: dict[bytes, int] = {}
    for track, handler in zip(tracks, handlers, strict=True):
        for sample in samples(track, data) if handler in (b"pano", b"STpn") else ():
            read = _node_of_version_2 if handler == b"pano" else _node_of_version_1
            pictures, tiles, node = read(track, sample)
            first = used.get(pictures, 0)
            used[pictures] = first + tiles
            yield node | {"track": videos.index(pictures) + 1, "first": first}


def _node_of_version_1(track: bytes, _: bytes) -> tuple[bytes, int, Item]:
    description = atom(track, "mdia/minf/stbl/stsd")[8:]
    left, right, width, height, columns, rows = struct.unpack_from(">2i16x2I6x2H", description, 92)
    node = {"width": width, "height": height, "columns": columns, "rows": rows, "layout": "turned"}
    return description[20:24], columns * rows, node | {"degrees": abs(right - left) / 65536}


def _node_of_version_2(track: bytes, sample: bytes) -> tuple[bytes, int, Item]:
    fields = struct.unpack_from(">4xI4x2f16xf4xf2I2H12xI4s", sample, sample.index(b"pdat") + 16)
    reference, least, most, pan, field_of_view, width, height, columns, rows, flags, kind = fields
    is_level = kind == b"hcyl" or (flags & 1 and kind != b"vcyl")
    node = {
        "width": width,
        "height": height,
        "columns": columns,
        "rows": rows,
        "layout": "cube" if kind == b"cube" else "level" if is_level else "turned",
        "degrees": round(abs(most - least)),
        "pan": round(pan - least),
        "field_of_view": round(field_of_view),
    }
    pictures = atom(track, "tref/imgt")[4 * reference - 4 : 4 * reference]
    return pictures, 6 if kind == b"cube" else columns * rows, node


def movie_items(path: Path, item: Item) -> list[Item]:
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as data:
        header = atom(data, "moov")
        try:
            if packed := atom(header, "cmov/cmvd"):
                header = zlib.decompressobj().decompress(packed[4:], _LARGEST_HEADER)[8:]
            views = list(panoramas(header, data))
        except (struct.error, zlib.error, ValueError, OverflowError):
            # mpv shows what it can of it, or says that it cannot.
            return [item]
    if not views:
        return [item | {"loop": bool(atom(header, "udta/LOOP"))}]
    return [
        item | {"panorama": view, "title": f"{item['title']}{f', view {n}' if views[1:] else ''}"}
        for n, view in enumerate(views, 1)
    ]


def flic_seconds(path: Path) -> float:
    """FFmpeg does not work it out. An FLI counts in seventieths of a second."""
    with path.open("rb") as file:
        kind, frames, delay = struct.unpack("<4xHH8xI", file.read(20).ljust(20, b"\0"))
    return float(frames * (delay or 5) / (70 if kind == 0xAF11 else 1000))


def in_reading_order(path: Path) -> list[object]:
    """Film 2 comes before Film 10, and a name before the same with an extension added."""
    parts = re.split(r"([0-9]+)", str(path).casefold())
    return [int(part) if place % 2 else part for place, part in enumerate(parts)]


def files_of(root: Path, start: str | None) -> Iterator[Item]:
    paths = [Path(folder, name) for folder, _, names in os.walk(root) for name in names]
    # Windows' names for a file are further links to it, and are not listed.
    linked: dict[int, list[Path]] = {}
    for path in sorted(paths, key=in_reading_order):
        if path.suffix not in (".rsrc", ".flat") and not path.name.startswith("._"):
            linked.setdefault(path.stat().st_ino, []).append(path)
    for names in linked.values():
        path = min(names, key=lambda name: str(name).count("~"))
        title = str(path.relative_to(root))
        if (flattened := path.with_name(f"{path.name}.flat")).is_file():
            path = flattened
        if demuxer := demuxer_of(path):
            item = {"title": title, "path": str(path), "demuxer": demuxer}
            first: Item = {**item, "start": title.casefold() == start}
            if demuxer == "flic":
                first["duration"] = flic_seconds(path)
            yield from movie_items(path, first) if demuxer == "mov" else [first]


def tracks_of(medium: Path) -> Iterator[Item]:
    for path in sorted(medium.glob("*.flac"), key=in_reading_order):
        name = path.with_suffix(".txt").read_text("utf-8")
        title = f"Track {path.stem}: {name}" if name else f"Track {path.stem}"
        yield {"title": title, "path": str(path), "demuxer": "flac"}


def main(folder: str, first_medium: str = "", hex_path: str = "") -> None:
    media, items = sorted(Path(folder).iterdir(), key=in_reading_order), []
    for number, medium in enumerate(media, 1):
        start = bytes.fromhex(hex_path).decode().casefold() if medium.name == first_medium else None
        for item in (*tracks_of(medium), *files_of(medium / "files", start)):
            items.append(item | {"title": f"Disc {number}: {item['title']}"} if media[1:] else item)
    if not items:
        sys.exit("eaas: nothing to play")
    # mpv's reader of JSON is older than escapes for surrogate pairs.
    sys.stdout.buffer.write(json.dumps(items, ensure_ascii=False).encode(errors="replace"))


if __name__ == "__main__":
    main(*sys.argv[1:])
