"""A request, with who made it."""

import ipaddress
import secrets
from dataclasses import dataclass, replace

from aiohttp import web

from eaas.base.errors import Forbidden, NotFound, NotSignedIn, Unavailable
from eaas.base.messages import translatable
from eaas.sessions.controller import Controller
from eaas.sessions.session import Session
from eaas.workflows.accounts import User, identify
from eaas.workflows.accounts.access import Audience
from eaas.workflows.accounts.audit import Actor
from eaas.workflows.app.installation import Installation
from eaas.workflows.app.jobs.runner import JobRunner

INSTALLATION = web.AppKey("installation", Installation)
CONTROLLER = web.AppKey("controller", Controller)
JOBS = web.AppKey("jobs", JobRunner)
PEER = web.RequestKey("peer", str)
"""Who sent a request that another gateway has passed on."""
COOKIE = "eaas_account"
TOKEN_PROTOCOL = "eaas.token."
"""Browsers cannot set a WebSocket's headers, and a token in a URL ends up in logs."""


@dataclass(frozen=True)
class RequestContext:
    request: web.Request
    installation: Installation
    controller: Controller
    user: User | None
    token: str | None

    @classmethod
    async def of(cls, request: web.Request) -> "RequestContext":
        if CONTEXT in request:
            return request[CONTEXT]
        installation = request.app[INSTALLATION]
        token = token_of(request)
        nobody = cls(request, installation, request.app[CONTROLLER], None, token)
        try:
            user = await identify(installation, token, "token") if token else None
            if user is None and (cookie := request.cookies.get(COOKIE)):
                user = await identify(installation, cookie, "browser")
        except Unavailable:
            # A running session needs no database.
            if not any(map(nobody._is_token_of, nobody.controller.sessions)):
                raise
            user = None
        request[CONTEXT] = replace(nobody, user=user)
        return request[CONTEXT]

    @property
    def jobs(self) -> JobRunner:
        return self.request.app[JOBS]

    @property
    def is_curator(self) -> bool:
        return self.user is not None and self.user.is_curator

    def account(self) -> User:
        if self.user is None:
            raise NotSignedIn(translatable("Sign in first, or send an account's token."))
        return self.user

    def curator(self) -> User:
        if self.user is None:
            raise NotSignedIn(
                translatable("This is for curators: sign in, or send a curator's token.")
            )
        if not self.user.is_curator:
            raise Forbidden(translatable("This is for curators."))
        return self.user

    def administrator(self) -> User:
        if self.user is None:
            raise NotSignedIn(
                translatable(
                    "This is for administrators: sign in, or send an administrator's token."
                )
            )
        if not self.user.is_administrator:
            raise Forbidden(translatable("This is for administrators."))
        return self.user

    @property
    def actor(self) -> Actor:
        return Actor(self.account().name, self.address)

    def next_page(self, key: str | int | None, parameter: str = "after") -> str | None:
        """The path of the page of this list that follows `key`, if there is one."""
        return str(self.request.rel_url.update_query({parameter: key})) if key else None

    def refuse_unknown_token(self) -> None:
        """So that a script with a mistyped token is told so, and not treated as a visitor."""
        if self.token and self.user is None:
            known = (self._is_token_of(session) for session in self.controller.sessions)
            if not any(known):
                raise NotSignedIn(translatable("The token is not valid."))

    def session(self, id: str, *, ended: bool = False) -> Session:
        """The caller's own session. Anyone else's does not exist."""
        session = self.controller.find(id)
        if session is None or not self._owns(session):
            raise NotFound(translatable("There is no such session."))
        if session.state == "ended" and not ended:
            raise NotFound(session.end_message)
        return session

    def _owns(self, session: Session) -> bool:
        started_it = self.user is not None and self.user.name == session.purpose.account
        return started_it or self._is_token_of(session)

    def _is_token_of(self, session: Session) -> bool:
        given = (self.token or "").encode(errors="replace")
        return secrets.compare_digest(given, session.token.encode())

    @property
    def audience(self) -> Audience:
        ip, room = self._ip, self.installation.settings.reading_room
        inside = ip is not None and any(ip in network for network in room)
        return Audience(self.is_curator, self.user is not None, inside)

    @property
    def address(self) -> str:
        """The caller's address, or for IPv6 its network, since one household holds a whole one."""
        if (ip := self._ip) is None:
            return "unknown"
        return str(ipaddress.ip_network((ip, 64), False) if ip.version == 6 else ip)

    @property
    def _ip(self) -> ipaddress.IPv4Address | ipaddress.IPv6Address | None:
        proxies = self.installation.settings.trusted_proxies
        forwarded = ",".join(self.request.headers.getall("X-Forwarded-For", []))
        peer = self.request.get(PEER, self.request.remote or "")
        hops = [*filter(None, forwarded.split(",")), peer]
        for hop in reversed(hops):
            try:
                address = ipaddress.ip_address(hop.strip())
            except ValueError:
                return None
            address = getattr(address, "ipv4_mapped", None) or address
            if not any(address in network for network in proxies):
                break
        return address


CONTEXT = web.RequestKey("context", RequestContext)


def token_of(request: web.Request) -> str | None:
    scheme, _, token = request.headers.get("Authorization", "").partition(" ")
    if scheme.lower() == "bearer":
        return token.strip() or None
    for protocol in request.headers.get("Sec-WebSocket-Protocol", "").split(","):
        if protocol.strip().startswith(TOKEN_PROTOCOL):
            return protocol.strip().removeprefix(TOKEN_PROTOCOL)
    return None
