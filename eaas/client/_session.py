"""One running artifact."""

import contextlib
import unicodedata
from collections.abc import AsyncIterator, Mapping
from typing import Any, Self

from eaas.client._http import ClientError, Http
from eaas.client._stream import Picture, Sound, events

_KEYS_IN_A_REQUEST = 200


class Session:
    """`Client.start` makes one. As a context manager it stops at the end of the block."""

    def __init__(self, http: Http, started: Mapping[str, Any]) -> None:
        self.id: str = started["id"]
        self._http = http
        self._token: str = started["token"]
        self._stream: str = started["stream"]
        self._path = f"sessions/{self.id}"

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.stop()

    async def press(self, *keys: str) -> None:
        """Each key is a `KeyboardEvent.code`, or several joined by `+` to hold them together."""
        for start in range(0, len(keys), _KEYS_IN_A_REQUEST):
            body = {"keys": keys[start : start + _KEYS_IN_A_REQUEST]}
            await self._http.json("POST", f"{self._path}/keys", token=self._token, json=body)

    async def type(self, text: str) -> None:
        """Type in the guest's layout, with Enter for a line break: all of it, or nothing."""
        text = unicodedata.normalize("NFC", text).replace("\r\n", "\n")
        for check_only in (True, False) if len(text) > _KEYS_IN_A_REQUEST else (False,):
            for start in range(0, len(text), _KEYS_IN_A_REQUEST):
                body = {"text": text[start : start + _KEYS_IN_A_REQUEST], "check_only": check_only}
                await self._http.json("POST", f"{self._path}/text", token=self._token, json=body)

    async def screenshot(self) -> bytes:
        """The screen now, as PNG."""
        async with self._http.request("GET", f"{self._path}/screenshot", self._token) as response:
            return await response.read()

    @contextlib.asynccontextmanager
    async def watch(self) -> AsyncIterator[AsyncIterator[Picture | Sound]]:
        """Each change of the screen and each piece of sound, until the session ends."""
        # A refused handshake does not give the reason, and this does.
        await self._http.json("GET", self._path, token=self._token)
        socket = await self._http.socket(self._stream, self._token)
        async with socket, contextlib.aclosing(events(socket)) as stream:
            yield stream

    async def freeze(self) -> None:
        """Make this moment the one from which visitors start. For curators."""
        await self._http.json("POST", f"{self._path}/freeze", json={})

    async def stop(self) -> None:
        """End the session, unless it has ended already."""
        try:
            await self._http.json("DELETE", self._path, token=self._token)
        except ClientError as error:
            if error.status != 404:
                raise
