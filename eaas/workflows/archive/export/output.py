"""Output that is whole or absent. Everything here blocks."""

import contextlib
import os
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from eaas.base.errors import BadInput, Conflict
from eaas.base.progress import Advance
from eaas.base.text import file_name
from eaas.catalog.store import sync
from eaas.metadata.bag.writing import BagFile, write_folder, zip_chunks
from eaas.metadata.inventory import safe_name


def save_file(chunks: Iterable[bytes], target: Path) -> None:
    if target.is_dir():
        raise BadInput(f"{target}: a folder; give a file's name")
    # A pipe or a device, such as /dev/stdout, must not be replaced.
    in_place = target.exists() and not target.is_file()
    destination = contextlib.nullcontext(target) if in_place else _becoming(target)
    with destination as path, path.open("wb") as output:
        output.writelines(chunks)


def save_bag(files: Sequence[BagFile], target: Path, advance: Advance) -> None:
    if target.suffix.lower() == ".zip":
        name = safe_name(file_name(target)[: -len(".zip")])
        save_file(zip_chunks(files, name, advance), target)
        return
    if target.exists() and (not target.is_dir() or any(target.iterdir())):
        raise Conflict(f"{target}: is there already; give a new folder, or a name ending in .zip")
    with _becoming(target) as folder:
        write_folder(files, folder, advance)


@contextlib.contextmanager
def _becoming(target: Path) -> Iterator[Path]:
    real = Path(os.path.realpath(target))
    try:
        with tempfile.TemporaryDirectory(prefix=".eaas-", dir=real.parent) as folder:
            partial = Path(folder, "partial")
            yield partial
            for written in (partial, *partial.rglob("*")):
                sync(written)
            partial.replace(real)
    except OSError as error:
        raise BadInput(f"{target}: cannot be written: {error.strerror}") from error
