"""Archives and Mac files, written from the descriptions of their formats."""

import binascii
import io
import struct
import tarfile
import zipfile
import zlib

FINDER = b"APPLTiny".ljust(32, b"\0")


def application_fork():
    """A 68k program that quits at once."""
    jump_table = struct.pack(">4I", 40, 0, 8, 32) + bytes.fromhex("00003f3c0001a9f0")
    segments = [len(code).to_bytes(4) + code for code in (jump_table, b"\0\0\0\1\xa9\xf4")]
    data = b"".join(segments)
    types = struct.pack(">H4sHH", 0, b"CODE", 1, 10)
    types += struct.pack(">hhI4xhhI4x", 0, -1, 0, 1, -1, len(segments[0]))
    header = struct.pack(">4I", 256, 256 + len(data), len(data), 28 + len(types))
    table = header + struct.pack(">8xHH", 28, 28 + len(types)) + types
    return header.ljust(256, b"\0") + data + table


def apple_double(fork):
    return (
        struct.pack(">II16xH6I", 0x51607, 0x20000, 2, 9, 50, 32, 2, 82, len(fork)) + FINDER + fork
    )


def mac_binary(name, data, fork=b""):
    header = struct.pack(">x64p8s10xII33x", name.encode(), FINDER[:8], len(data), len(fork))
    parts = (header + binascii.crc_hqx(header, 0).to_bytes(2), data, fork)
    return b"".join(part + bytes(-len(part) % 128) for part in parts)


def zipped(files, method=zipfile.ZIP_DEFLATED):
    with io.BytesIO() as file:
        with zipfile.ZipFile(file, "w", method) as archive:
            for name, content in files.items():
                archive.writestr(zipfile.ZipInfo(name, (1997, 6, 1, 12, 0, 0)), content, method)
        return file.getvalue()


def tarred(files):
    """A text stands for a link to there."""
    with io.BytesIO() as file:
        with tarfile.open(fileobj=file, mode="w") as archive:
            for name, content in files.items():
                member = tarfile.TarInfo(name)
                member.mode, member.mtime = 0, 865_000_000
                if isinstance(content, str):
                    member.type, member.linkname = tarfile.SYMTYPE, content
                    archive.addfile(member)
                else:
                    member.size = len(content)
                    archive.addfile(member, io.BytesIO(content))
        return file.getvalue()


def rar(name, data, flags=0):
    """Version 2.9, stored."""

    def block(kind, flags, body):
        header = struct.pack("<BHH", kind, flags, 7 + len(body)) + body
        return struct.pack("<H", zlib.crc32(header) & 0xFFFF) + header

    fields = (len(data), len(data), 2, zlib.crc32(data), 0x22C16000, 29, 0x30, len(name), 0x20)
    file = block(0x74, 0x8000 | flags, struct.pack("<IIBIIBBHI", *fields) + name.encode())
    return b"Rar!\x1a\x07\0" + block(0x73, 0, bytes(6)) + file + data + block(0x7B, 0x4000, b"")


def _crc16(data):
    crc = 0
    for byte in data:
        crc ^= byte
        for _ in range(8):
            crc = crc >> 1 ^ (0xA001 if crc & 1 else 0)
    return crc


def stuffit(name, data, fork=b""):
    """Version 1.5, stored."""
    sizes = (len(fork), len(data)) * 2
    fields = (name.encode(), FINDER[:10], 2_950_000_000, 2_950_000_000, *sizes)
    entry = struct.pack(">2x64p10s6I2H6x", *fields, _crc16(fork), _crc16(data))
    entry += _crc16(entry).to_bytes(2) + fork + data
    return struct.pack(">4sHI4sB7x", b"SIT!", 1, 22 + len(entry), b"rLau", 1) + entry
