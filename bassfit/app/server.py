"""The web server: its few addresses, and its life on a thread."""

import json
import socket
import tempfile
import threading
from collections.abc import AsyncIterator, Iterator
from contextlib import contextmanager
from pathlib import Path

import uvicorn
from starlette.applications import Starlette
from starlette.requests import ClientDisconnect, Request
from starlette.responses import JSONResponse, Response, StreamingResponse
from starlette.routing import Route

from bassfit.app.choices import Choices
from bassfit.app.guard import guarded
from bassfit.app.jobs import Jobs, all_ended
from bassfit.app.page import own_files
from bassfit.app.replies import DOWNLOADS, answer, download, warm_up
from bassfit.app.uploads import Uploads
from bassfit.errors import BassfitError, cause_of

_HOST = "127.0.0.1"
_LONGEST_CHOICES = 100_000  # bytes


@contextmanager
def running(port: int = 0, warm: bool = False) -> Iterator[str]:
    """Serve the app, and give its address. Port 0 is any free one. `warm` loads the model ahead."""
    with (
        _listener(port) as listener,
        tempfile.TemporaryDirectory(prefix="bassfit-app-", ignore_cleanup_errors=True) as folder,
    ):
        jobs = Jobs()
        config = uvicorn.Config(
            guarded(Starlette(routes=_routes(Uploads(Path(folder)), jobs))),
            http="h11",
            ws="none",
            lifespan="off",
            proxy_headers=False,
            log_config=None,
            log_level="error",
            timeout_graceful_shutdown=1,
        )
        server = uvicorn.Server(config)
        thread = threading.Thread(target=server.run, args=([listener],), daemon=True)
        address = f"http://{_HOST}:{listener.getsockname()[1]}/"
        thread.start()
        try:
            if warm:
                jobs.start(warm_up(), lambda event: None)
            yield address
        finally:
            jobs.close()
            server.should_exit = True
            thread.join()
            all_ended(within=1)  # before their folder goes


def _listener(port: int) -> socket.socket:
    if not 0 <= port <= 65535:
        raise BassfitError(f"--port is {port}, but must be from 1 to 65535, or 0 for any free one.")
    try:
        listener = socket.create_server((_HOST, port))
    except OSError as error:
        raise BassfitError(
            f"cannot listen on port {port} ({cause_of(error).partition(' (')[0]}). Choose another "
            "--port, or leave it out."
        ) from error
    # Or each short line of an answer waits 40 ms for the one before to be acknowledged.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def _routes(uploads: Uploads, jobs: Jobs) -> list[Route]:
    files = own_files()

    async def own_file(request: Request) -> Response:
        if (name := request.path_params["name"]) not in files:
            return _refused("there is nothing at this address.", 404)
        return Response(files[name].content, media_type=files[name].kind)

    async def add_file(request: Request) -> Response:
        name, size = (request.query_params.get(key, "") for key in ("name", "size"))
        claimed = int(size[:18]) if size.isdecimal() else 0
        try:
            token = await uploads.add(name, claimed, jobs.until_closed(request.stream()))
            return JSONResponse({"token": token})
        except (BassfitError, ClientDisconnect) as error:
            return _refused(str(error))

    async def remove_file(request: Request) -> Response:
        uploads.remove(request.path_params["token"])
        return Response(status_code=204)

    async def reply(request: Request) -> Response:
        if (wanted := request.path_params["wanted"]) not in ("answer", *DOWNLOADS):
            return _refused("there is nothing at this address.", 404)
        if (upload := uploads.get(request.path_params["token"])) is None:
            return _refused("the app no longer has this file. Choose it again.", 410)
        if (choices := await _choices(jobs.until_closed(request.stream()))) is None:
            return _refused("the request is not the page's form. Load the page again.")
        work = answer(upload, choices) if wanted == "answer" else download(upload, choices, wanted)
        return StreamingResponse(jobs.lines(work), media_type="application/x-ndjson")

    return [
        Route("/files", add_file, methods=["POST"]),
        Route("/files/{token}", remove_file, methods=["DELETE"]),
        Route("/files/{token}/{wanted}", reply, methods=["POST"]),
        Route("/{name:path}", own_file),
    ]


async def _choices(pieces: AsyncIterator[bytes]) -> Choices | None:
    body = b""
    try:
        async for piece in pieces:
            if len(body := body + piece) > _LONGEST_CHOICES:
                return None
        form = json.loads(body)
    except (ValueError, RecursionError, ClientDisconnect):
        return None
    is_form = isinstance(form, dict) and all(isinstance(text, str) for text in form.values())
    return Choices(form) if is_form else None


def _refused(message: str, status: int = 400) -> Response:
    return JSONResponse({"error": message}, status)
