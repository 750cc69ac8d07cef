"""Argon2id hashes, made and checked off the event loop."""

import asyncio
import unicodedata
from concurrent.futures import ThreadPoolExecutor

from argon2 import PasswordHasher
from argon2.exceptions import InvalidHashError, VerificationError

from eaas.base.errors import BadInput
from eaas.base.messages import translatable
from eaas.workflows.accounts.names import name_key

SHORTEST, LONGEST = 12, 1000
_FEWEST_DIFFERENT_CHARACTERS = 5


def check_choice(password: str, name: str) -> None:
    if not SHORTEST <= len(password) <= LONGEST:
        raise BadInput(
            translatable(
                "A password is {shortest} to {longest} characters long.",
                shortest=SHORTEST,
                longest=LONGEST,
            )
        )
    if len(set(password)) < _FEWEST_DIFFERENT_CHARACTERS or name_key(password) == name_key(name):
        raise BadInput(
            translatable(
                "That password is too easy to guess. A few unrelated words make a good one."
            )
        )


class Hasher:
    def __init__(self) -> None:
        self._argon2 = PasswordHasher()
        # Each hash takes 64 MiB, and a crowd that signs in must leave memory for the emulators.
        self._threads = ThreadPoolExecutor(2, "argon2")

    async def hashed(self, password: str) -> str:
        return await asyncio.wrap_future(
            self._threads.submit(self._argon2.hash, _encoded(password))
        )

    async def matches(self, stored: str | None, password: str) -> bool:
        if stored is None:
            # The same work, so that the time taken does not tell which names exist.
            await self.hashed(password)
            return False
        checking = self._threads.submit(self._argon2.verify, stored, _encoded(password))
        try:
            return await asyncio.wrap_future(checking)
        except (VerificationError, InvalidHashError):
            return False


def _encoded(password: str) -> bytes:
    # Keyboards differ in how they compose an accented letter.
    return unicodedata.normalize("NFKC", password[: LONGEST + 1]).encode(errors="surrogatepass")
