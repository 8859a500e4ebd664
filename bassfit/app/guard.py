"""Only the app's own page may use the server, and that page may reach nothing else."""

import os
import re
from contextlib import suppress
from pathlib import Path

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

# Any port, since a tunnel may change it. A site that points its own name at us sends that name.
_OWN_HOST = re.compile(r"(127\.0\.0\.1|localhost)(:\d{1,5})?", re.IGNORECASE)
_SOCKET_TABLES = (Path("/proc/net/tcp"), Path("/proc/net/tcp6"))
_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; connect-src 'self'; img-src data:; "
        "style-src 'self' 'unsafe-inline'; base-uri 'none'; form-action 'none'; "
        "frame-ancestors 'none'"
    ),
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
}


def guarded(app: ASGIApp) -> ASGIApp:
    async def guard(scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        refusal = _refusal(scope)
        await (PlainTextResponse(refusal, 403) if refusal else app)(
            scope, receive, send_with_headers
        )

    return guard


def _refusal(scope: Scope) -> str | None:
    headers = Headers(scope=scope)
    if not _OWN_HOST.fullmatch(host := ",".join(headers.getlist("host"))):
        return "bassfit answers only at 127.0.0.1. Open the address that it printed."
    if _is_another_users(scope):
        return "bassfit answers only the user who started it."
    # A link from elsewhere may open the empty page, which the other site cannot then read.
    is_link = (scope["method"], scope["path"], headers.get("sec-fetch-dest")) == (
        "GET",
        "/",
        "document",
    )
    if any(origin != f"http://{host}" for origin in headers.getlist("origin")) or (
        headers.get("sec-fetch-site", "none") not in ("none", "same-origin") and not is_link
    ):
        return "bassfit answers only its own page. Open the address that it printed."
    return None


def _is_another_users(scope: Scope) -> bool:
    """Whether Linux says that the other end of the connection is another user's, and not root's."""
    ends = [f":{scope[end][1]:04X}" for end in ("client", "server") if scope.get(end)]
    for table in _SOCKET_TABLES:
        with suppress(OSError):
            for fields in map(str.split, table.read_text().splitlines()[1:]):
                if [address[-5:] for address in fields[1:3]] == ends:
                    return int(fields[7]) not in (0, os.getuid())
    return False
