"""One site, as one account or as an anonymous visitor."""

import os
from collections.abc import AsyncIterator
from pathlib import Path
from typing import Any, Literal, Self

from eaas.client._artifact import Artifact
from eaas.client._http import Http, segment
from eaas.client._session import Session
from eaas.client._transfer import Progress, download, ingest, upload

ExportFormat = Literal["json", "xml", "premis", "mets", "rdf", "dfxml", "bag"]


class Client:
    def __init__(self, url: str, token: str | None = None) -> None:
        self._http = Http(url, token)

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.close()

    async def close(self) -> None:
        await self._http.close()

    async def ingest(
        self,
        *paths: str | os.PathLike[str],
        grouping: Literal["auto", "one", "collection"] = "auto",
        progress: Progress | None = None,
    ) -> list[Artifact]:
        """Upload files or folders and make artifacts of them. Called again, it resumes."""
        id = await upload(self._http, [Path(path) for path in paths], progress)
        return [await self.artifact(made) for made in await ingest(self._http, id, grouping)]

    async def artifacts(self) -> AsyncIterator[Artifact]:
        """All that the caller may see, in order of title."""
        path = "artifacts"
        while path:
            page = await self._http.json("GET", path)
            for record in page["items"]:
                yield Artifact._of(record)
            path = page["next"]

    async def artifact(self, id: str) -> Artifact:
        return Artifact._of(await self._http.json("GET", f"artifacts/{segment(id)}"))

    async def describe(self, id: str, /, **fields: Any) -> Artifact:
        """Change the given fields, such as `title`, `year` or `environment`."""
        return Artifact._of(await self._http.json("PATCH", f"artifacts/{segment(id)}", json=fields))

    async def publish(self, id: str) -> Artifact:
        return Artifact._of(await self._http.json("POST", f"artifacts/{segment(id)}/publish"))

    async def start(self, id: str, *, boot: bool = False) -> Session:
        """From the artifact's frozen state if it has one, unless `boot` is set."""
        started = await self._http.json("POST", "sessions", json={"artifact": id, "boot": boot})
        return Session(self._http, started)

    async def export(
        self, id: str, path: str | os.PathLike[str], *, format: ExportFormat = "json"
    ) -> None:
        """Write a file, which replaces one that is there only once it is whole."""
        route = f"artifacts/{segment(id)}/export"
        async with self._http.request("GET", route, params={"format": format}) as response:
            await download(response, Path(path))
