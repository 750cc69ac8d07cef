"""The identity providers of a site, with federations' metadata kept fresh."""

import asyncio
import contextlib
import importlib.util
import logging
import shutil
import unicodedata
from collections.abc import AsyncIterator
from dataclasses import dataclass

from eaas.base.dates import now
from eaas.base.errors import BadInput, NotFound, Unavailable
from eaas.base.messages import translatable
from eaas.base.sign_on_settings import OpenIdProvider, SamlSource
from eaas.workflows.accounts.sign_on.saml.metadata import SamlProvider, load_metadata
from eaas.workflows.app.installation import Installation

log = logging.getLogger(__name__)

REFRESH_SECONDS = 4 * 3600.0
RETRY_SECONDS = 60.0
_FIRST_LOAD_SECONDS = 20


@dataclass(frozen=True)
class Choice:
    key: str
    name: str
    institution: str
    words: str
    """What a search looks through."""


def openid_key(id: str) -> str:
    return f"openid {id}"


class Providers:
    def __init__(self, installation: Installation) -> None:
        self._folder = installation.folder
        self._settings = installation.settings.sign_on
        self._openid = {openid_key(entry.id): entry for entry in self._settings.openid}
        self._saml: dict[str, dict[str, SamlProvider]] = {s.id: {} for s in self._settings.saml}
        self._tried = {source.id: asyncio.Event() for source in self._settings.saml}
        self._choices = self._all_choices()

    @classmethod
    @contextlib.asynccontextmanager
    async def open(cls, installation: Installation) -> AsyncIterator["Providers"]:
        _check_requirements(installation)
        providers = cls(installation)
        sources = installation.settings.sign_on.saml
        tasks = [asyncio.create_task(providers._keep_fresh(source)) for source in sources]
        try:
            yield providers
        finally:
            for task in tasks:
                task.cancel()
            await asyncio.gather(*tasks, return_exceptions=True)

    async def search(self, text: str) -> list[Choice]:
        await self._first_load()
        words = _plain(text[:200]).split()
        return [c for c in self._choices if all(word in c.words for word in words)]

    @property
    def is_incomplete(self) -> bool:
        return not all(self._saml.values())

    async def find(self, key: str) -> OpenIdProvider | SamlProvider:
        if key in self._openid:
            return self._openid[key]
        await self._first_load()
        for providers in self._saml.values():
            if provider := providers.get(key):
                if provider.valid_until and provider.valid_until < now():
                    raise Unavailable(
                        translatable(
                            "What this site knows of {name} has expired.", name=provider.name
                        )
                    )
                return provider
        raise NotFound(translatable("This site does not know that institution."))

    async def _first_load(self) -> None:
        with contextlib.suppress(TimeoutError):
            async with asyncio.timeout(_FIRST_LOAD_SECONDS):
                for tried in self._tried.values():
                    await tried.wait()

    async def _keep_fresh(self, source: SamlSource) -> None:
        """After a failure, the last good metadata serves until it expires."""
        while True:
            pause = RETRY_SECONDS
            try:
                self._saml[source.id] = await load_metadata(source, self._folder)
                self._choices = await asyncio.to_thread(self._all_choices)
                pause = REFRESH_SECONDS
            except Exception as error:  # Whatever a federation publishes, we must look again.
                log.error("The SAML metadata “%s” cannot be used: %s", source.id, error)
            self._tried[source.id].set()
            await asyncio.sleep(pause)

    def _all_choices(self) -> list[Choice]:
        choices = [
            Choice(key, entry.name, entry.institution, _plain(f"{entry.name} {entry.institution}"))
            for key, entry in self._openid.items()
        ]
        # A provider in two federations is offered by the first.
        saml = {p.entity_id: p for found in reversed(self._saml.values()) for p in found.values()}
        choices += [
            Choice(p.key, p.name, p.institution, _plain(" ".join([*p.names, *p.scopes])))
            for p in saml.values()
        ]
        return sorted(choices, key=lambda choice: _plain(choice.name))


def _plain(text: str) -> str:
    letters = unicodedata.normalize("NFKD", text.casefold())
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def _check_requirements(installation: Installation) -> None:
    settings = installation.settings
    if settings.sign_on.is_offered and not settings.public_url:
        raise BadInput("`sign_on` needs `public_url`, since providers send people back there.")
    if settings.sign_on.saml and importlib.util.find_spec("saml2") is None:
        raise Unavailable("SAML needs an extra: install `eaas[saml]`.")
    if settings.sign_on.saml and shutil.which("xmlsec1") is None:
        raise Unavailable("SAML needs the program xmlsec1: install the package of that name.")
