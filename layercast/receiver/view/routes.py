"""The page's requests. A browser asks for the next notice, and then fetches the pictures that it names.

Nothing is pushed, so a slow browser just skips ahead, and nothing queues up for it.
"""

from collections.abc import Callable, Mapping
from functools import partial
from importlib.resources import files
from pathlib import PurePath

import trio
from starlette.applications import Starlette
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request
from starlette.responses import JSONResponse, Response
from starlette.routing import Route
from starlette.types import ASGIApp

from layercast.core.errors import InputError
from layercast.receiver.view.board import Board
from layercast.receiver.view.guard import Guard

Action = Callable[[bytes, Mapping[str, str]], None]
"""Takes the body and query of a POST, in a worker thread. It raises InputError to refuse."""

UPLOAD_LIMIT = 25_000_000
PATIENCE = 10
"""Seconds after which a notice goes out even if nothing has changed."""

MOST_WAITING = 64
MEDIA_TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml"}


def make_app(board: Board, host: str, actions: Mapping[str, Action]) -> ASGIApp:
    # Read once and looked up by name, so that no request ever chooses a path.
    shipped = {each.name: each.read_bytes() for each in (files(__package__) / "static").iterdir()}
    waiting, acting = trio.CapacityLimiter(MOST_WAITING), trio.Lock()

    async def file(request: Request) -> Response:
        if (name := request.path_params.get("name", "index.html")) not in shipped:
            raise HTTPException(404)
        return Response(shipped[name], media_type=MEDIA_TYPES.get(PurePath(name).suffix))

    async def notice(request: Request) -> Response:
        query = request.query_params
        wait = partial(board.notice, query.get("after", ""), _number(query.get("showing", "")), PATIENCE)
        facts = await trio.to_thread.run_sync(wait, abandon_on_cancel=True, limiter=waiting)
        return JSONResponse(facts | {"upload_limit": UPLOAD_LIMIT})

    async def picture(request: Request) -> Response:
        number = _number(request.path_params["number"])
        if number is None or (still := board.still(number, request.path_params["name"])) is None:
            raise HTTPException(404)
        small = "thumbnail" in request.query_params
        made = await trio.to_thread.run_sync(still.file, small, abandon_on_cancel=True)
        return Response(made.content, media_type=made.media_type)

    async def act(action: Action, request: Request) -> Response:
        body = await _body(request)
        try:
            async with acting:  # One at a time, since unpacking a picture may take much memory.
                await trio.to_thread.run_sync(action, body, request.query_params, abandon_on_cancel=True)
        except InputError as error:
            raise HTTPException(400, str(error)) from error
        return Response(status_code=204)

    routes = [
        Route("/", file),
        Route("/static/{name}", file),
        Route("/notice", notice),
        Route("/pictures/{number}/{name}", picture),
        *(Route(f"/{name}", partial(act, action), methods=["POST"]) for name, action in actions.items()),
    ]
    return Guard(Starlette(routes=routes), host)


def _number(text: str) -> int | None:
    try:
        return int(text)
    except ValueError:
        return None


async def _body(request: Request) -> bytes:
    too_large = HTTPException(413, f"the upload is over the limit of {UPLOAD_LIMIT / 1e6:g} MB")
    if (_number(request.headers.get("content-length", "")) or 0) > UPLOAD_LIMIT:
        raise too_large
    body = bytearray()
    try:
        async for chunk in request.stream():
            body += chunk
            if len(body) > UPLOAD_LIMIT:
                raise too_large
    except ClientDisconnect:
        raise HTTPException(400, "the upload was cut short") from None
    return bytes(body)
