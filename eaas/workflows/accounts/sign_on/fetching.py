"""Requests to identity providers and federations, bounded in time and size."""

from typing import Any

import aiohttp

from eaas.base.errors import Unavailable
from eaas.base.text import human_size


async def fetch(
    url: str, *, limit: int, seconds: float, method: str = "GET", **options: Any
) -> tuple[int, bytes]:
    body = bytearray()
    timeout = aiohttp.ClientTimeout(total=seconds)
    try:
        async with aiohttp.request(method, url, timeout=timeout, **options) as response:
            async for chunk in response.content.iter_any():
                body += chunk
                if len(body) > limit:
                    raise Unavailable(f"{url}: the answer is larger than {human_size(limit)}")
            return response.status, bytes(body)
    except TimeoutError:
        raise Unavailable(f"{url}: no answer within {seconds:g} seconds") from None
    except (aiohttp.ClientError, ValueError) as error:
        raise Unavailable(f"{url}: {error}") from error
