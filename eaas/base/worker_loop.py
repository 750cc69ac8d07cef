"""Inside a `SandboxedWorker`. It stands apart so that the process starts without pydantic."""

import json
import os
import sys
from collections.abc import Callable, Mapping
from typing import Any


def serve(answer: Callable[[Any], Mapping[str, Any]]) -> None:
    """Read lines that each hold a list of requests, and write a line for every answer."""
    answers = os.fdopen(os.dup(1), "w", buffering=1)
    # What a library prints must not be taken for an answer.
    nowhere = os.open(os.devnull, os.O_WRONLY)
    os.dup2(nowhere, 1)
    os.dup2(nowhere, 2)
    answers.write("ready\n")
    for line in sys.stdin:
        for request in json.loads(line):
            answers.write(json.dumps(answer(request)) + "\n")
