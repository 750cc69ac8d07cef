"""DOS and Windows programs."""

import contextlib
import re
from collections.abc import Iterator
from datetime import UTC, datetime

from eaas.media.characterise.formats.pronom import is_text
from eaas.media.characterise.formats.subject import Malformed, Source, Subject

_LIBRARY_EXTENSIONS = {"386", "cpl", "dll", "drv", "fon", "ocx", "ovl", "ovr", "sys", "vxd"}
_PROCESSORS = {0x14C: "x86", 0x166: "mips", 0x184: "alpha", 0x1F0: "powerpc", 0x8664: "x86_64"}
_SUBSYSTEMS = {1: "native", 2: "gui", 3: "console"}
_EXTENDERS = (b"DOS/4G", b"dos4gw", b"DOS4GW", b"PMODE/W", b"DOS/32A", b"CauseWay")
_LARGEST_COM = 65280
_MOST_IMPORTS = 200
_VISUAL_BASIC = re.compile(r"vbrun[123]00|vb400(16|32)|msvbvm[56]0")
_UNPACKERS = re.compile(rb"PKSFX|WinZip\S* Self-Extractor|LH(A|arc)'s SFX|aRJsfX|RSFX|RAR SFX")
_UNPACKER_BYTES = 2**16
_DELPHI_LINK_TIME = 0x2A425E19
"""Borland's linker wrote this day of 1992 into every program."""


def read(subject: Subject) -> bool:
    data = subject.data
    if data.head[:2] in (b"MZ", b"ZM") and data.size >= 28 and not is_text(data.head):
        return _read_executable(subject)
    if subject.extension == "bat" and is_text(data.head.rstrip(b"\0")):
        _found(subject, "bat", "dos")
        return True
    # A COM file has no header. What is text or of a known format is named after a web site.
    unknown = not is_text(data.head) and "category" not in subject.facts
    if subject.extension == "com" and 0 < data.size <= _LARGEST_COM and unknown:
        _found(subject, "com", "dos")
        return True
    return False


def _found(subject: Subject, kind: str, platform: str | None, *, library: bool = False) -> None:
    library = library or subject.extension in _LIBRARY_EXTENSIONS
    subject.facts.update(category="program", runs_on=[platform] if platform and not library else [])
    subject.note(executable_format=kind, library=library)


def _read_executable(subject: Subject) -> bool:
    data = subject.data
    header = data.number("<I", 0x3C) if data.size >= 0x40 else 0
    signature = data.read(header, 4)
    if signature == b"PE\0\0":
        _read_pe(subject, header)
    elif signature.startswith(b"NE"):
        _read_ne(subject, header)
    elif signature in (b"LE\0\0", b"LX\0\0"):
        system, flags = data.unpack("<H4xI", header + 10)
        # DOS extenders borrowed LE from OS/2; LX is OS/2's own unless the stub names one.
        extended = signature.startswith(b"LE") or any(name in data.head for name in _EXTENDERS)
        driver = system == 4 or bool(flags & 0x38000)
        _found(subject, signature[:2].decode().lower(), "dos" if extended else None, library=driver)
    elif any(words in data.head[:0x300] for words in (b"in DOS mode", b"run under Win32")):
        subject.facts["category"] = "program"
        raise Malformed("its Windows header is missing")
    elif subject.extension in ("exe", "com") or data.number("<H", 2) <= 512:
        _found(subject, "mz", "dos", library=subject.extension not in ("exe", "com", ""))
    else:
        return False
    if subject.facts["runs_on"] and _UNPACKERS.search(data.read(0, _UNPACKER_BYTES)):
        subject.note(self_extracting=True)
    return True


def _read_ne(subject: Subject, header: int) -> None:
    flags, system, minor, major = subject.data.unpack("<12xH40xB7xBB", header)
    platform = {1: None, 3: "dos"}.get(system, "win16")
    _found(subject, "ne", platform, library=bool(flags & 0x8000))
    if platform == "win16" and major:
        subject.note(windows_version=_windows_version(major, minor))
    _note_runtime(subject, _ne_imports(subject.data, header))


def _read_pe(subject: Subject, header: int) -> None:
    machine, linked, flags = subject.data.unpack("<4xH2xI10xH", header)
    major, minor, subsystem = subject.data.unpack("<48xHH16xH", header + 24)
    library = bool(flags & 0x2000) or subsystem == 1
    _found(subject, "pe", "win32" if machine == 0x14C else None, library=library)
    subject.note(
        processors=[_PROCESSORS.get(machine, "other")],
        subsystem=_SUBSYSTEMS.get(subsystem),
        windows_version=_windows_version(major, minor) if major else None,
    )
    moment = datetime.fromtimestamp(linked, UTC)
    if linked != _DELPHI_LINK_TIME and 1992 <= moment.year <= datetime.now(UTC).year:
        subject.note(link_date=moment.date().isoformat())
    _note_runtime(subject, _pe_imports(subject.data, header))


def _note_runtime(subject: Subject, imports: Iterator[bytes]) -> None:
    """A packed program's tables may lead anywhere, and that is no damage."""
    with contextlib.suppress(Malformed):
        for imported in imports if subject.facts["runs_on"] else ():
            name = imported.decode("latin-1").lower().removesuffix(".dll")
            if _VISUAL_BASIC.fullmatch(name):
                subject.note(runtime_library=f"{name}.dll")


def _ne_imports(data: Source, header: int) -> Iterator[bytes]:
    count, modules, names = data.unpack("<30xH8xHH", header)
    for index in range(min(count, _MOST_IMPORTS)):
        at = header + names + data.number("<H", header + modules + 2 * index)
        yield data.read(at + 1, data.number("B", at))


def _pe_imports(data: Source, header: int) -> Iterator[bytes]:
    count, optional = data.unpack("<6xH12xH", header)
    table = header + 24 + optional
    sections = [data.unpack("<12xIII", table + 40 * n) for n in range(min(count, 96))]

    def place(address: int) -> int:
        for start, size, offset in sections:
            if start <= address < start + size:
                return int(offset + address - start)
        raise Malformed("an address is in no section")

    imports = place(data.number("<I", header + 128))
    for index in range(_MOST_IMPORTS):
        if not (name := data.number("<I", imports + 20 * index + 12)):
            return
        yield data.read(place(name), 64).partition(b"\0")[0]


def _windows_version(major: int, minor: int) -> str:
    """Windows 3.1 is stored as 3 and 10."""
    return f"{major}.{minor // 10 if minor % 10 == 0 else minor}"
