"""What keeps other sites' pages from acting on this one, or showing it in a frame."""

import ipaddress
import socket

from aiohttp import web
from aiohttp.typedefs import Handler

from eaas.base.errors import Forbidden
from eaas.base.messages import translatable
from eaas.base.settings import Settings
from eaas.web.addresses import own_path
from eaas.web.request_context import INSTALLATION, RequestContext
from eaas.workflows.accounts.sign_on.saml.service import ANSWER_PATH as SAML_ANSWER_PATH

READING_METHODS = ("GET", "HEAD", "OPTIONS")

_POLICY = (
    "default-src 'self'; img-src 'self' blob:; media-src 'self' blob:; object-src 'none'; "
    "base-uri 'none'; form-action 'self'; frame-ancestors 'self'"
)
# Nobody can register a name under these in the public DNS.
_PRIVATE_DOMAINS = (".localhost", ".test", ".local", ".internal", ".home.arpa")


@web.middleware
async def refuse_other_sites(request: web.Request, handler: Handler) -> web.StreamResponse:
    settings = request.app[INSTALLATION].settings
    if _may_be_rebound(request.host, settings):
        raise Forbidden("This site does not answer to that name until `public_url` is set to it.")
    acts = request.method not in READING_METHODS or "Upgrade" in request.headers
    # A provider's page posts there. The route believes only its signature, and reads no cookie.
    is_expected = own_path(request) == SAML_ANSWER_PATH
    if acts and not is_expected and not _from_our_own_page(request, settings):
        raise Forbidden(
            translatable(
                "The request came from another site's page. (Behind a proxy, set `public_url`.)"
            )
        )
    if not own_path(request).startswith(("/static/", "/healthz", "/metrics")):
        # Here, so that the audit log and error pages know the caller whatever the route does.
        await RequestContext.of(request)
    return await handler(request)


async def add_security_headers(request: web.Request, response: web.StreamResponse) -> None:
    static = own_path(request).startswith("/static/")
    embedders = request.app[INSTALLATION].settings.embed_origins
    policy = " ".join([_POLICY, *embedders]) if own_path(request).startswith("/embed/") else _POLICY
    response.headers.setdefault("Cache-Control", "no-cache" if static else "no-store")
    response.headers.setdefault("Content-Security-Policy", policy)
    response.headers["X-Content-Type-Options"] = "nosniff"
    response.headers["Referrer-Policy"] = "same-origin"


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def serves_only_this_machine(settings: Settings) -> bool:
    return is_loopback(settings.host) and not (settings.public_url or settings.trusted_proxies)


def _may_be_rebound(host: str, settings: Settings) -> bool:
    """A page can point its own public name at 127.0.0.1, and then counts as the same origin."""
    if not serves_only_this_machine(settings) or host.startswith("["):
        return False
    name = host.partition(":")[0].lower().removesuffix(".")
    if "." not in name or name.endswith(_PRIVATE_DOMAINS) or name == socket.gethostname().lower():
        return False
    return not name.replace(".", "").isdigit()


def _from_our_own_page(request: web.Request, settings: Settings) -> bool:
    """Programs send neither header, and no page can forge or remove them."""
    if fetch_site := request.headers.get("Sec-Fetch-Site"):
        return fetch_site in ("same-origin", "none")
    origin = request.headers.get("Origin", "").lower()
    if not origin:
        return True
    public = (settings.public_url or "").rstrip("/").removesuffix(settings.path_prefix).lower()
    authority = origin.partition("://")[2]
    if public and authority == public.partition("://")[2]:
        return origin == public
    return authority == request.host.lower()
