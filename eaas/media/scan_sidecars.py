"""Telling the records that a scan writes beside files, which are never part of a work."""

import os
from pathlib import Path

SUFFIX = ".eaas.json"
FORMAT = "eaas-sidecar"
UNFINISHED = ".eaas-unfinished"


def is_scan_sidecar(path: str | Path, directory: int | None = None) -> bool:
    """Whether a regular file is one, finished or not. The path may be in an open directory."""
    name = str(path).rpartition("/")[2]
    if not name.endswith(SUFFIX):
        return name.endswith(UNFINISHED) and name.startswith(".")
    try:
        descriptor = os.open(path, os.O_RDONLY | os.O_NONBLOCK, dir_fd=directory)
        try:
            return f'"{FORMAT}"'.encode() in os.read(descriptor, 100)
        finally:
            os.close(descriptor)
    except OSError:
        return False
