"""The worker process: reads a line that asks for a conversion or a comparison, and answers it."""

import importlib
import resource
import time
from typing import Any

from eaas.base.worker_loop import serve
from eaas.conversion.protocol import Absent, BadCopy, Failed, File, cause_of

LARGEST_COPY = 32 * 10**9


def convert(tool: str, source: File, copy: File, options: dict[str, str]) -> dict[str, Any]:
    module = importlib.import_module(f"eaas.conversion.tools.{tool}")
    version = module.version()
    start = time.perf_counter()
    notes = module.convert(source, copy, options)
    return {"seconds": time.perf_counter() - start, "tool": version, "notes": notes}


def compare(source: File, copy: File) -> dict[str, Any]:
    from eaas.conversion import comparing

    return comparing.compare(source, copy)


def _answer(request: dict[str, Any]) -> dict[str, Any]:
    source, copy = File(*request["source"]), File(*request["copy"])
    try:
        if "tool" in request:
            return convert(request["tool"], source, copy, request["options"])
        return compare(source, copy)
    except Exception as error:  # Libraries raise all kinds of things at damaged files.
        cause = cause_of(error)
        if not isinstance(error, Failed | MemoryError):
            cause = f"it is damaged, or of a kind that this tool cannot handle ({cause})"
        cause = cause.replace(source.path, "the file").replace(copy.path, "the copy")
        return {
            "failed": cause,
            "absent": isinstance(error, Absent),
            "bad_copy": isinstance(error, BadCopy),
        }


def main() -> None:
    resource.setrlimit(resource.RLIMIT_FSIZE, (LARGEST_COPY, LARGEST_COPY))
    serve(_answer)


if __name__ == "__main__":
    main()
