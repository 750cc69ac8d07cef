"""Software that no distribution packages, fetched from its makers at a pinned checksum."""

import hashlib
import http.client
import os
import shutil
import sys
import tarfile
import tempfile
import urllib.request
from pathlib import Path, PurePosixPath
from typing import Annotated

import platformdirs
from pydantic import Field

from eaas.base.errors import BadInput, Unavailable
from eaas.base.models import Model

_LARGEST_BYTES = 500 * 2**20
_PATIENCE_SECONDS = 60


def _places() -> list[Path]:
    """Beside eaas itself, which all users of an installation see, or else the user's own."""
    if chosen := os.environ.get("EAAS_DOWNLOADS"):
        return [Path(chosen).expanduser().absolute()]
    return [Path(sys.prefix, "share/eaas"), platformdirs.user_data_path("eaas-downloads")]


def _can_write(folder: Path) -> bool:
    return os.access(next(each for each in (folder, *folder.parents) if each.exists()), os.W_OK)


class Download(Model):
    """A tar archive that holds one folder."""

    name: Annotated[str, Field(pattern=r"^[a-z][a-z0-9-]*$")]
    version: Annotated[str, Field(pattern=r"^\w[\w.-]*$")]
    url: Annotated[str, Field(pattern=r"^https?://")]
    sha256: Annotated[str, Field(pattern=r"^[0-9a-f]{64}$")]

    @property
    def remedy(self) -> str:
        return f"run `eaas install {self.name}`"

    @property
    def _folder_name(self) -> str:
        return f"{self.name}-{self.version}-{self.sha256[:12]}"

    def find(self) -> Path | None:
        folders = (place / self._folder_name for place in _places())
        return next((folder for folder in folders if os.access(folder, os.X_OK)), None)

    def require(self) -> Path:
        if folder := self.find():
            return folder
        raise Unavailable(f"{self.name} {self.version} is not installed: {self.remedy}")

    def install(self, archive: Path | None = None) -> Path:
        """Blocks. From its address, unless a copy of the archive is given."""
        if archive:
            self._check(archive, str(archive))
        if found := self.find():
            return found
        places = _places()
        place = next(filter(_can_write, places), places[-1])
        place.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".partial-", dir=place) as name:
            if archive is None:
                self._fetch(archive := Path(name, "archive"))
                self._check(archive, self.url)
            _unpack(archive, unpacked := Path(name, "unpacked"))
            # The sandbox's user may be another than the one who installs.
            for path in (unpacked, *unpacked.rglob("*")):
                path.chmod(0o755 if path.is_dir() else 0o644)
            if not self.find():
                unpacked.rename(place / self._folder_name)
        return self.require()

    def _fetch(self, target: Path) -> None:
        try:
            with (
                urllib.request.urlopen(self.url, timeout=_PATIENCE_SECONDS) as answer,
                target.open("wb") as file,
            ):
                while file.tell() < _LARGEST_BYTES and (piece := answer.read(2**20)):
                    file.write(piece)
        except (OSError, http.client.HTTPException) as error:
            raise Unavailable(
                f"{self.url} could not be fetched ({error}). Fetch it on another machine, and "
                f"run `eaas install {self.name} --from FILE`."
            ) from error

    def _check(self, archive: Path, source: str) -> None:
        with archive.open("rb") as file:
            found = hashlib.file_digest(file, "sha256").hexdigest()
        if found != self.sha256:
            raise BadInput(
                f"{source} is not {self.name} {self.version}: its SHA-256 is {found}, "
                f"and should be {self.sha256}. Nothing was installed."
            )


def _unpack(archive: Path, folder: Path) -> None:
    """Plain files only, without the archive's top folder."""
    folder.mkdir()
    with tarfile.open(archive) as opened:
        for member in opened:
            parts = PurePosixPath(member.name).parts[1:]
            if not (member.isfile() and parts) or ".." in parts:
                continue
            target = folder.joinpath(*parts)
            target.parent.mkdir(parents=True, exist_ok=True)
            if source := opened.extractfile(member):
                with target.open("wb") as file:
                    shutil.copyfileobj(source, file)
