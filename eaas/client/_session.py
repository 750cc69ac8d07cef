"""One running artifact, and text as the keys of its US keyboard."""

import contextlib
import string
from collections.abc import AsyncIterator, Mapping
from typing import Any, Self

from eaas.client._http import ClientError, Http
from eaas.client._stream import Picture, Sound, events

_KEYS_IN_A_REQUEST = 200

_CODES = [
    *(f"Key{letter}" for letter in string.ascii_uppercase),
    *(f"Digit{digit}" for digit in string.digits),
    *("Backquote", "Minus", "Equal", "BracketLeft", "BracketRight", "Backslash"),
    *("Semicolon", "Quote", "Comma", "Period", "Slash"),
]
_PLAIN = string.ascii_lowercase + string.digits + "`-=[]\\;',./"
_SHIFTED = string.ascii_uppercase + ')!@#$%^&*(~_+{}|:"<>?'
_STROKES = (
    {" ": "Space", "\n": "Enter", "\t": "Tab"}
    | dict(zip(_PLAIN, _CODES, strict=True))
    | {shifted: f"ShiftLeft+{code}" for shifted, code in zip(_SHIFTED, _CODES, strict=True)}
)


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
        """Type as on a US keyboard, with Enter for a line break."""
        await self.press(*strokes(text))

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


def strokes(text: str) -> list[str]:
    try:
        return [_STROKES[character] for character in text.replace("\r\n", "\n")]
    except KeyError as error:
        raise ClientError(f"A US keyboard has no key for {error}. Nothing was typed.") from None
