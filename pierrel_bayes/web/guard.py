"""What keeps the app private. It stands before every page, file, upload and socket."""

import secrets
from dataclasses import dataclass

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from pierrel_bayes.support.sheets.limits import FILE_BYTES

LOOPBACK = "127.0.0.1"
# An upload's envelope adds a little to its file.
_MOST_BODY_BYTES = FILE_BYTES + 100_000
_HEADERS = {
    # Vue compiles its templates in the page, and so needs `unsafe-eval`.
    "Content-Security-Policy": "default-src 'self' 'unsafe-inline' 'unsafe-eval' data: blob:; frame-ancestors 'none'",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}


@dataclass
class Guard:
    """The key is the first step of every path. A cookie would also go to whatever listens on another port."""

    app: ASGIApp
    key: str
    port: int

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        status = None if scope["type"] == "lifespan" else self._refusal(scope)
        if status is not None and scope["type"] == "websocket":
            await send({"type": "websocket.close"})  # before the handshake, this is a 403
            return
        if status is not None:
            await PlainTextResponse(str(status), status)(scope, receive, send)
            return

        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        await self.app(scope, receive, send_with_headers)

    def _refusal(self, scope: Scope) -> int | None:
        """The status with which a request is turned away, if it is."""
        headers = Headers(scope=scope)
        hosts = [f"{name}:{self.port}" for name in (LOOPBACK, "localhost")]
        if headers.get("host") not in hosts:
            return 403
        if "origin" in headers and headers["origin"] != f"http://{headers['host']}":
            return 403
        given_key = scope["path"].removeprefix("/").partition("/")[0]
        if not secrets.compare_digest(given_key.encode(errors="replace"), self.key.encode()):
            return 403
        if "transfer-encoding" in headers:
            return 411
        if int(headers.get("content-length", 0)) > _MOST_BODY_BYTES:
            return 413
        return None
