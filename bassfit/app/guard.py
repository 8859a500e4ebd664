"""Only the app's own page may use the server, and that page may reach nothing else."""

import re

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

# Any port, since a tunnel may change it. A site that points its own name at us sends that name.
_OWN_HOST = re.compile(r"(127\.0\.0\.1|localhost)(:\d{1,5})?", re.IGNORECASE)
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
