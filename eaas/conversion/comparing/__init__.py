"""The object evaluator, which runs only in the worker: significant properties, before and after.

Each module has `check(file)`, which raises unless the file opens, and `compare(source, copy)`.
"""

import importlib
from typing import Any

import pygfried

from eaas.conversion.protocol import BadCopy, File, cause_of


def compare(source: File, copy: File) -> dict[str, Any]:
    try:
        puid = pygfried.identify(copy.path)
    except Exception as error:
        raise BadCopy("it wrote no copy") from error
    unmeasured = {"puid": puid, "notes": ["There is no evaluator for this pair of formats."]}
    if not _readable(copy):
        return unmeasured
    evaluator = importlib.import_module(f"{__name__}.{copy.kind}")
    try:
        evaluator.check(copy)
    except MemoryError:
        raise
    except Exception as error:
        raise BadCopy(f"what it wrote cannot be opened: {cause_of(error)}") from error
    if source.kind != copy.kind or not _readable(source):
        return unmeasured
    return {"puid": puid, "properties": evaluator.compare(source, copy)}


def _readable(file: File) -> bool:
    return file.kind == "text" or (file.kind != "other" and bool(file.reader))
