"""Let a refusal reach a client that is still sending.

A connection that is closed with unread data is reset, and a client that reads only once it has
sent all, as urllib does, would see that and no answer. So the answer goes first, and the rest of
the body is then thrown away as it comes.
"""

import asyncio
from contextlib import suppress

from starlette.types import ASGIApp, Message, Receive, Scope, Send

from .admission import SECONDS_TO_SEND

_SECONDS_OF_SILENCE = 1


class DrainBody:
    def __init__(self, app: ASGIApp) -> None:
        self.app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        unread = scope.get("method") == "POST"

        async def receive_part() -> Message:
            nonlocal unread
            message = await receive()
            unread = message.get("more_body", False)
            return message

        async def discard_rest() -> None:
            while unread:
                await asyncio.wait_for(receive_part(), _SECONDS_OF_SILENCE)

        async def send_part(message: Message) -> None:
            if unread and message["type"] == "http.response.body" and not message.get("more_body"):
                await send({**message, "more_body": True})
                with suppress(asyncio.TimeoutError):
                    await asyncio.wait_for(discard_rest(), SECONDS_TO_SEND)
                message = {"type": "http.response.body"}
            await send(message)

        await self.app(scope, receive_part, send_part)
