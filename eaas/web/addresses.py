"""Where the site is, since `public_url` may put it under a path such as /art.

Routes are written without that prefix. Templates put `{{ root }}` before each of their paths.
"""

from aiohttp import web

from eaas.web.request_context import INSTALLATION


def root_of(request: web.Request) -> str:
    return request.app[INSTALLATION].settings.path_prefix


def own_path(request: web.Request) -> str:
    """The request's path as the routes write it."""
    return request.path.removeprefix(root_of(request))


def site_address(request: web.Request) -> str:
    """The site's whole URL, without a slash at the end."""
    public = request.app[INSTALLATION].settings.public_url
    return (public or f"{request.scheme}://{request.host}").rstrip("/")
