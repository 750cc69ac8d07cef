"""Killing an operation at each of its steps, in a process of its own.

A step is the moment before or after a commit, and the moment before a file or folder in the data
folder is renamed or removed.
"""

import asyncio
import importlib
import itertools
import json
import os
import shutil
import signal
import subprocess
import sys
import traceback
from pathlib import Path

from sqlalchemy import event
from sqlalchemy.orm import Session

from eaas.catalog.tables import whole_schema
from eaas.workflows.app.installation import open_installation

MOST_STEPS = 150


def killed_at_each_step(folder, scratch, operation, *arguments):
    """Copies of the data folder: one for each kill, and last one in which nothing was killed.

    `operation` is a module's `async def operation(installation, *arguments)`, and the arguments
    are JSON. The folder has a SQLite catalogue, to which nothing writes meanwhile.
    """
    scratch.mkdir(exist_ok=True)
    plan = [str(folder), str(scratch), operation.__module__, operation.__name__, arguments]
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))}
    command = [sys.executable, "-m", __name__, json.dumps(plan)]
    subprocess.run(command, env=environment, check=True, timeout=600)
    return sorted(scratch.iterdir())


async def _run(folder, operation, arguments, fatal):
    steps = itertools.count()

    def step(*_):
        if next(steps) == fatal:
            os.kill(os.getpid(), signal.SIGKILL)

    def audit(name, details):
        changes = name in ("os.rename", "os.remove", "shutil.rmtree")
        if changes and str(details[0]).startswith(str(folder)):
            step()

    async with open_installation(folder) as installation:
        event.listen(Session, "before_commit", step)
        event.listen(Session, "after_commit", step)
        sys.addaudithook(audit)
        await operation(installation, *arguments)


def _main(folder, scratch, module, name, arguments):
    """One process imports everything, and forks one child at a time."""
    operation = getattr(importlib.import_module(module), name)
    whole_schema()
    for fatal in range(MOST_STEPS):
        copy = Path(scratch, f"{fatal:03}")
        shutil.copytree(folder, copy, symlinks=True, ignore=shutil.ignore_patterns("*-shm"))
        if (child := os.fork()) == 0:
            try:
                asyncio.run(_run(copy, operation, arguments, fatal))
            except BaseException:
                traceback.print_exc()
                os._exit(1)
            os._exit(0)
        if (code := os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])) != -signal.SIGKILL:
            sys.exit(code)
    sys.exit(f"{name} has more than {MOST_STEPS} steps")


if __name__ == "__main__":
    _main(*json.loads(sys.argv[1]))
