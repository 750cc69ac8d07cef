"""A session belongs to the gateway that started it. The others pass its requests on."""

import contextlib
import json
import secrets
import socket
from collections.abc import Iterator

import aiohttp
from aiohttp import WSMsgType, web
from aiohttp.typedefs import Handler
from multidict import CIMultiDict, MultiMapping
from yarl import URL

from eaas.base.errors import Forbidden, Unavailable
from eaas.base.messages import translatable
from eaas.base.tasks import first_of
from eaas.sessions.admission import Gateway
from eaas.streaming import protocol
from eaas.web.request_context import CONTEXT, CONTROLLER, PEER, RequestContext

_SECRET, _PEER = "Eaas-Gateway", "Eaas-Peer"
_FOR_ONE_HOP = (
    *("Connection", "Keep-Alive", "Transfer-Encoding", "Upgrade", "Expect"),
    *("Sec-WebSocket-Key", "Sec-WebSocket-Version", "Sec-WebSocket-Extensions"),
    "Sec-WebSocket-Protocol",
)
_HEARTBEAT_SECONDS = 20
_CLOSE_SECONDS = 2
_GONE = translatable("The server that ran this session has failed. Please start the work again.")

AnySocket = web.WebSocketResponse | aiohttp.ClientWebSocketResponse


@contextlib.contextmanager
def inner_door(host: str) -> Iterator[tuple[socket.socket, Gateway]]:
    """A socket on the cluster's network, and the gateway that it stands for."""
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    with socket.create_server((host, 0), family=family) as door:
        port = door.getsockname()[1]
        url = URL.build(scheme="http", host=host, port=port)
        yield door, Gateway(f"{socket.gethostname()}:{port}", str(url), secrets.token_urlsafe(32))


@web.middleware
async def admit_forwarded(request: web.Request, handler: Handler) -> web.StreamResponse:
    """Only other gateways come in by the inner door, and they say whose request it is."""
    gateway = request.app[CONTROLLER].gateway
    if gateway.url:
        inner = URL(gateway.url)
        if request.get_extra_info("sockname", ())[:2] == (inner.host, inner.port):
            given = request.headers.get(_SECRET, "").encode(errors="replace")
            if not secrets.compare_digest(given, gateway.secret.encode()):
                raise Forbidden("This port is for the site's other gateways.")
            request[PEER] = request.headers.get(_PEER, "")
    return await handler(request)


async def gateway_elsewhere(
    context: RequestContext, in_path: bool, in_body: bool
) -> Gateway | None:
    """The other gateway whose session the path, the body or the token names."""
    request, controller = context.request, context.controller
    if not controller.gateway.url or PEER in request:
        return None
    named: object = request.match_info.get("id") if in_path else None
    if in_body:
        with contextlib.suppress(ValueError, AttributeError, RecursionError):
            named = json.loads(await request.read()).get("session")
    if not named and context.token and context.user is None:
        named = context.token.partition(".")[0]
    if not isinstance(named, str) or controller.find(named):
        return None
    gateway = await controller.admission.gateway_of(named)
    return None if gateway == controller.gateway else gateway


async def forward(
    context: RequestContext, gateway: Gateway, *, body_is_read: bool
) -> web.StreamResponse:
    request, cluster = context.request, await context.installation.cluster.get()
    assert cluster
    # The other gateway writes the audit log.
    del request[CONTEXT]
    url = URL(gateway.url + request.raw_path, encoded=True)
    headers = _end_to_end(request.headers)
    headers[_SECRET], headers[_PEER] = gateway.secret, request.remote or ""
    try:
        if web.WebSocketResponse().can_prepare(request):
            if context.token:
                headers["Authorization"] = f"Bearer {context.token}"
            return await _relay(request, cluster.http, url, headers)
        body = await request.read() if body_is_read else request.content
        answer = await cluster.http.request(
            request.method,
            url,
            headers=headers,
            data=body if request.body_exists else None,
            allow_redirects=False,
        )
    except (aiohttp.ClientError, TimeoutError) as error:
        raise Unavailable(_GONE) from error
    async with answer:
        response = web.StreamResponse(status=answer.status, headers=_end_to_end(answer.headers))
        await response.prepare(request)
        try:
            async for chunk in answer.content.iter_any():
                await response.write(chunk)
        except aiohttp.ClientPayloadError as error:
            raise ConnectionAbortedError(_GONE) from error
    return response


async def _relay(
    request: web.Request, http: aiohttp.ClientSession, url: URL, headers: CIMultiDict[str]
) -> web.StreamResponse:
    timeout = aiohttp.ClientWSTimeout(ws_close=_CLOSE_SECONDS)
    try:
        far = await http.ws_connect(url, headers=headers, max_msg_size=0, timeout=timeout)
    except aiohttp.WSServerHandshakeError as refusal:
        return web.Response(status=refusal.status)
    near = web.WebSocketResponse(
        protocols=[protocol.PROTOCOL],
        heartbeat=_HEARTBEAT_SECONDS,
        timeout=_CLOSE_SECONDS,
        compress=False,
        max_msg_size=protocol.LARGEST_INPUT,
    )
    async with far:
        await near.prepare(request)
        with contextlib.suppress(ConnectionError):
            await first_of(_copy(near, far), _copy(far, near))
    await near.close(code=_passable(far.close_code), drain=False)
    return near


async def _copy(source: AnySocket, target: AnySocket) -> None:
    async for frame in source:
        if frame.type is WSMsgType.BINARY:
            await target.send_bytes(frame.data)
        elif frame.type is WSMsgType.TEXT:
            await target.send_str(frame.data)


def _passable(code: int | None) -> int:
    """1006 stands for a link that broke, and may not be sent."""
    return aiohttp.WSCloseCode.GOING_AWAY if code in (None, 0, 1006) else int(code or 0)


def _end_to_end(headers: MultiMapping[str]) -> CIMultiDict[str]:
    copy = CIMultiDict(headers)
    for name in _FOR_ONE_HOP:
        copy.popall(name, None)
    return copy
