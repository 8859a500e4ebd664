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
from bassfit.app.projects import Projects
from bassfit.app.replies import DOWNLOADS, answer, download, products_in, warm_up
from bassfit.app.uploads import Uploads
from bassfit.errors import BassfitError, cause_of
from bassfit.files import PathLike

_HOST = "127.0.0.1"
_LONGEST_CHOICES = 2_000_000  # bytes, with room for every product's own assumptions


@contextmanager
def running(port: int = 0, warm: bool = False, projects: PathLike | None = None) -> Iterator[str]:
    """Serve the app, and give its address.

    Port 0 is any free one. `warm` loads the model ahead. `projects` is where they are kept.
    """
    with (
        _listener(port) as listener,
        tempfile.TemporaryDirectory(prefix="bassfit-app-", ignore_cleanup_errors=True) as folder,
    ):
        jobs = Jobs()
        config = uvicorn.Config(
            guarded(Starlette(routes=_routes(Uploads(Path(folder)), Projects(projects), jobs))),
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


def _routes(uploads: Uploads, projects: Projects, jobs: Jobs) -> list[Route]:
    files = own_files()

    async def own_file(request: Request) -> Response:
        if (name := request.path_params["name"]) not in files:
            return _refused("there is nothing at this address.", 404)
        return Response(files[name].content, media_type=files[name].kind)

    async def add_file(request: Request) -> Response:
        name, size = (request.query_params.get(key, "") for key in ("name", "size"))
        claimed = int(size[:18]) if size.isdecimal() else 0
        try:
            project = request.query_params.get("project")
            token = await uploads.add(name, claimed, jobs.until_closed(request.stream()), project)
            return JSONResponse({"token": token})
        except (BassfitError, ClientDisconnect) as error:
            return _refused(str(error))

    async def remove_file(request: Request) -> Response:
        uploads.remove(request.path_params["token"])
        return Response(status_code=204)

    async def reply(request: Request) -> Response:
        if (wanted := request.path_params["wanted"]) not in ("answer", "products", *DOWNLOADS):
            return _refused("there is nothing at this address.", 404)
        if (upload := uploads.get(request.path_params["token"])) is None:
            return _refused("the app no longer has this file. Choose it again.", 410)
        if (choices := await _choices(jobs.until_closed(request.stream()))) is None:
            return _refused("the request is not the page's form. Load the page again.")
        if wanted == "answer":
            work = answer(upload, choices, projects)
        elif wanted == "products":
            work = products_in(uploads.get(choices.get("table") or ""), upload, choices)
        else:
            work = download(upload, choices, projects, wanted)
        return StreamingResponse(jobs.lines(work), media_type="application/x-ndjson")

    async def project(request: Request) -> Response:
        action = request.path_params["action"]
        if (asked := await _choices(jobs.until_closed(request.stream()))) is None:
            return _refused("the request is not the page's form. Load the page again.")
        name = asked.form.get("name", "")
        try:
            if action == "open":
                return JSONResponse(projects.opened(name))
            if action == "sales":
                return Response(projects.sales_of(name), media_type="application/octet-stream")
            if action == "rename":
                projects.rename(name, asked.get("to") or "")
            elif action == "delete":
                projects.delete(name)
            elif action != "list":
                return _refused("there is nothing at this address.", 404)
            return JSONResponse(projects.listed())
        except BassfitError as error:
            return _refused(str(error))

    return [
        Route("/projects/{action}", project, methods=["POST"]),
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
