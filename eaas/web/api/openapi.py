"""The OpenAPI description, generated from the routes."""

import asyncio
import inspect
import re
from http import HTTPStatus
from typing import Any

from aiohttp import web
from pydantic import BaseModel
from pydantic.json_schema import models_json_schema

from eaas import __version__
from eaas.web.addresses import root_of
from eaas.web.request_context import RequestContext
from eaas.web.routing import MULTIPART, Api, Problem, Route

api = Api()
DESCRIBED_ROUTES = web.AppKey("described routes", list[Route])

_WHO = {
    "anyone": "Open to anyone. Unpublished artifacts need a curator's token.",
    "owner": "Needs the session's token, or that of the account that started it.",
    "account": "Needs the token of any account.",
    "curator": "Needs a curator's token.",
    "administrator": "Needs an administrator's token.",
}
_BINARY = {"type": "string", "format": "binary"}
_FILES = {"type": "object", "properties": {"file": {"type": "array", "items": _BINARY}}}

Schemas = dict[Any, dict[str, Any]]


@api.route("GET", "/openapi.json", "anyone", media_type="application/json")
async def get_openapi(context: RequestContext) -> web.Response:
    """This description."""
    routes = context.request.app[DESCRIBED_ROUTES]
    return web.json_response(
        await asyncio.to_thread(describe_api, routes, root_of(context.request))
    )


def describe_api(routes: list[Route], root: str) -> dict[str, Any]:
    models: list[type[BaseModel]] = [Problem]
    models += [model for route in routes for model in (route.body, route.result) if model]
    references, definitions = models_json_schema(
        [(model, "validation") for model in models], ref_template="#/components/schemas/{model}"
    )
    schemas = {model: reference for (model, _), reference in references.items()}
    paths: dict[str, dict[str, Any]] = {}
    for route in routes:
        paths.setdefault(route.path, {})[route.method.lower()] = _operation(route, schemas)
    paths["/healthz"] = {
        "get": {"operationId": "health", "responses": {"200": {"description": "The site is ready"}}}
    }
    return {
        "openapi": "3.1.0",
        "info": {"title": "eaas", "version": __version__},
        "servers": [{"url": root or "/"}],
        "paths": paths,
        "components": {
            "schemas": definitions["$defs"],
            "securitySchemes": {"bearer": {"type": "http", "scheme": "bearer"}},
        },
    }


def _operation(route: Route, schemas: Schemas) -> dict[str, Any]:
    summary, _, more = (inspect.getdoc(route.handler) or "").partition("\n\n")
    success: dict[str, Any] = {"description": HTTPStatus(route.status).phrase}
    if route.result:
        success["content"] = {"application/json": {"schema": schemas[route.result]}}
    elif route.media_type:
        success["content"] = {route.media_type: {}}
    problem = {"application/problem+json": {"schema": schemas[Problem]}}
    operation = {
        "operationId": route.handler.__name__,
        "summary": summary,
        "description": f"{more}\n\n{_WHO[route.access]}".strip(),
        "security": [{"bearer": []}, *([{}] if route.access == "anyone" else [])],
        "x-access": route.access,
        "parameters": _parameters(route),
        "responses": {
            str(route.status): success,
            "default": {"description": "What went wrong", "content": problem},
        },
    }
    if route.body:
        operation["requestBody"] = {
            "required": any(field.is_required() for field in route.body.model_fields.values()),
            "content": {"application/json": {"schema": schemas[route.body]}},
        }
    elif route.accepts:
        schema = _FILES if route.accepts == MULTIPART else _BINARY
        operation["requestBody"] = {
            "required": True,
            "content": {route.accepts: {"schema": schema}},
        }
    return operation


def _parameters(route: Route) -> list[dict[str, Any]]:
    parameters: list[dict[str, Any]] = [
        {"name": name, "in": "path", "required": True, "schema": {"type": "string"}}
        for name in re.findall(r"\{(\w+)\}", route.path)
    ]
    query = route.query.model_json_schema() if route.query else {}
    for name, schema in query.get("properties", {}).items():
        required = name in query.get("required", ())
        parameters.append({"name": name, "in": "query", "required": required, "schema": schema})
    return parameters
