"""Checksums in the algorithms that others chose, and the report of those that fail."""

import hashlib
import re
import zlib
from collections.abc import Iterable, Sequence
from pathlib import Path

from eaas.base.progress import Progress
from eaas.base.text import file_name

BY_LENGTH = {32: "md5", 40: "sha1", 56: "sha224", 64: "sha256", 96: "sha384", 128: "sha512"}
"""What a digest of so many hexadecimal digits most likely is."""
SUMS = {"crc32": zlib.crc32, "adler32": zlib.adler32}

_DIGESTS = {
    **{
        name.replace("_", ""): name for name in hashlib.algorithms_guaranteed if "shake" not in name
    },
    "blake2b512": "blake2b",
    "blake2s256": "blake2s",
}


def digest_named(name: str) -> str | None:
    """hashlib's name for an algorithm, however it is spelled."""
    return _DIGESTS.get(re.sub(r"[\W_]", "", name.lower()))


def checksums(path: Path, algorithms: Iterable[str], progress: Progress) -> dict[str, str]:
    """In one pass. Blocks."""
    wanted = set(algorithms)
    digests = {a: hashlib.new(a, usedforsecurity=False) for a in wanted - SUMS.keys()}
    sums = {a: SUMS[a](b"") for a in wanted & SUMS.keys()}
    advance = progress(f"Checking {file_name(path)}", path.stat().st_size)
    with path.open("rb") as file:
        while chunk := file.read(1 << 20):
            for digest in digests.values():
                digest.update(chunk)
            sums = {a: SUMS[a](chunk, so_far) for a, so_far in sums.items()}
            advance(len(chunk))
    return {a: d.hexdigest() for a, d in digests.items()} | {a: f"{n:08x}" for a, n in sums.items()}


def first_of(faults: Sequence[str], shown: int = 10) -> str:
    more = f"; and {len(faults) - shown:,} more" if len(faults) > shown else ""
    return "; ".join(faults[:shown]) + more
