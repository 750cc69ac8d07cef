"""The warning that every command gives when it publishes a work that cannot start."""

from collections.abc import Mapping
from pathlib import Path

from eaas.cli.common import run, tell


def warn_of_unplayable(data: Path | None, titles: Mapping[str, str]) -> None:
    """`titles` are those of the published artifacts, by their ids."""
    from eaas.workflows.review.playability import obstacles

    if titles:
        for id, obstacle in run(data, lambda i: obstacles(i, titles)).items():
            tell(f"“{titles[id]}” is published, but cannot start. {obstacle.reason}")
