"""Take in a request's body, or refuse it before it costs much."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from typing import NamedTuple

import anyio
from fastapi import HTTPException, Request
from starlette.requests import ClientDisconnect

SECONDS_TO_SEND = 60
# An answer is a hundred times its request, so only this many of the largest are held at once.
LARGEST_AT_ONCE = 4


class Limits(NamedTuple):
    max_bytes: int
    max_requests: int


def overloaded(cause: str) -> HTTPException:
    return HTTPException(503, f"{cause}; try again shortly.", {"Retry-After": "1"})


def client_gone() -> HTTPException:
    return HTTPException(400, "the client closed the connection.")


class Admission:
    def __init__(self, limits: Limits) -> None:
        self.limits = limits
        self.requests = self.bytes = 0

    @asynccontextmanager
    async def admit(self, request: Request) -> AsyncIterator[bytes]:
        """The request's body. The request is under way until the block ends."""
        self._check_size(int(request.headers.get("content-length", 0)))
        if self.requests >= self.limits.max_requests:
            raise overloaded("the server is busy with too many requests")
        self.requests += 1
        size = 0
        try:
            body = await self._read(request)
            # A short text adds little, and is not turned away for the long ones.
            is_long = len(body) > self.limits.max_bytes // self.limits.max_requests
            if is_long and self.bytes + len(body) > LARGEST_AT_ONCE * self.limits.max_bytes:
                raise overloaded("the server is busy with too much text")
            size = len(body)
            self.bytes += size
            yield body
        finally:
            self.requests -= 1
            self.bytes -= size

    async def _read(self, request: Request) -> bytes:
        body = bytearray()
        try:
            with anyio.fail_after(SECONDS_TO_SEND):  # asyncio's wait_for would start a task
                async for chunk in request.stream():
                    body.extend(chunk)
                    self._check_size(len(body))
        except TimeoutError:
            raise HTTPException(408, f"the body did not arrive in {SECONDS_TO_SEND} s.") from None
        except ClientDisconnect:
            raise client_gone() from None
        return bytes(body)

    def _check_size(self, size: int) -> None:
        if size > self.limits.max_bytes:
            raise HTTPException(
                413,
                f"the request is over the limit of {self.limits.max_bytes:,} bytes; "
                "split the text, or start the server with a larger --max-bytes.",
            )
