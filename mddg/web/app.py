"""The application: the page, the API, and how errors are answered."""

from __future__ import annotations

import mimetypes
from collections.abc import Iterable
from pathlib import Path

from fastapi import FastAPI, Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import FileResponse
from fastapi.staticfiles import StaticFiles

from mddg.api.diagram import Diagram, costs_in
from mddg.errors import Error, InputError, NoSolution
from mddg.network import Network
from mddg.web.api import add_routes
from mddg.web.configurator import Configurator, Costs
from mddg.web.guard import Guard, refusal
from mddg.web.rules import Rules

_PAGE = Path(__file__).parent / "page"


def create_app(
    diagram: Diagram,
    *,
    title: str = "Configurator",
    costs: Costs | Path = None,
    allowed_hosts: Iterable[str] = (),
    model: Network | None = None,
) -> FastAPI:
    """An ASGI application that serves `diagram`, to run or to mount. It keeps nothing about its visitors.

    `costs` replace the model's objective, as in `Diagram.optimize`. A request must name in its Host header
    this machine's loopback, the address that it reached, or one of `allowed_hosts`, where "*" admits any.
    With the `model` that was compiled, explanations quote its rules.
    """
    if not isinstance(diagram, Diagram):
        raise InputError(f"create_app takes a compiled diagram, not {type(diagram).__name__}")
    # FastAPI's own documentation pages would load scripts from elsewhere.
    app = FastAPI(title=title or "Configurator", version="1", docs_url=None, redoc_url=None)
    configurator = Configurator(diagram, title, costs_in(diagram, costs))
    add_routes(app, configurator, None if model is None else Rules(model, diagram.variables))
    app.add_api_route("/", lambda: FileResponse(_PAGE / "index.html"), include_in_schema=False)
    # The registry of Windows may give scripts another type, which browsers refuse for a module.
    mimetypes.add_type("text/javascript", ".js")
    app.mount("/page", StaticFiles(directory=_PAGE))
    app.add_middleware(
        Guard, hosts=[allowed_hosts] if isinstance(allowed_hosts, str) else list(allowed_hosts)
    )

    @app.exception_handler(Error)
    async def refuse(_: Request, error: Error) -> object:
        status = 422 if isinstance(error, InputError) else 409 if isinstance(error, NoSolution) else 503
        return refusal(status, str(error))

    @app.exception_handler(RequestValidationError)
    async def refuse_malformed(_: Request, error: RequestValidationError) -> object:
        first = error.errors()[0]
        if isinstance(error.body, bytes):
            return refusal(415, "the body must be sent as application/json")
        place = first["loc"][1:3] if first["type"] != "json_invalid" else ()
        return refusal(422, f"{'.'.join(map(str, place)) or 'body'}: {first['msg']}")

    return app
