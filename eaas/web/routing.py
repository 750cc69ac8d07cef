"""Routes whose type annotations both validate requests and describe them.

A handler takes the `Call`, its path's parameters as text, and optionally a `body` and a `query`.
It returns a model, None, or a response of the media type that it declares.
One that `accepts` another media type than JSON reads that body from the request itself.
"""

import typing
from collections.abc import Awaitable, Callable
from dataclasses import dataclass, field
from typing import Any, Generic, Literal, TypeVar

from aiohttp import web
from pydantic import BaseModel, ConfigDict, Field, ValidationError

from eaas.base.errors import BadInput, NotSignedIn
from eaas.base.models import Model, describe
from eaas.web.forwarding import forward, gateway_elsewhere
from eaas.web.request_context import RequestContext

PREFIX = "/api/v1"
_OF_A_SESSION = f"{PREFIX}/sessions/{{id}}"
MULTIPART = "multipart/form-data"

Access = Literal["anyone", "owner", "account", "curator", "administrator"]
Handler = Callable[..., Awaitable[Any]]
H = TypeVar("H", bound=Handler)
Item = TypeVar("Item")


class Page(Model, Generic[Item]):
    # For each `Page[Item]`, pydantic would search the whole stack for docstrings: a second in all.
    model_config = ConfigDict(use_attribute_docstrings=False)

    items: list[Item]
    next: str | None = Field(default=None, description="The next page's path; null on the last.")


class Problem(Model):
    type: str = "about:blank"
    title: str
    status: int
    detail: str


@dataclass(frozen=True)
class Route:
    method: str
    path: str
    access: Access
    status: int
    media_type: str | None
    accepts: str | None
    handler: Handler
    body: type[BaseModel] | None
    query: type[BaseModel] | None
    result: type[BaseModel] | None

    async def handle(self, request: web.Request) -> web.StreamResponse:
        context = await RequestContext.of(request)
        in_body = self.body is not None and "session" in self.body.model_fields
        if gateway := await gateway_elsewhere(
            context, self.path.startswith(_OF_A_SESSION), in_body
        ):
            return await forward(context, gateway, body_is_read=in_body)
        if self.access == "administrator":
            context.administrator()
        elif self.access == "curator":
            context.curator()
        elif self.access == "anyone":
            context.refuse_unknown_token()
        elif self.access == "account" and context.user is None:
            raise NotSignedIn("Sign in, or send an account's token.")
        elif context.user is None and context.token is None:
            raise NotSignedIn("Send the session's token.")
        if self.accepts == MULTIPART and request.content_type != MULTIPART:
            raise BadInput(f"Send the files as {MULTIPART}, as `curl -F file=@NAME` does.")
        arguments: dict[str, Any] = dict(request.match_info)
        try:
            if self.query:
                arguments["query"] = self.query.model_validate(dict(request.query))
            if self.body:
                arguments["body"] = self.body.model_validate_json(await request.read() or b"{}")
        except ValidationError as error:
            raise BadInput("; ".join(map(describe, error.errors()[:10]))) from error
        result = await self.handler(context, **arguments)
        if isinstance(result, web.StreamResponse):
            return result
        if result is None:
            return web.Response(status=self.status)
        return web.json_response(text=result.model_dump_json(), status=self.status)


@dataclass
class Api:
    routes: list[Route] = field(default_factory=list)

    def route(
        self,
        method: str,
        path: str,
        access: Access,
        *,
        status: int = 200,
        media_type: str | None = None,
        accepts: str | None = None,
    ) -> Callable[[H], H]:
        def register(handler: H) -> H:
            hints = typing.get_type_hints(handler)
            result = hints["return"] if issubclass(hints["return"], BaseModel) else None
            body, query = hints.get("body"), hints.get("query")
            self.routes.append(
                Route(
                    method,
                    PREFIX + path,
                    access,
                    status,
                    media_type,
                    accepts,
                    handler,
                    body,
                    query,
                    result,
                )
            )
            return handler

        return register
